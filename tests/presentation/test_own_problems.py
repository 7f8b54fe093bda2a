"""Charts, tables and words for problems that have no true front."""

import csv
import dataclasses
import io
import json

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy.spatial import Delaunay

from mosa_core import Weights, get_problem, optimize
from mosa_core.presentation.assumptions import assumptions_of
from mosa_core.presentation.dashboard import RunDashboards, weights_dashboard
from mosa_core.presentation.problem_wording import (
    close_calls,
    design_words,
    outgrown_ranges,
    variable_words,
)
from mosa_core.presentation.table import preferred_table
from mosa_core.presentation.wording import duration, outcome_sentence
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import Problem
from mosa_core.runs.export import result_csv
from tests.runs.helpers import finished, plan_for, workshop


def limited(most, size=2, ranges=(0, 1)):
    """The load is x, give or take a little, and x is at least 0.1."""

    def model(designs, rng):
        x = designs[:, :1]
        values = np.hstack([1 - x, *[x**2] * (size - 1), x])
        return values + rng.normal(0, 0.02, values.shape)

    return Problem(
        [Variable("x", 0.1, 1, unit="m"), Variable("mode", choices=["=rail", "+road"])],
        [Objective(f"aim {h}", best=ranges[0], worst=ranges[1]) for h in range(size)],
        model,
        constraints=[Constraint("load", at_most=most, unit="t")],
    )


def ended(problem):
    run = finished(plan_for(problem, budget=800))
    return run, RunDashboards(run.plan, None, run.id), len(run.frames) - 1


def drawn(panel, name):
    trace = next(each for each in panel.figure["data"] if each["name"] == name)
    return np.array([trace["x"], trace["y"]], dtype=float).T


@pytest.mark.parametrize("size", [2, 3, 4])
def test_with_nothing_feasible_the_nearest_miss_is_drawn_listed_and_named(size):
    run, dashboards, last = ended(limited(-0.5, size))
    snapshot = run.frames[last][0]
    dashboard = dashboards.designs(run.frames, last, False)
    for panel in [*dashboard.panels, *dashboards.curves(run.frames, last).panels]:
        go.Figure(panel.figure)
    assert dashboard.panels[0].note == "nothing within the limits"
    assert {"nearest miss", "breaks a limit"} <= {mark.text for mark in dashboard.key}
    assert len(drawn(dashboard.panels[0], "nearest miss")) > 0
    assert not len(drawn(dashboard.panels[0], "preferred"))
    nearest = preferred_table(snapshot)["Design"][0] - 1
    assert snapshot.result.outputs[nearest, 0] == snapshot.result.outputs.min()
    assert "no feasible design was found. The nearest miss" in outcome_sentence(snapshot.result)


def test_infeasible_designs_are_drawn_apart_and_the_curves_are_called_estimates():
    run, dashboards, last = ended(limited(0.6))
    shown = next(at for at, (now,) in enumerate(run.frames) if 0 < now.result.feasible.mean() < 1)
    result = run.frames[shown][0].result
    (panel,) = dashboards.designs(run.frames, shown, False).panels
    assert drawn(panel, "infeasible") == pytest.approx(result.means[~result.feasible], abs=1e-4)
    assert len(drawn(panel, "archive")) + len(drawn(panel, "preferred")) == result.feasible.sum()
    curves = dashboards.curves(run.frames, last).panels
    assert [each.title for each in curves] == [
        "Estimated utility",
        "Estimated hypervolume",
        "Uncertainty",
    ]
    utility = run.frames[last][0].live_indicators.utility
    assert curves[0].figure["data"][0]["y"][-1] == pytest.approx(utility, abs=1e-5)


def test_choices_show_as_labels_and_never_become_formulas():
    run, _, last = ended(limited(2))
    snapshot = run.frames[last][0]
    table = preferred_table(snapshot)
    assert {"load (t)", "x (m)"} <= set(table)
    assert set(table["mode"]) <= {"=rail", "+road"}
    exported = {row["mode"] for row in csv.DictReader(io.StringIO(result_csv(snapshot.result)))}
    assert exported == {"'=rail", "'+road"}
    assert design_words(run.plan.problem, np.array([0.25, 1])) == "x = 0.25 m and mode = +road"


def test_a_limit_within_noise_is_pointed_out():
    run, _, last = ended(limited(2))
    result = run.frames[last][0].result
    assert close_calls(result, 0) == []
    near = dataclasses.replace(result, outputs=result.outputs * 0 + 1.999)
    assert "within noise of the limit (at most 2 t on average)" in close_calls(near, 0)[0]


def test_the_axes_wait_for_the_pilot_and_a_replay_reaches_back_into_it():
    run, dashboards, last = ended(limited(2, ranges=(None, None)))
    (waiting,) = dashboards.designs(run.frames[:1], 0, False).panels
    assert waiting.figure is None
    assert "pilot" in waiting.message
    early, late = (json.loads(dashboards.designs_json(run.frames, at, False)) for at in (0, last))
    assert early["panels"][0]["note"] == "no design yet"
    axes = [dashboard["panels"][0]["figure"]["layout"]["xaxis"] for dashboard in (early, late)]
    assert axes[0] == axes[1]


@pytest.mark.parametrize("interval", [(0.2, 0.7), (0, 1), (0.5, 0.5), (0.9, 1)])
def test_the_region_called_better_is_better_for_every_allowed_weight(interval):
    weights = Weights.from_intervals([interval, (0, 1)])
    (panel,) = weights_dashboard(workshop(), weights).panels
    go.Figure(panel.figure)
    best, span = np.array([10, 0.99]), np.array([40, -0.19])
    region = Delaunay((drawn(panel, "better") - best) / span)
    losses = np.random.default_rng(0).random((500, 2))
    better = ((losses - 0.5) @ weights.vertices.T < 0).all(axis=1)
    assert np.array_equal(region.find_simplex(losses) >= 0, better)


def test_assumptions_follow_the_simulator():
    clinic = get_problem("clinic")
    dearer = dataclasses.replace(clinic.simulate, pay=(41.0, 123.0))
    assert "a doctor 123 €" in assumptions_of(dataclasses.replace(clinic, simulate=dearer))[-1]
    assert assumptions_of(workshop()) == []


def test_variables_and_durations_in_words():
    variables = [
        Variable("a", 1, 9, integer=True, unit="vans"),
        Variable("b", choices=[10, 6, 8], unit="h"),
        Variable("c", 2.5, 2.5),
    ]
    assert [*map(variable_words, variables)] == [
        "1 to 9 vans (whole)",
        "6, 8 or 10 h",
        "fixed at 2.5",
    ]
    assert [*map(duration, (21, 200, 9000))] == ["30 seconds", "3 minutes", "2 hours"]


@pytest.mark.parametrize(
    ("best", "worst", "passed"), [(10, 50, []), (100, 110, ["best"]), (-20, -10, ["worst"])]
)
def test_a_design_far_outside_the_range_of_a_weight_is_pointed_out(best, worst, passed):
    problem = workshop()
    cost, uptime = problem.objectives
    cost = dataclasses.replace(cost, best=best, worst=worst)
    problem = dataclasses.replace(problem, objectives=[cost, uptime])
    result = optimize(problem, None, "sa", 400, 1)
    said = [each for each in outgrown_ranges(result, 0) if each.startswith("Its cost")]
    assert [each.split("beyond the ")[1].split()[0] for each in said] == passed


def test_the_trail_holds_the_designs_let_go_so_far_and_none_from_later():
    run = finished(plan_for(workshop(), confirm=True))
    dashboards, last = RunDashboards(run.plan, None, run.id), len(run.frames) - 1
    results = [frame[0].result for frame in run.frames]
    for shown in (0, last // 2, last):
        held = {tuple(design) for result in results[:shown] for design in result.designs}
        gone = held - set(map(tuple, results[shown].designs))
        (panel,) = dashboards.designs(run.frames, shown, False).panels
        assert len(drawn(panel, "trail")) == len(gone)
    assert gone
