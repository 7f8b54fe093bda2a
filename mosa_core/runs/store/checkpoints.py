"""The inner state of searches, which only the very code that wrote it may read back."""

import hashlib
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from mosa_core import preferences, problems, search
from mosa_core.runs.store.serialization import Unreadable, flatten, unflatten

_PACKAGE = Path(__file__).parents[2]


def _fingerprint() -> str:
    """Of all that decides a search's next step, and of this way of writing its state."""
    sources = [_PACKAGE / "arrays.py", Path(__file__)]
    sources += [_PACKAGE / "runs" / name for name in ("plan.py", "run.py")]
    # Imported, not named in text, so that a renamed package cannot be skipped in silence.
    for package in (problems, preferences, search):
        sources += sorted(Path(package.__path__[0]).rglob("[!.]*.py"))
    digest = hashlib.sha256()
    for source in sources:
        digest.update(source.read_bytes())
    for library in ("numpy", "scipy", "numba"):
        digest.update(version(library).encode())
    return digest.hexdigest()


# Taken on import: after an upgrade, the files are no longer the code that a live server runs.
FINGERPRINT = _fingerprint()


@dataclass(frozen=True)
class Checkpoint:
    """Where a run stands between two steps."""

    mark: int = 1  # the replication mark that it is heading for
    searches: Sequence[dict[str, Any]] = ()  # none before the first step

    def to_bytes(self) -> bytes:
        return zlib.compress(flatten([self.mark, _binary(self.searches)]), 1)

    @staticmethod
    def from_bytes(body: bytes) -> "Checkpoint":
        try:
            return Checkpoint(*unflatten(zlib.decompress(body)))
        except (zlib.error, TypeError):
            raise Unreadable("it is damaged") from None


def _binary(state: Any) -> Any:
    """`state` with each array's list of numbers as an array again, which `from_plain` takes too."""
    if isinstance(state, list):
        return [_binary(each) for each in state]
    if not isinstance(state, dict):
        return state
    if state.keys() == {"array", "dtype", "shape"}:
        return state | {"array": np.asarray(state["array"], state["dtype"])}
    return {name: _binary(each) for name, each in state.items()}
