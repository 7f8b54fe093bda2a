"""Everyone's intervals: a panel for each objective, and a row for each person."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from mosa_core.arrays import Floats
from mosa_core.presentation.style import FRONT, PREFERRED, SHADE, faded
from mosa_core.workshops.round_summary import RoundSummary
from mosa_core.workshops.screens.drawing import CLASH, box, svg, text, width_of
from mosa_core.workshops.screens.wording import span

PERSON = "#3694DB"
_BOLD = 'font-weight="600"'
_FAINT = 'opacity="0.75"'
_SETS = ("Common ground", "Covers everyone")
_ROWS_IN_A_BLOCK = 16
_MOST_PANELS = 8
_LEAST_LEGIBLE = 0.42  # of the font's size
_FRAME_LINES = 6.6  # what the headings, the two sets and the axis take


def views_svg(summary: RoundSummary, width: int, font: int, height: int | None = None) -> str:
    """Without a `height` it grows with the room. With one, a large room is set in blocks."""
    count, size = len(summary.respondents), len(summary.workshop.aims)
    blocks = 1
    if height and summary.workshop.names_shown:
        blocks = min(math.ceil(count / _ROWS_IN_A_BLOCK), 3, _MOST_PANELS // size)
    font = font if blocks == 1 else round(0.8 * font)
    rows = math.ceil(count / blocks)
    pitch = min((height - _FRAME_LINES * font) / rows, 2 * font) if height else 1.5 * font
    parts: list[str] = []
    for index in range(blocks):
        block = _Block(summary, index * width / blocks, width / blocks, font, pitch, rows)
        parts += block.draw(range(index * rows, min((index + 1) * rows, count)))
    return svg(parts, width, rows * pitch + _FRAME_LINES * font, "Everyone's weight intervals")


@dataclass
class _Block:
    summary: RoundSummary
    left: float
    width: float
    font: float
    pitch: float
    rows: int

    def __post_init__(self) -> None:
        self.name_size = min(self.font, 0.85 * self.pitch)
        wanted = [width_of(each.label, self.name_size) for each in self.summary.respondents]
        self.labels = min(max(*wanted, width_of(_SETS[1], 1.1 * self.font)), 0.3 * self.width)
        self.step = (self.width - self.labels - 0.7 * self.font) / len(self.summary.workshop.aims)
        self.panel = self.step - 0.9 * self.font
        self.top = 1.8 * self.font
        self.bottom = self.top + self.rows * self.pitch

    def draw(self, people: range) -> Iterator[str]:
        consensus = self.summary.consensus
        size = len(self.summary.workshop.aims)
        # Who clashes over which objective. Everyone on either side of a gap would be most people.
        blamed = {(who, gap.objective) for gap in consensus.gaps for who in (gap.higher, gap.lower)}
        blamed = blamed or {
            (who, h) for who, each in consensus.clash for h in range(size) if each.coefficients[h]
        }
        for h in range(size):
            yield from self._panel(h)
        for row, person in enumerate(people):
            yield from self._person(person, self.top + (row + 0.5) * self.pitch, blamed)
        for line, weights in enumerate((consensus.common, consensus.cover)):
            y = self.bottom + (1.1 + 1.55 * line) * self.font
            yield text(
                self.left + self.labels, y, _SETS[line], self.font, self.labels, "end", _BOLD
            )
            for h in range(size):
                yield self._set(h, y, weights.intervals[h] if weights else None, line)

    def _x(self, h: int, weight: float) -> float:
        return self.left + self.labels + 0.9 * self.font + h * self.step + weight * self.panel

    def _bar(self, h: int, ends: Floats, y: float, thickness: float, colour: str) -> str:
        length = max(self.panel * (ends[1] - ends[0]), 0.25 * self.font)  # a point shows too
        start = self._x(h, (ends[0] + ends[1]) / 2) - length / 2
        return box(start, y - thickness / 2, length, thickness, colour, min(thickness, length) / 4)

    def _panel(self, h: int) -> Iterator[str]:
        consensus, font, tall = self.summary.consensus, self.font, self.bottom - self.top
        name = self.summary.workshop.aims[h].name
        if width_of(name, 0.85 * font) <= self.panel:
            yield text(self._x(h, 0.5), 0.8 * font, name, 1.1 * font, self.panel, more=_BOLD)
        else:
            first, *rest = textwrap.wrap(name, max(int(self.panel / width_of("x", 0.7 * font)), 4))
            for line, words in enumerate((first, " ".join(rest))):
                y = (0.45 + 0.8 * line) * font
                yield text(self._x(h, 0.5), y, words, 0.7 * font, self.panel, more=_BOLD)
        yield box(self._x(h, 0), self.top, self.panel, tall, SHADE)
        yield box(self._x(h, 0.5) - 0.5, self.top, 1, tall, faded(FRONT, 0.4))
        if consensus.common:
            ends = consensus.common.intervals[h]
            yield self._bar(h, ends, self.top + tall / 2, tall, faded(PREFERRED, 0.22))
        for gap in (each for each in consensus.gaps if each.objective == h):
            length = self.panel * (gap.at_least - gap.at_most)
            yield box(self._x(h, gap.at_most), self.top, length, tall, faded(CLASH, 0.18))
        ticks = [(0.0, "0", "start"), (1.0, "100%", "end")]
        for weight, words, anchor in ticks + [(0.5, "50", "middle")] * (self.panel > 7 * font):
            y = self.bottom + 4.1 * font
            yield text(self._x(h, weight), y, words, 0.75 * font, self.panel, anchor, _FAINT)

    def _person(self, person: int, y: float, blamed: set[tuple[int, int]]) -> Iterator[str]:
        respondent, thickness = (
            self.summary.respondents[person],
            min(0.5 * self.pitch, 0.7 * self.font),
        )
        if self.name_size >= _LEAST_LEGIBLE * self.font:
            yield text(
                self.left + self.labels, y, respondent.label, self.name_size, self.labels, "end"
            )
        for h, ends in enumerate(respondent.weights.intervals):
            if respondent.earlier:
                below = y + 0.78 * thickness
                yield self._bar(h, respondent.earlier.intervals[h], below, 0.28 * thickness, FRONT)
            yield self._bar(h, ends, y, thickness, CLASH if (person, h) in blamed else PERSON)

    def _set(self, h: int, y: float, ends: Floats | None, line: int) -> str:
        size = 0.85 * self.font
        if ends is None:
            return text(self._x(h, 0.5), y, "none", size, self.panel, more=_FAINT)
        colour = faded(FRONT, 0.45) if line else faded(PREFERRED, 0.5)
        bar, words = self._bar(h, ends, y, 1.25 * self.font, colour), span(*ends)
        needs, before, after = width_of(words, size) / self.panel, ends[0], 1 - ends[1]
        if ends[1] - ends[0] < needs < max(before, after):  # beside a bar that is too short for it
            side, anchor = (1, "start") if after > before else (0, "end")
            x = self._x(h, ends[side]) + (side - 0.5) * size
            return bar + text(x, y, words, size, self.panel, anchor)
        half = min(needs / 2, 0.5)
        x = self._x(h, min(max(ends.mean(), half), 1 - half))
        return bar + text(x, y, words, size, self.panel)
