"""The routes that correct, find, add and remove lines."""

import unicodedata
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query
from pydantic import BaseModel, Field, FiniteFloat

from arabprep.web.routes.addresses import MOST, Addressed
from arabprep.web.routes.session import Owner, Running
from arabprep.web.settings import RefusalError
from arabprep.web.storage.database import connect
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers import tasks
from arabprep.web.workers.tasks import task

LONGEST, TATWEEL = 2000, "\u0640"
LineId = Annotated[str, Path(pattern="^[0-9]{1,15}-[0-9]{1,9}$", description="The line's `id`.")]

router = APIRouter(prefix="/api/documents/{id}")


class Correction(BaseModel):
    text: str | None = Field(max_length=LONGEST, description="The whole line; null reverts it.")
    checked: bool = Field(True, description="Whether a model may learn from it.")
    base: str | None = Field(None, description="The text that you saw: 409 if it is another now.")


class Drawn(BaseModel):
    box: list[FiniteFloat] = Field(
        min_length=4, max_length=4, description="x, y, width and height on the flat page."
    )


@router.put("/pages/{number}/lines/{line}")
def correct(
    page: Addressed,
    line: Annotated[int, Path(ge=1, le=MOST, description="Counts from 1.")],
    given: Correction,
) -> dict[str, str]:
    """Replaces the text of a line, in every result and in the search."""
    if line > len(lines := page.view()["lines"]):
        raise RefusalError(404, "missing", f"The page has no line {line}.")
    return {"text": _correct(page, lines[line - 1]["key"], given)["text"]}


@router.put("/lines/{line}")
def correct_by_id(
    id: str, line: LineId, given: Correction, owner: Owner, service: Running
) -> dict[str, Any]:
    """Replaces the text of the line with this id, and answers with the line."""
    page, key = map(int, line.split("-"))
    return _correct(service.documents.page_by_id(owner, id, page), key, given)


@router.delete("/lines/{line}", status_code=204)
def remove(id: str, line: LineId, owner: Owner, service: Running) -> None:
    """Removes a false line."""
    page_id, key = map(int, line.split("-"))
    service.edit(service.documents.page_by_id(owner, id, page_id), "remove", key)


@router.post("/pages/{number}/lines", status_code=201)
def add(page: Addressed, given: Drawn, service: Running) -> dict[str, Any]:
    """Reads a line that was missed, in a box that you give, and answers with it."""
    page.product("view")  # it has to be read
    edited = service.ask(task(tasks.add_line, service.settings.job, given.box, page))
    service.queue.finish_editing(page, edited)
    return _line(page.view(), *edited.made)


@router.get("/lines")
def find(
    id: str,
    owner: Owner,
    service: Running,
    q: Annotated[str | None, Query(min_length=1, max_length=500)] = None,
    marks: Annotated[bool, Query(description="False overlooks vowel marks and tatweel.")] = True,
) -> list[dict[str, Any]]:
    """The lines whose text holds exactly these characters; without `q`, all lines."""
    plain = str if marks else _without_marks
    return [
        {"page": page.number, "line": number, **{k: line[k] for k in ("id", "text", "checked")}}
        | {"corrected": line.get("corrected", False)}
        for page in service.documents.pages(owner, id)
        if page.is_read()
        for number, line in enumerate(page.view()["lines"], 1)
        if plain(q or "") in plain(line["text"])
    ]


def _without_marks(text: str) -> str:
    return "".join(c for c in text if c != TATWEEL and unicodedata.category(c) != "Mn")


def _correct(page: StoredPage, key: int, given: Correction) -> dict[str, Any]:
    text = given.text and "".join(
        c for c in " ".join(given.text.split()) if unicodedata.category(c) not in ("Cc", "Cs")
    )
    with connect(page.data, writing=True) as db:
        line = _line(page.view_in(db), key)
        # A new reading is no conflict: only what a person typed can be lost.
        if (
            line.get("corrected")
            and given.base is not None
            and line["text"] not in (given.base, text)
        ):
            reason = "The line was corrected elsewhere meanwhile."
            raise RefusalError(409, "conflict", reason, more={"text": line["text"]})
        db.execute("DELETE FROM corrections WHERE page = ? AND line = ?", (page.id, key))
        if text is not None:
            row = page.id, key, text, given.checked
            db.execute("INSERT INTO corrections VALUES (?, ?, ?, ?)", row)
        return _line(page.view_in(db), key)


def _line(view: dict[str, Any], key: int) -> dict[str, Any]:
    for line in view["lines"]:
        if line["key"] == key:
            return line
    raise RefusalError(409, "gone", "The line is no longer on its page.")
