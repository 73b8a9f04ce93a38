"""How a route names a page or a line: by its number, or by an id that survives reordering."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import Depends, Path
from pydantic import Field, StringConstraints

from arabprep.web.routes.session import Owner, Running
from arabprep.web.service import Service
from arabprep.web.settings import RefusalError
from arabprep.web.storage.pages import StoredPage

MOST = 10**6
BY_ID = "id-"
PAGE = "The page's number, from 1; or `id-` and its `id`, which stays when pages move."
Number = Annotated[int, Field(ge=1, le=MOST)]
Address = Number | Annotated[str, StringConstraints(pattern=f"^{BY_ID}[0-9]{{1,15}}$")]
Id = Annotated[str, Field(pattern="^[0-9]{1,15}-[0-9]{1,9}$", description="A line's `id`.")]


def page_at(service: Service, owner: int, document: str, address: int | str) -> StoredPage:
    """The page with this number, or with this "id-N" address."""
    if isinstance(address, str):
        return service.documents.page_by_id(owner, document, int(address.removeprefix(BY_ID)))
    return service.documents.pages(owner, document, address)[0]


def _page(
    id: str, number: Annotated[Address, Path(description=PAGE)], owner: Owner, service: Running
) -> StoredPage:
    return page_at(service, owner, id, number)


Addressed = Annotated[StoredPage, Depends(_page)]


def keys_on(page: StoredPage, lines: Sequence[str]) -> list[int]:
    """The keys of the lines of these ids, which must be on this page."""
    pairs = [tuple(map(int, each.split("-"))) for each in lines]
    if any(own != page.id for own, _ in pairs):
        raise RefusalError(409, "gone", f"One of the lines is not on page {page.number}.")
    return [key for _, key in pairs]
