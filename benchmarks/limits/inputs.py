"""Problems, files and commands of any size."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl

from benchmarks.limits.capped import Work
from mosa_core import Constraint, MosaError, Objective, Problem, Variable, load_problem, optimize
from mosa_core.arrays import Floats
from mosa_core.cli import main, status
from mosa_core.runs.store.database import database
from mosa_core.runs.store.import_export import SIGNATURE, export_runs, import_runs
from mosa_core.runs.store.runs import list_runs
from mosa_core.runs.store.serialization import pack, unpack

_SHEET = "xl/worksheets/sheet1.xml"
_OPENING = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'


def numbers(count: int, letter: str = "x") -> list[Variable]:
    return [Variable(f"{letter}{at}", 0, 1) for at in range(count)]


def aims(count: int, letter: str = "f") -> list[Objective]:
    return [Objective(f"{letter}{at}", best=0, worst=1) for at in range(count)]


def bowls(
    variables: Sequence[Variable], objectives: int = 2, constraints: int = 0, noise: float = 0.02
) -> Problem:
    """Each output is the noisy squared distance from a point of its own."""
    lows, highs = np.array([(each.low, each.high) for each in variables], dtype=float).T
    centres = np.random.default_rng(0).random((min(objectives + constraints, 50), len(lows)))

    def simulate(designs: Floats, rng: np.random.Generator) -> Floats:
        unit = (designs - lows) / (highs - lows)
        squares = (unit**2).sum(axis=1)[:, None] - 2 * unit @ centres.T + (centres**2).sum(axis=1)
        return squares / len(lows) + rng.normal(0, noise, squares.shape)

    limits = [Constraint(f"c{at}", at_most=0.5) for at in range(constraints)]
    return Problem(variables, aims(objectives), simulate, constraints=limits)


def round_statements(count: int, size: int) -> list[tuple[Any, ...]]:
    """Each touches one ball round the middle, so none is redundant and the corners multiply."""
    normals = np.random.default_rng(0).normal(size=(count, size))
    normals -= normals.mean(axis=1, keepdims=True)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return [(row, "<=", 0.05) for row in normals.tolist()]


def problem_text(*formulas: str, name: str = "p", description: str = "") -> str:
    """A problem file whose second objective is the last of these quantities."""
    formulas = formulas or ("1 - x",)
    quantities = "".join(f'q{at} = "{formula}"\n' for at, formula in enumerate(formulas))
    return (
        f'format = 1\nname = "{name}"\ndescription = "{description}"\n'
        'variables = [{name = "x", low = 0, high = 1}]\n'
        f'objectives = [{{name = "f", formula = "x"}}, '
        f'{{name = "g", formula = "q{len(formulas) - 1}"}}]\n[quantities]\n{quantities}'
    )


def solving(text: str, budget: int = 200) -> Work:
    Path("problem.toml").write_text(text)
    return lambda: optimize(load_problem("problem.toml"), budget=budget, seed=1)


def csv_table(rows: int, columns: int = 3) -> bytes:
    """Names, two columns of numbers that conflict, and a 1 in any further ones."""
    lines = [b"name,a,b" + b"".join(b",c%d" % at for at in range(columns - 3))]
    rest = b",1" * (columns - 3)
    lines += [b"n%d,%d,%d%b" % (at, at, (rows - at) ** 2, rest) for at in range(rows)]
    return b"\n".join(lines)


def workbook(rows: Iterable[bytes]) -> bytes:
    """With these pieces of XML as the data of its sheet."""
    plain, changed = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in set(source.namelist()) - {_SHEET}:
            archive.writestr(name, source.read(name))
        with archive.open(_SHEET, "w") as sheet:
            sheet.write(_OPENING + b'<dimension ref="A1"/><sheetData>')
            sheet.writelines(rows)
            sheet.write(b"</sheetData></worksheet>")
    return changed.getvalue()


def sheet_rows(rows: int, columns: int = 3) -> Iterable[bytes]:
    """The XML of `csv_table`."""
    text, number = b'<c t="inlineStr"><is><t>%b</t></is></c>', b"<c><v>%b</v></c>"
    for line in csv_table(rows, columns).split(b"\n"):
        cells = ((number if cell.isdigit() else text) % cell for cell in line.split(b","))
        yield b"<row>%b</row>" % b"".join(cells)


def ranking(table: bytes, options: str = "--objectives a b") -> Work:
    Path("table").write_bytes(table)
    return partial(mosa, f"rank table {options}")


def exported(runs: int, frames: int = 20) -> bytes:
    """A .mosa file with copies of one short run."""
    mosa("run zdt1 --algorithm sa --budget 200 --keep")
    file = export_runs(database(), [list_runs(database())[0].id])
    data = unpack(file[len(SIGNATURE) :], trusted=True)
    data["runs"][0]["frames"]["frames"] *= frames
    return SIGNATURE + pack(data | {"runs": data["runs"] * runs})


def importing(data: bytes) -> Work:
    return lambda: import_runs(database(), data)


def mosa(line: str) -> None:
    """Runs the command here. Its refusal of bad input raises MosaError."""
    said = io.StringIO()
    with Path("printed").open("w") as printed, redirect_stdout(printed), redirect_stderr(said):
        ending = main(line.split())
    if ending != status.DONE:
        raise (MosaError if ending == status.BAD_INPUT else RuntimeError)(said.getvalue())
