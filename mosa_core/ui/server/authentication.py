"""Every request passes here first, and is refused unless it is the host's or is listed as open.

That covers pages yet to be written, and all that Streamlit serves without running a page: its
WebSocket, downloads, uploads, components and metrics.
"""

import re
from importlib.resources import files
from urllib.parse import parse_qs, urlsplit

from starlette.requests import HTTPConnection, Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from mosa_core.ui.server.access import Access, is_loopback
from mosa_core.workshops.web.rate_limit import RateLimiter
from mosa_core.workshops.web.responses import (
    HEADERS,
    Refused,
    body_of,
    caller,
    over_tls,
    page,
    too_many,
)

WRONG_KEYS_A_MINUTE = 5
SIGN_IN = "/host"
HEALTH = "/_stcore/health"

_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")  # so that signing in cannot lead to another site
_POLICY_VIOLATION = 1008
_KEY_FORM = files("mosa_core.ui.server").joinpath("key.html").read_text(encoding="utf-8")


class Authentication:
    """ASGI middleware that checks the host key."""

    def __init__(self, app: ASGIApp, access: Access, phone_app: ASGIApp) -> None:
        self._app, self._access, self._phone_app = app, access, phone_app
        self._limiter = RateLimiter(WRONG_KEYS_A_MINUTE)
        self._cookie = f"mosa_host_{access.port}"  # browsers share cookies between ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        handler = self._app if scope["type"] == "lifespan" else await self._choose(scope, receive)
        if scope["type"] == "websocket" and handler is not self._app:
            await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
        else:
            await handler(scope, receive, send)

    async def _choose(self, scope: Scope, receive: Receive) -> ASGIApp:
        connection, path = HTTPConnection(scope), scope["path"]
        if reason := self._refusal_reason(connection):
            return PlainTextResponse(reason, 403, HEADERS)
        # An app of its own, so that no path under it can fall through to Streamlit.
        if path == "/join" or path.startswith("/join/"):
            return self._phone_app
        if not self._access.key or (path == HEALTH and scope["type"] == "http"):
            return self._app
        if path == SIGN_IN and scope.get("method") == "POST":
            return await self._sign_in(Request(scope, receive))
        if self._access.is_session(connection.cookies.get(self._cookie, "")):
            return RedirectResponse("/", 303) if path == SIGN_IN else self._app
        query = scope["query_string"].decode("latin-1")
        return _key_form(401, path + f"?{query}" * bool(query))

    def _refusal_reason(self, connection: HTTPConnection) -> str:
        host, origin = (connection.headers.get(name, "").lower() for name in ("host", "origin"))
        # A page on another site could point its own name at this computer.
        if not self._access.key and not is_loopback(_name_in(host)):
            return "This app is for its own computer alone. To share it, use: mosa app --share"
        # Browsers send cookies along from other ports of this computer too.
        if origin and origin not in (f"http://{host}", f"https://{host}", self._access.public):
            return "This request came from another site. Behind a proxy, set the public address."
        return ""

    async def _sign_in(self, request: Request) -> Response:
        onward = "/"
        try:
            form = parse_qs((await body_of(request)).decode(errors="replace"))
            onward = form.get("next", ["/"])[0]
            if wait := self._limiter.take(caller(request)):
                raise too_many("wrong keys", wait)
            if not self._access.is_key(form.get("key", [""])[0]):
                raise Refused(401, "That is not the host key. It is new at every start.")
        except Refused as refused:
            response = _key_form(refused.status, onward, str(refused))
            response.headers.update(refused.headers)
            return response
        self._limiter.refund(caller(request))
        response = RedirectResponse(onward if _OWN_PATH.fullmatch(onward) else "/", 303, HEADERS)
        secure = over_tls(request, self._access.public)
        response.set_cookie(self._cookie, self._access.session, httponly=True, secure=secure)
        return response


def _key_form(status: int, onward: str, error: str = "") -> Response:
    return page(_KEY_FORM, status, next=onward, error=error)


def _name_in(host: str) -> str | None:
    try:
        return urlsplit(f"//{host}").hostname
    except ValueError:
        return None
