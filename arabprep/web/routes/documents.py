"""The routes that show, change, search and remove documents and their pages."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field, FiniteFloat

from arabprep.web.routes.addresses import MOST, Addressed, Id, keys_on
from arabprep.web.routes.session import Owner, Running
from arabprep.web.routes.uploads import plain_name, usable_language
from arabprep.web.settings import RefusalError
from arabprep.web.storage.database import connect
from arabprep.web.storage.history import MOST_STEPS, is_pending, steps_of
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers import tasks
from arabprep.web.workers.tasks import task

Point = tuple[FiniteFloat, FiniteFloat]
LEAST_TURN = 1e-3  # at each corner of a sheet: twice a triangle's share of the image

router = APIRouter(prefix="/api")


class Changes(BaseModel, extra="forbid"):
    name: str = Field("", pattern=r"\S", max_length=500)
    order: list[int] = Field([], description="The `id` of each of its `page_states`.")
    model: str | None = Field(None, description="It reads the unchecked lines again.")


class PageChanges(BaseModel, extra="forbid"):
    turn: Literal[90, 180, 270] | None = Field(None, description="Clockwise, from how it stands.")
    lang: str | None = None
    colour: bool | None = None
    corners: tuple[Point, Point, Point, Point] | None = Field(
        None, description="The sheet's, as shares of the upload's sides. Null finds them again."
    )
    order: list[Id] | None = Field(None, description="All of its lines, as they are to be read.")
    columns: Literal["across", "down"] | None = Field(None, description="How to read them.")


class Truth(BaseModel):
    text: str = Field(max_length=30_000, description="The true text of the page.")


@router.get("/documents")
def history(
    owner: Owner,
    service: Running,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
    offset: Annotated[int, Query(ge=0, le=MOST)] = 0,
) -> list[dict[str, Any]]:
    """Lists your documents, the newest first."""
    return service.documents.history(owner, limit, offset)


@router.get("/documents/{id}")
def document(id: str, owner: Owner, service: Running) -> dict[str, Any]:
    """Gives the `state` (queued, running, done or failed) and `progress` of it and its pages."""
    tunings = (each for each in service.models.of(owner) if each["document"] == id)
    return {"lesson": next(tunings, None), **service.documents.document(owner, id)}


@router.patch("/documents/{id}")
def change(id: str, given: Changes, owner: Owner, service: Running) -> dict[str, Any]:
    """Renames the document, reorders its pages, or has another model read it."""
    changes = given.model_dump(exclude_unset=True)
    if "name" in changes:
        changes["name"] = plain_name(given.name)
    service.documents.change(owner, id, changes)
    service.wake()
    return document(id, owner, service)


@router.delete("/documents/{id}", status_code=204)
def delete(id: str, owner: Owner, service: Running) -> None:
    """Removes the document with its files."""
    service.documents.delete(owner, id)


@router.get("/documents/{id}/pages/{number}")
def page_lines(page: Addressed) -> dict[str, Any]:
    """Each line's text, its doubtful words, and its outline on the photo and on the flat page."""
    return shown(page)


@router.patch("/documents/{id}/pages/{number}", status_code=202)
def change_page(
    page: Addressed, given: PageChanges, owner: Owner, service: Running
) -> dict[str, Any]:
    """Reorders a page's lines, or reads it again: turned, cropped, in a new language or colour."""
    changes = given.model_dump(exclude_none=True, include={"colour"})
    if given.lang is not None:
        changes["lang"] = usable_language(given.lang, service)
    if "corners" in given.model_fields_set:
        changes["crop"] = given.corners and _clockwise(given.corners)
    if given.order is not None:
        service.edit(page, "order", keys_on(page, given.order))
    if given.columns:
        page = service.documents.page_by_id(owner, page.document, page.id)
        service.edit(page, "columns", given.columns)
    if given.turn:
        changes["rotation"] = (service.ask(task(tasks.rotation_of, page)) + given.turn // 90) % 4
    if changes or (given.order is None and not given.columns):
        service.queue.change(owner, page, changes)
    service.wake()
    return document(page.document, owner, service)


@router.delete("/documents/{id}/pages/{number}", status_code=204)
def delete_page(page: Addressed, owner: Owner, service: Running) -> None:
    """Removes one page of several."""
    service.documents.delete_page(owner, page)


@router.get("/documents/{id}/pages/{number}/{picture}", response_class=Response)
def page_picture(
    page: Addressed,
    picture: Literal["photo", "flat", "thumbnail"],
) -> Response:
    """The flat page as PNG, or a smaller JPEG of the upload."""
    content = page.product(picture)
    return Response(content, media_type="image/png" if picture == "flat" else "image/jpeg")


@router.post("/documents/{id}/pages/{number}/accuracy")
def accuracy(page: Addressed, given: Truth, service: Running) -> dict[str, float]:
    """The percent of characters right: `before` by the engine alone, and `after` by arabprep."""
    page.product("view")  # it has to be read
    measure = task(tasks.accuracy, service.settings.job, given.text, page)
    return service.ask(measure, (page.upload, page.file))


@router.get("/search")
def search(
    q: Annotated[str, Query(max_length=500, description="A word, a number or a phrase.")],
    response: Response,
    owner: Owner,
    service: Running,
    top: Annotated[int, Query(ge=1, le=200)] = 30,
    offset: Annotated[int, Query(ge=0, le=MOST)] = 0,
) -> list[dict[str, Any]]:
    """Searches your documents for a word, a number or a phrase.

    `X-Total-Count` counts all the hits, and `X-Pages-Pending` the pages not searched yet.
    """
    response.headers["X-Pages-Pending"] = str(service.catch_up(owner))
    pages = service.documents.searchable(owner, spotted=True)
    hits, total = service.ask(task(tasks.search, q, offset, top, pages))
    response.headers["X-Total-Count"] = str(total)
    return hits


def shown(page: StoredPage) -> dict[str, Any]:
    """The page's view, with the number of edits that can be undone."""
    with connect(page.data) as db:
        steps = len(steps_of(db, page.id)) + is_pending(db, page.id)
        return {**page.view_in(db), "undo": min(steps, MOST_STEPS)}


def _clockwise(corners: Sequence[Point]) -> list[float]:
    """The corners as x, y values, clockwise from the top left, so they do not rotate the page."""
    points = [complex(min(max(x, 0), 1), min(max(y, 0), 1)) for x, y in corners]
    middle = sum(points) / 4
    points.sort(key=lambda point: math.atan2((point - middle).imag, (point - middle).real))
    first = min(range(4), key=lambda n: points[n].real + points[n].imag)
    points = points[first:] + points[:first]
    sides = [points[n] - points[n - 1] for n in range(4)]
    if min((sides[n - 1].conjugate() * sides[n]).imag for n in range(4)) < LEAST_TURN:
        raise RefusalError(422, "corners", "Those corners enclose no sheet. Spread them out.")
    return [each for point in points for each in (point.real, point.imag)]
