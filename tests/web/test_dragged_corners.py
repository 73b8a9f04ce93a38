"""A page whose corners were dragged is still resampled only once."""

from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from serving import small_page

from arabprep.formats.images.loading import Scan
from arabprep.geometry.warp import projected
from arabprep.options import Options
from arabprep.pipeline import process
from arabprep.raster import size_of
from arabprep.web.workers.crop_and_turn import cropped_and_rotated

SIZE = 800, 600
CORNERS = np.float32([(110, 90), (690, 60), (740, 530), (70, 480)])


def photo(image, desk):
    """The page, a little askew on its sheet, which lies between the `CORNERS`."""
    width, height = size = size_of(image)
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), 3, 1)
    image = cv2.warpAffine(image, turn, size, borderMode=cv2.BORDER_REPLICATE)
    frame = np.float32([(3, 3), (width - 4, 3), (width - 4, height - 4), (3, height - 4)])
    view = cv2.getPerspectiveTransform(frame, CORNERS)
    return cv2.warpPerspective(image, view, SIZE, borderValue=(desk,) * 3)


def flattened(upload, rotation=None, **options):
    crop = tuple((CORNERS / np.subtract(SIZE, 1)).ravel())
    scan, back = cropped_and_rotated(Scan(upload), SimpleNamespace(crop=crop, rotation=rotation))
    page = process(scan, Options(**options))
    return page, projected(page.warp, back, SIZE)


@pytest.mark.parametrize("rotation", [None, 1])
def test_the_flat_page_comes_straight_from_the_upload(rotation):
    upload = photo(small_page().image, desk=255)
    page, warp = flattened(upload, rotation)
    assert len(page.lines) == 5
    assert np.array_equal(page.image, warp.apply(upload))


@pytest.mark.parametrize("colour", [False, True])
def test_the_light_is_evened_out_and_the_desk_stays_out(colour):
    image = small_page().image
    light = np.linspace(0.45, 0.9, image.shape[1])[:, None] * (1, 0.95, 0.8)
    page, warp = flattened(photo((image[..., None] * light).astype("u1"), desk=30), colour=colour)
    ink = warp.apply(photo(image, desk=255))
    paper = cv2.erode(ink, np.ones((7, 7), np.uint8)) > 250
    assert np.percentile(page.image[paper], 0.5) > 235
    assert page.image[ink < 40].mean() < 50
