"""Outputs returned by name."""

from collections import namedtuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from mosa_core import MosaError
from mosa_core.problems.outputs import in_order

NAMES = ["cost", "wait"]
TABLE = [[1, 4], [2, 5], [3, 6]]
COLUMNS = {"wait": [4, 5, 6], "note": ["a", "b", "c"], "cost": [1, 2, 3]}
FRAME = pd.DataFrame(COLUMNS)
Row = namedtuple("Row", list(COLUMNS))
Other = namedtuple("Other", "f1 f2")


def read(given, names=NAMES):
    return np.asarray(in_order(given, names), dtype=float).tolist()


NAMED = {
    "dict": COLUMNS,
    "dict of upright columns": {key: np.c_[column] for key, column in COLUMNS.items()},
    "namedtuple of columns": Row(**COLUMNS),
    "DataFrame": FRAME,
    "DataFrame of the outputs alone": FRAME[["wait", "cost"]],
    "pyarrow": pa.table(COLUMNS),
    "structured array": FRAME.to_records(),
    "records": list(FRAME.to_records()),
    "dicts": FRAME.to_dict("records"),
    "array of dicts": np.array(FRAME.to_dict("records")),
    "Series": [row for _, row in FRAME.iterrows()],
    "namedtuples": tuple(FRAME.itertuples()),
    "rows that differ": [{"wait": 4, "cost": 1}, {"cost": 2, "wait": 5}, [3, 6]],
}


@pytest.mark.parametrize("kind", NAMED)
def test_names_decide_the_order_and_others_are_ignored(kind):
    assert read(NAMED[kind]) == TABLE


@pytest.mark.parametrize("kind", [dict, pd.Series, lambda row: Row(**row)])
def test_single_numbers_are_one_row(kind):
    assert read(kind({"wait": 4, "note": "a", "cost": 1})) == [[1, 4]]


@pytest.mark.parametrize(
    "given", [np.ones((3, 2)), np.ma.ones((3, 2)), TABLE, pd.Series([1, 2]), None, "text", 3, []]
)
def test_what_has_no_names_is_untouched(given):
    assert in_order(given, NAMES) is given


@pytest.mark.parametrize("labels", [[0, 1], [0, 0], ["f1", "f2"], ["cost", "delay"], [1, "wait"]])
def test_other_names_are_read_by_position(labels):
    frame = pd.DataFrame(TABLE, columns=labels)
    assert read(frame) == read([row for _, row in frame.iterrows()]) == TABLE


def test_namedtuples_and_records_with_other_names_are_read_by_position():
    assert read(np.rec.fromrecords(TABLE)) == TABLE
    assert read([Other(*row) for row in TABLE]) == TABLE


def test_names_that_look_alike_match():
    assert read({"b": [2], " cafe\u0301  bill": [1]}, ["caf\u00e9 bill", "b"]) == [[1, 2]]


def test_a_masked_value_is_missing():
    wait = np.ma.array([4, 5], mask=[False, True])
    np.testing.assert_array_equal(read({"wait": wait, "cost": [1, 2]}), [[1, 4], [2, np.nan]])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (pd.DataFrame(TABLE, columns=["wait", "price"]), "no 'cost', only: wait, price"),
        (pd.DataFrame(np.ones((2, 3))), "no 'cost', only: 0, 1, 2"),
        (pd.DataFrame(TABLE, columns=["cost", "cost"]), "'cost' 2 times"),
        ({"cost": [1], "wait": [2], "wait ": [3]}, "'wait' 2 times"),
        ({"f1": [1], "f2": [2]}, "no 'cost'"),
        ({}, "only: none"),
        ([{"cost": 1, "wait": 2}, {"cost": 1, "Wait": 2}], "no 'wait'"),
        ({"cost": [1, 2], "wait": 3}, "'wait' has length 1"),
        ({"cost": TABLE, "wait": [1, 2, 3]}, "'cost' must be one number for each design"),
        ({"cost": [1, [2, 3]], "wait": [1, 2]}, "'cost' must be one number for each design"),
    ],
)
def test_mistakes_name_the_output(given, words):
    with pytest.raises(MosaError, match=words):
        in_order(given, NAMES)
