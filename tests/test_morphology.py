import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from arabprep.morphology import closed, dilated, eroded, opened
from arabprep.raster import box, components

SIDES = st.sampled_from([1, 1, 3, 9, 25, 27, 41, 151])


def blots(seed, count):
    """A mask of some rectangles, which may be thin and may touch its edges."""
    rng, mask = np.random.default_rng(seed), np.zeros((120, 170), np.uint8)
    for x, y, width, height in rng.integers(1, (190, 140, 90, 70), (count, 4)):
        left, top = max(x - 20, 0), max(y - 20, 0)
        mask[
            top : top + height // rng.choice([1, 20]), left : left + width // rng.choice([1, 20])
        ] = 1
    return mask


@given(st.integers(0, 10**6), st.integers(0, 12), SIDES, SIDES)
def test_each_operation_gives_what_opencv_gives(seed, count, width, height):
    mask, kernel = blots(seed, count), box(width, height)
    assert np.array_equal(dilated(mask, kernel), cv2.dilate(mask, kernel))
    assert np.array_equal(eroded(mask, kernel), cv2.erode(mask, kernel))
    assert np.array_equal(eroded(mask, kernel, 0), cv2.erode(mask, kernel, borderValue=0))
    assert np.array_equal(closed(mask, kernel), cv2.morphologyEx(mask, cv2.MORPH_CLOSE, kernel))
    assert np.array_equal(opened(mask, kernel), cv2.morphologyEx(mask, cv2.MORPH_OPEN, kernel))


@given(st.integers(0, 10**6), st.sampled_from([0, 0.1, 0.5, 1]), st.sampled_from([1, 37]))
def test_components_have_the_statistics_that_opencv_gives(seed, share, width):
    mask = (np.random.default_rng(seed).random((23, width)) < share).view(np.uint8)
    labels, stats = components(mask)
    _, theirs, their_stats, _ = cv2.connectedComponentsWithStats(mask)
    assert np.array_equal(labels, theirs)
    assert np.array_equal(stats[1:], their_stats[1:])


@given(st.integers(0, 10**6), st.sampled_from([1201, 1202]))
def test_a_large_mask_with_empty_rows_has_the_same_labels(seed, rows):
    rng, mask = np.random.default_rng(seed), np.zeros((rows, 300), np.uint8)
    for top in [0, rows - 3, *rng.integers(0, rows - 3, 40)]:
        mask[top : top + 3] |= rng.random((3, 300)) < 0.3
    assert np.array_equal(components(mask)[0], cv2.connectedComponents(mask)[1])


def test_more_components_than_16_bits_can_number_stay_apart():
    mask = np.zeros((600, 600), np.uint8)
    mask[::2, ::2] = 1
    labels, stats = components(mask)
    assert labels.max() == len(stats) - 1 == 90_000
