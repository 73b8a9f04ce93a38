"""Load files, arrays and Pillow images as 8-bit pixels, upright as a viewer shows them.

A file's kind is told by its content, never by its name.
"""

import math
import os
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

import cv2
import numpy as np
from PIL import ExifTags, Image, ImageSequence, UnidentifiedImageError

from arabprep.arrays import Array, Pixels
from arabprep.errors import ArabprepError, InputError, MissingDependencyError, NoPagesError
from arabprep.formats.images import archive, deep, limits
from arabprep.formats.images.signatures import foreign_kind, read_header, sniff
from arabprep.formats.images.tones import HALF_RANGE, to_pixels
from arabprep.formats.states import file_state

ImageSource: TypeAlias = str | os.PathLike[str] | Array | Image.Image

# In the order of trial, since Pillow imports every plugin that it has when it meets a rare one.
DECODERS = ("PNG", "JPEG", "BMP", "PPM", "GIF", "TIFF", "JPEG2000", "WEBP")
# What an EXIF orientation does to the upright picture to give the stored one.
MIRRORS_X, MIRRORS_Y, SWAPS_AXES = (2, 3, 6, 7), (3, 4, 7, 8), (5, 6, 7, 8)
BAND_PIXELS = 1 << 16
START_OF_SCAN, END_OF_IMAGE = b"\xff\xda", b"\xff\xd9"  # a JPEG's markers
LARGEST_TONE = 1e30  # differences of tones still fit a float32
SQUARE, OBLONG = 1.03, 2.5  # ratios of the two resolutions: beyond these, a tag is a mistake
FILM_DIAGONAL, SENSOR_SHAPES = 43.27, (4 / 3, 3 / 2)  # millimetres; ratios of the sides
DIRECT_MODES = ("L", "LA", "RGB", "RGBA", "I", "F", "I;16", "I;16L", "I;16B", "I;16N")


class _BadPngChunkError(Exception):
    """Pillow gives up on a PNG over its metadata."""


class MissingDecoderError(MissingDependencyError, InputError):
    """This one file needs an extra. A batch goes on without it."""


@dataclass(frozen=True, eq=False)
class Scan:
    """A page's pixels, and what its file said about them.

    Attributes:
        dpi: The stated resolution, which may be wrong.
        aspect: A pixel's height over its width. A fax has about 2.
        as_stored: Whether any program that opens the file gets pixels in these very places.
            Not so for a PDF, a file of several pages, or one that EXIF turns.
        bilevel: Whether it is black and white in its file, though drawn with grey edges.
        is_sheet: Whether a person has cropped it to the sheet, so that no other is sought.
        focal: The lens's focal length in diagonals of the image, if EXIF gives it.
        rectified_from: The image from which the pixels were resampled, and the homography that
            maps their points (rows) back to it. The flat page is drawn from that image.
    """

    pixels: Pixels
    dpi: float | None = None
    as_stored: bool = False
    aspect: float = 1.0
    bilevel: bool = False
    is_sheet: bool = False
    focal: float | None = None
    rectified_from: tuple[Pixels, Array] | None = None


def load_pixels(source: ImageSource, page: int | None = None) -> Pixels:
    """uint8 grey (H, W) or RGB (H, W, 3) from a path, an array or a Pillow image.

    `page` counts from 0, and is needed for a PDF, TIFF or ZIP of several pages.
    """
    return as_scan(source, page).pixels


def as_scan(source: ImageSource | Scan, page: int | None = None) -> Scan:
    """Load any source of a page as a `Scan`; a `Scan` is returned as it is."""
    if isinstance(source, Scan):
        return source
    if isinstance(source, np.ndarray):
        return Scan(_from_array(source))
    if isinstance(source, Image.Image):
        with explaining("the image"):
            limits.check_size("the image", *source.size)
            source.load()
            scan = _upright(_from_image(source), _stated_dpi(source), _orientation(source))
            return replace(scan, focal=_focal(source))
    if isinstance(source, str | os.PathLike):
        return load_scan(Path(source), page)
    raise InputError(
        f"cannot read a page from a {type(source).__name__}",
        "Pass a path, a NumPy array or a Pillow image.",
    )


def load_scan(path: Path, page: int | None = None, *, notes: bool = True) -> Scan:
    """Load one page of a file. A PDF's annotations are drawn on it if `notes` is set."""
    with explaining(str(path)):
        if (container := sniff(path)) == "pdf":
            from arabprep.formats.pdf import rendering

            rgb, dpi = rendering.render_page(path, page, notes=notes)
            return Scan(to_pixels(rgb), dpi)
        if container == "zip":
            members = _archive_pages(path.absolute(), file_state(path))
            name, inner = members[limits.choose_page(str(path), page, len(members))]
            with archive.unpacked(path, name) as copy:
                return replace(load_scan(copy, inner), as_stored=False)
        if container == "tiff":
            frames = _tiff_frames(path.absolute(), file_state(path))
            scan = _load_tiff(path, frames[limits.choose_page(str(path), page, len(frames))])
            return replace(scan, as_stored=scan.as_stored and frames == (0,))
        limits.choose_page(str(path), page, 1)
        return _load_image(path)


def count_pages(path: Path) -> int:
    """The number of pages in a file, without decoding any."""
    with explaining(str(path)):
        if (container := sniff(path)) == "pdf":
            from arabprep.formats.pdf import rendering

            return rendering.count_pages(path)
        if container in ("tiff", "zip"):
            listed = _tiff_frames if container == "tiff" else _archive_pages
            return len(listed(path.absolute(), file_state(path)))
        with suppress(_BadPngChunkError), _open(path):
            pass
        return 1


def page_members(path: Path) -> list[str]:
    """For each page of a file, the member of the ZIP that holds it; else an empty name."""
    with explaining(str(path)):
        if sniff(path) == "zip":
            return [name for name, _ in _archive_pages(path.absolute(), file_state(path))]
    return [""] * count_pages(path)


@lru_cache(maxsize=1)
def _archive_pages(path: Path, _state: str) -> tuple[tuple[str, int], ...]:
    """Each page's member, and its index there."""
    pages: list[tuple[str, int]] = []
    for name, kind in archive.list_members(path):
        count = 1
        if kind in ("pdf", "tiff"):
            with suppress(InputError), archive.unpacked(path, name) as copy:  # told when it is read
                count = count_pages(copy)
        pages += [(name, index) for index in range(count)]
        limits.check_page_count(str(path), len(pages))
    if not pages:
        raise NoPagesError(f"{path} holds no images or PDFs", "Name an archive of pages.")
    return tuple(pages)


@contextmanager
def explaining(name: str) -> Iterator[None]:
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
            "Use PNG, JPEG, TIFF, JPEG 2000, WebP, BMP, AVIF, HEIC, PDF or ZIP.",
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
    if foreign := container == "other" and foreign_kind(read_header(path)):
        raise InputError(f"{path} is {foreign[0]}, which arabprep does not read", foreign[1])
    decoders = DECODERS if container == "other" else (container.upper(),)
    # Given a name, Pillow maps the file into memory, and a truncated one can then crash it.
    try:
        with path.open("rb") as file, Image.open(file, formats=decoders) as image:
            yield image
    except (UnidentifiedImageError, SyntaxError, ValueError) as error:
        if read_header(path)[:16].endswith(b"IHDR"):
            raise _BadPngChunkError(error) from error
        raise


def _register_heif(path: Path) -> None:
    try:
        from pillow_heif import register_heif_opener
    except ImportError as error:
        raise MissingDecoderError(
            f"{path} is a HEIC image, which needs an extra",
            'Run: pip install "arabprep[heic]"',
        ) from error
    register_heif_opener()


@lru_cache(maxsize=1)  # or every page of a long file would walk through all the others
def _tiff_frames(path: Path, _state: str) -> tuple[int, ...]:
    try:
        return _pillow_frames(path)
    except (
        UnidentifiedImageError,
        SyntaxError,
        TypeError,
    ) as error:  # a kind of pixel that it lacks
        with suppress(ValueError, IndexError, struct.error):
            return deep.tiff_frames(path)
        raise error


def _pillow_frames(path: Path) -> tuple[int, ...]:
    pages: list[int] = []
    with _open(path) as image, warnings.catch_warnings():
        # Pillow only warns of a directory that is cut short, and drops the pages after it.
        warnings.filterwarnings(
            "error", "Corrupt EXIF|Truncated File", module="PIL.TiffImagePlugin"
        )
        for index, frame in enumerate(ImageSequence.Iterator(image)):
            limits.check_page_count(str(path), index + 1)
            if not frame.getexif().get(ExifTags.Base.NewSubfileType, 0) & deep.PREVIEW_OR_MASK:
                pages.append(index)
    return tuple(pages) or (0,)


def _load_tiff(path: Path, frame: int) -> Scan:
    """Load a TIFF's page with Pillow, which knows every compression, unless its pixels are deep."""
    with (
        suppress(UnidentifiedImageError, SyntaxError, TypeError, struct.error),
        _open(path) as image,
    ):
        image.seek(frame)
        if np.max(image.getexif().get(ExifTags.Base.BitsPerSample, 1)) <= 8:
            limits.check_size(str(path), *image.size)
            turn, (x, y) = _orientation(image), _stated_dpi(image)
            image.load()  # which turns it
            scan = _upright(_from_image(image), (y, x) if turn in SWAPS_AXES else (x, y), 1)
            return replace(scan, as_stored=turn == 1)
    array, dpi, turn = deep.read_tiff(path, frame)
    return _upright(to_pixels(_finite(array)), dpi, turn)


def _load_image(path: Path) -> Scan:
    try:
        with _open(path) as image:
            limits.check_size(str(path), *image.size)
            scan = _upright(_decode(image, path), _stated_dpi(image), _orientation(image))
            return replace(scan, focal=_focal(image))
    except _BadPngChunkError:
        limits.check_size(str(path), *struct.unpack(">II", read_header(path)[16:24]))
        return Scan(to_pixels(_read_png(path)), as_stored=True)


def _decode(image: Image.Image, path: Path) -> Pixels:
    if image.format == "JPEG2000" and deep.is_deep_jpeg2000(path):
        return to_pixels(deep.read_jpeg2000(path))
    if (array := _colour_jpeg(image, path)) is not None:
        return to_pixels(array)
    deep_colour = image.mode == "RGB" and ";16" in str(getattr(image, "tile", ""))
    if not deep_colour and (array := _decoded_in_place(image)) is not None:
        return to_pixels(array)
    image.load()
    # Pillow keeps only the high byte of 16-bit colour, which loses a 10- or 12-bit scan.
    if deep_colour and np.asarray(image).max() < HALF_RANGE:
        return to_pixels(_read_png(path))
    return _from_image(image)


def _colour_jpeg(image: Image.Image, path: Path) -> Pixels | None:
    """A whole RGB JPEG, without the fourth byte that Pillow would add to each of its pixels.

    None for any other image. A damaged one is left to Pillow, which says what is wrong.
    """
    if image.format not in ("JPEG", "MPO") or image.mode != "RGB":
        return None
    from imagecodecs import jpeg8_decode

    data = path.read_bytes()
    if data.rfind(END_OF_IMAGE) > data.rfind(START_OF_SCAN):
        with suppress(RuntimeError, ValueError):
            if (array := jpeg8_decode(data, outcolorspace="RGB")).shape == (*image.size[::-1], 3):
                return array
    return None


def _decoded_in_place(image: Image.Image) -> Pixels | None:
    """A plain JPEG or PNG, decoded into our own array: copying it out takes as long as decoding.

    None for any other kind of image.
    """
    if image.format not in ("JPEG", "MPO", "PNG") or image.mode not in ("L", "RGB"):
        return None
    if image.has_transparency_data:
        return None
    mode, channels = ("L", ()) if image.mode == "L" else ("RGBX", (4,))  # as Pillow stores them
    array = np.zeros((image.height, image.width, *channels), np.uint8)
    image.im = shared = Image.frombuffer(mode, image.size, array, "raw", mode, 0, 1).im
    image.load()
    if image.im is not shared:
        return None
    return cv2.cvtColor(array, cv2.COLOR_RGBA2RGB) if channels else array


def _read_png(path: Path) -> Array:
    array = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
    if array is None:
        raise ValueError("its pixels cannot be decoded")
    return array if array.ndim == 2 else array[..., [2, 1, 0, 3][: array.shape[2]]]


def _orientation(image: Image.Image) -> int:
    """The EXIF orientation. Bad metadata never costs the page."""
    with suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if (turn := image.getexif().get(ExifTags.Base.Orientation, 1)) in range(1, 9):
            return int(turn)
    return 1


def _focal(image: Image.Image) -> float | None:
    """The focal length in diagonals of the image, unless that was cropped since it was taken."""
    with suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tags = image.getexif().get_ifd(ExifTags.IFD.Exif)
        focal = float(tags[ExifTags.Base.FocalLengthIn35mmFilm]) / FILM_DIAGONAL
        shape = max(image.size) / min(image.size)
        if focal > 0 and any(abs(shape / each - 1) < 0.005 for each in SENSOR_SHAPES):
            return focal
    return None


def _stated_dpi(image: Image.Image) -> tuple[float, float]:
    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        x, y = map(float, image.info["dpi"])
        return x, y
    return 0.0, 0.0


def _upright(pixels: Pixels, dpi: tuple[float, float], orientation: int) -> Scan:
    """The stored pixels as a viewer shows them."""
    x, y = (each if 1 < each < math.inf else 0.0 for each in dpi)
    if orientation in SWAPS_AXES:
        pixels, x, y = pixels.swapaxes(0, 1), y, x
    down, across = (-1 if orientation in turns else 1 for turns in (MIRRORS_Y, MIRRORS_X))
    pixels = np.ascontiguousarray(pixels[::down, ::across])
    if min(x, y) and SQUARE < max(x, y) / min(x, y) < OBLONG:
        return Scan(pixels, math.sqrt(x * y), orientation == 1, aspect=x / y)
    return Scan(pixels, max(x, y) or None, orientation == 1)


def _finite(array: Array) -> Array:
    if array.dtype.kind == "f":
        array = array.astype(np.float32)
        array[~(np.abs(array) < LARGEST_TONE)] = 0  # markers for "no data"
    return array


def _from_image(image: Image.Image) -> Pixels:
    if image.mode == "LAB":
        image = image.getchannel("L")
    elif image.has_transparency_data and image.mode in ("1", "L", "P", "PA", "RGB", "RGBa"):
        image = image.convert("RGBA")
    elif image.mode not in DIRECT_MODES:
        image = image.convert("L" if image.mode == "1" else "RGB")
    return to_pixels(_finite(_as_array(image)))


def _as_array(image: Image.Image) -> Array:
    """Copy an image to an array in bands, as `np.asarray` holds three whole copies at once."""
    rows = BAND_PIXELS // image.width + 1
    first = np.asarray(image.crop((0, 0, image.width, 1)))
    array = np.empty((image.height, *first.shape[1:]), first.dtype)
    for top in range(0, image.height, rows):
        band = image.crop((0, top, image.width, min(top + rows, image.height)))
        if image.mode == "RGB":  # Pillow keeps a fourth byte, and is slow to leave it out
            padded = np.frombuffer(band.tobytes("raw", "RGBX"), np.uint8).reshape(
                band.height, -1, 4
            )
            cv2.cvtColor(padded, cv2.COLOR_RGBA2RGB, array[top : top + rows])
        else:
            array[top : top + rows] = band
    return array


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
