"""Boards: rows of titled figures with a key, as the JSON that a page's chart component draws."""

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
    GAUGES,
    INDICATORS,
    REGRET,
    Indicator,
    curve_figure,
)
from mosa_core.presentation.exchange_rates import exchange_figure
from mosa_core.presentation.objectives import ObjectiveChart
from mosa_core.presentation.scatter import limits_on_objectives
from mosa_core.presentation.scatter_data import cloud_of, trail_of
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, look_of
from mosa_core.presentation.triangle import triangle_figure
from mosa_core.presentation.true_front import Backdrop, backdrop_of
from mosa_core.presentation.wording import estimate, listed
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem, mean_constraints
from mosa_core.runs.plan import Plan
from mosa_core.runs.snapshot import Frame, Snapshot, has_ranges, ranged_problem
from mosa_core.search.registry import ALGORITHMS, find_algorithm


@dataclass(frozen=True)
class Mark:
    """One entry of a key. `shape` names a swatch in the component's style sheet."""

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
class Board:
    panels: Sequence[Panel]
    revision: str  # zoom and camera are kept for as long as this stays the same
    key: Sequence[Mark] = field(default_factory=tuple)
    linked: bool = False  # whether zooming or turning one panel moves them all

    def to_json(self) -> str:
        parts = {"panels": [vars(each) for each in self.panels], "key": [*map(asdict, self.key)]}
        return json.dumps(vars(self) | parts, separators=(",", ":"), allow_nan=False)


def preview_board(problem: KnownProblem, scorer: Scorer | None, weights: Weights | None) -> Board:
    """The true front and what `weights` prefer of it; the front alone while they clash."""
    backdrop = backdrop_of(problem, scorer)
    front, chart = backdrop.front, ObjectiveChart(problem, backdrop)
    figure = chart.figure(chart.scales(front, noisy=False))
    panels = [Panel("The best possible trade-offs", figure, _form_hint(problem))]
    if weights is not None and weights.n_objectives == 3:
        panels.append(triangle_panel(problem, weights))
    return Board(panels, f"{problem.name} {front.shape[1]}", _key(problem, backdrop))


def triangle_panel(problem: Problem, weights: Weights) -> Panel:
    return Panel("Your weights", triangle_figure(problem, weights), "each point is one mix")


def weights_board(problem: Problem, weights: Weights) -> Board | None:
    """A picture of the weights that needs no true front, where there is one to draw."""
    if weights.n_objectives == 3:
        return Board([triangle_panel(problem, weights)], "weights")
    straight = not any(objective.risk for objective in problem.objectives)
    if weights.n_objectives > 3 or not straight or not has_ranges(problem):
        return None
    panel = Panel("Your weights", exchange_figure(problem, weights), "against the middle outcome")
    key = [Mark("area", "better", PREFERRED), Mark("tint", "depends on the weights", PREFERRED)]
    return Board([panel], "weights", key)


class RaceBoards:
    """The boards of one run. Each is built once, however many visitors are watching."""

    def __init__(self, plan: Plan, scorer: Scorer | None, revision: str) -> None:
        self._plan = plan
        self._revision = revision
        self._nothing = np.empty((0, len(plan.problem.objectives)))
        backdrop = backdrop_of(plan.problem, scorer)
        self._key = _key(plan.problem, backdrop)
        self._indicators = GAUGES if scorer is None else INDICATORS
        # With no true front behind them, a few points would stand alone. Lines would be a tangle.
        self._has_trails = scorer is None and len(plan.problem.objectives) <= 3
        self._chart_of = lru_cache(1)(lambda problem: ObjectiveChart(problem, backdrop))
        self._names = [find_algorithm(entrant.algorithm)[0] for entrant in plan.entrants]
        own = weakref.proxy(self)  # a cycle would hold a run's frames until a full collection
        self.designs_json = lru_cache(2)(lambda *view: own.designs(*view).to_json())
        self.curves_json = lru_cache(2)(lambda *view: own.curves(*view).to_json())

    def designs(
        self, frames: Sequence[Frame], shown: int, true_positions: bool, final: bool = False
    ) -> Board:
        """A panel an entrant at frame `shown`, on axes that hold every frame.

        The `final` picture need not hold still, so it keeps no room for the way there.
        """
        problem = ranged_problem(self._plan.problem, frames)
        if problem is None:
            waiting = [_entrant_panel(name, None, None) for name in self._names]
            return Board(waiting, self._revision)
        chart = self._chart_of(problem)
        snapshots = [each for frame in (frames[-1:] if final else frames) for each in frame]
        seen = [each.result.means for each in snapshots]
        seen += [each.truth for each in snapshots if each.truth is not None]
        scales = chart.scales(np.vstack([self._nothing, *seen]))
        frame = frames[shown] if frames else ()
        clouds = [cloud_of(now, true_positions) for now in frame]
        if self._has_trails:
            lanes = zip(*frames[: shown + 1], strict=True)
            clouds = [
                replace(cloud, trail=trail_of(lane))
                for cloud, lane in zip(clouds, lanes, strict=True)
            ]
        found = np.vstack([self._nothing, *(cloud.preferred for cloud in clouds)])
        panels = [
            _entrant_panel(name, chart.figure(scales, cloud, found), now)
            for name, now, cloud in zip_longest(self._names, frame, clouds)
        ]
        key = [*self._key, *_design_key(problem, snapshots, true_positions)]
        if self._has_trails:
            key.append(Mark("small", "earlier designs (rough estimates)", FRONT))
        if any(scale.bands for scale in scales):
            key.append(Mark("none" if len(scales) == 3 else "shade", "far values compressed"))
        return Board(panels, self._revision, key, linked=True)

    def curves(self, frames: Sequence[Frame], shown: int) -> Board:
        panels = [self._curve_panel(indicator, frames, shown) for indicator in self._indicators]
        key = [
            Mark(look_of(name).dash, ALGORITHMS[name].label, look_of(name).colour)
            for name in self._names
        ]
        if self._indicators is GAUGES:
            note = "No true answer is known: these are estimates, and optimistic until confirmed."
            if is_noiseless(self._plan.problem) or (
                frames and all(is_exact(each.result) for each in frames[-1])
            ):
                note = "No true answer is known, so better designs may exist."
            else:
                key.append(Mark("shade", "95% margin"))
            key.append(Mark("none", note))
        return Board(panels, self._revision, key)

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


def _entrant_panel(name: str, figure: Figure | None, now: Snapshot | None) -> Panel:
    kind, look = ALGORITHMS[name], look_of(name)
    score = f"regret {REGRET.text(now.scores.regret)}" if now and now.scores else ""
    if now and now.gauges:
        # With its margin, or a lucky entrant would seem to have won.
        score = f"utility {estimate(100 * now.gauges.utility, 196 * now.gauges.uncertainty)}%"
    marks = {"glyph": look.glyph, "colour": look.colour, "score": score}
    if figure is None:
        marks["message"] = "First a pilot proposes the best and worst values that were left out."
    return Panel(kind.label, figure, _standing(now), kind.summary, **marks)


def _standing(now: Snapshot | None) -> str:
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


def _design_key(problem: Problem, seen: Sequence[Snapshot], true_positions: bool) -> list[Mark]:
    """It covers all that was `seen`, so that it holds still in a replay."""
    size = len(problem.objectives)
    chosen, other, barred, miss = (
        ("large", "small", "hollow", "ring") if size <= 3 else ("solid", "faint", "faint", "dash")
    )
    detail = ", tied to its estimate" * (size <= 3) if true_positions else " with 95% bars"
    detail *= not is_noiseless(problem)
    key = [Mark(chosen, f"preferred design{detail}"), Mark(other, "other designs kept")]
    feasible = [each.result.feasible for each in seen if len(each.result.designs)]
    if not all(map(np.all, feasible)):
        causes = ["breaks a limit"] * bool(mean_constraints(problem))
        causes += ["fails too often"] * (not all(each.result.reliable.all() for each in seen))
        key.append(Mark(barred, listed(causes, "or"), FRONT))
    if not all(map(np.any, feasible)):
        key.append(Mark(miss, "nearest miss"))
    if size == 2 and limits_on_objectives(problem):
        key.append(Mark("dash", "limit", FRONT))
    return key


def _key(problem: Problem, backdrop: Backdrop) -> list[Mark]:
    shapes = {2: ("solid", "thick", "ring"), 3: ("small", "large", "ring")}
    front, preferred, ends = shapes.get(backdrop.front.shape[1], ("solid", "faint", "thick"))
    marks = [
        (backdrop.front, Mark(front, "true front", FRONT)),
        (backdrop.preferred, Mark(preferred, "part your weights prefer", PREFERRED)),
        (backdrop.winning_ends, Mark(ends, "can be best", PREFERRED)),
    ]
    key = [mark for points, mark in marks if len(points)]
    if len(problem.objectives) == 3:  # a scene has no room for this in its axis titles
        raised = listed([each.name for each in problem.objectives if each.maximize])
        key.insert(0, Mark("none", "lower is better" + f", except for {raised}" * bool(raised)))
    return key


def _form_hint(problem: Problem) -> str:
    return {2: "", 3: "drag to turn"}.get(len(problem.objectives), "each line is one design")
