"""What the pages outside Streamlit share: their files, their headers, and reading a request."""

from collections.abc import Awaitable, Callable
from functools import cache, wraps
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from mosa_core.errors import MosaError
from mosa_core.runs.store.database import StoreError
from mosa_core.runs.store.entries import Gone
from mosa_core.workshops.participation import Closed, NotJoined

LARGEST_BODY = 4096
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

Handler = Callable[[Any, Request], Awaitable[Response]]


class Refused(MosaError):
    def __init__(self, status: int, message: str, wait: int = 0) -> None:
        super().__init__(message)
        self.status = status
        self.headers = {"Retry-After": str(wait)} if wait else {}


def too_many(what: str, wait: int) -> Refused:
    return Refused(429, f"Too many {what}. Try again in {wait} seconds.", wait)


@cache
def static(name: str) -> str:
    return files("mosa_core.workshops.web").joinpath("static", name).read_text(encoding="utf-8")


def page(template: str, status: int = 200, **words: str) -> HTMLResponse:
    filled = Template(template).substitute({k: escape(v) for k, v in words.items()})
    return HTMLResponse(filled, status, HEADERS)


def asset(name: str) -> Response:
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return Response(static(name), headers=HEADERS, media_type=kind)


def data(content: Any, status: int = 200) -> JSONResponse:
    return JSONResponse(content, status, HEADERS)


def unchanged() -> Response:
    return Response(status_code=204, headers=HEADERS)


def explained(handler: Handler) -> Handler:
    """Turn bad input into a status and a message."""

    @wraps(handler)
    async def answer(owner: Any, request: Request) -> Response:
        try:
            return await handler(owner, request)
        except MosaError as error:
            refused = as_refusal(error, for_host=request.url.path.startswith("/room/"))
            return JSONResponse({"error": str(refused)}, refused.status, HEADERS | refused.headers)

    return answer


def as_refusal(error: MosaError, for_host: bool = False) -> Refused:
    if isinstance(error, Refused):
        return error
    if isinstance(error, StoreError) and not isinstance(error, Gone):
        # The store's own messages name files on the host's computer.
        vague = "The server cannot use its store just now. Tell the facilitator."
        return Refused(503, str(error) if for_host else vague)
    statuses: dict[type, int] = {Gone: 404, NotJoined: 401, Closed: 409}
    return Refused(statuses.get(type(error), 400), str(error))


async def body_of(request: Request) -> bytes:
    body = b""
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > LARGEST_BODY:
                raise Refused(413, f"A request may hold at most {LARGEST_BODY:,} bytes.")
    except ClientDisconnect:
        raise Refused(400, "The request was cut short.") from None
    return body


def caller(connection: HTTPConnection) -> str:
    return connection.client.host if connection.client else ""


def over_tls(connection: HTTPConnection, public: str) -> bool:
    by_public_name = public == f"https://{connection.headers.get('host', '').lower()}"
    return connection.url.scheme == "https" or by_public_name
