"""Figures from a model without noise are never called optimistic, and noisy ones still are."""

import pytest

from mosa_core import get_problem
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import assess
from mosa_core.presentation.dashboard import RunDashboards
from mosa_core.presentation.decision.wording import cautions
from mosa_core.presentation.wording import outcome_sentence
from mosa_core.runs.source import Source
from tests.runs.helpers import finished, plan_for

FORMULAS = """
format = 1
name = "Ramp"
variables = [{name = "x", low = 0, high = 1}]
quantities = [{name = "luck", formula = "LUCK"}]
objectives = [
    {name = "cost", formula = "x^2 + luck", best = 0, worst = 1},
    {name = "delay", formula = "1 - x", best = 0, worst = 1},
]
"""


def formulas(noise):
    luck = f"normal(0, {noise})" if noise else "0"
    return Source("text", text=FORMULAS.replace("LUCK", luck)).problem()


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize("build", [formulas, lambda noise: get_problem("zdt1", noise)])
def test_only_noise_makes_figures_optimistic(build, noise):
    run = finished(plan_for(build(noise), ["population-sa"], budget=800))
    dashboards = RunDashboards(run.plan, run.scorer, run.id)
    shown = len(run.frames) // 2
    result = run.frames[shown][0].result
    said = [
        dashboards.designs(run.frames, shown, False).panels[0].note,
        outcome_sentence(result),
        " ".join(cautions(assess(Alternatives.from_result(result), result.weights))),
    ]
    if run.scorer is None:
        said.append(dashboards.curves(run.frames, shown).key[-1].text)
    assert ["optimistic" in words for words in said] == [bool(noise)] * len(said)
