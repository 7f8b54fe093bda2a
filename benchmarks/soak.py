"""Whether the server's memory, threads and open files level off while visitors come and go.

python -m benchmarks.soak [--minutes 20] [--leak KB]

The real server listens on loopback, with a data folder of its own. Visitors take turns at what
`visits.py` lists, and one starts an experiment now and then. The server and its children are
measured twice a second. The median of the last quarter is held against that of the one before.
"""

import argparse
import itertools
import random
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import visits
from tests.workshops.served import Client, SharedApp

VISITORS = 4
SECONDS_A_VISIT = 18.0  # or as long as it takes
EXPERIMENTS = 8  # two in each quarter
SAMPLE_SECONDS = 0.5
# Sessions that have just ended hold files and threads, and their number varies.
MOST_GROWTH = {"memory (MB)": 1.02, "threads": 1.25, "open files": 1.25}

Sample = dict[str, float]

_LEAK = """
import streamlit
leaked, configure = [], streamlit.set_page_config
def leaking(**options):
    leaked.append(b"x" * {kilobytes} * 1000)
    configure(**options)
streamlit.set_page_config = leaking
"""


def sample(server: psutil.Process, home: Path) -> Sample:
    totals = dict.fromkeys([*MOST_GROWTH, "data folder (MB)", "of it, logs (MB)"], 0.0)
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            totals["memory (MB)"] += process.memory_info().rss / 1e6
            totals["threads"] += process.num_threads()
            totals["open files"] += process.num_handles() if psutil.WINDOWS else process.num_fds()
    for path in home.rglob("*"):
        with suppress(FileNotFoundError):
            megabytes = path.stat().st_size / 1e6
            totals["data folder (MB)"] += megabytes
            totals["of it, logs (MB)"] += megabytes * path.name.endswith("-wal")
    return totals


def keep_visiting(
    host: Client, turns: Iterable[visits.Visit], seconds: float, seed: int, over: threading.Event
) -> Counter[str]:
    rng, made = random.Random(seed), Counter[str]()
    due = time.monotonic() + rng.uniform(0, seconds / 4)
    for visit in turns:
        if over.wait(due - time.monotonic()):
            break
        visit(host, rng)
        made[visit.__name__] += 1
        due = max(due + seconds, time.monotonic())
    return made


def soak(app: SharedApp, seconds: float) -> tuple[list[list[Sample]], Counter[str]]:
    """The samples of each quarter, and the visits made. A visit that fails ends it."""
    host, server, over = Client(app), psutil.Process(app.process.pid), threading.Event()
    host.sign_in()
    quarters: list[list[Sample]] = [[], [], [], []]
    with ThreadPoolExecutor(VISITORS + 1) as pool:
        busy: list[Future[Counter[str]]] = []
        for seed in range(VISITORS):
            first = seed * len(visits.USUAL) // VISITORS
            turns = itertools.islice(itertools.cycle(visits.USUAL), first, None)
            busy.append(pool.submit(keep_visiting, host, turns, SECONDS_A_VISIT, seed, over))
        trials, apart = itertools.repeat(visits.experiment), max(seconds / EXPERIMENTS, 120)
        busy.append(pool.submit(keep_visiting, host, trials, apart, VISITORS, over))
        start = time.monotonic()
        try:
            while (now := time.monotonic() - start) < seconds and not any(map(Future.done, busy)):
                quarters[int(4 * now / seconds)].append(sample(server, app.home))
                time.sleep(SAMPLE_SECONDS)
        finally:
            over.set()
    return quarters, sum((each.result() for each in busy), Counter[str]())


def report(quarters: Sequence[Sequence[Sample]]) -> bool:
    """Whether all has levelled off."""
    print(f"{'Median in quarter':18}", *(f"{number:7}" for number in (1, 2, 3, 4)), "   peak")
    level = True
    for name in quarters[0][0]:
        values = [[each[name] for each in quarter] for quarter in quarters]
        medians, verdict = list(map(statistics.median, values)), ""
        if most := MOST_GROWTH.get(name):
            ratio = medians[3] / medians[2]
            level &= ratio <= most
            verdict = f"  ratio {ratio:.3f}, target at most {most:g}, "
            verdict += "met" if ratio <= most else "MISSED"
        figures = " ".join(f"{each:7.0f}" for each in (*medians, max(map(max, values))))
        print(f"{name:18} {figures}{verdict}")
    return level


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--minutes", type=int, default=20, choices=range(1, 1441), metavar="N")
    parser.add_argument(
        "--leak", type=int, metavar="KB", help="lose this much at each page, to see the check fail"
    )
    options = parser.parse_args()
    prelude = _LEAK.format(kilobytes=options.leak) if options.leak else ""
    with tempfile.TemporaryDirectory() as home, SharedApp(Path(home), prelude) as app:
        try:
            quarters, made = soak(app, 60 * options.minutes)
        finally:
            if raised := "Traceback" in app.printed:
                print(app.printed[app.printed.index("Traceback") :][:5000], file=sys.stderr)
        used = sum(psutil.Process(app.process.pid).cpu_times()[:4]) / (60 * options.minutes)
    kinds = ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in made.most_common())
    print(f"{made.total()} visits, at {used:.2f} of a core: {kinds}")
    return 0 if report(quarters) and not raised else 1


if __name__ == "__main__":
    raise SystemExit(main())
