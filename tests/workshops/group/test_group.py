"""Against linear programmes and grids, which share no code with the exact polytopes."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from mosa_core import Objective, Weights
from mosa_core.preferences.answers import Reply
from mosa_core.workshops.group.compromise import Fit, short_list, suitability
from mosa_core.workshops.group.consensus import Gap, consensus_of
from mosa_core.workshops.group.trade_offs import next_trade_off

GRID = (
    np.array([(a, b, 100 - a - b) for a, b in product(range(101), repeat=2) if a + b <= 100]) / 100
)


def random_view(rng, size, reach):
    if rng.random() < 0.3:
        return Weights.from_ranking(rng.permutation(size).tolist())
    middle = rng.dirichlet([6] * size)
    return Weights.from_intervals((middle[:, None] + [-reach, reach]).clip(0, 1).round(2))


def lowest(statements, size, cost):
    signs = np.array([-1 if each.relation == ">=" else 1 for each in statements])
    sides = signs[:, None] * np.reshape([each.coefficients for each in statements], (-1, size))
    limits = signs * [each.bound for each in statements]
    return linprog(cost, sides, limits, np.ones((1, size)), [1]).fun


def test_common_ground_clashes_and_cover_agree_with_linear_programmes():
    rng, found = np.random.default_rng(0), []
    for _ in range(40):
        size = int(rng.integers(2, 6))
        views = [random_view(rng, size, 0.11) for _ in range(rng.integers(1, 7))]
        consensus, said = consensus_of(views), [each for view in views for each in view.statements]
        assert all(map(consensus.cover.covers, views))
        ends = np.array([view.intervals for view in views])
        tight = np.column_stack([ends[..., 0].min(axis=0), ends[..., 1].max(axis=0)])
        assert consensus.cover.intervals == pytest.approx(tight, abs=0.001)
        found.append(consensus.common is not None)
        if consensus.common:
            lows = [lowest(said, size, axis) for axis in np.eye(size)]
            assert consensus.common.intervals[:, 0] == pytest.approx(lows)
            assert all(view.covers(consensus.common) for view in views)
            continue
        assert all(each in views[who].statements for who, each in consensus.clash)
        clash = [each for _, each in consensus.clash]
        assert lowest(clash, size, np.zeros(size)) is None
        for at in range(len(clash)):
            assert lowest(clash[:at] + clash[at + 1 :], size, np.zeros(size)) == 0
    assert 10 < sum(found) < 30


def test_a_gap_names_the_two_who_are_furthest_apart():
    views = [Weights.from_intervals([each, (0, 1)]) for each in [(0.3, 0.5), (0.7, 1), (0, 0.2)]]
    assert consensus_of(views).gaps[0] == Gap(0, 1, 2, 0.7, 0.2)


def test_three_can_clash_though_every_two_agree():
    views = [Weights.from_intervals(np.roll([(0.4, 1), (0, 1), (0, 1)], k, 0)) for k in range(3)]
    consensus = consensus_of(views)
    assert (consensus.common, consensus.gaps) == (None, ())
    assert sorted(who for who, _ in consensus.clash) == [0, 1, 2]


def test_the_cover_keeps_an_order_that_everyone_shares():
    cover = consensus_of([Weights.from_ranking(each) for each in ([0, 1, 2], [0, 2, 1])]).cover
    assert not cover.contains([0.4, 0.5, 0.1])


def test_a_full_room_needs_no_more_statements_than_a_weight_set_takes():
    rng = np.random.default_rng(1)
    ends = np.stack([rng.uniform(0.01, 0.1, (60, 6)), rng.uniform(0.3, 0.6, (60, 6))], axis=2)
    common = consensus_of([Weights.from_intervals(each.round(2)) for each in ends]).common
    assert common.intervals[:, 0] == pytest.approx(ends[..., 0].max(axis=0).round(2))


@pytest.mark.parametrize("seed", range(4))
def test_the_compromise_and_who_accepts_what_agree_with_a_grid(seed):
    rng = np.random.default_rng(seed)
    utilities = np.sqrt(rng.dirichlet([1] * 3, 25))
    views = [random_view(rng, 3, 0.2) for _ in range(4)]
    values = [GRID[list(map(view.contains, GRID))] @ utilities.T for view in views]
    losses = [each.max(axis=1, keepdims=True) - each for each in values]
    worst, least = (np.array([f(each, axis=0) for each in losses]).T for f in (np.max, np.min))
    found = suitability(utilities, range(25), views, 0.05)
    assert found.regrets == pytest.approx(worst, abs=0.01)
    assert (found.fits[least <= 0.05] > Fit.NO).all()
    assert (found.fits[least > 0.06] == Fit.NO).all()
    middles = utilities @ np.array([view.vertices.mean(axis=0) for view in views]).T
    assert ((found.fits == Fit.YES) == (middles >= middles.max(axis=0) - 0.05)).all()
    rows = short_list(utilities, views, consensus_of(views).cover)
    assert 3 <= len(set(rows)) == len(rows) <= 6
    assert rows[0] == found.compromise
    assert worst[rows[0]].max() <= worst.max(axis=1).min() + 0.01


def test_a_design_can_suit_only_weights_that_are_neither_corner_nor_middle():
    utilities = np.array([[1, 0], [0, 0.25], [0.52, 0.13]])  # the last wins near a weight of 0.2
    found = suitability(utilities, [2], [Weights.unrestricted(2)], 0.001)
    assert found.fits.tolist() == [[Fit.PERHAPS]]


@pytest.mark.parametrize("risk", [0, 3, -2])
def test_trade_offs_close_in_on_a_person_who_judges_the_figures_shown(risk):
    aims = (
        Objective("cost", best=1000, worst=1900, risk=risk),
        Objective("uptime", maximize=True, best=0.999, worst=0.95),
        Objective("noise", best=-3, worst=40),
    )

    def utility(h, value):
        loss = (value - aims[h].best) / (aims[h].worst - aims[h].best)
        return 1 - (np.expm1(risk * loss) / np.expm1(risk) if risk and not h else loss)

    for truth in np.random.default_rng(0).dirichlet([2] * 3, 5):
        weights = Weights.unrestricted(3)
        while question := next_trade_off(aims, weights):
            a, b = (
                sum(
                    truth[h] * utility(h, x) for h, x in zip(question.objectives, side, strict=True)
                )
                for side in (question.a, question.b)
            )
            answer = question.answered(Reply.FIRST if a > b else Reply.SECOND)
            weights = weights.with_statements(answer.statements())
        assert weights.contains(truth)
        assert np.ptp(weights.intervals, axis=1).max() < 0.2
