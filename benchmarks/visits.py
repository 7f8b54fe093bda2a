"""What visitors do in the soak test. Each visit checks that it got what it came for."""

import random
import re
import time
from collections.abc import Callable
from urllib.parse import parse_qs, urlencode

from benchmarks.headless import PageFault, Tab
from mosa_core.problems.files import TEMPLATES, dump_problem
from mosa_core.runs.run import WATCHING_SECONDS
from mosa_core.search.registry import ALGORITHMS
from mosa_core.ui.links.fields import pack
from tests.workshops.served import Client, Phone, intervals

Visit = Callable[[Client, random.Random], None]

_SIZES = {"zdt1": 2, "zdt3": 2, "mop3": 2, "dtlz2": 3, "drift-plain": 2}
_PAGES = ("my_problem", "decide", "workshop", "runs", "leader_and_follower", "experiments", "learn")
_PHONES = 8


def tour(host: Client, rng: random.Random) -> None:
    with Tab(host, "learn", f"lesson={rng.randint(1, 6)}") as tab:
        for page in ("", *_PAGES):
            tab.go_to(page)


def race(host: Client, rng: random.Random) -> None:
    with Tab(host, query=_test_problem(rng)) as tab:
        _run_to_the_end(tab)
        tab.download("Download CSV")


def leave_mid_run(host: Client, rng: random.Random) -> None:
    """The run ends with nobody watching. Somebody opens it later, and replaces it by its export."""
    with Tab(host, query=_test_problem(rng)) as tab:
        tab.press("Run")
        tab.wait_for_words("**Running** at")
        address = tab.query
    time.sleep(WATCHING_SECONDS)
    with Tab(host, query=address) as tab:
        tab.wait_for_words("**Finished**")
        tab.go_to("runs")
        tab.set("checkbox", f"pick_{parse_qs(address)['run'][0]}", bool_value=True)
        tab.press("Export")
        file = tab.download("Download")
        tab.press("Delete")
        tab.press("Delete for good")
        tab.press("Import")
        tab.upload("run.mosa", file)
        _require("Imported 1 run" in tab.words)


def stop_and_resume(host: Client, rng: random.Random) -> None:
    with Tab(host, query=_test_problem(rng)) as tab:
        tab.press("Run")
        tab.wait_for_words("**Running** at")
        tab.press("Stop")
        tab.wait_for_words("**Stopped**")
        tab.set("checkbox", "Full speed", bool_value=True)
        tab.press("Resume")
        tab.wait_for_words("**Finished**")


def own_formulas(host: Client, rng: random.Random) -> None:
    """A problem that the server has never seen, from a link to a report."""
    text = dump_problem(TEMPLATES["Bakery"]).replace("1.2", f"{rng.uniform(0.8, 1.6):.6f}")
    with Tab(host, query=_link(rng, 2, text=pack(text))) as tab:
        _run_to_the_end(tab)
        _decide(tab)
        tab.go_to("my_problem")
        tab.press("Try it once")


def decide_on_a_case(host: Client, rng: random.Random) -> None:
    with Tab(host, query=_link(rng, 3, problem="clinic")) as tab:
        _run_to_the_end(tab)
        _decide(tab)


def leader_and_follower(host: Client, rng: random.Random) -> None:
    with Tab(host, "leader_and_follower") as tab:
        tab.set("number_input", "Budget (evaluations at both levels)", double_value=20_000)
        tab.set("number_input", "Seed", double_value=rng.randrange(10**6))
        _run_to_the_end(tab)


def workshop(host: Client, rng: random.Random) -> None:
    """From joining to the minutes. One in four is left for the server to keep."""
    with Tab(host, "workshop") as tab:
        tab.set("number_input", "Budget (replications for each search)", double_value=1000)
        tab.press("Open the workshop")
        room = f"/room/{parse_qs(tab.query)['workshop'][0]}"
        code = re.findall(r"/join/(\w+)", tab.words)[0]
        phones = [Phone(host.app, code) for _ in range(_PHONES)]
        for number, phone in enumerate(phones):
            view = intervals(rng.randrange(40), rng.randint(40, 99))
            _require(phone.join(f"Person {number}").status == phone.answer(view).status == 200)
        for step in ("reveal", "cover"):
            _require(host.ask(f"{room}/steps/{step}", "").status == 204)
        tab.watch(
            lambda: "vote" in dict(host.ask(f"{room}/state").json["steps"]), "the search to end"
        )
        _require(host.ask(f"{room}/steps/vote", "").status == 204)
        for phone in phones:
            _require(phone.state() and phone.vote([]).status == 200)
        _require(host.ask(f"{room}/steps/count", "").status == 204)
        tab.download("Minutes")
        if rng.random() < 0.75:
            tab.press("Delete")
            tab.press("Delete for good")
            _require(host.ask(f"{room}/state").status == 404)


def experiment(host: Client, rng: random.Random) -> None:
    with Tab(host, "experiments") as tab:
        problems = {"data": [rng.choice(["ZDT1", "ZDT3"])]}
        tab.set("multiselect", "Problems", string_array_value=problems)
        tab.set("number_input", "Seeds", double_value=3)
        tab.set("number_input", "Budget (replications a run)", double_value=rng.randint(2000, 3000))
        tab.press("Start")
        tab.wait_for_words("Seeds in all")
        _require("Resume" not in tab.words)
        tab.set("tab_container", "", string_value="Export")
        tab.download("Download CSV")


def _test_problem(rng: random.Random) -> str:
    name = rng.choice(list(_SIZES))
    return _link(rng, _SIZES[name], problem=name, noise=f"{rng.uniform(0.02, 0.3):.2f}")


def _link(rng: random.Random, size: int, **problem: str) -> str:
    first = f"{rng.uniform(0, 0.45):.2f}:{rng.uniform(0.5, 1):.2f}"
    query = {
        "weights": first + ",0:1" * (size - 1),
        "algorithms": ",".join(rng.sample(list(ALGORITHMS), rng.randint(1, 2))),
        "budget": rng.randint(2000, 6000),
        "seed": rng.randrange(10**6),
    }
    return urlencode({**problem, **query, "v": 1})


def _run_to_the_end(tab: Tab) -> None:
    tab.set("checkbox", "Full speed", bool_value=True)
    tab.press("Run")
    tab.wait_for_words("**Finished**")


def _decide(tab: Tab) -> None:
    tab.press("Take it to Decide")
    for name in ("Who wins when", "A or B?", "Report"):
        tab.set("tab_container", "", string_value=name)
    for kind in ("report", "CSV", "Excel"):
        tab.download(f"Download {kind}")


def _require(condition: object) -> None:
    if not condition:
        raise PageFault("The server did not answer as it should.")


USUAL: tuple[Visit, ...] = (
    *(tour, race, own_formulas, leave_mid_run, workshop),
    *(race, leader_and_follower, own_formulas, stop_and_resume, decide_on_a_case),
)
