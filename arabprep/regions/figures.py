"""Find pictures, charts and ornaments, so that they are neither read nor straightened.

A figure starts from what writing never has: a solid patch of tone, or a thin line that wanders
over several lines' height. Where the text map sees much writing, it is a panel and no figure.
"""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.detect.text_map import SEEN
from arabprep.ink.components import Ink
from arabprep.raster import box
from arabprep.regions.blocks import Box

# Lengths are in pitches.
CELLS_PER_PITCH = 9
PEN = 0.4  # the widest stroke of ordinary text
SOLID = 0.7
SOLID_BLACK = 1.4  # wider than the strokes of any heading
BLACK = 0.35  # of the paper's brightness
MIN_CORE, MIN_FILL = 0.04, 0.3  # share of a patch that is that solid; and of its box that it fills
SHADOW = 14.0  # darkness that is larger both ways is taken for the light
TONE, DEEP = 0.86, 0.5  # of the paper's brightness
MIN_EDGE = 0.07  # the step in brightness at a picture's edge; a stain fades out
TALL = 1.3  # than any letter of the text
MIN_SIDE = 2.2
MIN_AREA = 8.0
SLENDER = 32.0  # a drawing's size in its own strokes; a letter has about ten
STRAIGHT = 1.0  # a level or upright run of this length is a rule
JOIN = 0.5  # parts this close are one figure
MIN_BARS = 3
MAX_SEEDS = 200
MIN_CONTRAST = 30  # grey levels between a letter and its ground
BANNER = 5.0  # width over height, beyond which a shaded band is the ground of a heading
MAX_WRITING = 0.1  # share of a figure's box that the text map marks
PLAIN = 0.03  # share of a panel


def find_figures(
    ink: Ink, shade: Pixels, chance: Pixels, *, level: bool = True
) -> tuple[Mask, Mask]:
    """Where the figures are, and those of tones alone. `shade` is the page as it was lit.

    Until the page is `level`, a drawing cannot be told from a grid, and only tones are sought.
    """
    roomy = min(ink.mask.shape) > MIN_SIDE * ink.pitch
    toned = _toned_patches(shade, ink, chance)[:MAX_SEEDS] if roomy else []
    drawings = _drawings(ink)[: MAX_SEEDS - len(toned)] if roomy and level else []
    if not toned + drawings:
        return np.zeros_like(ink.mask), np.zeros_like(ink.mask)
    bands = _writing(ink, shade, chance)
    pictures = _grown(toned, bands, ink.pitch)
    return _grown(toned + drawings, bands, ink.pitch) if drawings else pictures, pictures


def _grown(seeds: list[Box], bands: Mask, pitch: float) -> Mask:
    found = np.zeros_like(bands)
    seeds = [seed for seed in seeds if bands[_window(seed)].mean() < MAX_WRITING]
    for figure in _joined(seeds, JOIN * pitch):
        window = _window(figure.grown(0.1 * pitch))
        sized = _has_figure_size(figure.width / pitch, figure.height / pitch)
        found[window] |= bool(sized and bands[window].mean() < MAX_WRITING)
    return cv2.subtract(found, cv2.dilate(bands, box(pitch, 0.8 * pitch)))


def _writing(ink: Ink, shade: Pixels, chance: Pixels) -> Mask:
    """The map's bands, where they lie on small strokes; it also marks bars and zigzags."""
    pen = box(PEN * ink.pitch)
    large = ink.only(ink.stats[:, 3] > MIN_SIDE * ink.pitch).mask
    dark = cv2.morphologyEx(shade, cv2.MORPH_BLACKHAT, pen) > MIN_CONTRAST
    solid = cv2.morphologyEx(
        cv2.morphologyEx(large, cv2.MORPH_CLOSE, pen), cv2.MORPH_OPEN, box(ink.pitch)
    )
    strokes = (dark > cv2.dilate(large, box(5))) | (solid > large)
    return (chance > SEEN) & cv2.dilate(strokes.view(np.uint8), box(0.6 * ink.pitch))


def _has_figure_size(width: float, height: float) -> bool:
    banner = width > BANNER * height and height < 2 * MIN_SIDE
    return min(width, height) > MIN_SIDE and width * height > MIN_AREA and not banner


def _window(area: Box) -> tuple[slice, slice]:
    left, top, right, bottom = (max(0, round(side)) for side in area)
    return np.s_[top:bottom, left:right]


def _box(stats: Array, scale: int = 1) -> Box:
    left, top, width, height = (stats[:4] * scale).tolist()
    return Box(left, top, left + width, top + height)


def _toned_patches(shade: Pixels, ink: Ink, chance: Pixels) -> list[Box]:
    """Bar charts, and solid areas darker than the paper with the tall ink that they touch."""
    step = max(1, round(ink.pitch / CELLS_PER_PITCH))
    pitch = ink.pitch / step
    pen = box(PEN * pitch)
    ground = cv2.morphologyEx(shade[::step, ::step].copy(), cv2.MORPH_CLOSE, pen)
    paper = _paper(ground, pitch)
    toned = cv2.morphologyEx((ground < TONE * paper).view(np.uint8), cv2.MORPH_OPEN, pen)
    if not toned.any():
        return []
    edges = cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, box(3)) > MIN_EDGE * paper

    deep = toned & (ground < DEEP * paper)
    toned = _without_panels(toned, edges, chance[::step, ::step] > SEEN)
    stats, _ = _sharp_patches(toned, edges, toned)
    _, _, width, height, area = stats.T
    square = (area > 0.7 * width * height) & (np.minimum(width, height) > PEN * pitch)
    bars = [_box(each, step) for each in stats[square][:MAX_SEEDS]]
    lying = _bar_charts([_transposed(bar) for bar in bars], ink.pitch)

    solid = []
    # A picture that lies on a shaded panel is found by its dark parts.
    for tone, least in ((toned, MIN_CORE), (deep, 3 * MIN_CORE)):
        filled = cv2.morphologyEx(tone, cv2.MORPH_CLOSE, pen)
        grey = cv2.erode(filled & (ground > BLACK * paper), box(SOLID * pitch))
        core = grey | cv2.erode(filled, box(SOLID_BLACK * pitch))
        stats, cores = _sharp_patches(filled, edges, core)
        chosen = (cores > least) & (stats[:, 4] > MIN_FILL * stats[:, 2] * stats[:, 3])
        solid += [_with_tall_ink(_box(each, step), ink) for each in stats[chosen][:MAX_SEEDS]]
    return [*_bar_charts(bars, ink.pitch), *map(_transposed, lying), *solid]


def _without_panels(toned: Mask, edges: Array, written: Array) -> Mask:
    """A plain tone that is written on is the ground of a heading or of a table's row."""
    count, labels = cv2.connectedComponents(toned)
    inner = cv2.erode(toned, box(5)) > 0
    area, busy, writing = (
        np.bincount(labels[inner & each], minlength=count) for each in (inner, edges, written)
    )
    return toned & ~((writing > PLAIN * area) & (busy < 5 * PLAIN * area))[labels]


def _sharp_patches(toned: Mask, edges: Array, core: Mask) -> tuple[Array, Array]:
    """Statistics, and share in `core`, of the sharp-edged patches clear of the page's rim."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(toned)
    rim = toned > cv2.erode(toned, box(3))
    keep = np.bincount(labels[rim], np.where(edges[rim], 1, -1), count) > 0
    keep[np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1], 0]] = False
    cores = np.bincount(labels[core > 0], minlength=count)
    return stats[keep], cores[keep] / stats[keep, 4]


def _with_tall_ink(patch: Box, ink: Ink) -> Box:
    """The box grown over the strokes that leave a patch, unless they are a table's rules."""
    if patch.width > 2.5 * patch.height:  # a shaded row
        return patch
    touched = ink.stats[np.unique(ink.labels[_window(patch)])[1:]]
    tall = touched[:, 3] > TALL * ink.pitch
    near = touched[:, 2:4].max(axis=1) < 3.5 * max(patch.width, patch.height)
    return Box.around([patch, *map(_box, touched[tall & near])])


def _transposed(area: Box) -> Box:
    return Box(area.top, area.start, area.bottom, area.end)


def _paper(ground: Pixels, pitch: float) -> Pixels:
    """The brightness that the paper would have under any figure."""
    step = max(1, int(pitch / 2))
    coarse = cv2.dilate(ground, box(step))[::step, ::step]
    lit = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, box(SHADOW * pitch / step))
    return cv2.resize(cv2.erode(lit, box(3)), ground.shape[::-1])


def _bar_charts(bars: list[Box], pitch: float) -> list[Box]:
    """Rows of upright bars of one width and of different heights, with one level end."""
    rows: list[list[Box]] = []
    for bar in sorted(bars):
        row = next((row for row in rows if _follows(bar, row[-1], pitch)), None)
        if row is None:
            rows.append(row := [])
        row.append(bar)
    return [
        Box.around(row)
        for row in rows
        if len(row) >= MIN_BARS and np.ptp([bar.height for bar in row]) > 0.5 * pitch
    ]


def _follows(bar: Box, last: Box, pitch: float) -> bool:
    level = min(abs(bar.bottom - last.bottom), abs(bar.top - last.top)) < 0.25 * pitch
    alike = abs(bar.width - last.width) < 0.25 * pitch
    return level and alike and bar.start - last.end < 3 * bar.width


def _drawings(ink: Ink) -> list[Box]:
    """Large, slender components that are neither a grid nor a frame, each with its axes."""
    _, _, width, height, _ = ink.stats.T
    large = (height > TALL * ink.pitch) & (np.minimum(width, height * 1.8) > MIN_SIDE * ink.pitch)
    large[0] = False
    drawings: list[Box] = []
    ruled: list[Box] = []
    for label in np.flatnonzero(large)[:MAX_SEEDS].tolist():
        area = _box(ink.stats[label])
        stroke = 2 * ink.stats[label, 4] / (area.width + area.height)  # were it a single stroke
        if area.height < MIN_SIDE * ink.pitch and stroke > 0.25 * ink.pitch:
            continue
        own = (ink.labels[_window(area)] == label).view(np.uint8)
        (drawings if _wanders(own, ink.pitch) else ruled).append(area)
    return [_with_frame(drawing, ruled) for drawing in drawings]


def _wanders(own: Mask, pitch: float) -> bool:
    """Whether thin, curved or sloping strokes cross the middle of a component's box."""
    area = cv2.countNonZero(own)
    outline = area - cv2.countNonZero(cv2.erode(own, box(3), borderValue=0))
    stroke = 2 * area / outline
    if max(own.shape) < SLENDER * stroke:
        return False
    runs = box(STRAIGHT * 2 * pitch, 1), box(1, STRAIGHT * pitch)
    thick = cv2.dilate(own, box(2))
    level, upright = (cv2.morphologyEx(thick, cv2.MORPH_OPEN, run, borderValue=0) for run in runs)
    height, width = own.shape
    middle = np.s_[height // 6 : -height // 6, width // 6 : -width // 6]
    curved = cv2.countNonZero(cv2.subtract(own, level | upright)[middle])
    return bool(curved > max(2 * pitch * stroke, 0.3 * cv2.countNonZero(own[middle])))


def _with_frame(drawing: Box, frames: list[Box]) -> Box:
    """The axes or the frame that fit closely around a drawing, or else its own box."""
    for frame in frames:
        close = (
            frame.width < 1.5 * drawing.width and frame.height < 0.9 * frame.width + drawing.height
        )
        if close and Box.around([frame, drawing]) == frame:
            return frame
    return drawing


def _joined(parts: list[Box], gap: float) -> list[Box]:
    figures: list[Box] = []
    for part in parts:
        while near := [
            other
            for other in figures
            if min(part.shared_width(other), part.shared_height(other)) > -gap
        ]:
            figures = [other for other in figures if other not in near]
            part = Box.around([part, *near])
        figures.append(part)
    return figures
