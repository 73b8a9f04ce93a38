"""Text as a striped texture: a quick test for writing that runs at an angle."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.raster import blur, rescale

PROBE_PITCH = 4.9  # the stripe spacing, in pixels, to which `_stripe_tensor` responds most
WINDOW = 13  # pixels


def share_off_course(ink: Mask, pitch: float, angle: float) -> float:
    """The area, in square pitches, that is clearly striped at 25 degrees or more from `angle`."""
    cosine, sine, energy = _stripe_tensor(rescale(ink * 255, PROBE_PITCH / pitch))
    strength = cv2.magnitude(cosine, sine)
    along = cosine * np.cos(2 * angle) + sine * np.sin(2 * angle)
    clear = (strength > 0.5 * energy) & (strength > 0.08 * np.percentile(strength[::3, ::3], 97))
    return np.count_nonzero(clear & (along < 0.64 * strength)) / PROBE_PITCH**2


def _stripe_tensor(small: Array) -> tuple[Array, Array, Array]:
    """The structure tensor, as cosine and sine of twice the edge direction, and total energy."""
    stripes = blur(density := small.astype(np.float32), 0.9) - blur(density, 1.5)
    gx, gy = cv2.Scharr(stripes, -1, 1, 0), cv2.Scharr(stripes, -1, 0, 1)
    planes = gx * gx, gy * gy, gx * gy
    for _ in range(2):
        planes = tuple(cv2.blur(p, (WINDOW,) * 2, borderType=cv2.BORDER_CONSTANT) for p in planes)
    xx, yy, xy = planes
    return yy - xx, -2 * xy, np.maximum(xx + yy, 0)
