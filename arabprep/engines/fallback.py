"""Add to a page what the engine read by itself, where we found no line."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Points
from arabprep.page import Line, Page, Region, Step, Word

NOTICE = "the engine also read the page by itself"
LEAST_CONFIDENCE = 0.5  # beside our own lines; the engine reads frames and pictures as noise


def with_missed_writing(page: Page, text: str, words: Sequence[Word]) -> Page:
    """The page with a region for each row of `text` whose `words` lie outside its lines."""
    outlines = [cv2.convexHull(line.polygon.astype(np.float32)) for line in page.lines]
    regions, added = list(page.regions), 0
    for row, own in _rows(text, words):
        if outlines:
            own = [word for word in own if not _is_covered(word, outlines)]
            confidences = [word.confidence or 0 for word in own]
            row = " ".join(word.text or "" for word in own)
            # A rosette passes for a digit.
            if len(row) < 2 or np.mean(confidences) < LEAST_CONFIDENCE:
                continue
        line = _line(row, own, page)
        place = _place(line, regions) if outlines else len(regions)
        regions.insert(place, Region(kind="text", polygon=line.polygon, lines=(line,)))
        added += 1
    step = Step("engine layout", True, f"lines added: {added}")
    return replace(
        page, regions=tuple(regions), steps=(*page.steps, step), warnings=(*page.warnings, NOTICE)
    )


def _rows(text: str, words: Sequence[Word]) -> Iterator[tuple[str, list[Word]]]:
    """Each row of the text with its words, if the engine gave one for each."""
    placed = len(words) == len(text.split())
    supply = iter(words)
    for row in filter(str.strip, text.splitlines()):
        yield row, [next(supply) for _ in row.split()] if placed else []


def _is_covered(word: Word, outlines: Sequence[Points]) -> bool:
    centre, reach = word.polygon.mean(axis=0).tolist(), np.ptp(word.polygon[:, 1]) / 4
    return any(cv2.pointPolygonTest(outline, centre, True) > -reach for outline in outlines)


def _line(text: str, words: list[Word], page: Page) -> Line:
    """A line around the words; with none, around the whole page."""
    corners = [word.polygon for word in words] or [np.array([(0, 0), page.warp.size]) - [[0], [1]]]
    (left, top), (right, bottom) = np.min(points := np.vstack(corners), 0), np.max(points, 0)
    foot, confidences = top + 0.7 * (bottom - top), [w.confidence for w in words if w.confidence]
    return Line(
        baseline=np.array([(left, foot), (right, foot)], float),
        polygon=np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float),
        height=float(bottom - top + 1),
        words=tuple(words),
        text=text,
        confidence=float(np.mean(confidences)) if confidences else None,
    )


def _place(line: Line, regions: Sequence[Region]) -> int:
    """The index at which to insert the line: before the first region that starts below it."""
    tops = (region.polygon[:, 1].min() for region in regions)
    return next((n for n, top in enumerate(tops) if top > line.baseline[0, 1]), len(regions))
