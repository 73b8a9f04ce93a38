"""A data folder of the release 9134da4, whose edits were in the flat page's coordinates."""

import numpy as np
import pytest
from hosts import cer
from serving import Opened, assert_once_in_order, small_page

from benchmarks.server import running

TRUTH = small_page(1, 6).text.splitlines()


def outline_of(page):
    names = "id", "text", "checked", "role", "baseline"
    return [[line[name] for name in names] for line in page.view()["lines"]]


def as_stored(page):
    matches = page.client.get(f"{page.path}/pages/1/matches").raise_for_status().json()
    view = page.view() | {"next_key": None}  # no key is used twice, even after an undo
    return view, matches.keys(), page.get("txt").text, page.get("png").content


def with_every_edit(page):
    """Returns the page's lines before each edit that follows its crop."""
    page.client.put(f"{page.path}/edition", content=" ".join(TRUTH).encode()).raise_for_status()
    page.crop(top=0.02)
    lines = page.view()["lines"]
    ids, corners = [line["id"] for line in lines], np.array(lines[5]["flat"])
    page.type(ids[1], f"زعفران {lines[1]['text']}")
    box = [*corners.min(axis=0).tolist(), *np.ptp(corners, axis=0).tolist()]
    edits = [
        lambda: page.client.delete(f"{page.path}/lines/{ids[4]}"),
        lambda: page.client.delete(f"{page.path}/lines/{ids[5]}"),
        lambda: page.edit("lines", box=box),
        lambda: page.edit("split", line=ids[1], words=3),
        lambda: page.edit("baseline", line=ids[2], points=np.add(lines[2]["points"], 1).tolist()),
        lambda: page.edit("role", lines=ids[:1], role="heading", level=2),
        lambda: page.change(order=page.each("id")[::-1]),
    ]
    states = []
    for edit in edits:
        states.append(outline_of(page))
        edit().raise_for_status()
    return states


def with_cut_corrections(page, *, arranged):
    """Its second line is typed and cut, its fourth deleted, and its last typed and cropped off."""
    ids = page.each("id")
    page.type(ids[1], f"زعفران {TRUTH[1]}")
    page.type(ids[5], f"قرنفل {TRUTH[5]}")
    page.client.delete(f"{page.path}/lines/{ids[3]}").raise_for_status()
    if arranged:
        page.edit("role", lines=ids[:1], role="heading", level=2).raise_for_status()
    drawn = small_page(1, 6)
    page.crop(left=0.4, bottom=(drawn.lines[4].baseline[0, 1] + 20) / len(drawn.image))


@pytest.fixture(scope="module")
def upgraded(editor_released, tmp_path_factory):
    """Three pages on today's server, what the release showed of them, and the first's past."""
    data = tmp_path_factory.mktemp("upgrade") / "data"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", editor_released)
        with running(data, "-j", 1) as server:
            pages = [Opened(server, small_page(1, 6).image) for _ in range(3)]
            states = with_every_edit(pages[0])
            with_cut_corrections(pages[1], arranged=False)
            with_cut_corrections(pages[2], arranged=True)
            shown = [as_stored(page) for page in pages]
    with running(data, "-j", 1) as server:
        for page in pages:
            page.client = server.client()
        yield pages, shown, states


def test_every_edit_is_there_outlasts_a_crop_and_can_be_undone(upgraded):
    (page, *_), (shown, *_), states = upgraded
    assert as_stored(page) == shown
    assert_once_in_order(page, ["زعفران"])
    ids = page.each("id")
    page.crop()
    assert page.each("id") == ids
    page.edit("undo").raise_for_status()
    assert as_stored(page) == shown
    for state in states[::-1]:
        page.edit("undo").raise_for_status()
        assert outline_of(page) == state
    page.edit("undo").raise_for_status()
    assert page.view()["corners"][0][1] < shown[0]["corners"][0][1]
    assert page.each("id") == [each[0] for each in states[0]]
    assert page.each("text")[1] == states[0][1][1]
    assert page.edit("undo").json()["code"] == "no-step"


@pytest.mark.parametrize("arranged", [False, True])
def test_lines_that_it_clipped_become_whole_when_the_crop_is_widened_or_undone(upgraded, arranged):
    def assert_whole():
        assert_once_in_order(page, ["زعفران", "قرنفل"])
        wanted = [TRUTH[0], f"زعفران {TRUTH[1]}", TRUTH[2], TRUTH[4], f"قرنفل {TRUTH[5]}"]
        for text, own in zip(page.each("text"), wanted, strict=True):
            assert cer(text, own) < 8
        assert not arranged or page.each("role")[0] == "heading"

    page, shown = (each[1 + arranged] for each in upgraded[:2])
    assert as_stored(page) == shown
    page.crop()
    assert_whole()
    page.edit("undo").raise_for_status()
    assert as_stored(page)[2:] == shown[2:]
    page.edit("undo").raise_for_status()
    assert_whole()
