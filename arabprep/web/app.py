"""The FastAPI application: its routes and its static files, behind the `Guard`."""

import mimetypes
import sqlite3
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.requests import ClientDisconnect

from arabprep import __version__
from arabprep.web.guard import Guard, as_response
from arabprep.web.routes import (
    documents,
    downloads,
    editions,
    layout,
    lines,
    models,
    session,
    uploads,
)
from arabprep.web.service import Service
from arabprep.web.settings import RefusalError

STATIC = Path(__file__).with_name("static")
# Windows takes these from its registry, where .js may be text/plain, which no browser runs.
TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".svg": "image/svg+xml",
}


def create_app(service: Service) -> FastAPI:
    # FastAPI's own pages of docs load their scripts from the internet.
    app = FastAPI(title="arabprep", version=__version__, docs_url=None, redoc_url=None)
    app.state.service = service
    for module in (uploads, editions, documents, lines, layout, models, downloads, session):
        app.include_router(module.router)
    for suffix, type_ in TYPES.items():
        mimetypes.add_type(type_, suffix)
    app.mount("/static", StaticFiles(directory=STATIC))
    app.add_route("/", lambda _: FileResponse(STATIC / "index.html"), include_in_schema=False)
    app.add_route("/docs", lambda _: FileResponse(STATIC / "docs.html"), include_in_schema=False)
    for kind in (
        RefusalError,
        RequestValidationError,
        ClientDisconnect,
        OSError,
        sqlite3.OperationalError,
    ):
        app.add_exception_handler(kind, _explain)
    app.add_middleware(Guard, service.settings)
    return app


async def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, RefusalError):
        return as_response(error)
    if isinstance(error, RequestValidationError):  # its own answer would repeat a password
        reasons = (f"{each['loc'][-1]}: {each['msg']}." for each in error.errors())
        return as_response(RefusalError(422, "request", " ".join(reasons)))
    if isinstance(error, ClientDisconnect):
        return as_response(RefusalError(400, "request", "The upload was broken off."))
    why = getattr(error, "strerror", None) or error
    return as_response(RefusalError(507, "failed", f"The server cannot store it: {why}."))
