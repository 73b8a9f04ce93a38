"""The quick stand-ins for OpenCV's statistics agree with them."""

import cv2
import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from arabprep.raster import blob_boxes, components, nearest_points

masks = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=20)).map(np.uint8)


@given(masks)
def test_components_are_opencvs(mask):
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    own_labels, own_stats = components(mask)
    assert np.array_equal(own_labels, labels)
    assert np.array_equal(own_stats[1:], stats[1:])


def test_blob_boxes_are_left_top_width_and_height():
    mask = np.zeros((20, 30), np.uint8)
    assert blob_boxes(mask).shape == (0, 4)
    mask[2:5, 3:10] = mask[12:20, 20:30] = 1
    assert blob_boxes(mask).tolist() == [[3, 2, 7, 3], [20, 12, 10, 8]]


def test_nearest_points_are_those_at_the_least_distance():
    points, among = np.random.default_rng(0).uniform(0, 4000, (2, 50, 2))
    nearest = np.linalg.norm(points[:, None] - among, axis=2).argmin(axis=1)
    assert np.array_equal(nearest_points(points.reshape(5, 10, 2), among), nearest.reshape(5, 10))
