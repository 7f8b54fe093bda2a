"""What a chart of the objectives shows, worked out apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.margins import margins
from mosa_core.presentation.style import SeriesStyle, series_style
from mosa_core.runs.snapshot import Snapshot

MOST_DESIGNS = 300  # of each kind in one chart; the export has them all


@dataclass(frozen=True, eq=False)
class ScatterData:
    """One algorithm's designs, as rows of objective values."""

    style: SeriesStyle
    others: Floats
    preferred: Floats
    margins: Floats  # of the preferred designs; zero where there is no error bar to draw
    estimates: Floats | None  # where the preferred designs were thought to be, if shown true
    infeasible: Floats
    nearest_miss: Floats  # one row if no design is feasible, otherwise none
    trail: Floats | None = None  # designs that it held earlier and has let go


def scatter_data_of(snapshot: Snapshot, true_positions: bool) -> ScatterData:
    result = snapshot.result
    style = series_style(result.algorithm)
    chosen = thinned(np.flatnonzero(result.preferred), MOST_DESIGNS)
    rest = thinned(np.flatnonzero(result.feasible & ~result.preferred), MOST_DESIGNS)
    barred = thinned(np.flatnonzero(~result.feasible), MOST_DESIGNS)
    bars = np.nan_to_num(margins(result)[chosen])
    places, estimates = result.means, None
    if true_positions and snapshot.truth is not None:
        places, estimates, bars = snapshot.truth, result.means[chosen], np.zeros_like(bars)
    miss = places[: 0 if result.feasible.any() else 1]
    return ScatterData(style, places[rest], places[chosen], bars, estimates, places[barred], miss)


def trail_of(series: Sequence[Snapshot]) -> Floats:
    """The last estimates of the feasible designs in `series` that its last snapshot lacks."""
    *earlier, now = (snapshot.result for snapshot in series)
    estimates = {
        design.tobytes(): means
        for result in earlier
        for design, means in zip(
            result.designs[result.feasible], result.means[result.feasible], strict=True
        )
    }
    for design in now.designs:
        estimates.pop(design.tobytes(), None)
    return thinned(np.vstack([now.means[:0], *estimates.values()]), MOST_DESIGNS)


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """At most `most` rows, evenly through the array, with its first and last."""
    if len(rows) <= most:
        return rows
    return rows[np.linspace(0, len(rows) - 1, most).round().astype(int)]


def spread_out(points: Floats, spans: Floats, most: int) -> Floats:
    """At most `most` points that cover the same surface: each the farthest from those before."""
    if len(points) <= most:
        return points
    columns = np.ascontiguousarray((points / spans).T)
    nearest = np.full(len(points), np.inf)
    chosen = [int(columns[0].argmax())]
    while len(chosen) < most:
        offsets = columns - columns[:, chosen[-1], None]
        np.minimum(nearest, np.einsum("ij,ij->j", offsets, offsets), out=nearest)
        chosen.append(int(nearest.argmax()))
    return points[chosen]


def pieces(points: Floats, spans: Floats, gap: float = 0.035) -> list[Floats]:
    """A two-objective front as its unbroken stretches, each in order along the first axis."""
    if not len(points):
        return []
    points = points[np.argsort(points[:, 0], kind="stable")]
    steps = np.linalg.norm(np.diff(points, axis=0) / spans, axis=1)
    return np.split(points, np.flatnonzero(steps > gap) + 1)


def joined(paths: list[Floats], width: int) -> Floats:
    """Several paths as one array, with a row of NaN after each to lift the pen."""
    lift = np.full((1, width), np.nan)
    return np.vstack([lift[:0], *(part for path in paths for part in (path, lift))])
