"""Examples from a PAGE or ALTO file. Of our own output, only what a person has checked."""

import warnings
from pathlib import Path

import numpy as np

from arabprep.arrays import Points
from arabprep.engines.drawn import line_within
from arabprep.errors import InputError
from arabprep.evaluate.decoding import check_usable, decode
from arabprep.formats.documents.layout_file import (
    LARGEST,
    TRUE,
    baseline_of,
    image_of,
    is_ours,
    is_unrated,
    outline_of,
    scale_to,
)
from arabprep.formats.documents.transcripts import (
    Element,
    declared_encoding,
    lines_with_text,
    parse,
)
from arabprep.formats.images.loading import load_pixels
from arabprep.options import Options
from arabprep.page import Line, Page, cleaned_image
from arabprep.pipeline import process
from arabprep.search.alphabet import fold
from arabprep.teaching.example import Example, Found
from arabprep.teaching.typed import as_typed


def transcribed_examples(path: Path, *, all_lines: bool = False) -> Found:
    """With `all_lines`, our own output is taken for truth too."""
    if path.stat().st_size > LARGEST:
        raise InputError(
            f"{path} is larger than {LARGEST >> 20} MB", "Export one file for each page."
        )
    data = path.read_bytes()
    root = parse(decode(data, path, declared_encoding(data))[0], path)
    written = [(line, own) for line, text in lines_with_text(root) if (own := as_typed(text))]
    if not any(fold(text) for _, text in written):
        warnings.warn("it has no lines with Arabic text, and is passed over", stacklevel=1)
        return Found()
    check_usable(" ".join(fold(text) for _, text in written), path)
    trusted = all_lines or not is_ours(root)
    lines = [(line, text) for line, text in written if trusted or _is_checked(line, text)]
    if not lines:
        return Found(unchecked=len(written))
    page = process(load_pixels(image_of(root, path)), Options(level="page"))
    scale = scale_to(root, page.warp.source_size, path)
    placed = ((_line(page, element, scale), text) for element, text in lines)
    found = tuple(Example.of(page, line, text) for line, text in placed if line)
    if lost := len(lines) - len(found):
        warnings.warn(f"lines with no outline or no ink: {lost}", stacklevel=1)
    return Found(found, len(written) - len(lines))


def _is_checked(line: Element, text: str) -> bool:
    """An editor that keeps the confidence changes only one copy of a text."""
    if line.get("CS") in TRUE or is_unrated(line):
        return True
    block = line.getparent().findtext("{*}TextEquiv/{*}Unicode")
    return bool(block) and text not in map(as_typed, (block or "").splitlines())


def _line(page: Page, element: Element, scale: Points) -> Line | None:
    if len(outline := outline_of(element)) < 3:
        return None
    polygon = page.warp.to_flat(outline * scale).clip(0, np.array(page.warp.size) - 1)
    return line_within(
        cleaned_image(page), polygon, page.warp.to_flat(baseline_of(element) * scale)
    )
