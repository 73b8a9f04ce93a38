"""The routes that take a file. They check the sender and the quota before reading the body."""

import os
import re
import shutil
import unicodedata
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile

from arabprep.batch.inputs import pages_in
from arabprep.web.guard import UPLOAD_PATH, too_large
from arabprep.web.routes.session import Owner, Running
from arabprep.web.service import Service
from arabprep.web.settings import MB, RefusalError
from arabprep.web.storage.database import GUEST
from arabprep.web.storage.documents import Upload
from arabprep.web.storage.pages import Crop
from arabprep.web.workers import tasks
from arabprep.web.workers.tasks import task

LONGEST_NAME = 120
FIELDS = {
    "file": {"type": "string", "format": "binary", "description": "An image, a PDF or a ZIP."},
    "lang": {"type": "string", "description": "Such as ara, fas or ara+eng."},
    "crop": {"type": "string", "description": "left,top,width,height, as shares from 0 to 1."},
    "colour": {"type": "boolean", "description": "Keep the colours, such as those of rubrics."},
    "model": {"type": "string", "description": "The id of one of your models, for a new document."},
}
FORM = {"schema": {"type": "object", "required": ["file"], "properties": FIELDS}}
BODY = {"requestBody": {"required": True, "content": {"multipart/form-data": FORM}}}

router = APIRouter()


@router.post(UPLOAD_PATH, status_code=202, openapi_extra=BODY)
async def upload(
    request: Request, response: Response, owner: Owner, service: Running
) -> dict[str, str]:
    """Queues the pages of a file, and answers with the document's `id`."""
    return await _receive(request, response, owner, service, None)


@router.post(UPLOAD_PATH + "/{id}/pages", status_code=202, openapi_extra=BODY)
async def add_pages(
    id: str, request: Request, response: Response, owner: Owner, service: Running
) -> dict[str, str]:
    """Queues the pages of a file at the end of a document."""
    about = await run_in_threadpool(service.documents.document, owner, id)
    if owner == GUEST:
        raise RefusalError(403, "account", "A guest has one page at a time. Sign in.")
    return await _receive(request, response, owner, service, about)


async def _receive(
    request: Request, response: Response, owner: int, service: Service, into: dict[str, Any] | None
) -> dict[str, str]:
    size = int(request.headers.get("content-length", 0))
    await run_in_threadpool(service.documents.check_quota, owner, size)
    async with request.form(max_files=1, max_fields=20) as form:
        document = await run_in_threadpool(_accept, form, owner, service, into)
    service.wake()
    response.headers["Location"] = f"{UPLOAD_PATH}/{document}"
    return {"id": document}


def _accept(form: FormData, owner: int, service: Service, into: dict[str, Any] | None) -> str:
    """Store the uploaded file, queue its pages, and return the document's id.

    Added pages get the language and colour of the document's last page, unless the form gives
    others.
    """
    limits, file = service.settings.limits, form.get("file")
    if not isinstance(file, UploadFile):
        raise RefusalError(422, "request", "Send the page as the multipart field `file`.")
    if unknown := sorted(set(form) - set(FIELDS)):
        reason = f"There is no option {unknown[0]}. Use {', '.join(list(FIELDS)[1:])}."
        raise RefusalError(422, "request", reason)
    if (file.size or 0) > limits.upload * MB:
        raise too_large(limits.upload)
    like = into["page_states"][-1] if into else {"lang": service.languages[0], "colour": False}
    name = plain_name(re.split(r"[/\\]", file.filename or "")[-1])
    lang, crop = usable_language(str(form.get("lang") or like["lang"]), service), _crop(form)
    if (colour := str(form.get("colour") or like["colour"]).lower()) not in ("true", "false"):
        raise RefusalError(422, "request", "colour is true or false.")
    path = service.documents.scratch_file()
    try:
        with path.open("xb") as copy:
            shutil.copyfileobj(file.file, copy)
            copy.flush()
            os.fsync(copy.fileno())
        pages = service.ask(task(pages_in, path), (path, name))
        if pages > (most := 1 if owner == GUEST else min(limits.pages, limits.queue)):
            raise RefusalError(
                413, "pages", f"{name} has {pages} pages, and the limit is {most}. Split it."
            )
        model = str(form.get("model") or "")
        received = Upload(
            path=path,
            name=name,
            pages=pages,
            lang=lang,
            crop=crop,
            colour=colour == "true",
            model=model,
        )
        return service.documents.add(owner, received, into["id"] if into else None)
    finally:
        path.unlink(missing_ok=True)


def plain_name(name: str) -> str:
    """The file name without slashes, control characters and direction marks."""
    kept = (
        c for c in re.sub(r"[/\\]", "-", name) if unicodedata.category(c)[0] != "C" or c == "\u200c"
    )
    return "".join(kept).strip()[-LONGEST_NAME:] or "page"


def usable_language(lang: str, service: Service) -> str:
    if lang not in service.languages and not (
        re.fullmatch(r"[a-zA-Z_]{2,20}(\+[a-zA-Z_]{2,20}){0,3}", lang)
        and lang in service.ask(task(tasks.usable_languages, service.settings.job, [lang]))
    ):
        reason = f"The language {lang[:40]!r} is not installed. Try {', '.join(service.languages)}."
        raise RefusalError(422, "language", reason)
    return lang


def _crop(form: FormData) -> Crop | None:
    if not form.get("crop"):
        return None
    try:
        left, top, width, height = map(float, str(form["crop"]).split(","))
        if 0 <= left < left + width <= 1.001 and 0 <= top < top + height <= 1.001:
            return left, top, width, height
    except ValueError:
        pass
    raise RefusalError(422, "request", f"crop is {FIELDS['crop']['description']}")
