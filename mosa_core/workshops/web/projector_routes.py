"""The projector view and the facilitator's steps. The app serves them only to the host."""

from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from mosa_core.workshops.room import Room
from mosa_core.workshops.rooms import rooms
from mosa_core.workshops.screens.projector import projector_html
from mosa_core.workshops.steps import names_switch, step_named
from mosa_core.workshops.web import responses
from mosa_core.workshops.web.responses import explained, static


class ProjectorRoutes:
    def __init__(self, public_url: str) -> None:
        self._public_url = public_url

    def routes(self) -> list[Route]:
        return [
            Route("/room/room.css", lambda _: responses.asset("room.css")),
            Route("/room/room.js", lambda _: responses.asset("room.js")),
            Route("/room/{id}", lambda _: responses.page(static("room.html"))),
            Route("/room/{id}/state", self._state),
            Route("/room/{id}/steps/{step}", self._step, methods=["POST"]),
        ]

    @explained
    async def _state(self, request: Request) -> Response:
        room = await _room(request)
        if request.query_params.get("seen") == room.tag:
            return responses.unchanged()
        return responses.data(await run_in_threadpool(self._screen, room))

    @explained
    async def _step(self, request: Request) -> Response:
        room = await _room(request)
        await run_in_threadpool(room.take_step, request.path_params["step"])
        return responses.unchanged()

    def _screen(self, room: Room) -> dict[str, Any]:
        tag = room.tag  # read first, so that a change meanwhile is fetched next time
        workshop = room.workshop
        offered = [*room.next_steps(), names_switch(workshop)]
        return {
            "tag": tag,
            "html": projector_html(workshop, room.search, self._public_url),
            "steps": [(name, step_named(name).label) for name in offered],
            "trouble": room.error_message,
        }


async def _room(request: Request) -> Room:
    key = request.path_params["id"]
    if room := rooms().in_memory(key):
        return room
    return await run_in_threadpool(rooms().open, key)
