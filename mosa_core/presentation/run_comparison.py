"""Kept runs side by side: a sentence, a table and their preferred designs on one plane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mosa_core.analysis.exactness import is_exact
from mosa_core.presentation.caveats import failure_words, shows_failures
from mosa_core.presentation.curves import REGRET
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.decision.marks import RIVAL, room_for, trace, value_axis
from mosa_core.presentation.decision.tables import Grid
from mosa_core.presentation.margins import margins
from mosa_core.presentation.problem_wording import design_words
from mosa_core.presentation.style import FRONT, Trace, axis_title, faded, figure, literal, plain
from mosa_core.presentation.wording import estimate, number, titled
from mosa_core.runs.comparison import BestDesign, best_designs, same_aims
from mosa_core.runs.plan import Plan
from mosa_core.runs.snapshot import Snapshot
from mosa_core.search.registry import EVERY_ALGORITHM
from mosa_core.search.result import Result

# Not the algorithms' colours: here one algorithm may appear several times.
_STYLES = (
    (RIVAL, "circle", "●"),
    ("#C9772E", "square", "■"),
    ("#56B4A9", "diamond", "◆"),
    (FRONT, "triangle-up", "▲"),
    ("#9A9A2E", "triangle-down", "▼"),
    ("#A86BD1", "x", "✖"),
)
MOST_COMPARED = len(_STYLES)
MOST_POINTS = 300  # of each run


@dataclass(frozen=True)
class ComparedRun:
    """One run's last result."""

    name: str
    plan: Plan
    snapshot: Snapshot


class RunComparison:
    """Every side is judged by the weights and ranges of the first. Each needs a design."""

    def __init__(self, runs: Sequence[ComparedRun]) -> None:
        self.runs = runs
        self._results = [run.snapshot.result for run in runs]
        self.alike = same_aims(self._results)
        self._best_designs = best_designs(self._results) if self.alike else [None] * len(runs)

    def sentence(self) -> str:
        if not self.alike:
            return "These runs have different objectives, so only their set-ups can be compared."
        judged = [(mark, at) for at, mark in enumerate(self._best_designs) if mark is not None]
        if len(judged) < 2:
            return "Fewer than two of these runs found a design within the limits."
        (best, first), (next_best, second) = sorted(judged, key=lambda pair: -pair[0].utility)[:2]
        names = [f"“{self.runs[at].name}”" for at in (0, first, second)]
        shared = all(result.weights == self._results[0].weights for result in self._results)
        start = f"For the middle of {'your weights' if shared else f'the weights of {names[0]}'},"
        if best.utility == next_best.utility:
            return f"{start} {names[1]} and {names[2]} tie, with a utility of {best.utility:.1%}."
        caveat = _significance(best, next_best)
        pair = (self._results[first], self._results[second])
        if not all(result.confirmed or is_exact(result) for result in pair):
            caveat += " Unconfirmed figures are optimistic, so the order may be wrong."
        if any(self._results[at].rare_events[self._row(at)].any() for at in (first, second)):
            caveat += " A rare large outcome sways the figures, so compare larger budgets."
        return (
            f"{start} {names[1]} has the best design, with a utility of {best.utility:.1%} against "
            f"{next_best.utility:.1%} for {names[2]}. {caveat}"
        )

    def grid(self) -> Grid:
        columns = [self._facts(at) for at in range(len(self.runs))]
        labels = dict.fromkeys(label for column in columns for label in column)
        rows = [[label[1], *(column.get(label, "") for column in columns)] for label in labels]
        return Grid(["", *map(self._label, range(len(self.runs)))], rows)

    def dashboard(self, across: int, up: int) -> Dashboard:
        pair = [across, up]
        traces = [each for at in range(len(self.runs)) for each in self._traces(at, pair)]
        drawn = np.vstack(
            [result.means[self._drawn(at)] for at, result in enumerate(self._results)]
        )
        objectives = self._results[0].problem.objectives
        xaxis, yaxis = (value_axis(drawn[:, h], axis_title(objectives[h])) for h in pair)
        margin = {"l": 24 + room_for(yaxis["ticktext"]), "r": 12, "t": 6, "b": 42}
        chart = figure(traces, xaxis=xaxis, yaxis=yaxis, margin=margin)
        key = [LegendEntry("large", run.name, _STYLES[at][0]) for at, run in enumerate(self.runs)]
        note = "the large ones are those in the table, with 95% bars"
        return Dashboard([Panel("The preferred designs", chart, note)], f"compared {pair}", key)

    def _label(self, at: int) -> str:
        return f"{_STYLES[at][2]} {self.runs[at].name}" if self.alike else self.runs[at].name

    def _row(self, at: int) -> int:
        result, mark = self._results[at], self._best_designs[at]
        if mark is not None:
            return mark.row
        return result.recommend(result.weights.centre) if result.feasible.any() else 0

    def _drawn(self, at: int) -> list[int]:
        rows = np.flatnonzero(self._results[at].preferred)
        return [self._row(at), *rows[:: len(rows) // MOST_POINTS + 1]]

    def _facts(self, at: int) -> dict[tuple[bool, str], str]:
        """By whether the label is the user's, who may call an objective "Seed", and the label."""
        run, result, row = self.runs[at], self._results[at], self._row(at)
        problem, mark, scores = result.problem, self._best_designs[at], run.snapshot.scores
        noise = getattr(problem, "noise", None)
        spans = zip(problem.objectives, result.weights.intervals, strict=True)
        figures = zip(problem.objectives, result.means[row], margins(result)[row], strict=True)
        facts = {
            "Utility": "" if mark is None else f"{mark.utility:.1%}",
            "Figures are": _kind_of_figures(result),
            "Limits": "" if result.feasible.any() else "no design is feasible",
            "Failed": failure_words(result.failure_share[row]) * shows_failures(result),
            "True regret, for its own weights": REGRET.text(scores.regret) if scores else "",
            "Design": "" if scores else design_words(problem, result.designs[row]),
            "Problem": run.plan.title + ("" if noise is None else f", {noise:.0%} noise"),
            "Weights": "; ".join(
                f"{each.name} {number(low, 2)} to {number(high, 2)}" for each, (low, high) in spans
            ),
            "Algorithm": EVERY_ALGORITHM[result.algorithm].label,
            "Replications": f"{result.samples_used:,}",
            "Seed": str(result.seed),
        }
        own = {(True, titled(each)): estimate(mean, half) for each, mean, half in figures}
        return (own if self.alike else {}) | {(False, k): v for k, v in facts.items() if v}

    def _traces(self, at: int, pair: list[int]) -> list[Trace]:
        result, (row, *others) = self._results[at], self._drawn(at)
        colour, symbol, _ = _STYLES[at]
        name = literal(self.runs[at].name)
        x, y = (
            {"array": plain([half]), "color": colour, "thickness": 1.2}
            for half in margins(result)[row, pair]
        )
        small = {"color": faded(colour, 0.6), "symbol": symbol, "size": 7}
        large = {"color": colour, "symbol": symbol, "size": 14}
        return [
            trace(result.means[others][:, pair], "markers", marker=small, text=name),
            trace(
                result.means[row, pair], "markers", marker=large, text=name, error_x=x, error_y=y
            ),
        ]


def _significance(best: BestDesign, next_best: BestDesign) -> str:
    noise = 2 * math.hypot(best.error, next_best.error)
    if math.isnan(noise):
        return "There are too few replications to say whether that is luck."
    if best.utility - next_best.utility > noise:
        return "That gap is more than noise would explain."
    return "Noise could explain that gap."


def _kind_of_figures(result: Result) -> str:
    return "estimated" if result.estimated else "confirmed" if result.confirmed else "unconfirmed"
