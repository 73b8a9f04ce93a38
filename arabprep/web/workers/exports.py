"""Write a document's downloads, with the user's corrections applied."""

import io
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from arabprep.batch.binding import write_text
from arabprep.batch.job import Format, Job
from arabprep.formats.documents.alto import to_alto
from arabprep.formats.documents.hocr import to_hocr
from arabprep.formats.documents.page_flow import page_flow
from arabprep.formats.documents.pagexml import to_page_xml
from arabprep.formats.images.loading import load_scan
from arabprep.formats.png import encode_png
from arabprep.options import EngineSettings
from arabprep.structure.blocks import unread_flow
from arabprep.web.editing.cropping import in_source
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.pages import ExportRequest, StoredPage, edition_path
from arabprep.web.workers.book_layout import without_blanks

WRITERS: dict[str, Callable[..., bytes]] = {"page": to_page_xml, "alto": to_alto, "hocr": to_hocr}
SUFFIXES = {"page": ".xml", "alto": ".xml", "hocr": ".hocr", "png": ".flat.png"}
BOUND: dict[str, Format] = {"txt": "txt", "md": "md", "docx": "docx", "pdf": "pdf"}


def export(kind: str, request: ExportRequest, with_image: bool, target: Path) -> str:
    """Write the download, and return a name for it. Several files become a ZIP.

    `with_image` asks for the image beside one page's XML, unless that is the upload itself.
    """
    stem = request.stem
    request = request if kind == "all" else without_blanks(request)
    if kind in BOUND:
        with target.open("wb") as file:
            _bind(BOUND[kind], request, file)
        return f"{stem}.{kind}"
    if kind == "all":
        add_everything(request, "", target)
        return f"{request.stem}.zip"
    read = (page for page in request.pages if page.number in request.read)
    files = (file for page in read for file in _files(page, kind, request.total))
    if len(request.pages) == 1:
        own = list(files) if with_image else [next(files)]
        if len(own) == 1:
            target.write_bytes(own[0][1])
            return own[0][0]
        files = (each for each in own)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return f"{stem}.{kind}.zip"


def add_everything(request: ExportRequest, folder: str, target: Path) -> None:
    """Add a document to a ZIP, in a `folder`: its uploads, its results, and its model."""
    with zipfile.ZipFile(target, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        uploads = {page.upload: page.file for page in request.pages}
        for number, (path, name) in enumerate(uploads.items(), 1):
            archive.write(path, f"{folder}uploads/{f'{number:04} ' * (len(uploads) > 1)}{name}")
        if (edition := edition_path(request.pages[0].data, request.pages[0].document)).exists():
            archive.write(edition, f"{folder}uploads/{request.stem}.edition.txt")
        if model := request.pages[0].model:
            archive.write(model, f"{folder}{request.stem}.onnx")
        book = without_blanks(request)
        for kind in BOUND.values() if request.read else ():
            _bind(kind, book, file := io.BytesIO())
            archive.writestr(f"{folder}{request.stem}.{kind}", file.getvalue())
        for stored in (page for page in request.pages if page.number in request.read):
            stem, page = stored.stem(request.total), in_source(EditablePage.load(stored).outlined())
            archive.writestr(f"{folder}pages/{stem}.png", _source(stored))
            archive.writestr(f"{folder}pages/{stem}.xml", to_page_xml(page, f"{stem}.png"))
            archive.writestr(f"{folder}pages/{stem}.alto.xml", to_alto(page, f"{stem}.png"))
            archive.writestr(f"{folder}flat/{stem}.flat.png", stored.product("flat"))


def _bind(kind: Format, request: ExportRequest, file: BinaryIO) -> None:
    if kind == "pdf":
        from arabprep.web.workers.pdf_export import write_pdf  # slow to import

        return write_pdf(request, file)

    def text(stored: StoredPage) -> str:
        if stored.number not in request.read:
            return "" if kind == "txt" else unread_flow(f"page {stored.number}")
        if kind == "txt":
            return EditablePage.load(stored, pixels=False).corrected().text
        return page_flow(
            EditablePage.load(stored).outlined().uncut().corrected(), pictures=kind == "docx"
        )

    settings = EngineSettings(lang=request.pages[0].lang)
    job = Job(folder=None, format=kind, settings=settings, page_marks=request.page_marks)
    return write_text(job, kind, map(text, request.pages), file)


def _files(stored: StoredPage, kind: str, total: int) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of the page's file, then of its image if the upload won't do."""
    stem = stored.stem(total)
    if kind == "png":
        yield stem + SUFFIXES[kind], stored.product("flat")
        return
    # A file of several pages, a PDF, or a photo that EXIF turns would not fit the coordinates.
    fits = total == 1 and load_scan(stored.upload, stored.page_in_file - 1).as_stored
    image = f"{stem}.source.png" if total == 1 else f"{stem}.png"
    if kind in WRITERS:
        page = in_source(EditablePage.load(stored).outlined())
        yield stem + SUFFIXES[kind], WRITERS[kind](page, stored.file if fits else image)
    if kind == "image" or not fits:
        yield image, _source(stored)


def _source(stored: StoredPage) -> bytes:
    scan = load_scan(stored.upload, stored.page_in_file - 1)
    return encode_png(scan.pixels, scan.dpi, aspect=scan.aspect)
