"""Stating a bilevel problem in Python and in a file."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mosa_core import (
    Constraint,
    Level,
    MosaError,
    Objective,
    Problem,
    Variable,
    bilevel_problem,
    load_problem,
    optimize,
)
from mosa_core.analysis.follower_view import follower_view
from mosa_core.problems.bilevel.follower_problem import follower_problem
from mosa_core.problems.files import build_problem, dump_problem, parse_problem
from mosa_core.problems.problem import PartialFailure, column_names

DESIGNS = np.array([[0.5, 2.0], [1.0, 3.0]])
X, Y = [Variable("x", 0, 1)], [Variable("y", 0, 5)]
AIMS = [Objective("a"), Objective("b")]
# The follower's entries come first, to show that their order in the file does not matter.
FILE = """format = 1
variables = [{name="y", low=0, high=5, follower=true}, {name="x", low=0, high=1}]
objectives = [
    {name="c", formula="x * y", follower=true},
    {name="a", formula="x"},
    {name="b", formula="y"},
]
constraints = [
    {name="room", formula="y - x", at_least=0, follower=true},
    {name="sum", formula="x + y", at_most=3},
    {name="c", at_most=9, follower=true},
]
"""
NAMES = ["a", "b", "sum", "room", "c"]
VALUES = [[0.5, 2, 2.5, 1.5, 1], [1, 3, 4, 2, 3]]


def same(designs, rng):
    return designs


def product(designs, rng):
    return designs.prod(axis=1)


def in_python():
    room = Constraint("room", lambda x: x[:, 1] - x[:, 0], at_least=0)
    return bilevel_problem(
        Level(X, AIMS, same, constraints=[Constraint("sum", lambda x: x.sum(axis=1), at_most=3)]),
        Level(Y, [Objective("c")], product, constraints=[room, Constraint("c", at_most=9)]),
    )


def test_python_and_a_file_state_the_same_problem():
    spec = parse_problem(FILE)
    assert parse_problem(dump_problem(spec)) == spec
    for problem in (in_python(), build_problem(spec)):
        assert [each.name for each in problem.variables] == ["x", "y"]
        assert column_names(problem) == NAMES
        assert problem.simulate(DESIGNS, None).tolist() == VALUES
        assert problem.follower == in_python().follower


def test_a_files_simulator_gives_what_its_formulas_do_not(tmp_path):
    (tmp_path / "model.py").write_text(
        "import numpy as np\ndef run(X, rng):\n    return np.column_stack([X, X.prod(axis=1)])\n"
    )
    text = FILE
    for formula in ("x * y", "x", "y"):
        text = text.replace(f', formula="{formula}"', "")
    (tmp_path / "p.toml").write_text(text + '[simulator]\nbatch_function = "model.py:run"\n')
    problem = load_problem(tmp_path / "p.toml")
    assert problem.simulate(DESIGNS, np.random.default_rng(0)).tolist() == VALUES


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"x * y"', '"normal(x, y)"', r"Objective 1 \(c\), formula: .* cannot be random"),
        ("high=5, follower=true", "high=5", "follower has no variables"),
        ('"x * y", follower=true', '"x * y"', "follower has no objectives"),
        ("high=1}", "high=1, follower=true}", "Give the leader at least one"),
        ("high=5", "high=0", "nothing to choose"),
        ("at_most=9, follower=true", "at_most=9", "objective of one party"),
        ("high=5, follower=true", 'high=5, level="lower"', "Did you mean 'follower'"),
        ('formula="y"}', 'formula="y", follower=true}', "2 to 8 objectives; this one has 1"),
    ],
)
def test_mistakes_in_a_file(old, new, words):
    with pytest.raises(MosaError, match=words):
        parse_problem(FILE.replace(old, new))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Level(X, AIMS, None), "must be a function"),
        (lambda: Level(X[0], AIMS, same), "list of Variable"),
        (lambda: bilevel_problem(Level(X, AIMS, same), Problem(Y, AIMS)), "must be a Level"),
        (lambda: bilevel_problem(Level(X, AIMS, same), Level(Y, AIMS, same)), "'a' is used 2"),
        (lambda: bilevel_problem(Level(X, AIMS, same), Level(Y, [], same)), "1 to 8 objectives"),
        (lambda: Problem(X, AIMS, follower=Y), "use bilevel_problem"),
    ],
)
def test_mistakes_in_python(make, words):
    with pytest.raises(MosaError, match=words):
        make()


def test_the_wrong_shape_names_the_party():
    problem = bilevel_problem(Level(X, AIMS, same), Level(Y, [Objective("c")], same))
    with pytest.raises(MosaError, match=r"\(2, 1\) from the follower's model"):
        problem.simulate(DESIGNS, None)


def test_a_row_that_fails_for_one_party_leaves_the_other_rows_whole():
    problem = build_problem(parse_problem(FILE.replace('formula="x"', 'formula="log(1 - x)"')))
    with pytest.raises(PartialFailure) as failure:
        problem.simulate(DESIGNS, None)
    assert list(failure.value.reasons) == [1]
    assert failure.value.values[0, 1:].tolist() == VALUES[0][1:]


def test_the_followers_own_problem_holds_the_leaders_choice():
    second = '{name="d", formula="-y", follower=true},\n    {name="a"'
    problem = build_problem(parse_problem(FILE.replace('{name="a"', second)))
    own = follower_problem(problem, DESIGNS[0])
    assert column_names(own) == ["c", "d", "room"]
    assert own.simulate(np.array([[4.0]]), None).tolist() == [[2, -4, 3.5]]


@pytest.mark.parametrize("kind", [dict, pd.DataFrame])
def test_each_partys_outputs_are_matched_by_name(kind):
    def both(designs, rng):
        return kind({"c": designs.prod(axis=1), "b": designs[:, 1], "a": designs[:, 0]})

    problem = bilevel_problem(Level(X, AIMS, both), Level(Y, [Objective("c")], both))
    assert problem.simulate(DESIGNS, None).tolist() == [[0.5, 2, 1], [1, 3, 3]]
    problem = bilevel_problem(Level(X, AIMS, both), Level(Y, [Objective("d")], both))
    with pytest.raises(MosaError, match="no 'd', only: c, b, a"):
        problem.simulate(DESIGNS, None)


def test_the_followers_view_matches_outputs_by_name():
    def whole(designs, rng):
        x, y = designs.T
        return {"d": (y - 4) ** 2, "c": (y - 2) ** 2, "b": y - x, "a": x}

    theirs = [Objective("c"), Objective("d")]
    problem = bilevel_problem(Level(X, AIMS, whole), Level(Y, theirs, whole))
    result = optimize(problem, budget=3000, seed=1)
    # One simulator for both parties, whose names no model of a party has put in order.
    view = follower_view(replace(result, problem=replace(problem, simulate=whole)), 0)
    x, y = view.middle.design
    assert y == pytest.approx(3, abs=0.2)
    assert view.middle.values == pytest.approx([x, y - x, (y - 2) ** 2, (y - 4) ** 2])
