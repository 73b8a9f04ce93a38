"""No crop, turn or undo damages a page, or loses what was typed in it."""

import io
import random

import docx
import numpy as np
import pytest
from hosts import cer, in_poppler
from lxml import etree
from serving import Opened, assert_once_in_order, small_page, table_page

from arabprep.structure.roles import FURNITURE

MARKS = [f"زعفر{first}{second}ن" for first in "بتجسص" for second in "بتجسص"]


@pytest.fixture
def page(plain_server):
    return Opened(plain_server, small_page().image)


def as_shown(page):
    view = page.view()
    return view["lines"], view["sizes"], page.get("png").content


def with_marks(page, *numbers):
    """Types a word of its own at the start of each of these lines."""
    lines = page.view()["lines"]
    for n in numbers:
        page.type(lines[n]["id"], f"{MARKS[n]} {lines[n]['text']}")
    return [MARKS[n] for n in numbers]


@pytest.mark.parametrize("arranged", [False, True])
def test_corners_that_cut_corrected_lines_are_dragged_back_or_undone(page, arranged, tmp_path):
    if arranged:
        page.edit("role", lines=page.each("id")[3:4], role="heading", level=2).raise_for_status()
    marks, texts = with_marks(page, 1, 2, 4), page.each("text")
    first, outline = as_shown(page), page.each("photo")[1]
    page.crop(
        left=0.4, bottom=(small_page().lines[2].baseline[0, 1] + 20) / len(small_page().image)
    )
    assert [line.get("cut") for line in page.view()["lines"][1:]] == ["partly", "partly", "wholly"]
    assert_once_in_order(page, marks)
    (tmp_path / "a.pdf").write_bytes(page.get("pdf").content)
    assert all(mark in in_poppler(tmp_path / "a.pdf") for mark in marks)
    points = etree.fromstring(page.get("page").content).findall(".//{*}TextLine/{*}Coords")[1]
    xs = [int(each.split(",")[0]) for each in points.get("points").split()]
    assert abs(min(xs) - min(x for x, _ in outline)) < 5  # ground truth holds all of its words

    page.crop()
    now = page.view()["lines"]
    assert [line["checked"] for line in now] == [False, True, True, False, True]
    assert all(cer(line["text"], text) < 8 for line, text in zip(now, texts, strict=True))
    assert not arranged or now[3]["role"] == "heading"
    assert_once_in_order(page, marks)
    for _ in range(2):
        page.edit("undo").raise_for_status()
    assert as_shown(page) == first


@pytest.mark.parametrize("back", ["dragged", "undone"])
@pytest.mark.parametrize("arranged", [False, True])
def test_words_that_were_cut_off_come_back_to_lines_that_were_edited_since(page, arranged, back):
    texts = page.each("text")
    page.crop(left=0.45)
    if arranged:
        page.change(order=page.each("id")[::-1]).raise_for_status()
    (mark,) = with_marks(page, 2)
    if back == "dragged":
        page.crop()
    for _ in range((1 + arranged) * (back == "undone")):
        page.edit("undo").raise_for_status()
    now = page.view()["lines"][:: -1 if arranged and back == "dragged" else 1]
    assert now[2]["text"].startswith(mark) and not now[2]["checked"]
    for line, text in zip(now, texts, strict=True):
        assert cer(line["text"].removeprefix(mark), text) < 12


def test_a_deleted_line_stays_deleted_through_a_crop_that_hides_or_cuts_it(page):
    page.client.delete(f"{page.path}/lines/{page.each('id')[4]}").raise_for_status()
    page.crop(left=0.45, bottom=0.7)
    page.client.delete(f"{page.path}/lines/{page.each('id')[0]}").raise_for_status()
    page.crop()
    assert cer(" ".join(page.each("text")), " ".join(small_page().text.splitlines()[1:4])) < 5


def test_undo_keeps_a_reading_that_is_newer_than_the_edit(page):
    """Another language reads a page again just as a taught model does, and needs no lesson."""
    ids = page.each("id")
    page.edit("split", line=ids[0], words=2).raise_for_status()
    page.change(colour=True).raise_for_status()
    page.change(order=page.each("id")[::-1]).raise_for_status()
    page.change(lang="fas").raise_for_status()
    for _ in range(3):
        page.state()
        page.edit("undo").raise_for_status()
        assert "ی" in (text := " ".join(page.each("text"))) and "ي" not in text
    assert page.each("id") == ids


def test_a_line_drawn_in_a_table_is_in_its_cell_and_no_move_breaks_the_table(plain_server):
    page = Opened(plain_server, table_page())

    def cells():
        (table,) = docx.Document(io.BytesIO(page.get("docx").content)).tables
        return [[cell.text for cell in row.cells] for row in table.rows]

    ids, first = page.each("id"), cells()
    assert np.shape(first) == (4, 3) and len(ids) == 14
    line = page.view()["lines"][6]
    page.client.delete(f"{page.path}/lines/{line['id']}").raise_for_status()
    assert cells()[1][1] == ""
    corners = np.array(line["flat"])
    box = [*(corners.min(axis=0) - 4).tolist(), *(np.ptp(corners, axis=0) + 8).tolist()]
    ids[6] = page.edit("lines", box=box).json()["id"]
    page.type(ids[6], first[1][1])
    assert (page.each("id"), cells()) == (ids, first)
    others = [each for each in ids if each != ids[6]]
    for place in 5, 9, 0, 6:
        page.change(order=[*others[:place], ids[6], *others[place:]]).raise_for_status()
        assert cells()[1][1] == first[1][1] * (place > 0) and cells()[3] == first[3]
    page.crop(bottom=0.3)
    page.crop()
    assert page.each("id") == ids and (cells()[1][1], np.shape(cells())) == (first[1][1], (4, 3))
    page.edit("role", lines=ids[7:8], role="footnote").raise_for_status()
    assert [bool(text) for row in cells() for text in row].count(True) == 11


class Person:
    """Makes edits at random, and knows which of its marks the page must hold."""

    def __init__(self, page, seed):
        self.page, self.random, self.marks, self.supply = page, random.Random(seed), [], iter(MARKS)

    def line(self):
        return self.random.choice(self.page.view()["lines"])

    def type(self):
        line, mark = self.line(), next(self.supply)
        if line["role"] in FURNITURE:  # Markdown and Word leave running heads out
            return
        self.page.type(line["id"], f"{mark} {line['text']}")
        self.marks.append(mark)

    def order(self):
        ids = self.page.each("id")
        return self.page.change(order=self.random.sample(ids, len(ids)))

    def role(self):
        role = self.random.choice(["text", "heading", "item", "aside"])
        return self.page.edit("role", lines=[self.line()["id"]], role=role)

    def split(self):
        return self.page.edit("split", line=self.line()["id"], words=2)

    def join(self):
        return self.page.change(columns="across")

    def baseline(self):
        line = self.line()
        return self.page.edit(
            "baseline", line=line["id"], points=np.add(line["points"], 2).tolist()
        )

    def delete(self):
        if "زعفر" not in (line := self.line())["text"] and len(self.page.each("id")) > 2:
            self.page.client.delete(f"{self.page.path}/lines/{line['id']}").raise_for_status()

    def draw(self):
        corners = np.array(self.line()["flat"])
        box = [*corners.min(axis=0).tolist(), *np.ptp(corners, axis=0).tolist()]
        return self.page.edit("lines", box=box)

    def crop(self):
        self.page.crop(*(self.random.choice(each) for each in [(0, 0.35)] * 2 + [(1, 0.7)] * 2))

    def turn(self):
        return self.page.change(turn=self.random.choice([90, 180, 270]))

    def undo(self):
        """Whether there was anything to undo. Typing goes only after the server has asked."""
        self.page.state()
        if (answer := self.page.edit("undo")).json().get("code") == "typed":
            self.page.edit("undo?force=true").raise_for_status()
            self.marks = [each for each in self.marks if each in self.page.get("txt").text]
            return True
        assert answer.is_success or answer.json()["code"] == "no-step", answer.text
        return answer.is_success

    def act(self):
        edits = [
            self.order,
            self.role,
            self.split,
            self.join,
            self.baseline,
            self.delete,
            self.draw,
        ]
        others = [self.type] * 4 + [self.crop] * 4 + [self.turn] * 2 + [self.undo] * 2
        act = self.random.choice(edits + others if self.page.each("id") else [self.undo])
        status = getattr(answer := act(), "status_code", 200)
        assert status < 300 or status == 422, answer.text
        return act.__name__

    def check(self, story, *, every_download):
        texts = self.page.texts() if every_download else {"txt": self.page.get("txt").text}
        for kind, text in texts.items():
            assert [text.count(mark) for mark in self.marks] == [1] * len(self.marks), (kind, story)


@pytest.mark.parametrize("seed", range(3))
def test_after_any_edits_each_correction_is_in_every_download_once_and_all_can_be_undone(
    page, seed
):
    first, person, story = as_shown(page), Person(page, seed), []
    person.type()
    for _ in range(12):
        story.append(person.act())
        person.check(story, every_download=story[-1] != "type")
    while person.undo():
        person.check(story := [*story, "undo"], every_download=False)
    person.check(story, every_download=True)
    for line in page.each("id"):
        page.type(line, None)
    assert as_shown(page) == first, story
