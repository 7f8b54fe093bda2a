"""A problem as it is being typed. Cells keep their text, so a mistake loses nothing."""

import re
import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from mosa_core.problems.files import ProblemError, ProblemSpec, make_spec
from mosa_core.problems.files.parties import has_follower
from mosa_core.problems.files.spec import plain_number

TABLES = ("variables", "quantities", "objectives", "constraints")
NUMBER, WHOLE_NUMBER, CHOICE = KINDS = ("Number", "Whole number", "Choice")

_NUMERIC = ("low", "high", "best", "worst", "at_least", "at_most", "equal_to", "tolerance")
_BLANK: dict[str, dict[str, Any]] = {
    "variables": {"name": "", "kind": NUMBER, "low": "", "high": "", "choices": "", "unit": ""},
    "quantities": {"name": "", "formula": ""},
    "objectives": {"name": "", "maximize": False, "formula": "", "best": "", "worst": ""}
    | {"unit": "", "risk": 0.0},
    "constraints": {"name": "", "formula": "", "at_least": "", "at_most": "", "unit": ""},
}
_OWNED = ("variables", "objectives", "constraints")  # by the leader or by the follower
_CHOICE = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:,|$)|([^,]+)')


def _new_id() -> str:
    return secrets.token_hex(6)


@dataclass(eq=False)
class Row:
    cells: dict[str, Any]
    id: str = field(default_factory=_new_id)  # ties the row to its widgets wherever it moves

    @staticmethod
    def blank(table: str) -> "Row":
        return Row(_BLANK[table] | ({"follower": False} if table in _OWNED else {}))

    @property
    def empty(self) -> bool:
        texts = (cell for name, cell in self.cells.items() if name != "kind")
        return not any(isinstance(cell, str) and cell.strip() for cell in texts)


@dataclass(eq=False)
class Draft:
    head: Row  # the name and the description
    tables: dict[str, list[Row]]
    bilevel: bool = False  # while it is off, rows remember whose they were

    @staticmethod
    def blank() -> "Draft":
        counts = zip(TABLES, (1, 0, 2, 0), strict=True)
        tables = {table: [Row.blank(table) for _ in range(count)] for table, count in counts}
        return Draft(Row({"name": "My problem", "description": ""}), tables)

    @staticmethod
    def of(spec: ProblemSpec) -> "Draft":
        head = spec.model_dump()
        tables = {table: [Row(_cells(entry)) for entry in head.pop(table)] for table in TABLES}
        return Draft(Row(head), tables, has_follower(spec))

    def filled(self, table: str) -> list[Row]:
        """The rows that count. A row with nothing typed in it is no mistake."""
        return [row for row in self.tables[table] if not row.empty]

    def spec(self) -> ProblemSpec:
        """The checked description, or a ProblemError for the first mistake."""
        if not self.filled("variables"):
            raise ProblemError("Name something that you choose, and give its range.", "variables")
        entries = {table: [_entry(row.cells) for row in self.filled(table)] for table in TABLES}
        for at, (entry, row) in enumerate(
            zip(entries["variables"], self.filled("variables"), strict=True)
        ):
            _check_filled_in(entry, row.cells["kind"], at)
        for entry in (entry for table in _OWNED for entry in entries[table]):
            entry["follower"] &= self.bilevel
        spec = make_spec(self.head.cells | entries)
        if self.bilevel and not has_follower(spec):
            reason = "The follower has no variables. Mark at least one with follower = true."
            raise ProblemError(reason, "variables")
        return spec

    def row_of(self, mistake: ProblemError) -> Row | None:
        if mistake.table not in TABLES:
            return self.head if mistake.field in self.head.cells else None
        return None if mistake.row is None else self.filled(mistake.table)[mistake.row]


def _check_filled_in(entry: Mapping[str, Any], kind: str, row: int) -> None:
    for name in ("choices",) if kind == CHOICE else ("low", "high"):
        if entry[name] in (None, []):
            reason = "This is empty. Fill it in."
            raise ProblemError(reason, "variables", row, name, name=entry["name"])


def _cells(entry: Mapping[str, Any]) -> dict[str, Any]:
    cells = dict(entry)
    for name in cells.keys() & _NUMERIC:
        cells[name] = "" if cells[name] is None else str(plain_number(cells[name]))
    if "formula" in cells:
        cells["formula"] = cells["formula"].replace("\n", " ")
    if "choices" in cells:
        kind = WHOLE_NUMBER if cells.pop("integer") else NUMBER
        cells["kind"] = CHOICE if cells["choices"] else kind
        cells["choices"] = ", ".join(map(_written, cells["choices"]))
    return cells


def _entry(cells: Mapping[str, Any]) -> dict[str, Any]:
    entry = dict(cells)
    for name in entry.keys() & _NUMERIC:
        entry[name] = _number(entry[name]) if entry[name].strip() else None
    if kind := entry.pop("kind", None):
        # The cells that this kind hides keep their text, in case the kind is changed back.
        if kind == CHOICE:
            return entry | {"low": None, "high": None, "choices": _choices(entry["choices"])}
        return entry | {"integer": kind == WHOLE_NUMBER, "choices": []}
    return entry


def _number(text: str) -> float | str:
    """Other text is passed on, for the description's own check to explain."""
    try:
        return float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return text


def _choices(text: str) -> list[float | str]:
    """Numbers if all are; otherwise labels. Quotes protect a comma, or digits meant as a label."""
    parts = list(_parts(text))
    numbers = [part if quoted else _number(part) for part, quoted in parts]
    return numbers if all(isinstance(each, float) for each in numbers) else [p for p, _ in parts]


def _parts(text: str) -> Iterator[tuple[str, bool]]:
    for quoted, bare in (found.groups() for found in _CHOICE.finditer(text)):
        if quoted is not None:
            yield quoted.replace('""', '"'), True
        elif bare.strip():
            yield bare.strip(), False


def _written(choice: float | str) -> str:
    if not isinstance(choice, str):
        return str(plain_number(choice))
    if "," in choice or '"' in choice or isinstance(_number(choice), float):
        return '"' + choice.replace('"', '""') + '"'
    return choice
