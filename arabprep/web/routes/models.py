"""The routes that teach a model, and that list, hand out and remove models."""

from typing import Any

from fastapi import APIRouter, Response

from arabprep.teaching import GET_TORCH, can_teach
from arabprep.web.routes.downloads import attachment
from arabprep.web.routes.session import Owner, Running
from arabprep.web.settings import RefusalError
from arabprep.web.storage.database import GUEST
from arabprep.web.storage.pages import stem_of

router = APIRouter(prefix="/api")


@router.post("/documents/{id}/teach", status_code=202)
def teach(id: str, owner: Owner, service: Running) -> dict[str, Any]:
    """Queues a model that learns the checked lines, and then reads the others again."""
    service.store.document(owner, id)
    if owner == GUEST:
        raise RefusalError(403, "account", "A model belongs to an account. Sign in.")
    if not can_teach():
        raise RefusalError(501, "train", f"Teaching needs torch on the server. {GET_TORCH}")
    model = service.models.begin(owner, id)
    service.wake()
    return service.models.one(owner, model)


@router.get("/models")
def models(owner: Owner, service: Running) -> list[dict[str, Any]]:
    """Yours, the newest first."""
    return service.models.of(owner)


@router.get("/models/{model}")
def model(model: str, owner: Owner, service: Running) -> dict[str, Any]:
    """Its `state` and `progress`; the percent right `before` and `after` on lines `held_back`."""
    return service.models.one(owner, model)


@router.get("/models/{model}/file", response_class=Response)
def model_file(model: str, owner: Owner, service: Running) -> Response:
    """The file, for --model."""
    content, name = (
        service.models.file(owner, model).read_bytes(),
        service.models.one(owner, model)["name"],
    )
    return Response(content, **attachment(f"{stem_of(name)}.onnx"))


@router.delete("/models/{model}", status_code=204)
def delete(model: str, owner: Owner, service: Running) -> None:
    """Removes it, or calls its lesson off."""
    service.models.delete(owner, model)
