"""Examples from NAME.gt.txt and its image: one line, as Kraken and tesstrain keep it, or a page."""

import warnings
from pathlib import Path

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.builtin import BuiltinEngine
from arabprep.engines.drawn import line_within
from arabprep.errors import InputError
from arabprep.evaluate.profiles import normalise
from arabprep.formats.images.beside import image_beside
from arabprep.formats.images.loading import load_pixels
from arabprep.formats.text.characters import as_typed
from arabprep.formats.text.decoding import check_usable
from arabprep.formats.text.transcription_files import ENDING
from arabprep.formats.text.transcriptions import read_truth
from arabprep.geometry.warp import Warp
from arabprep.options import EngineSettings
from arabprep.page import Page
from arabprep.pipeline import process
from arabprep.raster import grey_percentiles, size_of, to_grey
from arabprep.teaching.aligned import aligned
from arabprep.teaching.example import Example, FileExamples
from arabprep.teaching.language import language_in

LARGEST = 1 << 20  # bytes of text
LONGEST_LINE = 200  # characters


def plain_examples(path: Path, model: Path) -> FileExamples:
    """The examples of a NAME.gt.txt. For a whole page, `model` reads it to align the text."""
    if path.stat().st_size > LARGEST:
        raise InputError(f"{path} is larger than 1 MB", "Keep one file for each line or page.")
    check_usable(normalise(raw := read_truth(path)[0], "lenient"), path)
    if not (rows := list(filter(None, map(as_typed, raw.splitlines())))):
        warnings.warn("it holds no text, and is passed over", stacklevel=1)
        return FileExamples()
    image = to_grey(load_pixels(image_beside(path, path.name[: -len(ENDING)])))
    # A letter is narrower than its line is high, so a page of one row of text shows by its shape.
    if len(rows) == 1 and len(rows[0]) <= min(LONGEST_LINE, 12 * image.shape[1] / len(image)):
        return _of_line(image, rows[0])
    page, text = process(image), "\n".join(rows)
    engine = BuiltinEngine(EngineSettings(lang=language_in(text), model=model))
    texts = aligned([each.text for each in engine.read_lines(page)], text)
    found = [
        Example.of(page, line, own) for line, own in zip(page.lines, texts, strict=True) if own
    ]
    if (lost := len(text.split()) - sum(len(each.text.split()) for each in found)) > 0:
        warnings.warn(
            f"words that fit none of its lines, and are passed over: {lost}", stacklevel=1
        )
    return FileExamples(tuple(found))


def _of_line(grey: Pixels, text: str) -> FileExamples:
    grey, (width, height) = _without_mask(grey), size_of(grey)
    page = Page(image=grey, warp=Warp.identity((width, height)))
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (width - 1.0, height - 1.0)
    if (line := line_within(grey, corners)) is None:
        warnings.warn("its image shows no writing, and is passed over", stacklevel=1)
        return FileExamples()
    return FileExamples((Example.of(page, line, text),))


def _without_mask(grey: Pixels) -> Pixels:
    """The line image with paper in place of the black that Kraken puts around its polygon."""
    _, labels = cv2.connectedComponents(np.pad(grey <= 2, 1, constant_values=True).view(np.uint8))
    outside = (labels == labels[0, 0])[1:-1, 1:-1]
    if outside[[0, 0, -1, -1], [0, -1, 0, -1]].sum() < 2 or outside.all():
        return grey
    paper = grey_percentiles(grey, [0.7], (~outside).view(np.uint8))[0]
    return np.where(cv2.dilate(outside.view(np.uint8), None), paper, grey).astype(np.uint8)
