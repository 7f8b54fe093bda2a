"""The models on which the default search may be developed."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.simulations.models.entry import ClosedForm, Entry
from benchmarks.simulations.models.simopt import Replicate, SimOptModel, numbered
from mosa_core.arrays import Floats
from mosa_core.problems.cases.model import Draws
from mosa_core.problems.catalogue import get_problem
from mosa_core.problems.parts import Objective, Variable
from mosa_core.problems.problem import Problem


def facsize() -> Problem:
    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        return [sum(x), replicate(capacity=x)["n_cut"]]

    variables = numbered("capacity", 3, 100, 300)
    objectives = [Objective("total", best=350, worst=700), Objective("unmet", best=0, worst=35)]
    model = SimOptModel("facilitysizing.FacilitySize", variables, respond, depth=6)
    return Problem(variables, objectives, model, name="FACSIZE")


def rmitd() -> Problem:
    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        return [-replicate(initial_inventory=x[0], reservation_qtys=x[1:])["revenue"], x[0]]

    variables = [
        Variable("inventory", 20, 200, integer=True),
        Variable("reservation 1", 0, 150, integer=True),
        Variable("reservation 2", 0, 100, integer=True),
    ]
    objectives = [
        Objective("minus revenue", best=-5_400, worst=-3_300),
        Objective("stock", best=20, worst=70),
    ]
    model = SimOptModel("rmitd.RMITD", variables, respond, depth=3)
    return Problem(variables, objectives, model, name="RMITD")


def san() -> Problem:
    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        return [replicate(arc_means=x)["longest_path_length"], sum(1 / mean for mean in x)]

    variables = numbered("arc", 13, 0.1, 5)
    objectives = [Objective("duration", best=4, worst=16), Objective("cost", best=5, worst=20)]
    model = SimOptModel("san.SAN", variables, respond, depth=13)
    return Problem(variables, objectives, model, name="SAN")


def sscont() -> Problem:
    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        responses = replicate(s=x[0], S=x[0] + x[1])
        cost = responses["avg_order_costs"] + responses["avg_holding_costs"]
        return [cost, responses["on_time_rate"]]

    variables = [Variable("reorder level", 200, 2_000), Variable("gap", 10, 1_500)]
    objectives = [
        Objective("cost", best=220, worst=1_100),
        Objective("on time", maximize=True, best=1, worst=0.1),
    ]
    days = {"n_days": 30, "warmup": 10}
    model = SimOptModel("sscont.SSCont", variables, respond, depth=40, factors=days)
    return Problem(variables, objectives, model, name="SSCONT")


@dataclass
class Flood(ClosedForm):
    """Four defences each lower the chance of a flood, which is 3% a year with none."""

    n_outputs = 2
    PRICES = np.array([40.0, 25.0, 20.0, 15.0])
    EFFECTS = np.array([0.7, 1.6, 0.3, 0.9])
    FLOOD_DAMAGE = 3_000
    SEEPAGE = 4

    @property
    def variables(self) -> list[Variable]:
        return numbered("defence", 4, 0, 1)

    def draw(self, n: int, rng: np.random.Generator) -> Draws:
        overruns, severity = rng.gamma(16, 1 / 16, (n, 4)), rng.gamma(9, 1 / 9, n)
        return overruns, rng.random(n), severity, rng.standard_exponential(n)

    def run(self, designs: Floats, draws: Draws, outputs: Floats) -> None:
        overruns, luck, severity, rain = draws
        flooded = luck < self._chance(designs)
        outputs[:, 0] = (designs**2 * overruns) @ self.PRICES
        outputs[:, 1] = self.FLOOD_DAMAGE * severity * flooded + self.SEEPAGE * rain

    def means(self, designs: Floats) -> Floats:
        damage = self.FLOOD_DAMAGE * self._chance(designs) + self.SEEPAGE
        return np.c_[designs**2 @ self.PRICES, damage]

    def _chance(self, designs: Floats) -> Floats:
        return 0.03 * np.exp(-designs @ self.EFFECTS)


def flood() -> Problem:
    model = Flood()
    objectives = [Objective("cost", best=0, worst=100), Objective("damage", best=7, worst=94)]
    return Problem(model.variables, objectives, model, name="flood")


DEVELOPMENT = {
    "FACSIZE": Entry(facsize, 256),
    "RMITD": Entry(rmitd, 512),
    "SAN": Entry(san, 128),
    "SSCONT": Entry(sscont, 64),
    "fleet": Entry(partial(get_problem, "fleet"), 2048, [(0.4, 0.7), (0.3, 0.6)], rugged=True),
    "inventory": Entry(partial(get_problem, "inventory"), 4096, [(0.35, 0.75), (0.25, 0.65)]),
    "clinic": Entry(partial(get_problem, "clinic"), 2048, [(0.25, 0.45), (0.2, 0.4), (0.25, 0.45)]),
    "flood": Entry(flood),
}
