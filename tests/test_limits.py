"""The table of limits agrees with the code, and absurd sizes get a short, true message."""

import re
from pathlib import Path

import pytest

from mosa_core import MosaError, Search, Variable, Weights, get_problem
from mosa_core.errors import unknown_name
from mosa_core.experiments import grid
from mosa_core.preferences import answers, polytope, weights
from mosa_core.problems import follower, parts, problem
from mosa_core.problems.files import parse_problem, spec, text
from mosa_core.problems.formulas import parser, tokens
from mosa_core.problems.simulators import pool, pooled, process
from mosa_core.runs.store import import_export, result_records, run_records
from mosa_core.runs.trials import sheet, study, suggestions
from mosa_core.search import arguments, history, known_rows
from mosa_core.tables import table
from mosa_core.ui.links import fields, set_up

# fmt: off
CONSTANTS = {
    "A problem": [
        problem.MAX_VARIABLES, problem.MAX_OBJECTIVES, problem.MAX_CONSTRAINTS, parts.MAX_CHOICES],
    "A follower": [follower.MAX_FOLLOWER_VARIABLES, follower.MAX_FOLLOWER_OBJECTIVES],
    "A search": [arguments.MAX_BUDGET, arguments.MAX_SHORT_LIST],
    "Weights": [weights.MAX_STATEMENTS, polytope.MAX_VERTICES],
    "Formulas": [tokens.MAX_LENGTH, spec.MAX_FORMULA_CHARACTERS, parser.MAX_NESTING],
    "A problem file": [text.MAX_BYTES, spec.MAX_QUANTITIES, spec.MAX_NAME],
    "A simulator": [pool.MAX_WORKERS, pooled.MAX_BATCH_SIZE, process.MAX_LINE_BYTES],
    "A table": [
        table.MAX_MEGABYTES, table.MAX_ROWS, table.MAX_COLUMNS, table.MAX_CELLS,
        table.MAX_CELL_CHARACTERS],
    "A decision": [answers.MAX_ANSWERS],
    "An experiment": [grid.MAX_RUNS, grid.MAX_ALGORITHMS, grid.MAX_SEEDS, grid.MAX_BUDGET],
    "A `.mosa` file": [
        import_export.MAX_MEGABYTES, import_export.MAX_RUNS, run_records.MAX_FRAMES,
        result_records.MAX_DESIGNS],
    "A history": [history.MOST_BYTES // 2**20],
    "Known results": [known_rows.MAX_KNOWN_ROWS],
    "A study by hand": [study.MAX_TRIALS, suggestions.MOST_AT_ONCE, sheet.MAX_MEGABYTES],
    "A link": [set_up.MAX_CHARACTERS, fields.MAX_TEXT_BYTES],
}
# fmt: on


def test_the_table_gives_the_limits_that_the_code_has():
    page = (Path(__file__).parents[1] / "docs" / "limits.md").read_text("utf-8")
    stated = {
        area: [int(number) for number in re.findall(r"\d+", most.replace(",", ""))]
        for area, most in re.findall(r"(?m)^\| \[(.+?)\]\(.+?\) \| (.+) \|$", page)
    }
    assert stated == CONSTANTS


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: Search(get_problem("mop1"), budget=10**5000), "1 to 100,000,000, and this is far"),
        (lambda: Variable("x", 0, 10**5000), r"to 1e\+100, and this is far"),
        (lambda: Variable("x", 0, 10**15 + 1, integer=True), "not 1000000000000001"),
        (lambda: Weights.from_statements([None] * 201), "at most 200 statements"),
        (lambda: parse_problem(f"format = 1\nvariables = [{'{},' * 2000}]"), "100 variables"),
        (lambda: parse_problem(f"format = 1\nquantities.q = '{'1' * 20_000}'"), "limit is 2,000"),
    ],
)
def test_a_size_past_its_limit_is_refused_before_anything_else(work, message):
    with pytest.raises(MosaError, match=message):
        work()


def test_a_list_of_huge_names_makes_a_short_message():
    assert len(str(unknown_name("column", "x" * 10**5, ["y" * 10**5, "z"]))) < 300


def test_samples_drawn_in_parts_are_all_different_and_inside(monkeypatch):
    monkeypatch.setattr(weights, "_SAMPLES_AT_ONCE", 7)
    ranked = Weights.from_ranking([0, 1, 2])
    samples = ranked.sample(30, 0)
    assert all(map(ranked.contains, samples))
    assert len(set(samples[:, 0])) == 30
