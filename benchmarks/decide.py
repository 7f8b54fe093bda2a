"""How the cost of a decision grows from 1,000 alternatives to 10,000.

python -m benchmarks.decide [--rounds N] [--large]

A decision is everything from the bytes of a table to the report and the next question. Runs are
warm, interleaved and timed in CPU time. It exits 1 if a ratio is above the target.
"""

import argparse
import statistics
import time

import numpy as np

from benchmarks.command import positive, run_benchmark
from mosa_core.analysis.decision.assessment import assess
from mosa_core.preferences.questions import next_question
from mosa_core.presentation.report.decision import decision_report
from mosa_core.presentation.report.origin import Origin
from mosa_core.runs.decisions.from_table import table_alternatives
from mosa_core.runs.decisions.state import Decision
from mosa_core.tables.layout import propose_layout
from mosa_core.tables.reading import read_table

MOST_GROWTH = 15.0
# Objectives, whether all lie on the front, and replications of each.
CASES = {
    "3 objectives, scattered": (3, False, 1),
    "2 objectives, none dominated": (2, True, 1),
    "3 objectives, none dominated": (3, True, 1),
    "3 objectives, none dominated, noisy": (3, True, 3),
    "6 objectives, none dominated": (6, True, 1),
}


def table_bytes(count: int, size: int, on_front: bool, replications: int) -> bytes:
    rng = np.random.default_rng(count)
    means = (
        1 - np.sqrt(rng.dirichlet(np.ones(size), count)) if on_front else rng.random((count, size))
    )
    values = means.repeat(replications, axis=0)
    values += rng.normal(0, 0.05 * (replications > 1), values.shape)
    lines = ["name," + ",".join(f"aim {h}" for h in range(size))]
    for index, row in enumerate(values):
        lines.append(f"option {index // replications}," + ",".join(f"{v:.9f}" for v in row))
    return "\n".join(lines).encode()


def seconds_to_decide(data: bytes) -> float:
    start = time.process_time()
    table = read_table(data)
    layout = propose_layout(table)
    decision = Decision(table=table).with_layout(layout)
    alternatives, notes = table_alternatives(table, layout)
    assessment = assess(alternatives, decision.narrowed().weights)
    next_question(alternatives.utilities, assessment.weights)
    decision_report(assessment, decision, Origin(notes=notes))
    return time.process_time() - start


def measure(options: argparse.Namespace) -> bool:
    sizes = options.size, 10 * options.size
    seconds_to_decide(table_bytes(200, 3, True, 2))
    print(f"{'':38}{sizes[0]:>9,}{sizes[1]:>9,}{'ratio':>8}" + f"{'100,000':>10}" * options.large)
    missed = False
    for name, case in CASES.items():
        tables = [table_bytes(count, *case) for count in sizes]
        rounds = [[*map(seconds_to_decide, tables)] for _ in range(options.rounds)]
        few, many = map(statistics.median, zip(*rounds, strict=True))
        ratio = statistics.median(later / earlier for earlier, later in rounds)
        line = f"{name:38}{few:>7.2f} s{many:>7.2f} s{ratio:>8.1f}"
        if options.large:
            line += f"{seconds_to_decide(table_bytes(100_000, *case)):>8.1f} s"
        print(line + "  MISSED" * (ratio > MOST_GROWTH), flush=True)
        missed |= ratio > MOST_GROWTH
    print(f"Target: a ratio of at most {MOST_GROWTH:g}.")
    return not missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=positive, default=3)
    parser.add_argument("--large", action="store_true", help="also time 100,000 alternatives, once")
    parser.set_defaults(size=1_000)
    return run_benchmark(measure, parser, tiny={"rounds": 1, "size": 5})


if __name__ == "__main__":
    raise SystemExit(main())
