"""The routes that fine-tune a model, and that list, download and remove models."""

from typing import Any

from fastapi import APIRouter, Response

from arabprep.teaching import GET_TORCH, can_fine_tune
from arabprep.web.routes.downloads import attachment
from arabprep.web.routes.session import Owner, Running
from arabprep.web.settings import RefusalError
from arabprep.web.storage.database import GUEST
from arabprep.web.storage.pages import stem_of

router = APIRouter(prefix="/api")


@router.post("/documents/{id}/teach", status_code=202)
def teach(id: str, owner: Owner, service: Running) -> dict[str, Any]:
    """Queues a fine-tuning on the checked lines. A better model then reads the others again."""
    service.documents.document(owner, id)
    if owner == GUEST:
        raise RefusalError(403, "account", "A model belongs to an account. Sign in.")
    if not can_fine_tune():
        raise RefusalError(501, "train", f"Teaching needs torch on the server. {GET_TORCH}")
    model = service.models.begin(owner, id)
    service.wake()
    return service.models.one(owner, model)


@router.get("/models")
def models(owner: Owner, service: Running) -> list[dict[str, Any]]:
    """Lists your models, the newest first."""
    return service.models.of(owner)


@router.get("/models/{model}")
def model(model: str, owner: Owner, service: Running) -> dict[str, Any]:
    """Gives its `state`, `progress`, and accuracy `before` and `after` on lines `held_back`."""
    return service.models.one(owner, model)


@router.get("/models/{model}/file", response_class=Response)
def model_file(model: str, owner: Owner, service: Running) -> Response:
    """Downloads the model's file, for use with --model."""
    content, name = (
        service.models.file(owner, model).read_bytes(),
        service.models.one(owner, model)["name"],
    )
    return Response(content, **attachment(f"{stem_of(name)}.onnx"))


@router.delete("/models/{model}", status_code=204)
def delete(model: str, owner: Owner, service: Running) -> None:
    """Removes the model, or cancels its fine-tuning."""
    service.models.delete(owner, model)
