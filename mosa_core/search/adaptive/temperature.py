"""How hot a cloud is, by tests of whether a quadratic fits and by the kind of its noise."""

import numpy as np
from scipy.special import ndtri

from mosa_core.arrays import Floats, Mask
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cubic_terms import Powers
from mosa_core.search.adaptive.model import Quadratic


def next_heat(
    heat: Floats, model: Quadratic, points: Floats, weights: Floats, powers: Powers, mix: Floats
) -> tuple[Floats, bool]:
    """Each variable cools while a quadratic fails along it, and warms while one fits.

    `mix` weighs the columns. The second value is whether the anchors' best designs lie on a curve.
    """
    d = points.shape[1]
    mix = mix / np.sqrt(model.variances @ mix**2 + c.TINY)

    # Cubic and quartic terms, made orthogonal to the lower powers of the same coordinate.
    gram = powers.gram + np.eye(5) * (1e-4 * powers.gram + 1e-6)
    sums = np.einsum("hjk,h->jk", powers.sums, mix)
    cubic, quartic = np.linalg.solve(np.linalg.cholesky(gram), sums[..., None])[:, 3:, 0].T

    # Slopes that change with the distance from the centre, or along the trade-off.
    conflict = np.linalg.svd(model.slopes - model.slopes.mean(axis=0), full_matrices=False)[2]
    offsets = points - powers.gram[:, 0, 1] / model.count
    squares, traded = offsets**2, (offsets @ conflict[: len(mix) - 1].T) ** 2
    distances = np.array([squares.sum(axis=1), traded.sum(axis=1)])
    distances -= distances @ weights[:, None] / model.count
    found = (distances * (mix @ model.residuals)) @ offsets
    outward, along = found / np.sqrt((weights * distances**2) @ squares + 1e-30)

    # Each direction's share is capped, so that one bad variable does not cool the others.
    cap = c.SHARED_EVIDENCE
    capped = (np.minimum(np.array([cubic, quartic, outward, along]) ** 2, cap**2) - 1).sum(axis=1)
    limit = c.SHARED_EVIDENCE * np.sqrt(2 * d + cap**2)
    bent = d > 1 and bool((along**2 - 1).sum() > limit)
    alike = abs(np.clip(quartic, -cap, cap).sum()) / np.sqrt(d)
    shared = bent or bool(capped.max() > limit or alike > c.SHARED_EVIDENCE)
    own = np.maximum(np.abs(cubic), np.abs(quartic)) > -ndtri(c.FALSE_ALARMS / (4 * d))
    cooled, warmed = heat * c.COOLING, np.minimum(heat * c.WARMING, c.HOTTEST)
    rest = np.maximum(cooled, np.minimum(warmed, c.COLD)) if shared else warmed
    return np.where(own, np.maximum(cooled, c.COLDEST), rest), bent


def effective_heat(
    heat: Floats, model: Quadratic, weight: Floats, narrowness: Floats, skewed: Mask, cliffs: Mask
) -> tuple[Floats, float]:
    """`heat` for the kind of noise; and how far, from 0 to 1, shared seeds cancel that noise.

    Under shared seeds the residuals shrink with the cloud, so narrowing costs little, unless they
    are sparse or `narrowness` (the widths times the root of the samples drawn) is small already.
    """
    parts = model.variances * weight**2 / (model.variances @ weight**2 + c.TINY)
    sharing, steep = parts @ np.minimum(model.ratios / c.SHARED_RATIO, 1), parts @ (skewed & cliffs)
    squares = (weight @ model.residuals) ** 2
    kurtosis = len(squares) * (squares @ squares) / (squares.sum() ** 2 + c.TINY)
    shared = c.SHARED_HEAT * max(kurtosis / 3, 1) ** c.KURTOSIS_POWER / np.sqrt(len(heat))
    shared *= np.minimum(heat, 1) * np.clip((c.NARROW_WIDTH / narrowness) ** 2, 1, c.NARROW_HEAT)
    # Skewed misses hide a lack of fit from its tests.
    independent = np.minimum(heat, c.SKEWED_HEAT) if (skewed * weight).any() else heat
    heat = independent ** (1 - sharing) * shared**sharing
    return heat ** (1 - steep) * c.CLIFF_HEAT**steep, float(sharing)
