"""Outputs that come back by name from another process."""

import numpy as np
import pandas as pd
import pytest

from mosa_core import Objective, Problem, Variable, in_parallel

# The design picks the form. Where it is read rightly, f is the design and g is 0.5.
FORMS = """
    from collections import namedtuple
    from types import MappingProxyType
    import numpy as np, pandas as pd, pyarrow as pa

    def row(**values): return namedtuple("Row", values)(**values)
    def rows(f, g): return [{"g": b, "note": "text", "f": a} for a, b in zip(f, g)]

    ONE = [
        lambda f, g: row(g=g, note="text", f=f),
        lambda f, g: pd.Series({"g": g, "f": f}),
        lambda f, g: MappingProxyType({"g": g, "f": f}),
        lambda f, g: np.rec.fromrecords([(g, f)], names="g,f")[0],
        lambda f, g: row(first=f, second=g),
        lambda f, g: pd.Series([f, g]),
        lambda f, g: row(g=g, other=f),
        lambda f, g: pd.Series([f, g, f], ["f", "g", "f"]),
    ]
    MANY = [
        lambda f, g: pd.DataFrame({"g": g, "when": pd.Timestamp(0), "f": f}),
        lambda f, g: {"g": pd.Series(g), "f": f[:, None], "note": "text"},
        lambda f, g: row(g=g, f=f),
        lambda f, g: pa.table({"g": g, "f": f}),
        lambda f, g: np.rec.fromarrays([g, f], names="g,f"),
        rows,
        lambda f, g: [row(**each) for each in rows(f, g)],
        lambda f, g: [pd.Series(each) for each in rows(f, g)],
        lambda f, g: pd.DataFrame(np.c_[f, g]),
        lambda f, g: pd.DataFrame({"f": f, "other": g}),
        lambda f, g: np.rec.fromarrays([f, g]),
        lambda f, g: pd.DataFrame({"g": g, "other": f}),
        lambda f, g: pd.DataFrame(np.c_[f, g, f], columns=["f", "g", "f"]),
    ]

    def one(design, rng): return ONE[design["x"]](design["x"], 0.5)
    def many(designs, rng):
        f = designs[:, 0]
        open("calls", "a").write(f"{len(f)} ")
        return MANY[int(f[0])](f, np.full(len(f), 0.5))
"""


@pytest.mark.parametrize(
    ("lines", "forms", "rows"),
    [
        ('function = "model.py:one"', 8, 1),
        ('batch_function = "model.py:many"\nbatch_size = 3', 13, 3),
    ],
    ids=["one", "batch"],
)
def test_every_form_is_matched_by_name_or_refused(bench, lines, forms, rows):
    xs = np.repeat(range(forms), rows)
    values, reasons = bench.simulate(bench.load(lines, FORMS), xs)
    good = len(xs) - 2 * rows
    assert values[:good].tolist() == [[x, 0.5] for x in xs[:good]]
    assert list(reasons.values()) == rows * ["The answer has no 'f', only: g, other."] + rows * [
        "The answer has 'f' 2 times. Return each output once."
    ]
    if rows > 1:  # none was understood only after being tried again row by row
        assert (bench.folder / "calls").read_text().split() == ["3"] * forms


def test_in_parallel_matches_by_name():
    def model(designs, rng):
        return pd.DataFrame({"g": -designs[:, 0], "f": designs[:, 0]})

    problem = Problem([Variable("x", 0, 9)], [Objective("f"), Objective("g")], model)
    simulate = in_parallel(problem, 1).simulate
    values = simulate(np.array([[1.0], [2.0]]), np.random.default_rng(0))
    simulate.close()
    assert values.tolist() == [[1, -1], [2, -2]]
