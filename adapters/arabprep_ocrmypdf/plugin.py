"""OCRmyPDF's hooks. It loads them at every start, so without --dewarp they do nothing.

The page is flattened as it is rasterised. What is read and what is shown both come from that
one image, so the text layer lies on the words.
"""

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Generator
from copy import copy
from pathlib import Path
from typing import Any

from ocrmypdf import OcrOptions, hookimpl
from ocrmypdf.exceptions import BadArgsError, InputFileError

from arabprep.errors import ArabprepError

PREVIEW_DEVICE = "jpeggray"  # the rough copy that --rotate-pages looks at


@hookimpl
def add_options(parser: ArgumentParser) -> None:
    parser.add_argument_group("arabprep", "Flatten photos and scans of curled pages").add_argument(
        "--dewarp",
        action=BooleanOptionalAction,
        default=False,
        help="Undo skew, perspective and curl, and even out the light, in the output and for OCR.",
    )


@hookimpl
def check_options(options: OcrOptions) -> None:
    if not _dewarps(options):
        return
    if options.mode in ("redo", "strip"):
        raise BadArgsError(
            f"--dewarp replaces the page images, which --mode {options.mode} has to keep. "
            "Use --force-ocr or --skip-text."
        )
    if options.remove_vectors:
        raise BadArgsError(
            "--remove-vectors reads another image than it shows, so with --dewarp the text "
            "would miss the words. Leave out one of the two."
        )
    # OCRmyPDF keeps the original image unless one of its own options alters it. Of those,
    # only this one leaves the treatment of pages that already have text as it is.
    options.deskew = True


@hookimpl(wrapper=True)
def get_ocr_engine(options: OcrOptions | None) -> Generator[None, Any, Any]:
    engine = yield
    if engine is not None and _dewarps(options):
        # A flat page is level. Measuring its skew would cost time, and turning it sharpness.
        engine = copy(engine)
        engine.get_deskew = lambda input_file, options: 0.0
    return engine


@hookimpl(wrapper=True)
def rasterize_pdf_page(
    output_file: Path, raster_device: str, pageno: int, options: OcrOptions | None
) -> Generator[None, Path, Path]:
    result = yield
    if _dewarps(options) and raster_device != PREVIEW_DEVICE:
        from arabprep_ocrmypdf.raster import flatten_raster  # only now is OpenCV needed

        try:
            flatten_raster(output_file)
        except ArabprepError as error:
            raise InputFileError(f"cannot flatten page {pageno}: {error}") from error
    return result


def _dewarps(options: OcrOptions | None) -> bool:
    return bool(getattr(options, "dewarp", False))
