"""The routes that join, split and redraw lines, set roles, and undo. Each returns the page."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from arabprep.options import RoleName
from arabprep.web.routes.addresses import MOST, Addressed, Id, keys_on
from arabprep.web.routes.documents import Point, shown
from arabprep.web.routes.session import Running

router = APIRouter(prefix="/api/documents/{id}/pages/{number}")


class Joining(BaseModel, extra="forbid"):
    lines: list[Id] = Field(min_length=2, max_length=100)


class Splitting(BaseModel, extra="forbid"):
    line: Id
    words: int = Field(ge=1, le=MOST, description="How many go to the first part.")


class Baseline(BaseModel, extra="forbid"):
    line: Id
    points: list[Point] = Field(
        min_length=2, max_length=200, description="On the flat page, from the line's left end."
    )


class Retyping(BaseModel, extra="forbid"):
    lines: list[Id] = Field(min_length=1)
    role: RoleName
    level: int = Field(0, ge=0, le=6, description="A heading's, or an item's depth. 0 finds it.")
    starts: bool | None = Field(
        None, description="False if the first goes on from the line before."
    )


@router.post("/join")
def join(page: Addressed, given: Joining, service: Running) -> dict[str, Any]:
    """Joins the parts of a row into one line. It is read again, unless all were checked."""
    service.edit(page, "join", keys_on(page, given.lines))
    return shown(page)


@router.post("/split")
def split(page: Addressed, given: Splitting, service: Running) -> dict[str, Any]:
    """Splits a line in two. The parts are read again, unless the line was checked."""
    service.edit(page, "split", *keys_on(page, [given.line]), given.words)
    return shown(page)


@router.post("/baseline")
def redraw(page: Addressed, given: Baseline, service: Running) -> dict[str, Any]:
    """Moves a line's baseline, and its outline with it. It is read again, unless it is checked."""
    service.edit(page, "baseline", *keys_on(page, [given.line]), given.points)
    return shown(page)


@router.post("/role")
def retype(page: Addressed, given: Retyping, service: Running) -> dict[str, Any]:
    """Sets the role of these lines. A `header` is a running head or foot."""
    service.edit(page, "role", keys_on(page, given.lines), given.role, given.level, given.starts)
    return shown(page)


@router.post("/undo")
def undo(
    page: Addressed,
    service: Running,
    force: Annotated[bool, Query(description="Even a line that was typed in since goes.")] = False,
) -> dict[str, Any]:
    """Undoes the page's last edit, crop or turn. What you have typed stays."""
    service.undo(page, force=force)
    return shown(page)
