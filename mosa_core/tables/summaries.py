"""Rows such as "Total" at the foot of a table, which are not alternatives."""

import re
from collections.abc import Callable

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.tables.cells import as_number
from mosa_core.tables.layout import Layout
from mosa_core.tables.table import Table, shown, some_of
from mosa_core.tables.values import read_numbers

_SUMMARIES: dict[str, Callable[..., Floats]] = {
    r"(grand |sub)?totals?|totale|sum|summe|somme|suma|summa|gesamt|yhteensä|итого|合计": np.sum,
    r"average|avg|mean|mittelwert|durchschnitt|moyenne|keskiarvo": np.mean,
    r"median": np.median,
    r"min|minimum": np.min,
    r"max|maximum": np.max,
}
_MOST_SUMMARIES = 6


def closing_summaries(labels: list[str]) -> list[Callable[..., Floats]]:
    """What each closing row such as "Total" claims to be, from the last one upwards."""
    summaries = []
    for label in labels[: -min(len(labels) - 1, _MOST_SUMMARIES + 1) : -1]:
        word = label.casefold().strip(" :.")
        match = [each for words, each in _SUMMARIES.items() if re.fullmatch(words, word)]
        if not match:
            break
        summaries.append(match[0])
    return summaries


def end_of_data(table: Table, layout: Layout, labels: list[str], notes: list[str]) -> int:
    """Closing rows such as "Total" are left out, but only if their figures bear the name out."""
    summaries = closing_summaries(labels)
    end = len(labels) - len(summaries)
    if not summaries:
        return end
    above = read_numbers(table.first(end), layout.objectives, layout.decimal)[0]
    for index, summary in enumerate(summaries[::-1], start=end):
        cells = [as_number(table.columns[column][index]) for column in layout.objectives]
        agrees = [
            np.isclose(cell[:2], expected, rtol=0.005).any()
            for cell, expected in zip(cells, summary(above, axis=0), strict=True)
            if cell
        ]
        if agrees and not any(agrees):
            notes.append(
                f"Row {table.rows[index]} ({shown(labels[index])}) was kept as an alternative, "
                "since its figures do not sum up the rows above. Remove it if it is not one."
            )
            return len(labels)
    named = [f"row {table.rows[i]} ({shown(labels[i])})" for i in range(end, len(labels))]
    notes.append(f"Left out as a summary of the rows above: {some_of(named)}.")
    return end
