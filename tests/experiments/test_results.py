"""Comparisons, tables, bands and exports, on figures whose answer is known."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from mosa_core.experiments import charts, exports, published
from mosa_core.experiments.comparison import Comparison
from mosa_core.experiments.outcome import INDICATORS
from mosa_core.experiments.presets import PRESETS
from mosa_core.experiments.quartiles import attainment, convergence
from mosa_core.experiments.runs import Runs
from mosa_core.experiments.tables import medians_table, published_table
from tests.experiments.helpers import outcome_of, runs_of, small_grid

THREE = {"problems": ["zdt1", "zdt2", "zdt3"], "seeds": 10}
SHIFTS = {"zdt1": -50, "zdt2": 0.5, "zdt3": 50}


def shifted(cell):
    return 100.0 + cell.seed + SHIFTS[cell.problem] * (cell.algorithm == "sa-ipi")


def verdicts(*arguments):
    return [test.verdict for test in Comparison(*arguments).tests.values()]


def test_the_verdict_follows_the_indicators_direction_and_the_reference():
    runs = runs_of(shifted, **THREE)
    assert verdicts(runs, "gd") == ["better", "tie", "worse"]
    assert (
        verdicts(runs, "hv_ratio") == verdicts(runs, "gd", "sa-ipi") == ["worse", "tie", "better"]
    )
    (sentence,) = Comparison(runs, "gd").sentences()
    assert "On GD, sa-ipi beats sa in 1 of 3 cases, ties in 1 and loses in 1." in sentence


def test_the_correction_covers_the_table_and_too_few_seeds_are_pointed_out():
    # Four runs wholly below four others have p = 2 / 70, which passes alone but not three times.
    assert verdicts(runs_of(shifted, problems="zdt1", seeds=4), "gd") == ["better"]
    runs = runs_of(shifted, **THREE | {"seeds": 4})
    assert verdicts(runs, "gd") == ["tie"] * 3
    assert "5 is the least that could show one" in Comparison(runs, "gd").sentences()[0]


def test_the_table_holds_medians_and_stresses_the_best():
    table = medians_table(Comparison(runs_of(shifted, **THREE | {"seeds": 9}), "gd"))
    assert table.rows == [
        ["zdt1", "105", "55.0", "better (1.00)"],
        ["zdt2", "105", "106", "tie (0.44)"],
        ["zdt3", "105", "155", "worse (0.00)"],
        ["Wins, ties, losses", "", "", "1, 1, 1"],
    ]
    assert table.stressed == {(0, 2), (1, 1), (2, 1)}


def test_what_is_not_defined_or_not_run_is_never_a_number():
    grid = small_grid()
    runs = Runs(grid, {cell: outcome_of(None) for cell in grid.cells() if cell.problem == "zdt1"})
    comparison = Comparison(runs, "hv_ratio")
    table = medians_table(comparison)
    assert [row[1] for row in table.rows[:2]] == ["not defined", "not run"]
    assert "not defined where the preferred part" in table.caption
    assert comparison.sentences()[-1] == "This rests on 6 of 12 runs."
    assert pd.read_csv(io.StringIO(exports.runs_csv(runs))).hv_ratio.isna().all()


def test_published_figures_stand_only_beside_runs_made_as_they_were():
    def his(cell):
        case = cell.problem, cell.weights, cell.noise
        factor = {"zdt4": 2.1, "dtlz3": 0.4}.get(cell.problem, 1.9)
        return factor * published.medians()[case, cell.algorithm].gd

    study = vars(PRESETS["makelin"].grid) | {"seeds": 1}
    runs = runs_of(his, **study)
    assert published.agreement_sentence(runs) == (
        "Our median GD matches Mäkelin's in 84 of 96 cells. It is lower, and so better, in 6, and "
        "higher in 6."
    )
    table = published_table(runs)
    assert [table.rows[0][column] for column in (0, 1, 2, 4, 7)] == [
        "zdt1",
        "1",
        "sa",
        "0.033",
        "0.738",
    ]
    assert "Mäkelin (2013)" in table.caption
    assert published_table(runs_of(his, **study | {"budget": 1000})) is None


def test_markdown_and_latex_escape_names_and_keep_their_columns():
    runs = runs_of(
        lambda cell: float(cell.seed + len(cell.algorithm)), algorithms=["sa", "sa:a_b=|&"]
    )
    markdown, latex = (
        report([Comparison(runs, "gd")])
        for report in (exports.markdown_report, exports.latex_report)
    )
    rows = [line.replace(r"\|", "") for line in markdown.splitlines() if line.startswith("|")]
    assert [row.count("|") for row in rows] == [6] * 5
    assert "| zdt1 | **4.00** | 11.0 | tie (0.00) | 0.2 |" in rows
    assert r"Problem & sa & sa:a\_b=\textbar{}\& & against sa & p \\" in latex
    assert r"zdt1 & \textbf{4.00} & 11.0 & tie (0.00) & 0.2 \\" in latex
    assert latex.count("%") - latex.count(r"\%") == 1  # the opening comment
    assert latex.count("{") == latex.count("}")


def test_a_latex_table_too_wide_for_a_page_is_cut_between_algorithms():
    algorithms = ["sa", *(f"sa:memory={size}" for size in range(1, 7))]
    runs = runs_of(lambda cell: 10.0 + algorithms.index(cell.algorithm), algorithms=algorithms)
    latex = exports.latex_report([Comparison(runs, "gd")])
    rows = [line.split(" & ") for line in latex.splitlines() if line.startswith("zdt1")]
    assert [row[:2] for row in rows] == [["zdt1", r"\textbf{10.0}"]] * 3
    assert [median for row in rows for median in row[2::3]] == [f"1{n}.0" for n in range(1, 7)]


def test_a_convergence_band_holds_quartiles_and_leaves_out_stages_that_few_runs_have():
    def run(n):
        return outcome_of(n, [(10, {"gd": None if n else 9.0}), (100, {"gd": 10.0 * n})])

    spent, quartiles = convergence([run(n) for n in range(5)], "gd", 400)
    assert spent == [100, 400]
    assert quartiles.tolist() == [[10, 1], [20, 2], [30, 3]]


@pytest.mark.parametrize("size", [1, 4, 7])
def test_attainment_surfaces_bound_what_that_share_of_runs_dominates(size):
    rng = np.random.default_rng(size)
    fronts = np.sort(rng.random((size, 5, 2)), axis=1)
    fronts[:, :, 1] = fronts[:, ::-1, 1]
    surfaces = attainment([outcome_of(0, front=front.tolist()) for front in fronts])
    probes = rng.random((300, 1, 2))
    shares = np.mean([(front <= probes).all(axis=2).any(axis=1) for front in fronts], axis=0)
    for level, corners in zip((0.25, 0.5, 0.75), surfaces, strict=True):
        assert np.array_equal((corners <= probes).all(axis=2).any(axis=1), shares >= level)


def test_dashboards_draw_what_there_is_and_say_why_the_rest_is_missing():
    grid = small_grid(problems=["zdt1", "dtlz2", "mop3"], algorithms=["sa", "rtea"])
    fronts = {"zdt1": [(0.1, 0.9), (0.8, 5.0)], "dtlz2": []}
    outcomes = {
        cell: outcome_of(0.0 if cell.seed == 1 else 1.0, front=fronts[cell.problem])
        for cell in grid.cells()
        if cell.problem in fronts
    }
    runs, cases, gd = Runs(grid, outcomes), grid.cases, INDICATORS["gd"]
    boxes, curves, surfaces = (
        json.loads(dashboard.to_json())["panels"]
        for dashboard in (
            charts.box_dashboard(runs, cases, gd),
            charts.convergence_dashboard(runs, cases, gd),
            charts.attainment_dashboard(runs, cases),
        )
    )
    assert [box["y"] for box in boxes[0]["figure"]["data"]] == [[0, 1, 1]] * 2
    assert curves[2]["message"] == surfaces[2]["message"] == "No run has finished here yet."
    assert surfaces[1]["message"] == "It needs two objectives."
    assert [line["name"] for line in surfaces[0]["figure"]["data"][-2:]] == ["sa", "rtea"]


@pytest.mark.parametrize("changes", [{}, {"noise": np.arange(7) / 10}, vars(PRESETS["drift"].grid)])
def test_every_case_is_on_one_dashboard(changes):
    grid = small_grid(**changes)
    groups = charts.panel_groups(grid).values()
    assert [case for group in groups for case in group] == grid.cases
    assert max(map(len, groups)) <= charts.MOST_PANELS
