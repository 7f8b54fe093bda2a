import json
from dataclasses import replace
from pathlib import Path

import pytest

from mosa_core import MosaError, Weights
from mosa_core.analysis.decision.extra_replications import Batch
from mosa_core.preferences.answers import Answer, Reply
from mosa_core.preferences.statements import Statement
from mosa_core.runs.decisions.state import Decision, from_plain, to_plain
from mosa_core.tables.layout import Layout
from mosa_core.tables.reading import read_table

FORMAT_1 = Path(__file__).with_name("format1.json")
DECISION = Decision(
    intervals=((0.2, 0.9), (0.0, 1.0)),
    statements=(Statement((1, -1), ">=", 0, label="w1 >= w2"),),
    answers=(Answer(0, 1, Reply.FIRST, (-0.25, 1.0)), Answer(1, 0, Reply.SKIP, (0.25, -1.0))),
    extra=(Batch(1, 10, 2, (1.5, 2.0), (0.1, 0.0), (0.5, 0.25)),),
    table=read_table("Bids\n\nName;Cost;Time\nCafé;1,5;2\nB;2,5;1".encode(), "bids.csv"),
    layout=Layout(0, (1, 2), (2,), ","),
)
PAIRED = Decision(
    intervals=((0.2, 0.9), (0.0, 1.0)),
    extra=(
        Batch(
            0, 10, 0, (1.0, 2.0), (0.1, 0.2), (0.6, 0.2), (0.2, 0.3), (1, 0, 0.9, 0, 0, 1, 0, 0.5)
        ),
        Batch(
            3, 9, 1, (1.5, 1.0), (0.1, 0.3), (0.5, 0.4), (0.2, 0.4), (0.9, 0, 1, 0, 0, 0.5, 0, 1)
        ),
    ),
)


@pytest.mark.parametrize("decision", [DECISION, PAIRED, Decision(), replace(DECISION, layout=None)])
def test_a_decision_comes_back_whole_from_json(decision):
    back = from_plain(json.loads(json.dumps(to_plain(decision), allow_nan=False)))
    assert back == decision
    assert hash(back) == hash(decision)


def test_format_1_still_opens():
    stored = from_plain(json.loads(FORMAT_1.read_text()))
    assert stored == DECISION
    assert stored.narrowed().weights.intervals[0] == pytest.approx([0.5, 0.8])


def test_format_2_still_opens():
    assert from_plain(json.loads(FORMAT_1.with_name("format2.json").read_text())) == PAIRED


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "newer version"),
        ({"answers": [{"first": 0}]}, "damaged"),
        ({"intervals": 3}, "damaged"),
        ({"table": {"name": "x"}}, "damaged"),
    ],
)
def test_what_cannot_be_read_is_refused(change, message):
    with pytest.raises(MosaError, match=message):
        from_plain(to_plain(DECISION) | change)


@pytest.mark.parametrize(
    "weights",
    [
        Weights.unrestricted(3),
        Weights.from_intervals([(0.2, 0.2), (0.1, 0.5), (0, 1)]),
        Weights.from_ranking([2, 0, 1]).with_statements([([0, 1, 0], ">=", 0.1)]),
    ],
)
def test_a_decision_starts_from_exactly_the_weights_of_its_run(weights):
    assert Decision.starting_from(weights).narrowed().weights == weights


def test_other_columns_start_the_weights_afresh():
    assert DECISION.with_layout(DECISION.layout) == DECISION
    assert DECISION.with_layout(Layout(0, (1, 2))).answers == ()
