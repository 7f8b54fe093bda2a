"""Dashboards: rows of titled figures with a legend, as JSON for a page's chart component."""

import json
import weakref
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from mosa_core.analysis.exactness import is_exact, is_noiseless
from mosa_core.analysis.scoring import Scorer
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.curves import (
    COVERAGE,
    INDICATORS,
    LIVE_INDICATORS,
    REGRET,
    Indicator,
    curve_figure,
)
from mosa_core.presentation.exchange_rates import exchange_figure
from mosa_core.presentation.objectives import ObjectiveChart
from mosa_core.presentation.scatter import limits_on_objectives
from mosa_core.presentation.scatter_data import scatter_data_of, trail_of
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, series_style
from mosa_core.presentation.triangle import triangle_figure
from mosa_core.presentation.true_front import TrueFront, true_front_of
from mosa_core.presentation.wording import estimate, listed
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem, mean_constraints
from mosa_core.runs.plan import Plan
from mosa_core.runs.snapshot import Frame, Snapshot, has_ranges, ranged_problem
from mosa_core.search.registry import ALGORITHMS, find_algorithm


@dataclass(frozen=True)
class LegendEntry:
    """One entry of a legend. `shape` names a swatch in the component's style sheet."""

    shape: str
    text: str
    colour: str = "currentColor"


@dataclass(frozen=True)
class Panel:
    """A figure under a heading, or `message` in its place. All text is shown literally."""

    title: str
    figure: Figure | None
    note: str = ""
    help: str = ""
    message: str = ""
    glyph: str = ""
    colour: str = ""
    score: str = ""


@dataclass(frozen=True)
class Dashboard:
    panels: Sequence[Panel]
    revision: str  # zoom and camera are kept for as long as this stays the same
    key: Sequence[LegendEntry] = field(default_factory=tuple)
    linked: bool = False  # whether zooming or turning one panel moves them all

    def to_json(self) -> str:
        parts = {"panels": [vars(each) for each in self.panels], "key": [*map(asdict, self.key)]}
        return json.dumps(vars(self) | parts, separators=(",", ":"), allow_nan=False)


def preview_dashboard(
    problem: KnownProblem, scorer: Scorer | None, weights: Weights | None
) -> Dashboard:
    """The true front and what `weights` prefer of it; the front alone while they clash."""
    true_front = true_front_of(problem, scorer)
    front, chart = true_front.front, ObjectiveChart(problem, true_front)
    figure = chart.figure(chart.scales(front, noisy=False))
    panels = [Panel("The best possible trade-offs", figure, _form_hint(problem))]
    if weights is not None and weights.n_objectives == 3:
        panels.append(triangle_panel(problem, weights))
    return Dashboard(panels, f"{problem.name} {front.shape[1]}", _key(problem, true_front))


def triangle_panel(problem: Problem, weights: Weights) -> Panel:
    return Panel("Your weights", triangle_figure(problem, weights), "each point is one mix")


def weights_dashboard(problem: Problem, weights: Weights) -> Dashboard | None:
    """A picture of the weights that needs no true front, where there is one to draw."""
    if weights.n_objectives == 3:
        return Dashboard([triangle_panel(problem, weights)], "weights")
    straight = not any(objective.risk for objective in problem.objectives)
    if weights.n_objectives > 3 or not straight or not has_ranges(problem):
        return None
    panel = Panel("Your weights", exchange_figure(problem, weights), "against the middle outcome")
    key = [
        LegendEntry("area", "better", PREFERRED),
        LegendEntry("tint", "depends on the weights", PREFERRED),
    ]
    return Dashboard([panel], "weights", key)


class RunDashboards:
    """The dashboards of one run. Each is built once, however many visitors are watching."""

    def __init__(self, plan: Plan, scorer: Scorer | None, revision: str) -> None:
        self._plan = plan
        self._revision = revision
        self._nothing = np.empty((0, len(plan.problem.objectives)))
        true_front = true_front_of(plan.problem, scorer)
        self._key = _key(plan.problem, true_front)
        self._indicators = LIVE_INDICATORS if scorer is None else INDICATORS
        # With no true front behind them, a few points would stand alone. Lines would be a tangle.
        self._has_trails = scorer is None and len(plan.problem.objectives) <= 3
        self._chart_of = lru_cache(1)(lambda problem: ObjectiveChart(problem, true_front))
        self._names = [find_algorithm(config.algorithm)[0] for config in plan.configs]
        own = weakref.proxy(self)  # a cycle would hold a run's frames until a full collection
        self.designs_json = lru_cache(2)(lambda *view: own.designs(*view).to_json())
        self.curves_json = lru_cache(2)(lambda *view: own.curves(*view).to_json())

    def designs(
        self, frames: Sequence[Frame], shown: int, true_positions: bool, final: bool = False
    ) -> Dashboard:
        """A panel for each algorithm at frame `shown`, on axes that hold every frame.

        The `final` picture need not hold still, so it keeps no room for the way there.
        """
        problem = ranged_problem(self._plan.problem, frames)
        if problem is None:
            waiting = [_algorithm_panel(name, None, None) for name in self._names]
            return Dashboard(waiting, self._revision)
        chart = self._chart_of(problem)
        snapshots = [each for frame in (frames[-1:] if final else frames) for each in frame]
        seen = [each.result.means for each in snapshots]
        seen += [each.truth for each in snapshots if each.truth is not None]
        scales = chart.scales(np.vstack([self._nothing, *seen]))
        frame = frames[shown] if frames else ()
        all_data = [scatter_data_of(now, true_positions) for now in frame]
        if self._has_trails:
            all_series = zip(*frames[: shown + 1], strict=True)
            all_data = [
                replace(data, trail=trail_of(series))
                for data, series in zip(all_data, all_series, strict=True)
            ]
        found = np.vstack([self._nothing, *(data.preferred for data in all_data)])
        panels = [
            _algorithm_panel(name, chart.figure(scales, data, found), now)
            for name, now, data in zip_longest(self._names, frame, all_data)
        ]
        key = [*self._key, *_design_key(problem, snapshots, true_positions)]
        if self._has_trails:
            key.append(LegendEntry("small", "earlier designs (rough estimates)", FRONT))
        if any(scale.bands for scale in scales):
            key.append(
                LegendEntry("none" if len(scales) == 3 else "shade", "far values compressed")
            )
        return Dashboard(panels, self._revision, key, linked=True)

    def curves(self, frames: Sequence[Frame], shown: int) -> Dashboard:
        panels = [self._curve_panel(indicator, frames, shown) for indicator in self._indicators]
        key = [
            LegendEntry(series_style(name).dash, ALGORITHMS[name].label, series_style(name).colour)
            for name in self._names
        ]
        if self._indicators is LIVE_INDICATORS:
            note = "No true answer is known: these are estimates, and optimistic until confirmed."
            if is_noiseless(self._plan.problem) or (
                frames and all(is_exact(each.result) for each in frames[-1])
            ):
                note = "No true answer is known, so better designs may exist."
            else:
                key.append(LegendEntry("shade", "95% margin"))
            key.append(LegendEntry("none", note))
        return Dashboard(panels, self._revision, key)

    def _curve_panel(self, indicator: Indicator, frames: Sequence[Frame], shown: int) -> Panel:
        if indicator is COVERAGE and frames:
            scores = next((each.scores for each in frames[-1] if each.scores), None)
            if scores is not None and scores.hv_ratio is None:
                return Panel(indicator.title, None, "not defined", indicator.help, scores.hv_note)
        figure = curve_figure(indicator, frames, shown, self._plan.budget)
        return Panel(indicator.title, figure, indicator.note, indicator.help)


def race_sentence(frame: Frame) -> str:
    """Who decides best, by regret against the truth. Empty where that is unknown."""
    regrets = sorted(
        (each.scores.regret, ALGORITHMS[each.result.algorithm].label)
        for each in frame
        if each.scores is not None
    )
    if not regrets:
        return ""
    (least, leader), *others = regrets
    sentence = f"Judged by the true answer, {leader} has a regret of {REGRET.text(least)}"
    rivals = listed([f"{REGRET.text(regret)} for {label}" for regret, label in others])
    return f"{sentence}, against {rivals}." if others else f"{sentence}."


def _algorithm_panel(name: str, figure: Figure | None, now: Snapshot | None) -> Panel:
    kind, style = ALGORITHMS[name], series_style(name)
    score = f"regret {REGRET.text(now.scores.regret)}" if now and now.scores else ""
    if now and now.live_indicators:
        # With its margin, or an optimistic estimate would seem to have won.
        live = now.live_indicators
        score = f"utility {estimate(100 * live.utility, 196 * live.uncertainty)}%"
    marks = {"glyph": style.glyph, "colour": style.colour, "score": score}
    if figure is None:
        marks["message"] = "First a pilot proposes the best and worst values that were left out."
    return Panel(kind.label, figure, _status(now), kind.summary, **marks)


def _status(now: Snapshot | None) -> str:
    if now is None or not len(now.result.designs):
        return "no design yet"
    if not now.result.feasible.any():
        return "nothing within the limits" if now.result.reliable.all() else "nothing feasible"
    trust = "confirmed" if now.result.confirmed else "unconfirmed, so optimistic"
    if is_exact(now.result):
        trust = "exact" if is_noiseless(now.result.problem) else "every replication agreed"
    elif now.result.rare_events[now.result.preferred].any():
        trust = "swayed by a rare outcome"
    elif now.confirming:
        trust = "being confirmed"
    elif now.result.estimated:
        trust = "a model's estimates"
    return f"{now.result.preferred.sum():,} preferred; {trust}"


def _design_key(
    problem: Problem, seen: Sequence[Snapshot], true_positions: bool
) -> list[LegendEntry]:
    """It covers all that was `seen`, so that it holds still in a replay."""
    size = len(problem.objectives)
    chosen, other, barred, miss = (
        ("large", "small", "hollow", "ring") if size <= 3 else ("solid", "faint", "faint", "dash")
    )
    detail = ", tied to its estimate" * (size <= 3) if true_positions else " with 95% bars"
    detail *= not is_noiseless(problem)
    key = [
        LegendEntry(chosen, f"preferred design{detail}"),
        LegendEntry(other, "other designs kept"),
    ]
    feasible = [each.result.feasible for each in seen if len(each.result.designs)]
    if not all(map(np.all, feasible)):
        causes = ["breaks a limit"] * bool(mean_constraints(problem))
        causes += ["fails too often"] * (not all(each.result.reliable.all() for each in seen))
        key.append(LegendEntry(barred, listed(causes, "or"), FRONT))
    if not all(map(np.any, feasible)):
        key.append(LegendEntry(miss, "nearest miss"))
    if size == 2 and limits_on_objectives(problem):
        key.append(LegendEntry("dash", "limit", FRONT))
    return key


def _key(problem: Problem, true_front: TrueFront) -> list[LegendEntry]:
    shapes = {2: ("solid", "thick", "ring"), 3: ("small", "large", "ring")}
    front, preferred, ends = shapes.get(true_front.front.shape[1], ("solid", "faint", "thick"))
    marks = [
        (true_front.front, LegendEntry(front, "true front", FRONT)),
        (true_front.preferred, LegendEntry(preferred, "part your weights prefer", PREFERRED)),
        (true_front.winning_ends, LegendEntry(ends, "can be best", PREFERRED)),
    ]
    key = [mark for points, mark in marks if len(points)]
    if len(problem.objectives) == 3:  # a scene has no room for this in its axis titles
        raised = listed([each.name for each in problem.objectives if each.maximize])
        key.insert(
            0, LegendEntry("none", "lower is better" + f", except for {raised}" * bool(raised))
        )
    return key


def _form_hint(problem: Problem) -> str:
    return {2: "", 3: "drag to turn"}.get(len(problem.objectives), "each line is one design")
