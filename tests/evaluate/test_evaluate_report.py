"""The HTML report, in a real browser."""

from contextlib import contextmanager

import numpy as np

from arabprep import EngineSettings, Options, Page, Step, Warp, load_engine, process, recognise
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.measure import Plan, measure_page
from arabprep.evaluate.pictures import draw_pictures
from arabprep.evaluate.profiles import normalise
from arabprep.evaluate.report import PICTURED_BEST, PICTURED_WORST, render_report
from arabprep.evaluate.results import Attempt, Failure, PageResult
from arabprep.evaluate.summary import Evaluation
from arabprep.evaluate.truth import Truth
from synth.render import render_page
from synth.text import ARABIC

MARKUP = "\"'></script><script>window.ran=1</script><img src=x onerror=window.ran=1><!--"
BLANK = np.full((60, 40), 255, np.uint8)
PICTURES = draw_pictures(BLANK, Page(image=BLANK, warp=Warp.identity((40, 60))), {})


def result(name, truth, before, after):
    before, after = (
        Attempt(text, 0.8, count_errors(truth, text) if truth else None) for text in (before, after)
    )
    return PageResult(
        name=name,
        source=name,
        truth=Truth(truth),
        before=before,
        after=after,
        steps=(Step("mesh", False, name),),
        pictures=PICTURES,
    )


@contextmanager
def opened(browser, folder, results, failures=()):
    """The report as a file, which must log nothing and ask for nothing."""
    run = Evaluation(
        results=results,
        failures=failures,
        engine="tesseract",
        settings=EngineSettings(config=(f"name={MARKUP}",)),
        options=Options(),
        profile="strict",
    )
    path = folder / "report.html"
    path.write_text(render_report(run), "utf-8")
    tab, logged, requested = browser.new_page(offline=True), [], []
    tab.on("console", lambda message: logged.append(message.text))
    tab.on("pageerror", lambda error: logged.append(error.message))
    tab.on("request", lambda request: requested.append(request.url))
    tab.goto(path.as_uri())
    yield tab
    assert logged == []
    assert [url for url in requested if not url.startswith("data:")] == [path.as_uri()]
    tab.close()


def test_markup_in_names_and_texts_stays_text(browser, tmp_path):
    results = [result(MARKUP, f"نص {MARKUP}", "<b>", f"<i> {MARKUP}")]
    with opened(browser, tmp_path, results, [Failure(MARKUP, MARKUP)]) as tab:
        tab.click("circle")
        for place in ("header", "#failures", "circle", "button", "#name", "#notes", "#after-text"):
            assert MARKUP in tab.text_content(place)
        assert tab.evaluate("window.ran") is None
        assert (tab.locator("script").count(), tab.locator("img").count()) == (2, 2)


def test_the_worst_page_comes_first_and_a_dot_opens_its_page(browser, tmp_path):
    truth = "بيت كبير جدا"
    results = [
        result("untold", "", "باب", "دار"),
        result("better", truth, "بيت", truth),
        result("worse", truth, truth, "بيت كثير جدا"),
    ]
    with opened(browser, tmp_path, results) as tab:
        assert tab.locator("button").all_text_contents() == ["worse", "better", "untold"]
        assert "Profile: strict" in tab.text_content("header")
        wrong, right = tab.locator("#after-text del"), tab.locator("#after-text ins")
        assert (wrong.text_content(), right.text_content()) == ("كثير", "كبير")
        assert wrong.bounding_box()["x"] > right.bounding_box()["x"]
        assert tab.inner_text("#confusions tbody tr").split() == ["ب", "ث", "0", "1"]
        tab.click("circle.better")
        assert tab.text_content("#name") == "better"
        assert tab.evaluate("[...document.images].map(image => image.naturalWidth)") == [40, 40]
        tab.click("text=untold")
        assert tab.inner_text("#after-text") == "دار"


def test_a_thousand_pages_stay_light_and_can_be_searched(browser, tmp_path):
    truth = " ".join(ARABIC)
    results = [result(f"page {n:04}", truth, truth[n:], truth[9:]) for n in range(1000)]
    with opened(browser, tmp_path, results) as tab:
        assert tab.locator("circle").count() == 1000
        assert tab.locator("*").count() < 12 * 1000
        pictured = tab.evaluate("details.filter(page => page.pictures.before).length")
        assert pictured == PICTURED_WORST + PICTURED_BEST
        tab.fill("#filter", "0500")
        tab.locator("button:visible").click()
        assert tab.text_content("#name") == "page 0500"
        assert tab.is_visible("#unpictured") and tab.is_hidden("#before-picture")


def test_a_run_in_which_every_page_failed_says_so(browser, tmp_path):
    with opened(browser, tmp_path, [], [Failure("a", "a is empty")]) as tab:
        assert tab.text_content("#conclusion") == "No page could be measured."


def test_lines_keep_their_breaks_and_a_wrong_one_has_its_image(browser, tmp_path):
    page = render_page(4, font="Noto Naskh Arabic")
    engine = load_engine("tesseract")
    rows = recognise(process(page.image), engine).text.splitlines()
    rows[2] += " مفقودة"
    truth = Truth(normalise(" ".join(rows), "lenient"))
    plan = Plan(options=Options(), pictures=True)
    measured = measure_page(page.image, truth, engine, plan, name="page", source="page.png")
    with opened(browser, tmp_path, [measured]) as tab:
        lines = tab.locator("#after-text .line")
        assert [lines.nth(n).locator("img").count() for n in range(lines.count())] == [0, 0, 1, 0]
        assert lines.nth(2).locator("ins").text_content() == "مفقودة"
        assert lines.nth(2).locator("img").evaluate("image => image.naturalWidth") > 300
