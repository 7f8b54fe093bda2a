"""Tables and sentences as LaTeX that fits the page of a plain article."""

import re
from itertools import pairwise

from mosa_core.experiments.tables import Table

# In points: the article class's line, a letter in \footnotesize, and the gap between two columns.
_LINE, _LETTER, _GAP = 345, 3.9, 6
_HEADING_LETTERS = 12  # on a line

_SPECIAL = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "ä": r"\"a",
}


def paragraph(text: str) -> str:
    return rf"{{\sloppy {_prose(text)}\par}}"


def table(whole: Table) -> str:
    """In parts, one below the other, if it is too wide."""
    cells = whole.cells(_escaped, r"\textbf{{{}}}")[1:]
    sides = "l" * whole.labels + "r" * (len(whole.headings) - whole.labels)
    lines = [rf"{{\footnotesize\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}"]
    lines.append(r"\setlength{\LTcapwidth}{\linewidth}")
    for number, columns in enumerate(_parts(whole)):
        headings = " & ".join(_heading(whole.headings[each], sides[each]) for each in columns)
        head = [r"\toprule", headings + r" \\", r"\midrule"]
        caption = "[]{Continued.}" if number else f"{{{_prose(whole.caption)}}}"
        lines += [r"\addtocounter{table}{-1}"] * bool(number)
        lines += [
            rf"\begin{{longtable}}{{{''.join(sides[each] for each in columns)}}}",
            rf"\caption{caption} \\",
            *(*head, r"\endfirsthead", *head, r"\endhead"),
            *(" & ".join(row[each] for each in columns) + r" \\" for row in cells),
            *(r"\bottomrule", r"\end{longtable}"),
        ]
    return "\n".join([*lines, "}"])


def _parts(whole: Table) -> list[list[int]]:
    """The columns of each."""
    widths = [
        _GAP + _LETTER * max(map(len, [*_lines_of(heading), *column]))
        for heading, *column in zip(whole.headings, *whole.rows, strict=True)
    ]
    ends = (*whole.cuts, len(widths))
    repeated = list(range(ends[0]))
    parts = [repeated]
    for start, end in pairwise(ends):
        wider = [*parts[-1], *range(start, end)]
        if parts[-1] == repeated or sum(widths[each] for each in wider) <= _LINE:
            parts[-1] = wider
        else:
            parts.append([*repeated, *range(start, end)])
    return parts


def _heading(text: str, side: str) -> str:
    lines = list(map(_escaped, _lines_of(text)))
    if len(lines) == 1:
        return lines[0]
    stacked = r" \\ ".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _lines_of(heading: str) -> list[str]:
    """Broken after a colon or a hyphen, at a space, or else before a setting's value."""
    pieces = re.findall(r"[^-:= ]*[-:= ]?", heading)
    lines = [""]
    for piece in filter(None, pieces):
        crowded = len((lines[-1] + piece).rstrip()) > _HEADING_LETTERS
        if lines[-1] and (crowded or (lines[-1].endswith(":") and len(heading) > _HEADING_LETTERS)):
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _prose(text: str) -> str:
    return re.sub(r":(?=[a-z])", r":\\allowbreak{}", _escaped(text))


def _escaped(text: str) -> str:
    return "".join(_SPECIAL.get(letter, letter) for letter in " ".join(text.split()))
