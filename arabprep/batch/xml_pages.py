"""An input that is a PAGE or ALTO file: its own lines are read, and it gets the new text."""

from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path

import numpy as np

from arabprep.batch.job import Format
from arabprep.engines.engine import Engine
from arabprep.formats.documents.layout_file import format_of, image_of, read_layout, scale_to
from arabprep.formats.documents.markup import reading_details
from arabprep.formats.documents.rewriting import note_reading, rewritten
from arabprep.formats.images.loading import Scan, load_scan
from arabprep.options import Options
from arabprep.page import Page
from arabprep.raster import size_of
from arabprep.segmented import read_given_lines


@dataclass(frozen=True, eq=False)
class ReadDocument:
    """`content` is the user's file with its new text, and `scan` what its `image` holds."""

    format: Format
    content: bytes
    image: Path
    scan: Scan
    page: Page


def read_document(path: Path, engine: Engine, options: Options) -> ReadDocument:
    """Read the lines of a PAGE or ALTO file, and return it with new text. The file is unchanged."""
    root = read_layout(path)
    scan = load_scan(image := image_of(root, path))
    matrix = np.diag([*scale_to(root, size_of(scan.pixels), path), 1])
    page = read_given_lines(root, scan, matrix, engine, options)
    # Dated by its input, so that a run can be repeated byte for byte.
    moment = datetime.fromtimestamp(path.stat().st_mtime, timezone.utc)
    note_reading(root, reading_details(page), moment)
    return ReadDocument(format_of(root), rewritten(root), image, scan, page)
