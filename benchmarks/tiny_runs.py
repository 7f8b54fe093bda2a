"""Run benchmarks with `--tiny`, two at a time, and show the output of those that fail.

python -m benchmarks.tiny_runs NAME ...

`make benchmarks-tiny` passes the Makefile's list. It fails if a benchmark is missing from that.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.command import TINY_NOTICE
from benchmarks.deadlines import TIMEOUT_SECONDS

AT_ONCE = 2
# Longer than a wait within a benchmark, whose own error says more.
SECONDS_EACH = TIMEOUT_SECONDS + 120
_SECONDS_TO_DIE = 10
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def benchmarks_in(package: Path) -> set[str]:
    """The modules and subpackages that run as commands, apart from this one."""
    modules = {path.stem for path in package.glob("*.py") if "__main__" in path.read_text("utf-8")}
    return (modules - {"tiny_runs"}) | {path.parent.name for path in package.glob("*/__main__.py")}


def run_one(package: Path, name: str, seconds: float) -> str:
    """What went wrong, with the benchmark's output, or nothing."""
    command = [sys.executable, "-u", "-X", "faulthandler", "-m", f"{package.name}.{name}", "--tiny"]
    # A file, since a child that outlives the benchmark would hold a pipe open.
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        process = subprocess.Popen(
            command, cwd=package.parent, env=os.environ | _ONE_THREAD, stdout=output, stderr=output
        )
        try:
            fault = f"exit status {status}" if (status := process.wait(seconds)) else ""
        except subprocess.TimeoutExpired:
            fault = f"no end after {seconds:g} s"
            _abort(process)
        output.seek(0)
        printed = output.read()
    if not fault and TINY_NOTICE not in printed:
        fault = "it did not make a tiny run"
    return fault and f"{fault}\n{printed}"


def _abort(process: "subprocess.Popen[bytes]") -> None:
    """With its servers and workers. The signal makes it print where each thread stands."""
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGABRT)
    for child in children:
        with suppress(psutil.NoSuchProcess):
            child.kill()
    process.wait(_SECONDS_TO_DIE)


def main(
    names: Sequence[str], package: Path = Path(__file__).parent, seconds: float = SECONDS_EACH
) -> int:
    if unlisted := benchmarks_in(package) - set(names):
        print(f"Add to BENCHMARKS in the Makefile: {' '.join(sorted(unlisted))}")
        return 1

    def passes(name: str) -> bool:
        start = time.monotonic()
        fault = run_one(package, name, seconds)
        verdict = f"FAILED: {fault}" if fault else "ok"
        print(f"{name:16}{time.monotonic() - start:4.0f} s  {verdict}\n", end="", flush=True)
        return not fault

    with ThreadPoolExecutor(AT_ONCE) as pool:
        failed = [name for name, ok in zip(names, pool.map(passes, names), strict=True) if not ok]
    if failed:
        print(f"Failed: {' '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
