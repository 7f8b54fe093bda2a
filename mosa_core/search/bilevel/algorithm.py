"""`bilevel-sa`: it fits rounds into the budget, and passes their questions to the driver."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.initial_sample import InitialSample
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.polish import Polish
from mosa_core.search.bilevel.rounds import LeaderEvaluation, Rounds
from mosa_core.search.evaluation import HOPELESS_REPLICATIONS
from mosa_core.search.protocol import Algorithm, Estimates, Task
from mosa_core.search.settings import Setting


class BilevelSA(Algorithm):
    """After Zhang, Chen, Zheng and Chen (2016), with local searches for the follower's answers.

    docs/bilevel.md has the steps and what differs from the paper, and `constants` the numbers.
    """

    label = "Bilevel SA"
    summary = "Searches a leader's choices, and checks the follower's best answer to each."
    bilevel = True
    settings = (
        Setting(
            "result_size",
            "Designs returned",
            "The most designs in the result, spread over the leader's front.",
            default=200,
            low=2,
            high=1_000,
        ),
        Setting(
            "sub_swarms",
            "Sub-swarms",
            "How many choices of the leader's are tried in a round. At 0 the budget decides.",
            default=0,
            high=200,
        ),
        Setting(
            "verification",
            "Verification effort",
            "Evaluations for each of the follower's variables in a sub-swarm that verifies an "
            "answer. Raise it if the follower has many local optima.",
            default=10,
            low=1,
            high=1_000,
        ),
    )

    def __init__(self, task: Task, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.layout = layout = Layout(task)
        self.budget, self.spent = task.budget, 0
        self.result_size = settings["result_size"]
        self.count = settings["sub_swarms"]
        self.cost = c.FIRST_COST_EACH * layout.n_answers + c.FIRST_COST_BASE  # of one design
        self.last_count = self.last_spent = 0
        self.rounds = Rounds(layout, settings["verification"] * layout.n_answers, rng)
        self.rounds.propose(task.starts.reshape(-1, len(task.levels)))
        self.initial_sample: InitialSample | None = InitialSample(layout, rng)
        self.told: list[Floats] = []
        self.polishing = 0
        # Of each of the leader's objectives, anywhere.
        self.lowest = np.full(layout.leader.n_objectives, np.inf)
        self.highest = np.full(layout.leader.n_objectives, -np.inf)
        self.only_failures = [0, 0]  # of the leader's and the follower's; -1 after one success

    @property
    def following(self) -> bool:
        if self.initial_sample is not None:
            return self.initial_sample.following
        work = self.rounds.work
        if isinstance(work, Polish):
            return work.following
        return not isinstance(work, LeaderEvaluation)

    def ask(self, most: int) -> Floats:
        if max(self.only_failures) >= HOPELESS_REPLICATIONS:
            most = 0  # the driver would not give up while the other party's model still answers
        done = sum(len(part) for part in self.told)
        return self._work.ask()[done : done + min(most, c.LARGEST_BATCH)]

    def tell(self, losses: Floats) -> None:
        self.spent += len(losses)
        failures = self.only_failures[self.following]
        hopeless = failures >= 0 and np.isnan(losses[:, 0]).all()
        self.only_failures[self.following] = failures + len(losses) if hopeless else -1
        self.polishing += len(losses) * isinstance(self.rounds.work, Polish)
        if not self.following:
            own = losses[:, : len(self.lowest)]
            self.lowest = np.fmin(self.lowest, np.fmin.reduce(own))
            self.highest = np.fmax(self.highest, np.fmax.reduce(own))
        columns = self.layout.follower.columns if self.following else self.layout.leader.columns
        self.told.append(losses[:, columns])
        if sum(len(part) for part in self.told) < len(self._work.ask()):
            return
        values, self.told = np.vstack(self.told), []
        self._work.tell(values)
        if self.initial_sample is not None and len(self.initial_sample.ask()):
            return
        self.initial_sample = None
        self.rounds.advance()
        while not self.rounds.next_stage:
            self._begin_round()
            self.rounds.advance()

    def estimates(self) -> Estimates:
        elite, layout = self.rounds.elite, self.layout
        rows = elite.front(self.highest - self.lowest)
        losses = np.empty((len(rows), layout.n_columns))
        losses[:, layout.leader.columns] = elite.leader[rows]
        losses[:, layout.follower.columns] = elite.follower[rows]
        counts = np.ones(len(rows), dtype=np.int64)
        return Estimates(elite.points[rows], losses, np.zeros_like(losses), counts)

    @property
    def _work(self) -> Any:
        return self.initial_sample or self.rounds.work

    def _begin_round(self) -> None:
        rounds, progress = self.rounds, self.spent / self.budget
        grown = min(1, progress / c.FULL_SIZE_AT) ** c.GROWTH_POWER
        least = min(c.LEAST_MEMBERS, self.result_size)
        rounds.elite.size = round(least + grown * (self.result_size - least))
        count = self._affordable()
        members, refuted = rounds.elite.points, len(rounds.history.corrections) > 0
        unverified = np.count_nonzero(rounds.history.novelty(members))
        closing = progress > 1 - (c.LONG_CLOSING_SHARE if refuted else c.CLOSING_SHARE)
        last = progress > 1 - c.CLOSING_SHARE
        if closing and (unverified or (refuted and len(members) and last)):
            rounds.begin(0, max(c.FEWEST_DESIGNS, count // c.DESIGNS_A_RECHECK), progress)
        elif self._polish_is_due():
            rounds.polish(max(1, count // c.DESIGNS_A_POLISH))
        else:
            rounds.begin(count, 1, progress)
            self.last_count = count

    def _affordable(self) -> int:
        """How many designs the next round should try, given what the last ones cost."""
        if self.last_count:
            latest = (self.spent - self.last_spent) / self.last_count
            self.cost += c.COST_SMOOTHING * (latest - self.cost)
        self.last_count, self.last_spent = 0, self.spent
        affordable = c.ROUND_SHARE * self.budget / self.cost
        return int(self.count or np.clip(affordable, c.FEWEST_DESIGNS, c.MOST_DESIGNS))

    def _polish_is_due(self) -> bool:
        return (
            self.polishing < c.POLISH_SHARE * (self.spent - c.POLISH_FROM * self.budget)
            and len(self.rounds.elite.points) >= c.LEAST_TO_POLISH
            and not isinstance(self.rounds.work, Polish)
        )
