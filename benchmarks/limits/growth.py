"""The usual work, each kind as a function of its size."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from benchmarks.decide import table_bytes
from benchmarks.limits import inputs
from benchmarks.limits.capped import Work
from benchmarks.limits.inputs import mosa, ranking


class Job(NamedTuple):
    name: str
    usual: int
    least: int  # for a tiny run
    work: Callable[[int], Work]


def _run(line: str) -> Callable[[int], Work]:
    return lambda budget: partial(mosa, f"run {line} --budget {budget} --seed 1 --out all.csv")


def _table(options: str) -> Callable[[int], Work]:
    return lambda rows: ranking(table_bytes(rows // 2, 3, True, 2), options)


def _problem_file(quantities: int) -> Work:
    chained = [f"0.5 * q{at} + min(x, normal(0.5, 0.1)) / 4" for at in range(quantities - 1)]
    return inputs.solving(inputs.problem_text("1 - x", *chained), 10_000)


def _experiment(runs: int) -> Work:
    grid = f"--problems mop1,mop3 --algorithms sa,sa-ipi --seeds {runs // 4} --budget 200"
    return partial(mosa, f"experiment {grid} --workers 1 --out runs.csv")


JOBS = [
    *(
        Job(f"{name}, replications", 50_000, 200, _run(f"zdt1 --algorithm {name}"))
        for name in ("sa-ipi-adaptive", "sa", "sa-ipi", "population-sa")
    ),
    Job("bilevel-sa, evaluations", 50_000, 2_000, _run("tp1")),
    Job("CSV to a report, rows", 5_000, 10, _table("--out report.html")),
    Job("CSV to xlsx and JSON, rows", 1_000, 10, _table("--json --out all.xlsx")),
    Job(
        "xlsx to a report, rows",
        2_000,
        10,
        lambda rows: ranking(inputs.workbook(inputs.sheet_rows(rows)), "--out report.html"),
    ),
    Job("problem file, quantities", 20, 1, _problem_file),
    Job("experiment, runs", 40, 4, _experiment),
    Job("import, runs", 5, 1, lambda runs: inputs.importing(inputs.exported(runs, 60))),
]
