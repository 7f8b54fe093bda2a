import random
import re
import secrets
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from urllib.parse import parse_qsl

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from mosa_core import MosaError, Weights, get_problem, optimize
from mosa_core.runs.source import Source
from mosa_core.ui.links.fields import pack
from mosa_core.ui.links.set_up import read_link, write_link
from tests.runs.helpers import PATIENCE
from tests.ui.visits import APP, press_run, shown, visit, words

TEMPLATES = files("mosa_core.problems.files.templates")
BAKERY = (TEMPLATES / "bakery.toml").read_text(encoding="utf-8")
END = "algorithms=sa&budget=400&seed=7&v=1"
PLAIN = f"problem=zdt1&noise=0.1&weights=0.6:0.9,0:1&{END}"
# Links of version 1 must open in every later release. Add to these, and never change one.
RELEASED = [
    PLAIN,
    "problem=dtlz2&noise=0&objectives=4&ranking=3,1&algorithms=sa,sa-ipi&sa.confirm=yes"
    "&sa-ipi.temperature=0.25&sa-ipi.estimator=exact&budget=5000000&seed=4294967295&v=1",
    "problem=mop2&noise=1&ranking=none&algorithms=sa&sa.step=0.1,0.25,1e-06&budget=200&seed=0&v=1",
    f"problem=inventory&ranges=-1.5:1e22,:&weights=0.29:0.57,0:1&{END}",
]


def read(query):
    return read_link(parse_qsl(query, keep_blank_values=True))


def follow(query):
    page = AppTest.from_file(APP, default_timeout=PATIENCE)
    page.query_params.update(parse_qsl(query))
    page.session_state["full_speed"] = True
    return shown(page)


def offered(page):
    return page.code[0].value.partition("?")[2]


def result_of(page):
    run = press_run(page)
    assert run.wait(PATIENCE)
    return run.frames[-1][0].result


@pytest.mark.parametrize("query", RELEASED)
def test_a_link_passes_through_the_pages_controls_unchanged(query):
    page = follow(query)
    assert not page.error
    assert offered(page) == query


def test_a_link_gives_the_run_that_the_library_gives():
    page = follow(f"sa.temperature=0.3&{PLAIN}")
    assert "shown_run" not in page.session_state
    problem, weights = get_problem("zdt1", 0.1), Weights.from_intervals([(0.6, 0.9), (0, 1)])
    settings = {**problem.published_settings, "temperature": 0.3}
    expected = optimize(problem, weights, "sa", 400, 7, settings=settings)
    np.testing.assert_array_equal(result_of(page).means, expected.means)
    assert list(page.query_params) == ["run"]


def test_a_link_made_after_a_pilot_repeats_the_run_of_ones_own_problem():
    unranged = re.sub(r"(?m)^(best|worst) = .*\n", "", BAKERY)
    lecturer = visit(
        problem="own:", own_problem=unranged, algorithms=["sa"], budget=1500, full_speed=True
    )
    first = result_of(lecturer)
    student = follow(offered(shown(lecturer)))
    assert student.session_state["own_problem"] == unranged
    np.testing.assert_array_equal(result_of(student).means, first.means)


def test_a_link_stays_in_the_address_until_a_control_moves():
    page = shown(follow(PLAIN))
    assert "seed" in page.query_params
    page.number_input(key="seed").set_value(8)
    assert not shown(page).query_params
    assert "seed=8" in offered(shown(page))


def test_a_bad_link_changes_nothing_and_stays_text():
    page = follow(PLAIN.replace("seed=7", "seed=![x](y)"))
    assert "The seed must be a number, not '![x](y)'" in words(page)
    assert "![x]" not in page.error[0].value
    assert page.session_state["budget"] == 50_000


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("v=1", "v=2", "upgrade"),
        ("zdt1", "zdt11", "Did you mean 'zdt1'"),
        ("zdt1", "model.py:simulate", "no problem"),
        ("zdt1", "fleet", "'noise' cannot be set"),
        ("problem=zdt1&noise=0.1", "file=examples/pump.toml", "not started with"),
        ("problem=zdt1&noise=0.1", "text=abc", "damaged"),
        ("problem=zdt1&noise=0.1", "text=" + pack("#" * 3_000_000), "100,000 bytes"),
        ("problem=zdt1", "problem=zdt1&file=x", "exactly one"),
        ("noise=0.1", "noise=20", "from 0 to 1"),
        ("noise=0.1", "noise=nan", "must be a number"),
        ("noise=0.1", "noise=1e999", "finite"),
        ("noise=0.1", "noise=0.125", "two decimals"),
        ("noise=0.1", "objectives=3", "only for 2"),
        ("noise=0.1", "objectives=900", "from 2 to 8"),
        ("noise=0.1", "ranges=0:1,0:1", "cannot be set"),
        ("noise=0.1", "nosie=0.1", "Did you mean 'noise'"),
        ("noise=0.1", "noise=0.1&noise=0.2", "two values"),
        ("noise=0.1", "noise=" + "1" * 9000, "8,000 characters"),
        ("0.6:0.9,0:1", "0.6:0.9", "each of the 2"),
        ("0.6:0.9", "0.9:0.6", "Swap"),
        ("0:1", "0.5:1", "No weights fit"),
        ("weights=0.6:0.9,0:1", "ranking=1,1", "twice"),
        ("weights=0.6:0.9,0:1", "ranking=3", "from 1 to 2"),
        ("=sa", "=bilevel-sa", "no algorithm on this page"),
        ("=sa", "=sa&sa-ipi.temperature=1", "leaves out"),
        ("=sa", "=sa&sa.heat=1", "no sa setting"),
        ("=sa", "=sa&sa.archive_size=1e9", "from 1 to 1,000"),
        ("=sa", "=sa&sa.step=0.1,0.2", "one for each variable"),
        ("=sa", "=sa&sa.confirm=1", "yes or no"),
        ("400", "5000001", "from 10 to 5,000,000"),
        ("seed=7", "seed=-1", "from 0 to"),
        ("seed=7", "seed=", "no 'seed'"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_link_says_what_is_wrong(old, new, message):
    with pytest.raises(MosaError, match=message):
        read(PLAIN.replace(old, new))


@pytest.mark.parametrize(
    ("path", "message"),
    [(APP.parent / "examples/pump.toml", "simulator"), (TEMPLATES / "toll_road.toml", "follower")],
)
def test_a_problem_in_a_link_cannot_name_code_or_have_a_follower(path, message):
    with pytest.raises(MosaError, match=message):
        read(f"text={pack(path.read_text(encoding='utf-8'))}&ranking=none&{END}")


def test_a_link_cut_anywhere_is_refused():
    for length in range(len(PLAIN)):
        with pytest.raises(MosaError, match="cut short"):
            read(PLAIN[:length])


def test_what_mail_programs_add_is_ignored():
    assert read(f"{PLAIN}&utm_source=course&fbclid=1") == read(PLAIN)


def test_a_problem_too_long_for_a_link_is_refused_when_the_link_is_made():
    source = Source("text", text=f"{BAKERY}\n# {secrets.token_hex(8000)}")
    with pytest.raises(MosaError, match="a link holds 8,000"):
        write_link(replace(read(PLAIN), source=source))


def test_a_garbled_link_is_refused_or_read_the_same_way_twice():
    rng, opened = random.Random(1), 0
    for _ in range(600):
        letters = list(rng.choice(RELEASED))
        letters[rng.randrange(len(letters))] = rng.choice([*"019.,:&=-e%é", "", "%00", "%ff"])
        set_up = None
        with suppress(MosaError):
            set_up = read("".join(letters))
        if set_up:
            opened += 1
            assert write_link(read(write_link(set_up))) == write_link(set_up)
    assert opened > 10


def test_the_links_in_the_manual_open():
    manual = (APP.parent / "docs/teaching.md").read_text(encoding="utf-8")
    queries = re.findall(r"8501/\?([^\s)]+)", manual)
    assert len(queries) >= 3
    assert all(read(query).configs for query in queries)
