"""The opening look at the whole box, which finds where clouds should start."""

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.model import fit_quadratic
from mosa_core.search.adaptive.search_state import SearchState, Stage
from mosa_core.search.skew import Skew
from mosa_core.search.tally import Tally


class Survey(Stage):
    """A Latin hypercube, then some of its points again; and both once more if it is irregular."""

    def __init__(self, state: SearchState) -> None:
        setup, d = state.setup, state.setup.n_variables
        least = max(min(2 * (d + c.SPARE_SAMPLES), state.left // 4), 1)
        size = max(int(c.SURVEY_SHARE * state.left), least)
        # With few variables, a closer look has a fair chance of finding another basin.
        more = int(min(c.CLOSER_SHARE * state.left, c.CLOSER_LOOK / d**1.5))
        points = np.vstack([_hypercube(state, size), _hypercube(state, more * (more > size / 2))])
        points[: min(len(setup.starts), size // 2)] = setup.starts[: size // 2]
        self.tally = Tally(points, setup.n_columns)
        self.rows, self.size = np.arange(size), size
        self.round = 0

    @property
    def noise(self) -> Floats:
        """The variance of one replication, for each column."""
        return self.tally.squares.sum(axis=0) / max(np.maximum(self.tally.counts - 1, 0).sum(), 1)

    def ask(self, state: SearchState) -> Floats:
        if self.round % 2:
            count = max(int(c.REPLICATED_SHARE * self.size), c.LEAST_REPLICATED)
            ranking = self._ranking(state)  # the noise may differ between good points and bad
            self.rows = ranking[:: max(len(ranking) // count, 1)][:count]
        elif self.round:
            state.irregular = state.irregular or self._is_irregular(state)
            self.rows = np.arange(self.size, len(self.tally.designs) * state.irregular)
            self.size += len(self.rows)
        return self.tally.designs[self.rows[: state.left]]

    def tell(self, state: SearchState, points: Floats, losses: Floats) -> None:
        setup, tally = state.setup, self.tally
        tally.add(self.rows[: len(losses)], losses)
        if not self.round % 2:
            state.samples.add(points, losses, c.WIDEST, block_size=1)
        self.round += 1
        if tally.counts.any() and not state.clouds:
            spreads = tally.means[tally.counts > 0].std(axis=0) + 1e-9
            utility = setup.masses @ setup.anchors @ spreads
            state.prices = c.LIMIT_PRICE * utility / spreads
            state.prices[setup.failures] = c.FAILURE_PRICE * utility
            # The best of many single replications owe so much to luck that their error is unknown.
            state.champions = tally.estimates().take(self._ranking(state)[: c.LEAST_ANCHORS])
            state.champions.variances[:] = self.noise + spreads**2 * self.noise.any()

    def conclude(self, state: SearchState) -> None:
        setup, ranking, designs = state.setup, self._ranking(state), self.tally.designs
        if not len(ranking):
            return
        centre = designs[ranking[: max(int(c.ELITE_SHARE * len(ranking)), 1)]].mean(axis=0)
        starts = [(np.where(setup.labelled, designs[ranking[0]], centre), c.FIRST_WIDTH)]
        starts += [(start, c.RESUMED_WIDTH) for start in setup.starts[:1]]
        spacing = self.size ** (-1 / setup.n_variables)
        width = np.clip(c.WIDTH_A_SPACING * spacing, *c.START_WIDTHS)
        gap = np.clip(c.GAP_A_SPACING * spacing, *c.START_GAPS)
        starts += [(start, width) for start in self._starts(state, ranking, gap)]
        state.clouds += [Cloud(setup, at, np.full(len(at), w), self.noise) for at, w in starts]

    def _ranking(self, state: SearchState) -> Ints:
        """Measured points, by their best place at any anchor when luck is discounted."""
        measured = np.flatnonzero(self.tally.counts)
        variances = self.noise / self.tally.counts[measured, None]
        scores = state.merits(self.tally.means[measured], variances / c.FAR**2)
        scores += c.CLOSE * np.sqrt(state.setup.anchors**2 @ variances.T)
        places = scores.argsort(axis=1).argsort(axis=1)
        return measured[np.lexsort((state.setup.masses @ scores, places.min(axis=0)))]

    def _starts(self, state: SearchState, ranking: Ints, gap: float) -> Floats:
        """Good points that lie apart: more of them if one quadratic cannot describe the box."""
        setup, designs = state.setup, self.tally.designs
        batches = c.LEAST_SAMPLES + 2 * setup.n_variables if state.irregular else c.BATCHES_A_START
        most = min(state.left // (batches * setup.least_batch), c.MOST_STARTS)
        chosen: list[int] = []
        for row in ranking[: max(int(c.REPLICATED_SHARE * self.size), most)]:
            gaps = np.abs(designs[chosen] - designs[row])
            if len(chosen) < most and (gaps > np.where(setup.labelled, 0, gap)).any(axis=1).all():
                chosen.append(int(row))
        return designs[chosen]

    def _is_irregular(self, state: SearchState) -> bool:
        """Whether the box may hold several basins. It also notes each objective's trend."""
        setup, rows = state.setup, np.flatnonzero(self.tally.counts)
        if len(rows) < c.LEAST_SAMPLES:
            return True
        losses = self.tally.means[rows]
        model = fit_quadratic((self.tally.designs[rows] - 0.5) / c.WIDEST, losses)
        state.trends = model.slopes[: setup.n_objectives]
        weight = (setup.masses @ setup.anchors) ** 2
        misfit = weight @ (model.variances - self.noise)
        signal = weight @ (losses.var(axis=0) - model.variances)
        large = misfit > max(c.IRREGULAR_SIGNAL * signal, c.IRREGULAR_NOISE * weight @ self.noise)
        # Misses with a long upper tail come from a steep rise or a rare loss, not from basins.
        steep = Skew.of(model.misses.T).squared * (model.misses**3).sum(axis=1) > 0
        return bool(setup.labelled.any() or (large and not steep.any()))


def _hypercube(state: SearchState, size: int) -> Floats:
    cells = state.rng.permuted(np.tile(np.arange(size), (state.setup.n_variables, 1)), axis=1).T
    points = (cells + state.rng.random(cells.shape)) / max(size, 1)
    return state.setup.snap((1 + 2 * c.OVERHANG) * points - c.OVERHANG)
