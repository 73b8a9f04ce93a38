"""A page as a reader follows it: paragraphs, headings and notes, without its running heads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from arabprep.page import Line, Page, Region
from arabprep.structure.blocks import Block
from arabprep.structure.counting import counted_on
from arabprep.structure.notes import with_notes
from arabprep.structure.roles import FURNITURE, by_leaf, caesura, role_of, with_roles
from arabprep.structure.running_heads import head_level
from arabprep.structure.text_features import (
    BULLET,
    ENDED,
    LETTERED,
    NOTE_NUMBER,
    NUMBERED,
    STOP_AS_ZERO,
)

INDENT = 0.7  # heights of the writing
MINUS = re.compile(r"(?<!\w)[-–][.٫]?\d")
PAGE_NUMBER = re.compile(r"^\W*(?:(?:صفح[ةه]|ص|[Pp]age)\W*)?(\d{1,4})\b|\b(\d{1,4})\W*$")


def page_blocks(page: Page) -> list[Block]:
    """The blocks of a page. Each leaf starts with one that holds its printed number."""
    usual, blocks = float(np.median([line.height for line in page.lines] or [1])), list[Block]()
    rtl = page.script == "arabic"
    for regions in by_leaf(page):
        own = [each for region in regions for each in _blocks(region, usual, page.warp.size[0])]
        for n, ((_, above), (block, lines)) in enumerate(pairwise(own.copy()), 1):
            if above and lines and _starts_below(lines[0], above[-1]):
                own[n] = replace(block, indented=True), lines
        for n, (block, lines) in enumerate(own):
            level = head_level(block, lines, regions, page.warp.size[1])
            own[n] = replace(block, head_level=level), lines
        counted = counted_on([each for each, _ in own], [_text(lines) for _, lines in own])
        own = [(each, lines) for each, (_, lines) in zip(counted, own, strict=True)]
        blocks += [Block(kind="page", number=_page_number(regions), rtl=rtl), *with_notes(own)]
    return blocks or [Block(kind="page", rtl=rtl)]


def _starts_below(line: Line, last: Line) -> bool:
    """Whether a line starts a new block below `last`, so that nothing runs on into it."""
    return role_of(line).starts and line.baseline[:, 1].mean() > last.baseline[:, 1].mean()


def _page_number(regions: Sequence[Region]) -> str:
    for kind in FURNITURE[::-1]:
        for line in (line for region in regions if region.kind == kind for line in region.lines):
            if found := PAGE_NUMBER.search(line.text or ""):
                return found[1] or found[2]
    return ""


def _blocks(region: Region, usual: float, width: int) -> Iterator[tuple[Block, list[Line]]]:
    """The blocks of a region, each with its lines."""
    rtl, runs = region.script == "arabic", list[list[Line]]()
    if region.kind == "figure":
        yield Block(kind="figure", size=float(np.ptp(region.polygon[:, 0]) / width)), []
    if region.cells:
        yield table_block(region), []
    placed = {index for cell in region.cells for index in cell.line_indices}
    for line in (each for n, each in enumerate(with_roles(region)) if n not in placed):
        if role_of(line).starts or not runs:
            runs.append([])
        runs[-1].append(line)
    for lines in runs:
        if region.kind not in FURNITURE and _text(lines):
            yield _block(lines, usual, rtl), lines


def table_block(region: Region) -> Block:
    """The block for a region with cells."""
    texts = (_text([region.lines[n] for n in cell.line_indices]) for cell in region.cells)
    places = ((cell.row, cell.column, cell.row_span, cell.column_span) for cell in region.cells)
    cells = [(text, *place) for text, place in zip(texts, places, strict=True)]
    return Block(kind="table", rows=cells, rtl=region.script == "arabic")


def _block(lines: list[Line], usual: float, rtl: bool) -> Block:
    role, text = role_of(lines[0]), _text(lines)
    if role.name == "heading":
        size = float(np.mean([line.height for line in lines]) / usual)
        return Block(kind="heading", text=text, rtl=rtl, size=size, level=role.level)
    if role.name == "verse":
        return Block(kind="verse", rows=[_halves(line) for line in lines if line.text], rtl=rtl)
    if role.name == "aside":
        return Block(kind="aside", text=text, rtl=rtl)
    if role.name == "footnote":
        return _marked(Block(kind="footnote", text=text, rtl=rtl), NOTE_NUMBER)
    runs_on = role_of(lines[-1]).fills and not ENDED.search(text)
    block = Block(kind="paragraph", text=text, rtl=rtl, runs_on=runs_on)
    if role.name == "item" and role.starts:
        item = replace(block, kind="item", level=role.level, text=STOP_AS_ZERO.sub(r"\1.", text))
        return _marked(item, NUMBERED, LETTERED, BULLET)
    starts = [(line.polygon[:, 0] * (-1 if rtl else 1)).min() for line in lines]
    inset = starts[0] - min(starts) > INDENT * lines[0].height
    return replace(block, indented=bool(role.starts and (inset or len(lines) == 1)))


def _marked(block: Block, *markers: re.Pattern[str]) -> Block:
    """The block with its marker set apart from its text. A number's minus is no marker."""
    minus = MINUS.search(block.text)
    for marker in markers:
        found = marker.match(block.text)
        if found and minus and minus.start() < found.end():
            found = marker.match(block.text, 0, minus.start())
        if found and found.end() < len(block.text):
            printed = "" if marker is BULLET else found[0].strip()
            number = "".join(found.groups())
            return replace(block, text=block.text[found.end() :], number=number, marker=printed)
    return block


def _halves(line: Line) -> list[str]:
    words = (line.text or "").split()
    at = caesura(line)[0] if len(line.words) == len(words) else (len(words) + 1) // 2
    return [" ".join(words[:at]), " ".join(words[at:])]


def _text(lines: Sequence[Line]) -> str:
    return " ".join(word for line in lines for word in (line.text or "").split())
