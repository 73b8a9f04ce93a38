"""Move a page's annotations, and the links that point at it, when the page is flattened."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pikepdf
from scipy.interpolate import RegularGridInterpolator

from arabprep.arrays import Array, Points
from arabprep.geometry.warp import Warp

Move: TypeAlias = Callable[[Points], Points]

NODES = 17
UNMOVED = np.array([[(0.0, 0), (1, 0)], [(0, 1), (1, 1)]])  # a lattice
POINT_LISTS = ("/QuadPoints", "/Vertices", "/L", "/CL")
ICONS = ("/Text", "/FileAttachment", "/Sound", "/Popup")  # they keep their size
# Where each kind of destination has its x and its y.
DESTINATIONS = {
    "/XYZ": (2, 3),
    "/FitH": (0, 2),
    "/FitBH": (0, 2),
    "/FitV": (2, 0),
    "/FitBV": (2, 0),
}
DEEPEST = 8  # of direct objects within each other


def lattice_of(warp: Warp) -> Array:
    """The (NODES, NODES, 2) flat-page positions, from 0 to 1, of a grid over the source."""
    steps = np.linspace(0, 1, NODES)
    points = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * warp.source_size - 0.5
    return ((warp.to_flat(points) + 0.5) / warp.size).reshape(NODES, NODES, 2)


def from_shown(page: pikepdf.Page, *, cropped: bool = True) -> Array:
    """The 3 x 3 matrix from the displayed page (0 to 1, y down) to the page's PDF space."""
    boxes = [page.mediabox, page.cropbox] if cropped else [page.mediabox]
    corners = np.sort(np.array([list(map(float, box)) for box in boxes]).reshape(-1, 2, 2), axis=1)
    (left, bottom), (right, top) = corners[:, 0].max(axis=0), corners[:, 1].min(axis=0)
    around = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    origin, along, _, down = np.roll(around, int(page.obj.get("/Rotate", 0)) // 90, axis=0)
    return np.vstack([np.c_[along - origin, down - origin, origin], (0, 0, 1)])


def movement(before: Array, lattice: Array, after: Array) -> Move:
    """The map from a page's old PDF space to its new one, given `from_shown` of both.

    Points that were cropped off land on the edge of the new page.
    """
    steps = np.linspace(0, 1, len(lattice))
    flat = RegularGridInterpolator((steps, steps), lattice)

    def move(points: Points) -> Points:
        shown = _through(np.linalg.inv(before), points).clip(0, 1)
        return _through(after, flat(shown[:, ::-1]).clip(0, 1))

    return move


def is_on_new_page(annotation: Any, before: Array, lattice: Array) -> bool:
    """Whether the annotation's centre is on the new page. See `movement` for the arguments."""
    if not isinstance(annotation, pikepdf.Dictionary) or len(annotation.get("/Rect", ())) != 4:
        return False
    across, down = movement(before, lattice, np.eye(3))(_points(annotation.Rect)).mean(axis=0)
    return bool(0 < across < 1 and 0 < down < 1)


def redirect_destinations(pdf: pikepdf.Pdf, pages: Mapping[tuple[int, int], Any]) -> None:
    """Redirect links and bookmarks. `pages` maps a page's object number to its replacement."""
    for place in [found for each in pdf.objects for found in _destinations(each, DEEPEST, 2)]:
        if (other := pages.get(place[0].objgen)) is not None:
            place[0] = other


def move_annotation(annotation: Any, move: Move) -> None:
    """Move an annotation's rectangle and points, in place."""
    if not isinstance(annotation, pikepdf.Dictionary) or len(annotation.get("/Rect", ())) != 4:
        return
    low, high = np.sort(_points(annotation.Rect), axis=0)
    corners = move(np.array([low, (low[0], high[1]), high, (high[0], low[1])]))
    if annotation.get("/Subtype") in ICONS:
        corners = move(np.array([(low + high) / 2])) + np.array([low - high, high - low]) / 2
    annotation.Rect = _numbers(np.array([corners.min(axis=0), corners.max(axis=0)]))
    for key in POINT_LISTS:
        if key in annotation:
            annotation[key] = _numbers(move(_points(annotation[key])))
    if "/InkList" in annotation:
        annotation.InkList = [_numbers(move(_points(each))) for each in annotation.InkList]


def move_destinations(pdf: pikepdf.Pdf, moves: Mapping[tuple[int, int], Move]) -> None:
    """Move the targets of bookmarks and links. `moves` is keyed by the pages' object numbers."""
    for place in (found for each in pdf.objects for found in _destinations(each, DEEPEST)):
        if (move := moves.get(place[0].objgen)) is None:
            continue
        if place[1] == "/FitR" and len(place) == 6:
            place[2], place[3], place[4], place[5] = _numbers(move(_points(list(place)[2:])))
        elif (slots := DESTINATIONS.get(str(place[1]))) and len(place) > max(slots):
            given = [place[n] if n else None for n in slots]
            moved = move(np.array([[float(each or 0) for each in given]]))[0]
            for slot, old, new in zip(slots, given, moved.tolist(), strict=True):
                if old is not None:
                    place[slot] = round(new, 2)


def _destinations(holder: Any, depth: int, shortest: int = 3) -> Iterator[Any]:
    first = holder[0] if isinstance(holder, pikepdf.Array) and len(holder) >= shortest else None
    if isinstance(first, pikepdf.Dictionary) and isinstance(holder[1], pikepdf.Name):
        yield holder
    elif depth and isinstance(holder, pikepdf.Array | pikepdf.Dictionary):
        for each in holder if isinstance(holder, pikepdf.Array) else holder.values():
            if isinstance(each, pikepdf.Object) and not each.is_indirect:
                yield from _destinations(each, depth - 1, shortest)


def _through(matrix: Array, points: Points) -> Points:
    return points @ matrix[:2, :2].T + matrix[:2, 2]


def _points(numbers: Any) -> Points:
    return np.array(list(map(float, numbers))[: len(numbers) // 2 * 2]).reshape(-1, 2)


def _numbers(points: Points) -> list[float]:
    return np.round(points, 2).ravel().tolist()
