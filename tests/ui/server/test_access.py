import asyncio
import socket
from types import SimpleNamespace

import psutil
import pytest
from starlette.responses import Response

from mosa_core import MosaError
from mosa_core.ui.server.access import KEY_VARIABLE, URL_VARIABLE, access_for, public_url
from mosa_core.ui.server.authentication import Authentication
from mosa_core.ui.server.startup import welcome

NETWORKS = {
    "lo": "127.0.0.1",
    "docker0": "172.17.0.1",
    "unplugged": "10.0.0.2",
    "self-assigned": "169.254.1.1",
    "wlan0": "192.168.1.20",
}


@pytest.fixture(autouse=True)
def a_laptop(monkeypatch):
    entries = {k: [SimpleNamespace(family=socket.AF_INET, address=v)] for k, v in NETWORKS.items()}
    states = {name: SimpleNamespace(isup=name != "unplugged") for name in NETWORKS}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    for name in (KEY_VARIABLE, URL_VARIABLE):
        monkeypatch.setenv(name, "")


def authenticated(access, path, host, body=None):
    """The start of the middleware's response. No socket is involved."""
    sent = []

    async def receive():
        return {"type": "http.request", "body": body or b""}

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "POST" if body else "GET", "path": path, "query_string": b""}
    scope["headers"] = [(b"host", host.encode())]
    asyncio.run(Authentication(Response(), access, Response())(scope, receive, send))
    return sent[0]


@pytest.mark.parametrize("address", ["0.0.0.0", None])
def test_a_server_that_others_can_reach_gets_a_key_and_prints_its_address(address):
    access = access_for(address, 8501)
    assert (access.public, access.others) == (
        "http://192.168.1.20:8501",
        ("http://172.17.0.1:8501",),
    )
    assert len(access.key) == 23
    assert access.key != access_for(address, 8501).key
    assert all(each in welcome(access) for each in (access.key, f"{access.public}/join", "plain"))


def test_a_private_server_needs_no_key_and_answers_to_no_other_name():
    access = access_for("127.0.0.1", 8501)
    hosts = ("localhost:8501", "127.0.0.1:8501", "[::1]:8501", "other.example:8501", "[")
    statuses = [authenticated(access, "/room/x/state", each)["status"] for each in hosts]
    assert statuses == [200, 200, 200, 403, 403]


def test_behind_tls_the_chosen_key_gives_a_secure_cookie(monkeypatch):
    monkeypatch.setenv(URL_VARIABLE, "https://mosa.example")
    monkeypatch.setenv(KEY_VARIABLE, "sixteen-letters!")
    access = access_for("127.0.0.1", 8501)
    assert access.public == "https://mosa.example"
    for host, secure in (("mosa.example", True), ("127.0.0.1:8501", False)):
        headers = dict(authenticated(access, "/host", host, b"key=sixteen-letters!")["headers"])
        assert (b"Secure" in headers[b"set-cookie"]) == secure
    monkeypatch.setenv(KEY_VARIABLE, "short")
    with pytest.raises(MosaError, match="at least 16"):
        access_for("0.0.0.0", 8501)


@pytest.mark.parametrize(
    "text",
    ["mosa.example", "ftp://a", "http://", "http://a/b", "http://a:x", "http://u@a", "http://a)"],
)
def test_a_public_address_must_be_an_origin(text):
    with pytest.raises(MosaError, match="public address"):
        public_url(text)
