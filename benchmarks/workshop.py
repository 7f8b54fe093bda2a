"""A full room on the real server during a search: answers lost, and the projector's delay.

python -m benchmarks.workshop [--people N] [--trials N]

Participants are threads that make the phone page's requests over loopback, and all answer in the
same instant. The projector is Chromium. The delay runs from sending an answer until the projector
marks its sender. A room of one takes turns with the full room, and a third workshop searches at
full speed throughout. At the end the server is killed, and the answers are read from its store.
"""

import argparse
import random
import re
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from benchmarks.command import run_benchmark
from benchmarks.deadlines import TIMEOUT_SECONDS, wait_until, waiting_for
from mosa_core.runs.source import Source
from mosa_core.workshops.creation import new_workshop, on_problem
from mosa_core.workshops.model import MOST_PEOPLE, Intervals, Workshop
from mosa_core.workshops.rooms import Rooms
from tests.browser.harness import chromium
from tests.browser.visitor import Visitor
from tests.workshops.served import Client, Phone, SharedApp, intervals

MOST_SLOWDOWN = 3.0
LONG_BUDGET = 5_000_000
PHONE_POLL_SECONDS = 2.0
TAKE_BACK = {"kind": "questions", "replies": []}

_NOTE_ARRIVALS = """() => {
  window.arrivals = {};
  new MutationObserver(() => {
    for (const each of document.querySelectorAll(".people .done"))
      arrivals[each.textContent] ??= Date.now() / 1000;
  }).observe(document.querySelector("main"), { childList: true });
  return true;
}"""
_ALL_MARKED = "(count) => document.querySelectorAll('.people .done').length === count"
_PROGRESS_MADE = re.compile(r'<progress [^>]*value="[1-9]')


class Audience:
    def __init__(self, app: SharedApp, workshop: Workshop, size: int, projector: Page) -> None:
        self.workshop, self.projector = workshop, projector
        self.phones = {f"Person {each}": Phone(app, workshop.code) for each in range(size)}
        self.delays: list[float] = []
        self.replies: list[float] = []
        self.latest: dict[str, Intervals] = {}
        self.lost = 0
        self._rng = random.Random(size)
        for name, phone in self.phones.items():
            phone.join(name)
        projector.goto(f"{app.address}/room/{workshop.id}")
        self._on_projector("the projector's page", _NOTE_ARRIVALS)

    def trial(self) -> None:
        size = len(self.phones)
        with ThreadPoolExecutor(size) as pool:
            list(pool.map(lambda phone: phone.answer(TAKE_BACK), self.phones.values()))
            self._on_projector("the projector to clear its marks", _ALL_MARKED, 0)
            self._on_projector("the projector's page", "arrivals = {}")
            time.sleep(self._rng.uniform(0.25, 0.75))  # out of step with the projector's polling
            together = threading.Barrier(size, timeout=TIMEOUT_SECONDS)
            outcomes = list(pool.map(lambda name: self._answer(name, together), self.phones))
        answered = sum(ok for _, ok in outcomes)
        self._on_projector(f"the projector to mark {answered} answer(s)", _ALL_MARKED, answered)
        arrivals = self._on_projector("the projector's page", "arrivals")
        for name, (sent, kept) in zip(self.phones, outcomes, strict=True):
            if kept:
                self.delays.append(arrivals[name] - sent)
            else:
                self.lost += 1

    def _on_projector(self, what: str, script: str, argument: object = None) -> Any:
        """The script's first true value. Playwright's `evaluate` would have no timeout."""
        with waiting_for(what):
            return self.projector.wait_for_function(script, arg=argument, polling=50).json_value()

    def _answer(self, name: str, together: threading.Barrier) -> tuple[float, bool]:
        phone, view = (
            self.phones[name],
            intervals(self._rng.randrange(50), self._rng.randint(50, 99)),
        )
        with waiting_for("all participants to be ready to answer"):
            together.wait()
        sent = time.time()
        with waiting_for(f"the server to take the answer of {name}"):
            accepted = phone.answer(view).status == 200
        self.replies.append(time.time() - sent)
        self.latest[name] = Intervals(**view)
        time.sleep(self._rng.uniform(0, PHONE_POLL_SECONDS) * (len(self.phones) > 1))
        return sent, accepted and phone.state()["view"] == view

    def missing_from(self, store: Rooms) -> int:
        stored = store.open(self.workshop.id).workshop
        views = {each.name: stored.round.views.get(each.id) for each in stored.people}
        return sum(views.get(name) != view for name, view in self.latest.items())


def run_trials(home: Path, people: int, trials: int) -> tuple[Audience, Audience]:
    subject = on_problem(Source("catalogue", "dtlz2"))
    alone, full = new_workshop(subject), new_workshop(subject)
    busy = new_workshop(subject, budget=LONG_BUDGET, simulated=True)
    for workshop in (alone, full, busy):
        Rooms(home).add(workshop)
    with SharedApp(home) as app, chromium() as browser:
        host = Client(app)
        host.sign_in()
        screen = {"width": 1920, "height": 1080}
        # The page's content policy would refuse the conditions that Playwright waits on.
        visitor = Visitor(browser, f"{app.address}/join", viewport=screen, bypass_csp=True)
        visitor.context.request.post(f"{app.address}/host", form={"key": app.key}, max_redirects=0)
        rooms = (
            Audience(app, alone, 1, visitor.page),
            Audience(app, full, people, visitor.context.new_page()),
        )
        host.ask(f"/room/{busy.id}/steps/reveal", "")
        for _ in range(trials):
            for audience in (rooms[0], rooms[0], rooms[0], rooms[1]):
                _keep_searching(host, busy)
                audience.trial()
    for audience in rooms:
        audience.lost += audience.missing_from(Rooms(home))
    return rooms


def _keep_searching(host: Client, busy: Workshop) -> None:
    """Return once a search is under way. A fast machine may finish one, and then gets another."""

    def searching() -> bool:
        screen = host.ask(f"/room/{busy.id}/state").json
        if screen["trouble"]:
            raise SystemExit(screen["trouble"])
        steps = {step for step, _ in screen["steps"]}
        for step in {"back", "cover"} & steps:
            host.ask(f"/room/{busy.id}/steps/{step}", "")
        # A search can be stopped while it is still compiling, when its bar stands at 0.
        return "stop" in steps and _PROGRESS_MADE.search(screen["html"]) is not None

    wait_until(searching, "the third workshop's search to make progress", interval=0.2)


def measure(options: argparse.Namespace) -> bool:
    with tempfile.TemporaryDirectory() as home:
        alone, full = run_trials(Path(home), options.people, options.trials)
    print("participants  answers  lost  median reply  median delay  longest delay")
    for each in (alone, full):
        times = statistics.median(each.replies), statistics.median(each.delays), max(each.delays)
        counts = f"{len(each.phones):12}  {len(each.replies):7}  {each.lost:4}"
        print(counts, *(f"{1000 * seconds:10.0f} ms" for seconds in times))
    lost = alone.lost + full.lost
    ratio = statistics.median(full.delays) / statistics.median(alone.delays)
    print(f"Answers lost: {lost} (target 0)")
    print(f"Median delay against one: {ratio:.2f} times (target {MOST_SLOWDOWN:g} or less)")
    if lost:
        raise SystemExit("MISSED: answers were lost.")
    return ratio <= MOST_SLOWDOWN


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    sizes = range(2, MOST_PEOPLE + 1)
    parser.add_argument("--people", type=int, default=40, choices=sizes, metavar="N")
    parser.add_argument("--trials", type=int, default=10, choices=range(1, 101), metavar="N")
    return run_benchmark(measure, parser, tiny={"people": 2, "trials": 1})


if __name__ == "__main__":
    raise SystemExit(main())
