"""Failures, rare events and fixed seeds are told wherever figures are, and only if they occur."""

import json
from dataclasses import replace

import numpy as np
import pytest

from mosa_core import Constraint, MosaError, Weights, get_problem, optimize
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import assess
from mosa_core.analysis.decision.comparison import compare
from mosa_core.cli.result_json import result_json
from mosa_core.cli.result_text import result_text
from mosa_core.presentation.caveats import AGREED, REPEATS_NOISE, result_caveats, unseen_events
from mosa_core.presentation.dashboard import RunDashboards
from mosa_core.presentation.decision import tables, wording
from mosa_core.presentation.report.decision import decision_report
from mosa_core.presentation.report.origin import Origin
from mosa_core.presentation.report.spreadsheets import decision_csv
from mosa_core.presentation.table import preferred_table
from mosa_core.presentation.wording import outcome_sentence
from mosa_core.runs.decisions.state import Decision
from mosa_core.runs.export import result_csv
from mosa_core.runs.snapshot import snapshot_of
from mosa_core.workshops.candidates import CandidateSet, pool_of
from tests.runs.helpers import finished, plan_for, troubled, workshop

EVEN = Weights.from_intervals([(0.5, 0.5), (0, 1)])


@pytest.fixture(scope="module")
def result():
    return optimize(workshop(), None, "sa", 3000, 1, confirm=True)


def told(result):
    """What `mosa run` prints, and the report of a decision."""
    assessment = assess(Alternatives.from_result(result), result.weights)
    report = decision_report(assessment, Decision.starting_from(result.weights), Origin(result))
    return [" ".join(text.split()) for text in (result_text(result), report)]


def headings(result):
    assessment = assess(Alternatives.from_result(result), result.weights)
    files = (result_csv(result), decision_csv(assessment).decode())
    return [set(each.splitlines()[0].split(",")) for each in files]


def test_an_untroubled_run_says_only_what_it_could_have_missed(result):
    for text in told(result):
        assert "can miss an event that happens less than about once in" in text
        assert not {"Failed", "unreliable", "sways"} & set(text.replace(">", " ").split())
    for names in headings(result):
        assert not {"failure_share", "reliable", "cost_rare_event"} & names
    assert "Failed" not in preferred_table(snapshot_of(result, False, None))
    assert json.loads(result_json(result))["notes"] == []


def test_the_rule_of_three_is_left_out_where_the_noise_is_known(result):
    assert "once in 20." in unseen_events(replace(result, replications=np.full(12, 60)), 0)
    assert unseen_events(optimize(get_problem("zdt1"), None, "sa", 400, 1), 0) == ""


def test_failures_and_rare_events_are_told_in_every_form(result):
    result = troubled(result)
    last = len(result.designs)
    for text in told(result):
        assert f"Design {last} was set aside as unreliable" in text
        assert "(60% of replications)" in text
        assert "A rare large outcome sways the mean of cost for Design" in text
        assert "larger budget" in text
        assert "2%" in text
    for names in headings(result):
        assert {"failure_share", "reliable", "feasible", "cost_rare_event"} <= names
        assert "uptime_rare_event" not in names
    assert set(preferred_table(snapshot_of(result, False, None))["Failed"]) == {"2%"}
    printed = json.loads(result_json(result))
    assert (printed["failure_share"][-1], printed["reliable"][-1]) == (0.6, False)
    assert (printed["rare_events"][0], len(printed["notes"])) == ([True, False], 2)
    assert printed["difference_stderr"][0][1] == result.difference_stderr(0, 1).tolist()


def test_a_swayed_choice_is_never_called_free_of_doubt(result):
    def sentence(result):
        sure = replace(result, stderr=result.stderr / 1e4)
        return wording.uncertainty_sentence(assess(Alternatives.from_result(sure), EVEN))

    assert "No doubt" in sentence(result)
    assert "No doubt" not in sentence(troubled(result))
    assert "No doubt" not in sentence(replace(result, _repeats_noise=True))


def test_a_lone_choice_that_a_rare_event_sways_is_not_said_to_stand_out(result):
    alone = replace(result, preferred=np.arange(len(result.designs)) == 0)
    assert "stands out" in outcome_sentence(alone)
    affected = replace(alone, rare_events=np.ones_like(result.rare_events))
    assert "leads on the outcomes seen so far" in outcome_sentence(affected)


def test_the_comparison_gives_the_difference_its_own_margin(result):
    result = troubled(result)
    found = Alternatives.from_result(result)
    compared = compare(found, EVEN, 0, 1)
    cost, _, failed = tables.comparison_grid(found, compared).rows
    own, _, difference = (float(cell.split("±")[1]) for cell in cost[1:4])
    assert difference == pytest.approx(2 * result.difference_stderr(0, 1)[0], rel=0.1)
    assert difference < own
    assert failed[:3] == ["Failed replications", "2%", "2%"]
    assert "same random numbers" in wording.difference_key(found, compared)


@pytest.mark.parametrize("limits", [[], [Constraint("cost", at_most=1)]])
def test_with_nothing_feasible_each_cause_is_named(result, limits):
    none = np.zeros(len(result.designs), dtype=bool)
    problem = replace(result.problem, constraints=limits)
    changes = {"feasible": none, "preferred": none, "reliable": none, "failure_share": none + 0.6}
    result = replace(result, problem=problem, **changes)
    for attempt in (
        lambda: result.recommend([1, 1]),
        lambda: assess(Alternatives.from_result(result), EVEN),
    ):
        with pytest.raises(MosaError, match=r"fails clearly more often .*60%.* Mend") as raised:
            attempt()
        assert ("Loosen a limit" in str(raised.value)) == bool(limits)


def own_seed(designs, rng):
    return np.vstack([workshop().simulate(row[None], np.random.default_rng(1)) for row in designs])


@pytest.mark.parametrize(("algorithm", "budget"), [("sa", 600), ("auto", 600), ("auto", 5000)])
def test_a_model_that_fixes_its_seed_is_not_called_certain(algorithm, budget):
    result = optimize(workshop(own_seed), EVEN, algorithm, budget, 1)
    for text in told(result):
        assert AGREED in text
        assert not [word for word in ("o doubt", "are exact", "optimistic") if word in text]
    assert pool_of((CandidateSet.of(Alternatives.from_result(result), "run"),)).agreed


def test_agreement_is_no_news_without_noise_and_is_dropped_once_noise_shows(result):
    noiseless = replace(optimize(get_problem("zdt1", 0), None, "sa", 400, 1), _agreed=True)
    assert result_caveats(noiseless) == result_caveats(replace(result, _agreed=True)) == []
    assert not CandidateSet.of(Alternatives.from_result(noiseless), "run").agreed
    for text in told(replace(result, _repeats_noise=True)):
        assert REPEATS_NOISE in text


def test_a_workshop_leaves_out_the_unreliable_and_keeps_the_rare_events(result):
    result = troubled(result)
    pool = pool_of((CandidateSet.of(Alternatives.from_result(result), "run"),))
    assert f"Design {len(result.designs)}" not in pool.names
    assert pool.rare_events[:, 0].all()


def test_the_utility_curve_has_its_margin_as_a_band():
    run = finished(plan_for(workshop(), budget=800))
    dashboard = RunDashboards(run.plan, None, run.id).curves(run.frames, len(run.frames) - 1)
    curve, _, band = dashboard.panels[0].figure["data"]
    lows, highs = np.split(np.array(band["y"]), 2)
    margins = [
        1.96 * frame[0].live_indicators.uncertainty
        for frame in run.frames
        if frame[0].live_indicators
    ]
    assert curve["y"] - lows == pytest.approx(margins, abs=1e-5)
    assert highs[::-1] - curve["y"] == pytest.approx(margins, abs=1e-5)
