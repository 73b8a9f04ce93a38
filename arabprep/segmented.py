"""Read the lines of a user's PAGE or ALTO file, on the flat page."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.engines.adopted import adopted_lines
from arabprep.engines.engine import Engine, options_for, read_text
from arabprep.errors import HINT
from arabprep.formats.documents.layout_file import GivenLine, given_lines
from arabprep.formats.documents.placement import STEPS_ACROSS, densify
from arabprep.formats.documents.rewriting import put_text
from arabprep.formats.documents.transcripts import Element
from arabprep.formats.images.loading import Scan
from arabprep.geometry.warp import Warp
from arabprep.options import Options
from arabprep.page import LINES_STEP, Line, Page, Region, Step
from arabprep.pipeline import process
from arabprep.stages.checks import TOO_SMALL, check_lines

NO_LINES = "it has no lines, so nothing is read; give the image itself to have them found"
UNCHANGED = "lines with no outline or no ink are left as they were: {}"
KEPT = HINT + "text that is marked as checked is kept"
OFF_THE_PAGE = Step("dewarp", False, "some of the given lines lie outside the flat page")
SHOWN = 0.8  # of a line's length; outlines are generous, and the flat page is cropped closely
ASTRAY = 3.0  # pixels: beyond the flat page, the warp does not lead back to the same point


def read_given_lines(
    root: Element, scan: Scan, matrix: Array, engine: Engine, options: Options
) -> Page:
    """The page with the document's lines, whose new text is also put into `root`.

    `matrix` is the (3, 3) affine map from the document's points to the scan's pixels.
    """
    given = [_moved(line, matrix) for line in given_lines(root)]
    page = _flat_page(scan, given, replace(options_for(engine, options), level="line"))
    shapes = [(_on(page, line.polygon, closed=True), _on(page, line.baseline)) for line in given]
    pairs = list(zip(given, adopted_lines(page, shapes), strict=True))
    placed = [(own, line) for own, line in pairs if line]
    page = read_text(_with_own_lines(page, placed), engine, words=True)
    read = list(zip((own for own, _ in placed), page.lines, strict=True))
    back = np.linalg.inv(matrix)
    put_text(
        root,
        {own.element: line for own, line in read if not own.checked},
        lambda points: _mapped(page.warp.to_source(points), back),
    )
    said = [NO_LINES] * (not given) + [KEPT] * any(own.checked for own in given)
    if lost := sum(not (line or own.checked) for own, line in pairs):
        said.append(UNCHANGED.format(lost))
    page = page.with_lines(_as_typed(line, own.text) if own.checked else line for own, line in read)
    if page.estimated_cer and page.text:  # checked text is taken to be right
        share = sum(len(ln.text) + 1 for ln in page.lines if ln.text and not ln.checked)
        page = replace(page, estimated_cer=round(page.estimated_cer * share / len(page.text), 1))
    return replace(page, warnings=(*page.warnings, *said))


def _flat_page(scan: Scan, given: Sequence[GivenLine], options: Options) -> Page:
    """Dewarp the page, unless that crops a given line off; then each is straightened alone."""
    page = process(scan, options)
    if all(_is_shown(line, page.warp) for line in given):
        return page
    page = process(scan, replace(options, dewarp=False, enhance=False))
    return replace(page, steps=(OFF_THE_PAGE, *page.steps))


def _is_shown(line: GivenLine, warp: Warp) -> bool:
    if len(corners := np.vstack([line.polygon, line.baseline])) < 2:
        return True
    box = cv2.boxPoints(cv2.minAreaRect(corners.astype(np.float32)))
    along = max(box[1] - box[0], box[2] - box[1], key=np.linalg.norm)
    axis = (box.mean(axis=0) + np.linspace(-0.5, 0.5, 20)[:, None] * along).astype(float)
    axis = axis.clip(0, np.array(warp.source_size) - 1)
    flat = warp.to_flat(axis)
    inside = ((flat > -1) & (flat < warp.size)).all(axis=1)
    return bool((inside & (np.hypot(*(warp.to_source(flat) - axis).T) < ASTRAY)).mean() >= SHOWN)


def _on(page: Page, points: Points, *, closed: bool = False) -> Points:
    """Map points of the scan to the flat page, where a straight edge may bend."""
    if len(points) < 2 + closed:
        return np.empty((0, 2))
    size = page.warp.source_size
    points = np.vstack([points, points[: int(closed)]]).clip(0, np.array(size) - 1)
    dense = densify(points, 4 * max(size) / STEPS_ACROSS)
    return page.warp.to_flat(dense).clip(0, np.array(page.warp.size) - 1)


def _with_own_lines(page: Page, placed: Sequence[tuple[GivenLine, Line]]) -> Page:
    """The page with only the given lines. Writing outside them is not reported as lost."""
    regions = []
    for _, group in groupby(placed, lambda pair: pair[0].element.getparent()):
        lines = tuple(line for _, line in group)
        corners = np.vstack([line.polygon for line in lines]).astype(np.float32)
        outline = cv2.convexHull(corners)[:, 0].astype(float)
        regions.append(Region(kind="text", polygon=outline, lines=lines, script=page.script))
    page = replace(
        page,
        regions=tuple(regions),
        steps=tuple(step for step in page.steps if step.name != LINES_STEP),
        warnings=tuple(each for each in page.warnings if each == TOO_SMALL),
        dropped_lines=(),
        unread=(),
    )
    return check_lines(page, blank=True) if regions else page


def _as_typed(line: Line, text: str) -> Line:
    return replace(line, text=text, confidence=None, words=(), checked=True)


def _moved(line: GivenLine, matrix: Array) -> GivenLine:
    polygon, baseline = _mapped(line.polygon, matrix), _mapped(line.baseline, matrix)
    return replace(line, polygon=polygon, baseline=baseline)


def _mapped(points: Points, matrix: Array) -> Points:
    return points @ matrix[:2, :2].T + matrix[:2, 2]
