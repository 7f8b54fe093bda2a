"""Which alternative wins where: a strip for two objectives, a triangle for three."""

from collections import Counter

import numpy as np

from mosa_core.analysis.decision.assessment import Assessment
from mosa_core.analysis.decision.regions import outline, winning_regions
from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.decision.marks import RIVALS, fixed_axis, label, note, trace
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, Trace, faded, figure, literal

MOST_TAGS = 16
_TRIANGLE = np.array([[0.5, 0.75**0.5], [0, 0], [1, 0]])
_EDGE = {"color": "rgba(255,255,255,0.7)", "width": 1}


def winners_dashboard(assessment: Assessment) -> Dashboard | None:
    """The allowed weights enlarged, beside all weights. None for over three objectives."""
    alternatives, weights = assessment.alternatives, assessment.weights
    size = weights.n_objectives
    if size > 3:
        return None
    everything = Weights.unrestricted(size)
    utilities = alternatives.eligible_utilities
    wide, whole = winning_regions(utilities, everything)
    own, complete = (wide, whole) if weights == everything else winning_regions(utilities, weights)
    colours = _colours(own | wide, assessment.choice)
    plot = _RegionPlot(assessment, colours)
    draw = plot.strip if size == 2 else plot.triangle
    panels = []
    if weights != everything and len(weights.vertices) >= size and _extent(weights).min() > 1e-6:
        panels.append(Panel("Which is best for your weights", draw(own, weights), "enlarged"))
    outlined = "yours are outlined" * (weights != everything)
    panels.append(Panel("Which is best for any weights", draw(wide, everything), outlined))
    key = plot.key()
    if assessment.choice not in colours and whole and complete:
        name = alternatives.names[assessment.choice]
        key.append(LegendEntry("none", f"{name} is a compromise: best nowhere, but the safest."))
    if not (whole and complete):
        key.append(LegendEntry("none", "blank: regions too many and too small to draw"))
    return Dashboard(panels, "winners", key)


def _colours(regions: dict[int, Floats], choice: int) -> dict[int, str]:
    """Regions that share a corner get different colours, as far as the colours go."""
    corners = {row: set(map(tuple, shape.round(7).tolist())) for row, shape in regions.items()}
    colours: dict[int, str] = {}
    for row, own in corners.items():
        near = Counter(colour for other, colour in colours.items() if own & corners[other])
        used = Counter(colours.values())
        rarest = min(RIVALS, key=lambda colour: (near[colour], used[colour]))
        colours[row] = PREFERRED if row == choice else rarest
    return colours


def _extent(weights: Weights) -> Floats:
    return np.asarray(np.ptp(weights.vertices, axis=0))


class _RegionPlot:
    def __init__(self, assessment: Assessment, colours: dict[int, str]) -> None:
        self._names = assessment.alternatives.names
        self._aims = [label(each.name, 28) for each in assessment.alternatives.objectives]
        self._allowed = assessment.weights
        self._colours = colours
        self._choice = assessment.choice
        self._numbered = assessment.alternatives.problem is not None  # as in "Design 3"
        self._tags: dict[int, str] = {}

    def key(self) -> list[LegendEntry]:
        """Call it after drawing: it explains the tags that were used."""
        key = []
        for row, tag in {} if self._numbered else self._tags.items():
            text = f"{tag} {self._names[row]}" + " (recommended)" * (row == self._choice)
            key.append(LegendEntry("area", text, self._colours[row]))
        if self._choice in self._colours and (self._numbered or self._choice not in self._tags):
            text = f"{self._names[self._choice]} (recommended)"
            key.insert(0, LegendEntry("area", text, PREFERRED))
        if self._numbered and self._tags:
            key.append(LegendEntry("none", "The numbers are those of the designs."))
        return key

    def _tag(self, row: int) -> str:
        """Names would overlap in a triangle, so a region has a number."""
        return self._tags.setdefault(row, str((row if self._numbered else len(self._tags)) + 1))

    def strip(self, regions: dict[int, Floats], shown: Weights) -> Figure:
        low, high = shown.intervals[0]
        shapes = {row: _box(*corners[:, 0]) for row, corners in regions.items()}
        notes = [
            note(box[:, 0].mean(), 0.5, label(self._names[row], 18), textangle=-90)
            for row, box in shapes.items()
            if np.ptp(box[:, 0]) > 0.045 * (high - low)
        ]
        traces = self._filled(shapes, _box(*self._allowed.intervals[0]), shown)
        ticks = {tick: f"{tick:.3g}" for tick in np.linspace(low, high, 5).tolist()}
        room = 0.02 * (high - low)
        title = f"weight of {self._aims[0]}"
        return figure(
            traces,
            xaxis=fixed_axis(low - room, high + room, ticks, title, showgrid=False),
            yaxis=fixed_axis(-0.04, 1.04, {}),
            annotations=notes,
            margin={"l": 14, "r": 14, "t": 4, "b": 42},
        )

    def triangle(self, regions: dict[int, Floats], shown: Weights) -> Figure:
        shapes = {row: corners @ _TRIANGLE for row, corners in regions.items()}
        frame = outline(shown) @ _TRIANGLE
        traces = self._filled(shapes, outline(self._allowed) @ _TRIANGLE, shown)
        traces.append(trace(_closed(frame), "lines", line={"color": FRONT, "width": 1}))
        low, high = frame.min(axis=0), frame.max(axis=0)
        reach = (high - low).max()
        notes = []
        for row, shape in shapes.items():
            area, middle = _area_and_middle(shape)
            if area > 0.006 * reach**2 and (row in self._tags or len(self._tags) < MOST_TAGS):
                notes.append(note(middle[0], middle[1], self._tag(row)))
        whole = shown == Weights.unrestricted(3)
        centre = (low[0] + high[0]) / 2
        # An enlarged part may be narrow, so its lower labels grow outwards and cannot meet.
        gap, left, right = (0.5, "left", "right") if whole else (0.05, "right", "left")
        sides = (("center", "bottom"), (left, "top"), (right, "top"))
        places = ((centre, high[1]), (centre - gap * reach, low[1]), (centre + gap * reach, low[1]))
        leads = ("only",) * 3 if whole else ("more weight on", "more on", "more on")
        for lead, aim, (x, y), (side, end) in zip(leads, self._aims, places, sides, strict=True):
            notes.append(note(x, y, f"{lead} {aim}", xanchor=side, yanchor=end))
        return figure(
            traces,
            xaxis=fixed_axis(low[0] - 0.04 * reach, high[0] + 0.04 * reach, {}),
            yaxis=fixed_axis(low[1] - 0.1 * reach, high[1] + 0.1 * reach, {}, scaleanchor="x"),
            annotations=notes,
            margin=dict.fromkeys("lrtb", 4),
        )

    def _filled(self, shapes: dict[int, Floats], allowed: Floats, shown: Weights) -> list[Trace]:
        traces = [
            trace(
                _closed(shape),
                "lines",
                fill="toself",
                fillcolor=faded(self._colours[row], 0.6),
                line=_EDGE,
                hoveron="fills",
                text=literal(self._names[row]),
            )
            for row, shape in shapes.items()
        ]
        if shown != self._allowed:
            line, marker = {"color": PREFERRED, "width": 3}, {"color": PREFERRED, "size": 5}
            traces.append(trace(_closed(allowed), "lines+markers", line=line, marker=marker))
        return traces


def _box(*ends: float) -> Floats:
    left, right = min(ends), max(ends)
    return np.array([[left, 0], [right, 0], [right, 1], [left, 1]])


def _closed(shape: Floats) -> Floats:
    return np.vstack([shape, shape[:1]])


def _area_and_middle(shape: Floats) -> tuple[float, Floats]:
    here = shape - shape[0]
    there = np.roll(here, -1, axis=0)
    twice = here[:, 0] * there[:, 1] - here[:, 1] * there[:, 0]
    middle = shape[0] + twice @ (here + there) / (3 * twice.sum() or 1)
    return abs(twice.sum()) / 2, middle
