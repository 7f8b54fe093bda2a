"""The draft behind My problem, its trial, and the page without a browser."""

from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from streamlit.runtime.scriptrunner import StopException, script_runner
from streamlit.runtime.state import SessionState

from mosa_core.problems.files import TEMPLATES, ProblemError, dump_problem, make_spec
from mosa_core.ui.problem_form import autosave
from mosa_core.ui.problem_form.actions import health_words
from mosa_core.ui.problem_form.draft import CHOICE, NUMBER, Draft, Row
from mosa_core.ui.problem_form.preview import failures_at_random, try_design
from mosa_core.ui.problem_form.tables import mistake_words
from tests.ui.visits import button, shown, visit, words


def spec_with(formula="x", choices=(), **more):
    variables = [{"name": "x", "low": 0, "high": 1}]
    variables += [{"name": "mode", "choices": choices}] if choices else []
    objectives = [{"name": "a", "formula": formula}, {"name": "b", "formula": "1 - x"}]
    return make_spec({"variables": variables, "objectives": objectives, **more})


@pytest.mark.parametrize("title", TEMPLATES)
def test_a_template_passes_through_the_form_unchanged(title):
    assert Draft.of(TEMPLATES[title]).spec() == TEMPLATES[title]


def test_an_empty_form_points_to_its_first_table():
    with pytest.raises(ProblemError) as raised:
        Draft.blank().spec()
    assert mistake_words(raised.value).startswith("[What you choose](#variables): Name something")


LABELS = st.text('a1,." -', min_size=1, max_size=5).map(lambda text: " ".join(text.split()))
NUMBERS = st.floats(-1e20, 1e20)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.one_of([st.lists(kind, max_size=4, unique=True) for kind in (LABELS.filter(bool), NUMBERS)])
)
def test_any_choices_pass_through_the_form_unchanged(choices):
    spec = spec_with(choices=choices)
    assert Draft.of(spec).spec() == spec


@pytest.mark.parametrize(
    ("table", "field", "text", "reason"),
    [
        ("variables", "low", "2,5", "must be a number"),
        ("variables", "high", "", "Fill it in"),
        ("variables", "name", " ", "Fill it in"),
        ("objectives", "best", "nan", "finite"),
        ("quantities", "formula", "poison(3)", "poisson"),
    ],
)
def test_a_mistake_is_traced_to_its_cell_past_empty_rows(table, field, text, reason):
    draft = Draft.of(TEMPLATES["Bakery"])
    row = draft.tables[table][1]
    row.cells[field] = text
    draft.tables[table].insert(0, Row.blank(table))
    with pytest.raises(ProblemError, match=reason) as caught:
        draft.spec()
    assert (draft.row_of(caught.value), caught.value.field) == (row, field)


def test_changing_the_kind_and_back_keeps_the_bounds():
    draft = Draft.of(TEMPLATES["Bakery"])
    cells = draft.tables["variables"][1].cells
    cells.update(kind=CHOICE, choices="2.5, 3")
    assert draft.spec().variables[1].choices == (2.5, 3)
    cells.update(kind=NUMBER)
    assert draft.spec() == TEMPLATES["Bakery"]


def test_a_trial_shows_one_consistent_replication_and_the_spread_of_many():
    spec = spec_with("2 * calls", quantities=[{"name": "calls", "formula": "poisson(80 * x)"}])
    table = try_design(spec, [0.5], 1).table.set_index("Name")
    assert int(table["This time"]["a"]) == 2 * int(table["This time"]["calls"])
    assert float(table["Mean of 1,000"]["calls"]) == pytest.approx(40, abs=0.7)
    usual = [*map(int, table["9 times in 10"]["calls"].split(" to "))]
    assert usual == pytest.approx(stats.poisson.interval(0.9, 40), abs=1)
    assert table["9 times in 10"]["b"] == "always the same"


def test_a_trial_reports_failures_and_broken_limits_but_not_an_unused_branch():
    spec = spec_with(
        "if(x > 0, inverse, 0) + sqrt(0.8 - x)",
        quantities=[{"name": "inverse", "formula": "1 / x"}],
        constraints=[{"name": "a", "at_most": 2}],
    )
    assert try_design(spec, [0], 1).warnings == []
    assert "must be at most 2" in try_design(spec, [0.2], 1).warnings[0]
    assert "1,000 of 1,000 replications failed" in try_design(spec, [1], 1).warnings[0]


def form(**state):
    return shown(visit(**state).switch_page("pages/my_problem.py"))


def cells(page, label):
    return [each for each in page.text_input if each.label == label]


def test_a_mistake_is_named_and_what_was_typed_survives_it_and_a_page_switch():
    page = form()
    cells(page, "Formula")[2].set_value("min(loafs, demand)")
    button(page, "Explore it").click()
    assert "Quantity 3 (sold), Formula" in words(shown(page))
    assert "Did you mean 'loaves'" in words(page)
    shown(page.switch_page("pages/explore.py"))
    shown(page.switch_page("pages/my_problem.py"))
    assert cells(page, "Formula")[2].value == "min(loafs, demand)"


@pytest.fixture
def cut_short(monkeypatch):
    """Runs a page as if the next edit arrived just after Streamlit had stored this one."""

    def stop(*_, **__):
        raise StopException

    def run(page):
        before = page._tree  # the browser still shows it, and sends its values again
        with monkeypatch.context() as patch:
            patch.setattr(SessionState, "_call_callbacks", stop)
            page.run()
        page._tree = before

    return run


def test_an_edit_is_kept_when_the_next_one_stops_its_script(cut_short):
    page = form()
    cells(page, "To")[0].set_value("170")
    cut_short(page)
    assert page.session_state["draft"].spec().variables[0].high == 160
    cells(page, "To")[1].set_value("7")
    assert [each.high for each in shown(page).session_state["draft"].spec().variables] == [170, 7]


def test_an_edit_reaches_explore_when_the_menu_stops_its_script(cut_short, monkeypatch):
    page = form()
    cells(page, "Name of the problem")[0].set_value("Patisserie")
    cut_short(page)
    # Through app.py as on a server, which AppTest leaves out when it finds a folder of pages.
    monkeypatch.setattr(script_runner, "PagesManager", SimpleNamespace(uses_pages_directory=False))
    shown(page.switch_page("pages/explore.py"))
    assert page.selectbox(key="problem").options[0] == "My problem: Patisserie"


@pytest.mark.parametrize(
    ("formula", "limits", "said"),
    [
        ("log(-1 - x)", [], "It fails for all 200 designs"),
        ("log(-1 - x)", [{"name": "c", "formula": "x", "at_least": 0.5}], "fails for all 200"),
        ("log(x - 0.5)", [], " of 200 designs tried"),
        ("log(x - 0.5)", [{"name": "c", "formula": "x", "at_least": 0.6}], "No mistakes"),
        ("if(x > 0.5, log(x - 0.5), 0)", [], "No mistakes"),
    ],
)
def test_a_formula_that_fails_when_it_is_run_is_not_called_sound(formula, limits, said):
    assert said in health_words(spec_with(formula, constraints=limits))


def test_the_page_says_why_a_formula_always_fails_and_no_template_does():
    page = form()
    cells(page, "Formula")[2].set_value("log(-loaves)")
    assert "fails for all" in words(shown(page))
    assert "log(-loaves)" in words(page)
    simulated = (spec for spec in TEMPLATES.values() if not spec.by_hand)
    assert not any(failures_at_random(spec)[0] for spec in simulated)


def test_undo_brings_back_a_removed_row_and_keeps_later_edits():
    page = form()
    button(page, "Remove").click()
    assert cells(shown(page), "Name")[0].value == "price"
    cells(page, "To")[0].set_value("7")
    button(shown(page), "Undo").click()
    assert [each.value for each in cells(shown(page), "To")] == ["160", "7"]
    assert "No mistakes" in words(page)


def test_the_problem_of_a_restored_run_opens_in_the_form_and_long_tables_are_paged():
    quantities = [{"name": f"q{number}", "formula": "1"} for number in range(200)]
    page = form(own_problem=dump_problem(spec_with(quantities=quantities)))
    assert len(cells(page, "Formula")) == 20 + 2
    assert button(page, "Add a quantity").disabled
    assert len(page.session_state["draft"].spec().quantities) == 200


def test_a_draft_outlives_its_session_and_its_link_gives_a_copy(monkeypatch):
    def open_link(draft_id):
        page = visit().switch_page("pages/my_problem.py")
        page.query_params["draft"] = draft_id
        return shown(page)

    first = form()
    cells(first, "Formula")[2].set_value("min(loafs,")
    link = shown(first).session_state["draft_id"]
    second = open_link(link)
    assert cells(second, "Formula")[2].value == "min(loafs,"
    cells(second, "Formula")[2].set_value("1")
    shown(second)
    assert cells(open_link(link), "Formula")[2].value == "min(loafs,"

    monkeypatch.setattr(autosave, "_drafts", {})
    assert "That draft is gone" in open_link(link).toast[0].value
