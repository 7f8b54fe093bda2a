import numpy as np
import pytest
from scipy.stats import norm

from mosa_core import MosaError, Weights
from mosa_core.analysis.decision.assessment import Uncertainty, assess
from mosa_core.analysis.decision.comparison import compare
from mosa_core.analysis.decision.regions import winning_regions
from tests.analysis.decision.helpers import alternatives_with, round_front

CORNERS_AND_KNEE = [[1, 0], [0.75, 0.75], [0, 1]]
EVEN = Weights.from_intervals([(0.5, 0.5), (0.5, 0.5)])
SAMPLING = 0.016  # over four standard errors of a share


def test_shares_of_two_objectives_are_lengths_of_segments():
    found = assess(alternatives_with(CORNERS_AND_KNEE), Weights.unrestricted(2))
    expected = [[0.25, 0.25, 0.5], [0.5, 0.5, 0], [0.25, 0.25, 0.5]]
    assert found.ranks == pytest.approx(np.array(expected), abs=1e-4)
    assert found.central_weights[:, 0] == pytest.approx([0.875, 0.5, 0.125], abs=1e-4)
    assert (found.choice, found.regrets.tolist()) == (1, [1, 0.25, 1])
    assert found.weight_loss == pytest.approx(2 * 0.25 * 0.125, abs=1e-4)


def test_shares_of_three_objectives_are_areas():
    found = assess(alternatives_with([*np.eye(3), [0.5] * 3]), Weights.unrestricted(3))
    assert found.ranks[:, 0] == pytest.approx([0.25] * 4, abs=SAMPLING)
    assert found.central_weights[0] == pytest.approx([2 / 3, 1 / 6, 1 / 6], abs=0.01)


@pytest.mark.parametrize("rho", [-0.8, 0.0, 0.8])
def test_noise_alone_gives_the_normal_chance_and_loss(rho):
    pair = alternatives_with([[0.6, 0.5], [0.5, 0.5]], 0.1, [[1, rho], [rho, 1]])
    lead, spread = 0.05, 0.1 * np.sqrt(1 + rho)
    found, z = assess(pair, EVEN), lead / spread
    assert found.ranks[0, 0] == pytest.approx(norm.cdf(z), abs=SAMPLING)
    assert found.noise_loss == pytest.approx(spread * norm.pdf(z) - lead * norm.sf(z), rel=0.1)
    assert compare(pair, EVEN, 0, 1).chance == pytest.approx(norm.cdf(z))
    assert compare(pair, EVEN, 0, 1).chances == pytest.approx([norm.cdf(0.5**0.5), 0.5])


@pytest.mark.parametrize(("count", "size"), [(8, 2), (12, 3), (10, 5), (200, 3)])
def test_shares_match_brute_force(count, size):
    rng = np.random.default_rng(count)
    utilities, errors = round_front(count, size, 1), rng.uniform(0, 0.06, (count, size))
    weights = Weights.from_intervals([(0.2, 0.6)] + [(0, 1)] * (size - 1))
    found = assess(alternatives_with(utilities, errors), weights)

    points = rng.dirichlet(np.ones(size), 40_000)
    points = points[(points[:, 0] >= 0.2) & (points[:, 0] <= 0.6)]
    truths = utilities + errors * rng.standard_normal((len(points), count, size))
    order = np.argsort(-np.einsum("dnh,dh->dn", truths, points), axis=1)
    for place, shares in enumerate(found.ranks.T):
        expected = np.bincount(order[:, place], minlength=count) / len(points)
        margin = 5 * np.sqrt(expected.clip(1e-3) * (1 / len(points) + 1 / found.draws))
        assert (abs(shares - expected) < margin).all()
    top = found.ranks[:, 0].argmax()
    assert found.central_weights[top] == pytest.approx(points[order[:, 0] == top].mean(0), abs=0.03)
    assert found.ranks.sum(axis=0) == pytest.approx(1)


def test_worst_case_regret_matches_a_fine_grid():
    utilities = round_front(30, 3, 2)
    grid = np.array([(a, b, 100 - a - b) for a in range(10, 51) for b in range(20, 101 - a)]) / 100
    values = grid @ utilities.T
    expected = (values.max(axis=1, keepdims=True) - values).max(axis=0)
    weights = Weights.from_intervals([(0.1, 0.5), (0.2, 1), (0, 1)])
    found = assess(alternatives_with(utilities), weights)
    assert found.regrets == pytest.approx(expected)
    assert found.choice == expected.argmin()
    lead = (utilities[found.rival] - utilities[found.choice]) @ found.worst_weights
    assert lead == pytest.approx(expected.min())


def test_twins_share_their_places_evenly():
    found = assess(alternatives_with([[1, 1], [1, 1], [0, 0]]), Weights.unrestricted(2))
    assert found.ranks[:, 0] == pytest.approx([0.5, 0.5, 0], abs=SAMPLING)
    assert found.main_uncertainty is Uncertainty.NONE


@pytest.mark.parametrize(
    ("utilities", "errors", "low", "high", "main_uncertainty"),
    [
        ([[1, 1], [0, 0]], 0.01, 0, 1, Uncertainty.NONE),
        ([[1, 0], [0, 1]], 0.01, 0, 1, Uncertainty.WEIGHTS),
        ([[1, 0], [0, 1]], 0.1, 0.5, 0.5, Uncertainty.NOISE),
        ([[1, 0], [0, 1]], 0.1, 0.42, 0.58, Uncertainty.BOTH),
    ],
)
def test_the_source_of_uncertainty_is_named(utilities, errors, low, high, main_uncertainty):
    weights = Weights.from_intervals([(low, high), (0, 1)])
    assert (
        assess(alternatives_with(utilities, errors), weights).main_uncertainty is main_uncertainty
    )


def test_weights_for_another_number_of_objectives_are_refused():
    with pytest.raises(MosaError, match="for 3 objectives"):
        assess(alternatives_with(CORNERS_AND_KNEE), Weights.unrestricted(3))


@pytest.mark.parametrize("seed", range(4))
def test_regions_tile_the_weights_and_hold_their_winner(seed):
    def area(corners):
        x, y = corners[:, 0], corners[:, 1]
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2

    utilities = round_front(40, 3, seed)
    weights = Weights.from_intervals([(0.1, 0.6), (0.1, 0.6), (0.1, 0.6)])
    regions, whole = winning_regions(utilities, weights)
    assert whole
    assert sum(map(area, regions.values())) == pytest.approx((0.7**2 - 3 * 0.2**2) / 2)
    for row, corners in regions.items():
        assert (utilities @ corners.mean(axis=0)).argmax() == row
