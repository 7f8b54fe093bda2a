"""The loop that every algorithm runs in: it calls the simulator, or replays a journal."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mosa_core.arrays import Floats, read_only
from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.bilevel.models import model_for
from mosa_core.problems.problem import Problem, Simulator, SimulatorOutput, objective_ranges
from mosa_core.problems.simulators.pooled import Pooled
from mosa_core.search import arguments
from mosa_core.search.confirmation import Confirmation
from mosa_core.search.journal.journal import Journal
from mosa_core.search.journal.replay import CaughtUp, Diverged, JournaledSimulator
from mosa_core.search.known import Known
from mosa_core.search.known_frame import checked_known
from mosa_core.search.progress import Progress
from mosa_core.search.protocol import Algorithm
from mosa_core.search.request import Request
from mosa_core.search.result import Result
from mosa_core.search.warm_start import continued_problem

if TYPE_CHECKING:
    import pandas as pd


class Search:
    """A search that you drive: `ask()` for designs, `tell()` their values, until `done`.

    Use it where the simulator cannot be a function, or to stop early. It is not thread-safe, but
    its results are. `optimize` runs this same loop, and describes these arguments in full.

    Args:
        problem: A `Problem`. It needs a simulator only for `step`.
        weights: The `Weights` that you allow. None is no preference.
        algorithm: Its name, or "auto" to have one picked.
        budget: The most replications: 50,000 if left out, or more with a follower.
        seed: Makes the run repeatable.
        settings: The algorithm's own, by name.
        confirm: Whether to end by measuring a short list afresh. None leaves it to the algorithm.
        short_list: The most designs on that list.
        start: An earlier `Result` of this problem, to go on from.
        known: A DataFrame of past replications, or of designs to try first.
        journal: The path of a CSV file that gets each replication. What it holds is replayed at
            once, so `ask` gives the first designs that have no answer.

    >>> import numpy as np
    >>> from mosa_core import Objective, Problem, Variable
    >>> aims = [Objective("fuel", best=1, worst=9), Objective("time", best=0.3, worst=1)]
    >>> search = Search(Problem([Variable("speed", 1, 3)], aims), algorithm="sa", budget=100)
    >>> while not search.done:
    ...     speed = search.ask()[:, 0]
    ...     search.tell(np.column_stack([search.rng.normal(speed**2, 0.1), 1 / speed]))
    >>> search.result().samples_used
    100
    """

    def __init__(
        self,
        problem: Problem,
        weights: Weights | None = None,
        algorithm: str | type[Algorithm] = "auto",
        budget: int | None = None,
        seed: int | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        confirm: bool | None = None,
        short_list: int = arguments.USUAL_SHORT_LIST,
        start: Result | None = None,
        known: "pd.DataFrame | Known | None" = None,
        journal: str | os.PathLike[str] | Journal | None = None,
    ) -> None:
        weights = arguments.checked_weights(problem, weights)
        budget = arguments.checked_budget(budget, problem)
        self._seed = arguments.checked_seed(seed)
        proposed = np.isnan(objective_ranges(problem)[1])
        self._request = Request(
            problem=problem if start is None else continued_problem(problem, start),
            weights=weights,
            algorithm=algorithm,
            budget=budget,
            settings=settings,
            confirm=confirm,
            short_list=arguments.checked_short_list(short_list),
            start=start,
            known=checked_known(known, problem),
        )
        self._proposed = read_only(proposed if start is None else proposed & start.proposed)
        self._asked = False  # whether the user has seen the designs of the next call
        self._may_retry = True  # a step that was interrupted, which takes time to prepare for
        self._pooled = isinstance(problem.simulate, Pooled)
        self._journal: Journal | None = None
        if journal is None:
            self._progress = Progress(self._request, self._seed)
        elif isinstance(journal, Journal):  # the app and the command replay step by step
            self._open(journal, own_seed=seed is not None)
        else:
            self._open(Journal(journal, problem), own_seed=seed is not None, catch_up=True)

    @property
    def done(self) -> bool:
        """Whether the search is over: it has spent what it will of the budget, or has given up.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> while not search.done:
        ...     search.step()
        >>> search.samples_used
        100
        """
        return self._progress.calls.over

    @property
    def samples_used(self) -> int:
        """The replications spent so far, failures included.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> search.samples_used
        0
        """
        return self._progress.samples_used

    @property
    def budget(self) -> int:
        """The most replications that the search may spend.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> search.budget
        100
        """
        return self._progress.budget

    @property
    def piloting(self) -> bool:
        """Whether the pilot is still looking for the ranges that were left out.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> search.piloting  # a test problem has its ranges
        False
        """
        return not self._progress.plan.scaled and not self.done

    @property
    def confirming(self) -> bool:
        """Whether the algorithm has finished and the short list is being measured.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=1000, confirm=True)
        >>> while not search.confirming:
        ...     search.step()
        >>> search.done
        False
        """
        return isinstance(self._progress.phase, Confirmation) and not self.done

    @property
    def rng(self) -> np.random.Generator:
        """The generator that `optimize` would hand to the simulator.

        It is always the same object, but the search sets its state between batches, which is how
        designs come to share random numbers.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> search.tell(get_problem("mop1").simulate(search.ask(), search.rng))
        """
        return self._progress.answers.rng

    def ask(self) -> Floats:
        """The designs to simulate next, once each, (n, d).

        A design that is to be replicated is repeated. It gives the same batch until you `tell`, and
        raises `MosaError` once the search is `done`.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> search.ask().shape  # one design, 20 times
        (20, 1)
        """
        points = self._next_call()
        self._asked = True
        return self._progress.plan.space.decode(points)

    def tell(self, values: SimulatorOutput) -> None:
        """Take the simulator's answer to the designs that `ask` gives.

        Args:
            values: A row for each design: the objectives, then any further outputs. A dict or a
                DataFrame is matched by name. NaN marks a failure. The wrong shape raises
                `MosaError` and changes nothing.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> x = search.ask()[:, 0]
        >>> search.tell({"f1": x**2, "f2": (x - 2) ** 2})
        >>> search.samples_used == len(x)
        True
        """
        points, progress = self._next_call(), self._progress
        designs, seed = progress.plan.space.decode(points), progress.next_seed()
        outcome = progress.answers.accept(designs, values)
        if self._journal is not None:
            self._journal.drop_replay()
            relay = JournaledSimulator(None, 1, self._journal, progress.phase_name(), seed)
            relay.expect(designs)
            relay.note(self.rng, outcome, {"told": "1"})
        self._asked = False
        progress.record(points, designs, outcome, seed)
        self._settle(replayed=False)

    def step(self) -> None:
        """Ask, run the problem's simulator, and tell.

        Unless you have called `ask`, it makes all the calls that share their seeds.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> search.step()
        >>> search.samples_used
        20
        """
        if (simulate := self._request.problem.simulate) is None:
            raise MosaError(
                "This problem has no simulator. Give it simulate=, or use ask() and tell()."
            )
        asked = self._asked
        call = self._relay if self._pooled or self._journal is not None else self._simulate
        while True:
            call(simulate, self._next_call())
            self._asked = False
            if asked or not self._progress.calls.told:
                return

    def result(self) -> Result:
        """What has been found so far, which may be no design yet. Looking never changes the search.

        >>> from mosa_core import get_problem
        >>> search = Search(get_problem("mop1"), algorithm="sa", budget=100)
        >>> len(search.result().designs)
        0
        """
        return self._progress.result(self._proposed)

    def _checkpoint(self) -> dict[str, Any]:
        """All that changes during a run, as plain data. It leaves the history out."""
        return self._progress.checkpoint()

    def _restore(self, checkpoint: Mapping[str, Any], latest: Result | None = None) -> None:
        """Continue from a checkpoint of a search made with the same arguments.

        The history comes from the journal, or else from a result that was taken at that moment.
        """
        progress, rows = self._progress, None
        if checkpoint["inherited"] != len(progress.inherited) and self._journal is not None:
            return  # the journal has begun a new segment since, and its replay will do
        progress.restore(checkpoint)
        if self._journal is not None and (rows := self._journal.skip(progress.used)) is None:
            self._close()  # with a gap in it, it could not be replayed
        progress.restore_history(rows, latest)
        self._settle(replayed=False)

    def _close(self) -> None:
        journal, self._journal = self._journal, None
        if journal is not None:
            journal.close()

    def _open(self, journal: Journal, own_seed: bool, catch_up: bool = False) -> None:
        self._journal = journal
        try:
            if journal.seed is not None and not own_seed:
                self._seed = arguments.checked_seed(journal.seed)
            if journal.seed == self._seed and self._resume(journal):
                self._settle(replayed=False)
            else:
                self._start_segment()
            with suppress(CaughtUp):
                while catch_up and self._journal is not None and journal.unfinished:
                    self._relay(None, self._next_call())
        except BaseException:
            self._close()
            raise

    def _resume(self, journal: Journal) -> bool:
        """Any arguments may try the last segment: its replay shows whether they lead there."""
        try:
            self._progress = Progress(self._request, self._seed, *journal.resume())
        except MosaError:  # a new segment says so again, unless the rows make up for it
            return False
        return True

    def _start_segment(self, gave_up: bool = False) -> None:
        """Search anew, with the journal's replications as the past."""
        assert self._journal is not None
        request = self._request
        algorithm = getattr(request.algorithm, "__name__", request.algorithm)
        earlier = self._journal.start_segment(
            self._seed, gave_up=gave_up, budget=request.budget, algorithm=algorithm
        )
        self._progress = Progress(request, self._seed, *earlier)
        self._settle(replayed=False)

    def _settle(self, replayed: bool) -> None:
        """Bring the journal in line with the search, after a call that was `replayed` or not."""
        if (journal := self._journal) is None:
            return
        progress = self._progress
        journal.settle()
        if self.done and journal.unfinished:
            self._start_segment()
        elif self.done and replayed and progress.gave_up:
            self._start_segment(gave_up=True)  # the simulator may have been mended since
        elif self.done:
            self._close()
        elif progress.ranges_are_new:
            objectives = progress.plan.problem.objectives
            journal.write_ranges(np.array([(o.best, o.worst) for o in objectives], float).tolist())

    def _next_call(self) -> Floats:
        if self._progress.calls.over:
            raise MosaError("The search is over. Check `done` before asking; call result() now.")
        if self._journal is not None:
            self._journal.require_open()
        return self._progress.calls.next_call()

    def _simulate(self, simulate: Simulator, points: Floats) -> None:
        """A quick simulator feels every microsecond here."""
        progress = self._progress
        designs, seed = progress.plan.space.decode(points), progress.next_seed(whole=False)
        if progress.bilevel:
            simulate = model_for(simulate, progress.phase.following)
        run = progress.run if self._may_retry else progress.answers.run
        progress.record(points, designs, run(simulate, designs), seed)

    def _relay(self, simulate: Simulator | None, points: Floats) -> None:
        """As `_simulate`, through workers or a journal. Without `simulate` it can only replay."""
        progress, journal, calls = self._progress, self._journal, 1
        recorded = journal.upcoming if journal is not None and journal.replaying else None
        told = recorded is not None and "told" in recorded.ending
        at_once = recorded.count > len(points) if recorded else self._pooled and not self._asked
        if at_once and progress.answers.clean_rows is None:
            rest = progress.calls.rest()  # so that the workers have more to share out
            points, calls = rest, len(rest) // len(points)
        designs, seed = progress.plan.space.decode(points), progress.next_seed(whole=told)
        model = simulate and model_for(simulate, progress.phase.following)
        relay = JournaledSimulator(model, calls, journal, progress.phase_name(), seed)
        try:
            if told:
                outcome = progress.answers.accept(designs, *relay.recalled(designs, self.rng))
            else:
                outcome = progress.run(relay, designs, partial(relay.note, self.rng))
        except Diverged:
            self._start_segment()
        except BaseException:
            if journal is not None:
                journal.rewind()
            raise
        else:
            progress.record(points, designs, outcome, relay.seeds)
            self._settle(relay.replayed)


def optimize(
    problem: Problem,
    weights: Weights | None = None,
    algorithm: str | type[Algorithm] = "auto",
    budget: int | None = None,
    seed: int | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    confirm: bool | None = None,
    short_list: int = arguments.USUAL_SHORT_LIST,
    start: Result | None = None,
    known: "pd.DataFrame | Known | None" = None,
    journal: str | os.PathLike[str] | None = None,
    progress: Callable[[int], object] | None = None,
) -> Result:
    """Search a problem for the designs that your weights prefer.

    Args:
        problem: A `Problem` with a simulator.
        weights: The `Weights` that you allow. None is no preference.
        algorithm: "auto" picks one for the problem and the budget. The others are
            "sa-ipi-adaptive" for noisy problems, "gp" for costly ones, "population-sa" for those
            without noise, "bilevel-sa" for those with a follower, and the published "sa" and
            "sa-ipi".
        budget: The most replications, which are rows passed to the simulator, with the pilot,
            failures and confirmation included. It is 50,000 if left out, or more with a follower.
        seed: From 0 to 2**64 - 1. The same seed gives the same run. If it is left out, it is the
            journal's or a random one, and the result has it.
        settings: The algorithm's own, by name. The result has them all, with their defaults.
        confirm: Whether to end by measuring a short list afresh, since designs that were picked
            for their means look better than they are. None leaves it to the algorithm.
        short_list: The most designs on that list, up to 100.
        start: An earlier `Result` of this problem, to go on from. The budget is all new.
        known: A DataFrame with a column for each variable. Rows that also have the outputs are
            past replications, which cost no budget. The others are designs to try first.
        journal: The path of a CSV file that gets each replication as soon as it is answered. The
            same call again goes on from it, and ends as an unbroken run would.
        progress: A function, called after each batch with the replications spent.

    Returns:
        A `Result` with at least one design.

    Raises:
        MosaError: For bad input, or with the first failure if no design could be measured.

    >>> from mosa_core import Weights, get_problem
    >>> weights = Weights.from_intervals([(0.6, 0.9), (0.0, 1.0)])
    >>> result = optimize(get_problem("mop1"), weights, "sa-ipi", budget=200, seed=1)
    >>> row = result.recommend([0.7, 0.3])
    >>> bool(result.preferred[row])
    True
    """
    if progress is not None and not callable(progress):
        raise MosaError(f"progress must be a function of one number, not {progress!r}.")
    search = Search(
        problem,
        weights,
        algorithm,
        budget,
        seed,
        settings=settings,
        confirm=confirm,
        short_list=short_list,
        start=start,
        known=known,
        journal=journal,
    )
    search._may_retry = False
    try:
        while not search.done:
            search.step()
            if progress is not None:
                progress(search.samples_used)
    finally:
        search._close()
    result = search.result()
    if not len(result.designs):
        raise MosaError(result.error)
    return result
