"""A bent page as a camera or a scanner sees it."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels, Points
from arabprep.reader.train.augmentation import clouds

SIDE, CELL = 256, 8  # pixels


@dataclass(frozen=True, eq=False)
class Camera:
    """A view that is `SIDE` pixels square: `waves` bend it, and `matrix` takes it to the page.

    Each of the (N, 6) waves has two frequencies, a phase, a sharpness, and its reach in x and y.
    """

    matrix: Array
    waves: Array

    def _bend(self, points: Points) -> Points:
        swing = np.sin(points @ self.waves[:, :2].T + self.waves[:, 2])
        creased = np.arcsin(swing * self.waves[:, 3]) / np.arcsin(self.waves[:, 3])
        return creased @ self.waves[:, 4:]

    def to_page(self, points: Points) -> Points:
        return cv2.perspectiveTransform((points + self._bend(points))[None], self.matrix)[0]

    def to_view(self, points: Points) -> Points:
        if not len(points):
            return points
        points = unbent = cv2.perspectiveTransform(points[None], np.linalg.inv(self.matrix))[0]
        for _ in range(5 if len(self.waves) else 0):
            points = unbent - self._bend(points)
        return points

    def lookup(self) -> Array:
        """The (SIDE, SIDE, 2) place on the page of each pixel."""
        places = (np.arange(-1, SIDE // CELL + 1) + 0.5) * CELL - 0.5
        lattice = np.dstack(np.meshgrid(places, places))
        coarse = self.to_page(lattice.reshape(-1, 2)).reshape(lattice.shape).astype(np.float32)
        return cv2.resize(coarse, None, fx=CELL, fy=CELL)[CELL:-CELL, CELL:-CELL].copy()


def aim(
    rng: Generator, centre: Points, scales: Array, angle: float, *, bent: bool = True
) -> Camera:
    """A camera aimed at this `centre` of a page, with these `scales` across and down."""
    cosine, sine = np.cos(angle), np.sin(angle)
    turn = np.array([[cosine, sine], [-sine, cosine]])
    matrix = np.eye(3)
    matrix[:2, :2] = np.diag(1 / scales) @ (np.eye(2) + bent * rng.normal(0, 0.03, (2, 2))) @ turn
    matrix[2, :2] = bent * rng.normal(0, 0.1 / SIDE, 2)
    there, middle = np.eye(3), np.eye(3)
    there[:2, 2], middle[:2, 2] = centre, -SIDE / 2
    waves = []
    for _ in range(rng.integers(3) * bent):
        frequency = 2 * np.pi / SIDE / np.exp(rng.uniform(-0.8, 1.5))
        reach = min(0.22 * rng.random() ** 2 / frequency, 16) * np.array([rng.normal(0, 0.4), 1])
        wave_vector = frequency * np.array([1, rng.normal(0, 0.3)])
        waves.append(
            [*wave_vector @ turn, rng.uniform(0, 7), rng.choice((0.1, 0.99)), *reach @ turn]
        )
    return Camera(there @ matrix @ middle, np.array(waves).reshape(-1, 6))


def lit(rng: Generator, image: Pixels) -> Pixels:
    """The image under uneven light, perhaps with the sharp shadow of a hand or a phone."""
    like = np.empty((SIDE // 4, SIDE // 4))
    light = 1 + rng.uniform(0, 0.15) * clouds(rng, like, rng.integers(25, 70))
    light *= np.rot90(
        np.linspace(1 - 0.5 * rng.random() ** 2, 1, len(like))[None], int(rng.integers(4))
    )
    if rng.random() < 0.45:
        edge = (clouds(rng, like, 45) - rng.uniform(0, 0.8)) * np.exp(rng.uniform(-0.3, 3))
        light *= 1 - rng.uniform(0.15, 0.6) * edge.clip(0, 1)
    light = cv2.resize(cv2.convertScaleAbs(light.clip(0.15), alpha=128), (SIDE, SIDE))
    return cv2.multiply(image, light if image.ndim == 2 else cv2.merge([light] * 3), scale=1 / 128)


def recorded(rng: Generator, image: Pixels, height: float) -> Pixels:
    """The image with blur, noise and JPEG loss, which leave writing of this `height` visible."""
    if height > 7 and rng.random() < 0.25:  # it had few pixels, and was enlarged
        scale = rng.uniform(max(5.5 / height, 0.3), 1)
        small = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        return cv2.resize(recorded(rng, small, 0), image.shape[1::-1])
    if rng.random() < 0.35:
        image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.3, 0.5 + min(0.045 * height, 0.8)))
    elif rng.random() < 0.3:
        gain = rng.uniform(0.2, 1.2)
        image = cv2.addWeighted(image, 1 + gain, cv2.blur(image, (3, 3)), -gain, 0)
    if rng.random() < 0.5:
        grain = rng.integers(0, 256, image.shape, np.uint8)
        strength = rng.uniform(0, 0.3) ** 2 * (0.3 + image.mean() / 255)
        image = cv2.addWeighted(image, 1, grain, strength, -128 * strength)
    if rng.random() < 0.35:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(35, 95))]
        image = cv2.imdecode(cv2.imencode(".jpg", image, quality)[1], cv2.IMREAD_UNCHANGED)
    return image
