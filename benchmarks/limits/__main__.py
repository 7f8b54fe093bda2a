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

from benchmarks.limits import inputs
from benchmarks.limits.capped import Outcome, capped
from benchmarks.limits.edges import LIMITS, Limit
from benchmarks.limits.growth import JOBS, Job

SECONDS_TO_REFUSE = 3.0
LONGEST_MESSAGE = 1_000
MOST_GROWTH = 15.0
LEAST_MEGABYTES = 5.0  # a smaller peak is lost in what the allocator had to spare


def warm_up() -> None:
    """Loads what the work would otherwise import or compile."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for job in JOBS:
            if job.usual >= 1_000:
                job.work(job.usual // 10)()
        inputs.solving(inputs.problem_text())()
    gc.freeze()  # a collection in a fork would copy every page that it looks at


def holds(limit: Limit, at_the_edge: bool) -> bool:
    words = limit.words or f"{limit.most:,}"
    line, faults = f"{limit.name:28}", []
    for size in (limit.most + limit.step, limit.absurd):
        outcome = capped(partial(limit.work, size), seconds=10)
        clear = words in outcome.message and len(outcome.message) <= LONGEST_MESSAGE
        if outcome.ending != "refused" or not clear or outcome.seconds > SECONDS_TO_REFUSE:
            faults.append(outcome)
        line += _cost(outcome)
    if at_the_edge:
        outcome = capped(partial(limit.work, limit.most))
        faults += [outcome] * (outcome.ending != "done")
        line += _cost(outcome)
    return _report(line, faults)


def scales(job: Job) -> bool:
    usual, large = (capped(partial(job.work, size)) for size in (job.usual, 10 * job.usual))
    line = f"{job.name:28}{job.usual:>8,}{_cost(usual)}{_cost(large)}"
    if faults := [each for each in (usual, large) if each.ending != "done"]:
        return _report(line, faults)
    time = large.seconds / usual.seconds
    memory = max(large.megabytes, LEAST_MEGABYTES) / max(usual.megabytes, LEAST_MEGABYTES)
    return _report(f"{line}{time:>8.1f}{memory:>8.1f}", [large] * (max(time, memory) > MOST_GROWTH))


def _cost(outcome: Outcome) -> str:
    return f"{outcome.seconds:>7.2f} s{outcome.megabytes:>6.0f} MB"


def _report(line: str, faults: list[Outcome]) -> bool:
    notes = "".join(f"\n  MISSED, {each.ending}: {each.message[:200]}" for each in faults)
    print(line + notes, flush=True)
    return not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="only the rows with one of these")
    parser.add_argument("--edges", action="store_true", help="also do the work at each limit")
    options = parser.parse_args()

    def wanted(name: str) -> bool:
        return not options.words or any(word in name for word in options.words)

    warm_up()
    print(
        f"{'Refusals':28}{'just past':>18}{'far past':>18}" + f"{'at the edge':>18}" * options.edges
    )
    passed = [holds(each, options.edges) for each in LIMITS if wanted(each.name)]
    print(f"\n{'Growth':28}{'size':>8}{'usual':>18}{'ten times':>18}{'time':>8}{'memory':>8}")
    passed += [scales(each) for each in JOBS if wanted(each.name)]
    print(
        f"Targets: refusals within {SECONDS_TO_REFUSE:g} s, and ratios of at most {MOST_GROWTH:g}."
    )
    return int(not all(passed))


if __name__ == "__main__":
    raise SystemExit(main())
