"""Calls with the generator in the same state give a row the same random numbers."""

import numpy as np
import pytest

from benchmarks.loopback import LoopbackCluster
from mosa_core import Objective, Problem, Variable, in_parallel
from mosa_core.problems.simulators.cluster import on_cluster

# Each returns its design and a draw, and then draws as often as the design says.
MODEL = """
    def one(design, rng):
        import numpy as np
        luck = rng.random() + random.random() + np.random.rand()
        rng.random(design["x"]), [random.random() for _ in range(design["x"])]
        return namedtuple("Row", "g f")(luck, design["x"])

    def columns(designs, rng):
        luck = rng.random(len(designs))
        rng.random(int(designs.sum()))
        return {"g": luck, "f": designs[:, 0]}

    def row(x, rng): return x, rng.random(1 + int(x))[0]
    def loop(designs, rng): return [row(x, rng) for x in designs[:, 0]]
    def spawning(designs, rng): return list(map(row, designs[:, 0], rng.spawn(len(designs))))

    from collections import namedtuple
    if __name__ == "__main__":
        for line in sys.stdin:
            request = json.loads(line)
            seed, x = request["seed"], request["design"]["x"]
            answer = {"seed": seed, "values": [x, random.Random(seed).random()]}
            print(json.dumps(answer), flush=True)
            if "twice" in sys.argv:
                print(json.dumps(answer), flush=True)
"""
PROGRAM = 'command = ["python", "-S", "model.py"]\n'
KINDS = {
    "function": 'function = "model.py:one"',
    "columns": 'batch_function = "model.py:columns"\nbatch_size = 3',
    "loop, one row a call": 'batch_function = "model.py:loop"\nbatch_size = 1',
    "loop, a generator a row": 'batch_function = "model.py:spawning"\nbatch_size = 3',
    "program": PROGRAM,
    "kept program": f"{PROGRAM}keep_running = true",
}
CALLS = ([1] * 5, [7] * 5, [9, 0, 4, 4, 2])


def shared_draws(problem, calls=CALLS):
    """The draw of each row, which must be the same in every call."""
    draws, next_draws = [], set()
    for xs in calls:
        rng = np.random.default_rng(0)
        values = problem.simulate(np.column_stack([xs, np.ones(len(xs))]), rng)
        assert values[:, 0].tolist() == xs
        draws.append(values[:, 1].tolist())
        next_draws.add(rng.random())
    assert draws == [draws[0]] * len(calls)
    assert len(set(draws[0])) == len(calls[0])
    assert len(next_draws) == 1
    return draws[0]


@pytest.mark.parametrize("kind", KINDS)
def test_for_any_number_of_workers(bench, kind):
    alone, several = (shared_draws(bench.load(KINDS[kind], MODEL, n)) for n in (1, 3))
    assert alone == several


def test_in_parallel(bench):
    def loop(designs, rng):
        return [(x, rng.random(1 + int(x))[0]) for x in designs[:, 0]]

    variables = [Variable("x", 0, 9), Variable("y", 0, 1)]
    problem = Problem(variables, [Objective("f"), Objective("g")], loop)
    bench.loaded += [in_parallel(problem, workers) for workers in (1, 2)]
    alone, several = map(shared_draws, bench.loaded)
    assert alone == several


def test_on_a_cluster(bench):
    with LoopbackCluster(2) as cluster:
        for kind in ("function", "columns", "kept program"):
            problem = bench.load(KINDS[kind], MODEL)
            expected = shared_draws(problem)
            remote = on_cluster(problem, cluster.address, print)
            try:
                assert shared_draws(remote) == expected
            finally:
                remote.simulate.close()


@pytest.mark.parametrize("argument", ["once", "twice"])
def test_a_kept_program_never_answers_for_the_design_before(bench, argument):
    lines = f'command = ["python", "-S", "model.py", "{argument}"]\nkeep_running = true'
    assert len(shared_draws(bench.load(lines, MODEL), [[1], [2], [3], [4]])) == 1
