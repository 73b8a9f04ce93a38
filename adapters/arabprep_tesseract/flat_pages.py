"""The pages that a Tesseract call names, flattened into files that Tesseract can read."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image

import arabprep
from arabprep.arrays import Points, Size
from arabprep.engines.engine import Engine, options_for, recognise
from arabprep.errors import InputError
from arabprep.formats.images.loading import MIRRORS_X, MIRRORS_Y, SWAPS_AXES, count_pages, load_scan
from arabprep.formats.images.signatures import HEADER_BYTES, sniff
from arabprep.formats.png import encode_png, flat_dpi
from arabprep.geometry.warp import Warp
from arabprep.page import Page, without_pixels

JPEG_QUALITY = 92
MID_GREY = 128
TEXTUAL_IMAGES = (b"P1", b"P2", b"P3", b"P4", b"P5", b"P6")  # PNM starts like a list of names


@dataclass(frozen=True)
class NamedPage:
    """A page of a file, and the name by which Tesseract would call it."""

    name: str
    path: Path
    page: int = 0


@dataclass(frozen=True, eq=False)
class FlatPage:
    """A flat page on disk, and the map from its pixels back to the user's image."""

    name: str
    flat_path: Path
    warp: Warp
    orientation: int = 1
    dpi: float | None = None
    page: Page | None = None  # what we read on it, without its pixels

    @property
    def size(self) -> Size:
        """Width and height of the user's image, as stored."""
        width, height = self.warp.source_size
        return (height, width) if self.orientation in SWAPS_AXES else (width, height)

    def to_image(self, points: Points) -> Points:
        """Where points of the flat page lie in the user's image, as stored."""
        return self.to_stored(self.warp.to_source(points))

    def to_stored(self, upright: Points) -> Points:
        """Where points of the image as a viewer shows it lie in the image as stored."""
        mirrored = (self.orientation in MIRRORS_X, self.orientation in MIRRORS_Y)
        stored = np.where(mirrored, np.array(self.warp.source_size) - 1 - upright, upright)
        return stored[:, ::-1] if self.orientation in SWAPS_AXES else stored


def list_sources(name: str, path: Path) -> list[NamedPage]:
    """The pages of an image, or the first page of each image that a list file names."""
    if not path.is_file():
        raise InputError(f"{name} is not a file", "Check the path.")
    if sniff(path) == "pdf":
        raise InputError(f"{name} is a PDF", "Use ocrmypdf --dewarp, or arabprep ocr.")
    if sniff(path) == "zip":
        raise InputError(f"{name} is an archive", "Use arabprep ocr.")
    if not _is_list(path):
        return [NamedPage(name, path, page) for page in range(count_pages(path))]
    return [NamedPage(row, Path(row)) for row in map(os.fsdecode, path.read_bytes().splitlines())]


def flatten(
    source: NamedPage,
    stem: Path,
    options: arabprep.Options,
    *,
    shown: bool,
    engine: Engine | None = None,
) -> FlatPage:
    """Write the flat page, and read it if there is an `engine`.

    One to be `shown` in a PDF keeps its kind of file.
    """
    scan = load_scan(source.path, source.page)
    page = arabprep.process(scan, options_for(engine, options) if engine else options)
    read = without_pixels(recognise(page, engine)) if engine else None
    dpi = flat_dpi(scan.dpi, page.warp) if scan.dpi else None  # without it, Tesseract estimates
    with Image.open(source.path) as image:
        image.seek(source.page)
        kind, bilevel = image.format, image.mode == "1"
        # Tesseract obeys the orientation tag of a TIFF, and of nothing else.
        orientation = 1 if kind == "TIFF" else image.getexif().get(ExifTags.Base.Orientation, 1)
    flat_path = stem.with_suffix(".png")
    if shown and kind in ("JPEG", "MPO"):
        flat_path = stem.with_suffix(".jpg")
        Image.fromarray(page.image).save(flat_path, quality=JPEG_QUALITY, dpi=(dpi or 0, dpi or 0))
    elif shown and bilevel:
        ink_or_paper = np.where(page.image < MID_GREY, np.uint8(0), np.uint8(255))
        flat_path.write_bytes(encode_png(ink_or_paper, dpi, bilevel=True))
    else:
        flat_path.write_bytes(encode_png(page.image, dpi))
    return FlatPage(source.name, flat_path, page.warp, orientation, scan.dpi, read)


def _is_list(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES)
    is_pnm = header.startswith(TEXTUAL_IMAGES) and header[2:3].isspace()
    return bool(header) and b"\0" not in header and not is_pnm
