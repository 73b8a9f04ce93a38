"""Text line detection: a coarse forward pass finds size and direction, then one runs per size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.pagemap.baselines import FAINT, STEEP, Baseline, find_baselines, moved, painted
from arabprep.pagemap.beyond import with_writing_beyond
from arabprep.pagemap.network import Maps, forward_pass
from arabprep.pagemap.planes import BASELINE, BODY, COSINE, FINE, HEIGHT, SINE, SIZE
from arabprep.pagemap.sheet import Sheet, window_around
from arabprep.raster import (
    components,
    look_up,
    scale_points,
    set_pixels,
    size_of,
    to_grey,
    weighted_quantile,
)

FIRST_PASS_PIXELS, MOST_PIXELS, MOST_ENLARGED = 250_000, 6_000_000, 3.0
MAIN, OTHER = (0.85, 1.3), (0.64, 1.75)  # times the best height, at which a pass suits the writing
MOST_PASSES = 5
BETTER = 0.15  # the log of the factor by which another pass must suit a line's size better
LEVEL = np.radians(12)  # the network copes with this much on its own
ALONG = np.radians(33)
CERTAIN = 0.9  # the probability of a baseline that no larger writing overrules
PITCH = 1.47  # heights
USUAL_LINES = 50  # pitches in the diagonal of a sheet, for one that has no writing
LIKELY = 0.8  # the probability of a baseline


@dataclass(frozen=True, eq=False)
class Writing:
    """The lines on the sheet, the maps of the main forward pass, and the sheet itself."""

    baselines: list[Baseline]
    maps: Maps
    sheet: Sheet

    @cached_property
    def angle(self) -> float:
        """The direction of most of the lines in radians, clockwise."""
        return _main_angle(np.array([each.chord for each in self.baselines] or [1 + 0j]))

    @cached_property
    def main(self) -> list[Baseline]:
        """The lines that run in about that direction."""
        return [
            t for t in self.baselines if abs(np.angle(t.chord / np.exp(1j * self.angle))) < ALONG
        ]

    @cached_property
    def pitch(self) -> float:
        """The distance between the lines of the main text, were they set close."""
        if not self.baselines:
            return float(np.hypot(*np.ptp(self.sheet.outline, axis=0))) / USUAL_LINES
        heights, lengths = np.array([(each.height, abs(each.chord)) for each in self.baselines]).T
        return PITCH * weighted_quantile(heights, lengths, 0.5)

    def within(self, window: tuple[slice, slice], shape: tuple[int, ...]) -> "Writing":
        """The writing in the coordinates of a `window` of an image of this `shape`."""
        corner, sheet = (
            np.array([window[1].start, window[0].start]),
            self.sheet.within(window, shape[0]),
        )
        maps = replace(self.maps, origin=self.maps.origin - corner)
        return Writing(moved(self.baselines, lambda points: points - corner), maps, sheet)


def find_writing(image: Pixels, sheet: Sheet, direction: float | None = None) -> Writing:
    """Find the writing of a grey or RGB image. `direction` is its angle in radians, if known."""
    grey = to_grey(image)
    passes = [forward_pass(grey, min(1.0, np.sqrt(FIRST_PASS_PIXELS / grey.size)))]
    sheet = with_writing_beyond(sheet, len(grey), *_bodies(passes[0]), 2 * passes[0].step)
    on_sheet = partial(_on_sheet, sheet.mask, len(grey))
    whole = np.s_[0 : len(grey), 0 : grey.shape[1]]
    window = whole if sheet.mask is None else window_around(sheet.mask, size_of(grey))
    for _ in range(MOST_PASSES - 2):
        places, heights, chords = _bodies(main := passes[-1])
        if not (own := on_sheet(places)).any():  # too small to be seen from afar, if there at all
            height, seen = HEIGHT * passes[0].step / 5, 0.0
        else:
            height = weighted_quantile(heights[own], 1 / heights[own], 0.5)
            seen = _main_angle(chords[own])
        angle = _squared(seen if direction is None else direction)
        scale = _scale_for(height, grey[window])
        turned = abs(np.angle(complex(*main.turn[0]) / np.exp(1j * angle))) > LEVEL
        if not turned and MAIN[0] < 2 / (main.step * scale) < MAIN[1]:
            break
        passes.append(main := _forward_within(grey, window, scale, angle))
    while len(passes) < MOST_PASSES and (wanted := _unmet(passes, main, on_sheet, grey)):
        passes.append(_forward_within(grey, *wanted, float(np.angle(complex(*main.turn[0])))))
    baselines = [each for each in _best(passes, main) if on_sheet(each.points).mean() > 0.5]
    if direction is not None:
        back = [
            (each.chord / np.exp(1j * direction)).real < -0.8 * abs(each.chord)
            for each in baselines
        ]
        baselines = [
            replace(t, points=t.points[:: -1 if b else 1])
            for t, b in zip(baselines, back, strict=True)
        ]
    baselines = [replace(t, light=_is_light(t, grey)) if t.light else t for t in baselines]
    if 2 * sum(each.light for each in baselines) > len(baselines):  # a subtitle lies on no sheet
        sheet = sheet.unbounded()
    if (mask := sheet.mask) is not None:  # no outline cuts through a line
        small = moved(baselines, partial(scale_points, factor=len(mask) / len(grey)))
        sheet = replace(sheet, mask=mask | painted(small, mask.shape, 1.3, 0.9, 1.0))
    return Writing(baselines, main, sheet)


def _is_light(baseline: Baseline, grey: Pixels) -> bool:
    """Whether the writing is lighter than its ground, which is most of a line's pixels.

    The network is unreliable on this beside a dark panel.
    """
    levels = look_up(
        grey, np.vstack([baseline.band(up, 0.25 - up / 2) for up in np.linspace(0, 0.7, 9)])
    )
    dark, ground, light = np.percentile(levels, (3, 50, 97))
    return bool(light - ground > (ground - dark) / 3)


def _on_sheet(sheet: Mask | None, rows: int, points: Points) -> Array:
    if sheet is None:
        return np.ones(len(points), bool)
    return look_up(sheet, scale_points(points, len(sheet) / rows)) > 0


def _bodies(maps: Maps) -> tuple[Points, Array, Array]:
    """Places in the image where writing is seen, with its height and its direction there."""
    x, y = (2 * each for each in set_pixels((maps[BODY][::2, ::2] > 0.5).view(np.uint8)))
    chords = (maps[COSINE][y, x] + 1j * maps[SINE][y, x]) * complex(*maps.turn[0]) / maps.step
    return maps.to_image(np.c_[x, y]), maps.heights[y, x], chords


def _main_angle(chords: Array) -> float:
    """The mean angle of the lines near the commonest direction, so that glosses have no say."""
    directions = np.exp(2j * np.pi * np.arange(16) / 16)
    near = (chords[:, None] / directions).real > 0.85 * np.abs(chords)[:, None]
    return float(np.angle(chords[near[:, (np.abs(chords) @ near).argmax()]].sum()))


def _squared(angle: float) -> float:
    square = round(angle / (np.pi / 2)) * np.pi / 2
    return square if abs(angle - square) < 0.8 * LEVEL else angle


def _scale_for(height: float, part: Pixels) -> float:
    return float(min(HEIGHT / height, MOST_ENLARGED, np.sqrt(MOST_PIXELS / part.size)))


def _forward_within(grey: Pixels, window: tuple[slice, slice], scale: float, angle: float) -> Maps:
    return forward_pass(grey[window], scale, angle, np.array([window[1].start, window[0].start]))


def _unmet(
    passes: Sequence[Maps], main: Maps, on_sheet: partial[Array], grey: Pixels
) -> tuple[tuple[slice, slice], float] | None:
    """The window and the scale for the most writing whose size suits none of the passes."""
    words = np.vstack([_words(each, small=each is main) for each in passes])
    best = np.array([HEIGHT * each.step / 2 for each in passes])
    times = words[:, 2:3] / best
    words = words[~((times > OTHER[0]) & (times < OTHER[1])).any(axis=1) & on_sheet(words[:, :2])]
    if not len(words):
        return None
    height = weighted_quantile(words[:, 2], words[:, 3] / words[:, 2], 0.5)
    words = words[np.abs(np.log(words[:, 2] / height)) < 0.5]
    reach = words[:, 3:] / 2 + 4 * height
    left, top = (words[:, :2] - reach).min(axis=0).clip(0).astype(int).tolist()
    right, bottom = (words[:, :2] + reach).max(axis=0).astype(int).tolist()
    if not (part := grey[top:bottom, left:right]).size:
        return None
    scale = _scale_for(height, part)
    new = np.abs(np.log(best * scale / HEIGHT)).min() > 0.25
    return (np.s_[top:bottom, left:right], scale) if new else None


def _words(maps: Maps, *, small: bool) -> Array:
    """(N, 4) x, y, height and length of the plain patches of writing, or of the large ones."""
    labels, stats = components(written := (maps[BODY] > 0.6).view(np.uint8))
    x, y = set_pixels(written)
    heights = np.bincount(labels[y, x], maps.heights[y, x], len(stats))[1:] / stats[1:, 4]
    places = maps.to_image(stats[1:, :2] + stats[1:, 2:4] / 2)
    words = np.c_[places, heights, stats[1:, 2:4].max(axis=1) * maps.step]
    plain = stats[1:, 4] * maps.step**2 > heights**2
    return words[plain & (small | (heights > HEIGHT * maps.step / 2))]


def _best(passes: Sequence[Maps], main: Maps) -> list[Baseline]:
    """The baselines of all passes. Of those that overlap, the one seen at the best size stays."""
    found, worth = list[Baseline](), list[float]()
    for maps in passes:
        if maps is not main and (0.75 < maps.step / main.step < 1.33 or not _suits_any(maps, main)):
            continue
        for baseline in find_baselines(maps):
            misfit = abs(np.log(baseline.height / (HEIGHT * maps.step / 2)))
            unfit = abs(np.log(baseline.height / (HEIGHT * main.step / 2)))
            if maps is main or (misfit < min(unfit - BETTER, 0.7) and baseline.probability > 0.5):
                found.append(baseline)
                fit = np.exp(-((misfit / 0.7) ** 2)) * (0.3 if baseline.is_short else 1)
                worth.append(abs(baseline.chord) * baseline.probability * fit)
    taken, kept = np.zeros(main.fine.shape[1:], np.uint8), []
    seen = moved(found, main.to_maps)
    for n in np.argsort(worth)[::-1].tolist():
        if look_up(taken, seen[n].band(0.15, -0.15)).mean() < 0.5:
            # At the end of a slanting line, a stroke that happens to be level passes for a word.
            slants = not seen[n].is_short and abs(np.angle(seen[n].chord)) > STEEP
            band = seen[n].band(0.7, 0.3, 1.4) if slants else seen[n].band(0.62, 0.12)
            cv2.fillPoly(taken, [np.rint(band).astype(np.int32)], 1)
            kept.append(found[n])
    return [each for each in kept if not (_is_vowel_mark(each, kept) or _is_block(each, kept))]


def _suits_any(maps: Maps, main: Maps) -> bool:
    """Whether a pass sees any baseline whose size suits it better than it does the main one."""
    sizes = maps.coarse[SIZE - FINE][maps[BASELINE][::2, ::2] > FAINT]
    return bool((np.abs(sizes) < np.abs(sizes + np.log(maps.step / main.step)) - BETTER).any())


def _is_block(baseline: Baseline, others: Sequence[Baseline]) -> bool:
    """Whether a large short baseline is really a few small lines, one under the other."""
    if not baseline.is_short:
        return False
    small = [t for t in others if 3 * t.height < baseline.height and t.probability > LIKELY]
    band = baseline.band().astype(np.float32)
    held = (t for t in small if cv2.pointPolygonTest(band, t.points.mean(axis=0), False) > 0)
    return sum(abs(each.chord) for each in held) > 1.5 * abs(baseline.chord)


def _is_vowel_mark(baseline: Baseline, others: Sequence[Baseline]) -> bool:
    """Whether a short baseline is only a diacritic or two of much larger writing."""
    if baseline.probability > CERTAIN or not baseline.is_short:
        return False
    middle = baseline.points.mean(axis=0).tolist()
    times = 2.5 if baseline.probability > LIKELY else 2
    larger = (each for each in others if each.height > times * baseline.height)
    near = (t for t in larger if math.dist(t.points[0], middle) < 2 * (abs(t.chord) + t.height))
    bands = (each.band(1.0, 0.55) for each in near)
    return any(cv2.pointPolygonTest(band.astype(np.float32), middle, False) > 0 for band in bands)
