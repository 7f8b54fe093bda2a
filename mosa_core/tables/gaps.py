"""Rows that lack a number for some objective, which a person may choose to leave out."""

from dataclasses import replace

from mosa_core.tables.cells import as_number, tidy
from mosa_core.tables.layout import Layout
from mosa_core.tables.summaries import closing_summaries
from mosa_core.tables.table import Table, shown, some_of


def without_gaps(table: Table, layout: Layout) -> Table | None:
    """`table` without those rows, and with a note of them. None if it has none, or no others.

    Closing rows such as "Total" go too, since the rows that are left cannot bear them out.
    """
    labels = [] if layout.names is None else [tidy(cell) for cell in table.columns[layout.names]]
    end = len(table.rows) - len(closing_summaries(labels))
    columns = [table.columns[column][:end] for column in layout.objectives]
    unread = {cell for cell in set().union(*columns) if as_number(cell) is None}
    gaps = {index for cells in columns for index, cell in enumerate(cells) if cell in unread}
    if not 0 < len(gaps) < end:
        return None

    def named(indices: list[int]) -> str:
        names = (f" ({shown(labels[index])})" if labels else "" for index in indices)
        pairs = zip(indices, names, strict=True)
        return some_of([f"row {table.rows[index]}{name}" for index, name in pairs], 12)

    notes = [f"Left out for lack of a number: {named(sorted(gaps))}."]
    if closing := list(range(end, len(table.rows))):
        notes.append(f"Left out as a summary of the rows above: {named(closing)}.")
    kept = [index for index in range(end) if index not in gaps]
    return replace(
        table,
        columns=tuple(tuple(cells[index] for index in kept) for cells in table.columns),
        rows=tuple(table.rows[index] for index in kept),
        notes=(*table.notes, *notes),
    )
