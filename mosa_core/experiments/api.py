"""`run_experiment` and its result: the public face of this package."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

from mosa_core.errors import MosaError
from mosa_core.experiments import exports
from mosa_core.experiments.comparison import Comparison
from mosa_core.experiments.executor import Progress, Sitting, cluster_workers, local_workers
from mosa_core.experiments.grid import require_runnable
from mosa_core.experiments.journal import Journal
from mosa_core.experiments.outcome import INDICATORS
from mosa_core.experiments.presets import chosen_grid
from mosa_core.experiments.runs import Runs
from mosa_core.problems.simulators.pool import checked_workers

if TYPE_CHECKING:
    import pandas as pd


class Experiment:
    """The runs of a grid. Algorithms are compared with `against`, which is by default the first."""

    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def __repr__(self) -> str:
        return f"<Experiment: {len(self._runs.outcomes):,} of {self._runs.grid.size:,} runs>"

    @property
    def failures(self) -> tuple[str, ...]:
        """For each run that gave no result, which it was and why."""
        return tuple(f"{cell}: {reason}" for cell, reason in self._runs.failures.items())

    def to_frame(self) -> "pd.DataFrame":
        """A row for each run, with the columns of the CSV."""
        import pandas as pd  # slow to import

        frame = pd.DataFrame(exports.tidy_rows(self._runs), columns=exports.COLUMNS)
        return frame.astype(dict.fromkeys(INDICATORS, float))

    def summary(self, indicator: str = "regret", against: str | None = None) -> str:
        """Wins, ties and losses, in words."""
        return " ".join(Comparison(self._runs, indicator, against).sentences())

    def to_markdown(self, indicator: str = "regret", against: str | None = None) -> str:
        return exports.markdown_report([Comparison(self._runs, indicator, against)])

    def to_latex(self, indicator: str = "regret", against: str | None = None) -> str:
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
    """Run each algorithm on each problem, weight set and noise level, with seeds 1 to `seeds`.

    What is left out comes from `preset`, or takes its default. Finished runs are kept in `file`,
    and a later call does not repeat them. `progress` gets the runs finished and their total.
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
    sitting = Sitting(grid, journal, "" if file is None else Path(file).stem)

    def tell(now: Progress) -> None:
        if progress is not None:
            progress(now.finished, now.total)

    sitting.run(
        local_workers(count) if scheduler is None else cluster_workers(scheduler, warn), tell
    )
    experiment = Experiment(sitting.runs())
    if failures := experiment.failures:
        warn(f"{len(failures):,} runs failed. The first was {failures[0]}", stacklevel=2)
    return experiment
