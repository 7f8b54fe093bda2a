"""The phone's routes, which need no host key: joining, answering and voting."""

import re
import secrets
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from mosa_core.errors import MosaError
from mosa_core.workshops.creation import CODE_LENGTH
from mosa_core.workshops.model import View
from mosa_core.workshops.participation import NotJoined, cast_vote, give_view, join, person_with
from mosa_core.workshops.room import Room
from mosa_core.workshops.rooms import rooms
from mosa_core.workshops.screens.phone import phone_state
from mosa_core.workshops.views import checked
from mosa_core.workshops.web import responses
from mosa_core.workshops.web.rate_limit import RateLimiter
from mosa_core.workshops.web.responses import Refused, caller, explained, static, too_many

WRONG_CODES_A_MINUTE = 20  # a whole room can share one address, behind a proxy
CHANGES_A_MINUTE = 120
COOKIE = "mosa_participant"
COOKIE_SECONDS = 30 * 24 * 3600

_TOKEN = re.compile(r"[\w-]{32}", re.ASCII)


class _Message(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Name(_Message):
    name: str


class _Answer(_Message):
    round: int
    view: View


class _Vote(_Message):
    round: int
    rows: Annotated[tuple[int, ...], Field(max_length=100)]


_Kind = TypeVar("_Kind", bound=_Message)


class PhoneRoutes:
    def __init__(self, public_url: str) -> None:
        self._public_url = public_url
        self._guesses = RateLimiter(WRONG_CODES_A_MINUTE)
        self._changes = RateLimiter(CHANGES_A_MINUTE)

    def app(self) -> Starlette:
        return Starlette(
            routes=[
                Route("/join", self._code_form),
                Route("/join/phone.css", lambda _: responses.asset("phone.css")),
                Route("/join/phone.js", lambda _: responses.asset("phone.js")),
                Route("/join/{code}", self._page),
                Route("/join/{code}/state", self._state),
                Route("/join/{code}/name", self._name, methods=["POST"]),
                Route("/join/{code}/view", self._view, methods=["POST"]),
                Route("/join/{code}/vote", self._vote, methods=["POST"]),
            ]
        )

    async def _code_form(self, request: Request) -> Response:
        if code := _tidy(request.query_params.get("code", "")):
            return RedirectResponse(f"/join/{code}", 303)
        return responses.page(static("code.html"), error="")

    async def _page(self, request: Request) -> Response:
        code = _tidy(request.path_params["code"])
        if code != request.path_params["code"]:
            return RedirectResponse(f"/join/{code}", 303)
        try:
            await self._room(request)
        except MosaError as error:
            refused = responses.as_refusal(error)
            return responses.page(static("code.html"), refused.status, error=str(refused))
        response = responses.page(static("phone.html"))
        # Given before they join, so that a reply lost on the way cannot lose their place.
        response.set_cookie(
            COOKIE,
            _token(request) or secrets.token_urlsafe(24),
            COOKIE_SECONDS,
            path=f"/join/{code}",
            httponly=True,
            secure=responses.over_tls(request, self._public_url),
        )
        return response

    @explained
    async def _state(self, request: Request) -> Response:
        room = await self._room(request)
        if request.query_params.get("seen") == room.tag:
            return responses.unchanged()
        return responses.data(await run_in_threadpool(_state_of, room, _token(request)))

    @explained
    async def _name(self, request: Request) -> Response:
        room, token = await self._room(request), _token(request)
        if not token:
            raise Refused(401, "Allow cookies for this page, and reload it.")
        name = (await _read(request, _Name)).name

        def work() -> dict[str, Any]:
            room.change(lambda workshop: join(workshop, token, name))
            return _state_of(room, token)

        return responses.data(await run_in_threadpool(work))

    @explained
    async def _view(self, request: Request) -> Response:
        room, token = await self._member(request)
        answer = await _read(request, _Answer)

        def work() -> dict[str, Any]:
            view = checked(answer.view, room.workshop.objectives)
            room.change(lambda workshop: give_view(workshop, token, answer.round, view))
            return _state_of(room, token)

        return responses.data(await run_in_threadpool(work))

    @explained
    async def _vote(self, request: Request) -> Response:
        room, token = await self._member(request)
        vote = await _read(request, _Vote)

        def work() -> dict[str, Any]:
            room.change(lambda workshop: cast_vote(workshop, token, vote.round, vote.rows))
            return _state_of(room, token)

        return responses.data(await run_in_threadpool(work))

    async def _member(self, request: Request) -> tuple[Room, str]:
        room, token = await self._room(request), _token(request)
        if person_with(room.workshop, token) is None:
            raise NotJoined("Join the workshop first.")
        if wait := self._changes.take(token):
            raise too_many("changes", wait)
        return room, token

    async def _room(self, request: Request) -> Room:
        """After too many wrong codes even a right one is refused, except from those who joined."""
        code, who = request.path_params["code"], caller(request)
        room = rooms().with_code_in_memory(code)
        if room is not None and person_with(room.workshop, _token(request)):
            return room
        if wait := self._guesses.take(who):
            raise too_many("wrong codes", wait)
        room = room or await run_in_threadpool(rooms().with_code, code)
        if room is None:
            raise Refused(404, "No workshop has that code. Check it on the screen.")
        self._guesses.refund(who)
        return room


def _state_of(room: Room, token: str) -> dict[str, Any]:
    tag = room.tag  # read first, so that a change meanwhile is fetched next time
    workshop = room.workshop
    state = phone_state(workshop, person_with(workshop, token), room.search is not None)
    return {"tag": tag, "state": state}


async def _read(request: Request, kind: type[_Kind]) -> _Kind:
    try:
        return kind.model_validate_json(await responses.body_of(request), strict=True)
    except ValidationError:
        raise MosaError("The server could not read that. Reload the page.") from None


def _token(request: Request) -> str:
    token = request.cookies.get(COOKIE, "")
    return token if _TOKEN.fullmatch(token) else ""


def _tidy(code: str) -> str:
    return re.sub("[^A-Z0-9]", "", code.upper())[: 2 * CODE_LENGTH]
