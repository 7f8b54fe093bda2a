"""The real app in a real browser, for the tests, the benchmark and the README's screenshot."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 150  # a cold compile on a loaded machine; nothing waits this long when well
NO_CHROMIUM = "No Chromium on PATH. Install it, or set MOSA_CHROMIUM to its program file."

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_SHELL = "chromium-headless-shell"


def find_chromium(light: bool = False) -> str | None:
    """`light` prefers the build that draws no window around each page, and so opens one sooner."""
    setting = os.environ.get("MOSA_CHROMIUM")
    names = (_SHELL, *_NAMES) if light else (*_NAMES, _SHELL)
    return next(filter(None, map(shutil.which, [setting] if setting else names)), None)


@contextmanager
def chromium(light: bool = False) -> Iterator[Browser]:
    program = find_chromium(light)
    if program is None:
        raise SystemExit(NO_CHROMIUM)
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        # The flag allows WebGL in software, for 3D charts on a machine with no graphics card.
        browser = playwright.chromium.launch(
            executable_path=program, args=["--enable-unsafe-swiftshader", "--disable-quic"]
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def served_app(prelude: str = "") -> Iterator[str]:
    """Serve app.py on a free loopback port and yield its address. `prelude` runs there first.

    It keeps its runs in a temporary folder, and never among the user's own.
    """
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    program = f"{prelude}\nfrom streamlit.web.cli import main\nmain()"
    options = [f"--server.port={port}", "--server.headless=true"]
    home = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    server = subprocess.Popen(
        [sys.executable, "-c", program, "run", "app.py", *options],
        cwd=ROOT,
        env=os.environ | {"MOSA_HOME": home.name},
        stdout=subprocess.DEVNULL,
    )
    try:
        _wait_until_listening(server, port)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()
        home.cleanup()


def _wait_until_listening(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError("The app did not start. Its messages are on standard error.")
