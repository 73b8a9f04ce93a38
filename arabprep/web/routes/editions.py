"""The routes that take an edition of a document's work, and offer its text for each line."""

import os
from pathlib import Path

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool

from arabprep.web.routes.addresses import Addressed
from arabprep.web.routes.session import Owner, Running
from arabprep.web.service import Service
from arabprep.web.settings import RefusalError
from arabprep.web.storage.pages import edition_path
from arabprep.web.workers import tasks
from arabprep.web.workers.tasks import task

TRIED_PAGES = 100
BODY = {"required": True, "content": {"text/plain": {"schema": {"type": "string"}}}}

router = APIRouter(prefix="/api/documents/{id}")


@router.put("/edition", openapi_extra={"requestBody": BODY})
async def put(id: str, request: Request, owner: Owner, service: Running) -> dict[str, int]:
    """Stores the body as the edition, in any usual encoding. Counts the `lines` and `matched`."""
    await run_in_threadpool(service.documents.pages, owner, id)
    path = service.documents.scratch_file()
    try:
        with path.open("xb") as file:
            async for chunk in request.stream():
                file.write(chunk)
            file.flush()
            await run_in_threadpool(os.fsync, file.fileno())
        return await run_in_threadpool(_accept, path, id, owner, service)
    finally:
        path.unlink(missing_ok=True)


@router.delete("/edition", status_code=204)
def delete(id: str, owner: Owner, service: Running) -> None:
    """Removes the edition. The text that you have accepted from it stays."""
    service.documents.set_edition(owner, id, None)


@router.get("/pages/{number}/matches")
def matches(page: Addressed, service: Running) -> dict[str, str]:
    """The edition's text for the `id` of each line that matches. It changes no line."""
    if not (path := edition_path(page.data, page.document)).exists() or not page.is_read():
        return {}
    found = service.ask(task(tasks.match_lines, path, [page]), (path, "the edition"))
    return {line: text for line, text in found.items() if text}


def _accept(path: Path, document: str, owner: int, service: Service) -> dict[str, int]:
    if not (pages := [each for each in service.documents.pages(owner, document) if each.is_read()]):
        raise RefusalError(409, "unfinished", "The document is still being read.", wait=1)
    tried = pages[:: -(-len(pages) // TRIED_PAGES)]
    found = service.ask(task(tasks.match_lines, path, tried), (path, "the edition"))
    if not (matched := sum(map(bool, found.values()))):
        reason = "No line was found in that text, so it is not that of these pages."
        raise RefusalError(422, "other-text", reason)
    service.documents.set_edition(owner, document, path)
    return {"lines": len(found), "matched": matched}
