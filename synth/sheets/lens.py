"""A pinhole camera that looks at bent paper, and the place on the paper of each of its pixels."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Points
from synth.sheets.paper import NODES, Paper

COARSE = 96  # pixels along the side of the image on which the view is inverted
NEWTON_ROUNDS = 3
GRAZING = 0.22  # of the usual area: a part that is seen smaller is about to hide another


@dataclass(frozen=True, eq=False)
class Projection:
    """For each node of a `Paper`: its place in a square image from 0 to 1, and its depth."""

    places: Array
    depths: Array

    def shows_all(self) -> bool:
        """Whether no part of the paper hides another."""
        down, across = np.gradient(self.places, axis=(0, 1))
        areas = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]
        return bool(np.percentile(areas, 0.5) > GRAZING * np.median(areas))

    def framed(self, low: Points, high: Points) -> "Projection":
        """The projection, cropped to the image between these corners."""
        return Projection(((self.places - low) / (high - low)).astype(np.float32), self.depths)

    def outline(self, columns: slice = np.s_[:]) -> Points:
        """The outline around these columns of nodes, clockwise."""
        nodes = self.places[:, columns]
        return np.vstack([nodes[0], nodes[:, -1], nodes[-1, ::-1], nodes[::-1, 0]])

    def lookup(self, side: int) -> Array:
        """The (side, side, 2) place on the paper of each pixel, from 0 to 1."""
        pixels = (np.dstack(np.meshgrid(*[np.arange(COARSE, dtype=np.float32)] * 2)) + 0.5) / COARSE
        down, across = np.gradient(self.places, axis=(0, 1))
        nodes = self._nearest_nodes()
        for _ in range(NEWTON_ROUNDS):
            inside = nodes.clip(0, NODES - 1)
            here, a, b = (cv2.remap(each, inside, None, 1) for each in (self.places, across, down))
            miss = pixels - here
            area = np.maximum(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0], 1e-7)
            x = (miss[..., 0] * b[..., 1] - miss[..., 1] * b[..., 0]) / area
            y = (a[..., 0] * miss[..., 1] - a[..., 1] * miss[..., 0]) / area
            nodes = inside + np.dstack([x, y]).clip(-4, 4)
        return cv2.resize(nodes / (NODES - 1), (side, side))

    def _nearest_nodes(self) -> Array:
        x, y = (self.places * COARSE).astype(int).reshape(-1, 2).T
        seen = np.flatnonzero((np.minimum(x, y) >= 0) & (np.maximum(x, y) < COARSE))
        owners = np.full((COARSE, COARSE), -1)
        owners[y[seen], x[seen]] = seen
        _, nearest = cv2.distanceTransformWithLabels(
            (owners < 0).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
        )
        rows, columns = np.divmod(owners[owners >= 0][nearest - 1], NODES)
        return np.dstack([columns, rows]).astype(np.float32)


def project(rng: Generator, paper: Paper, tilt: float) -> Projection:
    """The paper as a camera sees it that is tilted by about `tilt` radians."""
    pitch, yaw = rng.normal(0, (tilt, 0.6 * tilt)).clip(-0.95, 0.95)
    roll = np.clip(rng.normal(0, tilt * rng.choice((0.15, 0.5, 1.2))), -0.6, 0.6)
    distance = rng.uniform(0.75, 1.8) if tilt > 0.03 else rng.uniform(2, 6)
    return seen_from(paper, (pitch, yaw, roll), np.array([*rng.normal(0, 0.06, 2), distance]))


def seen_from(paper: Paper, angles: tuple[float, float, float], middle: Array) -> Projection:
    """The paper turned by a pitch, a yaw and a roll in radians, with its `middle` at that point."""
    pitch, yaw, roll = angles
    turn = (
        cv2.Rodrigues(np.array([0.0, 0, roll]))[0] @ cv2.Rodrigues(np.array([pitch, yaw, 0.0]))[0]
    )
    points = paper.points @ turn.T.astype(np.float32) + middle.astype(np.float32)
    return Projection(points[..., :2] / points[..., 2:], points[..., 2] - float(middle[2]))
