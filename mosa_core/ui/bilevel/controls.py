"""How to search a leader-follower problem, and which run belongs to it."""

from typing import Any

import streamlit as st

from mosa_core.problems.problem import Problem
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.source import Source
from mosa_core.search.bilevel.algorithm import BilevelSA
from mosa_core.search.bilevel.driver_hooks import bilevel_budget
from mosa_core.search.registry import BILEVEL_CHOICE
from mosa_core.ui.form import Form
from mosa_core.ui.problem_controls import problem_values
from mosa_core.ui.search_controls import MOST_BUDGET, MOST_SEED

LEAST_BUDGET = 2_000
BUDGET_FOR_FILES = 50_000  # an operator's file can name any simulator, so its first run is small
_SEED = "bilevel_seed"


def belongs_on_screen(plan: Plan, chosen: Source) -> bool:
    """A run of the chosen problem does, and so does one that the picker cannot offer."""
    if plan.problem.follower is None:
        return False
    unlisted = plan.source is None or plan.problem.simulate is None
    return unlisted or (plan.source is not None and plan.source.identity == chosen.identity)


def search_controls(form: Form, source: Source) -> tuple[AlgorithmConfig, int, int]:
    """The algorithm with its settings, the budget and the seed."""
    problem = source.problem()
    usual = BUDGET_FOR_FILES if source.kind == "operator" else bilevel_budget(problem)
    budget = st.number_input(
        "Budget (evaluations at both levels)",
        LEAST_BUDGET,
        MOST_BUDGET,
        step=50_000,
        **form.field(_budget_key(problem), usual),
    )
    seed = st.number_input("Seed", 0, MOST_SEED, **form.field(_SEED, 1))
    settings = {
        each.name: st.number_input(
            each.label,
            int(each.low),
            int(each.high),
            help=each.help,
            **form.field(f"bilevel_{each.name}", each.default),
        )
        for each in BilevelSA.settings
    }
    return AlgorithmConfig(BILEVEL_CHOICE, settings), budget, seed


def bilevel_values(plan: Plan, source: Source) -> dict[str, Any]:
    """The widgets' values for a kept run, by key."""
    settings = plan.configs[0].settings
    return {
        **problem_values(source),
        _budget_key(plan.problem): min(max(plan.budget, LEAST_BUDGET), MOST_BUDGET),
        _SEED: min(plan.seed, MOST_SEED),
        **{f"bilevel_{s.name}": settings.get(s.name, s.default) for s in BilevelSA.settings},
    }


def _budget_key(problem: Problem) -> str:
    return f"bilevel_budget_{problem.name}_{len(problem.variables)}"
