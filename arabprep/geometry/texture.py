"""Text as a striped texture: how far apart its lines are, and whether they lie or stand."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.raster import blur, box, grey_percentiles, rescale, weighted_quantile

THUMBNAIL_PIXELS = 330_000
SMALLEST_SIDE = 360
PROBE_PITCH = 4.9  # the stripe spacing, in pixels, to which `_stripe_tensor` responds most
PROBE_RATIO = 2 ** (1 / 3)
FINEST_PITCH = 7.5  # in thumbnail pixels; finer text is measured again on a larger thumbnail
MIN_CONTRAST = 20  # grey levels between ink and paper
NOISE, SCATTERED, CLEAR = 0.19, 0.36, 0.45  # of `Texture.clarity`; a page of text has about 0.6
FEW_MARKS = 100  # a lone word or number is not striped either
LOOSE, CLOSE = 2.8, 2.2  # letter heights: a pitch above the first is taken down to the second
WIDEST = 4.5  # letter sizes
LONE_LINE = 3.5  # letter heights
RULE_COHERENCE = 0.75  # around a rule all edges run one way; around a letter they do not


@dataclass(frozen=True)
class Texture:
    """The pitch of the lines in pixels, and their rough direction in radians, clockwise.

    For loosely set text the pitch is less than the true spacing, and follows the letter size.
    `agreement` falls from 1 to 0 as the lines run in more and more directions, and
    `clarity` as the stripes get lost in ink that has no direction.
    """

    pitch: float
    angle: float
    agreement: float
    clarity: float


def measure_texture(grey: Pixels) -> Texture | None:
    """The spacing and direction in which the ink is most clearly striped; None if it is not."""
    usual = min(1.0, float(np.sqrt(THUMBNAIL_PIXELS / grey.size)))
    best, ink = _texture_at(grey, usual)
    if best is None:
        return None
    finest = best.pitch * usual < 1.3 * FINEST_PITCH
    if finest and usual < 0.75:  # fine print needs a larger thumbnail
        best, ink = _texture_at(grey, min(1.0, 2.5 * usual))
    short, long = sorted(cv2.boundingRect(ink)[2:])
    for scale in (0.4 * usual, 0.2 * usual):
        # The strokes of a large line or word pass for rules, until the thumbnail is smaller.
        enough = 1.3 * CLEAR if short < 0.08 * long else CLEAR
        if best and best.clarity < enough and (finest or short < 0.3 * long):
            found, marks = _texture_at(grey, scale)
            if found and found.clarity > best.clarity:
                best, ink = found, marks
    if best and best.clarity < NOISE and best.pitch * usual < 2 * FINEST_PITCH:
        return best if cv2.connectedComponents(ink)[0] < FEW_MARKS else None
    return best


def _texture_at(grey: Pixels, scale: float) -> tuple[Texture | None, Mask]:
    found = _strongest_stripes(ink := _rough_ink(rescale(grey, scale)))
    return found and replace(found, pitch=found.pitch / scale), ink


def share_off_course(ink: Mask, pitch: float, angle: float) -> float:
    """The area, in square pitches, that is clearly striped at 25 degrees or more from `angle`."""
    cosine, sine, energy = _stripe_tensor(rescale(ink * 255, PROBE_PITCH / pitch), side=13)
    strength = cv2.magnitude(cosine, sine)
    along = cosine * np.cos(2 * angle) + sine * np.sin(2 * angle)
    clear = (strength > 0.5 * energy) & (strength > 0.08 * np.percentile(strength[::3, ::3], 97))
    return np.count_nonzero(clear & (along < 0.64 * strength)) / PROBE_PITCH**2


def _rough_ink(grey: Pixels) -> Mask:
    """Thin dark marks, without the frames and page edges that would pass for stripes."""
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, box(np.clip(max(grey.shape) / 60, 11, 31)))
    depth = cv2.subtract(paper, grey)
    relative = cv2.divide(depth, np.maximum(paper, 80), scale=255)
    level, _ = cv2.threshold(relative, 0, 1, cv2.THRESH_OTSU)
    floor = 2.5 * grey_percentiles(relative, [0.5])[0]
    ink = (relative > max(level, min(floor, 1.5 * level))) & (depth >= MIN_CONTRAST)
    cosine, sine, energy = _tensor(depth.astype(np.float32), side=13, passes=1)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    _, _, width, height, area = stats.T
    grids = (np.minimum(width, height) > max(grey.shape) / 7) & (area < 0.1 * width * height)
    if grids[1:].any():  # the coherence test leaves their corners and crossings
        ink &= ~grids.take(labels)
    return (ink & (cv2.magnitude(cosine, sine) < RULE_COHERENCE * energy)).view(np.uint8)


def _strongest_stripes(ink: Mask) -> Texture | None:
    if cv2.countNonZero(ink) < 12 or min(ink.shape) < FINEST_PITCH:
        return None
    # A line or a word that fills its image needs paper around it to show as a stripe.
    ink = np.pad(ink, [(max(0, SMALLEST_SIDE - side) // 2,) * 2 for side in ink.shape])
    pitches = FINEST_PITCH * PROBE_RATIO ** np.arange(15)
    stats = cv2.connectedComponentsWithStats(ink)[2][1:]
    # The columns of a table are stripes too, but far wider than the letters.
    letter = weighted_quantile(np.sqrt(stats[:, 2] * stats[:, 3]), stats[:, 4], 0.75)
    pitches = pitches[: max(3, int((pitches < min(max(ink.shape) / 5, WIDEST * letter)).sum()))]
    octave, factor, strengths, courses, clarities = ink * 255, 1.0, [], [], []
    for pitch in pitches:
        if PROBE_PITCH / pitch < factor / 2:
            octave, factor = rescale(octave, 0.5), factor / 2
        cosine, sine, energy = _stripe_tensor(rescale(octave, PROBE_PITCH / pitch / factor))
        strength = cv2.magnitude(cosine, sine)
        clarity = (strength / (energy + 1)) ** 2
        strengths.append(float((strength * clarity).mean()))
        clarities.append(float(strength.sum() / (energy.sum() + 1)))
        resultant = complex((cosine * clarity).sum(), (sine * clarity).sum())
        courses.append(resultant / (strengths[-1] * strength.size + 1e-9))
    best, shift = int(np.argmax(strengths)), 0.0
    if 0 < best < len(pitches) - 1:
        before, peak, after = np.log(np.array(strengths[best - 1 : best + 2]) + 1e-12)
        shift = (before - after) / (2 * (before - 2 * peak + after) - 1e-12)
    pitch, angle = float(pitches[best] * PROBE_RATIO**shift), float(np.angle(courses[best]) / 2)
    scattered = clarities[best] < SCATTERED
    pitch = _fitting_letters(
        pitch, ink, stats, sideways=abs(angle) > np.pi / 4, scattered=scattered
    )
    return Texture(pitch, angle, abs(courses[best]), clarities[best])


def _fitting_letters(
    pitch: float, ink: Mask, stats: Array, *, sideways: bool, scattered: bool
) -> float:
    """The pitch, kept in proportion to the components that hold the tallest quarter of the ink."""
    letter = weighted_quantile(stats[:, 2 if sideways else 3], stats[:, 4], 0.75)
    if pitch > LOOSE * letter:
        return max(CLOSE * letter, pitch / 2)
    # A lone line is no wider a stripe than its small letters.
    depth = cv2.boundingRect(ink)[2 if sideways else 3]
    # Nor do scattered words and figures make a stripe, and then only their size tells.
    return max(pitch, 1.8 * letter) if depth < LONE_LINE * letter or scattered else pitch


def _stripe_tensor(small: Pixels, side: int = 21) -> tuple[Array, Array, Array]:
    density = small.astype(np.float32)
    return _tensor(blur(density, 0.9) - blur(density, 1.5), side=side, passes=2)


def _tensor(image: Array, *, side: int, passes: int) -> tuple[Array, Array, Array]:
    """The structure tensor, as cosine and sine of twice the edge direction, and total energy."""
    gx, gy = cv2.Scharr(image, -1, 1, 0), cv2.Scharr(image, -1, 0, 1)
    planes = gx * gx, gy * gy, gx * gy
    for _ in range(passes):
        planes = tuple(cv2.blur(p, (side, side), borderType=cv2.BORDER_CONSTANT) for p in planes)
    xx, yy, xy = planes
    return yy - xx, -2 * xy, np.maximum(xx + yy, 0)
