import json
import weakref

import numpy as np
import plotly.graph_objects as go
import pytest

from mosa_core import Weights, get_problem
from mosa_core.analysis.scoring import Scorer
from mosa_core.presentation.dashboard import RunDashboards, preview_dashboard, race_sentence
from mosa_core.presentation.margins import margins
from mosa_core.presentation.scatter_data import MOST_DESIGNS, pieces
from mosa_core.presentation.style import series_style
from mosa_core.presentation.table import preferred_table
from mosa_core.presentation.triangle import triangle_figure
from mosa_core.presentation.true_front import only_ends_win, true_front_of
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.search.registry import ALGORITHMS
from tests.runs.helpers import finished, plan_for, workshop


def dashboards_of(run):
    return RunDashboards(run.plan, run.scorer, run.id)


def trace(panel, name):
    return next(each for each in panel.figure["data"] if each["name"] == name)


def points(drawn):
    return np.array([drawn["x"], drawn["y"]], dtype=float).T


@pytest.fixture(scope="module")
def race():
    return finished(plan_for(get_problem("mop2", 0.02), ALGORITHMS))


@pytest.mark.parametrize(("size", "kind"), [(2, "scatter"), (3, "scatter3d"), (5, "scatter")])
def test_every_figure_is_valid_plotly(size, kind):
    run = finished(plan_for(get_problem("dtlz2", objectives=size), budget=200))
    dashboards = [
        preview_dashboard(run.plan.problem, run.scorer, run.plan.weights),
        preview_dashboard(run.plan.problem, None, None),
        dashboards_of(run).designs((), -1, False),
        dashboards_of(run).designs(run.frames, 5, True),
        dashboards_of(run).designs(run.frames, 9, False),
        dashboards_of(run).curves((), -1),
        dashboards_of(run).curves(run.frames, 9),
    ]
    for dashboard in dashboards:
        for panel in json.loads(dashboard.to_json())["panels"]:
            go.Figure(panel["figure"])  # raises on any property that Plotly does not know
    assert {each["type"] for each in dashboards[4].panels[0].figure["data"]} == {kind}
    assert len(dashboards[0].panels) == (2 if size == 3 else 1)


def test_the_preview_highlights_the_closed_form_part_of_zdt1():
    problem, weights = get_problem("zdt1"), Weights.from_intervals([(0.5, 0.8), (0, 1)])
    (panel,) = preview_dashboard(problem, Scorer(problem, weights), weights).panels
    first = points(trace(panel, "preferred front"))[:, 0]
    best_at = [((1 - weight) / (2 * weight)) ** 2 for weight in (0.8, 0.5)]
    assert [np.nanmin(first), np.nanmax(first)] == pytest.approx(best_at, abs=2e-3)


@pytest.mark.parametrize(("name", "count"), [("zdt1", 1), ("zdt3", 5), ("mop6", 4)])
def test_a_broken_front_is_not_drawn_across_its_gaps(name, count):
    front = get_problem(name).front()
    assert len(pieces(front, np.ptp(front, axis=0))) == count


def test_concave_fronts_are_recognised_and_their_winning_ends_marked():
    names = ["zdt1", "zdt2", "zdt3", "dtlz1", "dtlz2", "dtlz7", "mop1", "mop2"]
    concave = [name for name in names if only_ends_win(get_problem(name))]
    assert concave == ["zdt2", "dtlz1", "dtlz2", "mop2"]
    problem = get_problem("zdt2")
    for interval, ends in [((0.6, 0.9), [[0, 1]]), ((0.4, 0.7), [[0, 1], [1, 0]])]:
        scorer = Scorer(problem, Weights.from_intervals([interval, (0, 1)]))
        assert true_front_of(problem, scorer).winning_ends.tolist() == ends


def test_designs_are_drawn_at_their_estimates_or_their_true_positions(race):
    result = race.frames[-1][0].result
    chosen = result.preferred
    estimated, true = (
        dashboards_of(race).designs(race.frames, len(race.frames) - 1, truth).panels[0]
        for truth in (False, True)
    )
    truth = race.plan.problem.true_objectives(result.designs[chosen])
    assert points(trace(true, "preferred")) == pytest.approx(truth, abs=1e-4)
    assert points(trace(estimated, "preferred")) == pytest.approx(result.means[chosen], abs=1e-4)
    assert len(trace(estimated, "archive")["x"]) == (~chosen).sum()
    bars = points(trace(estimated, "error bars")).reshape(-1, 2, 3, 2)
    lengths = (bars[:, :, 1] - bars[:, :, 0]).sum(axis=1)
    assert lengths == pytest.approx(2 * margins(result)[chosen], abs=1e-4)
    assert "optimistic" in estimated.note


def test_a_replay_cuts_the_curves_and_keeps_the_axes(race):
    dashboards, last = dashboards_of(race), len(race.frames) - 1
    early, late = (dashboards.curves(race.frames, shown).panels[0].figure for shown in (3, last))
    regrets = [frame[0].scores.regret for frame in race.frames[:4]]
    assert early["data"][0]["y"] == pytest.approx(regrets, abs=1e-4)
    assert early["layout"] == late["layout"]
    early, late = (dashboards.designs(race.frames, shown, False).panels for shown in (0, last))
    assert all(panel.figure["layout"] == late[0].figure["layout"] for panel in early)


def test_a_dashboard_is_built_once_a_frame(race):
    dashboards = dashboards_of(race)
    assert dashboards.designs_json(race.frames, 2, False) is dashboards.designs_json(
        race.frames, 2, False
    )


def test_dashboards_let_go_of_a_run_without_waiting_for_the_collector(race):
    dashboards = dashboards_of(race)
    dashboards.curves_json(race.frames, 2)
    left = weakref.ref(dashboards)
    del dashboards
    assert left() is None


def test_algorithms_differ_in_more_than_colour():
    looks = [series_style(name) for name in ALGORITHMS]
    for feature in ("colour", "symbol", "dash"):
        assert len({getattr(look, feature) for look in looks}) == len(ALGORITHMS)


def test_the_race_sentence_names_the_least_regret_first(race):
    winner = min(race.frames[-1], key=lambda snapshot: snapshot.scores.regret)
    label = ALGORITHMS[winner.result.algorithm].label
    assert f", {label} has a regret of" in race_sentence(race.frames[-1])


def test_an_undefined_hypervolume_ratio_says_so_and_why():
    weights = Weights.from_intervals([(0.5, 0.5), (0, 1)])
    run = finished(plan_for(budget=100, weights=weights))
    panel = dashboards_of(run).curves(run.frames, 0).panels[2]
    assert (panel.figure, panel.note) == (None, "not defined")
    assert "point" in panel.message


def test_a_large_archive_is_thinned_for_drawing():
    config = AlgorithmConfig("sa", {"archive_size": 1000, "replications": 2})
    run = finished(Plan(workshop(), Weights.unrestricted(2), (config,), 2000, 1))
    panel = dashboards_of(run).designs(run.frames, len(run.frames) - 1, False).panels[0]
    assert len(trace(panel, "archive")["x"]) == MOST_DESIGNS


def test_a_problem_with_no_known_front_is_drawn_and_its_names_stay_text():
    run = finished(plan_for(workshop(names=('<a href="x">%{x}</a>', "Design")), budget=400))
    dashboard = dashboards_of(run).designs(run.frames, 5, False)
    assert "<a" not in dashboard.to_json()
    assert "href" not in trace(dashboard.panels[0], "preferred")["hovertemplate"]
    assert "higher is better" in dashboard.panels[0].figure["layout"]["yaxis"]["title"]["text"]
    assert not any("front" in mark.text for mark in dashboard.key)

    result = run.frames[-1][0].result
    table = preferred_table(run.frames[-1][0])
    assert table["Design"][0] == result.recommend(result.weights.centre) + 1
    assert sorted(table["Design"] - 1) == np.flatnonzero(result.preferred).tolist()
    assert table["crews"].tolist() == result.designs[table["Design"] - 1, 1].tolist()
    assert table["crews"].dtype == np.int64


def test_a_ranking_fills_a_sixth_of_the_triangle():
    figure = triangle_figure(get_problem("dtlz2"), Weights.from_ranking([2, 0, 1]))

    def area(drawn):
        x, y = points(drawn).T
        return abs(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2

    _, whole, region = figure["data"]
    assert area(region) / area(whole) == pytest.approx(1 / 6, abs=1e-4)


def test_the_final_picture_keeps_no_room_for_the_start_but_a_replay_does():
    run = finished(plan_for(get_problem("zdt1", 0), ["sa-ipi"], budget=50_000))

    def bands(*view):
        return dashboards_of(run).designs(run.frames, *view).panels[0].figure["layout"]["shapes"]

    assert bands(0, False) == bands(-1, False) != []
    assert bands(-1, False, True) != bands(-1, False)
