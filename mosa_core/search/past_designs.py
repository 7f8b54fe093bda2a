"""What past replications show by themselves, without a model."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.confirmation import Confirmation
from mosa_core.search.history import Rows
from mosa_core.search.known import Replications
from mosa_core.search.phase import Phase
from mosa_core.search.plan import Plan
from mosa_core.search.protocol import LEAST_REPLICATIONS, Estimates
from mosa_core.search.ranges import propose_range
from mosa_core.search.result_arrays import Findings
from mosa_core.search.shortlist import choose_short_list
from mosa_core.search.tally import Tally
from mosa_core.search.warm_start import StartFromPast

MOST_CANDIDATES = 2_000
# A design with far fewer replications than others would lead by its luck alone.
LEAST_SHARE_OF_COUNT = 0.25


class Spent(Phase):
    """In place of a search for which a journal's replications leave too little of the budget."""

    name = "search"

    def ask(self, plan: Plan, left: int) -> Floats:
        return plan.no_points()

    def tell(self, losses: Floats) -> None:
        raise NotImplementedError


def start_from_confirmed(plan: Plan, inherited: Rows) -> None:
    """Where a journal ends in a short list, that is a surer start than a model of all its rows."""
    if not isinstance(plan.start, StartFromPast) or Confirmation.name not in inherited.phases[-1:]:
        return
    first = np.flatnonzero(inherited.phases != Confirmation.name).max(initial=-1) + 1
    found = _means(plan, inherited.take(slice(first, None)).as_past())
    if found.counts.max(initial=0) >= LEAST_REPLICATIONS:
        plan.start = StartFromPast(found, plan.columns, plan.space, plan.weights)


def _means(plan: Plan, past: Replications) -> Estimates:
    """Of each design that has worked, and that the problem allows."""
    space, losses = plan.space, plan.columns.losses(past.values)
    designs, rows = np.unique(past.designs, axis=0, return_inverse=True)
    tally = Tally(space.encode(designs), losses.shape[1])
    tally.add(rows.ravel(), losses)
    allowed = np.isclose(space.decode(tally.designs), designs, rtol=1e-6).all(axis=1)
    return tally.estimates().take(allowed & (tally.counts > 0))


def past_findings(plan: Plan) -> Findings | None:
    """The best of the designs that were simulated, by their plain means."""
    if not plan.scaled or not len(plan.known.past):
        return None
    found, columns = _means(plan, plan.known.past), plan.columns
    if not len(found.designs):
        return None
    found = found.take(found.counts >= LEAST_SHARE_OF_COUNT * found.counts.max())
    middling = found.means[:, : columns.n_objectives] @ plan.weights.centre
    found = found.take(np.lexsort((middling, columns.violations(found.means)))[:MOST_CANDIDATES])
    rng = np.random.default_rng(plan.seed)
    found = choose_short_list(found, plan.weights, plan.short_list, rng, columns.n_constraints)
    return Findings(found, found.means, confirmed=False)


def propose_from_past(plan: Plan) -> None:
    """Fill in the ranges that no pilot has proposed, from the best row for each objective."""
    values = plan.known.past.values
    values = values[~np.isnan(values).any(axis=1)]
    if plan.scaled or not len(values):
        return
    objectives = plan.problem.objectives
    signs = np.array([-1.0 if each.maximize else 1.0 for each in objectives])
    costs = values[:, : len(signs)] * signs
    given = signs[:, None] * np.array([(each.best, each.worst) for each in objectives], dtype=float)
    ends = costs[costs.argmin(axis=0)]
    ranges = [propose_range(list(ends[:, [h]]), costs[:, h], *given[h]) for h in range(len(signs))]
    plan.set_ranges(np.array(ranges) * signs[:, None] + 0.0)
