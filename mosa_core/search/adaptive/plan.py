"""Which stage comes next, and with what share of the replications that are still left."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mosa_core.search.adaptive.finale import Finale
from mosa_core.search.adaptive.patterns import polish
from mosa_core.search.adaptive.pool import Pool, Stage
from mosa_core.search.adaptive.race import Race
from mosa_core.search.adaptive.refine import Refine
from mosa_core.search.adaptive.survey import Survey
from mosa_core.search.adaptive.swap import Swap
from mosa_core.search.adaptive.sweep import Sweep

SPARE_SHARES = (0, 0.02, 0.05, 0.1, 0.18)  # of the budget, that could go to confirmation instead


def _survey(pool: Pool, share: float) -> Stage:
    least = max(min(2 * pool.setup.n_variables + 20, pool.left // 4), 1)
    return Survey(pool, max(int(share * pool.left), least))


def _refine(pool: Pool, share: float, first: bool = False) -> Stage | None:
    allowance = int(share * pool.left)
    if first:  # every start gets a few rounds
        rounds = 5 * pool.setup.least_batch * len(pool.clouds)
        allowance = max(allowance, min(rounds, pool.left // 4))
    if not pool.clouds or allowance < pool.setup.least_batch:
        return None
    return Refine(pool, allowance, may_split=not first)


def _race(
    pool: Pool, share: float, rivals: int, early: bool = False, scouts: bool = False
) -> Stage | None:
    """At most `rivals` clouds may serve one anchor afterwards."""
    if not pool.modelled:
        return None
    # A scout means little until the clouds have had enough samples to get near the front.
    ready = pool.budget >= (100 if early else 10) * pool.setup.least_batch
    return Race(pool, int(share * pool.left), rivals, early, scouts and ready)


def _swap(pool: Pool, share: float) -> Stage | None:
    labelled = pool.setup.labelled
    if not pool.modelled or not labelled.any():
        return None
    return Swap(pool, int(share * pool.left) * (3 if labelled.mean() > 0.5 else 1))


def _sweep(pool: Pool, share: float, again: bool = False) -> Stage | None:
    if not pool.modelled or (again and not pool.rippled):
        return None
    return Sweep.if_affordable(pool, int(share * pool.left), again)


def _last_refine(pool: Pool) -> Stage | None:
    if not pool.clouds:
        return None
    _set_aside(pool)
    return Refine(pool, pool.left - _for_the_last_race(pool), may_split=True)


def _last_race(pool: Pool) -> Stage | None:
    if not pool.modelled:
        return None
    for cloud in pool.modelled:
        polish(pool, cloud)
    allowance = _for_the_last_race(pool) if pool.left > pool.budget / 3 else pool.left
    return Race(pool, allowance, most_rivals=1, early=False, scouting=False)


PLAN: list[Callable[[Pool], Stage | None]] = [
    partial(_survey, share=0.04),
    partial(_refine, share=0.13, first=True),
    partial(_race, share=0.015, rivals=3, early=True),
    partial(_swap, share=0.1),
    partial(_refine, share=0.12),
    partial(_race, share=0.015, rivals=2, early=True, scouts=True),
    partial(_sweep, share=0.2),
    partial(_refine, share=0.15),
    partial(_race, share=0.03, rivals=2),
    partial(_swap, share=0.1),
    partial(_sweep, share=0.2, again=True),
    partial(_refine, share=0.25),
    partial(_race, share=0.06, rivals=2, scouts=True),
    partial(_refine, share=0.5),
    partial(_race, share=0.15, rivals=1),
    _last_refine,
    _last_race,
]


def _for_the_last_race(pool: Pool) -> int:
    if pool.setup.n_constraints:
        return pool.left // 4
    rivals = len(pool.clouds) > 1 or len(pool.champions.designs) > 0
    contested = rivals or pool.failed or pool.rugged
    return min(pool.left // 4, 48 + pool.budget // 100) if contested else 0


def _set_aside(pool: Pool) -> None:
    """Give replications to the confirmation as far as they gain more there than here."""
    if not pool.setup.reserve or not pool.modelled:
        return
    finale = Finale(pool)
    hope = np.mean([cloud.hope for cloud in pool.modelled])
    options = [min(int(share * pool.budget), pool.left // 2) for share in SPARE_SHARES]
    regrets = [finale.best(spare)[1] + 0.7 * hope * spare / pool.budget for spare in options]
    spare = options[int(np.argmin(regrets))]
    pool.spare += spare
    pool.left -= spare
