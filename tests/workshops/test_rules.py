import csv
import io

import numpy as np
import pytest

from mosa_core import MosaError, Weights, get_problem, optimize
from mosa_core.runs.source import Source
from mosa_core.workshops import candidates
from mosa_core.workshops.creation import new_workshop, on_problem, on_run
from mosa_core.workshops.model import MOST_ROUNDS, Intervals, Ranking, Replies, Stage
from mosa_core.workshops.participation import Closed, cast_vote, give_view, join
from mosa_core.workshops.rooms import Rooms
from mosa_core.workshops.round_summary import summary_of
from mosa_core.workshops.screens import wording
from mosa_core.workshops.screens.minutes import minutes_csv, minutes_html
from mosa_core.workshops.screens.phone import phone_state
from mosa_core.workshops.screens.projector import projector_html
from mosa_core.workshops.steps import next_steps, without_person
from mosa_core.workshops.views import checked
from tests.workshops.helpers import HOSTILE, after, on_vans, searched, with_views

ROOM = {"Ann": (60, 90), "Bo": (10, 35), "Cy": (30, 70)}
ADDRESS = "http://127.0.0.1:1"
NO_RANGES = """
format = 1
name = "Two bowls"
[[variables]]
name = "x"
low = 0
high = 1
[[objectives]]
name = "near"
formula = "x^2 + normal(0, 0.01)"
[[objectives]]
name = "far"
formula = "(1 - x)^2"
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MOSA_HOME", str(tmp_path))


def shown(workshop):
    """Everything that leaves the server for the room."""
    return projector_html(workshop, None, ADDRESS) + minutes_html(workshop) + str(facts(workshop))


def facts(workshop, record=None):
    rows = csv.DictReader(io.StringIO(minutes_csv(workshop).decode("utf-8-sig")))
    return [row for row in rows if record in (None, row["record"])]


def test_nothing_shown_depends_on_an_unrevealed_view_or_vote():
    first = after(with_views(on_vans(), ROOM), "show-names", "reveal", "compare", "vote")
    rows = first.round.short_list
    votes = [cast_vote(first, "Ann", 1, each) for each in (rows[:1], rows[1:])]
    second = after(first, "count", "round")
    views = [with_views(second, {"Ann": ends}) for ends in ((0, 5), (95, 100))]
    for one, other in (votes, views):
        assert shown(one) == shown(other)
        for person in (None, *one.people[1:]):
            assert phone_state(one, person, False) == phone_state(other, person, False)
    assert shown(after(views[0], "reveal")) != shown(after(views[1], "reveal"))


def test_hidden_names_appear_nowhere_beside_a_view():
    hidden = after(with_views(on_vans(), {"Zebedee": (10, 20), "Quentin": (60, 70)}), "reveal")
    for workshop in (hidden, after(hidden, "compare"), after(hidden, "compare", "vote", "count")):
        assert "Zebedee" not in shown(workshop)
        assert "Zebedee" in shown(after(workshop, "show-names"))
    assert wording.consensus_sentences(summary_of(hidden))[0] == (
        "Person 1 gives Yearly cost at least 60%, but Person 2 gives it at most 20%."
    )


def test_a_name_stays_text_on_every_screen_and_in_the_files():
    workshop = after(with_views(on_vans(title=HOSTILE), {HOSTILE: (0, 10), **ROOM}), "show-names")
    for step in ("lock", "reveal", "compare", "vote", "count", "end"):
        workshop = after(workshop, step)
        for page in (projector_html(workshop, None, ADDRESS), minutes_html(workshop)):
            assert "<img" not in page
            assert "&lt;img" in page
    assert f"'{HOSTILE}" in {row["participant"] for row in facts(workshop)}


@pytest.mark.parametrize("name", ["", " \u200b\u200d ", "x" * 31, "ANN", "\uff21nn", "A\u202enn"])
def test_an_empty_long_or_taken_name_is_refused(name):
    with pytest.raises(MosaError, match="name"):
        join(with_views(on_vans(), ROOM), "another token", name)


@pytest.mark.parametrize(
    ("view", "words"),
    [
        (Intervals(percents=[(60, 70), (50, 60), (0, 5)]), "add up to 110%"),
        (Intervals(percents=[(0, 30), (0, 30), (0, 30)]), "only 90%"),
        (Intervals(percents=[(60, 50), (0, 100), (0, 100)]), "least and a most"),
        (Intervals(percents=[(0, 100)]), "each of the 3"),
        (Ranking(order=[0, 0, 1]), "once"),
        (Replies(replies=["first"] * 7), "do not fit"),
    ],
)
def test_a_view_that_allows_no_weights_is_explained(view, words):
    with pytest.raises(MosaError, match=words):
        checked(view, on_vans().objectives)


def test_a_clash_between_orders_is_put_in_words():
    workshop = join(with_views(on_vans(), {}), "Ann", "Ann")
    workshop = give_view(workshop, "Ann", 1, Ranking(order=(0, 1, 2)))
    view = Intervals(percents=((0, 100), (0, 20), (25, 100)))
    workshop = give_view(join(workshop, "Bo", "Bo"), "Bo", 1, view)
    (sentence,) = wording.consensus_sentences(summary_of(after(workshop, "show-names", "reveal")))
    assert "Ann gives Payload at least the weight of CO2" in sentence
    assert "Bo gives CO2 at least 25%" in sentence
    assert "Bo gives Payload at most 20%" in sentence


def test_a_view_is_carried_over_until_it_is_revised():
    first = after(with_views(on_vans(), ROOM), "reveal")
    second = after(with_views(after(first, "round"), {"Ann": (30, 50)}), "reveal")
    assert summary_of(first).consensus.common is None
    assert summary_of(second).consensus.common.intervals[0].tolist() == [0.3, 0.35]
    sentence = wording.movement_sentence(summary_of(second))
    assert all(part in sentence for part in ("1 of 3 changed", "drew closer", "2 people did not"))
    assert {row["round"] for row in facts(second, "weight")} == {"1", "2"}


def test_a_round_in_which_nobody_revises_can_be_revealed():
    second = summary_of(after(with_views(on_vans(), ROOM), "reveal", "round", "reveal"))
    assert "0 of 3 changed" in wording.movement_sentence(second)


def test_only_a_vote_that_nobody_took_part_in_can_be_opened_again():
    empty = after(with_views(on_vans(), ROOM), "reveal", "compare", "vote", "count")
    again = cast_vote(after(empty, "vote"), "Ann", 1, empty.round.short_list[:1])
    assert "vote" not in next_steps(after(again, "count"))


def test_phones_projector_and_minutes_end_on_the_same_outcome():
    voting = after(with_views(on_vans(), ROOM), "reveal", "compare", "vote")
    second = after(cast_vote(voting, "Ann", 1, voting.round.short_list[1:2]), "count", "round")
    for steps, words in ((["end"], "chooses"), (["reveal", "compare", "end"], "compromise is")):
        ended = after(second, *steps)
        headline = phone_state(ended, ended.people[0], False)["lines"][0].removesuffix(".")
        assert words in headline
        assert headline in projector_html(ended, None, ADDRESS)
        assert headline in minutes_html(ended).partition("The question")[0]
    assert "This is from round 1" in minutes_html(after(second, "end"))


def test_the_room_is_told_when_one_vague_view_sets_the_worst_regret():
    workshop = after(with_views(on_vans(), {"Ann": (0, 100)}), "show-names")
    view = Intervals(percents=((30, 35), (30, 35), (30, 35)))
    workshop = give_view(join(workshop, "Bo", "Bo"), "Bo", 1, view)
    (caution,) = wording.cautions(summary_of(after(workshop, "reveal", "compare")))
    assert "wide weights of Ann" in caution


def test_the_room_is_told_when_the_compromise_suits_nobody():
    workshop = on_vans()
    for name, favourite in (("Ann", 0), ("Bo", 1), ("Cy", 1)):
        percents = tuple((100, 100) if h == favourite else (0, 0) for h in range(3))
        workshop = give_view(join(workshop, name, name), name, 1, Intervals(percents=percents))
    (caution,) = wording.cautions(summary_of(after(workshop, "reveal", "compare")))
    assert "the compromise is acceptable to nobody" in caution
    assert caution.endswith(" to 2 of 3.")


def test_the_vote_decides_and_regret_breaks_a_tie():
    workshop = after(with_views(on_vans(), ROOM), "reveal", "compare", "vote")
    first, second, third = workshop.round.short_list[:3]
    assert summary_of(after(workshop, "count")).winner is None
    workshop = cast_vote(cast_vote(workshop, "Ann", 1, (third, third)), "Bo", 1, (second,))
    assert summary_of(after(workshop, "count")).winner == 1
    counted = after(cast_vote(workshop, "Cy", 1, (first, third)), "count")
    assert [row["value"] for row in facts(counted, "approvals")][:3] == ["1", "1", "2"]
    assert f"The room chooses {summary_of(counted).pool.names[third]}" in minutes_html(counted)
    with pytest.raises(Closed):
        cast_vote(counted, "Cy", 1, ())


def test_any_sequence_of_steps_and_removals_can_be_shown():
    rng = np.random.default_rng(0)
    for _ in range(6):
        workshop = with_views(on_vans(simulated=bool(rng.integers(2))), ROOM)
        for _ in range(25):
            if workshop.people and rng.random() < 0.2:
                person = workshop.people[rng.integers(len(workshop.people))]
                workshop = without_person(workshop, person.id)
                assert person.name not in workshop.model_dump_json(include={"people"})
                assert person.id not in workshop.views_at(MOST_ROUNDS) | workshop.round.votes
            elif steps := next_steps(workshop):
                workshop = after(workshop, rng.choice(steps))
            assert workshop.title in shown(workshop)
            assert all(phone_state(workshop, each, False)["screen"] for each in workshop.people)


def test_a_rehearsal_is_marked_and_its_people_draw_closer():
    first = after(on_vans(simulated=True), "reveal")
    second = after(first, "round", "reveal", "compare", "vote", "count")
    assert {each.view.kind for each in summary_of(first).respondents} == {
        "intervals",
        "ranking",
        "questions",
    }
    assert summary_of(first).consensus.common is None
    assert summary_of(second).consensus.common is not None
    assert len(second.round.votes) == 5
    assert shown(second).count(wording.SIMULATED_BANNER) == 2
    assert {row["simulated"] for row in facts(second, "weight")} == {"True"}


def test_a_problem_without_ranges_gets_them_once_and_searches_pool_their_designs(tmp_path):
    subject = on_problem(Source("text", text=NO_RANGES), 2000)
    views = {"Ann": (45, 90), "Bo": (10, 55)}
    room = Rooms(tmp_path).add(
        after(with_views(new_workshop(subject, budget=2000), views), "reveal")
    )
    narrow = summary_of(searched(room, "common"))
    assert narrow.candidate_sets[0].weights.intervals[0].tolist() == [0.45, 0.55]
    assert "Not everyone" in wording.cautions(narrow)[0]
    room.take_step("back")
    wide = summary_of(searched(room))
    assert wording.cautions(wide) == []
    assert wide.pool.names[: len(narrow.pool)] == narrow.pool.names
    assert tuple(wide.candidate_sets[1].objectives) == room.workshop.aims
    assert wide.pool.designs[wide.round.short_list[0], 0] == pytest.approx(0.5, abs=0.15)


def test_on_a_concave_front_the_compromise_lies_between_the_ends(tmp_path):
    """With utilities x^2 and (1 - x)^2, worst regret is 0.9 - 0.1 at an end, 0.9 - 0.25 midway."""
    text = NO_RANGES.replace('"x^2 + normal(0, 0.01)"', '"1 - x^2 + normal(0, 0.01)"')
    source = Source(
        "text", text=text.replace('"(1 - x)^2"', '"1 - (1 - x)^2"'), ranges=((0, 1),) * 2
    )
    workshop = new_workshop(on_problem(source), budget=2000)
    views = {"Ann": (80, 90), "Bo": (10, 20)}
    found = summary_of(searched(Rooms(tmp_path).add(after(with_views(workshop, views), "reveal"))))
    row = found.round.short_list[found.suitability.compromise]
    assert found.pool.designs[row, 0] == pytest.approx(0.5, abs=0.1)
    assert found.suitability.regrets.max(axis=1).min() == pytest.approx(0.65, abs=0.08)
    count = found.pool.replications[row]
    assert found.pool.stderr[row, 0] == pytest.approx(0.01 / count**0.5, rel=0.3)
    assert found.candidate_sets[0].replications <= 2000


def test_a_runs_unconfirmed_figures_give_way_to_the_rooms_search(tmp_path):
    result = optimize(get_problem("mop2"), Weights.unrestricted(2), "sa", 400, 1, confirm=False)
    subject = on_run(result, Source("catalogue", "mop2"))
    workshop = after(with_views(new_workshop(subject, budget=1000), ROOM), "reveal")
    before = summary_of(after(workshop, "compare"))
    assert "unconfirmed" in wording.cautions(before)[0]
    row = before.round.short_list[0]
    in_run = int(before.pool.names[row].split()[1]) - 1
    assert (before.pool.means[row] == result.means[in_run]).all()
    later = summary_of(searched(Rooms(tmp_path).add(workshop)))
    assert later.pool.confirmed[list(later.round.short_list)].all()
    assert len(set(later.pool.names)) == len(later.pool)


def test_a_search_that_finds_nothing_says_why_and_leaves_the_views(tmp_path):
    text = NO_RANGES + '[[constraints]]\nname = "near"\nat_most = -5\n'
    workshop = new_workshop(on_problem(Source("text", text=text), 400), budget=400)
    room = Rooms(tmp_path).add(after(with_views(workshop, ROOM), "reveal"))
    assert searched(room).round.stage is Stage.REVEALED
    assert "nearest miss" in room.error_message


def test_a_table_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_DESIGNS", 3)
    with pytest.raises(MosaError, match="up to 3 alternatives"):
        on_vans()
