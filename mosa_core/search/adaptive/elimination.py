"""What a race decides: which clouds go on, for which anchors, and which designs are champions."""

import numpy as np

from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.posterior import Posterior
from mosa_core.search.adaptive.search_state import SearchState


def eliminate(state: SearchState, posterior: Posterior, most_rivals: int, early: bool) -> None:
    """At most `most_rivals` clouds keep each anchor: the leader, and those that may catch up."""
    setup, clouds, families = state.setup, state.clouds, posterior.families
    for family, cloud in enumerate(clouds):
        cloud.predictions = posterior.parts[families == family].reshape(cloud.predictions.shape)
        cloud.calibration.offset = posterior.offsets[family].copy()
        cloud.calibration.variance = posterior.offset_variances[family].copy()
        cloud.raced = True
    posterior.offsets[: len(clouds)] = state.offsets(clouds)
    found, anchors = posterior.estimates(), np.arange(len(setup.anchors))
    losses = state.merits(found.means, found.variances)
    best = np.array([np.where(families == f, losses, np.inf).argmin(1) for f in range(len(clouds))])
    values = losses[anchors, best]  # (clouds, anchors)

    needed = c.EVIDENCE if setup.skew.squared.any() else c.TAKEOVER  # skew makes luck likelier
    singles = np.flatnonzero(families >= len(clouds))
    lead = values.min(axis=0)[:, None] - losses[:, singles]
    error = posterior.errors_against(state, best[values.argmin(axis=0), anchors])[:, singles]
    winners = [singles[row.argmax()] for row in lead - needed * error if row.max(initial=0) > 0]
    state.champions = found.take(np.unique(winners).astype(np.int64))

    # A cloud that does not serve an anchor takes it over only by being clearly better.
    owners = np.array([np.isin(anchors, cloud.anchors) for cloud in clouds])
    holders = best[np.where(owners, values, np.inf).argmin(axis=0), anchors]
    values += ~owners * needed * posterior.errors_against(state, holders)[anchors, best]
    leaders = values.argmin(axis=0)
    hoped = values - np.array([_promise(state, cloud, early) for cloud in clouds])[:, None]
    errors = posterior.errors_against(state, best[leaders, anchors])[anchors, best]
    order = np.where(owners & (hoped - c.CLOSE * errors < values[leaders, anchors]), hoped, np.inf)
    order[leaders, anchors] = -np.inf
    serving = (order.argsort(axis=0).argsort(axis=0) < most_rivals) & (order < np.inf)
    state.clouds = [cloud for cloud, mask in zip(clouds, serving, strict=True) if mask.any()]
    for cloud, mask in zip(state.clouds, serving[serving.any(axis=1)], strict=True):
        cloud.serve(setup, anchors[mask])

    clear_lead = setup.masses @ np.maximum(lead - c.EVIDENCE * error, 0)
    if most_rivals > 1 and clear_lead.any() and state.left > c.BATCHES_TO_START * setup.least_batch:
        like, row = clouds[leaders[len(leaders) // 2]], singles[clear_lead.argmax()]
        widths, noise = like.covariance.widths / 2, like.calibration.noise
        state.clouds.append(Cloud(setup, found.designs[row], widths, noise))


def _promise(state: SearchState, cloud: Cloud, early: bool) -> float:
    """How much a cloud may still improve. Ripples count in its favour only at first."""
    rugged = cloud.rugged(state.setup)
    if early:
        return cloud.promise + cloud.misfit * rugged
    noise = cloud.calibration.noise_at(cloud.weight(state.setup))
    promise = min(cloud.promise, c.MOST_GAIN * noise + c.LATE_GAIN * cloud.promise)
    return promise * (c.RUGGED_GAIN if rugged else 1)
