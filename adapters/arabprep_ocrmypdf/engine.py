"""OCRmyPDF's Tesseract engine with our orientation and, unless it is told not to, our lines."""

import logging
import threading
from dataclasses import replace
from pathlib import Path

from ocrmypdf import OcrOptions
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine
from ocrmypdf.exceptions import SubprocessOutputError
from ocrmypdf.pluginspec import OrientationConfidence
from PIL import Image

import arabprep
from arabprep.engines.choice import bare_engine, with_handwriting
from arabprep.engines.engine import BUILTIN, Engine, options_for
from arabprep.errors import ArabprepError, TooSlowError
from arabprep.formats.pdf.searchable import pdf_page
from arabprep.formats.pdf.text_layer import text_layer
from arabprep.geometry.warp import Warp
from arabprep.options import EngineSettings
from arabprep.page import Page
from arabprep_ocrmypdf.layer import save_layer
from arabprep_ocrmypdf.raster import OPTIONS, flatten_raster, quarter_turns
from arabprep_ocrmypdf.switches import reads_our_lines
from arabprep_tesseract.engine import TesseractEngine

CONFIDENCE = 100.0  # OCRmyPDF turns a page above --rotate-pages-threshold, which is 14 by default

log = logging.getLogger("ocrmypdf.arabprep")
_in_hand = threading.local()  # one thread takes a page from its raster to its text


class OwnLinesEngine(TesseractOcrEngine):
    """Reads the lines that were found when the page was flattened."""

    @staticmethod
    def get_orientation(input_file: Path, options: OcrOptions) -> OrientationConfidence:
        if (turns := quarter_turns(input_file)) is None:
            return TesseractOcrEngine.get_orientation(input_file, options)
        return OrientationConfidence(90 * turns, CONFIDENCE)

    @staticmethod
    def get_deskew(input_file: Path, options: OcrOptions) -> float:
        """No angle: a flat page is level, and deskewing it would cost time and sharpness."""
        return 0.0

    @staticmethod
    def generate_hocr(
        input_file: Path, output_hocr: Path, output_text: Path, options: OcrOptions
    ) -> None:
        if read := _read(input_file, output_text):
            output_hocr.write_bytes(arabprep.to_hocr(read[0], input_file.name))
        else:
            TesseractOcrEngine.generate_hocr(input_file, output_hocr, output_text, options)

    @staticmethod
    def generate_pdf(
        input_file: Path, output_pdf: Path, output_text: Path, options: OcrOptions
    ) -> None:
        if read := _read(input_file, output_text):
            page, dpi = read
            text = text_layer(page, flat=False)
            save_layer(pdf_page(None, page.warp.source_size, dpi, text), output_pdf)
        else:
            TesseractOcrEngine.generate_pdf(input_file, output_pdf, output_text, options)


def flatten(raster: Path, options: OcrOptions) -> Warp:
    """Flatten the image in place, keep its lines for the reading, and return how it has moved."""
    engine = _engine(options) if reads_our_lines(options) else None
    wanted = options_for(engine, replace(OPTIONS, level="line")) if engine else OPTIONS
    page, moved = flatten_raster(raster, wanted)
    _in_hand.pages = {_page_name(raster): (page, engine)}
    return moved


def _read(image: Path, output_text: Path) -> tuple[Page, tuple[float, float]] | None:
    """The page on `image`, and the resolution of that; None if Tesseract is to read it alone."""
    page, engine = vars(_in_hand).pop("pages", {}).get(_page_name(image), (None, None))
    if engine is None:
        return None
    try:
        page = arabprep.recognise(page, engine)
    except TooSlowError as error:  # OCRmyPDF goes on past such a page
        page = replace(page, warnings=(f"{error.cause}, so the page has no text",))
    except ArabprepError as error:
        raise SubprocessOutputError(str(error)) from error
    for warning in page.warnings:
        log.warning("%s", warning)
    output_text.write_text(page.text, "utf-8")
    with Image.open(image) as read:  # it may have been scaled since
        return replace(page, warp=page.warp.from_source(read.size)), read.info["dpi"]


def _page_name(file: Path) -> Path:
    """The path up to the page's number, with which all of its working files start."""
    return file.with_name(file.name.partition("_")[0])


def _engine(options: OcrOptions) -> Engine:
    own, lang = options.tesseract, "+".join(options.languages)
    if getattr(options, "builtin_reader", False):
        return bare_engine(BUILTIN, EngineSettings(lang=lang))
    flags = {"--oem": own.oem, "--user-words": own.user_words, "--user-patterns": own.user_patterns}
    engine = TesseractEngine(
        settings := EngineSettings(lang=lang, timeout=own.timeout),
        options={flag: str(value) for flag, value in flags.items() if value is not None},
        config_files=own.config,
    )
    return with_handwriting(engine, settings)
