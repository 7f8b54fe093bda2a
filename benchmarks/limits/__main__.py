"""Each limit just past its edge and far past it, and the usual work at ten times its size.

python -m benchmarks.limits [--edges] [WORD ...]

Everything runs in a fork of one warm process, under caps on memory and CPU time, so it needs
Linux. It exits 1 on a slow or unclear refusal, or if work grows faster than its size.
"""

import argparse
import gc
import tempfile
from contextlib import chdir
from functools import partial
from typing import NamedTuple

from benchmarks.command import run_benchmark
from benchmarks.limits import inputs
from benchmarks.limits.capped import Outcome, capped
from benchmarks.limits.edges import LIMITS, Limit
from benchmarks.limits.growth import JOBS, Job

SECONDS_TO_REFUSE = 3.0
LONGEST_MESSAGE = 1_000
MOST_GROWTH = 15.0
LEAST_MEGABYTES = 5.0  # a smaller peak is lost in what the allocator had to spare


class Verdict(NamedTuple):
    correct: bool  # work was done or refused, as it should be
    cheap: bool  # within the targets of time and memory


def warm_up() -> None:
    """Loads what the work would otherwise import or compile."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for job in JOBS:
            if job.usual >= 1_000:
                job.work(job.usual // 10)()
        inputs.solving(inputs.problem_text())()
    gc.freeze()  # a collection in a fork would copy every page that it looks at


def check_limit(limit: Limit, far_past: bool, at_the_edge: bool) -> Verdict:
    words = limit.words or f"{limit.most:,}"
    line, wrong, slow = f"{limit.name:28}", [], []
    for size in (limit.most + limit.step, *[limit.far_past] * far_past):
        outcome = capped(partial(limit.work, size), seconds=10)
        clear = words in outcome.message and len(outcome.message) <= LONGEST_MESSAGE
        if outcome.ending != "refused" or not clear:
            wrong.append(outcome)
        elif outcome.seconds > SECONDS_TO_REFUSE:
            slow.append(outcome)
        line += _cost(outcome)
    if at_the_edge:
        outcome = capped(partial(limit.work, limit.most))
        wrong += [outcome] * (outcome.ending != "done")
        line += _cost(outcome)
    return _report(line, wrong, slow)


def check_growth(job: Job, size: int) -> Verdict:
    usual, large = (capped(partial(job.work, each)) for each in (size, 10 * size))
    line = f"{job.name:28}{size:>8,}{_cost(usual)}{_cost(large)}"
    if wrong := [each for each in (usual, large) if each.ending != "done"]:
        return _report(line, wrong, [])
    time = large.seconds / usual.seconds
    memory = max(large.megabytes, LEAST_MEGABYTES) / max(usual.megabytes, LEAST_MEGABYTES)
    costly = [large] * (max(time, memory) > MOST_GROWTH)
    return _report(f"{line}{time:>8.1f}{memory:>8.1f}", [], costly)


def _cost(outcome: Outcome) -> str:
    return f"{outcome.seconds:>7.2f} s{outcome.megabytes:>6.0f} MB"


def _report(line: str, wrong: list[Outcome], costly: list[Outcome]) -> Verdict:
    notes = "".join(f"\n  MISSED, {each.ending}: {each.message[:200]}" for each in wrong + costly)
    print(line + notes, flush=True)
    return Verdict(not wrong, not costly)


def measure(options: argparse.Namespace) -> bool:
    def wanted(name: str) -> bool:
        return not options.words or any(word in name for word in options.words)

    warm_up()
    far_past = not options.tiny  # its inputs take gigabytes
    columns = ["just past", *["far past"] * far_past, *["at the edge"] * options.edges]
    print(f"{'Refusals':28}" + "".join(f"{each:>18}" for each in columns))
    verdicts = [check_limit(each, far_past, options.edges) for each in LIMITS if wanted(each.name)]
    print(f"\n{'Growth':28}{'size':>8}{'usual':>18}{'ten times':>18}{'time':>8}{'memory':>8}")
    verdicts += [
        check_growth(each, each.least if options.tiny else each.usual)
        for each in JOBS
        if wanted(each.name)
    ]
    print(
        f"Targets: refusals within {SECONDS_TO_REFUSE:g} s, and ratios of at most {MOST_GROWTH:g}."
    )
    if not all(each.correct for each in verdicts):
        raise SystemExit("MISSED: some work crashed, or was not refused as it should be.")
    return all(each.cheap for each in verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="only the rows with one of these")
    parser.add_argument("--edges", action="store_true", help="also do the work at each limit")
    return run_benchmark(measure, parser, tiny={})


if __name__ == "__main__":
    raise SystemExit(main())
