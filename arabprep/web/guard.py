"""Middleware that refuses foreign and oversized requests, and adds security headers."""

import ipaddress
import re
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from arabprep.web.settings import MB, RefusalError, Settings

UPLOAD_PATH = "/api/documents"
FORM_BYTES, OTHER_BYTES = 10_000, 200_000  # around an uploaded file; and of any other request
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
}


def is_loopback(host: str | None) -> bool:
    with suppress(ValueError):
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    return False


def too_large(limit: int) -> RefusalError:
    return RefusalError(
        413, "upload", f"The file is over the limit of {limit} MB. Split it, or scale it down."
    )


def as_response(refusal: RefusalError) -> JSONResponse:
    headers = {"Retry-After": str(refusal.wait)} if refusal.wait else {}
    headers |= {"WWW-Authenticate": "Bearer"} if refusal.status == 401 else {}
    fields = {"detail": refusal.reason, "code": refusal.code, **refusal.more}
    return JSONResponse(fields, refusal.status, headers)


class Guard:
    """ASGI middleware that checks the host, origin and size of every request."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, received = Headers(scope=scope), 0
        limit, refusal = OTHER_BYTES, RefusalError(413, "request", "The request is too large.")
        if re.fullmatch(f"{UPLOAD_PATH}(/[^/]+/(pages|edition))?", scope["path"]):
            megabytes = self._settings.limits.upload
            limit, refusal = megabytes * MB + FORM_BYTES, too_large(megabytes)

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            if (received := received + len(message.get("body", b""))) > limit:
                raise refusal
            return message

        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = MutableHeaders(scope=message)
                own.update(HEADERS)
                own.setdefault(
                    "Cache-Control", "no-store" if "/api/" in scope["path"] else "no-cache"
                )
            await send(message)

        foreign = self._foreign(scope, headers)
        if foreign or int(headers.get("content-length", 0)) > limit:
            return await as_response(foreign or refusal)(scope, receive, marked)
        return await self._app(scope, counted, marked)

    def _foreign(self, scope: Scope, headers: Headers) -> RefusalError | None:
        host = headers.get("host", "")
        try:
            name, origin = (
                urlsplit(f"//{host}").hostname,
                urlsplit(headers.get("origin", f"//{host}")),
            )
        except ValueError:
            return RefusalError(400, "host", "The Host or Origin header is malformed.")
        # Another site can point its own name at this machine, or a proxy open it to everyone.
        proxied = "x-forwarded-for" in headers or "forwarded" in headers
        if not self._settings.accounts and (proxied or not is_loopback(name)):
            reason = "Without accounts, this server answers only to localhost. See --accounts."
            return RefusalError(403, "host", reason)
        is_link = headers.get("sec-fetch-mode") == "navigate" and scope["path"] in ("/", "/docs")
        elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link
        if elsewhere or origin.netloc.lower() != host.lower():
            return RefusalError(403, "origin", "Requests from other sites are refused.")
        return None
