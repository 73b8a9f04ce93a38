"""Pages as a reader follows them: paragraphs, headings and notes, without running heads."""

import base64
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import cv2
import numpy as np

from arabprep.formats.documents.blocks import Block, Kind, saved
from arabprep.formats.pictures import encode_page
from arabprep.page import Line, Page, Region

# Lengths are in heights of the writing.
INDENT, SPACE, CAESURA = 0.7, 0.6, 1.3
BULLET = re.compile(r"[•▪■●◦*\-—–_ـ]+\s*")
NUMBERED = re.compile(r"[(\[]?\s*(\d{1,3})\s*[)\].\-–—ـ]+(?!\d)\s*")
NOTE_NUMBER = re.compile(r"[(\[]?\s*(\d{1,3})\s*[)\].\-–—ـ ]+\s*")
ENDED = re.compile(r"[.!?؟۔:][\s\"»)\]]*$")
LARGEST_PICTURE = 1600  # pixels


def page_flow(page: Page, *, pictures: bool) -> str:
    """The blocks of one page, `saved`."""
    usual = np.median([line.height for line in page.lines] or [1])
    blocks = [b for region in page.regions for b in _blocks(region, page, usual, pictures)]
    return saved(_with_notes(blocks))


def _blocks(region: Region, page: Page, usual: float, pictures: bool) -> Iterator[Block]:
    lines, rtl = [line for line in region.lines if line.text], region.script == "arabic"
    if region.kind == "figure" and pictures:
        yield _figure(region, page)
    if region.kind in ("header", "page-number") or not lines:
        return
    if region.kind == "table" and region.cells:
        yield from _table(region, rtl)
    elif region.kind == "title":
        size = float(np.mean([line.height for line in lines]) / usual)
        yield Block(kind="heading", text=_text(lines), rtl=rtl, size=size)
    elif region.kind == "marginalia":
        yield Block(kind="aside", text=_text(lines), rtl=rtl)
    elif region.kind == "footnote":
        for own in _parted(lines, [bool(NOTE_NUMBER.match(line.text or "")) for line in lines]):
            yield _marked("footnote", _text(own), NOTE_NUMBER, rtl)
    else:
        yield from _running_text(lines, rtl, listed=region.kind == "list")


def _running_text(lines: list[Line], rtl: bool, *, listed: bool) -> Iterator[Block]:
    spans = np.array([_span(line.polygon, rtl) for line in lines])
    start, end = spans[:, 0].min(), spans[:, 1].max()
    halves = [_hemistichs(line, rtl) for line in lines]
    paired = [
        bool(own) and any(halves[max(n - 1, 0) : n] + halves[n + 1 : n + 2])
        for n, own in enumerate(halves)
    ]
    for is_verse, group in groupby(
        range(len(lines)), lambda n: paired[n] or bool(halves[n] and len(lines) == 1)
    ):
        rows = list(group)
        if is_verse:
            yield Block(kind="verse", rows=[halves[n] for n in rows], rtl=rtl)
            continue
        inset = {n: spans[n, 0] - start > INDENT * lines[n].height for n in rows}
        starts = [
            _is_item(lines[n], listed)
            or (inset[n] and not listed and not inset.get(n - 1, False))
            or end - spans[n - 1, 1] > _first_word(lines[n], rtl) + SPACE * lines[n].height
            for n in rows
        ]
        for own in _parted(rows, starts):
            text, last = _text([lines[n] for n in own]), own[-1]
            full = (
                len(lines) > 1
                and last == len(lines) - 1
                and end - spans[last, 1] < 2 * lines[last].height
            )
            if _is_item(lines[own[0]], listed):
                block = _marked("item", text, NUMBERED if NUMBERED.match(text) else BULLET, rtl)
            else:
                block = Block(
                    kind="paragraph", text=text, rtl=rtl, indented=bool(inset[own[0]] or own[0])
                )
            yield replace(block, runs_on=bool(full and not ENDED.search(text)))


def _is_item(line: Line, listed: bool) -> bool:
    text = line.text or ""
    return bool((NUMBERED.match(text) or BULLET.match(text)) and (listed or text[0] in "•▪■●◦"))


def _marked(kind: Kind, text: str, marker: re.Pattern[str], rtl: bool) -> Block:
    if not (found := marker.match(text)) or found.end() == len(text):
        return Block(kind=kind, text=text, rtl=rtl)
    return Block(kind=kind, text=text[found.end() :], rtl=rtl, number="".join(found.groups()))


def _hemistichs(line: Line, rtl: bool) -> list[str]:
    """The two halves of a line of verse, which a wide gap parts near its middle; else none."""
    if len(line.words) < 4:
        return []
    spans = np.array([_span(word.polygon, rtl) for word in line.words])
    gaps = (spans[1:, 0] - spans[:-1, 1]) / line.height
    at = int(gaps.argmax())
    place = (spans[at, 1] - spans.min()) / np.ptp(spans)
    if gaps[at] < max(CAESURA, 2 * np.sort(gaps)[-2]) or not 0.3 < place < 0.6:
        return []
    return [
        " ".join(w.text or "" for w in half)
        for half in (line.words[: at + 1], line.words[at + 1 :])
    ]


def _table(region: Region, rtl: bool) -> Iterator[Block]:
    cells = [
        (
            _text([region.lines[n] for n in c.line_indices]),
            c.row,
            c.column,
            c.row_span,
            c.column_span,
        )
        for c in region.cells
    ]
    yield Block(kind="table", rows=cells, rtl=rtl)
    placed = {index for cell in region.cells for index in cell.line_indices}
    if loose := _text([line for n, line in enumerate(region.lines) if n not in placed]):
        yield Block(kind="paragraph", text=loose, rtl=rtl, indented=True)


def _figure(region: Region, page: Page) -> Block:
    left, top, width, height = cv2.boundingRect(region.polygon.clip(0).astype(np.int32))
    picture, scale = (
        page.image[top : top + height, left : left + width],
        LARGEST_PICTURE / max(width, height),
    )
    if scale < 1:
        picture = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    encoded = base64.b64encode(encode_page(picture, "jpeg", 300, bilevel=False)).decode()
    return Block(kind="figure", picture=encoded, size=width / page.image.shape[1])


def _with_notes(blocks: list[Block]) -> list[Block]:
    """A footnote whose number stands once in brackets in the page's text is tied to that place."""
    for note in [each for each in blocks if each.kind == "footnote" and each.number]:
        places = [
            (n, found)
            for n, block in enumerate(blocks)
            if block.kind in ("heading", "paragraph", "item")
            for found in re.finditer(r" ?[(\[] ?(\d{1,3}) ?[)\]]", block.text)
            if int(found[1]) == int(note.number)
            and all(found.start() != a for a, *_ in block.notes)
        ]
        if len(places) == 1:
            ((n, found),) = places
            blocks[n] = replace(
                blocks[n], notes=sorted([*blocks[n].notes, (*found.span(), note.text)], key=tuple)
            )
            blocks = [each for each in blocks if each is not note]
    return blocks


def _parted(items: Sequence, starts: Sequence[bool]) -> list[list]:
    parts: list[list] = []
    for item, anew in zip(items, starts, strict=True):
        if anew or not parts:
            parts.append([])
        parts[-1].append(item)
    return parts


def _span(polygon: np.ndarray, rtl: bool) -> tuple[float, float]:
    """Its start and end, on an axis that runs with the writing."""
    xs = polygon[:, 0] * (-1 if rtl else 1)
    return xs.min(), xs.max()


def _first_word(line: Line, rtl: bool) -> float:
    return float(np.ptp(_span(line.words[0].polygon, rtl))) if line.words else 2 * line.height


def _text(lines: Sequence[Line]) -> str:
    return " ".join(word for line in lines for word in (line.text or "").split())
