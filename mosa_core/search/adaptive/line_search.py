"""Looks for other valleys, one variable at a time."""

import numpy as np
from scipy.optimize import isotonic_regression

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.line_model import LineModel
from mosa_core.search.adaptive.polishing import residual_curves
from mosa_core.search.adaptive.search_state import SearchState, Stage
from mosa_core.search.adaptive.setup import Setup


class LineSearch(Stage):
    """Probe every variable's whole range; search only those that are not one plain valley."""

    def __init__(self, state: SearchState) -> None:
        setup, (cloud, base) = state.setup, state.leader()
        d, allowance, self.rugged = len(base), int(c.LINES_SHARE * state.left), cloud.rugged(setup)
        scarce = self.rugged and allowance < c.LINES_BUDGETS[-1] * d
        self.probes = int(np.clip(0 if scarce else c.PROBE_SHARE * allowance // d, *c.PROBES))
        self.left = max(allowance, min(c.LINE_POINTS * d, int(c.LINES_MOST_SHARE * state.left)))
        self.most_for_a_line = max(allowance // min(d, c.LINE_ROUNDS), c.LINE_POINTS)
        self.base, self.widths = base.copy(), cloud.covariance.widths.copy()
        self.noise = cloud.calibration.noise.copy()
        self.weight = setup.masses @ setup.anchors
        self.weight[setup.limits] = cloud.weight(setup)[setup.limits]
        skewed = state.setup.skew.squared.any() or cloud.skew.squared.any()
        curves = {} if skewed else residual_curves(state, cloud, np.inf)[1]
        turns = {j: np.diff(self.weight @ curve[1:] > 0).sum() for j, curve in curves.items()}
        self.rippled = [j for j in turns if turns[j] > c.LEAST_TURNS]
        self.queue: list[int] | None = None  # the variables to search, once they are probed
        self.line: LineModel | None = None
        self.searched = self.moved = self.narrowed = False

    @staticmethod
    def if_affordable(state: SearchState, again: bool = False) -> "LineSearch | None":
        """Its tests assume roughly normal noise, and it shares no seeds."""
        setup, skewness = state.setup, state.setup.skew.squared.max()
        if not state.modelled or not setup.n_ordered or skewness > c.LINE_SKEWNESS:
            return None
        rugged, plain, shared = c.LINES_BUDGETS
        sharing = state.leader()[0].ratios.max() > c.SHARED_RATIO and not state.rugged
        unlikely = (sharing or skewness) and not state.irregular
        needed = shared if unlikely else rugged if state.rugged else plain
        needed = max(needed, c.LINE_POINTS * again) * (setup.n_variables + 1)
        return LineSearch(state) if state.left >= needed and (state.rippled or not again) else None

    def ask(self, state: SearchState) -> Floats:
        setup, rng, d = state.setup, state.rng, len(self.base)
        if self.queue is None:
            spots = np.arange(self.probes) + rng.uniform(-0.5, 0.5, (d, self.probes))
            spots /= self.probes - 1
            spots[:, [0, -1]] = 0, 1
            points = np.tile(self.base, (d + 1, self.probes, 1))  # the last stay at the base
            points[np.arange(d), :, np.arange(d)] = spots
            return setup.snap(points.reshape(-1, d))
        if self.line is None:
            if not self.queue or self.left < c.LEAST_FOR_A_LINE:
                return np.empty((0, d))
            share = min(self.left // len(self.queue), self.most_for_a_line)
            grid = np.append(np.linspace(0, 1, c.LINE_GRID), self.base[self.queue[0]])
            grid = setup.snap(np.outer(grid, np.ones(d)))[:, self.queue[0]]
            self.line = LineModel(grid, self.noise, self.weight, max(share, c.LEAST_FOR_A_LINE))
        positions = self.line.ask(rng)[: state.left]
        points = np.tile(self.base, (len(positions), 1))
        points[:, self.queue[0]] = positions
        return setup.snap(points)

    def tell(self, state: SearchState, points: Floats, losses: Floats) -> None:
        self.left -= len(losses)
        state.samples.add(points, losses, spreads=0, block_size=1)
        if self.queue is None or self.line is None:
            self.queue = self._suspects(state.setup, points, losses)
            return
        self.line.tell(losses)
        if self.line.done:
            variable = self.queue.pop(0)
            if len(self.line.means):
                self._settle(state, variable, self.line)
            self.line = None

    def conclude(self, state: SearchState) -> None:
        setup = state.setup
        state.rippled = self.searched and (self.moved or state.rugged)
        if self.moved or self.narrowed:
            if state.left < c.BATCHES_FOR_BOTH * setup.least_batch:
                state.clouds = [cloud for cloud in state.clouds if not cloud.rugged(setup)]
            state.clouds.append(Cloud(setup, self.base, self.widths, self.noise))

    def _suspects(self, setup: Setup, points: Floats, losses: Floats) -> list[int]:
        """The variables along which the probes do not show one plain valley, the clearest first."""
        d, worked = len(self.base), ~np.isnan(losses[:, 0])
        lines = np.arange(len(losses)) // self.probes
        at_base = losses[worked & (lines == d)]
        if len(at_base) < 2:
            return []
        seen, leeway = at_base.var(axis=0, ddof=1), 1 + c.CLEAR * np.sqrt(2 / len(at_base))
        self.noise = np.clip(self.noise, seen / leeway, seen * leeway**2)
        spread = np.sqrt(self.weight**2 @ self.noise) + 1e-6
        scaled = (losses - at_base.mean(axis=0)) @ self.weight / spread
        scores, swings = np.zeros(d), np.zeros(d)
        for j in np.flatnonzero(~setup.labelled):
            if len(rows := np.flatnonzero(worked & (lines == j))) >= c.LEAST_SAMPLES:
                cut = int(np.searchsorted(points[rows, j], self.base[j]))
                scores[j], swings[j] = irregularity(scaled[rows], cut), scaled[rows].std()
        # A few probes can miss ripples, so take every variable that matters if many have them.
        if self.rugged and np.mean(scores > c.VALLEY_EVIDENCE) > c.RIPPLED:
            scores = np.maximum(scores, swings)
        scores[self.rippled] += c.VALLEY_EVIDENCE + c.FAR
        return [int(j) for j in np.argsort(-scores) if scores[j] > c.VALLEY_EVIDENCE]

    def _settle(self, state: SearchState, variable: int, line: LineModel) -> None:
        """Move the base to the line's best place, on more evidence if that is in its own valley."""
        best, start = int((line.means + c.LINE_CAUTION * line.errors).argmin()), line.start
        between = line.means[min(best, start) : max(best, start) + 1]
        ridge = between.max() > max(between[0], between[-1]) + c.RIDGE * line.errors[best]
        needed = (c.RIDGE if ridge else c.CLEAR) * np.hypot(line.errors[best], line.errors[start])
        chosen = best if line.means[start] - line.means[best] > needed else start
        self.searched, self.moved = True, self.moved or chosen != start
        self.base[variable], width = line.grid[chosen], line.width_at(chosen)
        self.narrowed |= bool(width < c.NARROWED * self.widths[variable])
        self.widths[variable] = width if chosen == best else min(width, self.widths[variable])
        # Other weights may prefer other valleys, which the next race can judge.
        rows = np.unique((line.columns @ state.setup.anchors.T).argmin(axis=0))
        if len(rows := rows[np.abs(line.grid[rows] - line.grid[chosen]) > c.FAR * width]):
            designs = np.tile(self.base, (len(rows), 1))
            designs[:, variable] = line.grid[rows]
            state.untried = designs


def irregularity(values: Floats, cut: int) -> float:
    """A standard score of how badly one valley, 0 at row `cut`, fits values of unit noise."""
    falling = isotonic_regression(values[:cut], increasing=False).x
    fit = np.concatenate([falling, isotonic_regression(values[cut:]).x])
    # Far up a valley's side, the noise is often larger too.
    misses = (values - np.maximum(fit, 0)) / np.hypot(1, c.RELATIVE_NOISE * (fit - fit.min()))
    freedom = max(len(values) - 1 - int(np.count_nonzero(fit[1:] != fit[:-1])), 1)
    scattered = (misses @ misses - c.NOISE_SLACK * freedom) / np.sqrt(2 * freedom + c.FAR)
    # Slow waves hide in the sum of squares, but neighbours then miss the same way.
    return float(max(scattered, misses[1:] @ misses[:-1] / np.sqrt(len(values))))
