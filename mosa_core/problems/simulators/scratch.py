"""A temporary folder in which a simulator's call can write files that no other call sees."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from mosa_core.errors import MosaError
from mosa_core.problems.simulators.spawning import Spawner
from mosa_core.problems.simulators.watchdog import empty_folder


class ScratchError(MosaError):
    """The folder could not be made ready for a call."""


class Scratch:
    """It belongs to one process, whose calls come one at a time, and is renewed for each.

    The path stays the same, since nobody can move a running program to another folder.
    """

    def __init__(self, source: str, files: Sequence[str], spawner: Spawner) -> None:
        self._source, self._files, self._spawner = Path(source), files, spawner
        try:
            self.path = tempfile.mkdtemp(prefix="mosa-scratch-")
        except OSError as error:
            raise _unusable(error) from None
        spawner.watch_folder(self.path)
        self._used = False
        try:
            self._renew()
        except ScratchError:
            self.remove()
            raise

    def for_call(self) -> str:
        """The path, with nothing in it but fresh copies of the files."""
        if self._used:
            self._renew()
        self._used = True
        return self.path

    def remove(self) -> None:
        self._spawner.remove_folder(self.path)

    def _renew(self) -> None:
        try:
            empty_folder(self.path)
            for name in self._files:
                original, copy = self._source / name, Path(self.path, name)
                copy.parent.mkdir(parents=True, exist_ok=True)
                if original.is_dir():
                    shutil.copytree(original, copy, dirs_exist_ok=True)
                else:
                    shutil.copy(original, copy)
        except OSError as error:
            raise _unusable(error) from None


def _unusable(error: OSError) -> ScratchError:
    return ScratchError(
        f"The scratch folder could not be prepared ({str(error)[:200]}). Check scratch_files, "
        "or set TMPDIR to a folder with room."
    )
