"""`bilevel-sa`: it fits rounds into the budget, and passes their questions to the driver."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.bilevel.elite import LEAST_MEMBERS
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.polish import Polish
from mosa_core.search.bilevel.rounds import Look, Rounds
from mosa_core.search.bilevel.survey import Survey
from mosa_core.search.evaluation import HOPELESS_REPLICATIONS
from mosa_core.search.protocol import Algorithm, Estimates, Task
from mosa_core.search.settings import Setting

LARGEST_BATCH = 20_000
ROUND_SHARE = 1 / 200  # of the budget
FEWEST, MOST = 4, 128  # designs in a round
LEAST_TO_POLISH = 8
# Shares of the budget.
POLISH_FROM, POLISH_SHARE = 0.15, 0.3
FULL_SIZE_AT = 0.7  # a small elite converges sooner
# The end goes to challenging the members themselves, and more of it once one has been overturned.
CLOSING_SHARE, WARY_CLOSING_SHARE = 0.08, 0.25


class BilevelSA(Algorithm):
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
            "Evaluations for each of the follower's variables in a sub-swarm that challenges an "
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
        self.cost = 20.0 * layout.n_answers + 25  # of one design in a round; at first a guess
        self.last_count = self.last_spent = 0
        self.rounds = Rounds(layout, settings["verification"] * layout.n_answers, rng)
        self.rounds.propose(task.starts.reshape(-1, len(task.levels)))
        self.survey: Survey | None = Survey(layout, rng)
        self.told: list[Floats] = []
        self.polishing = 0
        # Of each of the leader's objectives, anywhere.
        self.lowest, self.highest = (np.full(layout.leader.aims, end) for end in (np.inf, -np.inf))
        self.only_failures = [0, 0]  # of the leader's and the follower's; -1 after one success

    @property
    def following(self) -> bool:
        if self.survey is not None:
            return self.survey.following
        work = self.rounds.work
        return work.following if isinstance(work, Polish) else not isinstance(work, Look)

    def ask(self, most: int) -> Floats:
        if max(self.only_failures) >= HOPELESS_REPLICATIONS:
            most = 0  # the driver would not give up while the other party's model still answers
        done = sum(len(part) for part in self.told)
        return self._work.ask()[done : done + min(most, LARGEST_BATCH)]

    def tell(self, losses: Floats) -> None:
        self.spent += len(losses)
        failures = self.only_failures[self.following]
        hopeless = failures >= 0 and np.isnan(losses[:, 0]).all()
        self.only_failures[self.following] = failures + len(losses) if hopeless else -1
        self.polishing += len(losses) * isinstance(self.rounds.work, Polish)
        if not self.following:
            aims = losses[:, : len(self.lowest)]
            self.lowest = np.fmin(self.lowest, np.fmin.reduce(aims))
            self.highest = np.fmax(self.highest, np.fmax.reduce(aims))
        columns = self.layout.follower.columns if self.following else self.layout.leader.columns
        self.told.append(losses[:, columns])
        if sum(len(part) for part in self.told) < len(self._work.ask()):
            return
        values, self.told = np.vstack(self.told), []
        self._work.tell(values)
        if self.survey is not None and len(self.survey.ask()):
            return
        self.survey = None
        self.rounds.advance()
        while not self.rounds.then:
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
        return self.survey or self.rounds.work

    def _begin_round(self) -> None:
        rounds, progress = self.rounds, self.spent / self.budget
        grown = min(1, progress / FULL_SIZE_AT) ** 2
        least = min(LEAST_MEMBERS, self.result_size)
        rounds.elite.size = round(least + grown * (self.result_size - least))
        count = self._affordable()
        members, wary = rounds.elite.points, len(rounds.record.corrections) > 0
        unverified = np.count_nonzero(rounds.record.novelty(members))
        closing = progress > 1 - (WARY_CLOSING_SHARE if wary else CLOSING_SHARE)
        if closing and (unverified or (wary and len(members) and progress > 1 - CLOSING_SHARE)):
            rounds.begin(0, max(FEWEST, count // 2), progress)
        elif self._polish_is_due():
            rounds.polish(max(1, count // 16))
        else:
            rounds.begin(count, 1, progress)
            self.last_count = count

    def _affordable(self) -> int:
        """How many designs the next round should try, given what the last ones cost."""
        if self.last_count:
            self.cost += 0.3 * ((self.spent - self.last_spent) / self.last_count - self.cost)
        self.last_count, self.last_spent = 0, self.spent
        return int(self.count or np.clip(ROUND_SHARE * self.budget / self.cost, FEWEST, MOST))

    def _polish_is_due(self) -> bool:
        return (
            self.polishing < POLISH_SHARE * (self.spent - POLISH_FROM * self.budget)
            and len(self.rounds.elite.points) >= LEAST_TO_POLISH
            and not isinstance(self.rounds.work, Polish)
        )
