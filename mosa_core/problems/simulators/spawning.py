"""Starts processes so that none outlives this one, and shows the first of what they print."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mosa_core.problems.simulators import watchdog

ECHOED_BYTES = 10_000

# In a group of its own, a child does not hear Ctrl-C, and can be ended with all its children.
_OWN_GROUP: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    _OWN_GROUP = {
        "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    }


def python_script(name: str) -> tuple[str, ...]:
    """The command for a script beside this file. -P keeps its neighbours off the import path."""
    return (sys.executable, "-P", "-u", str(Path(__file__).with_name(name)))


class Spawner:
    """Starts and ends child processes, with a watchdog while any thread is inside `open()`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._echo_left = ECHOED_BYTES

    @contextmanager
    def open(self) -> Iterator[None]:
        with self._lock:
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users and self._watchdog is not None:
                    self._watchdog.communicate()
                    self._watchdog = None

    def start(
        self, command: Sequence[str], folder: str | None, environment: Mapping[str, str]
    ) -> "subprocess.Popen[bytes]":
        """Run `command` without a shell. The user's environment outranks `environment`."""
        self._start_watchdog()
        pipe, env = subprocess.PIPE, {**environment, **os.environ}
        child = subprocess.Popen(
            command, cwd=folder, env=env, stdin=pipe, stdout=pipe, stderr=pipe, **_OWN_GROUP
        )
        self._tell(f"+{child.pid}\n")
        return child

    def end(self, child: "subprocess.Popen[bytes]", grace_seconds: float) -> None:
        """End `child` and its children, after `grace_seconds` in which it may end by itself."""
        children = watchdog.descendants(child.pid) if child.poll() is None else []
        with suppress(subprocess.TimeoutExpired):
            child.wait(grace_seconds)
        watchdog.end_tree(child.pid, children)
        self._tell(f"-{child.pid}\n")
        child.wait()

    def watch_folder(self, folder: str) -> None:
        """Have it removed if this process ends before `remove_folder`."""
        self._start_watchdog()
        self._tell(f"+{json.dumps(folder)}\n")

    def remove_folder(self, folder: str) -> None:
        watchdog.remove_folder(folder)
        self._tell(f"-{json.dumps(folder)}\n")

    def echo(self, printed: bytes) -> None:
        """Enough to debug with, and not enough to flood a terminal or a log."""
        with self._lock:
            left, self._echo_left = self._echo_left, self._echo_left - len(printed)
        if left >= 0:
            text = printed[:left].decode(errors="replace")
            if len(printed) > left:
                text += "\n(The simulator's further output is not shown.)\n"
            with suppress(OSError, ValueError, AttributeError):
                sys.stderr.write(text)

    def _start_watchdog(self) -> None:
        with self._lock:
            if self._watchdog is None:
                self._watchdog = subprocess.Popen(
                    python_script("watchdog.py"),
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    **_OWN_GROUP,
                )

    def _tell(self, line: str) -> None:
        with self._lock, suppress(OSError):
            if self._watchdog is not None and self._watchdog.stdin is not None:
                self._watchdog.stdin.write(line.encode())
