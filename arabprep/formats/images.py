"""Pages in: files, arrays and Pillow images become 8-bit pixels, upright as a viewer shows them.

A file's kind is told by its content, never by its name.
"""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

import cv2
import numpy as np
from PIL import ExifTags, Image, ImageOps, ImageSequence, UnidentifiedImageError

from arabprep.arrays import Array, Pixels
from arabprep.errors import ArabprepError, InputError, MissingDependencyError
from arabprep.formats import limits
from arabprep.formats.signatures import sniff
from arabprep.formats.tones import HALF_RANGE, to_pixels

ImageSource: TypeAlias = str | os.PathLike[str] | Array | Image.Image

# In the order of trial, since Pillow imports every plugin that it has when it meets a rare one.
DECODERS = ("PNG", "JPEG", "BMP", "PPM", "GIF", "TIFF", "JPEG2000", "WEBP")
TIFF_PREVIEW_OR_MASK = 0b101  # bits of NewSubfileType
TIFF_PHOTOMETRIC = ExifTags.Base.PhotometricInterpretation
LARGEST_TONE = 1e30  # differences of tones still fit a float32
DIRECT_MODES = ("L", "LA", "RGB", "RGBA", "I", "F", "I;16", "I;16L", "I;16B", "I;16N")


class MissingDecoderError(MissingDependencyError, InputError):
    """This one file needs an extra. A batch goes on without it."""


@dataclass(frozen=True, eq=False)
class Scan:
    """A page's pixels, and what its file said about them.

    Attributes:
        dpi: The stated resolution, which may be wrong.
        as_stored: Whether any program that opens the file gets pixels in these very places.
            Not so for a PDF, a file of several pages, or one that EXIF turns.
    """

    pixels: Pixels
    dpi: float | None = None
    as_stored: bool = False


def load_pixels(source: ImageSource, page: int | None = None) -> Pixels:
    """uint8 grey (H, W) or RGB (H, W, 3) from a path, an array or a Pillow image.

    `page` counts from 0, and is needed for a PDF or TIFF of several pages.
    """
    if isinstance(source, np.ndarray):
        return _from_array(source)
    if isinstance(source, Image.Image):
        with _explaining("the image"):
            limits.check_size("the image", *source.size)
            source.load()
            return _from_image(ImageOps.exif_transpose(source))
    if isinstance(source, str | os.PathLike):
        return load_scan(Path(source), page).pixels
    raise InputError(
        f"cannot read a page from a {type(source).__name__}",
        "Pass a path, a NumPy array or a Pillow image.",
    )


def load_scan(path: Path, page: int | None = None) -> Scan:
    """One page of a file."""
    with _explaining(str(path)):
        if sniff(path) == "pdf":
            from arabprep.formats import pdf

            rgb, dpi = pdf.render_page(path, page)
            return Scan(to_pixels(rgb), dpi)
        with _open(path) as image:
            frames = _page_frames(image, path)
            image.seek(frames[limits.choose_page(str(path), page, len(frames))])
            limits.check_size(str(path), *image.size)
            return _decode(image, path, alone=frames == (0,))


def count_pages(path: Path) -> int:
    """The number of pages in a file, without decoding any."""
    with _explaining(str(path)):
        if sniff(path) == "pdf":
            from arabprep.formats import pdf

            return pdf.count_pages(path)
        with _open(path) as image:
            return len(_page_frames(image, path))


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    """Turn whatever a decoder raises into an error that names the file and the cause."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            yield
    except (ArabprepError, MemoryError):
        raise
    except Image.DecompressionBombError as error:
        raise InputError(f"{name} is too large; {limits.SIZE_LIMIT}", limits.SIZE_REMEDY) from error
    except UnidentifiedImageError as error:
        raise InputError(
            f"{name} is not an image, or its header is damaged",
            "Use PNG, JPEG, TIFF, JPEG 2000, WebP, BMP, HEIC or PDF.",
        ) from error
    except Exception as error:  # Pillow's plugins raise a dozen kinds on damaged data
        if isinstance(error, OSError) and error.filename:
            cause = f"{name} cannot be opened: {error.strerror}"
            raise InputError(cause, "Check the path and its permissions.") from error
        detail = " ".join(str(error).split())
        raise InputError(f"{name} is damaged ({detail})", "Copy or export it again.") from error


@contextmanager
def _open(path: Path) -> Iterator[Image.Image]:
    container = sniff(path)
    if container == "empty":
        raise InputError(f"{path} is empty", "Copy or scan it again.")
    if container == "heif":
        _register_heif(path)
    decoders = DECODERS if container == "other" else (container.upper(),)
    # Given a name, Pillow maps the file into memory, and a truncated one can then crash it.
    with path.open("rb") as file, Image.open(file, formats=decoders) as image:
        yield image


def _register_heif(path: Path) -> None:
    try:
        from pillow_heif import register_heif_opener
    except ImportError as error:
        raise MissingDecoderError(
            f"{path} is a HEIC image, which needs an extra",
            'In the project\'s folder, run: pip install ".[heic]"',
        ) from error
    register_heif_opener()


def _page_frames(image: Image.Image, path: Path) -> tuple[int, ...]:
    """The frames that are pages. Only TIFF has several; others add previews and depth maps."""
    if image.format != "TIFF":
        return (image.tell(),)
    status = path.stat()
    return _tiff_frames(path.absolute(), (status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=1)  # or every page of a long file would walk through all the others
def _tiff_frames(path: Path, _state: tuple[int, int]) -> tuple[int, ...]:
    pages: list[int] = []
    with _open(path) as image, warnings.catch_warnings():
        # Pillow only warns of a directory that is cut short, and drops the pages after it.
        warnings.filterwarnings(
            "error", "Corrupt EXIF|Truncated File", module="PIL.TiffImagePlugin"
        )
        for index, frame in enumerate(ImageSequence.Iterator(image)):
            limits.check_page_count(str(path), index + 1)
            if not frame.getexif().get(ExifTags.Base.NewSubfileType, 0) & TIFF_PREVIEW_OR_MASK:
                pages.append(index)
    return tuple(pages) or (0,)


def _decode(image: Image.Image, path: Path, *, alone: bool) -> Scan:
    deep_colour = image.mode == "RGB" and ";16" in str(getattr(image, "tile", ""))
    dpi = float(max(image.info.get("dpi", (0,))))
    # Pillow turns WhiteIsZero round at 8 bits and fewer, but not at 16.
    negative = image.mode.startswith("I;16") and image.getexif().get(TIFF_PHOTOMETRIC) == 0
    turned = image.getexif().get(ExifTags.Base.Orientation, 1) in range(2, 9)
    image.load()
    ImageOps.exif_transpose(image, in_place=True)
    if deep_colour and np.asarray(image).max() < HALF_RANGE:
        pixels = to_pixels(_read_deep_colour(path, image.tell()))
    elif negative:
        pixels = to_pixels(~np.array(image))
    else:
        pixels = _from_image(image)
    return Scan(pixels, dpi if dpi > 1 else None, as_stored=alone and not turned)


def _read_deep_colour(path: Path, frame: int) -> Array:
    """Pillow keeps only the high byte of 16-bit colour, which loses a 10- or 12-bit scan."""
    flags = cv2.IMREAD_ANYDEPTH | cv2.IMREAD_COLOR
    _, (bgr,) = cv2.imdecodemulti(np.fromfile(path, np.uint8), flags, None, (frame, frame + 1))
    return bgr[..., ::-1]


def _from_image(image: Image.Image) -> Pixels:
    if image.mode == "LAB":
        image = image.getchannel("L")
    elif image.has_transparency_data and image.mode in ("1", "L", "P", "PA", "RGB", "RGBa"):
        image = image.convert("RGBA")
    elif image.mode not in DIRECT_MODES:
        image = image.convert("L" if image.mode == "1" else "RGB")
    array = np.array(image)
    if image.mode == "F":
        array[~(np.abs(array) < LARGEST_TONE)] = 0  # markers for "no data"
    return to_pixels(array)


def _from_array(array: Array) -> Pixels:
    channels = array.shape[2] if array.ndim == 3 else 1
    if array.ndim not in (2, 3) or not 1 <= channels <= 4 or array.dtype.kind not in "buif":
        raise InputError(
            f"an array of shape {array.shape} and type {array.dtype} is not an image",
            "Pass numbers as (H, W) grey, (H, W, 3) RGB or (H, W, 4) RGBA.",
        )
    limits.check_size("the array", array.shape[1], array.shape[0])
    if array.dtype.kind == "f" and not float(np.abs(array).max()) < LARGEST_TONE:
        raise InputError("the array holds NaN or infinity", "Replace them with the paper's tone.")
    return to_pixels(array)
