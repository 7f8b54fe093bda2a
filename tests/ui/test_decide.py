import pytest

from mosa_core.runs.registry import RUNS
from mosa_core.ui.decide import intervals
from mosa_core.ui.navigation import DECIDE
from tests.runs.helpers import PATIENCE
from tests.ui.visits import button, run_to_end, shown, visit, words


def press(page, label, tab=None):
    button(page, label).click()
    return show(page, tab)


def show(page, tab=None):
    if tab:  # AppTest does not send back which tab is open
        page.session_state["decide_tab"] = tab
    return shown(page)


def choice(page):
    return page.header[0].value


@pytest.fixture
def example():
    return press(shown(visit().switch_page(DECIDE)), "Try this example")


def test_sliders_change_the_choice_and_a_clash_can_be_mended(example):
    assert choice(example) == "Choose Medium hybrid"
    example.slider[0].set_value((0.9, 1.0))
    assert "No weights fit" in words(shown(example))
    press(example, "Reset").slider[0].set_value((0.9, 1.0))
    assert choice(shown(example)) == "Choose Small diesel"


def test_a_slider_whose_own_callback_was_stopped_is_kept_by_the_next(example, monkeypatch):
    move, calls = intervals._move, []

    def first_is_stopped(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            move(*arguments)

    monkeypatch.setattr(intervals, "_move", first_is_stopped)
    shown(example)
    example.slider[0].set_value((0.1, 0.5))
    example.slider[1].set_value((0.2, 0.6))
    assert [each.value for each in shown(example).slider[:2]] == [(0.1, 0.5), (0.2, 0.6)]
    assert len(calls) == 2


def test_questions_can_be_skipped_undone_and_answered_to_the_end(example):
    tab = "A or B?"
    assert "Question 1" in words(press(example, "Narrow the weights by questions"))
    assert "Question 2" in words(press(example, "Skip", tab))
    assert "Question 1" in words(press(example, "Undo", tab))
    for _ in range(10):
        if not example.success:
            press(example, "A", tab)
    assert "More answers would change nothing" in example.success[0].value


def test_a_contradiction_is_shown_and_can_be_taken_back(example):
    show(example, "Compare")
    press(press(example, "I prefer A", "Compare"), "I prefer B", "Compare")
    assert "contradicts answer 1" in words(example)
    assert "contradicts" not in words(press(example, "Take back answer 1", "Compare"))


def test_a_table_is_confirmed_before_it_is_ranked():
    page = shown(visit().switch_page(DECIDE))
    page.file_uploader[0].set_value(("bids.csv", b"Bid;Cost;Gain\nA;1,5;?\nB;2,5;9", "text/csv"))
    assert "Cell C2" in words(shown(page))
    assert button(page, "Use these columns").disabled
    page.file_uploader[0].set_value(("bids.csv", b"Bid;Cost;Gain\nA;1,5;9\n*B*;2;1", "text/csv"))
    shown(page).segmented_control[0].set_value("Higher is better")
    assert choice(press(shown(page), "Use these columns")) == r"Choose \*B\*"


def test_a_run_is_refiltered_simulated_further_and_searched_again():
    page, run = run_to_end()
    result = run.frames[-1][0].result
    shown(page.switch_page(DECIDE))
    assert "go beyond" not in words(page)
    assert "further replications are included" in words(press(page, "Simulate more"))
    for tab in ("Who wins when", "Compare", "A or B?", "Report"):
        assert not show(page, tab).error

    page.slider[0].set_value((0.0, 0.1))
    assert "go beyond those that the run searched" in words(shown(page))
    press(page, "Search again with these weights")
    again = RUNS.find(page.session_state["shown_run"])
    assert again.wait(PATIENCE)
    assert again.reason is None
    assert again.plan.start is result
    assert again.plan.weights.intervals[0].tolist() == [0, 0.1]


def test_rows_with_gaps_can_be_left_out_and_a_total_goes_with_them():
    page = shown(visit().switch_page(DECIDE))
    bids = b"Bid,Cost,Days\nA,1,9\nB,2,n/a\nC,4,3\nD,,1\nTotal,7,13"
    page.file_uploader[0].set_value(("bids.csv", bids, "text/csv"))
    assert button(shown(page), "Use these columns").disabled
    page.checkbox[0].check()
    assert "**2 alternatives** in 2 rows" in words(shown(page))
    said = words(press(page, "Use these columns"))
    assert choice(page) in ("Choose A", "Choose C")
    assert "lack of a number: row 3 ('B'), row 5 ('D')" in said
    assert "summary of the rows above: row 6 ('Total')" in said


def test_the_outcome_leads_to_a_decision_on_the_algorithm_in_view():
    page, _ = run_to_end(algorithms=["sa", "sa-ipi"])  # Decide alone would open the first
    press(page, "Take it to Decide")
    assert page.selectbox[0].value.split(":")[2] == "sa-ipi"
    assert choice(page).startswith("Choose Design")
