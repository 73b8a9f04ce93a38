"""Small raster helpers that several steps share."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points, Size

ENOUGH_PIXELS, FEWEST_ROWS = 10_000, 16  # for a histogram
LARGE_MASK = 300_000  # pixels, from which it pays to skip empty rows
SMOOTHING = 0.4  # pixels of blur in an image that has been shrunk


def size_of(image: Array) -> Size:
    """Width and height."""
    return image.shape[1], image.shape[0]


def to_grey(image: Pixels) -> Pixels:
    """Luminance of an RGB image; a grey one is returned as it is."""
    return image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)


def rescale(image: Array, factor: float, factor_y: float | None = None) -> Array:
    """Resize without aliasing, so that the point p moves to `scale_points(p, factor)`."""
    fx, fy = factor, factor_y or factor
    # Halving is far faster than a general area filter, and leaves little to alias.
    while min(fx, fy) < 0.62 and min(image.shape[:2]) > 2:
        hx, hy = (0.5 if f < 0.62 else 1.0 for f in (fx, fy))
        image = cv2.resize(image, None, fx=hx, fy=hy)  # at a half, the mean of each pair
        fx, fy = fx / hx, fy / hy
    if fx == fy == 1:
        return image
    return cv2.resize(image, None, fx=max(fx, 1 / image.shape[1]), fy=max(fy, 1 / image.shape[0]))


def scale_points(points: Points, factor: float) -> Points:
    """Move points as `rescale` does: about the corner of the first pixel, not its centre."""
    return (points + 0.5) * factor - 0.5


def nearest_points(points: Points, among: Points) -> Array:
    """For each of the (..., 2) points, the index of the nearest of the (N, 2) points `among`."""
    distances = points @ (-2 * among.T)
    distances += (among * among).sum(axis=1)
    return distances.argmin(axis=-1)


def box(width: float, height: float | None = None) -> Mask:
    """A rectangular structuring element with odd sides, so that it has a centre."""
    return np.ones((int(width if height is None else height) | 1, int(width) | 1), np.uint8)


def gaussian(sigma: float) -> Array:
    """The weights with which `blur` works along one axis."""
    return cv2.getGaussianKernel(int(5 * sigma + 1) | 1, sigma).ravel()


def blur(image: Array, sigma: float, sigma_y: float | None = None) -> Array:
    """Gaussian blur that takes the outside to be zero."""
    sigmas = (sigma, sigma if sigma_y is None else sigma_y)
    sides = tuple(int(5 * s + 1) | 1 for s in sigmas)
    return cv2.GaussianBlur(
        image, sides, sigmaX=sigmas[0], sigmaY=sigmas[1], borderType=cv2.BORDER_CONSTANT
    )


def antialiased(image: Pixels, shrinking: float) -> Pixels:
    """The image, blurred so that thin strokes stay whole when it is drawn so many times smaller."""
    return cv2.GaussianBlur(image, (0, 0), SMOOTHING * np.sqrt(shrinking**2 - 1))


def look_up(image: Array, points: Points) -> Array:
    """The pixel nearest to each of the (..., 2) points."""
    return look_up_xy(image, points[..., 0], points[..., 1])


def look_up_xy(image: Array, x: Array, y: Array) -> Array:
    """The pixels of a one-channel image nearest to `x` and `y`, which are broadcast together."""
    height, width = image.shape
    column = np.minimum(np.maximum((x + 0.5).astype(np.intp), 0), width - 1)
    row = np.minimum(np.maximum((y + 0.5).astype(np.intp), 0), height - 1)
    return image.take(row * width + column) if image.flags.c_contiguous else image[row, column]


def set_pixels(mask: Mask) -> tuple[Array, Array]:
    """The x and the y of every set pixel."""
    found = cv2.findNonZero(mask)
    x, y = (np.empty((0, 2), np.int32) if found is None else found.reshape(-1, 2)).T
    return x, y


def label_type(count: int) -> type[np.integer]:
    """The narrowest integer type that holds `count` labels and that OpenCV can draw with."""
    return np.uint16 if count < 2**16 else np.int32


def set_places(mask: Mask) -> Array:
    """The index of every set pixel in the flattened mask, which `take` reads far sooner."""
    return np.flatnonzero(mask.view(bool))


def set_runs(flags: Array) -> Array:
    """The (N, 2) start and stop of each run of set flags."""
    padded = np.concatenate([[False], flags, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def labelled(mask: Mask) -> Array:
    """The (H, W) labels of the mask's 8-connected parts, in 16 bits if these are sure to do."""
    if mask.size > LARGE_MASK:
        # OpenCV takes the rows in pairs. Of a run of empty pairs, one is enough to part the ink.
        used = np.maximum.reduceat(mask.max(axis=1), np.arange(0, len(mask), 2))
        rows = np.flatnonzero(np.repeat(used | np.roll(used, 1), 2)[: len(mask)])
        if 0 < len(rows) < 0.7 * len(mask):
            labels = np.zeros(mask.shape, (own := _labelled(mask[rows])).dtype)
            labels[rows] = own
            return labels
    return _labelled(mask)


def _labelled(mask: Mask) -> Array:
    starts = np.count_nonzero(mask[:, 1:] > mask[:, :-1]) + len(mask)  # no more labels are tried
    return cv2.connectedComponents(mask, ltype=cv2.CV_16U if starts < 2**16 - 1 else cv2.CV_32S)[1]


def components(mask: Mask) -> tuple[Array, Array]:
    """The (H, W) labels of a sparse mask's 8-connected parts, and their `component_stats`."""
    labels, places = labelled(mask), set_places(mask)
    return labels, component_stats(places, labels.take(places), mask.shape)


def component_stats(places: Array, labels: Array, shape: tuple[int, ...]) -> Array:
    """(N, 5) left, top, width, height and area, from `set_places` and their labels.

    Row 0 is the paper. OpenCV's own visits the paper too, which takes twice as long.
    """
    y = places // shape[1]
    parted = np.ones(len(places) + 1, bool)  # a pixel of paper, or the row's end, follows a run
    parted[1:-1] = (spaced := places + y)[1:] != spaced[:-1] + 1
    starts, lengths = (ends := np.flatnonzero(parted))[:-1], ends[1:] - ends[:-1]
    y, own = y.take(starts), labels.take(starts).astype(np.intp)
    x = places.take(starts) - y * shape[1]
    areas = np.bincount(own, lengths, 1).astype(int)
    low, high = np.full((2, len(areas)), max(shape)), np.zeros((2, len(areas)), int)
    for axis, (first, stop) in enumerate(((x, x + lengths), (y, y + 1))):
        np.minimum.at(low[axis], own, first)
        np.maximum.at(high[axis], own, stop)
    stats = np.vstack([low, high - low, areas]).T
    stats[0] = 0, 0, shape[1], shape[0], shape[0] * shape[1] - len(places)
    return stats


def blob_boxes(mask: Mask) -> Array:
    """(N, 4) left, top, width and height of the outermost parts of a mask of few, plain shapes."""
    outlines, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return np.array([cv2.boundingRect(each) for each in outlines[::-1]], int).reshape(-1, 4)


def grey_percentiles(image: Pixels, shares: list[float], mask: Mask | None = None) -> Array:
    """The grey levels below which these shares (0 to 1) of the pixels lie."""
    pixels = image.size if mask is None else cv2.countNonZero(mask)
    if (step := min(pixels // ENOUGH_PIXELS, len(image) // FEWEST_ROWS)) > 1:
        image, mask = image[::step], None if mask is None else mask[::step]
    counts = cv2.calcHist([image], [0], mask, [256], [0, 256]).cumsum()
    return np.minimum(counts.searchsorted(np.array(shares) * counts[-1]), 255.0)


def weighted_quantile(values: Array, weights: Array, share: float) -> float:
    """The value below which `share` of the weight lies."""
    order = np.argsort(values)
    running = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(running, share * running[-1])]])
