"""Draw a flat page again from its source, as an engine's own layout analysis reads it best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points, Size
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.ink.voronoi import area_cells
from arabprep.lines.spacing import Piece, spaced_pieces, spread_for, usual_height
from arabprep.options import Options
from arabprep.page import LINES_STEP, Page, Step
from arabprep.raster import antialiased, look_up, size_of
from arabprep.stages.checks import BLEED_THROUGH, FOREIGN
from arabprep.stages.prepare import LONGEST_SIDE, MOST_ENLARGED

STEP = 9  # pixels between a mesh's nodes: less than the white between two pieces
SHRUNK = 1.1  # a page that shrinks more is blurred first
MARGIN = 1.0  # heights of the writing
MOST_PIXELS = 40e6


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """The size and spacing of writing that an engine's layout analysis reads best.

    Attributes:
        height: The height of the writing, in pixels, as the engine's own limits are.
        widening: The factor by which the page is stretched across.
        pitch: The least distance between lines, in heights of the writing. With none, the page
            stays whole.
        least_rows: The least height of the page, in heights of the writing.
    """

    height: float
    widening: float = 1.0
    pitch: float | None = None
    least_rows: float = 0.0


DRAWINGS = {
    # Where dots are larger, Tesseract takes them for small letters, and their row for noise. It
    # cuts a line out as a box, which on a close page holds parts of its neighbours.
    "tesseract": Drawing(height=33, widening=1.1, pitch=2.0),
    # Kraken's segmenter scales a page to one height, so only margins make the writing smaller.
    "kraken": Drawing(height=48, least_rows=75),
}


@dataclass(frozen=True, eq=False)
class _Canvas:
    """A new page for a flat `leaf`, which lies `left` pixels into the flat image."""

    leaf: Mesh
    left: int
    scales: Array
    margins: Array
    size: Size

    def from_flat(self, points: Points) -> Points:
        return (points - (self.left, 0) + self.margins + 0.5) * self.scales - 0.5

    def to_leaf(self, points: Points) -> Points:
        return (points + 0.5) / self.scales - 0.5 - self.margins


def redrawn(page: Page, source: Pixels, options: Options) -> Page:
    """Draw a segmented `page` again from its `source`, for an engine. The result has no lines."""
    assert options.for_engine
    name, drawing = f"for {options.for_engine}", DRAWINGS[options.for_engine]
    if not page.lines:
        image, warp, step = page.image, page.warp, Step(name, False, "no lines")
    else:
        if drawing.pitch and (reason := _reason_to_stay_whole(page, options)):
            drawing, detail = replace(drawing, pitch=None), f"the whole page, as {reason}"
        else:
            detail = "only its lines and figures" if drawing.pitch else "the whole page"
        (image, warp), step = _drawn(page, source, drawing), Step(name, True, detail)
    # The engine finds its own lines, so what is said of ours is no concern of the user's.
    of_lines = (BLEED_THROUGH, *(each.detail for each in page.steps if each.name == LINES_STEP))
    said = (w for w in page.warnings if w not in of_lines and not w.endswith(FOREIGN.format("")))
    steps = (*(each for each in page.steps if each.name != LINES_STEP), step)
    return Page(
        image=image, warp=warp, steps=steps, options=options, script=page.script, warnings=(*said,)
    )


def _reason_to_stay_whole(page: Page, options: Options) -> str | None:
    if page.unread:
        return "some writing is in no line"
    if 2 * sum(line.other_script for line in page.lines) > len(page.lines):
        return "it is in another script"
    return None if options.enhance else "its paper is not whitened"


def _drawn(page: Page, source: Pixels, drawing: Drawing) -> tuple[Pixels, Warp]:
    height, old = usual_height(page.lines), page.warp
    spread = spread_for(page.lines, drawing.pitch * height) if drawing.pitch else 1.0
    pieces = spaced_pieces(page, page.image, spread) if drawing.pitch else None
    canvases = _canvases(old, drawing, height, spread)
    if (shrinking := np.median(old._meshes[0].stretches()[1]) / canvases[0].scales[1]) > SHRUNK:
        source = antialiased(source, shrinking)
    leaves = [
        _whole(canvas, source)
        if pieces is None
        else _set(canvas, source, [p for p in pieces if left <= p.middle[0] < right])
        for canvas, (left, right) in zip(canvases, old.spans, strict=True)
    ]
    images, meshes = zip(*leaves, strict=True)
    return np.hstack(images), Warp(meshes, old.source_size)


def _canvases(warp: Warp, drawing: Drawing, height: float, spread: float) -> list[_Canvas]:
    """A canvas for each leaf, all of one scale and height."""
    rows = spread * warp.size[1]
    margins = np.maximum(MARGIN * height, (0, (drawing.least_rows * height - rows) / 2))
    sizes = np.array([(mesh.size[0], rows) for mesh in warp._meshes]) + 2 * margins
    whole = np.array([drawing.widening * sizes[:, 0].sum(), sizes[0, 1]])
    limits = MOST_ENLARGED, LONGEST_SIDE / whole.max(), np.sqrt(MOST_PIXELS / whole.prod())
    scales = min(drawing.height / height, *limits) * np.array([drawing.widening, 1])
    return [
        _Canvas(mesh, left, scales, margins, tuple(np.ceil(size * scales).astype(int).tolist()))
        for mesh, (left, _), size in zip(warp._meshes, warp.spans, sizes, strict=True)
    ]


def _whole(canvas: _Canvas, source: Pixels) -> tuple[Pixels, Mesh]:
    mask = np.ones(canvas.leaf.size[::-1], np.uint8)
    if canvas.leaf.hidden is not None:
        cv2.fillPoly(mask, [np.rint(canvas.leaf.hidden).astype(np.int32)], 0)
    return _set(canvas, source, [Piece(mask, np.array([canvas.left, 0]), np.zeros(2))])


def _set(canvas: _Canvas, source: Pixels, pieces: Sequence[Piece]) -> tuple[Pixels, Mesh]:
    """Draw the pieces on white, straight from the source. Returns the image and its mesh."""
    image = np.full((*canvas.size[::-1], *source.shape[2:]), 255, np.uint8)
    owners = np.zeros(canvas.size[::-1], np.int32)
    for number, piece in enumerate(pieces, 1):
        ends = canvas.from_flat(piece.corner + piece.shift + [(0, 0), size_of(piece.mask)])
        start, stop = np.rint(ends).astype(int).clip(0, canvas.size)
        if (stop > start).all():
            window = np.s_[start[1] : stop[1], start[0] : stop[0]]
            drawn, shown = _resampled(canvas, source, piece, start, stop)
            cv2.copyTo(np.minimum(image[window], drawn), shown, image[window])
            owners[window][shown > 0] = number
    # Bare paper moves with the nearest piece, so that any box around a word leads back to it.
    cells = area_cells(owners[::STEP, ::STEP])[0]
    shifts = np.array([(0, 0), *(piece.shift for piece in pieces)])

    def to_source(points: Points) -> Points:
        return canvas.leaf.to_source(canvas.to_leaf(points) - shifts[look_up(cells, points / STEP)])

    return image, Mesh.sample(to_source, canvas.size, STEP)


def _resampled(
    canvas: _Canvas, source: Pixels, piece: Piece, start: Array, stop: Array
) -> tuple[Pixels, Array]:
    """A piece and its mask, as they lie between these corners of the new page."""
    size = tuple((stop - start).tolist())
    mesh = Mesh.sample(lambda points: canvas.to_leaf(points + start) - piece.shift, size, STEP)
    nodes = canvas.leaf.to_source(mesh.nodes.reshape(-1, 2)).reshape(mesh.nodes.shape)
    onto_mask = replace(mesh, nodes=mesh.nodes - (piece.corner - (canvas.left, 0)))
    return (
        replace(mesh, nodes=nodes).resample(source, fill=255, interpolation=cv2.INTER_CUBIC),
        onto_mask.resample(piece.mask, fill=0, interpolation=cv2.INTER_NEAREST),
    )
