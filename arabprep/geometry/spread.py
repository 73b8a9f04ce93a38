"""Page splitting: find the gutter between two facing pages, in the frame of the coarse warp."""

from collections.abc import Callable
from dataclasses import dataclass, field

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.geometry.mesh import Mesh
from arabprep.raster import box, look_up

LEANS = np.linspace(-0.16, 0.16, 17)  # run over rise of a gutter
NARROWEST = 0.7  # pitches between the two pages' text
TWO_MARGINS = 1.5  # pitches: a note stands nearer to its text
SHADOW = 0.1  # of the paper's brightness, by which a spine is darker than the paper beside it
DEEP_SHADOW = 0.3  # in a landscape image, such a spine needs no other sign
THIN_RULE = 0.17  # pitches: a dark line narrower than this is printed, and no shadow
OPEN_GUTTER = 0.1  # of the text's width: no two columns stand this far apart
HEMISTICH = 14.0  # pitches: the longest half of a verse
LANDSCAPE = 1.1  # width over height
FULL_PAGE, SLIVER = 0.3, 0.25  # of the width
FEWEST_LINES = 4
POSSIBLE, LIKELY = 0.1, 0.5  # probabilities of a gutter

Channel = tuple[float, float, float]  # left, right and lean


@dataclass(frozen=True)
class LeafSpan:
    """The part of the frame between two lines x = place + lean * y."""

    left: float = -np.inf
    right: float = np.inf
    lean: float = 0.0

    def holds(self, points: Points) -> Array:
        """Which of the points lie on this page."""
        place = points[:, 0] - self.lean * points[:, 1]
        return (place > self.left) & (place <= self.right)

    def gutter(self, height: float) -> Points:
        """Points down the gutter, if the page has one."""
        y = np.linspace(-0.2 * height, 1.2 * height, 60)
        sides = [np.c_[x + self.lean * y, y] for x in (self.left, self.right) if np.isfinite(x)]
        return np.vstack([np.empty((0, 2)), *sides])


@dataclass(frozen=True)
class Gutters:
    """The pages to flatten, from left to right, and the `detail` that the step reports."""

    leaves: list[LeafSpan] = field(default_factory=lambda: [LeafSpan()])
    detail: str = "one page"


def find_gutters(
    baselines: list[Points],
    mesh: Mesh,
    shade: Pixels,
    pitch: float,
    spine: Callable[[Points], Array],
) -> Gutters:
    """Split a two-page spread, or drop a sliver of the facing page.

    `mesh` maps the lines into `shade`, in which `spine` gives the probability of a gutter.
    """
    if len(baselines) < 2:
        return Gutters()
    ends = np.array([line[[0, -1]] for line in baselines])
    for start, stop, lean in _channels(ends, pitch):
        places = ends[..., 0] - lean * ends[..., 1]
        low, high, on_left = places.min(), places.max(), places.mean(axis=1) < start
        share = ((start + stop) / 2 - low) / (high - low)
        rows = np.linspace(ends[..., 1].min(), ends[..., 1].max(), 40)
        place, depth = _shadow((start, stop, lean), rows, mesh, shade, pitch)
        across = np.linspace(start, stop, 30)
        seen = spine(mesh.to_source(_grid(across, lean, rows))).reshape(len(rows), -1)
        if FULL_PAGE < share < 1 - FULL_PAGE:
            wider = _is_landscape(mesh, shade, 0.95)
            wide = _is_landscape(mesh, shade) and stop - start > OPEN_GUTTER * (high - low)
            lengths = np.ptp(places, axis=1) > 0.25 * (high - low)
            full = min((lengths & on_left).sum(), (lengths & ~on_left).sum()) >= FEWEST_LINES
            apart = wide and full and not _may_be_rows(ends, on_left, pitch)
            likely = np.median(seen.max(axis=1)) > (POSSIBLE if wider else LIKELY)
            if (depth > SHADOW and likely) or (wider and (apart or depth > DEEP_SHADOW)):
                return Gutters(
                    [LeafSpan(right=place, lean=lean), LeafSpan(place, lean=lean)], "two pages"
                )
        elif min(share, 1 - share) < SLIVER:
            outer = ends[on_left, 0] if share < 0.5 else ends[~on_left, 1]
            bound = depth > SHADOW and stop - start > TWO_MARGINS * pitch
            if _runs_off(mesh.to_source(outer), shade, pitch, spine=bound):
                page = (
                    LeafSpan(place, lean=lean) if share < 0.5 else LeafSpan(right=place, lean=lean)
                )
                return Gutters([page], "a sliver of the facing page is left out")
    return Gutters()


def _may_be_rows(ends: Array, on_left: Array, pitch: float) -> bool:
    """Whether the two sides may be a form's labels and entries, or the halves of verses."""
    steps = np.abs(ends[on_left, None, 1, 1] - ends[~on_left, 0, 1]).min(axis=1)
    short, long = np.percentile(np.ptp(ends[..., 0], axis=1), [25, 90]) / pitch
    even = np.median(steps) < 0.15 * pitch and short > 0.65 * long
    return bool(long < (HEMISTICH if even else HEMISTICH / 2))


def _channels(ends: Array, pitch: float) -> list[Channel]:
    """The straight channels that next to no line crosses, widest first."""
    found = []
    for lean in LEANS:
        places = ends[..., 0] - lean * ends[..., 1]
        order = np.argsort(places.ravel())
        crossing = np.cumsum(np.where(order % 2, -1, 1))[:-1]
        edges = places.ravel()[order]
        passed = np.cumsum(order % 2)[:-1]
        clear = (crossing <= len(ends) // 30) & (passed >= 1) & (passed < len(ends))
        for index in np.flatnonzero(clear & (np.diff(edges) > NARROWEST * pitch)):
            found.append((float(edges[index]), float(edges[index + 1]), float(lean)))
    # Beside a few lines, a channel can widen by leaning, which says nothing of the spine.
    half_height = np.ptp(ends[..., 1]) / 2
    found.sort(key=lambda channel: channel[0] - channel[1] + abs(channel[2]) * half_height)
    middle = ends[..., 1].mean()
    distinct: list[Channel] = []
    for start, stop, lean in found:
        x = (start + stop) / 2 + lean * middle
        if not any(a - pitch < x - tilt * middle < b + pitch for a, b, tilt in distinct):
            distinct.append((start, stop, lean))
    return distinct[:4]


def _grid(places: Array, lean: float, rows: Array) -> Points:
    """The points at these leaning places, row by row."""
    return np.dstack(np.broadcast_arrays(places + lean * rows[:, None], rows[:, None])).reshape(
        -1, 2
    )


def _shadow(
    channel: Channel, rows: Array, mesh: Mesh, shade: Pixels, pitch: float
) -> tuple[float, float]:
    """The darkest place in a channel, and how much darker it is than the paper on both sides."""
    start, stop, lean = channel
    places = np.arange(start - 2 * pitch, stop + 2 * pitch, 2.0)
    greys = look_up(shade, mesh.to_source(_grid(places, lean, rows))).reshape(len(rows), -1)
    inside = (places > start + 0.2 * pitch) & (places < stop - 0.2 * pitch)
    darkest = np.median(cv2.dilate(greys, box(THIN_RULE * pitch / 2, 1)), axis=0)
    paper = np.percentile(greys, 70, axis=0)
    index = int(np.where(inside, darkest, np.inf).argmin())
    beside = min(paper[:index].max(), paper[index:].max())
    depth = 1 - darkest[index] / max(beside, 1)
    return (float(places[index]) if depth > SHADOW else (start + stop) / 2), float(depth)


def _is_landscape(mesh: Mesh, shade: Pixels, ratio: float = LANDSCAPE) -> bool:
    along = np.abs(mesh.nodes[0, -1] - mesh.nodes[0, 0])
    width, height = shade.shape[::-1] if along[0] > along[1] else shade.shape
    return width > ratio * height


def _runs_off(points: Points, shade: Pixels, pitch: float, *, spine: bool) -> bool:
    """Whether line ends are cut by the image's border. Beyond a `spine`, the test is looser."""
    if not len(points):
        return False
    clearance = np.minimum(points, np.array(shade.shape[::-1]) - points).min(axis=1) / pitch
    if spine:  # a scanner leaves a white rim around its glass
        return bool((clearance < 1.2).mean() > 0.4)
    return bool(len(points) >= FEWEST_LINES and (clearance < 0.3).mean() > 0.75)
