"""How fast the Explore page answers a click during a run, and the memory that a run keeps.

python -m benchmarks.responsiveness [--rounds N]

The click switches the weights between intervals and a ranking, which reruns the whole page. It is
timed inside Chromium, from the moment it is due until the server's answer has been painted. Idle
is the same page with the same run paused. The three states take turns, and medians are compared.
"""

import argparse
import gc
import random
import statistics
import tracemalloc

from playwright.sync_api import expect

from benchmarks.command import positive, run_benchmark
from benchmarks.deadlines import TIMEOUT_SECONDS, Overdue, waiting_for
from mosa_core import Weights, get_problem
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.run import Run, State
from mosa_core.ui.search_controls import USUAL_RACE
from tests.browser.harness import chromium, served_app
from tests.browser.visitor import Visitor

MOST_SLOWDOWN = 2.0
MOST_MEMORY_GROWTH = 1.5
BUDGET = 50_000
LONG_BUDGET = 5_000_000  # keeps a run at full speed going for as long as the clicks take
CLICKS_A_RUN = 6  # as many as fit into a paced run
SECONDS_A_TRACED_RUN = 1_800  # a deadline; tracing memory makes a run many times slower

_TIMED_CLICK = """async ([delay, timeout]) => {
  const box = document.querySelector(".st-key-weights");
  const hasSliders = () => box.querySelector("[data-testid=stSlider]") !== null;
  const before = hasSliders();
  const button = [...box.querySelectorAll("button")]
    .find((each) => each.textContent === (before ? "Ranking" : "Intervals"));
  const due = performance.now() + delay;  // a busy browser is late, and that counts too
  await new Promise((resolve) => setTimeout(resolve, delay));
  button.click();
  const late = new Promise((_, reject) => setTimeout(reject, timeout, new Error("Timed out")));
  while (hasSliders() === before) await Promise.race([late, new Promise(requestAnimationFrame)]);
  await new Promise((resolve) => setTimeout(resolve));
  return performance.now() - due;
}"""


def timed_clicks(visitor: Visitor, state: str, clicks: int, rng: random.Random) -> list[float]:
    """Milliseconds for clicks at random moments. Only those wholly within `state` count."""
    times = []
    for _ in range(clicks):
        milliseconds = [rng.uniform(500, 1000), 1000 * TIMEOUT_SECONDS]
        with waiting_for(f"the answer to a click while the run is {state.lower()}"):
            taken = visitor.page.evaluate(_TIMED_CLICK, milliseconds)
        if state in visitor.status.inner_text():
            times.append(taken)
    return times


def start_run(visitor: Visitor, budget: int) -> None:
    visitor.type_number("Budget", budget)
    earlier = visitor.run_id
    visitor.button("Run").click()
    with waiting_for("the new run in the address bar"):
        visitor.page.wait_for_function("(id) => !location.search.endsWith(`=${id}`)", arg=earlier)
    expect(visitor.status).to_contain_text(f"of {budget:,}")


def click_times(rounds: int, clicks: int) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {"idle": [], "paced": [], "full speed": []}
    rng = random.Random(0)
    with served_app() as address, chromium() as browser:
        visitor = Visitor(browser, address)
        expect(visitor.plots("preview")).to_be_visible()
        visitor.flip("Advanced")
        for _ in range(rounds):
            start_run(visitor, BUDGET)
            times["paced"] += timed_clicks(visitor, "Running", clicks, rng)
            visitor.flip("Full speed")
            start_run(visitor, LONG_BUDGET)
            times["full speed"] += timed_clicks(visitor, "Running", clicks, rng)
            visitor.button("Pause").click()
            visitor.wait_for("Paused")
            times["idle"] += timed_clicks(visitor, "Paused", clicks, rng)
            visitor.flip("Full speed")
    return times


def kept_bytes(budget: int) -> int:
    """What a finished race still holds, apart from its histories, which have a cap of their own."""
    weights = Weights.from_intervals([(0.4, 0.7), (0, 1)])
    plan = Plan(get_problem("zdt1"), weights, tuple(map(AlgorithmConfig, USUAL_RACE)), budget, 1)
    tracemalloc.start()
    run = Run(plan, seconds=0)
    run.start()
    if not run.wait(SECONDS_A_TRACED_RUN):
        run.stop()
        raise Overdue(f"a run of {budget:,} replications", SECONDS_A_TRACED_RUN)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    if run.state is not State.FINISHED:
        raise SystemExit(f"The run failed: {run.reason}")
    histories = (each.result._history for each in run.frames[-1])
    return held - sum(each.nbytes for each in histories if each)


def report(what: str, ratio: float, most: float) -> bool:
    met = ratio <= most
    print(f"{what}: ratio {ratio:.2f}, target at most {most:g}, {'met' if met else 'MISSED'}")
    return met


def measure(options: argparse.Namespace) -> bool:
    times = click_times(options.rounds, options.clicks)
    if not all(times.values()):
        raise SystemExit("A run ended before any click was timed. Use a less busy machine.")
    idle = statistics.median(times["idle"])
    print(f"Click when idle, {idle:.0f} ms ({len(times.pop('idle'))} clicks)")
    verdicts = []
    for state, taken in times.items():
        median = statistics.median(taken)
        what = f"Click during a run, {state}, {median:.0f} ms ({len(taken)} clicks)"
        verdicts.append(report(what, median / idle, MOST_SLOWDOWN))

    kept_bytes(min(2000, options.memory_budget))  # so that compiled code is not counted
    usual, tenfold = kept_bytes(options.memory_budget), kept_bytes(10 * options.memory_budget)
    what = f"Memory kept, {usual / 1e6:.1f} MB, and {tenfold / 1e6:.1f} MB at ten times the budget"
    verdicts.append(report(what, tenfold / usual, MOST_MEMORY_GROWTH))
    return all(verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=positive, default=5, help="turns of the three states")
    parser.set_defaults(clicks=CLICKS_A_RUN, memory_budget=BUDGET)
    return run_benchmark(measure, parser, tiny={"rounds": 1, "clicks": 1, "memory_budget": 100})


if __name__ == "__main__":
    raise SystemExit(main())
