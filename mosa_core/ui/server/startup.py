"""Adds authentication and the workshop routes to the Streamlit app, and prints its address."""

import os
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import streamlit as st
from starlette.middleware import Middleware

from mosa_core.errors import MosaError
from mosa_core.ui.server.access import URL_VARIABLE, Access, access_for, is_loopback
from mosa_core.ui.server.authentication import Authentication
from mosa_core.ui.server.downloads import keep_downloads
from mosa_core.workshops.web.phone_routes import PhoneRoutes
from mosa_core.workshops.web.projector_routes import ProjectorRoutes

# While a search holds the interpreter, a request waits this long at every read and write.
SWITCH_SECONDS = 0.0005
# Streamlit holds three for each session, until two minutes after it ends, and macOS allows 256.
OPEN_FILES = 4096

_access: Access | None = None


def server_parts() -> dict[str, Any]:
    """The arguments of `st.App`."""
    global _access
    address, port = st.get_option("server.address"), st.get_option("server.port")
    try:
        _access = access = access_for(address, port, bool(st.get_option("server.sslCertFile")))
    except MosaError as error:
        raise SystemExit(f"mosa: {error}") from None

    @asynccontextmanager
    async def lifespan(app: Any) -> AsyncIterator[None]:
        allow_open_files()
        keep_downloads()
        if access.key:
            sys.setswitchinterval(SWITCH_SECONDS)
            print(welcome(access), file=sys.stderr, flush=True)
        if not st.get_option("server.headless"):
            start = access.local + "/workshop" * bool(access.key)
            threading.Thread(target=webbrowser.open, args=(start,), daemon=True).start()
        yield

    return {
        "routes": ProjectorRoutes(access.public).routes(),
        "middleware": [
            Middleware(Authentication, access=access, phone_app=PhoneRoutes(access.public).app())
        ],
        "lifespan": lifespan,
    }


def allow_open_files() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def current_access() -> Access | None:
    """None if the pages are being run without authentication, as in a test."""
    return _access


def is_unguarded() -> bool:
    """Whether others could reach these pages without the host key."""
    return _access is None and not is_loopback(st.get_option("server.address") or "localhost")


def welcome(access: Access) -> str:
    lines = [
        f"Host, on this computer:  {access.local}/workshop",
        f"Host key:                {access.key}",
        f"Participants:            {access.public}/join",
        "",
        "Keep the host key off the projector. It is needed for everything but taking part.",
    ]
    if access.public == access.local:
        lines.append("Phones cannot reach that address. Join a network, and start with --share.")
    elif access.others:
        lines.append(f"This computer is also at {', '.join(access.others)}.")
    if not os.environ.get(URL_VARIABLE):
        lines.append(f"If phones need another address, as with a container, set {URL_VARIABLE}.")
    if not access.public.startswith("https:"):
        lines.append("This is plain HTTP: others on the network may be able to read what is sent.")
    return "".join(f"\n  {line}".rstrip(" ") for line in lines) + "\n"
