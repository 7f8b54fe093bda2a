"""The file named by `--out`: checked before the work, and written all at once or not at all."""

import os
import secrets
import shutil
from collections.abc import Collection
from pathlib import Path

from mosa_core.cli import status
from mosa_core.errors import MosaError


class OutputFile:
    """A place where a file can be saved, as far as can be told in advance."""

    def __init__(self, name: str, suffixes: Collection[str]) -> None:
        self.suffix = Path(name).suffix.lower()
        if self.suffix not in suffixes:
            raise MosaError(f"--out needs a name ending in {' or '.join(suffixes)}, not {name!r}.")
        self._name = name
        self._path = Path(os.path.realpath(name))  # write through a link; do not replace it
        self._draft = self._path.with_name(f".mosa-{secrets.token_hex(8)}.tmp")
        try:
            obstacle = self._obstacle()
        except OSError as error:
            obstacle = str(error.strerror).lower()
        if obstacle:
            raise MosaError(f"Cannot save to {name!r}: {obstacle}. Give --out another place.")

    def save(self, content: str | bytes) -> None:
        try:
            with self._draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if self._path.exists():
                shutil.copymode(self._path, self._draft)
            self._draft.replace(self._path)
        finally:
            self._draft.unlink(missing_ok=True)

    def try_saving(self, content: str | bytes) -> bool:
        """Say so if it fails, so that the command can still print its result."""
        try:
            self.save(content)
        except OSError as error:
            status.say(f"Could not save {self._name!r}: {error.strerror}.")
            return False
        return True

    def _obstacle(self) -> str | None:
        if not self._path.parent.is_dir():
            return "its folder does not exist"
        if self._path.exists() and not self._path.is_file():
            return "it is not an ordinary file"
        if self._path.exists() and not os.access(self._path, os.W_OK):
            return "it is read-only"
        self._draft.touch(exist_ok=False)
        self._draft.unlink()
        return None
