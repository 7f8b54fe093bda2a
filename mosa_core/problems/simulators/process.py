"""One simulator process: a line of JSON in, a line of JSON out, within a time limit."""

import codecs
import json
import math
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any

from mosa_core.problems.simulators.failures import FailureKind
from mosa_core.problems.simulators.scratch import Scratch, ScratchError
from mosa_core.problems.simulators.spawning import Spawner

MAX_LINE_BYTES = 1_000_000
TAIL_BYTES = 300
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 1.0
# How long to listen for a second answer before a seed is sent again: the first time, and later.
_FIRST_PAUSE_SECONDS = 0.1
_LATER_PAUSE_SECONDS = 0.001
_TWICE = "It answered twice. Print one answer for each request."
_GARBLED = "not JSON"
_OVERLONG = "too long"
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT")

Message = dict[str, Any]


class ProcessFailed(Exception):
    """The process gave no usable answer, and must not be asked again."""

    def __init__(self, reason: str, kind: FailureKind) -> None:
        super().__init__(reason)
        self.kind = kind


@dataclass(frozen=True)
class Launch:
    """How to start a simulator process, and how long it may take over a request."""

    command: tuple[str, ...]
    folder: str | None = None
    time_limit: float | None = None
    keep_running: bool = True
    environment: Mapping[str, str] = field(default_factory=dict)
    # A first request, which must succeed before the process is of any use.
    setup: Message | None = None
    # What to copy from `folder` into each call's scratch folder. With None, there is none.
    scratch: tuple[str, ...] | None = None


class Process:
    """Threads do all the reading and writing, so that a stuck pipe cannot outlast the limit."""

    def __init__(self, launch: Launch, spawner: Spawner) -> None:
        self._keep_running, self._spawner = launch.keep_running, spawner
        self._setup, self._scratch = launch.setup, None
        if launch.scratch is not None:
            self._scratch = Scratch(launch.folder or ".", launch.scratch, spawner)
        self._child = self._start(launch)
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._tail = b""
        self._ended = False
        self._last_seed: int | None = None
        # Our own worker script, which takes a setup, never answers twice.
        self._pause = _FIRST_PAUSE_SECONDS if launch.setup is None else 0.0
        jobs = (
            (self._write, self._child.stdin),
            (self._read_answers, self._child.stdout),
            (self._read_errors, self._child.stderr),
        )
        self._threads = [threading.Thread(target=j, args=(p,), daemon=True) for j, p in jobs]
        for thread in self._threads:
            thread.start()

    def ask(self, request: Message, limit: float | None, cancelled: threading.Event) -> Message:
        """The answer, which has "values" or "error". Raises ProcessFailed if there is none."""
        self._tail = b""
        if self._pause and request["seed"] == self._last_seed:
            self._check_silence()
        self._last_seed = request["seed"]
        self._requests.put(json.dumps(self._with_scratch(request)).encode() + b"\n")
        if not self._keep_running:
            self._requests.put(b"")
        deadline = time.monotonic() + (limit or math.inf)
        answers: list[Message] = []
        try:
            while (answer := self._next_answer(deadline, cancelled)) is not None:
                self._check(answer, request, answers)
                if self._keep_running:
                    return answer
                answers.append(answer)
            while self._child.poll() is None:
                _check_time(deadline, cancelled)
                with suppress(subprocess.TimeoutExpired):
                    self._child.wait(_POLL_SECONDS)
        except TimeoutError:
            reason = f"It did not finish within {limit or 0:g} s. Mend it, or raise time_limit."
            raise self._failure(reason, FailureKind.TIMEOUT) from None
        if answers and (self._child.returncode == 0 or "error" in answers[0]):
            return answers[0]
        raise self._failure(*_ending(self._child.returncode))

    def end(self, *, gracefully: bool = False) -> None:
        if not self._ended:
            self._ended = True
            self._requests.put(b"")
            self._spawner.end(self._child, _GRACE_SECONDS if gracefully else 0)
            for thread in self._threads:
                thread.join(_GRACE_SECONDS / 4)
            if self._scratch is not None:
                self._scratch.remove()

    def _start(self, launch: Launch) -> "subprocess.Popen[bytes]":
        if self._scratch is None:
            return self._spawner.start(launch.command, launch.folder, launch.environment)
        # Our own worker script loads its function at home, and moves for each call.
        folder = self._scratch.path if launch.setup is None else launch.folder
        try:
            return self._spawner.start(launch.command, folder, launch.environment)
        except BaseException:
            self._scratch.remove()
            raise

    def _with_scratch(self, request: Message) -> Message:
        if self._scratch is None or request is self._setup:
            return request
        try:
            return request | {"scratch": self._scratch.for_call()}
        except ScratchError as error:
            raise self._failure(str(error)) from None

    def _check_silence(self) -> None:
        """When designs share a seed, a second answer to one would pass for that of the next."""
        pause, self._pause = self._pause, _LATER_PAUSE_SECONDS
        try:
            stray = self._answers.get(timeout=pause)
        except queue.Empty:
            return
        raise self._failure("It closed its output." if stray is None else _TWICE)

    def _next_answer(self, deadline: float, cancelled: threading.Event) -> Message | None:
        while True:
            with suppress(queue.Empty):
                return self._answers.get(timeout=_POLL_SECONDS)
            if self._ended:
                return None
            if self._child.poll() is not None:
                # A child that it left behind holds the pipe open.
                self.end()
            else:
                _check_time(deadline, cancelled)

    def _check(self, answer: Message, request: Message, earlier: list[Message]) -> None:
        if earlier:
            raise self._failure(_TWICE)
        if _OVERLONG in answer:
            raise self._failure(
                f"Its answer is longer than {MAX_LINE_BYTES:,} bytes. Return only the outputs."
            )
        if _GARBLED in answer:
            raise self._failure(f"Its answer is not one line of valid JSON: {answer[_GARBLED]}")
        # Otherwise one stray line would pair every later answer with the wrong design.
        if answer.get("seed", None if self._keep_running else request["seed"]) != request["seed"]:
            raise self._failure('Its answer must repeat the "seed" of the request.')

    def _failure(self, reason: str, kind: FailureKind = FailureKind.ERROR) -> ProcessFailed:
        self.end()
        printed = self._tail.decode(errors="replace")
        tail = " ".join("".join(c if c.isprintable() else " " for c in printed).split())
        return ProcessFailed(f"{reason} Its last output: {tail}" if tail else reason, kind)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while line := self._requests.get():
                pipe.write(line)
                pipe.flush()

    def _read_answers(self, pipe: IO[bytes]) -> None:
        with pipe:
            while line := pipe.readline(MAX_LINE_BYTES):
                if (answer := _as_answer(line)) is None:
                    self._note(line if line.strip() else b"")
                elif self._answers.qsize() < 2:
                    self._answers.put(answer)
        self._answers.put(None)

    def _read_errors(self, pipe: Any) -> None:
        with pipe:
            while printed := pipe.read1():
                self._note(printed)

    def _note(self, printed: bytes) -> None:
        if printed:
            self._tail = (self._tail + printed)[-TAIL_BYTES:]
            self._spawner.echo(printed)


def _check_time(deadline: float, cancelled: threading.Event) -> None:
    if cancelled.is_set() or time.monotonic() > deadline:
        raise TimeoutError


def _as_answer(line: bytes) -> Message | None:
    """Any other line is the simulator's own log output."""
    cut_short = len(line) == MAX_LINE_BYTES and not line.endswith(b"\n")
    line = line.removeprefix(codecs.BOM_UTF8).strip()
    if not line.startswith(b"{"):
        return None
    try:
        answer = json.loads(line.decode(errors="replace"))
    except (ValueError, RecursionError):
        # Such as C's nan. Taken for log output, it would cost the whole time limit.
        fault = _OVERLONG if cut_short else _GARBLED
        return {fault: line[:100].decode(errors="replace")} if b"values" in line else None
    answer = {key: value for key, value in answer.items() if key != "error" or value}
    return answer if "values" in answer or "error" in answer else None


def _ending(status: int) -> tuple[str, FailureKind]:
    if status == 0:
        return 'It ended without an answer, a line such as {"values": [1.5, 2]}.', FailureKind.ERROR
    with suppress(ValueError):
        name = signal.Signals(-status).name
        kind = FailureKind.KILLED if name in _FROM_OUTSIDE else FailureKind.ERROR
        return f"It crashed ({name}).", kind
    return f"It ended with exit status {status}.", FailureKind.ERROR
