"""Rendered lines that are mixed into a user's own, so that a model does not forget print."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import cv2
import numpy as np

from arabprep.reader.train.samples import Sample

SHIPPED = Path(__file__).with_name("replay-v1.npz")
SHEET, QUALITY = 20, 50  # lines side by side in one WebP


def packed(samples: Sequence[Sample]) -> bytes:
    """The file that `replay_lines` reads."""
    images = [each.image for each in samples]
    rows = (np.hstack(images[n : n + SHEET]) for n in range(0, len(images), SHEET))
    sheets = [cv2.imencode(".webp", row, (cv2.IMWRITE_WEBP_QUALITY, QUALITY))[1] for row in rows]
    np.savez_compressed(
        file := BytesIO(),
        sheets=np.concatenate(sheets),
        ends=np.cumsum([len(each) for each in sheets]),
        widths=[each.shape[1] for each in images],
        texts=[each.text for each in samples],
    )
    return file.getvalue()


def replay_lines() -> list[Sample]:
    with np.load(SHIPPED) as stored:
        sheets = np.split(stored["sheets"], stored["ends"][:-1])
        row = np.hstack([cv2.imdecode(each, cv2.IMREAD_GRAYSCALE) for each in sheets])
        images = np.split(row, np.cumsum(stored["widths"])[:-1], axis=1)
        return list(map(Sample, images, stored["texts"].tolist()))
