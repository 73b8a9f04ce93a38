"""The routes that show, change, search and remove documents and their pages."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Response
from pydantic import BaseModel, Field

from arabprep.web.routes.session import Owner, Running
from arabprep.web.routes.uploads import plain_name, usable_language
from arabprep.web.service import task

MOST = 10**6
Number = Annotated[int, Path(ge=1, le=MOST, description="Counts from 1.")]

router = APIRouter(prefix="/api")


class Changes(BaseModel, extra="forbid"):
    name: str = Field("", pattern=r"\S", max_length=500)
    order: list[int] = Field([], description="The `id` of each of its `page_states`.")
    model: str | None = Field(None, description="It reads the unchecked lines again.")


class PageChanges(BaseModel, extra="forbid"):
    turn: Literal[90, 180, 270] | None = Field(None, description="Clockwise, from how it stands.")
    lang: str | None = None
    colour: bool | None = None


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
    lessons = (each for each in service.models.of(owner) if each["document"] == id)
    return {"lesson": next(lessons, None), **service.store.document(owner, id)}


@router.patch("/documents/{id}")
def change(id: str, given: Changes, owner: Owner, service: Running) -> dict[str, Any]:
    """Renames it, puts its pages in another order, or has another model read it."""
    changes = given.model_dump(exclude_unset=True)
    if "name" in changes:
        changes["name"] = plain_name(given.name)
    service.store.change(owner, id, changes)
    service.wake()
    return document(id, owner, service)


@router.delete("/documents/{id}", status_code=204)
def delete(id: str, owner: Owner, service: Running) -> None:
    """Removes the document with its files."""
    service.store.delete(owner, id)


@router.get("/documents/{id}/pages/{number}")
def page_lines(id: str, number: Number, owner: Owner, service: Running) -> dict[str, Any]:
    """Each line's text, its doubtful words, and its outline on the photo and on the flat page."""
    return service.store.pages(owner, id, number)[0].view()


@router.patch("/documents/{id}/pages/{number}", status_code=202)
def change_page(
    id: str, number: Number, given: PageChanges, owner: Owner, service: Running
) -> dict[str, Any]:
    """Reads the page again: turned, in another language, or in colour. Corrections stay."""
    (page,) = service.store.pages(owner, id, number)
    changes = given.model_dump(exclude_none=True)
    if given.lang is not None:
        changes["lang"] = usable_language(given.lang, service)
    if given.turn:
        changes["rotation"] = (
            service.ask(task("reading", "rotation_of"), page) + given.turn // 90
        ) % 4
    service.store.change_page(owner, page, changes)
    service.wake()
    return document(id, owner, service)


@router.delete("/documents/{id}/pages/{number}", status_code=204)
def delete_page(id: str, number: Number, owner: Owner, service: Running) -> None:
    """Removes one page of several."""
    service.store.delete_page(owner, service.store.pages(owner, id, number)[0])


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


@router.post("/documents/{id}/pages/{number}/accuracy")
def accuracy(
    id: str, number: Number, given: Truth, owner: Owner, service: Running
) -> dict[str, float]:
    """The percent of characters right: `before` by the engine alone, and `after` by arabprep."""
    (page,) = service.store.pages(owner, id, number)
    page.product("view")  # it has to be read
    measure = task("reading", "accuracy", service.settings.job, given.text)
    return service.ask(measure, page, (page.upload, page.file))


@router.get("/search")
def search(
    q: Annotated[str, Query(max_length=500, description="A word, a number or a phrase.")],
    response: Response,
    owner: Owner,
    service: Running,
    top: Annotated[int, Query(ge=1, le=200)] = 30,
    offset: Annotated[int, Query(ge=0, le=MOST)] = 0,
) -> list[dict[str, Any]]:
    """`X-Total-Count` counts all the hits, and `X-Pages-Pending` the pages not searched yet."""
    response.headers["X-Pages-Pending"] = str(service.catch_up(owner))
    pages = service.store.searchable(owner, spotted=True)
    hits, total = service.ask(task("spotting", "search", q, offset, top), pages)
    response.headers["X-Total-Count"] = str(total)
    return hits
