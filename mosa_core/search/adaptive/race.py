"""Replicate rival designs on shared seeds until it is clear which is best for each anchor."""

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.elimination import eliminate
from mosa_core.search.adaptive.posterior import Entrants
from mosa_core.search.adaptive.search_state import SearchState, Stage
from mosa_core.search.protocol import Estimates, joined
from mosa_core.search.shortlist import LEAST_GAIN


class Race(Stage):
    """Each cloud's designs are a family, and its model is trusted on how they differ.

    Champions, scouts and other valleys' designs enter on their own.
    """

    def __init__(
        self, state: SearchState, allowance: int, rivals: int, early: bool, scouting: bool
    ) -> None:
        state.clouds, untried, state.untried = state.modelled, state.untried, state.untried[:0]
        # A scout means little until the clouds have had enough samples to get near the front.
        if scouting and state.budget >= c.BATCHES_TO_SCOUT[early] * state.setup.least_batch:
            untried = np.vstack([untried, _scouts(state)])
        if state.failed or (state.rugged and not early):  # the best samples may beat the models
            rows = state.samples.working_rows()
            best = rows[np.unique(state.merits(state.samples.losses[rows]).argmin(axis=1)[::2])]
            untried = np.vstack([untried, state.samples.points[best]])
        blank = np.zeros((len(untried), state.setup.n_columns))
        unknown = Estimates(untried, blank, blank + c.UNKNOWN, np.zeros(len(blank), np.int64))
        self.entrants = Entrants(state, joined([state.champions, unknown]))
        self.most_rivals, self.early = rivals, early
        n_families = len(self.entrants.offsets)
        self.left = min(max(allowance, c.FIRST_REPLICATIONS[0] * n_families), state.left)
        self.rounds_left = c.RACE_ROUNDS * (n_families > 1)
        self.rows = np.empty(0, dtype=np.int64)

    def ask(self, state: SearchState) -> Floats:
        families, designs = self.entrants.families, self.entrants.tally.designs
        members, size = np.bincount(families), self.left // max(self.rounds_left, 1)
        if first := self.rounds_left == c.RACE_ROUNDS:
            size = int(np.clip(size, *np.multiply(c.FIRST_REPLICATIONS, len(members))))
        if not (size := min(size, state.left) * (self.rounds_left > 0)):
            return designs[:0]
        shares = 1 / members[families] if first else self._contention(state)
        totals = np.bincount(families, shares)
        running = np.flatnonzero(totals > c.LEAST_CONTENTION * totals.max())[:size]
        if state.sharing and len(running):  # each family in contention meets every seed once
            each, self.block_size = size // len(running), len(running)
            counts = np.sum([_apportion(shares * (families == f), each) for f in running], axis=0)
        else:
            counts, self.block_size = _apportion(shares, size), 1
            counts = np.maximum(counts, first and self.left >= c.EVIDENCE * len(counts))
        self.rows = np.repeat(np.arange(len(counts)), counts)[: state.left]
        return designs[self.rows]

    def tell(self, state: SearchState, points: Floats, losses: Floats) -> None:
        self.entrants.add(state, self.rows, losses, self.block_size)
        self.left = max(self.left - len(losses), 0)
        self.rounds_left -= 1

    def conclude(self, state: SearchState) -> None:
        if self.entrants.tried.any():
            eliminate(state, self.entrants.posterior(state), self.most_rivals, self.early)

    def _contention(self, state: SearchState) -> Floats:
        """How much a replication of each design could still change."""
        posterior, masses = self.entrants.posterior(state), state.setup.masses
        found, families = posterior.estimates(), posterior.families
        losses = state.merits(found.means, found.variances)
        leaders = losses.argmin(axis=1)
        errors = posterior.errors_against(state, leaders)
        gaps = np.minimum(losses - losses.min(axis=1, keepdims=True), 1e9) / (errors + 1e-12)
        chance = np.exp(-(np.minimum(gaps, c.CLEAR) ** 2) / 4) * (gaps < c.CLEAR)
        chance[(families == families[leaders][:, None]) | (errors < LEAST_GAIN)] = 0
        worth = chance / np.bincount(families)[families] * masses[:, None]
        contention = worth.sum(axis=0)
        np.add.at(contention, leaders, c.LEADER_SHARE * np.sqrt(worth.sum(axis=1) * masses))
        if not self.early:  # a leader that may lie on either side of a limit
            close = (found.means**2 < c.EVIDENCE**2 * found.variances)[leaders, state.setup.limits]
            np.add.at(contention, leaders, masses * close.any(axis=1))
        return contention * (masses @ np.sqrt(state.setup.anchors**2 @ found.variances.T))


def _scouts(state: SearchState) -> Floats:
    """Designs far along the trade-off, where a concave or broken front may have another part."""
    setup, found = state.setup, []
    for h in range(setup.n_objectives):
        cloud = max(state.clouds, key=lambda each: setup.anchors[each.anchors, h].max())
        centre = cloud.centres[setup.anchors[cloud.anchors, h].argmax()]
        # A variable that leaves the others alone is no trade-off, and the clouds have set it.
        own, others = state.trends[h], np.delete(state.trends, h, axis=0).mean(axis=0)
        pull = (others - own) * np.abs(others) / (np.abs(others) + np.abs(own) + c.TINY)
        room = np.where(pull > 0, 1 - centre, centre) - setup.cells / 2
        pull *= (room > c.LEAST_ROOM) & ~setup.labelled
        if strongest := np.abs(pull).max():
            pull *= (np.abs(pull) >= c.LEAST_PULL * strongest) * room[np.abs(pull).argmax()]
            found += [centre + reach * pull / strongest for reach in c.SCOUT_REACHES]
    return setup.snap(np.reshape(found, (-1, setup.n_variables)))


def _apportion(shares: Floats, total: int) -> Ints:
    edges = np.round(np.cumsum(shares) / (shares.sum() + c.TINY) * total)
    return np.diff(edges, prepend=0).astype(np.int64)
