"""Each algorithm against a reference, case by case, on one indicator."""

from dataclasses import dataclass

import numpy as np

from mosa_core.analysis.significance import chance_of_lower, effect_size_word, holm, rank_sum_p
from mosa_core.errors import unknown_name
from mosa_core.experiments.grid import Case
from mosa_core.experiments.outcome import find_indicator
from mosa_core.experiments.runs import Runs

LEVEL = 0.05
BETTER, TIE, WORSE = "better", "tie", "worse"
_VERBS = ("beats", "ties with", "loses to")


@dataclass(frozen=True)
class PairwiseTest:
    chance: float  # that a run of the algorithm is better than a run of the reference
    p: float  # after Holm's correction

    @property
    def verdict(self) -> str:
        if self.p > LEVEL:
            return TIE
        return BETTER if self.chance > 0.5 else WORSE


class Comparison:
    """Holm's correction covers every test here, so the level holds for the table as a whole."""

    def __init__(self, runs: Runs, indicator: str, reference: str | None = None) -> None:
        algorithms = runs.grid.algorithms
        if reference is not None and reference not in algorithms:
            raise unknown_name("algorithm in this experiment", reference, algorithms)
        self.runs, self.indicator = runs, find_indicator(indicator)
        self.reference = reference or algorithms[0]
        self.rivals = [each for each in algorithms if each != self.reference]
        pairs = {
            (case, rival): (self._losses(case, rival), self._losses(case, self.reference))
            for case in runs.grid.cases
            for rival in self.rivals
        }
        pairs = {key: pair for key, pair in pairs.items() if all(map(len, pair))}
        adjusted = holm([rank_sum_p(*pair) for pair in pairs.values()])
        self.tests = {
            key: PairwiseTest(chance_of_lower(*pair), float(p))
            for (key, pair), p in zip(pairs.items(), adjusted, strict=True)
        }
        self._most_runs = max((len(each) for pair in pairs.values() for each in pair), default=0)

    def tally(self, rival: str) -> tuple[int, int, int]:
        """Wins, ties and losses."""
        verdicts = [test.verdict for test in self._tests_of(rival)]
        return verdicts.count(BETTER), verdicts.count(TIE), verdicts.count(WORSE)

    def sentences(self) -> list[str]:
        """One for each rival, with whatever should temper them."""
        runs = self.runs
        if not runs.outcomes:
            return ["No run has finished yet."]
        needed = self._runs_needed() if self.tests else 0
        too_few = needed > self._most_runs
        said = [self._sentence(rival, with_effect=not too_few) for rival in self.rivals]
        if not said:
            said = [f"{self.reference} is the only algorithm, so nothing is compared."]
        if too_few:
            said.insert(
                0,
                f"With so few seeds no difference could count as significant: {needed} is the "
                "least that could show one here.",
            )
        if not runs.complete:
            said.append(f"This rests on {len(runs.outcomes):,} of {runs.grid.size:,} runs.")
        if len(releases := {outcome.release for outcome in runs.outcomes.values()}) > 1:
            said.append(f"The runs come from different releases: {', '.join(sorted(releases))}.")
        return said

    def _sentence(self, rival: str, with_effect: bool) -> str:
        counts, label, reference = self.tally(rival), self.indicator.label, self.reference
        if not (total := sum(counts)):
            return f"There is no case in which {label} is known for {rival} and {reference}."
        (verb, count), *others = (pair for pair in zip(_VERBS, counts, strict=True) if pair[1])
        sentence = f"On {label}, {rival} {verb} {reference}"
        if total > 1:
            sentence += f" in {count} of {total} cases" if others else f" in all {total} cases"
        for place, (verb, count) in enumerate(others, 1):
            sentence += f"{' and' if place == len(others) else ','} {verb.split()[0]} in {count}"
        if not with_effect:
            return f"{sentence}."
        chance = float(np.mean([test.chance for test in self._tests_of(rival)]))
        return (
            f"{sentence}. Run against run, it is ahead {chance:.0%} of the time, "
            f"a {effect_size_word(chance)} effect{' overall' if total > 1 else ''}."
        )

    def _runs_needed(self) -> int:
        """The fewest runs on each side whose complete separation would pass the correction."""
        size = 1
        while rank_sum_p(np.arange(size), size + np.arange(size)) * len(self.tests) > LEVEL:
            size += 1
        return size

    def _tests_of(self, rival: str) -> list[PairwiseTest]:
        return [test for (_, each), test in self.tests.items() if each == rival]

    def _losses(self, case: Case, algorithm: str) -> np.ndarray:
        values = self.runs.values(case, algorithm, self.indicator.name)
        return -values if self.indicator.higher_is_better else values
