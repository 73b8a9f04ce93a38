"""The route that takes a file. It checks the sender and the room left before it reads."""

import os
import re
import shutil
import unicodedata

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile

from arabprep.batch.inputs import pages_in
from arabprep.web.database import GUEST
from arabprep.web.guard import UPLOAD_PATH, too_large
from arabprep.web.service import Service, task
from arabprep.web.session import Owner, Running
from arabprep.web.settings import MB, RefusalError
from arabprep.web.store import Crop

LONGEST_NAME = 120
FIELDS = {
    "file": {"type": "string", "format": "binary", "description": "An image, a PDF or a ZIP."},
    "lang": {"type": "string", "description": "Such as ara, fas or ara+eng."},
    "crop": {"type": "string", "description": "left,top,width,height, as shares from 0 to 1."},
}
FORM = {"schema": {"type": "object", "required": ["file"], "properties": FIELDS}}

router = APIRouter()


@router.post(
    UPLOAD_PATH,
    status_code=202,
    openapi_extra={"requestBody": {"required": True, "content": {"multipart/form-data": FORM}}},
)
async def upload(
    request: Request, response: Response, owner: Owner, service: Running
) -> dict[str, str]:
    """Queues the pages of a file, and answers with the document's `id`."""
    size = int(request.headers.get("content-length", 0))
    await run_in_threadpool(service.store.check_room, owner, size)
    async with request.form(max_files=1, max_fields=20) as form:
        document = await run_in_threadpool(_accept, form, owner, service)
    service.wake()
    response.headers["Location"] = f"{UPLOAD_PATH}/{document}"
    return {"id": document}


def _accept(form: FormData, owner: int, service: Service) -> str:
    limits, file = service.settings.limits, form.get("file")
    if not isinstance(file, UploadFile):
        raise RefusalError(422, "request", "Send the page as the multipart field `file`.")
    if unknown := sorted(set(form) - set(FIELDS)):
        raise RefusalError(422, "request", f"There is no option {unknown[0]}. Use lang or crop.")
    if (file.size or 0) > limits.upload * MB:
        raise too_large(limits.upload)
    name, lang, crop = _bare(file.filename or ""), _language(form, service), _crop(form)
    path = service.store.scratch_file()
    try:
        with path.open("xb") as copy:
            shutil.copyfileobj(file.file, copy)
            copy.flush()
            os.fsync(copy.fileno())
        pages = service.ask(pages_in, path, (path, name))
        if pages > (most := 1 if owner == GUEST else min(limits.pages, limits.queue)):
            raise RefusalError(
                413, "pages", f"{name} has {pages} pages, and the limit is {most}. Split it."
            )
        return service.store.add(owner, path, name, pages, lang, crop)
    finally:
        path.unlink(missing_ok=True)


def _bare(name: str) -> str:
    """Without folders, and without the characters that steer a terminal or reorder a name."""
    last = re.split(r"[/\\]", name)[-1]
    kept = (c for c in last if unicodedata.category(c)[0] != "C" or c == "\u200c")
    return "".join(kept).strip()[-LONGEST_NAME:] or "page"


def _language(form: FormData, service: Service) -> str:
    lang = str(form.get("lang") or service.languages[0])
    if lang not in service.languages and not (
        re.fullmatch(r"[a-zA-Z_]{2,20}(\+[a-zA-Z_]{2,20}){0,3}", lang)
        and lang in service.ask(task("reading", "usable_languages", service.settings.job), [lang])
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
