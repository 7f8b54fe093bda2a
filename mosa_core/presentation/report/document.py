"""The parts of a self-contained HTML document. Every one of them escapes the text it is given."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files

from mosa_core.presentation.dashboard import Dashboard
from mosa_core.presentation.decision.tables import Grid
from mosa_core.presentation.report.svg import figure_svg

_WIDTH = 680
_PHONE_WIDTH = 340
_NOTHING_LOADS = "default-src 'none'; style-src 'unsafe-inline'"


def document(title: str, parts: Iterable[str]) -> str:
    style = (
        files("mosa_core.presentation.report").joinpath("report.css").read_text(encoding="utf-8")
    )
    body = "\n".join(parts)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_LOADS}">'
        f"<title>{escape(title)}</title><style>{style}</style></head>\n"
        f"<body><h1>{escape(title)}</h1>\n{body}\n</body></html>\n"
    )


def section(heading: str, parts: Iterable[str], kind: str = "") -> str:
    """`parts` are HTML, from the functions here."""
    return f'<section class="{kind}"><h2>{escape(heading)}</h2>{"".join(parts)}</section>'


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>' if text else ""


def numbered(items: Iterable[str]) -> str:
    return f"<ol>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ol>"


def listing(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def table(grid: Grid, kind: str = "") -> str:
    head = "".join(f'<th scope="col">{escape(text)}</th>' for text in grid.headings)
    rows = []
    for row, cells in enumerate(grid.rows):
        texts = [
            f"<b>{escape(text)}</b>" if (row, column) in grid.marked else escape(text)
            for column, text in enumerate(cells)
        ]
        figures = "".join(f"<td>{text}</td>" for text in texts[1:])
        rows.append(f'<tr><th scope="row">{texts[0]}</th>{figures}</tr>')
    head = f"<thead><tr>{head}</tr></thead>" if head else ""
    return (
        f'<div class="mosa-grid {kind}"><table>{head}<tbody>{"".join(rows)}</tbody></table></div>'
    )


def chart(dashboard: Dashboard, height: int) -> str:
    """A wide figure is drawn again for phones, where shrinking would make its text unreadable."""
    widths = (
        [_WIDTH, _PHONE_WIDTH] if len(dashboard.panels) == 1 else [_WIDTH // len(dashboard.panels)]
    )
    panels = [
        f"<div><figcaption><b>{escape(panel.title)}</b> {escape(panel.note)}</figcaption>"
        f"{''.join(figure_svg(panel.figure, each, height, panel.title) for each in widths)}</div>"
        for panel in dashboard.panels
        if panel.figure
    ]
    key = [
        f'<span><i class="{mark.shape}" style="background:{mark.colour}"></i>'
        f"{escape(mark.text)}</span>"
        for mark in dashboard.key
    ]
    return f'<figure><div class="panels">{"".join(panels)}</div><p>{" ".join(key)}</p></figure>'
