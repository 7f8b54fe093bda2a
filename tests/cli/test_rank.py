import json
import os
from pathlib import Path

import pytest

BIDS = "Bid,Cost (EUR),Quality\nA,10,0\nB,15,75\nC,30,100\nD,20,50\nB,15,75\n"


@pytest.fixture(autouse=True)
def bids(mosa):
    Path("bids.csv").write_text(BIDS)


def test_json_has_the_promised_keys_and_the_closed_form_shares(mosa):
    done = mosa("rank bids.csv --maximize quality --json")
    rows = json.loads(done.out)["alternatives"]
    assert (done.status, done.err) == (0, "")
    assert rows[1] == {
        "name": "B",
        "means": [15, 75],
        "replications": 2,
        "preferred": True,
        "first_rank_share": pytest.approx(0.5, abs=1e-3),
    }
    assert [row["preferred"] for row in rows] == [True, True, True, False]


def test_rows_with_gaps_are_left_out_only_on_request(mosa):
    whole = mosa("rank bids.csv --json").out
    assert mosa("rank bids.csv --json --skip-gaps").out == whole
    Path("gaps.csv").write_text(BIDS + "E,,99\nF,1,n/a\n")
    refused, done = mosa("rank gaps.csv"), mosa("rank gaps.csv --json --skip-gaps")
    assert refused.status == 2
    assert "--skip-gaps" in refused.err
    assert (done.status, done.out) == (0, whole)
    assert "row 7 ('E'), row 8 ('F')" in done.err


def test_weights_change_the_recommendation(mosa):
    assert "Choose B." in mosa("rank bids.csv --maximize Quality").out
    assert "Choose A." in mosa("rank bids.csv --maximize Quality --weights 0.8:1").out


def test_notes_go_to_standard_error(mosa):
    Path("titled.csv").write_text("Bids in May\n" + BIDS)
    done = mosa("rank titled.csv --json")
    assert done.out == mosa("rank bids.csv --json").out
    assert "row 1 ('Bids in May')" in done.err


@pytest.mark.parametrize(
    ("name", "start"), [("r.html", b"<!DOCTYPE"), ("r.csv", b"\xef\xbb\xbfname"), ("r.xlsx", b"PK")]
)
def test_out_saves_by_suffix(mosa, name, start):
    assert mosa(f"rank bids.csv --out {name}").status == 0
    assert Path(name).read_bytes().startswith(start)


def test_a_read_only_report_is_not_replaced(mosa, monkeypatch):
    Path("r.html").write_text("old")
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to any file
    done = mosa("rank bids.csv --out r.html")
    assert (done.status, Path("r.html").read_text()) == (2, "old")
    assert "read-only" in done.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.csv", "Cannot read 'absent.csv'"),
        ("bids.csv --maximize Qualty", "Quality"),
        ("bids.csv --maximize Bid", "not among the objectives"),
        ("bids.csv --weights 0.7:1,0.7:1", "No weights fit"),
        ("bids.csv --out bids.csv", "overwrite the table"),
        ("bids.csv --out r.pdf", ".html"),
        ("bids.csv --out absent/r.csv", "folder does not exist"),
        ("bids.csv --encoding nonsense", "--encoding"),
    ],
)
def test_bad_input_exits_2_with_one_message(mosa, line, message):
    done = mosa(f"rank {line}")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    assert Path("bids.csv").read_text() == BIDS
