import cv2
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from arabprep import Options, process
from arabprep.options import CHOICES
from synth.effects import photograph
from synth.render import render_page

TEXT = render_page(8, width=700, margin=40).image
PHOTO = photograph(TEXT).image


def scribble(rng, height, width):
    image = np.full((height, width), 255, np.uint8)
    for _ in range(rng.integers(1, 60)):
        start, end = rng.integers(0, (width, height), (2, 2)).tolist()
        draw = (cv2.line, cv2.rectangle)[rng.integers(2)]
        draw(image, start, end, int(rng.integers(200)), int(rng.integers(1, 9)))
    return image


def scrap(rng, height, width):
    source = (TEXT, PHOTO)[rng.integers(2)]
    top, left = rng.integers(0, np.array(source.shape[:2]) * 0.7)
    return np.rot90(source[top : top + height, left : left + width], rng.integers(4))


def specks(rng, height, width):
    return (rng.random((height, width)) > 10 ** rng.uniform(-4, -0.3)).astype(np.uint8) * 255


def stripes(rng, height, width):
    y, x = np.mgrid[:height, :width]
    return (np.sin(x * rng.normal(0, 0.2) + y * rng.normal(0, 0.4)) > 0).astype(np.uint8) * 255


@settings(max_examples=40)
@given(
    st.sampled_from([scribble, scrap, scrap, specks, stripes]),
    st.integers(0, 10**6),
    st.builds(
        Options,
        **{name: st.sampled_from(values) for name, values in CHOICES.items()},
        **dict.fromkeys(("orient", "perspective", "enhance", "colour"), st.booleans()),
    ),
)
def test_any_image_gives_a_page_whose_parts_lie_on_it(make, seed, options):
    rng = np.random.default_rng(seed)
    page = process(make(rng, *np.ceil(800 * rng.random(2) ** 1.5).astype(int)), options)
    assert page.image.shape[1::-1] == page.warp.size
    for line in page.lines:
        points = np.vstack([line.baseline, line.polygon])
        assert (points >= 0).all() and (points < page.warp.size).all()
        source = page.warp.to_source(points)  # both leaves of a spread may show such a point
        assert np.abs(page.warp.to_source(page.warp.to_flat(source)) - source).max() < 0.5
