"""Run Kraken's models. Importing this loads torch."""

import time
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np
from kraken.configs import RecognitionInferenceConfig, SegmentationInferenceConfig
from kraken.containers import BaselineLine, Segmentation, ocr_record
from kraken.lib.bidi import get_display_map
from kraken.tasks import RecognitionTaskModel, SegmentationTaskModel
from PIL import Image

from arabprep.arrays import Pixels
from arabprep.engines.engine import Reading
from arabprep.errors import TooSlowError
from arabprep.geometry.strip import Strip
from arabprep.page import Script
from arabprep_kraken.segmentation import BASE_DIRECTION
from arabprep_kraken.strips import frame, place_words


class Recogniser:
    """A recognition model, and the seconds that it may take for one page."""

    def __init__(self, model: Path, timeout: float | None) -> None:
        self._model = RecognitionTaskModel.load_model(model)
        self._timeout = timeout
        # Pages run in parallel already, and each line is reordered by its own direction.
        self._config = RecognitionInferenceConfig(num_line_workers=0, bidi_reordering=False)

    def read_image(self, image: Pixels) -> Reading:
        """Read as `kraken segment -bl -d horizontal-rl ocr`, in the text's own base direction."""
        started, picture = time.monotonic(), Image.fromarray(image)
        config = SegmentationInferenceConfig(text_direction="horizontal-rl")
        records = self._predict(picture, self._segmenter.predict(picture, config), started)
        kinds = Counter(unicodedata.bidirectional(c) for r in records for c in r.prediction)
        direction = "L" if kinds["L"] > kinds["AL"] + kinds["R"] else "R"
        rows = [get_display_map(record.prediction, direction)[0].strip() for record in records]
        confidences = [value for record in records for value in record.confidences]
        return Reading("\n".join(filter(None, rows)), _mean(confidences))

    def read_strips(self, strips: Sequence[tuple[Strip, Script]]) -> list[Reading]:
        """Read line images in one pass, stacked into one image."""
        if not strips:
            return []
        started, frames = time.monotonic(), [frame(strip) for strip, _ in strips]
        canvas, segmentation = _stack([self._in_model_tones(each.image) for each in frames])
        if self._model.seg_type == "bbox":
            segmentation = segmentation.to_bbox()
        records = self._predict(canvas, segmentation, started)
        return [
            _reading(record, BASE_DIRECTION[script], framed)
            for record, framed, (_, script) in zip(records, frames, strips, strict=True)
        ]

    @cached_property
    def _segmenter(self) -> SegmentationTaskModel:
        return SegmentationTaskModel.load_model()

    def _in_model_tones(self, image: Pixels) -> Pixels:
        if self._model.one_channel_mode != "1":
            return image
        return cv2.threshold(image, 0, 255, cv2.THRESH_OTSU)[1]

    def _predict(self, image: Image.Image, lines: Segmentation, started: float) -> list[ocr_record]:
        records = []
        for record in self._model.predict(image, lines, self._config):
            if self._timeout is not None and time.monotonic() - started > self._timeout:
                cause = f"Kraken did not finish within {self._timeout} s"
                raise TooSlowError(cause, "Allow it more time.")
            records.append(record)
        return records


def _stack(images: Sequence[Pixels]) -> tuple[Image.Image, Segmentation]:
    """Stack the images, each as a level line in a rectangle, which Kraken cuts out unchanged."""
    size = max(image.shape[1] for image in images), sum(len(image) for image in images)
    canvas, top = Image.new("L", size, "white"), 0
    lines: list[BaselineLine] = []
    for image in images:
        canvas.paste(Image.fromarray(image), (0, top))
        right, middle, bottom = image.shape[1] - 1, top + len(image) // 2, top + len(image) - 1
        boundary = [(0, top), (right, top), (right, bottom), (0, bottom), (0, top)]
        baseline = [(0, middle), (right, middle)]
        lines.append(BaselineLine(id=f"l{len(lines)}", baseline=baseline, boundary=boundary))
        top = bottom + 1
    return canvas, Segmentation("baselines", "", "horizontal-rl", False, lines)


def _reading(record: ocr_record, direction: str, framed: Strip) -> Reading:
    # The record's own `logical_order` outlines every letter again, which takes longer than the net.
    text, order = get_display_map(record.prediction, direction)
    columns = [sum(x for x, _ in cut) / len(cut) for cut in record.cuts]
    places, confidences = ([values[i] for i in order] for values in (columns, record.confidences))
    words = place_words(text, places, confidences, framed)
    if not words:
        return Reading("")
    return Reading(" ".join(word.text or "" for word in words), _mean(record.confidences), words)


def _mean(confidences: Sequence[float]) -> float | None:
    return float(np.mean(confidences)) if len(confidences) else None
