"""The routes that show, correct, search and remove documents."""

import json
import unicodedata
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Path, Query, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field
from starlette.background import BackgroundTask

from arabprep.batch.job import PAGE_BREAK
from arabprep.web.service import task
from arabprep.web.session import Owner, Running
from arabprep.web.settings import RefusalError
from arabprep.web.store import StoredPage

MOST = 10**6
Number = Annotated[int, Path(ge=1, le=MOST, description="Counts from 1.")]
MEDIA = {"xml": "application/xml", "hocr": "application/xhtml+xml", "png": "image/png"}
MEDIA |= {"pdf": "application/pdf", "zip": "application/zip", "txt": "text/plain; charset=utf-8"}

router = APIRouter(prefix="/api")


class Correction(BaseModel):
    text: str = Field(max_length=2000, description="The whole line.")


class Truth(BaseModel):
    text: str = Field(max_length=30_000, description="The true text of the page.")


@router.get("/documents")
def history(
    owner: Owner,
    service: Running,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
    offset: Annotated[int, Query(ge=0, le=MOST)] = 0,
) -> list[dict[str, Any]]:
    """Your documents, the newest first."""
    return service.store.history(owner, limit, offset)


@router.get("/documents/{id}")
def document(id: str, owner: Owner, service: Running) -> dict[str, Any]:
    """Its `state` (queued, running, done or failed) and `progress`, and those of each page."""
    return service.store.document(owner, id)


@router.delete("/documents/{id}", status_code=204)
def delete(id: str, owner: Owner, service: Running) -> None:
    """Removes the document with its files."""
    service.store.delete(owner, id)


@router.get("/documents/{id}/{kind}", response_class=Response)
def result(
    id: str,
    kind: Literal["txt", "pdf", "page", "alto", "hocr", "png"],
    owner: Owner,
    service: Running,
    page: Annotated[int | None, Query(ge=1, le=MOST, description="Only this page.")] = None,
) -> Response:
    """A result with your corrections; 409 until it is done. Several XML or PNG files are a ZIP."""
    pages, about = service.store.pages(owner, id, page), service.store.document(owner, id)
    states = [about["page_states"][each.number - 1] for each in pages]
    if any(each["state"] in ("queued", "running") for each in states):
        raise RefusalError(409, "unfinished", "The document is still being read.", wait=1)
    if not (read := frozenset(each["number"] for each in states if each["state"] == "done")):
        raise RefusalError(409, "failed", states[0]["error"])
    if kind == "txt":
        text = PAGE_BREAK.join(_text(each) if each.number in read else "" for each in pages)
        return Response(text, **_download(pages[0].stem(about["pages"] if page else 1) + ".txt"))
    target = service.store.scratch_file()
    try:
        name = service.ask(task("exports", "export", kind, pages, read, about["pages"]), target)
    except BaseException:
        target.unlink(missing_ok=True)
        raise
    return FileResponse(target, background=BackgroundTask(target.unlink), **_download(name))


@router.get("/documents/{id}/pages/{number}")
def page_lines(id: str, number: Number, owner: Owner, service: Running) -> dict[str, Any]:
    """Each line's text, its doubtful words, and its outline on the photo and on the flat page."""
    return _view(service.store.pages(owner, id, number)[0])


@router.get("/documents/{id}/pages/{number}/{picture}", response_class=Response)
def page_picture(
    id: str,
    number: Number,
    picture: Literal["photo", "flat", "thumbnail"],
    owner: Owner,
    service: Running,
) -> Response:
    """The flat page as PNG, or a smaller JPEG of the upload."""
    content = service.store.pages(owner, id, number)[0].product(picture)
    return Response(content, media_type="image/png" if picture == "flat" else "image/jpeg")


@router.put("/documents/{id}/pages/{number}/lines/{line}")
def correct(
    id: str, number: Number, line: Number, given: Correction, owner: Owner, service: Running
) -> dict[str, str]:
    """Replaces the text of a line, in every result and in the search."""
    (page,) = service.store.pages(owner, id, number)
    if line > len(_view(page)["lines"]):
        raise RefusalError(404, "missing", f"The page has no line {line}.")
    text = "".join(c for c in " ".join(given.text.split()) if unicodedata.category(c) != "Cc")
    service.store.correct(page, line - 1, text)
    return {"text": text}


@router.post("/documents/{id}/pages/{number}/accuracy")
def accuracy(
    id: str, number: Number, given: Truth, owner: Owner, service: Running
) -> dict[str, float]:
    """The percent of characters right: `before` by the engine alone, and `after` by arabprep."""
    (page,) = service.store.pages(owner, id, number)
    page.product("view")  # it has to be read
    measure = task("reading", "accuracy", service.settings.job, given.text)
    return service.ask(measure, page, (page.upload, page.name))


@router.get("/search")
def search(
    q: Annotated[str, Query(max_length=500, description="A word or a phrase.")],
    response: Response,
    owner: Owner,
    service: Running,
    top: Annotated[int, Query(ge=1, le=200)] = 30,
) -> list[dict[str, Any]]:
    """Word spotting in your documents. `X-Pages-Pending` counts the pages not searched yet."""
    response.headers["X-Pages-Pending"] = str(service.catch_up(owner))
    return service.ask(
        task("spotting", "search", q, top), service.store.searchable(owner, spotted=True)
    )


def _view(page: StoredPage) -> dict[str, Any]:
    view = json.loads(page.product("view"))
    for line, text in page.corrections().items():
        view["lines"][line] |= {"text": text, "doubtful": [], "corrected": True}
    return view


def _text(page: StoredPage) -> str:
    return "".join(f"{line['text']}\n" for line in _view(page)["lines"] if line["text"])


def _download(name: str) -> dict[str, Any]:
    """The name travels percent-encoded (RFC 6266), so that nothing in it can end the header."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return {
        "media_type": MEDIA[name.rpartition(".")[2]],
        "headers": {"Content-Disposition": disposition},
    }
