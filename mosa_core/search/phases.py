"""Which phases a run needs."""

import numpy as np

from mosa_core.errors import MosaError
from mosa_core.search.confirmation import Confirmation
from mosa_core.search.first_trials import FirstTrials
from mosa_core.search.model_pilot import ModelPilot, model_pilot_size
from mosa_core.search.phase import Phase
from mosa_core.search.pilot import Pilot, pilot_size
from mosa_core.search.plan import Plan
from mosa_core.search.probe import Probe, probe_size
from mosa_core.search.reliability import FailureCounts
from mosa_core.search.search_phase import Searching


def phases_of(
    plan: Plan,
    failures: FailureCounts,
    probe_rng: np.random.Generator,
    pilot_rng: np.random.Generator,
    choice_rng: np.random.Generator,
) -> list[Phase]:
    """In order."""
    first = plan.space.encode_exactly(plan.known.first)
    if len(first) > plan.budget - plan.reserve:
        raise MosaError(
            f"There are {len(first):,} designs to try first, but the budget leaves room for "
            f"{plan.budget - plan.reserve:,}. Raise the budget, or give fewer designs."
        )
    left = plan.budget - len(first)
    probing = probe_size(left, plan.n_variables) if plan.kind.probes else 0
    pilot = (
        None if plan.scaled else _pilot(plan, left, len(plan.known.past) + len(first), pilot_rng)
    )
    piloting = 0 if pilot is None else pilot.size
    search = Searching(plan, left - probing - piloting) if plan.n_variables else None
    phases = [
        FirstTrials(first) if len(first) else None,
        Probe(left, probe_rng) if probing else None,
        pilot,
        search,
        Confirmation(search, failures, choice_rng),
    ]
    return [phase for phase in phases if phase is not None]


def _pilot(plan: Plan, left: int, past: int, rng: np.random.Generator) -> Pilot | ModelPilot:
    size = model_pilot_size(left - plan.reserve, past)
    if plan.n_variables and (plan.kind.learns or (past and not size)):
        return ModelPilot(size, rng)
    return Pilot(plan, pilot_size(plan.problem, left), rng)
