"""SVG for a projector and for the minutes. It needs no script, and escapes all text."""

from collections.abc import Iterable
from html import escape

CLASH = "#D55E00"
_LETTER = 0.6  # a letter's width in a broad typeface, as a share of the font's size


def svg(parts: Iterable[str], width: float, height: float, title: str) -> str:
    return (
        f'<svg viewBox="0 0 {width:.0f} {height:.0f}" role="img" aria-label="{escape(title)}" '
        f'fill="currentColor">{"".join(parts)}</svg>'
    )


def box(x: float, y: float, width: float, height: float, colour: str, radius: float = 0) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" '
        f'rx="{radius:.1f}" fill="{colour}"/>'
    )


def text(
    x: float, y: float, words: str, size: float, room: float, anchor: str = "middle", more: str = ""
) -> str:
    """Centred on `y`. To fit into `room` it shrinks a little, and is then cut short."""
    size = max(0.75 * size, min(size, room / (_LETTER * max(len(words), 1))))
    most = max(int(room / (_LETTER * size) + 0.01), 2)
    words = words if len(words) <= most else f"{words[: most - 1]}…"
    return (
        f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size:.1f}" '
        f'text-anchor="{anchor}" {more}>{escape(words)}</text>'
    )


def width_of(words: str, size: float) -> float:
    return _LETTER * size * len(words)
