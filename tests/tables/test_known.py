import io

import numpy as np
import pandas as pd
import pytest

from mosa_core import Constraint, MosaError, Objective, Problem, Variable
from mosa_core.search import known_rows
from mosa_core.search.known_frame import checked_known
from mosa_core.tables.known import known_from_table, read_known_table

PROBLEM = Problem(
    [
        Variable("speed", 0, 10),
        Variable("crews", 1, 9, integer=True),
        Variable("mode", choices=["rail", "Road, fast"]),
        Variable("size", choices=[0.1, 0.3]),
        Variable("depots", 2, 2),
    ],
    [Objective("cost", unit="EUR"), Objective("lead_time")],
    constraints=[Constraint("load", lambda X: X[:, 0] * X[:, 1], at_most=50)],
)
HEADINGS = "speed,crews,mode,size,depots,cost,lead_time\n"


def from_file(text, problem=PROBLEM, notes=None):
    return known_from_table(read_known_table(text.encode(), problem), problem, notes=notes)


def from_frame(text, problem=PROBLEM):
    return checked_known(pd.read_csv(io.StringIO(text)), problem)


both = pytest.mark.parametrize("read", [from_file, from_frame])


@both
def test_rows_are_past_results_failures_or_designs_to_try(read):
    known = read(
        "Note,MODE,Speed (km/h),crews,size,Lead time,cost,seed,failure\n"
        "a,rail,4,2,0.1,,,,\n"
        'b,"road,  fast",10.5,9,0.3,7,20,11,no\n'
        "c,rail,1,1,0.1,,,11,jammed\n"
        "d,rail,2,1,0.1,8,30,,\n"
    )
    assert known.first.tolist() == [[4, 2, 0, 0.1, 2]]
    assert known.past.designs[0].tolist() == [10.5, 9, 1, 0.3, 2]
    np.testing.assert_array_equal(known.past.values, [[20, 7], [np.nan, np.nan], [30, 8]])
    assert known.past.blocks[0] == known.past.blocks[1] != known.past.blocks[2]


@both
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,2,rail,0.1,2,5,", "'lead_time'.* is empty, but the row has other outputs"),
        ("1,2,ship,0.1,2,5,6", "'mode'.* holds 'ship', but 'mode' must be one of: rail"),
        ("1,2.5,rail,0.1,2,5,6", "'crews'.* not a whole number"),
        ("1,12,rail,0.1,2,5,6", "'crews' runs from 1 to 9"),
        ("1,2,rail,0.2,2,5,6", "'size' must be one of: 0.1, 0.3"),
        ("1,2,rail,0.1,3,5,6", "'depots' is fixed at 2"),
        (",2,rail,0.1,2,5,6", "'speed'.* is empty"),
        ("10.5,2,rail,0.1,2,,", "runs from 0 to 10, and this is a design to try"),
        ("100,2,rail,0.1,2,5,6", "A past result may lie outside by 25%"),
        ("9,9,rail,0.1,2,,", "load is 81 but must be at most 50"),
        ("1,2,rail,0.1,2,cheap,6", "'cost'.* holds 'cheap', which is not a number"),
    ],
)
def test_a_wrong_row_is_refused_by_its_place(read, row, message):
    with pytest.raises(MosaError, match=message) as raised:
        read(f"{HEADINGS}1,2,rail,0.1,2,5,6\n{row}\n")
    assert ("row 3" if read is from_file else "row 1 ") in str(raised.value).lower()


@both
def test_columns_that_are_missing_or_doubled_are_named(read):
    with pytest.raises(MosaError, match="no column 'size', 'lead_time'"):
        read("speed,crews,mode,cost\n1,2,rail,5\n")
    with pytest.raises(MosaError, match="could both be 'speed'"):
        read("speed (a),speed (b),crews,mode,size\n1,1,2,rail,0.1\n")


@both
def test_a_variable_called_seed_is_not_taken_for_the_seed(read):
    problem = Problem([Variable("seed", 0, 9)], [Objective("a"), Objective("A")])
    past = read("seed,A,a,seed_\n1,2,3,7\n1,2,3,8\n2,2,3,8\n", problem).past
    assert past.values[0].tolist() == [3, 2]
    assert past.blocks.tolist() == [7, 8, 8]


def test_a_sheet_with_a_title_decimal_commas_and_other_units_is_read_with_notes():
    notes = []
    text = (
        "Trials in May\n\nspeed;crews;mode;size;cost [USD];lead time;who\n1,5;2;rail;0,1;5;6;Al\n"
    )
    assert from_file(text, notes=notes).past.designs.tolist() == [[1.5, 2, 0, 0.1, 2]]
    assert "is in USD, and the problem has EUR" in notes[1]
    assert notes[2] == "Columns not used: 'who'."
    with pytest.raises(MosaError, match=r"5% could mean 5 or 0\.05"):
        from_file(f"{HEADINGS}1,2,rail,0.1,2,5,6%\n")


def test_a_closing_average_is_no_result():
    problem, notes = Problem(PROBLEM.variables[:1], PROBLEM.objectives), []
    text = "who,speed,cost,lead time\nAl,1,2,3\nBo,3,4,5\nAverage,2,3,4\n"
    assert len(from_file(text, problem, notes).past) == 2
    assert notes[0] == "Left out as a summary of the rows above: row 4."


def test_designs_of_labels_alone_need_no_numbers():
    labels = [Variable(name, choices=["x", "y"]) for name in "ab"]
    problem = Problem(labels, PROBLEM.objectives)
    assert from_file("a;b\nx;y\ny;y\n", problem).first.tolist() == [[0, 1], [1, 1]]


def test_too_many_rows_and_other_kinds_of_argument_are_refused(monkeypatch):
    monkeypatch.setattr(known_rows, "MAX_KNOWN_ROWS", 1)
    with pytest.raises(MosaError, match="up to 1 known rows"):
        from_frame(HEADINGS + "1,2,rail,0.1,2,5,6\n" * 2)
    with pytest.raises(MosaError, match="must be a pandas DataFrame"):
        checked_known("past.csv", PROBLEM)
