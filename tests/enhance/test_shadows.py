from arabprep import Options, process
from synth.render import render_page


def test_a_shadow_over_dark_writing_is_no_panel_though_it_has_specks_of_light():
    image = render_page(16, seed=3).image.copy()
    shadow = image[int(0.6 * len(image)) :]
    shadow //= 2
    for left in range(100, 900, 100):
        shadow[20:38, left : left + 14] = 255
    page = process(image, Options(dewarp=False))
    assert len(page.lines) == 16
    assert page.image[image == 0].mean() < 30
