"""The replay set: rendered lines mixed into fine-tuning, so that a model does not forget print."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import cv2
import numpy as np

from arabprep.reader.train.samples import Sample

SHIPPED = Path(__file__).with_name("replay-v1.npz")
LINES_PER_IMAGE, QUALITY = 20, 50  # lines side by side in one WebP; its quality


def packed(samples: Sequence[Sample]) -> bytes:
    """Pack the samples as the file that `replay_lines` reads."""
    images = [each.image for each in samples]
    rows = (
        np.hstack(images[n : n + LINES_PER_IMAGE]) for n in range(0, len(images), LINES_PER_IMAGE)
    )
    webps = [cv2.imencode(".webp", row, (cv2.IMWRITE_WEBP_QUALITY, QUALITY))[1] for row in rows]
    np.savez_compressed(
        file := BytesIO(),
        sheets=np.concatenate(webps),
        ends=np.cumsum([len(each) for each in webps]),
        widths=[each.shape[1] for each in images],
        texts=[each.text for each in samples],
    )
    return file.getvalue()


def replay_lines() -> list[Sample]:
    """Load the shipped replay set."""
    with np.load(SHIPPED) as stored:
        webps = np.split(stored["sheets"], stored["ends"][:-1])
        row = np.hstack([cv2.imdecode(each, cv2.IMREAD_GRAYSCALE) for each in webps])
        images = np.split(row, np.cumsum(stored["widths"])[:-1], axis=1)
        return list(map(Sample, images, stored["texts"].tolist()))
