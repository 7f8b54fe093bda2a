import numpy as np
import pytest

from mosa_core.presentation.axes import Scale


def value_of(label):
    return float(label.replace(",", "").replace("k", "e3").replace("M", "e6"))


@pytest.mark.parametrize("seed", range(40))
def test_everything_is_in_view_in_order_and_the_front_is_no_speck(seed):
    rng = np.random.default_rng(seed)
    span = 10 ** rng.uniform(-3, 5)
    best = span * rng.uniform(-20, 20)
    worst = best + span * rng.choice([-1, 1])
    values = np.sort(best + span * rng.standard_cauchy(50) * 10 ** rng.uniform(-2, 5))
    scale = Scale.around(best, worst, values)

    start, end = scale.range
    placed = scale.place(values)
    assert start <= placed[0] <= placed[-1] <= end
    assert (np.diff(placed) > 0).all()
    assert span / (end - start) > 0.45
    between = np.linspace(best, worst, 9)
    assert np.array_equal(scale.place(between), between)

    positions, labels = scale.ticks()
    assert len(labels) >= 2
    labelled = scale.place(np.array([value_of(label) for label in labels]))
    assert positions == pytest.approx(labelled, abs=1e-6 * span)
    assert np.diff(positions).min() > 0.15 * span


def test_the_axis_holds_still_however_far_the_designs_are():
    ranges = {tuple(Scale.around(0, 1, np.array([far])).range) for far in (2, 40, 1e6)}
    assert len(ranges) == 1
    assert Scale.around(0, 1, np.array([0.3, 1.05])).bands == []
