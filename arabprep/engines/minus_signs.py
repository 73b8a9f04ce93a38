"""Put a minus before its number. On the number's left, it is read after it, as a list's dash is."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from arabprep.page import Line, Page, Region
from arabprep.structure.text_features import BULLET

DASHES = "-−–"
_NUMBER = r"[%٪]?\d+(?:[.,٫٬]\d+)*[%٪]?"
ALONE = re.compile(f"({_NUMBER}) ?([{DASHES}])")
# The dash ends its word, and is no part of a range.
IN_TEXT = re.compile(f"(?<![^ (])({_NUMBER})([{DASHES}])(?=[).،؛]*(?:$| (?!\\d)))")
ORDINAL = re.compile(f"(\\d+(?:\\.\\d{{1,2}})*) ?[{DASHES}](?!\\d)")
ASIDE = re.compile(f"(?<!\\S)[{DASHES}](?=[^\\W\\d])|(?<=\\S) [{DASHES}] ")
LABEL = re.compile("[:=] ?$")


def with_minus_signs(page: Page) -> Page:
    """The page with `-250` for each negative amount that was read as `250-`."""
    if page.script != "arabic":
        return page
    return page.with_lines(line for region in page.regions for line in _signed(region, page))


def _signed(region: Region, page: Page) -> Iterator[Line]:
    columns = {n: cell.column for cell in region.cells for n in cell.line_indices}
    for n, line in enumerate(region.lines):
        text = line.text or ""
        if not (alone := ALONE.fullmatch(text)):
            found = [each for each in IN_TEXT.finditer(text) if _is_amount(each)]
        elif n in columns:
            column = [region.lines[k] for k in sorted(columns) if columns[k] == columns[n]]
            found = [] if _counts_up(column) else [alone]
        else:  # a list's marker may be a line of its own
            short = alone[1].isdigit() and len(alone[1]) < 3
            found = [] if short or _has_neighbour(text, page) else [alone]
        for each in found[::-1]:
            line = _with_sign_first(line, each)
        yield line


def _is_amount(found: re.Match[str]) -> bool:
    """Whether a number and a dash are a negative amount, not an item's number or an aside."""
    before = found.string[: found.start()]
    if not before or ASIDE.search(before):
        return False
    last = not any(map(str.isalnum, found.string[found.end() :]))
    return not found[1].isdigit() or bool(
        BULLET.fullmatch(before) or (last and LABEL.search(before))
    )


def _ordinal(text: str | None) -> int | None:
    found = ORDINAL.match(text or "")
    return int(found[1].rpartition(".")[2]) if found else None


def _counts_up(column: list[Line]) -> bool:
    """Whether a column numbers the table's rows. Some of its numbers may be misread."""
    numbers = [_ordinal(each.text) for each in column if any(map(str.isdigit, each.text or ""))]
    steps = sum(a is not None and b == a + 1 for a, b in pairwise(numbers))
    return numbers == [1] or (steps > 0 and 2 * steps >= len(numbers) - 1)


def _has_neighbour(text: str, page: Page) -> bool:
    own = _ordinal(text)
    return own is not None and any(_ordinal(ln.text) in (own - 1, own + 1) for ln in page.lines)


def _with_sign_first(line: Line, found: re.Match[str]) -> Line:
    text, signed, words = line.text or "", found[2] + found[1], list(line.words)
    if [word.text for word in words] == text.split():
        start = text.count(" ", 0, found.start())
        own = words[start : (stop := start + len(found[0].split()))]
        whole = " ".join(word.text or "" for word in own).replace(found[0], signed, 1)
        hull = cv2.convexHull(np.vstack([word.polygon for word in own]).astype(np.float32))
        outline = hull[:, 0].astype(float) if own[1:] else own[0].polygon
        subwords = tuple(part for word in own for part in word.subwords)
        words[start:stop] = [replace(own[0], text=whole, polygon=outline, subwords=subwords)]
    text = text[: found.start()] + signed + text[found.end() :]
    return replace(line, text=text, words=tuple(words))
