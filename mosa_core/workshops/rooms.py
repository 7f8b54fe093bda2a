"""The workshops of this process, found by id or by code, and read from disk when first needed."""

import threading
from functools import cache
from pathlib import Path
from weakref import WeakValueDictionary

from mosa_core.runs.store.database import Database, data_folder
from mosa_core.workshops import storage
from mosa_core.workshops.model import Workshop
from mosa_core.workshops.room import Room

MOST_IN_MEMORY = 20


class Rooms:
    def __init__(self, folder: Path) -> None:
        self._database = Database(folder / storage.FILE_NAME, storage.STEPS)
        self._rooms: dict[str, Room] = {}  # by id; replaced whole, so readers need no lock
        # A search or a page can outlast that, and there must never be two rooms for one workshop.
        self._in_use: WeakValueDictionary[str, Room] = WeakValueDictionary()
        self._lock = threading.Lock()

    def entries(self) -> list[storage.WorkshopEntry]:
        return storage.list_workshops(self._database)

    def add(self, workshop: Workshop) -> Room:
        storage.add_workshop(self._database, workshop)
        return self.open(workshop.id)

    def open(self, workshop_id: str) -> Room:
        """Raises Gone if there is none, and StoreError if it cannot be read."""
        if room := self._rooms.get(workshop_id):
            return room
        with self._lock:
            room = self._in_use.get(workshop_id)
            if room is None:
                room = Room(self._database, storage.load_workshop(self._database, workshop_id))
                self._in_use[workshop_id] = room
            self._rooms = dict(list((self._rooms | {workshop_id: room}).items())[-MOST_IN_MEMORY:])
            return room

    def in_memory(self, workshop_id: str) -> Room | None:
        """Without waiting for the disk."""
        return self._rooms.get(workshop_id)

    def with_code_in_memory(self, code: str) -> Room | None:
        return next((each for each in self._rooms.values() if each.workshop.code == code), None)

    def with_code(self, code: str) -> Room | None:
        return next((self.open(each.id) for each in self.entries() if each.code == code), None)

    def delete(self, workshop_id: str) -> None:
        """With every name, view and vote. Even one that cannot be opened can be deleted."""
        with self._lock:
            storage.delete_workshop(self._database, workshop_id)
            room = self._in_use.pop(workshop_id, None)
            self._rooms = {key: each for key, each in self._rooms.items() if each is not room}
        if room is not None:
            room.take_step("stop")


def rooms() -> Rooms:
    """Those in the user's data folder."""
    with _finding:
        return _rooms_in(data_folder())


_finding = threading.Lock()
_rooms_in = cache(Rooms)
