"""The routes that download results."""

import json
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse
from starlette.types import Receive, Scope, Send

from arabprep.batch.job import PAGE_BREAK
from arabprep.web.routes.addresses import MOST, Address, page_at
from arabprep.web.routes.session import Owner, Running
from arabprep.web.service import Service
from arabprep.web.settings import RefusalError
from arabprep.web.storage.pages import ExportRequest, StoredPage, stem_of
from arabprep.web.workers import tasks
from arabprep.web.workers.tasks import task

Kind = Literal["txt", "pdf", "page", "alto", "hocr", "png", "md", "docx", "image", "all"]
MEDIA = {"xml": "application/xml", "hocr": "application/xhtml+xml", "png": "image/png"}
MEDIA |= {"pdf": "application/pdf", "zip": "application/zip", "txt": "text/plain; charset=utf-8"}
MEDIA |= {"md": "text/markdown; charset=utf-8", "onnx": "application/octet-stream"}
MEDIA |= {"docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document"}
LONGEST_HEADER = 2000  # proxies refuse answers whose headers pass a few thousand bytes

router = APIRouter(prefix="/api")


class _Once(FileResponse):
    """A file response that deletes its file afterwards, even if sending fails."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            Path(self.path).unlink(missing_ok=True)


@router.get("/documents/{id}/{kind}", response_class=Response)
def result(  # noqa: PLR0913  (one for each parameter of the route)
    id: str,
    kind: Kind,
    owner: Owner,
    service: Running,
    page: Annotated[Address | None, Query(description="Only this page, by number or id.")] = None,
    image: Annotated[bool, Query(description="A ZIP, if XML cannot name the upload.")] = False,
    page_marks: Annotated[bool, Query(description="Show where each page begins.")] = False,
    pdf_text: Annotated[
        Literal["keep", "replace"], Query(description="For a PDF's pages that have text already.")
    ] = "keep",
    uniform: Annotated[bool, Query(description="One size and type area for a PDF.")] = False,
    drop_blank: Annotated[bool, Query(description="Leave out blank pages.")] = False,
    compress: Annotated[bool, Query(description="A PDF of mixed raster content.")] = False,
) -> Response:
    """Downloads a result with your corrections; 409 until it is done. Several files are a ZIP.

    The header `X-Warnings` holds a JSON list of what you should know about it.
    """
    pages = [page_at(service, owner, id, page)] if page else service.documents.pages(owner, id)
    about = service.documents.document(owner, id)
    by_id = {each["id"]: each for each in about["page_states"]}
    if any(by_id.get(each.id, {}).get("number") != each.number for each in pages):
        raise RefusalError(409, "changed", "The document has changed meanwhile. Try again.")
    states = [by_id[each.id] for each in pages]
    if any(each["state"] in ("queued", "running") for each in states):
        raise RefusalError(409, "unfinished", "The document is still being read.", wait=1)
    if not (read := frozenset(each["number"] for each in states if each["state"] == "done")):
        raise RefusalError(409, "failed", states[0]["error"])
    request = ExportRequest(
        pages, read, about["pages"], page_marks, pdf_text, uniform, drop_blank, compress
    )
    notes = _unread(request)
    if kind == "txt" and not drop_blank:
        text = PAGE_BREAK.join(_text(each) if each.number in read else "" for each in pages)
        return Response(text, **attachment(f"{request.stem}.txt", notes))

    def write(target: Path) -> tuple[str, list[str]]:
        export = task(tasks.export, kind, request, image, target)
        name, warnings = service.ask_with_warnings(export)
        return name, notes + warnings

    return _written(service, write)


@router.get("/export", response_class=Response)
def everything(owner: Owner, service: Running) -> Response:
    """Downloads all of your documents and models, as one ZIP."""

    def write(target: Path) -> tuple[str, list[str]]:
        notes = []
        with zipfile.ZipFile(target, "w") as archive:
            done = (each for each in service.models.of(owner)[::-1] if each["state"] == "done")
            for number, model in enumerate(done, 1):
                name = f"models/{number} {stem_of(model['name'])}.onnx"
                archive.write(service.models.file(owner, model["id"]), name)
        for number, about in enumerate(service.documents.history(owner, MOST, 0)[::-1], 1):
            pages = service.documents.pages(owner, about["id"])
            request = ExportRequest(
                pages, frozenset(p.number for p in pages if p.is_read()), len(pages)
            )
            folder = f"{number} {pages[0].stem(1)}/"
            add = task(tasks.add_everything, request, folder, target)
            warnings = service.ask_with_warnings(add)[1]
            notes += [f"{about['name']}: {each}" for each in _unread(request) + warnings]
        return "arabprep.zip", notes

    return _written(service, write)


def _written(service: Service, write: Callable[[Path], tuple[str, list[str]]]) -> Response:
    """Send a temporary file that `write` fills. `write` returns its name and any warnings."""
    target = service.documents.scratch_file()
    try:
        return _Once(target, **attachment(*write(target)))
    except BaseException:
        target.unlink(missing_ok=True)
        raise


def _unread(request: ExportRequest) -> list[str]:
    count = len(request.pages) - len(request.read)
    return [f"pages that have not been read, and so have no text here: {count}"] * bool(count)


def _text(page: StoredPage) -> str:
    return "".join(f"{line['text']}\n" for line in page.view()["lines"] if line["text"])


def attachment(name: str, warnings: Sequence[str] = ()) -> dict[str, Any]:
    """The media type and headers of a download. The name is percent-encoded (RFC 6266)."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    headers, notes = {"Content-Disposition": disposition}, list(warnings)
    while len(json.dumps(notes)) > LONGEST_HEADER:
        notes.pop()
    headers |= {"X-Warnings": json.dumps(notes)} if notes else {}
    return {"media_type": MEDIA[name.rpartition(".")[2]], "headers": headers}
