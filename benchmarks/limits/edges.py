"""Each limit, with a way to make work of any size."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import numpy as np

from benchmarks.limits import inputs
from benchmarks.limits.capped import Work
from benchmarks.limits.inputs import aims, bowls, csv_table, numbers, problem_text, ranking, solving
from mosa_core import (
    Level,
    Problem,
    Search,
    Variable,
    Weights,
    bilevel_problem,
    get_problem,
    in_parallel,
    load_problem,
    optimize,
    run_experiment,
)
from mosa_core.preferences.answers import Answer, Reply, narrow
from mosa_core.ui.links import fields
from mosa_core.ui.links.set_up import read_link

MB = 2**20
_LINK = "weights=0:1,0:1&algorithms=sa&budget=200&seed=1&v=1"


class Limit(NamedTuple):
    """Work of size `most` must be done. `step` more, and `far_past`, must be refused."""

    name: str
    most: int
    far_past: int
    work: Callable[[int], Work]
    words: str = ""  # that the refusal has, if not `most`
    step: int = 1


class _Begun(Exception):
    pass


def _searching(problem: Callable[[], Problem], budget: int = 2_000, **options: Any) -> Work:
    """A long search counts as done after 20,000 replications."""

    def work() -> None:
        search = Search(problem(), budget=budget, **{"seed": 1} | options)
        while not search.done and search.samples_used < 20_000:
            search.step()
        assert not search.result().samples_failed

    return work


def _ranging(low: int, high: int, *, integer: bool = False) -> Work:
    return _searching(lambda: bowls([Variable("x", low, high, integer=integer)]))


def _with_follower(variables: int, objectives: int) -> Work:
    own, theirs = numbers(1), numbers(variables, "y")
    models = (bowls(own + theirs, min(size, 8), noise=0).simulate for size in (2, objectives))
    leader, follower = map(Level, (own, theirs), (aims(2), aims(objectives, "g")), models)  # type: ignore[arg-type]
    return _searching(partial(bilevel_problem, leader, follower), 20_000)


def _weighing(size: int, count: int) -> Work:
    statements = inputs.round_statements(count, size)
    return lambda: Weights.from_statements(statements).sample(1_000, 0)


def _formulas(length: int, longest: int) -> Work:
    """With this many characters in all, beside the 4 of the objectives' own."""
    lengths = [longest] * (length // longest) + [length % longest]
    return solving(problem_text(*(("x" + "+x" * ((n - 1) // 2)).ljust(n) for n in lengths if n)))


def _answering(length: int) -> Work:
    """A program that answers with a line of this many bytes."""
    line = json.dumps({"values": [1, 2]})
    Path("model.py").write_text(f"print({line[:-1]!r} + ' ' * {length - len(line)} + '}}')")
    Path("problem.toml").write_text(
        'format = 1\nvariables = [{name = "x", low = 0, high = 0}]\n'
        'objectives = [{name = "f", best = 0, worst = 1}, {name = "g", best = 0, worst = 1}]\n'
        '[simulator]\ncommand = ["python", "model.py"]'
    )
    return lambda: optimize(load_problem("problem.toml"), budget=2)


def _pooled(**options: Any) -> Work:
    return _searching(lambda: in_parallel(bowls(numbers(2)), 1, **options))


def _padded_csv(size: int) -> bytes:
    """A table of this many bytes."""
    line = b"n,1,2," + b"x" * 993 + b"\n"
    return (b"name,a,b,note\n" + line * (size // len(line) - 1)).ljust(size)


def _padded_xlsx(piece: bytes, count: int, opening: bytes = b"", closing: bytes = b"") -> Work:
    """A small table in a workbook, and then so many of `piece`."""
    pieces = chain(repeat(piece * 1_000, count // 1_000), [piece * (count % 1_000)])
    return ranking(inputs.workbook(chain(inputs.sheet_rows(3), [opening], pieces, [closing])))


def _experiment(**changes: Any) -> Work:
    """It counts as done once a run has finished, or the workers have been busy for a while."""
    calls = iter(range(50))

    def stop(finished: int, _: int) -> None:
        if finished or next(calls, None) is None:
            raise _Begun

    def work() -> None:
        grid: Any = {
            "problems": ["mop1"],
            "algorithms": ["sa"],
            "seeds": 1,
            "budget": 100,
        } | changes
        with suppress(_Begun):
            run_experiment(**grid, workers=1, progress=stop)

    return work


def _link(text: str) -> Work:
    return partial(read_link, parse_qsl(f"text={fields.pack(text)}&{_LINK}"))


def _long_link(length: int) -> Work:
    start = f"problem=zdt1&{_LINK}"
    return partial(read_link, parse_qsl(start + "&v=1" * ((length - len(start) + 3) // 4)))


_ZDT1 = partial(get_problem, "zdt1")
_ANSWER = Answer(0, 1, Reply.EQUAL, (1, -1))
_ROW = b"<row><c><v>7</v></c><c><v>1</v></c><c><v>2</v></c></row>"
_TEXT = b'<row><c t="inlineStr"><is><t>', b"</t></is></c><c><v>1</v></c><c><v>2</v></c></row>"
_ENDLESS = 10**5000

# fmt: off
LIMITS = [
    Limit("variables", 100, 50_000, lambda n: _searching(lambda: bowls(numbers(n)))),
    Limit("objectives", 8, 50_000, lambda n: _searching(lambda: bowls(numbers(3), n))),
    Limit("constraints", 20, 50_000, lambda n: _searching(lambda: bowls(numbers(3), 2, n))),
    Limit("choices", 1_000, 10**12,
        lambda n: _searching(lambda: bowls([Variable("x", choices=range(n))]))),
    Limit("bounds", 10**100, _ENDLESS, lambda n: _ranging(-n, n), "1e+100", step=10**88),
    Limit("whole bounds", 10**15, _ENDLESS, lambda n: _ranging(-n, n, integer=True), "1e+15"),
    Limit("follower's variables", 30, 99, lambda n: _with_follower(n, 2)),
    Limit("follower's objectives", 8, 10_000, lambda n: _with_follower(2, n)),
    Limit("budget", 10**8, _ENDLESS, lambda n: _searching(_ZDT1, n)),
    Limit("seed", 2**64 - 1, _ENDLESS, lambda n: _searching(_ZDT1, seed=n)),
    Limit("short list", 100, 10**12, lambda n: _searching(_ZDT1, 20_000, short_list=n)),
    Limit("statements", 200, 10**6, partial(_weighing, 4)),
    Limit("vertices", 43, 200, partial(_weighing, 8), "5,000 corners", step=2),
    Limit("weight samples", 10**7, 10**12, lambda n: partial(Weights.unrestricted(8).sample, n, 0)),
    Limit("answers", 80, 10**6, lambda n: partial(narrow, Weights.unrestricted(2), [_ANSWER] * n)),
    Limit("one formula", 2_000, 900_000, lambda n: _formulas(n, n)),
    Limit("all formulas", 50_000, 390_000, lambda n: _formulas(n - 4, 2_000)),
    Limit("nesting", 40, 999, lambda n: solving(problem_text("(" * n + "x" + ")" * n))),
    Limit("quantities", 200, 60_000, lambda n: solving(problem_text(*["x"] * n))),
    Limit("name", 100, 900_000, lambda n: solving(problem_text(name="n" * n))),
    Limit("description", 10_000, 900_000, lambda n: solving(problem_text(description="d" * n))),
    Limit("problem file's bytes", 10**6, 10**8, lambda n: solving(problem_text().ljust(n))),
    Limit("workers", 256, 10**12, lambda n: partial(in_parallel, bowls(numbers(2)), n)),
    Limit("batch size", 1_000, 10**12, lambda n: _pooled(batch_size=n)),
    Limit("time limit", 10**6, _ENDLESS, lambda n: _pooled(batch_size=100, time_limit=n)),
    Limit("simulator's answer", 10**6, 10**8, _answering),
    Limit("CSV bytes", 50 * MB, 500 * MB, lambda n: ranking(_padded_csv(n)), "50 MB"),
    Limit("CSV rows", 500_000, 1_500_000, lambda n: ranking(csv_table(n)), step=100),
    Limit("CSV columns", 500, 2_000_000, lambda n: ranking(csv_table(2, n))),
    Limit("CSV cells", 6_000_000, 20_000_000,
        lambda n: ranking(csv_table(n // 500, 500)), step=50_000),
    Limit("CSV cell", 131_072, 40 * MB, lambda n: ranking(csv_table(3) + b"\n%b,1,1" % (b"n" * n))),
    Limit("xlsx bytes, unpacked", 299 * 10**6, 2 * 10**9,
        partial(_padded_xlsx, b" "), "300 MB", 10**6),
    Limit("xlsx rows", 500_000, 5_000_000, partial(_padded_xlsx, _ROW), step=1_000),
    Limit("xlsx elements", 2_000_000, 70_000_000, partial(_padded_xlsx, b"<c/>"), step=600_000),
    Limit("xlsx cell", 131_072, 290 * 10**6, lambda n: _padded_xlsx(b"n", n, *_TEXT)),
    Limit("experiment's seeds", 1_000, 10**12, lambda n: _experiment(seeds=n)),
    Limit("experiment's algorithms", 10, 100_000,
        lambda n: _experiment(algorithms=[f"sa:memory={at}" for at in range(n)])),
    Limit("experiment's budget", 10**7, 10**12, lambda n: _experiment(budget=n)),
    Limit("experiment's size", 100_000, 10**8,
        lambda n: _experiment(seeds=1_000, noise=np.linspace(0, 1, n // 1_000)), step=1_000),
    Limit("imported runs", 50, 500, lambda n: inputs.importing(inputs.exported(n))),
    Limit("imported frames", 2_000, 5_000, lambda n: inputs.importing(inputs.exported(1, n))),
    Limit("link", 8_000, 10**6, _long_link, step=4),
    Limit("link's problem", 100_000, 4 * 10**6, lambda n: _link(problem_text().ljust(n))),
]
# fmt: on
