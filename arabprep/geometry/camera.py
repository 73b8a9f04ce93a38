"""A pinhole camera, and the proportions of a plane that it sees (after Zhang and He 2007)."""

from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array, Points, Size

# In diagonals of the image: a phone's main lens (28 mm) in its whole frame, and in a crop of it.
PHONE_FOCAL, CROPPED_FOCAL = 0.65, 0.75
FRAME = 4 / 3
# Deviations: of the focal length's logarithm, and of the optical centre in focal lengths.
UNKNOWN_FOCAL, STATED_FOCAL, OFF_CENTRE = 0.3, 0.03, 0.05
SHEAR = 0.004  # radians: how exactly the page's two axes are measured


@dataclass(frozen=True, eq=False)
class Camera:
    """Its optical `centre` and `focal` length in pixels, and the `doubt` in the latter's log."""

    centre: Points
    focal: float
    doubt: float

    @classmethod
    def of(cls, size: Size, focal: float | None = None) -> "Camera":
        """That of an image of this size, whose `focal` length in diagonals may be known."""
        usual = PHONE_FOCAL if abs(max(size) - FRAME * min(size)) < 2 else CROPPED_FOCAL
        length = float(np.hypot(*size)) * (focal or usual)
        return cls((np.array(size) - 1) / 2, length, STATED_FOCAL if focal else UNKNOWN_FOCAL)

    def corrected(self, correction: Array) -> "Camera":
        """With its centre shifted and its focal length scaled, as in `rays`."""
        centre = self.centre + self.focal * correction[:2]
        return Camera(centre, self.focal * float(np.exp(correction[2])), self.doubt)

    @property
    def deviations(self) -> Array:
        """Of the three values by which `rays` may correct it."""
        return np.array([OFF_CENTRE, OFF_CENTRE, self.doubt])

    def rays(self, correction: Array) -> Array:
        """The matrix that takes homogeneous points of the image to directions in space."""
        x, y = (own := self.corrected(correction)).centre
        return np.array([[1, 0, -x], [0, 1, -y], [0, 0, own.focal]]) / self.focal


def calibrate(camera: Camera, view: Array, doubt: float = 0.0) -> Array:
    """The likeliest correction under which the vanishing points of a view are at right angles.

    Their angle is in some more `doubt`, in radians, if the page is no plane.
    """
    vanishing = np.linalg.inv(view)[:, :2]

    def shear(correction: Array) -> float:
        across, down = (camera.rays(correction) @ vanishing).T
        return float(across @ down / np.linalg.norm(across) / np.linalg.norm(down))

    correction, variances = np.zeros(3), camera.deviations**2
    for _ in range(5):
        slopes = np.array([shear(correction + 1e-4 * each) for each in np.eye(3)])
        slopes = (slopes - (here := shear(correction))) / 1e-4
        gain = variances * slopes / (variances @ slopes**2 + SHEAR**2 + doubt**2)
        correction = gain * (slopes @ correction - here)
    return correction


def in_proportion(view: Array, camera: Camera) -> Array:
    """The view with its axes scaled alike, so that a square on the paper comes out square."""
    axes = camera.rays(calibrate(camera, view)) @ np.linalg.inv(view)[:, :2]
    lengths = np.linalg.norm(axes, axis=0)
    return np.diag([*lengths / np.sqrt(lengths.prod()), 1]) @ view
