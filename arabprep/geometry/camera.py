"""A pinhole camera, and the proportions of a plane that it sees (after Zhang and He 2007)."""

from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array, Points, Size

# In diagonals of the image: a phone's main lens (28 mm) in its whole frame, and in a crop of it.
PHONE_FOCAL, CROPPED_FOCAL = 0.65, 0.75
FRAME = 4 / 3  # the aspect ratio of a phone's whole frame
# Deviations: of the focal length's logarithm, and of the optical centre in focal lengths.
UNKNOWN_FOCAL, STATED_FOCAL, OFF_CENTRE = 0.3, 0.03, 0.05
SHEAR = 0.004  # radians: how exactly the page's two axes are measured


@dataclass(frozen=True, eq=False)
class Camera:
    """An optical `centre` and `focal` length in pixels; `doubt` is the deviation of its log."""

    centre: Points
    focal: float
    doubt: float

    @classmethod
    def of(cls, size: Size, focal: float | None = None) -> "Camera":
        """The camera of an image of this size, whose `focal` length in diagonals may be known."""
        usual = PHONE_FOCAL if abs(max(size) - FRAME * min(size)) < 2 else CROPPED_FOCAL
        length = float(np.hypot(*size)) * (focal or usual)
        return cls((np.array(size) - 1) / 2, length, STATED_FOCAL if focal else UNKNOWN_FOCAL)

    def corrected(self, correction: Array) -> "Camera":
        """The camera with its centre shifted and its focal length scaled by the `correction`."""
        centre = self.centre + self.focal * correction[:2]
        return Camera(centre, self.focal * float(np.exp(correction[2])), self.doubt)

    @property
    def deviations(self) -> Array:
        """The standard deviations of the three values of a correction: x, y and log focal."""
        return np.array([OFF_CENTRE, OFF_CENTRE, self.doubt])

    def rays(self, correction: Array) -> Array:
        """The matrix that takes homogeneous points of the image to directions in space."""
        x, y = (own := self.corrected(correction)).centre
        return np.array([[1, 0, -x], [0, 1, -y], [0, 0, own.focal]]) / self.focal


def calibrate(camera: Camera, view: Array, doubt: float = 0.0) -> Array:
    """The likeliest correction under which the vanishing points of a view are at right angles.

    `doubt` is the added uncertainty of that angle, in radians, on a page that is not plane.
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
