"""What is in a journal's file, and which files are refused."""

import errno
import io
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mosa_core import MosaError, Objective, Problem, Search, Variable, get_problem, load_problem
from mosa_core.search.journal.journal import read_journal
from mosa_core.search.known_frame import checked_known
from mosa_core.tables.known import known_from_table, read_known_table
from tests.search.contract.helpers import SQUARE, UNIT_RANGES, WEIGHTS, finish, two_bowls
from tests.search.journal.helpers import everything_about, rows_in, run

HERE = Path(__file__).parent


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.csv"


def test_awkward_text_is_read_by_pandas_the_csv_module_and_as_known(path):
    def simulate(designs, rng):
        if (designs[:, 0] == 1).any():
            raise MosaError('=1+1, "#x"\n# y\0\udc80')
        return designs[:, 1:] * [1e-7, -1e9] + rng.random((len(designs), 2))

    labels = ["#1", 'a,"b"', "two\nlines", "=cmd;+x", "2", "Öl"]
    variables = [Variable("# kind, of", choices=labels), Variable("seed", 0, 1)]
    problem = Problem(variables, [Objective("@cost"), Objective("a\nb")], simulate)
    result = run(problem, path)
    history = result.history()
    table = pd.read_csv(path, comment="#")
    assert list(table) == ["# kind, of", "seed", "'@cost", "a b", "seed_", "phase", "failure"]
    np.testing.assert_array_equal(table.iloc[:, 1:5], history.iloc[:, 1:5].astype(float))
    assert not any(cell.startswith("=") for row in rows_in(path) for cell in row)
    assert {len(row) for row in rows_in(path)} == {7}
    uploaded = known_from_table(read_known_table(path.read_bytes(), problem), problem)
    for known in (uploaded, checked_known(table, problem)):
        for name, array in vars(checked_known(history, problem).past).items():
            np.testing.assert_array_equal(getattr(known.past, name), array)
    assert everything_about(run(problem, path)) == everything_about(result)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (replace(two_bowls(), name="other"), "it is of 'problem', and this is 'other'"),
        (replace(two_bowls(), variables=[SQUARE[0], Variable("y", 0, 2)]), "variables differ"),
        (replace(two_bowls(), objectives=UNIT_RANGES[::-1]), "outputs differ"),
    ],
)
def test_a_journal_of_another_problem_is_refused_and_left_alone(other, message, path):
    run(two_bowls(), path, budget=60)
    path.write_bytes(content := path.read_bytes()[:-5])
    with pytest.raises(MosaError, match=message):
        run(other, path)
    assert path.read_bytes() == content


def test_other_noise_and_other_formulas_make_another_problem(path, tmp_path):
    run(get_problem("zdt1"), path, budget=60)
    with pytest.raises(MosaError, match="its noise differs"):
        run(get_problem("zdt1", 0.1), path)
    shutil.copy(HERE / "format1.csv", path)
    edited = tmp_path / "edited.toml"
    edited.write_text((HERE / "format1.toml").read_text().replace("2 * crews", "3 * crews"))
    with pytest.raises(MosaError, match="its formulas differ"):
        run(load_problem(edited), path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "x,y,near,far\n1,1,1,1\n", "is not a journal"),
        (lambda text: "precious", "is not a journal"),
        (lambda text: text.replace("format=1", "format=2"), "has format 2.*Upgrade"),
        (lambda text: text.replace("# call", "what\n# call", 1), r"Line \d+ .* is damaged"),
    ],
)
def test_foreign_newer_and_damaged_files_are_refused_and_left_alone(spoil, message, path):
    run(two_bowls(), path, budget=60)
    path.write_text(content := spoil(path.read_text()))
    with pytest.raises(MosaError, match=message):
        run(two_bowls(), path)
    assert path.read_text() == content


def test_a_row_that_was_removed_by_hand_leaves_the_others_in_use(path):
    run(two_bowls(), path, budget=60)
    lines = path.read_text().splitlines()
    path.write_bytes(b"\xef\xbb\xbf" + "\r\n".join([*lines[:3], *lines[4:], ""]).encode())
    kept = len(rows_in(path))
    assert run(two_bowls(), path, budget=kept).samples_used == kept


def test_places_that_cannot_hold_a_journal_are_named(tmp_path):
    for place, cause in ((tmp_path, "not an ordinary file"), (tmp_path / "no" / "j", "no such")):
        with pytest.raises(MosaError, match=f"Cannot keep a journal in .*{cause}"):
            run(two_bowls(), place)
    with pytest.raises(MosaError, match="must be the path"):
        run(two_bowls(), True)


@pytest.mark.skipif(sys.platform == "win32", reason="it takes the lock as Unix does")
def test_another_process_is_refused_and_a_later_search_here_takes_over(path):
    hold = "import fcntl, sys; f = open(sys.argv[1], 'a'); fcntl.flock(f, 2); print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-u", "-c", hold, path], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(MosaError, match="Another process is writing"):
            run(two_bowls(), path)
        other.communicate(b"\n")
    earlier = Search(two_bowls(), journal=path)
    run(two_bowls(), path)
    with pytest.raises(MosaError, match="taken over"):
        earlier.step()


class Disk(io.FileIO):
    room = 2000

    def write(self, data):
        if self.room <= 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        written = super().write(bytes(data[: self.room]))
        Disk.room -= written
        return written


@pytest.mark.parametrize("freed", [True, False])
def test_a_full_disk_is_told_and_the_run_goes_on(freed, path, monkeypatch):
    def progress(used):
        if freed and used > 150:
            Disk.room = 10**9

    unbroken = everything_about(run(two_bowls()))
    monkeypatch.setattr(Disk, "room", 2000)
    monkeypatch.setattr(Path, "open", lambda self, *_, **__: Disk(self, "a+"))
    with pytest.warns(UserWarning, match="no space left") as told:
        assert everything_about(run(two_bowls(), path, progress=progress)) == unbroken
    monkeypatch.undo()
    assert len(told) == 2 - freed
    assert (len(rows_in(path)) == 200) == freed
    assert everything_about(run(two_bowls(), path)) == unbroken


def test_a_journal_of_format_1_opens_whole(path):
    shutil.copy(HERE / "format1.csv", path)
    problem = load_problem(HERE / "format1.toml")
    search = Search(problem, WEIGHTS, budget=1, journal=path)
    history, table = finish(search).history(), pd.read_csv(path, comment="#")
    assert search.samples_used == len(table) == len(history)
    assert history["failure"].notna().sum() == table["failure"].notna().sum() > 0
    assert sorted(history["seed"]) == sorted(table["seed"])
    assert path.read_bytes() == (HERE / "format1.csv").read_bytes()


def test_every_note_of_format_1_is_understood():
    rows = read_journal(HERE / "format1_notes.csv", load_problem(HERE / "format1.toml"))
    assert rows.seeds.tolist() == [11, 12, 13, 15]
    assert rows.failures.tolist() == [None, None, "two\nlines", None]
