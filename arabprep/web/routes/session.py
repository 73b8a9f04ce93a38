"""Identify the sender of a request, and the routes to sign in and out."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field

from arabprep import __version__
from arabprep.teaching import FEWEST_LINES, can_fine_tune
from arabprep.web.service import Service
from arabprep.web.settings import RefusalError
from arabprep.web.storage.accounts import LONGEST, SESSION_SECONDS
from arabprep.web.storage.database import GUEST, LOCAL

COOKIE = "arabprep"

router = APIRouter(prefix="/api")


class Credentials(BaseModel):
    name: str = Field(max_length=LONGEST)
    password: str = Field(max_length=LONGEST)


async def _service(request: Request) -> Service:
    return request.app.state.service


Running = Annotated[Service, Depends(_service)]


def _token(request: Request) -> str:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else request.cookies.get(COOKIE, "")


def _owner(request: Request, service: Running) -> int:
    if not service.settings.accounts:
        return LOCAL
    if account := service.accounts.account_of(_token(request)):
        return account["id"]
    # A program with a stale token must not carry on as a guest, whose documents expire.
    if service.settings.guests and "authorization" not in request.headers:
        return GUEST
    raise RefusalError(401, "sign-in", "Sign in, or send a valid token.")


Owner = Annotated[int, Depends(_owner)]


@router.get("/session")
def describe_session(request: Request, service: Running) -> dict[str, Any]:
    """Who is signed in, and the server's languages and limits."""
    account, settings = service.accounts.account_of(_token(request)), service.settings
    return {
        "version": __version__,
        "name": account["name"] if account and settings.accounts else None,
        "accounts": settings.accounts,
        "guests": settings.guests,
        "languages": service.languages,
        "can_teach": can_fine_tune(),
        "fewest_lines": FEWEST_LINES,
        "limits": asdict(settings.limits),
    }


@router.post("/session")
def sign_in(
    given: Credentials, request: Request, response: Response, service: Running
) -> dict[str, str]:
    """Sets a cookie, and answers with a `token` for the header `Authorization: Bearer TOKEN`."""
    address = request.client.host if request.client else ""
    token = service.accounts.sign_in(given.name, given.password, address)
    secure = request.url.scheme == "https"
    response.set_cookie(
        COOKIE, token, SESSION_SECONDS, httponly=True, samesite="strict", secure=secure
    )
    return {"token": token}


@router.delete("/session", status_code=204)
def sign_out(request: Request, response: Response, service: Running) -> None:
    """Ends the session or the token that the request comes with."""
    service.accounts.sign_out(_token(request))
    response.delete_cookie(COOKIE)
