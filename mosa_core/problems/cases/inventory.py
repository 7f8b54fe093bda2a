"""An (s, S) stock policy, and the freight that goes with it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mosa_core.arrays import Floats, compiled
from mosa_core.problems.cases.model import Draws, Model
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import Problem

DESCRIPTION = (
    "A wholesaler sells about 40 pumps a week, though some weeks bring three times as many "
    "orders as others. Each Monday, if the pumps in stock and on order have fallen to the "
    "reorder level, it orders enough to bring them back to the top-up level. Choose the two "
    "levels and the freight: sea is cheap, slow and often late, air is quick and dear, and rail "
    "lies between. More stock serves more customers at once, and costs more to hold. The maker "
    "takes no order below 20 pumps, and requires that on average 75% are sold from stock."
)
SMALLEST_ORDER = 20
LEAST_SERVICE = 75.0


class Freight(NamedTuple):
    weeks: int  # on the way, if nothing goes wrong
    delay_chance: float  # of one more week, and again after each
    per_order: float
    per_pump: float


FREIGHT = {
    "sea": Freight(6, 0.6, 400.0, 1.0),
    "rail": Freight(3, 0.35, 300.0, 2.6),
    "air": Freight(1, 0.05, 150.0, 5.5),
}


def inventory() -> Problem:
    model = Inventory()
    objectives = [
        Objective("cost", best=9_500.0, worst=21_500.0, unit="€ a year"),
        Objective("service", maximize=True, best=100.0, worst=LEAST_SERVICE, unit="% from stock"),
    ]
    constraints = [
        Constraint("smallest order", _level_gap, at_least=SMALLEST_ORDER, unit="pumps"),
        Constraint("service", at_least=LEAST_SERVICE, unit="% from stock"),
    ]
    return Problem(
        model.variables,
        objectives,
        model,
        name="inventory",
        constraints=constraints,
        description=DESCRIPTION,
    )


def _level_gap(designs: Floats) -> Floats:
    return designs[:, 1] - designs[:, 0]


@dataclass
class Inventory(Model):
    """One replication is a year, after a run-in that is not counted."""

    freight: tuple[Freight, ...] = tuple(FREIGHT.values())
    mean_demand: float = 40.0  # a week; negative binomial
    demand_variance: float = 400.0
    holding: float = 1.0  # for each pump in stock at the end of a week
    run_in: int = 26
    weeks: int = 52

    n_outputs = 2

    @property
    def variables(self) -> list[Variable]:
        return [
            Variable("reorder level", 0, 600, integer=True, unit="pumps"),
            Variable("top-up level", SMALLEST_ORDER, 800, integer=True, unit="pumps"),
            Variable("freight", choices=list(FREIGHT)),
        ]

    def draw(self, n: int, rng: np.random.Generator) -> Draws:
        shape = (n, self.run_in + self.weeks)
        demand = self._demand_cdf.searchsorted(rng.random(shape)).astype(float)
        return demand, rng.random(shape)

    def run(self, designs: Floats, draws: Draws, outputs: Floats) -> None:
        demand, delay_draws = draws
        _years(
            designs, demand, delay_draws, self._freight, float(self.holding), self.run_in, outputs
        )

    @cached_property
    def _freight(self) -> Floats:
        return np.array(self.freight, dtype=float)

    @cached_property
    def _demand_cdf(self) -> Floats:
        """Looking demand up here is several times as fast as numpy's own sampler."""
        p = self.mean_demand / self.demand_variance
        size = self.mean_demand * p / (1 - p)
        k = np.arange(self.mean_demand + 20 * self.demand_variance**0.5)
        return np.cumsum(np.cumprod(np.r_[p**size, (k + size) / (k + 1) * (1 - p)]))


@compiled
def _years(
    designs: Floats,
    demand: Floats,
    delay_draws: Floats,
    freight: Floats,
    holding: float,
    run_in: int,
    outputs: Floats,
) -> None:
    weeks = demand.shape[1]
    arriving = np.empty(weeks + 1)
    for row in range(len(designs)):
        reorder, top_up = designs[row, 0], designs[row, 1]
        transit, delay_chance, per_order, per_pump = freight[int(designs[row, 2])]
        arriving[:] = 0
        stock = position = top_up  # negative stock is owed to customers
        cost = served = asked = 0.0
        for week in range(weeks):
            if week == run_in:
                cost = served = asked = 0.0
            if position <= reorder and position < top_up:
                arrival, chance = week + int(transit), delay_chance
                while delay_draws[row, week] < chance and arrival < weeks:
                    arrival, chance = arrival + 1, chance * delay_chance
                arriving[min(arrival, weeks)] += top_up - position
                cost += per_order + per_pump * (top_up - position)
                position = top_up
            stock += arriving[week]
            wanted = demand[row, week]
            served += min(wanted, max(stock, 0.0))
            asked += wanted
            stock -= wanted
            position -= wanted
            cost += holding * max(stock, 0.0)
        outputs[row, 0] = cost
        outputs[row, 1] = 100 * served / asked if asked else 100.0
