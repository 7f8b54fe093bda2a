"""A full disk, a damaged file and a newer version: a clear message, and nothing overwritten."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from mosa_core.problems.files import parse_problem
from mosa_core.runs.state import State
from mosa_core.runs.store.database import Database, StoreError, database
from mosa_core.runs.store.entries import DELETED_AT_ONCE, delete
from mosa_core.runs.store.problems import list_problems, save_problem
from mosa_core.runs.store.runs import list_runs
from mosa_core.runs.store.schema import STEPS
from tests.runs.store.kept import OWN, assert_same_frames, ended, kept_run, plan_of, server


def test_the_store_is_in_mosa_home_and_looking_creates_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("MOSA_HOME", str(tmp_path / "new" / "folder"))
    assert list_runs(database()) == []
    assert not list(tmp_path.iterdir())
    save_problem(database(), parse_problem(OWN))
    assert [each.name for each in (tmp_path / "new" / "folder").iterdir()] == ["workbench.sqlite"]


def _newer(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(f"PRAGMA user_version = {len(STEPS) + 1}")


def _foreign(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE runs (of_someone_else)")


def _scrambled(path):
    data = path.read_bytes()
    path.write_bytes(data[:8192] + b"\xa5" * (len(data) - 8192))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (_newer, "newer MOSA Workbench.*Upgrade"),
        (_foreign, "not a store of MOSA Workbench"),
        (_scrambled, "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "is damaged"),
        (lambda path: path.write_text("my notes\n" * 200), "is damaged"),
        (lambda path: path.write_text("\n"), "not a store"),
    ],
    ids=["newer", "foreign", "scrambled", "cut short", "text", "one byte"],
)
def test_an_unusable_file_is_left_alone_and_runs_go_on_unkept(store, spoil, message):
    save_problem(store, parse_problem(OWN))
    spoil(store.path)
    before, store = store.path.read_bytes(), Database(store.path)
    with pytest.raises(StoreError, match=message):
        list_runs(store)
    run = ended(server(store).start(plan_of(budget=300), 0))
    assert run.state is State.FINISHED
    assert str(store.path) in run.autosaver.error
    assert store.path.read_bytes() == before


def test_a_home_that_is_no_folder_is_explained(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(StoreError, match=r"cannot be used.*MOSA_HOME"):
        save_problem(Database(tmp_path / "file" / "store"), parse_problem(OWN))


def test_a_full_disk_harms_nothing_and_the_run_is_kept_once_there_is_room(store, monkeypatch):
    first, connect = kept_run(store), store._connect

    def with_no_room():
        connection = connect()
        connection.execute("PRAGMA max_page_count = 1")  # SQLite raises this to the present size
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(store, "_connect", with_no_room)
        second = ended(server(store).start(plan_of(budget=1200), 0))
        assert second.state is State.FINISHED
        assert "is full" in second.autosaver.error
        assert_same_frames(server(store).open(first.id).frames, first.frames)
    second.autosaver.save(second.history)
    assert second.autosaver.error is None
    assert_same_frames(server(store).open(second.id).frames, second.frames)


def test_a_new_step_adds_a_table_and_a_faulty_one_changes_nothing(store):
    save_problem(store, parse_problem(OWN))
    step = ("CREATE TABLE rooms (id TEXT PRIMARY KEY)",)
    with pytest.raises(StoreError):
        list_problems(Database(store.path, (*STEPS, (*step, "no SQL at all"))))
    assert len(list_problems(store)) == 1
    later = Database(store.path, (*STEPS, step))
    with later.reading() as connection:
        assert connection.execute("SELECT * FROM rooms").fetchall() == []
    assert len(list_problems(later)) == 1


def test_readers_wait_for_no_writer_and_first_writers_may_arrive_together(store):
    specs = [parse_problem(OWN.replace("Café", f"Café {n}")) for n in range(8)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda spec: save_problem(Database(store.path), spec), specs))
    with store.writing() as connection:
        connection.execute("DELETE FROM problems")
        assert len(list_problems(store)) == 8
    assert list_problems(store) == []


def test_a_large_deletion_takes_several_transactions_and_misses_nothing(store, monkeypatch):
    ids = [str(number) for number in range(2 * DELETED_AT_ONCE + 2)]
    with store.writing() as connection:
        connection.executemany("INSERT INTO problems VALUES (?, '', 0, '')", zip(ids))
    left, writing = [], store.writing
    monkeypatch.setattr(
        store, "writing", lambda: left.append(len(list_problems(store))) or writing()
    )
    delete(store, "problems", ids[1:])
    assert left == [22, 12, 2]
    assert [each.id for each in list_problems(store)] == ["0"]
