"""Bend a line that has been set, and put it on paper: white on black."""

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels, Points
from arabprep.reader.train.augmentation import clouds
from synth.lines.setting import SetLine
from synth.lines.styles import Style

ZOOM = 4.0  # pixels to the unit
SUBPIXEL = 3  # bits
TINY = 6, 14  # pixels of height
BORDER = 6
LIFTING = 3  # points at a stroke's end, where the pen leaves the paper


def inked(rng: Generator, line: SetLine, style: Style) -> tuple[Pixels, float, Array]:
    """A line's image, its baseline's row, and each piece's (N, 2) left and right."""
    paths = [each for _, shape in line.pieces for each in shape.paths]
    points = -ZOOM * _bent(rng, np.vstack(paths), style)
    corner = points.min(axis=0) - BORDER
    points -= corner
    ink = np.zeros((points.max(axis=0)[::-1] + BORDER + 1).astype(int), np.uint8)
    fixed = np.rint(points * 2**SUBPIXEL).astype(np.int32)
    placed = iter(np.split(fixed, np.cumsum([len(each) for each in paths])))
    by_pen, spans = style.by_pen, []
    thickness = int(rng.integers(1, 4 if by_pen else 3))
    lightest = int(rng.integers(170, 256)) if by_pen else 255
    for _, shape in line.pieces:
        fills = [[next(placed) for _ in fill] for fill in shape.fills]
        strokes = [next(placed) for _ in shape.strokes]
        for fill in fills:
            cv2.fillPoly(ink, fill, 255, shift=SUBPIXEL)
        for lifted, level in (0, lightest), (LIFTING, 255):
            parts = [
                each if len(each) < 3 * LIFTING else each[: len(each) - lifted] for each in strokes
            ]
            cv2.polylines(ink, parts, False, level, thickness, shift=SUBPIXEL)
        xs = np.concatenate([each[:, 0] for each in (*(fill[0] for fill in fills), *strokes)])
        spans.append((xs.min() / 2**SUBPIXEL, xs.max() / 2**SUBPIXEL))
    return _weighted(rng, ink, style), -corner[1], np.array(spans)


def photographed(rng: Generator, ink: Pixels, height: float) -> Pixels:
    """The line as a phone sees writing of this `height` from afar, and then enlarged again."""
    scale = np.exp(rng.uniform(*np.log(TINY))) / height
    sides = scale * np.exp(rng.normal(0, 0.08, 2))
    size = np.maximum(np.rint(sides * ink.shape[::-1]), 2).astype(int).tolist()
    soft = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.15, 0.55) / scale)
    small = cv2.resize(soft, size, interpolation=cv2.INTER_AREA) * rng.uniform(0.4, 0.7) + 50
    small += rng.uniform(0, 1.5) * (small - cv2.GaussianBlur(small, (0, 0), 1))
    small += rng.normal(0, rng.uniform(0, 4), small.shape)
    quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(45, 98))]
    packed = cv2.imencode(".jpg", small.clip(0, 255).astype(np.uint8), quality)[1]
    small = cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE).astype(np.float32) - 50
    black = max(np.percentile(small, 99), 1) * rng.uniform(0.6, 1.15)
    white = black * rng.uniform(-0.04, 0.3)
    small = ((small - white) / (black - white)).clip(0, 1) * 255
    larger = cv2.resize(small, ink.shape[::-1], interpolation=cv2.INTER_CUBIC)
    return larger.clip(0, 255).astype(np.uint8)


def _weighted(rng: Generator, ink: Pixels, style: Style) -> Pixels:
    """The line with another pen, more or less ink, and a pressure that changes along it."""
    monoline = {"ruqaa": 0.6, "naskh": 0.3, "nastaliq": 0.2}.get(style.manner, 0)
    if style.by_hand and rng.random() < monoline:
        ink = cv2.dilate(_cores(ink), _nib(rng, rng.uniform(0.6, 2.2), round_too=True))
    elif style.by_pen:
        ink = cv2.dilate(
            ink, _nib(rng, rng.uniform(0.8, 2.4) + (style.manner == "calligraphy"), round_too=False)
        )
    elif rng.random() < (
        0.45 if style.manner in ("calligraphy", "nastaliq") else 0.25 * style.freedom
    ):
        ink = cv2.dilate(ink, _nib(rng, rng.uniform(0.8, 1.7), round_too=rng.random() < 0.35))
    if not style.freedom and rng.random() < 0.45:  # as a screen or a laser printer gives it
        return cv2.convertScaleAbs(cv2.GaussianBlur(ink, (0, 0), 0.9), alpha=1.25, beta=0)
    soft = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.6, 1.5)).astype(np.float32)
    soft *= 1 + rng.uniform(0, 0.2) * clouds(rng, ink, rng.integers(15, 60))
    soft *= 1 + rng.uniform(0, 0.2) * clouds(rng, ink, rng.integers(2, 6))
    level = rng.uniform(0.28, 0.72) * np.percentile(soft[::2, ::2][ink[::2, ::2] > 0], 80)
    return np.clip((soft - level) * rng.uniform(3, 12) + 128, 0, 255).astype(np.uint8) * (soft > 9)


def _cores(ink: Pixels) -> Pixels:
    """The middles of the strokes, for a pen of one width to follow."""
    depth = cv2.distanceTransform(ink, cv2.DIST_L2, 3)
    return 255 * ((depth > 0) & (depth > cv2.dilate(depth, None) - 0.6)).view(np.uint8)


def _bent(rng: Generator, points: Points, style: Style) -> Points:
    """Distort the points by waves, a slant, and taller or shorter teeth, stems and tails."""
    freedom, (x, y) = style.freedom, points.T
    y = y + np.clip(y - 1, 0, 3) * np.clip(rng.normal(-0.1, 0.25) * freedom, -0.5, 0.5)
    x = x + _crowding(rng, x, freedom)
    squat = 0.2 * (style.manner == "calligraphy")
    y = y + np.maximum(y - 4, 0) * np.clip(rng.normal(-squat, 0.05 + 0.2 * freedom), -0.45, 0.45)
    y = y + np.minimum(y + 1, 0) * np.clip(rng.normal(0, 0.05 + 0.18 * freedom), -0.45, 0.45)
    moved = np.c_[x + y * rng.normal(-0.08 * freedom, 0.03 + 0.16 * freedom), y]
    for length, reach in ((60, 0.6), (15, 0.4), (15, 0.35), (6, 0.16), (6, 0.16)):
        waves = rng.normal(0, 2 * np.pi / length, (2, 2))
        moved += (0.1 + freedom) * reach * np.sin(points @ waves + rng.uniform(0, 7, 2))
    return moved


def _crowding(rng: Generator, x: Array, freedom: float) -> Array:
    """A shift for each x, as a hand hurries over some letters and draws out others."""
    stations = np.arange(x.min(), x.max() + 5, 2.5)
    return np.interp(
        x, stations, np.cumsum(2.5 * np.expm1(rng.normal(0, 0.33 * freedom, len(stations))))
    )


def _nib(rng: Generator, half: float, *, round_too: bool) -> Pixels:
    """A dilation kernel in the shape of a slanted reed, or of a steel pen."""
    angle = rng.uniform(0.5, 1.5)
    reach = np.rint(half * np.array([np.cos(angle), -np.sin(angle)])).astype(int)
    nib = cv2.line(np.zeros((9, 9), np.uint8), (4 - reach).tolist(), (4 + reach).tolist(), 1)
    return cv2.dilate(nib, np.ones((int(rng.integers(2, 4)),) * 2, np.uint8)) if round_too else nib
