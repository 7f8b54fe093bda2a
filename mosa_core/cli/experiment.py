"""`mosa experiment`: run a grid, save a row for each run, and print the comparison."""

import argparse
import sys
import time
from pathlib import Path

from tqdm import tqdm

from mosa_core.cli import status, values
from mosa_core.cli.output_file import OutputFile
from mosa_core.errors import MosaError
from mosa_core.experiments import algorithms, exports, storage
from mosa_core.experiments.comparison import Comparison
from mosa_core.experiments.executor import Executor, Progress, cluster_workers, local_workers
from mosa_core.experiments.grid import Grid, require_runnable
from mosa_core.experiments.outcome import INDICATORS
from mosa_core.experiments.presets import PRESETS, USUAL_INDICATORS, chosen_grid, find_preset
from mosa_core.experiments.runs import Runs
from mosa_core.problems.catalogue import SCALINGS
from mosa_core.problems.simulators.cluster import ClusterError
from mosa_core.problems.simulators.pool import Workers, checked_workers

SUMMARY = "Compare algorithms on test problems, over many seeds."
SECONDS_BETWEEN_SAVES = 5.0
_REPORTS = {
    "text": exports.plain_report,
    "markdown": exports.markdown_report,
    "latex": exports.latex_report,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    usual, number = Grid((), ()), values.number
    add = parser.add_argument_group("the grid").add_argument
    add("--problems", type=_names, metavar="A,B", help="test problems from 'mosa problems'")
    add(
        "--algorithms",
        type=_names,
        metavar="A,B",
        help=f"from {', '.join(algorithms.available())}; with settings, as in sa:temperature=0.5",
    )
    add("--seeds", type=number, metavar="N", help=f"seeds 1 to N (default: {usual.seeds})")
    add(
        "--weights",
        action="append",
        metavar="SET",
        help="the published set 1, 2 (default) or 3, none, or LO:HI[,LO:HI...]; may be repeated",
    )
    add("--noise", type=_numbers, metavar="S,S", help=f"noise levels (default: {usual.noise[0]})")
    add("--budget", type=number, metavar="N", help=f"replications a run (default: {usual.budget})")
    add("--scaling", choices=SCALINGS, help=f"of the utilities (default: {usual.scaling})")
    add(
        "--published",
        action=argparse.BooleanOptionalAction,
        help="give sa and sa-ipi each problem's published settings",
    )
    add("--preset", metavar="NAME", help=f"start from a study: {', '.join(PRESETS)}")

    add = parser.add_argument_group("the work").add_argument
    add("--workers", type=number, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add("--quiet", action="store_true", help="show no progress bar")

    add = parser.add_argument_group("the results").add_argument
    add(
        "--out",
        required=True,
        metavar="FILE.csv",
        help="gets a row for each run; while it exists, runs finished for it are not repeated",
    )
    add("--indicators", type=_names, metavar="A,B", help=f"to print, from {', '.join(INDICATORS)}")
    add("--against", metavar="A", help="the algorithm to compare with (default: the first)")
    add("--format", choices=_REPORTS, default="text", help="of the printed tables")


def execute(options: argparse.Namespace) -> int:
    output = OutputFile(options.out, [".csv"])
    grid = _grid(options)
    _comparisons(Runs(grid, {}), options)  # a wrong name is refused before the work, not after
    require_runnable(grid)
    experiment_id = storage.id_for_output(Path(options.out))
    with storage.locked(experiment_id):
        workers = _workers(options)
        try:
            executor = Executor(grid, storage.journal_of(experiment_id), Path(options.out).name)
            outcome = _work(executor, workers, output, options)
        finally:
            workers.close()
    runs = executor.runs()
    if runs.failures:
        cell, reason = next(iter(runs.failures.items()))
        status.say(f"{len(runs.failures):,} of the runs failed. The first was {cell}: {reason}")
        outcome = outcome or status.FAILED
    if not runs.complete:
        status.say(
            f"{len(runs.outcomes):,} of {grid.size:,} runs are finished. "
            "The same command goes on with the rest."
        )
    if runs.outcomes:
        output.save(exports.runs_csv(runs))  # first, since a closed pipe ends the command
        print(_REPORTS[options.format](_comparisons(runs, options)), end="")
    return outcome


def _grid(options: argparse.Namespace) -> Grid:
    if options.preset is None and not (options.problems and options.algorithms):
        raise MosaError(
            "Give --problems and --algorithms, as in --problems zdt1,mop3 --algorithms sa,sa-ipi, "
            f"or a --preset: {', '.join(PRESETS)}."
        )
    names = ("problems", "algorithms", "seeds", "noise", "budget", "scaling", "published")
    # Commas separate the intervals of one set, but named sets have none and so can be listed.
    weights = options.weights and [
        each for text in options.weights for each in ([text] if ":" in text else text.split(","))
    ]
    return chosen_grid(options.preset, weights=weights, **{n: getattr(options, n) for n in names})


def _comparisons(runs: Runs, options: argparse.Namespace) -> list[Comparison]:
    usual = USUAL_INDICATORS if options.preset is None else find_preset(options.preset).indicators
    against = options.against and algorithms.canonical(options.against)
    return [Comparison(runs, name, against) for name in options.indicators or usual]


def _workers(options: argparse.Namespace) -> Workers:
    if options.scheduler is None:
        return local_workers(None if options.workers is None else checked_workers(options.workers))
    if options.workers is not None:
        raise MosaError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    return cluster_workers(options.scheduler, status.say)


def _work(
    executor: Executor, workers: Workers, output: OutputFile, options: argparse.Namespace
) -> int:
    start = executor.progress()
    if start.finished:
        status.say(
            f"{start.finished:,} of {start.total:,} runs were finished earlier. "
            f"To start afresh, delete {options.out}."
        )
    bar = tqdm(
        total=start.total,
        initial=start.finished,
        desc="Running",
        unit=" runs",
        disable=options.quiet or start.finished == start.total,
        mininterval=0.1 if sys.stderr.isatty() else 10,  # a log keeps every redraw
        miniters=0,
        smoothing=0.02,
    )
    next_save = 0.0

    def meanwhile(now: Progress) -> None:
        nonlocal next_save
        bar.update(now.finished + now.failed - bar.n)
        if now.finished and (began := time.monotonic()) >= next_save:
            output.save(exports.runs_csv(executor.runs()))
            # The largest grid takes seconds to save, and the workers wait on this process.
            next_save = began + max(SECONDS_BETWEEN_SAVES, 20 * (time.monotonic() - began))

    try:
        with bar:
            executor.run(workers, meanwhile)
    except KeyboardInterrupt:
        return status.INTERRUPTED
    except ClusterError as error:
        status.say(str(error))
        return status.FAILED
    return status.DONE


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _numbers(text: str) -> list[float]:
    return [values.number(part) for part in _names(text)]
