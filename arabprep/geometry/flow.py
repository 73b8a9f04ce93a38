"""The coarse warp, which levels the text lines by following the field of their directions."""

import cv2
import numpy as np

from arabprep.arrays import Array, Points, Size
from arabprep.geometry.mesh import Mesh
from arabprep.raster import blur, rescale, scale_points

PROBE_PITCH = 3.0  # cells of the field of directions, to a pitch
RUN = 3  # points of a baseline over which its slope is taken
STEEPEST = np.radians(35)  # from the page's direction
LEVEL = np.radians(2.5)  # the later steps cope with this much skew


def rotation(angle: float) -> Array:
    """`points @ rotation(angle)` turns them clockwise on the screen, from level to `angle`."""
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([[cosine, sine], [-sine, cosine]])


def follow_lines(
    baselines: list[Points], pitch: float, angle: float, size: Size, extent: Points
) -> Mesh:
    """A mesh that covers `extent`, in which baselines that run at about `angle` are nearly level.

    `size` is that of the image in which the baselines lie.
    """
    scale = PROBE_PITCH / pitch
    turn, weight = _local_turn(baselines, angle, size, scale)
    mean_turn = float((turn * weight).sum() / (weight.sum() + 1e-12))
    turn = _fill_gaps(turn - mean_turn, weight)
    angle += mean_turn
    if abs(angle - (square := round(angle / (np.pi / 2)) * np.pi / 2)) < LEVEL:
        turn, angle = turn + (angle - square), square

    inked = np.vstack([extent, *baselines]) @ rotation(-angle)
    step = int(pitch / 2) | 1
    low, high = np.floor(inked.min(axis=0) - 2 * pitch), inked.max(axis=0) + 2 * pitch
    columns, rows = ((high - low) / step).astype(int) + 2

    back = rotation(angle)

    def slopes(points: Points) -> Array:
        where = scale_points(points @ back, scale).astype(np.float32)[None]
        return np.tan(cv2.remap(turn, where, None, cv2.INTER_LINEAR, borderMode=1)[0])

    # Streams start well above and below the ink, as they drift on their way out from the middle.
    spare = int(0.2 * columns)
    nodes = np.stack(np.meshgrid(np.arange(columns), np.arange(-spare, rows + spare)), -1)
    nodes, levels = nodes * float(step) + low, np.zeros(len(nodes))
    for direction, last in ((1, columns - 1), (-1, 0)):
        for column in range(columns // 2, last, direction):
            rise = direction * step * slopes(nodes[:, column] + (direction * step / 2, 0))
            moved = nodes[:, column, 1] + rise
            # Streams that meet would fold the mesh, so they keep a least distance.
            gaps = np.minimum(np.maximum(moved[1:] - moved[:-1], 0.45 * step), 2.2 * step)
            gaps.cumsum(out=levels[1:])
            nodes[:, column + direction, 1] = levels + (moved - levels).sum() / len(levels)
    crosses_ink = (nodes[..., 1].max(axis=1) > low[1]) & (nodes[..., 1].min(axis=1) < high[1])
    nodes = nodes[crosses_ink]
    return Mesh(nodes @ back, step, ((columns - 1) * step, (len(nodes) - 1) * step))


def _local_turn(
    baselines: list[Points], angle: float, size: Size, scale: float
) -> tuple[Array, Array]:
    """In each cell, how far the baselines turn from `angle`, and how far to trust that."""
    turn, weight = np.zeros((2, int(size[1] * scale) + 4, int(size[0] * scale) + 4), np.float32)
    for line in baselines:
        starts, stops = line[: -(run := min(RUN, len(line) - 1))], line[run:]
        x, y = np.rint(scale_points((starts + stops) / 2, scale)).astype(int).T
        cells = y.clip(0, len(turn) - 1), x.clip(0, turn.shape[1] - 1)
        turn[cells] = np.angle((stops - starts) @ (1, 1j) / np.exp(1j * angle))
        weight[cells] = min(len(line) / (4 * RUN), 1) ** 2  # a word's slope is its letters'
    return turn, weight * (np.abs(turn) < STEEPEST)


def _fill_gaps(turn: Array, weight: Array) -> Array:
    """Smooth the field, and carry it from the writing into the blank parts."""
    near = blur(np.dstack([turn * weight, weight]), 0.8 * PROBE_PITCH, 1.1 * PROBE_PITCH)
    far = cv2.resize(blur(rescale(near, 0.25), PROBE_PITCH), turn.shape[::-1])
    both = near + 0.05 * far
    return both[..., 0] / (both[..., 1] + 1e-6)
