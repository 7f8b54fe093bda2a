import json
import shutil
import sqlite3
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from mosa_core import MosaError
from mosa_core.runs.store.database import StoreError
from mosa_core.runs.store.entries import Gone
from mosa_core.runs.store.serialization import pack, unpack
from mosa_core.workshops import storage
from mosa_core.workshops.participation import join, person_with
from mosa_core.workshops.rooms import MOST_IN_MEMORY, Rooms
from mosa_core.workshops.screens.minutes import minutes_html
from tests.workshops.helpers import on_vans, with_views
from tests.workshops.make_fixture import CURRENT, FOLDER, contents


def names(room):
    return sorted(each.name for each in room.workshop.people)


def test_the_current_version_has_its_fixture():
    assert CURRENT.is_dir(), "Run: python -m tests.workshops.make_fixture"


@pytest.mark.parametrize("folder", sorted(FOLDER.iterdir()), ids=lambda folder: folder.name)
def test_stored_workshops_open_whole_and_go_on(folder, tmp_path):
    shutil.copy(folder / storage.FILE_NAME, tmp_path)
    store = Rooms(tmp_path)
    assert contents(store) == json.loads((folder / "contents.json").read_text())
    voted, midway = (store.open(each.id) for each in store.entries())
    assert "The room chooses" in minutes_html(voted.workshop)
    assert person_with(midway.workshop, "Zoë").name == "Zoë"
    midway.take_step("reveal")
    assert contents(Rooms(tmp_path))["Mid-round"]["rounds"][0]["weights"]["Zoë"][0] == [0.2, 0.45]


def test_changes_at_once_are_all_kept_and_a_refusal_touches_no_other(tmp_path):
    room = Rooms(tmp_path).add(on_vans())

    def attempt(number):
        try:
            return room.change(lambda workshop: join(workshop, f"t{number}", f"N{number % 20}"))
        except MosaError:
            return None

    with ThreadPoolExecutor(40) as pool:
        assert sum(each is not None for each in pool.map(attempt, range(40))) == 20
    assert names(Rooms(tmp_path).open(room.workshop.id)) == sorted(f"N{n}" for n in range(20))


def test_a_change_that_cannot_be_written_is_not_acknowledged(tmp_path, monkeypatch):
    def full(*_):
        raise StoreError("The disk is full.")

    room = Rooms(tmp_path).add(on_vans())
    monkeypatch.setattr(storage, "replace_workshop", full)
    with pytest.raises(StoreError):
        room.change(lambda workshop: join(workshop, "t", "Ann"))
    assert names(room) == []


def test_two_servers_on_one_folder_do_not_overwrite_each_other(tmp_path):
    one = Rooms(tmp_path).add(on_vans())
    other = Rooms(tmp_path).open(one.workshop.id)
    one.change(lambda workshop: join(workshop, "a", "Ann"))
    with pytest.raises(StoreError, match="Try again"):
        other.change(lambda workshop: join(workshop, "b", "Bo"))
    other.change(lambda workshop: join(workshop, "b", "Bo"))
    assert names(other) == ["Ann", "Bo"]


def test_deleting_leaves_none_of_its_bytes_and_spares_the_others(tmp_path):
    def on_disk():
        return b"".join(each.read_bytes() for each in tmp_path.iterdir())

    def body(room):
        with closing(sqlite3.connect(tmp_path / storage.FILE_NAME)) as connection:
            candidate_set = "SELECT body FROM workshops WHERE id = ?"
            return connection.execute(candidate_set, (room.workshop.id,)).fetchone()[0][100:140]

    store = Rooms(tmp_path)
    room = store.add(with_views(on_vans(title="Redundancies"), {"Ann": (0, 50)}))
    other, traces = store.add(on_vans()), [b"Redundancies", body(room)]
    room.change(lambda workshop: with_views(workshop, {"Bo": (50, 60)}))
    traces.append(body(room))
    assert traces[-1] in on_disk()
    store.delete(room.workshop.id)
    assert not any(each in on_disk() for each in traces)
    assert [each.id for each in store.entries()] == [other.workshop.id]
    with pytest.raises(Gone):
        room.change(lambda workshop: join(workshop, "late", "Late"))


def test_a_newer_format_is_refused_and_can_still_be_deleted(tmp_path):
    key = Rooms(tmp_path).add(on_vans()).workshop.id
    with closing(sqlite3.connect(tmp_path / storage.FILE_NAME)) as connection, connection:
        data = unpack(connection.execute("SELECT body FROM workshops").fetchone()[0], trusted=True)
        connection.execute("UPDATE workshops SET body = ?", (pack(data | {"format": 99}),))
    store = Rooms(tmp_path)
    with pytest.raises(StoreError, match="newer"):
        store.open(key)
    store.delete(key)
    assert store.entries() == []


@pytest.mark.parametrize("whole", [True, False])
def test_erasing_leaves_nothing_in_the_log_that_another_program_keeps_open(tmp_path, whole):
    store = Rooms(tmp_path)
    room = store.add(on_vans())
    with closing(sqlite3.connect(tmp_path / storage.FILE_NAME)) as other:
        other.execute("SELECT * FROM workshops").fetchall()
        room.change(lambda workshop: with_views(workshop, {"Ann": (0, 50)}))
        trace = other.execute("SELECT body FROM workshops").fetchall()[0][0][100:140]
        log = tmp_path / f"{storage.FILE_NAME}-wal"
        assert trace in log.read_bytes()
        if whole:
            store.delete(room.workshop.id)
        else:
            room.remove(room.workshop.people[0].id)
        assert trace not in log.read_bytes()


def test_memory_lets_go_of_old_workshops_unless_they_are_in_use(tmp_path):
    store, workshop = Rooms(tmp_path), on_vans()
    held, idle = store.add(workshop), weakref.ref(store.add(on_vans()))
    for number in range(MOST_IN_MEMORY):
        store.add(workshop.but(id=str(number), code=str(number)))
    assert idle() is None
    assert store.with_code(workshop.code) is held
