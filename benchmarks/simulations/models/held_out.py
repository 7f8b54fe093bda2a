"""The models that only measure the default search. Do not read or run them to improve it."""

from dataclasses import dataclass

import numpy as np

from benchmarks.simulations.models.entry import ClosedForm, Entry
from benchmarks.simulations.models.simopt import Replicate, SimOptModel, numbered
from mosa_core.arrays import Floats
from mosa_core.problems.cases.model import Draws
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import Problem


def cntnews() -> Problem:
    """Six products, each a newsvendor with its own margin and demand."""
    products = [
        {"sales_price": price, "Burr_c": c, "Burr_k": k}
        for price, c, k in [(9, 2, 20), (7, 2, 6), (12, 3, 10), (6, 4, 8), (10, 2, 40), (8, 3, 30)]
    ]

    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        sold = [replicate(order_quantity=q, **each) for q, each in zip(x, products, strict=True)]
        return [sum(each[name] for each in sold) for name in ("profit", "stockout_qty")]

    variables = numbered("order", 6, 0, 1.5)
    objectives = [
        Objective("profit", maximize=True, best=4.4, worst=-4),
        Objective("unmet", best=0, worst=0.55),
    ]
    model = SimOptModel("cntnv.CntNV", variables, respond, depth=6)
    return Problem(variables, objectives, model, name="CNTNEWS")


def contam() -> Problem:
    """Prevention at ten stages of a food chain, with a limit on what reaches the customer."""
    prices = [1.0, 2.5, 0.6, 1.8, 1.0, 3.0, 0.8, 1.5, 2.2, 2.6]

    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        levels = replicate(prev_decision=[0, *x])["level"].tolist()
        cost = sum(price * effort**2 for price, effort in zip(prices, x, strict=True))
        return [cost, sum(levels) / len(levels), levels[-1]]

    variables = numbered("prevention", 10, 0, 1)
    objectives = [Objective("cost", best=3.5, worst=17), Objective("level", best=0, worst=0.23)]
    stages = {"stages": 11, "prev_decision": (0,) * 11}
    model = SimOptModel("contam.Contamination", variables, respond, 11, stages, n_outputs=3)
    limit = Constraint("last level", at_most=0.12)
    return Problem(variables, objectives, model, constraints=[limit], name="CONTAM")


def dynamnews() -> Problem:
    """Five products that stand in for each other, and ten customers."""

    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        responses = replicate(init_level=x)
        return [responses["profit"], responses["n_prod_stockout"]]

    variables = numbered("stock", 5, 0, 12, whole=True)
    objectives = [
        Objective("profit", maximize=True, best=64, worst=-25),
        Objective("sold out", best=0, worst=5),
    ]
    shop = {
        "num_prod": 5,
        "num_customer": 10,
        "c_utility": [6, 6.5, 7, 7.5, 8],
        "init_level": [2] * 5,
        "price": [12, 9, 11, 8, 10],
        "cost": [5, 3, 6, 2, 5],
    }
    model = SimOptModel("dynamnews.DynamNews", variables, respond, 50, shop)
    return Problem(variables, objectives, model, name="DYNAMNEWS")


def ironore() -> Problem:
    """When a mine starts, stops and sells, over a month of wandering prices."""

    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        responses = replicate(price_prod=x[0], price_stop=x[1], price_sell=x[2], inven_stop=x[3])
        return [responses["total_profit"], responses["frac_producing"]]

    variables = [
        Variable("start price", 60, 160),
        Variable("stop price", 40, 120),
        Variable("selling price", 60, 160),
        Variable("stock limit", 100, 3_000),
    ]
    objectives = [
        Objective("profit", maximize=True, best=56_000, worst=0),
        Objective("days worked", best=0, worst=0.8),
    ]
    mine = {"n_days": 30, "prod_cost": 80, "holding_cost": 0.2}
    model = SimOptModel("ironore.IronOre", variables, respond, 29, mine)
    return Problem(variables, objectives, model, name="IRONORE")


def dualsourcing() -> Problem:
    """Order-up-to levels for a slow supplier and a dearer, quick one, over 20 days."""

    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        responses = replicate(order_level_reg=int(x[0]), order_level_exp=int(x[1]))
        cost = responses["average_ordering_cost"] + responses["average_holding_cost"]
        return [cost, responses["average_penalty_cost"]]

    variables = [
        Variable("regular level", 40, 200, integer=True),
        Variable("express level", 20, 100, integer=True),
    ]
    objectives = [
        Objective("cost", best=370, worst=550),
        Objective("penalty", best=0, worst=2_700),
    ]
    terms = {"n_days": 20, "cost_reg": 10, "cost_exp": 25}
    model = SimOptModel("dualsourcing.DualSourcing", variables, respond, 20, terms)
    return Problem(variables, objectives, model, name="DUALSOURCING")


def tableallocation() -> Problem:
    """A restaurant's tables for two, four, six and eight, in its busiest hour."""

    def respond(replicate: Replicate, x: list[float]) -> list[float]:
        seats = sum(size * count for size, count in zip((2, 4, 6, 8), x, strict=True))
        return [replicate(num_tables=x)["total_revenue"], seats]

    variables = numbered("tables", 4, 0, 10, whole=True)
    objectives = [
        Objective("revenue", maximize=True, best=1_110, worst=0),
        Objective("seats", best=0, worst=64),
    ]
    hours = {"n_hours": 1}
    model = SimOptModel("tableallocation.TableAllocation", variables, respond, 24, hours)
    return Problem(variables, objectives, model, name="TABLEALLOCATION")


@dataclass
class Prospecting(ClosedForm):
    """Drilling at five sites earns a little for certain, and rarely makes a large find."""

    n_outputs = 2
    PRICES = np.array([10.0, 30.0, 15.0, 25.0, 20.0])
    CHANCES = np.array([0.008, 0.002, 0.001, 0.012, 0.005])  # at full depth
    FINDS = np.array([2_500.0, 4_000.0, 1_500.0, 3_500.0, 2_000.0])
    STEADY = np.array([1.0, 3.0, 6.0, 0.5, 2.0])

    @property
    def variables(self) -> list[Variable]:
        return numbered("depth", 5, 0, 1)

    def draw(self, n: int, rng: np.random.Generator) -> Draws:
        hardness, grade = rng.gamma(10, 0.1, (2, n, 5))
        return hardness, grade, rng.random((n, 5)), rng.uniform(0.5, 1.5, (n, 5))

    def run(self, designs: Floats, draws: Draws, outputs: Floats) -> None:
        hardness, grade, luck, size = draws
        finds = (luck < self._chances(designs)) * size
        outputs[:, 0] = finds @ self.FINDS + (designs * grade) @ self.STEADY
        outputs[:, 1] = (designs**1.5 * hardness) @ self.PRICES

    def means(self, designs: Floats) -> Floats:
        income = self._chances(designs) @ self.FINDS + designs @ self.STEADY
        return np.c_[income, designs**1.5 @ self.PRICES]

    def _chances(self, designs: Floats) -> Floats:
        return self.CHANCES * designs * (2 - designs)


def prospecting() -> Problem:
    model = Prospecting()
    objectives = [
        Objective("income", maximize=True, best=94, worst=0),
        Objective("cost", best=0, worst=100),
    ]
    return Problem(model.variables, objectives, model, name="prospecting")


@dataclass
class Turbine(ClosedForm):
    """A turbine is wrecked if the year's worst gust, a Gumbel variate, exceeds its margin."""

    n_outputs = 2
    WRECK = 800
    SPREAD = 0.6  # of the logarithm of a wreck's cost

    @property
    def variables(self) -> list[Variable]:
        return [Variable(name, 0, 1) for name in ("load", "damping", "time between services")]

    def draw(self, n: int, rng: np.random.Generator) -> Draws:
        repair = rng.lognormal(-(self.SPREAD**2) / 2, self.SPREAD, n)
        return rng.gamma(50, 0.02, n), rng.gamma(6, 1 / 6, n), rng.gumbel(size=n), repair

    def run(self, designs: Floats, draws: Draws, outputs: Floats) -> None:
        wind, wear, gust, repair = draws
        energy, upkeep, margin = self._workings(designs)
        outputs[:, 0] = energy * wind
        outputs[:, 1] = upkeep * wear + self.WRECK * repair * (gust > margin)

    def means(self, designs: Floats) -> Floats:
        energy, upkeep, margin = self._workings(designs)
        return np.c_[energy, upkeep - self.WRECK * np.expm1(-np.exp(-margin))]

    def _workings(self, designs: Floats) -> tuple[Floats, Floats, Floats]:
        load, damping, interval = designs.T
        energy = 100 * (0.3 + 0.7 * load) * (1 - 0.3 * damping**2) * (1 - 0.2 * (1 - interval) ** 2)
        upkeep = 3 + 5 * load + 4 * (1 - interval)
        return energy, upkeep, 8.5 - 4.5 * load + 1.5 * damping - 1.6 * interval


def turbine() -> Problem:
    model = Turbine()
    objectives = [
        Objective("energy", maximize=True, best=100, worst=21),
        Objective("cost", best=3, worst=77),
    ]
    return Problem(model.variables, objectives, model, name="turbine")


HELD_OUT = {
    "CNTNEWS": Entry(cntnews, 256),
    "CONTAM": Entry(contam, 512),
    "DYNAMNEWS": Entry(dynamnews, 64),
    "IRONORE": Entry(ironore, 128),
    "DUALSOURCING": Entry(dualsourcing, 128),
    "TABLEALLOCATION": Entry(tableallocation, 128),
    "prospecting": Entry(prospecting),
    "turbine": Entry(turbine),
}
