"""A file that one search at a time may add to, and that outlives a kill or a full disk."""

import errno
import math
import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from weakref import WeakValueDictionary

from mosa_core.errors import MosaError

# Every write survives the death of the process. Surviving a power cut takes a sync, which would
# slow a quick simulator down.
SECONDS_BETWEEN_SYNCS = 1.0
MOST_UNWRITTEN = 64 * 2**20  # bytes that wait for a full disk to get room
_LONGEST_LINE = 2**22

_held: "WeakValueDictionary[tuple[int, int], LockedFile]" = WeakValueDictionary()


class InUse(MosaError):
    """Another process has the file."""


class LockedFile:
    """Within a process the latest opener takes over, as when a notebook's cell is run again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.write_error = ""  # why the latest write failed
        self._unwritten = bytearray()
        self._synced = -math.inf
        self._valid_size: int | None = None
        self._added = self._given_up = False
        try:
            with suppress(FileNotFoundError):
                if not stat.S_ISREG(path.stat().st_mode):
                    raise OSError(errno.EINVAL, "it is not an ordinary file")
            self._file = path.open("a+b", buffering=0)
        except (OSError, ValueError) as error:
            cause = str(getattr(error, "strerror", None) or error).lower()
            raise MosaError(
                f"Cannot keep a journal in {path}: {cause}. Choose another place."
            ) from None
        status = os.fstat(self._file.fileno())
        self._key = (status.st_dev, status.st_ino)
        if (earlier := _held.get(self._key)) is not None:
            earlier.close()
        if not _lock(self._file.fileno()):
            self._file.close()
            raise InUse(
                f"Another process is writing the journal {path}. Let it finish or stop it, or "
                "choose another file."
            )
        _held[self._key] = self

    @property
    def closed(self) -> bool:
        return self._file.closed

    def lines(self) -> Iterator[bytes]:
        with open(self._file.fileno(), "rb", closefd=False) as file:
            file.seek(0)
            yield from iter(partial(file.readline, _LONGEST_LINE), b"")

    def keep_only(self, size: int) -> None:
        """Whatever follows `size` bytes goes, but not before there is something to add."""
        self._valid_size = size

    def append(self, text: str) -> None:
        """What cannot be written now is tried again with the next text."""
        if self._given_up or self.closed:
            return
        self._added = True
        self._unwritten += text.encode()
        self._write(sync=time.monotonic() >= self._synced + SECONDS_BETWEEN_SYNCS)
        if len(self._unwritten) > MOST_UNWRITTEN:
            self._given_up, self._unwritten = True, bytearray()

    def close(self) -> None:
        if self._added and not self.closed and not self._given_up:
            self._write(sync=True)
        self._file.close()

    def __del__(self) -> None:
        with suppress(AttributeError):  # it could not be opened
            self._file.close()

    def _write(self, sync: bool) -> None:
        try:
            if self._valid_size is not None:
                self._file.truncate(self._valid_size)
                self._valid_size = None
            while self._unwritten:
                # One statement, so that Ctrl-C can hardly come between the two.
                del self._unwritten[: self._file.write(self._unwritten) or 0]
            if sync:
                self._sync()
        except OSError as error:
            self.write_error = str(error.strerror or error).lower()
        else:
            self.write_error = ""

    def _sync(self) -> None:
        first, self._synced = self._synced < 0, time.monotonic()
        try:
            os.fsync(self._file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems have no sync
                raise
        if first:  # a new file's name is kept by its folder
            with suppress(OSError):
                folder = os.open(self.path.parent, os.O_RDONLY)
                try:
                    os.fsync(folder)
                finally:
                    os.close(folder)


def _lock(descriptor: int) -> bool:
    """False if another process has the lock. A file system without locks lets everyone in."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, 2**40, os.SEEK_SET)  # a locked byte could not be read
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _leave_to_parent() -> None:
    """A child that a simulator has forked would hold the lock after the search was killed."""
    for each in list(_held.values()):
        each._file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
