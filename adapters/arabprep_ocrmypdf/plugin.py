"""OCRmyPDF's hooks. It loads them at every start, so without --dewarp they do nothing.

The page is flattened as it is rasterised. What is read and what is shown both come from that
one image, so the text layer lies on the words.
"""

import logging
from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Generator
from copy import copy
from pathlib import Path
from typing import Any

from ocrmypdf import OcrOptions, hookimpl
from ocrmypdf.builtin_plugins import ghostscript, pypdfium
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine
from ocrmypdf.exceptions import BadArgsError, InputFileError

from arabprep.errors import ArabprepError
from arabprep_ocrmypdf.switches import dewarps, reads_our_lines
from arabprep_tesseract.binary import LAYOUT_CONFIG

PREVIEW_DEVICE = "jpeggray"  # the rough copy that --rotate-pages looks at


@hookimpl
def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("arabprep", "Flatten photos and scans of curled pages")
    group.add_argument(
        "--dewarp",
        action=BooleanOptionalAction,
        default=False,
        help="Undo skew, perspective and curl, and even out the light, in the output and for OCR.",
    )
    group.add_argument(
        "--engine-layout",
        action="store_true",
        help="With --dewarp, let Tesseract find the lines, as --tesseract-pagesegmode does.",
    )
    group.add_argument(
        "--builtin-reader",
        action="store_true",
        help="With --dewarp, read the lines with arabprep's own reader in place of Tesseract.",
    )


@hookimpl
def check_options(options: OcrOptions) -> None:
    if getattr(options, "builtin_reader", False):
        _check_builtin_reader(options)
    if not dewarps(options):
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
    if reads_our_lines(options):
        _warn_of_idle_options(options)
    else:  # a worker process builds the second of these from the first
        options.tesseract_config = [LAYOUT_CONFIG, *options.tesseract.config]
        options.tesseract.config = options.tesseract_config
    if options.pdf_renderer == "auto" and reads_our_lines(options):
        options.pdf_renderer = "sandwich"  # the engine then writes the text layer itself


@hookimpl(wrapper=True)
def get_ocr_engine(options: OcrOptions | None) -> Generator[None, Any, Any]:
    engine = yield
    if engine is not None and dewarps(options):
        from arabprep_ocrmypdf.engine import OwnLinesEngine

        if type(engine) is TesseractOcrEngine:
            return OwnLinesEngine()
        engine = copy(engine)  # another plugin's, which reads the flat page in its own way
        engine.get_deskew = OwnLinesEngine.get_deskew
    return engine


@hookimpl(wrapper=True)
def rasterize_pdf_page(  # noqa: PLR0913  (OCRmyPDF's own signature)
    input_file: Path,
    output_file: Path,
    raster_device: str,
    raster_dpi: Any,
    pageno: int,
    page_dpi: Any,
    rotation: int | None,
    filter_vector: bool,
    stop_on_soft_error: bool,
    options: OcrOptions | None,
    use_cropbox: bool,
) -> Generator[None, Path, Path]:
    result = yield
    if not (options and dewarps(options)) or raster_device == PREVIEW_DEVICE:
        return result
    from arabprep_ocrmypdf import notes  # only now is OpenCV needed
    from arabprep_ocrmypdf.engine import flatten

    if notes.copy_without_notes(input_file, pageno, bare := output_file.with_suffix(".bare.pdf")):
        how = raster_device, raster_dpi, 1, page_dpi, rotation, filter_vector, stop_on_soft_error
        if not pypdfium.rasterize_pdf_page(bare, output_file, *how, options, use_cropbox):
            ghostscript.rasterize_pdf_page(bare, output_file, *how, options, use_cropbox)
    try:
        notes.remember(output_file.parent, pageno, flatten(output_file, options), rotation or 0)
    except ArabprepError as error:
        raise InputFileError(f"cannot flatten page {pageno}: {error}") from error
    return result


@hookimpl(wrapper=True)
def optimize_pdf(input_pdf: Path, context: Any) -> Generator[None, Any, Any]:
    if dewarps(context.options):
        from arabprep_ocrmypdf.notes import restore_notes

        restore_notes(context.origin, input_pdf, context.work_folder)
    return (yield)


def _warn_of_idle_options(options: OcrOptions) -> None:
    given = {
        "--tesseract-thresholding": options.tesseract.thresholding,
        "--max-ocr-image-mpixels": options.max_ocr_image_mpixels,
    }
    for flag in filter(given.get, given):
        logging.getLogger("ocrmypdf.arabprep").warning(
            "%s does not apply, as --dewarp has single lines read, in grey and at one size. "
            "With --engine-layout it does.",
            flag,
        )


def _check_builtin_reader(options: OcrOptions) -> None:
    from arabprep.reader.languages import LANGUAGES, language_of

    if not (dewarps(options) and reads_our_lines(options)):
        raise BadArgsError(
            "--builtin-reader reads the lines that --dewarp finds. Add --dewarp, and leave out "
            "--engine-layout, --tesseract-pagesegmode and --ocr-engine."
        )
    try:
        language_of("+".join(options.languages))
    except ArabprepError as error:
        raise BadArgsError(
            f"{error.cause}. Use {', '.join(LANGUAGES)} or a Latin-script one, or Tesseract."
        ) from error
