import csv
import io
import re
import zipfile
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest

from mosa_core import Weights, get_problem, optimize
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import assess
from mosa_core.analysis.decision.comparison import compare
from mosa_core.preferences.answers import Answer
from mosa_core.presentation.decision import wording
from mosa_core.presentation.decision.winners import winners_dashboard
from mosa_core.presentation.report.decision import LEFT_SEARCHED_SET, decision_report
from mosa_core.presentation.report.origin import Origin
from mosa_core.presentation.report.spreadsheets import decision_csv, decision_xlsx
from mosa_core.runs.decisions.from_table import table_alternatives
from mosa_core.runs.decisions.state import Decision
from mosa_core.tables.layout import Layout
from mosa_core.tables.reading import read_table
from tests.analysis.decision.helpers import alternatives_with, round_front

AWKWARD = ["<script>x()</script>", "<img src=x> & co", "=1+1", "@SUM(A1)", "-2+3", "a;=B1", "#N/A"]
HEADINGS = ["name", "<u>cost</u> (<s>)", "=time", "+risk"]


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def awkward_decision(size):
    text = io.StringIO()
    values = (-round_front(len(AWKWARD), size, 0)).tolist()
    rows = [[name, *row] for name, row in zip(AWKWARD, values, strict=True)]
    csv.writer(text).writerows([HEADINGS[: size + 1], *rows])
    table = read_table(text.getvalue().encode(), "<iframe>.csv")
    layout = Layout(0, tuple(range(1, size + 1)))
    alternatives, _ = table_alternatives(table, layout)
    decision = Decision(table=table).with_layout(layout)
    decision = decision.with_answer(Answer.about(alternatives.utilities, 0, 1, "first"))
    return assess(alternatives, decision.narrowed().weights), decision


def test_typed_figures_keep_their_cents_and_computed_ones_are_rounded():
    table = read_table(b"Bid,Price,Days\nA,1420.75,0.3333333333\nB,980,2", "bids.csv")
    alternatives, _ = table_alternatives(table, Layout(0, (1, 2)))
    assert wording.description(alternatives, 0) == "It has Price = 1,420.75 and Days = 0.33333."


@pytest.mark.parametrize("size", [2, 3])
def test_the_report_loads_nothing_and_keeps_text_as_text(size):
    source = decision_report(*awkward_decision(size), Origin(notes=["<video>"]))
    page = Page(source)
    assert "svg" in page.tags
    assert not page.tags & {"script", "img", "link", "iframe", "video", "u", "s", "a"}
    assert not page.attributes & {"src", "href"}
    assert not re.search(r"url\(|@import|https?:", source)
    expected = [*AWKWARD, "<u>cost</u>", "<iframe>.csv", "<video>", "is better than"]
    assert [each for each in expected if each not in page.text] == []


def test_the_report_of_a_run_says_how_to_repeat_it():
    searched = Weights.from_intervals([(0.6, 0.9), (0, 1)])
    result = optimize(get_problem("zdt1", 0.2), searched, algorithm="sa", budget=400, seed=4711)

    def text(weights):
        assessment = assess(Alternatives.from_result(result), weights)
        source = decision_report(assessment, Decision.starting_from(weights), Origin(result))
        return Page(source).text

    expected = ["Seed4711", "Algorithmsa", "400 replications", "noise 0.2", "at least 0.6"]
    report = text(searched)
    assert [each for each in (*expected, *result.settings) if each not in report] == []
    assert LEFT_SEARCHED_SET not in report
    assert LEFT_SEARCHED_SET in text(Weights.unrestricted(2))


@pytest.mark.parametrize(
    ("utilities", "intervals"),
    [
        ([[0.5, 0.5]], [(0, 1)] * 2),
        ([[0.5] * 3] * 3, [(0, 1)] * 3),
        (round_front(9, 3, 0), [(0.2, 0.2), (0.3, 0.3), (0.5, 0.5)]),
        (round_front(9, 3, 0), [(0.2, 0.2), (0, 1), (0, 1)]),
        (round_front(300, 3, 0), [(0, 1)] * 3),
        (round_front(9, 6, 0), [(0.1, 0.3)] * 6),
    ],
)
def test_odd_decisions_give_a_sound_report(utilities, intervals):
    decision = Decision(tuple(intervals))
    assessment = assess(alternatives_with(utilities, 0.01), decision.narrowed().weights, 2000)
    source = decision_report(assessment, decision, Origin())
    assert f"Choose option {assessment.choice}" in source
    assert not re.search(r"\b(nan|inf|None)\b", source)


def test_csv_cells_never_start_a_formula_and_numbers_are_exact():
    assessment, _ = awkward_decision(3)
    text = decision_csv(assessment).decode("utf-8-sig")
    headings, *rows = csv.reader(io.StringIO(text))
    for cell in (*headings, *(row[0] for row in rows)):
        assert not re.search(r"(^|[;\t])\s*[=+\-@]", cell)
    means = np.array([row[1:4] for row in rows], dtype=float)
    assert np.array_equal(means, assessment.alternatives.means[assessment.order])
    assert [row[headings.index("recommended")] for row in rows] == ["True"] + ["False"] * 6


def test_a_workbook_holds_names_unchanged_and_no_formula():
    data = io.BytesIO(decision_xlsx(awkward_decision(3)[0]))
    with zipfile.ZipFile(data) as archive:
        assert not any(re.search(b"<f[ >]", archive.read(name)) for name in archive.namelist())
    names = openpyxl.load_workbook(data)["Alternatives"]["A"][1:]
    assert {(cell.value, cell.data_type) for cell in names} == {(name, "s") for name in AWKWARD}


def test_the_sentences_give_the_worked_figures():
    three = alternatives_with([[1, 0], [0.55, 0.55], [0, 1]], names=["A", "B", "C"])
    weights = Weights.from_intervals([(0.1, 1), (0, 1)])
    found = assess(three, weights)
    assert wording.headline(found) == "Choose B"
    assert "at most 45% in utility" in wording.reason(found)
    assert "about 0.45 of aim0" in wording.reason(found)
    sentence = wording.uncertainty_sentence(found)
    assert "first 11% of the time. A comes first more often (50%), but can give up 80%" in sentence
    assert "from your weights" in sentence
    sentence = wording.comparison_sentence(three, compare(three, weights, 2, 0))
    assert "A is better than C is 56%" in sentence
    assert "from 80% behind to 100% ahead" in sentence


def test_every_number_in_the_triangle_is_explained_in_its_key():
    weights = Weights.from_intervals([(0.1, 0.6)] * 3)
    dashboard = winners_dashboard(assess(alternatives_with(round_front(12, 3, 3)), weights))
    notes = [
        note["text"] for each in dashboard.panels for note in each.figure["layout"]["annotations"]
    ]
    tags = set(filter(str.isdigit, notes))
    assert len(tags) > 3
    assert tags == {mark.text.split()[0] for mark in dashboard.key if mark.text[0].isdigit()}
