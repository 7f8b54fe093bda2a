import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from mosa_core.runs.store.database import Database, StoreError, database
from mosa_core.runs.store.runs import list_runs
from mosa_core.runs.store.serialization import pack
from mosa_core.runs.trials import storage
from tests.runs.store.make_fixtures import FOLDER
from tests.runs.trials.helpers import planned, upload


def test_uploads_at_the_same_moment_are_all_kept_once():
    path, study_id = database().path, storage.add_study(database(), planned([]))

    def add(heat):
        sheet = f",{heat},a,{heat},{heat},,"
        storage.change_study(Database(path), study_id, lambda now: upload(now, sheet).study)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, [110, 110, 130, 130, 150, 170]))
    assert len(storage.load_study(database(), study_id).reported) == 4
    assert storage.list_studies(database())[0].results == 4


def test_a_study_is_renamed_and_deleted():
    first, second = (storage.add_study(database(), planned()) for _ in range(2))
    storage.rename_study(database(), first, "May")
    assert {each.name for each in storage.list_studies(database())} == {"May", "Glue (2)"}
    storage.delete_study(database(), second)
    with pytest.raises(StoreError, match="That study is not kept"):
        storage.rename_study(database(), second, "June")


@pytest.mark.parametrize(
    ("parts", "message"),
    [({"format": 2}, "newer"), ({"later": 1}, "newer"), ({"trials": 3}, "damaged")],
)
def test_a_study_that_cannot_be_read_is_left_as_it_is(parts, message):
    study_id = storage.add_study(database(), planned())
    body = pack({"format": 1, **planned().model_dump(), **parts})
    with database().writing() as connection:
        connection.execute("UPDATE studies SET body = ?", (body,))
    with pytest.raises(StoreError, match=f"“Glue” cannot be opened.*{message}"):
        storage.change_study(database(), study_id, lambda _: planned([]))
    with database().reading() as connection:
        assert connection.execute("SELECT body FROM studies").fetchone()[0] == body


def test_a_store_from_before_studies_takes_one_and_keeps_its_runs():
    shutil.copyfile(FOLDER / "schema1-format1" / "workbench.sqlite", database().path)
    assert storage.list_studies(database()) == []
    assert storage.load_study(database(), storage.add_study(database(), planned())) == planned()
    assert len(list_runs(database())) == 4
