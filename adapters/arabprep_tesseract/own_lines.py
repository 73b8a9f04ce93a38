"""Answer a Tesseract call as `arabprep ocr` does: we find the lines, and Tesseract reads each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from arabprep.engines.choice import bare_engine, with_handwriting
from arabprep.engines.engine import BUILTIN, Engine
from arabprep.formats.images.loading import load_pixels
from arabprep.formats.png import CREDIBLE_DPI, flat_dpi
from arabprep.geometry.warp import moved
from arabprep.options import EngineSettings
from arabprep.page import Page
from arabprep_tesseract.arguments import Call
from arabprep_tesseract.documents import WRITERS, Details
from arabprep_tesseract.engine import TesseractEngine
from arabprep_tesseract.flat_pages import FlatPage

OUTPUTS = {
    ".txt": "tessedit_create_txt",
    ".tsv": "tessedit_create_tsv",
    ".hocr": "tessedit_create_hocr",
    ".xml": "tessedit_create_alto",
    ".pdf": "tessedit_create_pdf",
}
# These describe single letters, or Tesseract's own analysis, so it has to read the page itself.
OTHER_OUTPUTS = (
    "tessedit_create_boxfile",
    "tessedit_create_lstmbox",
    "tessedit_create_wordstrbox",
    "tessedit_write_unlv",
    "tessedit_write_images",
)
LETTERS_IN_HOCR = ("hocr_char_boxes", "hocr_font_info", "lstm_choice_mode")


def share_outputs(variables: Mapping[str, str]) -> tuple[list[str], bool]:
    """The suffixes of the files that we write, and whether Tesseract has to write others."""
    wanted = [suffix for suffix, name in OUTPUTS.items() if variables.get(name) == "1"]
    others = [name for name in OTHER_OUTPUTS if variables.get(name) == "1"]
    if ".hocr" in wanted and any(variables.get(name, "0") != "0" for name in LETTERS_IN_HOCR):
        return [suffix for suffix in wanted if suffix != ".hocr"], True
    return wanted or [".txt"] * (others in ([], ["tessedit_write_images"])), bool(others)


def engine_for(call: Call, variables: Mapping[str, str]) -> Engine:
    """Tesseract with the call's own language, options and config files; or our own reader."""
    given = list(zip(call.options[::2], call.options[1::2], strict=True))
    if call.builtin_reader:
        return bare_engine(BUILTIN, EngineSettings(lang=dict(given).get("-l", "ara")))
    limits = (name for name in variables if name.startswith("tessedit_char_") and variables[name])
    written = (name for name in (*OUTPUTS.values(), *OTHER_OUTPUTS) if variables.get(name) == "1")
    config = [value for flag, value in given if flag == "-c"]
    config += [f"{name}={variables[name]}" for name in limits] + [f"{name}=0" for name in written]
    config += ["tessedit_page_number=-1"] * (variables["tessedit_page_number"] != "-1")
    settings = EngineSettings(lang=dict(given).get("-l", "eng"), config=tuple(config))
    engine = TesseractEngine(
        settings,
        options={flag: value for flag, value in given if flag not in ("-c", "-l", "--dpi")},
        config_files=call.configs,
    )
    return with_handwriting(engine, settings)


def write_document(
    suffix: str, flat_pages: Sequence[FlatPage], call: Call, variables: Mapping[str, str]
) -> bytes:
    """The output file with this suffix, as Tesseract would write it for the flat pages."""
    given = dict(zip(call.options[::2], call.options[1::2], strict=True))
    forced = int(given["--dpi"]) if given.get("--dpi", "").isdigit() else 0
    resolutions = [forced or round(flat_page.dpi or CREDIBLE_DPI[0]) for flat_page in flat_pages]
    if suffix == ".pdf":
        return _pdf(flat_pages, resolutions, forced, text_only=variables.get("textonly_pdf") == "1")
    separator = next(
        (value.partition("=")[2] for value in call.options if value.startswith("page_separator=")),
        "\f",
    )
    lang = given.get("-l", "eng").split("+")[0]
    details = Details(flat_pages[0].name, lang, resolutions, separator)
    text = "\n".join(WRITERS[suffix]([_read(flat_page) for flat_page in flat_pages], details))
    return (text + "\n" * bool(text)).encode("utf-8", "surrogateescape")


def _pdf(
    flat_pages: Sequence[FlatPage], resolutions: Sequence[int], forced: int, *, text_only: bool
) -> bytes:
    from arabprep.formats.pdf.joining import join_pdfs
    from arabprep.formats.pdf.searchable import pdf_page
    from arabprep.formats.pdf.text_layer import text_layer

    def one(flat_page: FlatPage, dpi: int) -> bytes:
        page = _read(flat_page)
        if text_only:  # to be laid over the user's own image
            stored = replace(page, warp=moved(page.warp, flat_page.to_stored, flat_page.size))
            return pdf_page(None, flat_page.size, (dpi, dpi), text_layer(stored, flat=False))
        dpi, path = forced or flat_dpi(flat_page.dpi, page.warp), flat_page.flat_path
        picture = path.read_bytes() if path.suffix == ".jpg" else load_pixels(path)
        return pdf_page(picture, page.warp.size, (dpi, dpi), text_layer(page, flat=True))

    return join_pdfs(map(one, flat_pages, resolutions))


def _read(flat_page: FlatPage) -> Page:
    assert flat_page.page is not None
    return flat_page.page
