"""The phase in which the algorithm runs."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.phase import Phase
from mosa_core.search.plan import Plan
from mosa_core.search.result_arrays import Findings
from mosa_core.search.shortlist import choose_short_list


class Searching(Phase):
    name = "search"

    def __init__(self, plan: Plan, left: int) -> None:
        """It expects to begin with `left`. An algorithm that refuses its task does so now."""
        self.algorithm = plan.new_algorithm(left)
        self.made_for = [plan.name, left]

    def begin(self, plan: Plan, left: int) -> None:
        if self.made_for != [plan.name, left] or len(plan.known.past):
            self.algorithm = plan.new_algorithm(left)

    def ask(self, plan: Plan, left: int) -> Floats:
        room = left - plan.reserve
        self.algorithm.prepare(plan.space.snap)
        points = self.algorithm.ask(room) if room else plan.no_points()
        if len(points) > room:
            raise RuntimeError(f"{plan.name} asked for {len(points)} of {room} rows")
        return points

    def tell(self, losses: Floats) -> None:
        self.algorithm.tell(losses)

    def findings(self, plan: Plan) -> Findings | None:
        if not plan.scaled:
            return None
        found = plan.space.merge_repeats(self.algorithm.estimates())
        if plan.start is not None:
            found = plan.start.beside(found)
        if (self.algorithm.confirms or self.algorithm.learns) and len(
            found.designs
        ) > plan.short_list:
            rng, limits = np.random.default_rng(plan.seed), plan.columns.n_constraints
            found = choose_short_list(found, plan.weights, plan.short_list, rng, limits)
        doubts = self.algorithm.doubts(found)
        return Findings(
            found, found.means, False, doubts.rare, doubts.correlation, failing=doubts.failing
        )

    @property
    def block_size(self) -> int:
        return self.algorithm.block_size

    @property
    def following(self) -> bool:
        return self.algorithm.following
