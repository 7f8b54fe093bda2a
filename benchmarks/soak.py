"""Whether the server's memory, threads and open files level off while visitors come and go.

python -m benchmarks.soak [--minutes 20] [--leak KB]

The real server listens on loopback, with a data folder of its own. Visitors take turns at what
`visits.py` lists, and one starts an experiment now and then. The server and its children are
measured twice a second. The median of the last quarter is held against that of the one before.
"""

import argparse
import itertools
import math
import random
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import visits
from benchmarks.command import run_benchmark
from benchmarks.deadlines import waiting_for
from tests.workshops.served import Client, SharedApp

VISITORS = 4
SECONDS_A_VISIT = 18.0  # or as long as it takes
EXPERIMENTS = 8  # two in each quarter
SAMPLE_SECONDS = 0.5
# Sessions that have just ended hold files and threads, and their number varies.
MOST_GROWTH = {"memory (MB)": 1.02, "threads": 1.25, "open files": 1.25}

Sample = dict[str, float]
Schedule = tuple[Iterable[visits.Visit], float]  # a visitor's visits, and the seconds between them

_FIRSTS = [visitor * len(visits.USUAL) // VISITORS for visitor in range(VISITORS)]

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
        with waiting_for(f"the visit {visit.__name__!r} to end"):
            visit(host, rng)
        made[visit.__name__] += 1
        due = max(due + seconds, time.monotonic())
    return made


def schedules(seconds: float) -> list[Schedule]:
    """Each visitor starts at another place in the usual visits, and goes round without end."""
    usual = [itertools.islice(itertools.cycle(visits.USUAL), first, None) for first in _FIRSTS]
    experiments = itertools.repeat(visits.experiment), max(seconds / EXPERIMENTS, 120)
    return [*((turns, SECONDS_A_VISIT) for turns in usual), experiments]


def each_visit_once() -> list[Schedule]:
    kinds = [*dict.fromkeys(visits.USUAL), visits.experiment]
    return [(kinds[first::VISITORS], 0) for first in range(VISITORS)]


def soak(
    app: SharedApp, visitors: Sequence[Schedule], seconds: float
) -> tuple[list[list[Sample]], Counter[str]]:
    """The samples of each quarter, and the visits made.

    It ends after `seconds`, or sooner if a visit fails or none is left.
    """
    host, server, over = Client(app), psutil.Process(app.process.pid), threading.Event()
    host.sign_in()
    samples: dict[float, Sample] = {}
    with ThreadPoolExecutor(len(visitors)) as pool:
        busy = [
            pool.submit(keep_visiting, host, *schedule, seed, over)
            for seed, schedule in enumerate(visitors)
        ]
        start = time.monotonic()
        try:
            while (now := time.monotonic() - start) < seconds:
                samples[now] = sample(server, app.home)
                done, going = wait(busy, SAMPLE_SECONDS, FIRST_EXCEPTION)
                if not going or any(each.exception() for each in done):
                    break
        finally:
            over.set()
    made = sum((each.result() for each in busy), Counter[str]())
    length = min(seconds, time.monotonic() - start)
    return [[s for at, s in samples.items() if int(4 * at / length) == k] for k in range(4)], made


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


def measure(options: argparse.Namespace) -> bool:
    seconds = math.inf if options.once else 60 * options.minutes
    visitors = each_visit_once() if options.once else schedules(seconds)
    prelude = _LEAK.format(kilobytes=options.leak) if options.leak else ""
    with tempfile.TemporaryDirectory() as home, SharedApp(Path(home), prelude) as app:
        start = time.monotonic()
        try:
            quarters, made = soak(app, visitors, seconds)
        finally:
            if raised := "Traceback" in app.printed:
                print(app.printed[app.printed.index("Traceback") :][:5000], file=sys.stderr)
        length = min(seconds, time.monotonic() - start)
        used = sum(psutil.Process(app.process.pid).cpu_times()[:4]) / length
    kinds = ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in made.most_common())
    print(f"{made.total()} visits, at {used:.2f} of a core: {kinds}")
    level = report(quarters)
    if raised:
        raise SystemExit("MISSED: the server printed a traceback.")
    return level


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--minutes", type=int, default=20, choices=range(1, 1441), metavar="N")
    parser.add_argument(
        "--leak", type=int, metavar="KB", help="lose this much at each page, to see the check fail"
    )
    parser.set_defaults(once=False)
    return run_benchmark(measure, parser, tiny={"once": True})


if __name__ == "__main__":
    raise SystemExit(main())
