"""Deskewing and perspective correction, from vanishing points (after Farokhi and Dehghan 2015).

A view is a 3 x 3 homography from the image to the frame in which the page faces the camera.
"""

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.flow import rotation
from arabprep.geometry.spline import fit_linear
from arabprep.raster import weighted_quantile

LONG_LINE = 0.6  # share of the longest lines' length; shorter lines do not vote
LEAST_VOTE = 16.0  # pitches between the lines of all pairs together
STRONGEST = 0.45  # the most that the scale may change from the middle of the text to its edge


def project(view: Array, points: Points, limit: float = 0.2) -> Points:
    """Send (..., 2) points through a homography, stopping short of its horizon."""
    mapped = points @ view[:, :2].T + view[:, 2]
    return mapped[..., :2] / np.maximum(mapped[..., 2:], limit + 1e-3)


def skew_view(baselines: list[Points]) -> Array:
    """Deskew: the rotation about the middle of the text that levels the baselines on average."""
    chords = np.array([line[-1] - line[0] for line in baselines])
    lengths = np.hypot(*chords.T)
    mean = np.arctan2(*(lengths @ chords)[::-1])
    turned = chords @ rotation(-mean)
    angles = np.arctan2(turned[:, 1], turned[:, 0])
    view = np.eye(3)
    view[:2, :2] = rotation(mean + weighted_quantile(angles, lengths**2, 0.5))
    view[:2, 2] = -view[:2, :2] @ np.vstack(baselines).mean(axis=0)
    return view


def perspective_view(baselines: list[Points], uprights: Array, pitch: float) -> Array:
    """The view that sends the vanishing points of lines and of uprights to infinity."""
    skew = skew_view(baselines)
    lines = [project(skew, line) for line in baselines]
    half_width, half_height = np.abs(np.vstack(lines)).max(axis=0) + pitch
    fan, tilt = _line_fan(lines, pitch)
    fan = np.clip(fan, -STRONGEST / half_width, STRONGEST / half_width)
    skew[:2] = rotation(np.arctan(tilt)) @ skew[:2]
    shear, taper = _upright_fan(project(skew, uprights), pitch)
    taper = np.clip(taper, -STRONGEST / half_height, STRONGEST / half_height)
    horizon = np.cross([1, 0, -fan], [shear, 1, -taper])
    return np.array([[1, -shear, 0], [0, 1, 0], horizon / horizon[2]]) @ skew


def _line_fan(lines: list[Points], pitch: float) -> tuple[float, float]:
    """How the lines' slope grows with y, by a vote of pairs of lines; and the slope at y = 0."""
    spans = np.array([line[[0, -1], 0] for line in lines])
    lengths = spans[:, 1] - spans[:, 0]
    long = np.flatnonzero(lengths > max(LONG_LINE * np.percentile(lengths, 90), 4 * pitch))
    if len(long) < 2:
        return 0.0, 0.0
    slope, height = np.array([np.polyfit(lines[n][:, 0], lines[n][:, 1], 1) for n in long]).T
    # On a curled page only lines over the same stretch have comparable slopes.
    alike = np.abs(spans[long, None] - spans[long]).max(axis=2) < 0.25 * lengths[long]
    first, second = np.nonzero(alike & (height[:, None] - height > 3 * pitch))
    apart = height[first] - height[second]
    if apart.sum() < LEAST_VOTE * pitch:
        return 0.0, 0.0
    fan = weighted_quantile((slope[first] - slope[second]) / apart, apart, 0.5)
    return fan, float(np.median(slope - fan * height))


def _upright_fan(uprights: Array, pitch: float) -> tuple[float, float]:
    """The run over rise of the uprights at x = 0, and how it grows with x."""
    if not len(uprights):
        return 0.0, 0.0
    (run, rise), (x, y) = (uprights[:, 1] - uprights[:, 0]).T, uprights.mean(axis=1).T
    foot = (x - y * np.median(run / rise)) / (10 * pitch)
    scale = np.sqrt(np.abs(rise) / pitch) / rise
    design = np.stack([rise, rise * foot], axis=1) * scale[:, None]
    (shear, taper), _ = fit_linear(design, run * scale, 0.5, floor=0.02)
    return float(shear), float(taper) / (10 * pitch)
