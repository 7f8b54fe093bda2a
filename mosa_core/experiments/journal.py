"""An experiment on disk: a file of JSON lines that only ever grows. See docs/experiments.md."""

import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ValidationError

from mosa_core.errors import MosaError
from mosa_core.experiments.grid import MAX_RUNS, Cell, Grid
from mosa_core.experiments.outcome import Outcome

KIND = "mosa-experiment"
FORMAT = 1
_LONGEST_HEADING = 10_000


@dataclass(frozen=True)
class Heading:
    title: str
    created: float


class _Line(BaseModel):
    """A grid, or a cell with its outcome."""

    grid: Grid | None = None
    cell: Cell | None = None
    outcome: Outcome | None = None


class Journal:
    """The last grid counts. Runs outside it stay, in case a later grid takes them in again."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def heading(self) -> Heading:
        with self._explained(), self.path.open("rb") as file:
            line = file.readline(_LONGEST_HEADING)
        try:
            first = json.loads(line)
            if first["kind"] != KIND:
                raise ValueError
            if first["format"] <= FORMAT:
                return Heading(str(first["title"]), float(first["created"]))
        except (ValueError, TypeError, KeyError, RecursionError):
            raise MosaError(
                f"{self.path} is not an experiment of MOSA Workbench. It has been left as it is. "
                "Choose another file."
            ) from None
        raise MosaError(
            f"{self.path} has format {first['format']}, and this release reads up to {FORMAT}. "
            "It has been left as it is. Upgrade mosa-workbench."
        )

    def read(self) -> tuple[Grid, dict[Cell, Outcome]]:
        self.heading()
        grid, outcomes = self._contents()
        if grid is None:
            raise MosaError(f"{self.path} is damaged: it does not say what to run.")
        return grid, outcomes

    def begin(self, title: str, grid: Grid) -> dict[Cell, Outcome]:
        """Make `grid` the one that counts, in a new file if need be. Return the runs so far."""
        with self._explained():
            blank = not self.path.exists() or not self.path.stat().st_size
        if blank:
            first = {"kind": KIND, "format": FORMAT, "title": title[:200], "created": time.time()}
            self._append(f"{json.dumps(first)}\n{_text(grid=grid)}\n")
            return {}
        self.heading()
        last, outcomes = self._contents()
        if last != grid:
            self._append(f"{_text(grid=grid)}\n")
        return outcomes

    def add(self, outcomes: Mapping[Cell, Outcome]) -> None:
        if outcomes:
            lines = (_text(cell=cell, outcome=outcome) for cell, outcome in outcomes.items())
            self._append("\n".join(lines) + "\n")

    def _contents(self) -> tuple[Grid | None, dict[Cell, Outcome]]:
        grid, outcomes = None, {}
        with self._explained(), self.path.open("rb") as file:
            for text in file:
                try:
                    line = _Line.model_validate_json(text)
                except ValidationError:
                    continue  # cut short by a crash, so that run is done again
                if line.grid is not None and 0 < line.grid.size <= MAX_RUNS:
                    grid = line.grid
                if line.cell is not None and line.outcome is not None:
                    outcomes[line.cell] = line.outcome
        return grid, outcomes

    def _append(self, text: str) -> None:
        with self._explained(), self.path.open("a+b") as file:
            if file.seek(0, os.SEEK_END):
                file.seek(-1, os.SEEK_END)
                text = text if file.read(1) == b"\n" else f"\n{text}"
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise MosaError(
                f"The experiment's file {self.path} cannot be used ({error.strerror}). Check that "
                "its folder exists, that you may write there and that the disk is not full."
            ) from error


def _text(**parts: Grid | Cell | Outcome) -> str:
    return _Line.model_validate(parts).model_dump_json(exclude_unset=True)
