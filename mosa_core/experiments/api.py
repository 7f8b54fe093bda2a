"""`run_experiment` and its result: the public face of this package."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

from mosa_core.errors import MosaError
from mosa_core.experiments import exports
from mosa_core.experiments.comparison import Comparison
from mosa_core.experiments.executor import Executor, Progress, cluster_workers, local_workers
from mosa_core.experiments.grid import require_runnable
from mosa_core.experiments.journal import Journal
from mosa_core.experiments.outcome import INDICATORS
from mosa_core.experiments.presets import chosen_grid
from mosa_core.experiments.runs import Runs
from mosa_core.problems.simulators.pool import checked_workers

if TYPE_CHECKING:
    import pandas as pd


class Experiment:
    """The runs that `run_experiment` made, and how their algorithms compare.

    >>> experiment = run_experiment(["mop1"], ["sa", "sa-ipi"], seeds=2, budget=100, workers=1)
    >>> experiment.failures
    ()
    >>> len(experiment.to_frame())
    4
    >>> "sa-ipi" in experiment.summary("gd", against="sa")
    True
    >>> "| mop1" in experiment.to_markdown(), "longtable" in experiment.to_latex()
    (True, True)
    """

    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def __repr__(self) -> str:
        return f"<Experiment: {len(self._runs.outcomes):,} of {self._runs.grid.size:,} runs>"

    @property
    def failures(self) -> tuple[str, ...]:
        """For each run that gave no result, which it was and why.

        `Experiment` has an example.
        """
        return tuple(f"{cell}: {reason}" for cell, reason in self._runs.failures.items())

    def to_frame(self) -> "pd.DataFrame":
        """A row for each finished run: its choices, indicators, replications and number of designs.

        An indicator that is not defined is NaN. `Experiment` has an example.
        """
        import pandas as pd  # slow to import

        frame = pd.DataFrame(exports.tidy_rows(self._runs), columns=exports.COLUMNS)
        return frame.astype(dict.fromkeys(INDICATORS, float))

    def summary(self, indicator: str = "regret", against: str | None = None) -> str:
        """Wins, ties and losses, in words, by rank-sum tests with Holm's correction.

        `Experiment` has an example.

        Args:
            indicator: "regret", "gd", "hv_ratio", "igd_plus", "spacing" or "spread".
            against: The algorithm that the others are compared with. By default it is the first.
        """
        return " ".join(Comparison(self._runs, indicator, against).sentences())

    def to_markdown(self, indicator: str = "regret", against: str | None = None) -> str:
        """The table of medians and the `summary`, as Markdown.

        `Experiment` has an example.

        Args:
            indicator: "regret", "gd", "hv_ratio", "igd_plus", "spacing" or "spread".
            against: The algorithm that the others are compared with. By default it is the first.
        """
        return exports.markdown_report([Comparison(self._runs, indicator, against)])

    def to_latex(self, indicator: str = "regret", against: str | None = None) -> str:
        """The table of medians and the `summary`, as LaTeX.

        `Experiment` has an example.

        Args:
            indicator: "regret", "gd", "hv_ratio", "igd_plus", "spacing" or "spread".
            against: The algorithm that the others are compared with. By default it is the first.
        """
        return exports.latex_report([Comparison(self._runs, indicator, against)])


def run_experiment(
    problems: Sequence[str] | None = None,
    algorithms: Sequence[str] | None = None,
    seeds: int | None = None,
    *,
    weights: Sequence[Any] | None = None,
    noise: Sequence[float] | None = None,
    budget: int | None = None,
    scaling: str | None = None,
    published: bool | None = None,
    preset: str | None = None,
    file: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Experiment:
    """Run each algorithm on each test problem, weight set and noise level, over many seeds.

    What is left out comes from `preset`, or takes its default. A run that fails is left out, with
    a warning.

    Args:
        problems: Names of test problems, such as "zdt1".
        algorithms: Up to 10: those of `optimize`, and the peers "rtea", "nsga2", "nsga2-vertices"
            and "cma-es". Settings follow colons, as in "sa:temperature=0.5:memory=10".
        seeds: Runs take the seeds from 1 to this, at most 1,000. The default is 10.
        weights: Weight sets, each a published one (1, 2 or 3), None for no preference, or a list
            of intervals. The default is [2].
        noise: Levels, as for `get_problem`. The default is [0.2].
        budget: The replications of a run, at most 10,000,000. The default is 50,000.
        scaling: "range", the default, or "makelin", as for `get_problem`.
        published: Whether "sa" and "sa-ipi" take each problem's published settings. By default
            they do not.
        preset: A study to start from: "makelin", "mattila" or "drift".
        file: A path to keep finished runs in. A later call with it does not repeat them.
        workers: The number of processes. By default there is one for each core.
        scheduler: The address of a Dask scheduler to send the runs to, in place of `workers`.
        progress: A function, called a few times a second with the runs finished and their total.

    Returns:
        An `Experiment`.

    >>> run_experiment(["mop1"], ["sa"], seeds=2, budget=100, workers=1)
    <Experiment: 2 of 2 runs>
    """
    grid = chosen_grid(
        preset,
        problems=problems,
        algorithms=algorithms,
        seeds=seeds,
        weights=weights,
        noise=noise,
        budget=budget,
        scaling=scaling,
        published=published,
    )
    count = None if workers is None else checked_workers(workers)
    if count is not None and scheduler is not None:
        raise MosaError("Give workers or a scheduler, not both: a cluster has its own workers.")
    if progress is not None and not callable(progress):
        raise MosaError(f"progress must be a function of two numbers, not {progress!r}.")
    if not isinstance(file, str | PathLike | None):
        raise MosaError(f"file must be a path, not {file!r}.")
    require_runnable(grid)
    journal = None if file is None else Journal(Path(file))
    executor = Executor(grid, journal, "" if file is None else Path(file).stem)

    def tell(now: Progress) -> None:
        if progress is not None:
            progress(now.finished, now.total)

    executor.run(
        local_workers(count) if scheduler is None else cluster_workers(scheduler, warn), tell
    )
    experiment = Experiment(executor.runs())
    if failures := experiment.failures:
        warn(f"{len(failures):,} runs failed. The first was {failures[0]}", stacklevel=2)
    return experiment
