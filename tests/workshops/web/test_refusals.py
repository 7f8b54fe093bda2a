"""Who may do what, against a freshly started server."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from mosa_core.ui.server.authentication import WRONG_KEYS_A_MINUTE
from mosa_core.workshops.model import MOST_PEOPLE
from mosa_core.workshops.rooms import Rooms
from mosa_core.workshops.web.phone_routes import CHANGES_A_MINUTE, WRONG_CODES_A_MINUTE
from tests.workshops.helpers import on_vans, with_views
from tests.workshops.served import PATIENCE_SECONDS, ROOT, Client, Phone, SharedApp, intervals

PAGES = ["/", "/added_later", *(f"/{each.stem}?run=x" for each in (ROOT / "pages").glob("*.py"))]
WITHOUT_A_PAGE = [
    "/media/0123.csv",
    "/_stcore/upload_file/session/file",
    "/_stcore/metrics",
    "/_stcore/host-config",
    "/_stcore/bidi-components/mosa_dashboard/dashboard.js",
    "/component/mosa_core.ui.dashboard.plotly/plotly.min.js",
    "/static/js/index.js",
    "/app/static/file",
    "/auth/login",
    "/joined",
    "/_stcore/health/more",
]


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with SharedApp(tmp_path_factory.mktemp("shared")) as served:
        yield served


@pytest.fixture
def workshop(app):
    return Rooms(app.home).add(on_vans()).workshop


@pytest.fixture
def host(app):
    client = Client(app)
    assert client.sign_in().status == 303
    return client


def member(app, workshop, name, behind=""):
    phone = Phone(app, workshop.code, behind)
    assert phone.join(name).status == 200
    return phone


def take(host, workshop, *steps):
    for step in steps:
        assert host.ask(f"/room/{workshop.id}/steps/{step}", "").status == 204


def opens_stream(client, path="/_stcore/stream", origin=None):
    address, headers = f"ws://127.0.0.1:{client.app.port}{path}", {"Cookie": client.cookie}
    try:
        with connect(
            address, origin=origin, additional_headers=headers, proxy=None, open_timeout=60
        ):
            return True
    except InvalidStatus:
        return False


def test_everything_but_taking_part_needs_the_host_key(app, workshop, host):
    forged, phone = Client(app), member(app, workshop, "Ann")
    forged.cookie = f"mosa_host_{app.port}={phone.cookie.partition('=')[2]}"
    room = [f"/room/{workshop.id}{end}" for end in ("", "/state", "/steps/lock")]
    paths = [*PAGES, *WITHOUT_A_PAGE, *room, f"/runs?key={app.key}"]
    for client, path, method in itertools.product((phone, forged), paths, ("GET", "POST", "PUT")):
        reply = client.ask(path, method=method)
        assert (reply.status, "Host key" in reply.text) == (401, True), (method, path)
    assert [opens_stream(each) for each in (Client(app), phone, forged, host)] == [0, 0, 0, 1]
    assert {host.ask(path).status for path in [*PAGES, *room[:2], "/_stcore/metrics"]} == {200}
    assert Client(app).ask("/_stcore/health").text == "ok"


def test_no_path_under_join_leads_to_the_app(app, workshop):
    for end in ("/_stcore/stream", "/_stcore/metrics", "/../runs", "/%2e%2e/media/x"):
        for path in (f"/join{end}", f"/join/{workshop.code}{end}"):
            assert Client(app).ask(path).status == 404
            assert not opens_stream(Client(app), path)


def test_a_page_on_another_port_cannot_use_the_hosts_cookie(app, workshop, host):
    other = "http://127.0.0.1:1"
    assert host.ask(f"/room/{workshop.id}/steps/lock", "", Origin=other).status == 403
    assert not opens_stream(host, origin=other)
    assert opens_stream(host, origin=app.address)


def test_the_key_stays_out_of_addresses_cookies_and_the_projector(app, workshop):
    host = Client(app)
    reply = host.sign_in(onward="/runs?run=x")
    assert reply.headers["Location"] == "/runs?run=x"
    assert "HttpOnly" in reply.headers["Set-Cookie"]
    screen = host.ask(f"/room/{workshop.id}/state").json["html"]
    assert f"<title>{app.address}/join/{workshop.code}</title>" in screen  # the QR code's
    assert app.key not in screen + str(reply.headers)
    for elsewhere in ("//127.0.0.1:1", "/\\127.0.0.1:1", "http://127.0.0.1:1", "/\t/x"):
        assert host.sign_in(onward=elsewhere).headers["Location"] == "/"


def test_wrong_keys_are_rate_limited(app, host):
    guesser = Client(app, behind="127.0.0.2")
    statuses = [guesser.sign_in("wrong é").status for _ in range(WRONG_KEYS_A_MINUTE)]
    refused = guesser.sign_in()
    assert (set(statuses), refused.status, guesser.cookie) == ({401}, 429, "")
    assert 0 < int(refused.headers["Retry-After"]) <= 60
    assert Client(app).sign_in().status == 303


def test_wrong_codes_are_rate_limited_but_those_who_joined_go_on(app, workshop):
    inside, guesser = member(app, workshop, "Ann", "127.0.0.3"), Client(app, "127.0.0.3")
    guesses = [f"/join/AAAA{each:02}/state" for each in range(2 * WRONG_CODES_A_MINUTE)]
    with ThreadPoolExecutor(8) as pool:
        statuses = [reply.status for reply in pool.map(guesser.ask, guesses)]
    assert sorted(statuses) == [404] * WRONG_CODES_A_MINUTE + [429] * WRONG_CODES_A_MINUTE
    assert guesser.ask(f"/join/{workshop.code}").status == 429
    assert guesser.ask(f"/join/{workshop.code}/name", {"name": "Bo"}).status == 429
    assert inside.answer(intervals(10, 20)).status == 200
    assert Client(app).ask(f"/join/{workshop.code}").status == 200


def test_a_participant_can_neither_read_nor_change_anothers_answer(app, workshop, host):
    ann, bo = member(app, workshop, "Annabel"), member(app, workshop, "Bo")
    before = bo.state()
    ann.answer(intervals(37, 73))
    assert bo.state() == before
    assert "Annabel" not in str(before) + str(Phone(app, workshop.code).state())
    assert "37 to 73" not in host.ask(f"/room/{workshop.id}/state").text
    assert bo.ask(f"{bo.base}/view", {"round": 1, "view": intervals(0, 5), "id": 1}).status == 400
    stranger = Phone(app, workshop.code)
    assert stranger.join("annabel").status == 400
    assert stranger.answer(intervals(0, 5)).status == 401
    stranger.cookie = member(app, Rooms(app.home).add(on_vans()).workshop, "Annabel").cookie
    assert stranger.answer(intervals(0, 5)).status == 401
    assert ann.state()["view"] == intervals(37, 73)


def test_answers_and_votes_count_only_in_their_time(app, workshop, host):
    ann = member(app, workshop, "Ann")
    assert (ann.answer(intervals(10, 20)).status, ann.vote([]).status) == (200, 409)
    assert host.ask(f"/room/{workshop.id}/steps/cover", "").status == 409
    take(host, workshop, "reveal")
    assert ann.answer(intervals(0, 5)).status == 409
    take(host, workshop, "compare", "vote")
    assert ann.vote([999]).status == 400
    assert ann.vote([ann.state()["options"][0]["row"]]).status == 200
    take(host, workshop, "count", "round", "lock")
    assert (ann.vote([]).status, ann.answer(intervals(0, 5), 1).status) == (409, 409)
    assert ann.state()["view"] == intervals(10, 20)
    assert Phone(app, workshop.code).join("Late").status == 409


def test_people_text_requests_and_changes_are_capped(app):
    others = {f"Person {each}": (0, 100) for each in range(MOST_PEOPLE - 1)}
    workshop = Rooms(app.home).add(with_views(on_vans(), others)).workshop
    last = Phone(app, workshop.code)
    assert [last.join("x" * size).status for size in (5000, 31, 30, 30)] == [413, 400, 200, 200]
    assert "full" in Phone(app, workshop.code).join("One more").json["error"]
    assert last.ask(f"{last.base}/view", "{").status == 400
    statuses = [last.answer(intervals(5, 0)).status for _ in range(CHANGES_A_MINUTE)]
    assert statuses == [400] * (CHANGES_A_MINUTE - 1) + [429]


def test_a_server_killed_mid_round_comes_back_with_every_acknowledged_answer(app, workshop, host):
    phones = [member(app, workshop, f"Person {each}") for each in range(8)]
    acknowledged, busy = [0] * len(phones), threading.Event()

    def revise(index):
        with suppress(OSError, HTTPException):
            for high in range(1, 101):
                assert phones[index].answer(intervals(0, high)).status == 200
                acknowledged[index] = high
                if min(acknowledged) >= 3:
                    busy.set()

    with ThreadPoolExecutor(len(phones)) as pool:
        revising = pool.map(revise, range(len(phones)))
        busy.wait(PATIENCE_SECONDS)
        app.kill()
        list(revising)
    assert 3 <= min(acknowledged) < 100
    app.start()
    for phone, high in zip(phones, acknowledged, strict=True):
        assert phone.state()["view"] in (intervals(0, high), intervals(0, high + 1))
    assert host.ask("/runs").status == 401
    host.sign_in()
    assert "8 of 8 have answered" in host.ask(f"/room/{workshop.id}/state").json["html"]
