"""Training examples from a PAGE or ALTO file."""

import warnings
from pathlib import Path

import numpy as np

from arabprep.arrays import Points
from arabprep.engines.drawn import line_within
from arabprep.formats.documents.layout_file import (
    baseline_of,
    image_of,
    is_ours,
    is_proofread,
    outline_of,
    scale_to,
)
from arabprep.formats.documents.transcripts import (
    Element,
    lines_with_text,
)
from arabprep.formats.images.loading import load_pixels
from arabprep.formats.text.characters import as_typed
from arabprep.formats.text.decoding import check_usable
from arabprep.formats.text.transcriptions import read_xml
from arabprep.options import Options
from arabprep.page import Line, Page, cleaned_image
from arabprep.pipeline import process
from arabprep.search.alphabet import fold
from arabprep.teaching.example import Example, FileExamples


def transcribed_examples(path: Path, *, all_lines: bool = False) -> FileExamples:
    """The file's examples. Of our own output only checked lines count, unless `all_lines`."""
    root = read_xml(path)
    written = [(line, own) for line, text in lines_with_text(root) if (own := as_typed(text))]
    if not any(fold(text) for _, text in written):
        warnings.warn("it has no lines with Arabic text, and is passed over", stacklevel=1)
        return FileExamples()
    check_usable(" ".join(fold(text) for _, text in written), path)
    trusted = all_lines or not is_ours(root)
    lines = [(line, text) for line, text in written if trusted or is_proofread(line, text)]
    if not lines:
        return FileExamples(unchecked=len(written))
    page = process(load_pixels(image_of(root, path)), Options(level="page"))
    scale = scale_to(root, page.warp.source_size, path)
    placed = ((_line(page, element, scale), text) for element, text in lines)
    found = tuple(Example.of(page, line, text) for line, text in placed if line)
    if lost := len(lines) - len(found):
        warnings.warn(f"lines with no outline or no ink: {lost}", stacklevel=1)
    return FileExamples(found, len(written) - len(lines))


def _line(page: Page, element: Element, scale: Points) -> Line | None:
    if len(outline := outline_of(element)) < 3:
        return None
    polygon = page.warp.to_flat(outline * scale).clip(0, np.array(page.warp.size) - 1)
    return line_within(
        cleaned_image(page), polygon, page.warp.to_flat(baseline_of(element) * scale)
    )
