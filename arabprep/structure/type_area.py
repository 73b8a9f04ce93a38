"""One size, one scale and one type area for all the leaves of a book. This loads no NumPy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import ceil
from statistics import median, median_low

Extent = tuple[float, float, float, float]  # left, top, right and bottom

INNER, OUTER, HEAD, FOOT = 0.10, 0.14, 0.12, 0.16  # margins, as shares of the type area's width
CLEAR = 0.03  # the same: the least paper around anything that is kept
AGREED, STEADY, LOOSELY = 1.06, 1.025, 1.25  # ratios of two scales, or of two shapes
MANY_LINES = 8
FULL = 0.93  # of the type area: a block that large starts where the others do
AT_EDGE = 0.05  # of the paper: a block that near to the usual margin stands at it
FOLD_OUT = 1.25  # times the book's paper


@dataclass(frozen=True, kw_only=True)
class Leaf:
    """What was measured of one flat leaf, in its own pixels.

    Attributes:
        source: The size of the user's image, and `zoom` the leaf's pixels for each of its own.
        block: The text with its running head and its figures; None if there is nothing.
        writing: That with the marginal notes. `content` has all other marks too, such as stamps.
        lines: How many long ones it has. `pitch` is their distance, or 0, `measure` their length.
        head, foot: Whether a running head or a page number stands at that end of the block.
        side: 1 for a right-hand page, -1 for a left-hand one, or 0 if its gutter was not seen.
        number_side: The same, as the place of its page number suggests.
    """

    paper: tuple[float, float]
    source: tuple[int, int]
    zoom: float
    dpi: float
    block: Extent | None = None
    writing: Extent | None = None
    content: Extent | None = None
    lines: int = 0
    pitch: float = 0.0
    measure: float = 0.0
    height: float = 0.0
    head: bool = False
    foot: bool = False
    side: int = 0
    number_side: int = 0
    rtl: bool = True


@dataclass(frozen=True, kw_only=True)
class Frame:
    """A leaf's place: it is scaled about its top left corner, and shifted, on a page of `size`."""

    scale: float
    shift: tuple[int, int]
    size: tuple[int, int]
    dpi: int
    fold_out: bool = False


def lay_out(leaves: Sequence[Leaf | None]) -> list[Frame | None]:
    """A frame for each leaf of a book, in reading order. None stands for one that failed."""
    if not (known := [each for each in leaves if each]):
        return [None] * len(leaves)
    scales = _scales(known)
    sides = [side for side, each in zip(_sides(leaves), leaves, strict=True) if each]
    scaled = [replace(_scaled(a, b), side=c) for a, b, c in zip(known, scales, sides, strict=True)]
    dpi, paper = round(median(each.dpi for each in scaled)), _usual_paper(scaled)
    large = [_is_fold_out(each, paper) for each in scaled]
    size, shifts = _page([each for each, out in zip(scaled, large, strict=True) if not out])
    placed = iter(shifts)
    frames = (
        Frame(scale=scale, shift=(0, 0), size=_whole(leaf.paper), dpi=dpi, fold_out=True)
        if out
        else Frame(scale=scale, shift=next(placed), size=size, dpi=dpi)
        for leaf, scale, out in zip(scaled, scales, large, strict=True)
    )
    return [next(frames) if each else None for each in leaves]


def _scales(leaves: Sequence[Leaf]) -> list[float]:
    """Each leaf's scale: by its line pitch, where the lines' length or the paper bears that out.

    So a title keeps its large type and an index its small one: they are scaled as their paper is.
    """
    texts = [each for each in leaves if each.pitch]
    texts = [each for each in texts if each.lines >= MANY_LINES] or texts
    pitch = median([each.pitch for each in texts] or [0])
    models = [_scaled(each, pitch / each.pitch) for each in texts] or list(leaves)
    measure, height = median(m.measure for m in models), median(m.height for m in models)
    paper = _usual_paper(models)

    def by_pitch(leaf: Leaf) -> float | None:
        if not leaf.pitch:
            return None
        others = measure / leaf.measure, paper[1] / leaf.paper[1]
        scale = pitch / leaf.pitch
        return scale if any(_agree(scale, other, AGREED) for other in others) else None

    confirmed = [(leaf, scale) for leaf in leaves if (scale := by_pitch(leaf))]
    zoom = _steady([scale * leaf.zoom for leaf, scale in confirmed])
    sources = {leaf.source for leaf, _ in confirmed}

    def scale_of(leaf: Leaf) -> float:
        across, down = paper[0] / leaf.paper[0], paper[1] / leaf.paper[1]
        fixed = zoom / leaf.zoom
        if scale := by_pitch(leaf):
            return fixed if fixed and _agree(scale, fixed, STEADY) else scale
        if fixed and (_agree(fixed, down, LOOSELY) or leaf.source in sources):
            return fixed
        if _agree(across, down, AGREED) or not (leaf.lines and measure):
            return down
        if _agree(measure / leaf.measure, height / leaf.height, AGREED**2):
            return measure / leaf.measure
        return pitch / leaf.pitch if leaf.pitch and leaf.lines >= MANY_LINES else down

    return [scale_of(leaf) for leaf in leaves]


def _steady(scales: Sequence[float]) -> float:
    """The scale that nearly all leaves share, as under a scanner or a fixed camera; else 0."""
    usual = median_low(scales or [0])  # not a mean of two, which both would agree with
    return usual if sum(_agree(each, usual, STEADY) for each in scales) > 0.8 * len(scales) else 0


def _agree(one: float, other: float, ratio: float) -> bool:
    return max(one, other) <= ratio * min(one, other)


def _scaled(leaf: Leaf, by: float) -> Leaf:
    def extent(own: Extent | None) -> Extent | None:
        return own and (own[0] * by, own[1] * by, own[2] * by, own[3] * by)

    return replace(
        leaf,
        paper=(leaf.paper[0] * by, leaf.paper[1] * by),
        dpi=leaf.dpi * by,
        block=extent(leaf.block),
        writing=extent(leaf.writing),
        content=extent(leaf.content),
        measure=leaf.measure * by,
        height=leaf.height * by,
    )


def _usual_paper(leaves: Sequence[Leaf]) -> tuple[float, float]:
    """The median paper size. Of two in the middle the smaller counts, as one may be a fold-out."""
    widths, heights = (sorted(each.paper[axis] for each in leaves) for axis in (0, 1))
    return widths[(len(leaves) - 1) // 2], heights[(len(leaves) - 1) // 2]


def _is_fold_out(leaf: Leaf, paper: tuple[float, float]) -> bool:
    own = leaf.content
    return own is not None and any(own[a + 2] - own[a] > FOLD_OUT * paper[a] for a in (0, 1))


def _sides(leaves: Sequence[Leaf | None]) -> list[int]:
    """Each leaf's side, alternating from those whose gutter was seen. A book opens with a recto."""
    turns = [(leaf, (-1) ** n) for n, leaf in enumerate(leaves) if leaf]
    votes = sum(leaf.number_side * turn for leaf, turn in turns)
    votes = votes or sum(-1 if leaf.rtl else 1 for leaf, _ in turns if leaf.lines) or -1
    phase = next((leaf.side * turn for leaf, turn in turns if leaf.side), 1 if votes > 0 else -1)
    sides = []
    for n, leaf in enumerate(leaves):
        phase = leaf.side * (-1) ** n if leaf and leaf.side else phase
        sides.append(phase * (-1) ** n)
    return sides


def _page(leaves: Sequence[Leaf]) -> tuple[tuple[int, int], list[tuple[int, int]]]:
    """The size of the page, and the shift of each leaf on it."""
    blocks = [(leaf, leaf.block) for leaf in leaves if leaf.block]
    if not blocks:
        return _whole(_usual_paper(leaves)) if leaves else (0, 0), [(0, 0)] * len(leaves)
    texts = [each for each in blocks if each[0].lines >= MANY_LINES] or blocks
    area = [_upper(block[a + 2] - block[a] for _, block in texts) for a in (0, 1)]
    usual = [_usual_margins(texts, axis, area[axis]) for axis in (0, 1)]
    # Where the corner of each leaf lies, from that of the type area.
    offsets = [[_offset(each, a, area[a], usual[a]) for a in (0, 1)] for each in leaves]
    clear = CLEAR * area[0]
    inner, outer, head, foot = (share * area[0] for share in (INNER, OUTER, HEAD, FOOT))
    for leaf, (x, y) in zip(leaves, offsets, strict=True):
        if own := leaf.writing:
            near, far = (-x - own[0], x + own[2] - area[0])[:: leaf.side]
            inner, outer = max(inner, near + clear), max(outer, far + clear)
            head, foot = max(head, clear - y - own[1]), max(foot, y + own[3] - area[1] + clear)
    contents = [leaf.content for leaf in leaves if leaf.content]
    width, height = (
        max(least, *(each[a + 2] - each[a] + 2 * clear for each in contents))
        for a, least in enumerate((inner + area[0] + outer, head + area[1] + foot))
    )
    inner, head = (inner + width - outer - area[0]) / 2, (head + height - foot - area[1]) / 2
    size, shifts = _whole((width, height)), []
    for leaf, (x, y) in zip(leaves, offsets, strict=True):
        left = inner if leaf.side > 0 else size[0] - inner - area[0]
        own = leaf.content or (0, 0, 0, 0)
        shifts.append(
            (
                round(min(max(left + x, clear - own[0]), size[0] - clear - own[2])),
                round(min(max(head + y, clear - own[1]), size[1] - clear - own[3])),
            )
        )
    return size, shifts


def _upper(values: Iterable[float]) -> float:
    """The 90th percentile, and at least 1."""
    ordered = sorted(values)
    return max(ordered[ceil(0.9 * len(ordered)) - 1], 1.0)


def _usual_margins(
    texts: Sequence[tuple[Leaf, Extent]], axis: int, length: float
) -> tuple[float, float]:
    """The paper before and after a full block, on this axis."""
    full = [each for each in texts if each[1][axis + 2] - each[1][axis] >= FULL * length] or texts
    before = median(block[axis] for _, block in full)
    return before, median(leaf.paper[axis] - block[axis + 2] for leaf, block in full)


def _offset(leaf: Leaf, axis: int, length: float, usual: tuple[float, float]) -> float:
    """A leaf's shift on this axis. Spare space in the type area is shared as on its own paper."""
    if not leaf.block:
        return 0.0
    start, end = leaf.block[axis], leaf.block[axis + 2]
    before, after = max(start - usual[0], 0), max(leaf.paper[axis] - end - usual[1], 0)
    near, full = AT_EDGE * leaf.paper[axis], end - start >= FULL * length
    if not leaf.lines and end - start > length:  # a plate
        share = 0.5
    elif axis == 0 and (full or min(before, after) < near):
        share = float(leaf.rtl if full or max(before, after) < near else after < before)
    elif axis == 1 and (full or leaf.head or (before < near and not leaf.foot)):
        share = 0.0
    elif axis == 1 and (leaf.foot or after < near):
        share = 1.0
    else:
        share = before / (before + after)
    return share * (length - (end - start)) - start


def _whole(size: tuple[float, float]) -> tuple[int, int]:
    return max(ceil(size[0]), 1), max(ceil(size[1]), 1)
