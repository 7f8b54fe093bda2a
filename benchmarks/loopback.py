"""A real Dask scheduler and workers that listen on loopback alone, for benchmarks and tests."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Self

from benchmarks.deadlines import TIMEOUT_SECONDS, Overdue, wait_until

_PRIVATE = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class LoopbackCluster:
    """Use it in a `with` block, which ends every process that it started."""

    def __init__(self, workers: int) -> None:
        self._first_workers = workers
        self._folder = tempfile.TemporaryDirectory()
        self._started: list[subprocess.Popen[bytes]] = []
        self._scheduler_file = Path(self._folder.name) / "scheduler.json"
        self.workers: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        try:
            self.scheduler = self._start("scheduler", "--port", "0")
            for _ in range(self._first_workers):
                self.add_worker()
            self._wait(self._address, "the Dask scheduler's address")
            self.address = self._address()
            self.wait_for_workers(self._first_workers)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._started:
            process.kill()
            process.wait(TIMEOUT_SECONDS)
        self._folder.cleanup()

    def add_worker(self) -> None:
        """With no nanny, so that one that is killed stays dead."""
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", self._folder.name)
        self.workers.append(self._start("worker", *options))

    def client(self) -> Any:
        from distributed import Client

        return Client(self.address, timeout=TIMEOUT_SECONDS, set_as_default=False)

    def wait_for_workers(self, count: int) -> None:
        with self.client() as client:
            threads = partial(client.nthreads, callback_timeout=TIMEOUT_SECONDS)
            self._wait(lambda: len(threads()) == count, f"{count} Dask worker(s)")

    def _address(self) -> str:
        """Empty until the scheduler has written the whole of its file."""
        text = self._scheduler_file.read_text().strip() if self._scheduler_file.exists() else ""
        return json.loads(text)["address"] if text.endswith("}") else ""

    def _start(self, role: str, *options: str) -> "subprocess.Popen[bytes]":
        command = [
            sys.executable,
            "-m",
            "dask",
            role,
            "--scheduler-file",
            str(self._scheduler_file),
        ]
        with (Path(self._folder.name) / "log").open("ab") as log:
            process = subprocess.Popen(
                [*command, *_PRIVATE, *options], cwd=self._folder.name, stdout=log, stderr=log
            )
        self._started.append(process)
        return process

    def _wait(self, condition: Callable[[], object], what: str) -> None:
        try:
            wait_until(lambda: self.scheduler.poll() is not None or condition(), what)
            if self.scheduler.poll() is not None:
                raise RuntimeError(f"The scheduler ended during the wait for {what}.")
        except (Overdue, RuntimeError, TimeoutError) as error:
            error.add_note((Path(self._folder.name) / "log").read_text(errors="replace")[-2000:])
            raise
