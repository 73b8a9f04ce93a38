"""The coarse warp: follow the direction of the lines, without finding any of them."""

from functools import cache

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.geometry.mesh import Mesh
from arabprep.raster import blur, rescale, scale_points, set_pixels

PROBE_PITCH = 5.0  # pixels between lines in the copy that is filtered
PROBE_LENGTH = 1.0  # pitches: the deviation of a filter along its line
TURNS = np.radians(np.arange(-30, 31, 6))  # how far a line may bend from the page's direction
LEVEL = np.radians(2.5)  # the line finder copes with this much on its own


def line_energy(ink: Mask, pitch: float, angles: Array) -> Array:
    """(A, h, w) strength of lines at each of `angles`, on a copy shrunk to `PROBE_PITCH`."""
    small = rescale(ink * 255, PROBE_PITCH / pitch).astype(np.float32) / 255
    responses = (
        cv2.filter2D(small, -1, _line_filter(float(angle)), borderType=cv2.BORDER_CONSTANT)
        for angle in angles
    )
    return np.stack([blur(each * each, 0.9 * PROBE_PITCH) for each in responses])


@cache
def _line_filter(angle: float) -> Array:
    reach = int(2.2 * PROBE_LENGTH * PROBE_PITCH)
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1] / PROBE_PITCH
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    window = np.exp(-0.5 * (along / PROBE_LENGTH) ** 2)
    inner, outer = (window * np.exp(-0.5 * (across / s) ** 2) for s in (0.14, 0.28))
    return (inner / inner.sum() - outer / outer.sum()).astype(np.float32)


def rotation(angle: float) -> Array:
    """`points @ rotation(angle)` turns them clockwise on the screen, from level to `angle`."""
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([[cosine, sine], [-sine, cosine]])


def follow_lines(ink: Mask, pitch: float, angle: float, *, extent: Mask | None = None) -> Mesh:
    """A mesh in which lines that run at about `angle` come out nearly level.

    It covers the ink, or all that is set in `extent`.
    """
    turn, weight = _local_turn(line_energy(ink, pitch, angle + TURNS))
    scale = PROBE_PITCH / pitch
    mean_turn = float((turn * weight).sum() / (weight.sum() + 1e-12))
    turn = _fill_gaps(turn - mean_turn, weight)
    angle += mean_turn
    if abs(angle - (square := round(angle / (np.pi / 2)) * np.pi / 2)) < LEVEL:
        turn, angle = turn + (angle - square), square

    x, y = set_pixels(rescale((ink if extent is None else extent) * 255, scale))
    inked = scale_points(np.stack([x, y], axis=1), 1 / scale) @ rotation(-angle)
    step = int(pitch / 2) | 1
    low, high = np.floor(inked.min(axis=0) - 2 * pitch), inked.max(axis=0) + 2 * pitch
    columns, rows = ((high - low) / step).astype(int) + 2

    def slopes(points: Points) -> Array:
        where = scale_points(points @ rotation(angle), scale).astype(np.float32)[None]
        return np.tan(cv2.remap(turn, where, None, cv2.INTER_LINEAR, borderMode=1)[0])

    # Streams start well above and below the ink, as they drift on their way out from the middle.
    spare = int(0.2 * columns)
    nodes = np.stack(np.meshgrid(np.arange(columns), np.arange(-spare, rows + spare)), -1)
    nodes = nodes * float(step) + low
    for direction, last in ((1, columns - 1), (-1, 0)):
        for column in range(columns // 2, last, direction):
            rise = direction * step * slopes(nodes[:, column] + (direction * step / 2, 0))
            moved = nodes[:, column, 1] + rise
            # Streams that meet would fold the mesh, so they keep a least distance.
            gaps = np.r_[0, np.cumsum(np.clip(np.diff(moved), 0.45 * step, 2.2 * step))]
            nodes[:, column + direction, 1] = gaps + np.mean(moved - gaps)
    crosses_ink = (nodes[..., 1].max(axis=1) > low[1]) & (nodes[..., 1].min(axis=1) < high[1])
    nodes = nodes[crosses_ink]
    return Mesh(nodes @ rotation(angle), step, ((columns - 1) * step, (len(nodes) - 1) * step))


def _local_turn(energy: Array) -> tuple[Array, Array]:
    """The best of `TURNS` at each pixel, between the samples, and how far to trust it."""
    excess = np.maximum(energy - 0.8 * energy.max(axis=0), 0) ** 2
    turn = np.tensordot(TURNS.astype(np.float32), excess, 1) / (excess.sum(axis=0) + 1e-20)
    contrast = energy.max(axis=0) - energy.mean(axis=0)
    typical = np.percentile(contrast[contrast >= 0.05 * contrast.max()], 60) + 1e-12
    inside = np.abs(turn) < TURNS[-1] - 0.02
    return turn, (np.minimum(contrast / typical, 1) ** 3 * inside).astype(np.float32)


def _fill_gaps(turn: Array, weight: Array) -> Array:
    """Smooth the field, and carry it from the writing into the blank parts."""
    near = blur(np.dstack([turn * weight, weight]), 0.5 * PROBE_PITCH, 1.1 * PROBE_PITCH)
    far = cv2.resize(blur(rescale(near, 0.25), PROBE_PITCH), turn.shape[::-1])
    both = near + 0.05 * far
    return both[..., 0] / (both[..., 1] + 1e-5)
