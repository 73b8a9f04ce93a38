"""The routes that hand out results."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse
from starlette.types import Receive, Scope, Send

from arabprep.batch.job import PAGE_BREAK
from arabprep.web.routes.documents import MOST
from arabprep.web.routes.session import Owner, Running
from arabprep.web.service import Service, task
from arabprep.web.settings import RefusalError
from arabprep.web.stored import StoredPage, Wanted

Kind = Literal["txt", "pdf", "page", "alto", "hocr", "png", "md", "docx", "image", "all"]
MEDIA = {"xml": "application/xml", "hocr": "application/xhtml+xml", "png": "image/png"}
MEDIA |= {"pdf": "application/pdf", "zip": "application/zip", "txt": "text/plain; charset=utf-8"}
MEDIA |= {"md": "text/markdown; charset=utf-8", "onnx": "application/octet-stream"}
MEDIA |= {"docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document"}

router = APIRouter(prefix="/api")


class _Once(FileResponse):
    """Its file is removed however the answer ends."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            Path(self.path).unlink(missing_ok=True)


@router.get("/documents/{id}/{kind}", response_class=Response)
def result(
    id: str,
    kind: Kind,
    owner: Owner,
    service: Running,
    page: Annotated[int | None, Query(ge=1, le=MOST, description="Only this page.")] = None,
    image: Annotated[bool, Query(description="A ZIP, if XML cannot name the upload.")] = False,
    page_marks: Annotated[bool, Query(description="Show where each page begins.")] = False,
) -> Response:
    """A result with your corrections; 409 until it is done. Several XML or PNG files are a ZIP."""
    pages, about = service.store.pages(owner, id, page), service.store.document(owner, id)
    states = [about["page_states"][each.number - 1] for each in pages]
    if any(each["state"] in ("queued", "running") for each in states):
        raise RefusalError(409, "unfinished", "The document is still being read.", wait=1)
    if not (read := frozenset(each["number"] for each in states if each["state"] == "done")):
        raise RefusalError(409, "failed", states[0]["error"])
    wanted = Wanted(pages, read, about["pages"], page_marks)
    if kind == "txt":
        text = PAGE_BREAK.join(_text(each) if each.number in read else "" for each in pages)
        return Response(text, **attachment(f"{wanted.stem}.txt"))
    write = task("exports", "export", kind, wanted, image)
    return _written(service, lambda target: service.ask(write, target))


@router.get("/export", response_class=Response)
def everything(owner: Owner, service: Running) -> Response:
    """All of your documents and models, as one ZIP."""

    def write(target: Path) -> str:
        with zipfile.ZipFile(target, "w") as archive:
            done = (each for each in service.models.of(owner)[::-1] if each["state"] == "done")
            for number, model in enumerate(done, 1):
                name = f"models/{number} {Path(model['name']).stem}.onnx"
                archive.write(service.models.file(owner, model["id"]), name)
        for number, about in enumerate(service.store.history(owner, MOST, 0)[::-1], 1):
            pages = service.store.pages(owner, about["id"])
            wanted = Wanted(pages, frozenset(p.number for p in pages if p.is_read()), len(pages))
            folder = f"{number} {pages[0].stem(1)}/"
            service.ask(task("exports", "add_everything", wanted, folder), target)
        return "arabprep.zip"

    return _written(service, write)


def _written(service: Service, write: Callable[[Path], str]) -> Response:
    """`write` fills a file, and returns a name for it."""
    target = service.store.scratch_file()
    try:
        return _Once(target, **attachment(write(target)))
    except BaseException:
        target.unlink(missing_ok=True)
        raise


def _text(page: StoredPage) -> str:
    return "".join(f"{line['text']}\n" for line in page.view()["lines"] if line["text"])


def attachment(name: str) -> dict[str, Any]:
    """The name travels percent-encoded (RFC 6266), so that nothing in it can end the header."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return {
        "media_type": MEDIA[name.rpartition(".")[2]],
        "headers": {"Content-Disposition": disposition},
    }
