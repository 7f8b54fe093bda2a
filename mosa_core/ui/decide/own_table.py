"""Opening the visitor's own table, and confirming its columns and directions."""

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.presentation.decision.tables import Grid
from mosa_core.presentation.report import document
from mosa_core.presentation.wording import counted
from mosa_core.problems.problem import MAX_OBJECTIVES
from mosa_core.runs.decisions.state import Decision
from mosa_core.tables.cells import tidy
from mosa_core.tables.decoding import ENCODINGS
from mosa_core.tables.gaps import without_gaps
from mosa_core.tables.layout import Layout, numeric_columns, propose_layout
from mosa_core.tables.reading import read_table
from mosa_core.tables.table import MAX_MEGABYTES, MAX_ROWS, Table
from mosa_core.ui.decide.example import EXAMPLE_CSV
from mosa_core.ui.decide.header import open_source
from mosa_core.ui.decide.session import DecisionSession, alternatives_of, remembered
from mosa_core.ui.decide.sources import EXAMPLE
from mosa_core.ui.text import as_text

_EDITING = "decide_editing_table"
_LOWER, _HIGHER, _UNUSED = "Lower is better", "Higher is better", "Leave out"
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 5, 12
_MOST_OFFERED = 40  # columns; `mosa rank --objectives` takes any


def needs_table(session: DecisionSession) -> bool:
    editing = st.session_state.get(_EDITING) == session.source.key
    return session.source.is_table and (editing or session.decision.layout is None)


def offer_editing(session: DecisionSession) -> None:
    if session.source.is_table:
        st.button("Change table or columns", on_click=_edit, args=(session.source.key,))


def show_table_form(session: DecisionSession) -> None:
    """Nothing replaces the decision until the columns are confirmed."""
    left, right = st.columns([2, 3], gap="large")
    with left:
        table, decimal = _open_file(session.decision)
    if table is None:
        with right:
            _explain()
        return
    same = table is session.decision.table
    with right:
        st.subheader("Check the columns", anchor=False)
        st.html(document.table(_preview(table)))
        layout = _choose_columns(table, session.decision.layout if same else None, decimal)
        _confirm(session, _offer_mending(table, layout), layout)


def _edit(key: str | None) -> None:
    st.session_state[_EDITING] = key


def _open_file(decision: Decision) -> tuple[Table | None, str | None]:
    # The server refuses what is over its own limit, whatever the widget says.
    megabytes = min(MAX_MEGABYTES, st.get_option("server.maxUploadSize"))
    file = st.file_uploader(
        "A CSV, TSV or xlsx file",
        type=["csv", "tsv", "txt", "xlsx"],
        max_upload_size=megabytes,
        key="decide_file",
    )
    if megabytes < MAX_MEGABYTES:
        st.caption(f"The command `mosa rank` takes files of up to {MAX_MEGABYTES} MB.")
    with st.expander("Sheet, encoding and decimal mark"):
        sheet = st.text_input("Sheet", placeholder="The first with a table") or None
        encoding = st.selectbox(
            "Encoding",
            [None, *ENCODINGS],
            format_func=lambda name: f"{ENCODINGS[name]} ({name})" if name else "Detect",
        )
        marks = {None: "Detect", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
        start = list(marks).index(decision.layout.decimal if decision.layout else None)
        decimal = st.selectbox("Decimal mark", marks, start, format_func=marks.__getitem__)
    if file is None:
        return decision.table, decimal
    try:
        return remembered(
            "file",
            (file.file_id, sheet, encoding),
            lambda: read_table(file.getvalue(), file.name, sheet=sheet, encoding=encoding),
        ), decimal
    except MosaError as error:
        st.error(as_text(str(error)))
        return None, decimal


def _explain() -> None:
    st.subheader("Choose among your own alternatives", anchor=False)
    st.markdown(
        "Give each alternative a row, with its name and a number for each objective. Several rows "
        f"with the same name count as repeated measurements. Up to {MAX_ROWS:,} rows."
    )
    headings, *rows = (line.split(",") for line in EXAMPLE_CSV.splitlines()[:4])
    st.html(document.table(Grid(headings, rows)))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Try this example", type="primary", on_click=open_source, args=(EXAMPLE.key,))
        st.caption("Runs that you make on the Explore page open here too.")


def _preview(table: Table) -> Grid:
    columns = range(min(len(table.columns), _PREVIEW_COLUMNS))
    rows = range(min(len(table.rows), _PREVIEW_ROWS))
    cells = [[tidy(table.columns[column][row])[:40] for column in columns] for row in rows]
    return Grid([table.heading(column)[:40] for column in columns], cells)


def _choose_columns(table: Table, confirmed: Layout | None, decimal: str | None) -> Layout:
    proposed, numeric = remembered(
        "columns", table, lambda: (propose_layout(table), numeric_columns(table))
    )
    start = confirmed or proposed
    key = f"decide_columns_{hash((table.name, table.headings, start))}"
    choices = [*range(len(table.columns)), None]
    names = st.selectbox(
        "The column of names",
        choices,
        choices.index(start.names),
        format_func=lambda column: (
            "None: number the rows" if column is None else table.heading(column)
        ),
        key=key,
    )
    roles = {}
    offered = [column for column in numeric if column != names]
    for column in offered[:_MOST_OFFERED]:
        used = column in start.objectives[:MAX_OBJECTIVES]
        roles[column] = st.segmented_control(
            as_text(table.heading(column)),
            [_LOWER, _HIGHER, _UNUSED],
            default=(_HIGHER if column in start.maximize else _LOWER) if used else _UNUSED,
            required=True,
            key=f"{key}_{column}",
        )
    if len(offered) > _MOST_OFFERED:
        st.caption(f"Only the first {_MOST_OFFERED} columns of numbers are offered.")
    objectives = tuple(column for column, role in roles.items() if role != _UNUSED)
    maximize = tuple(column for column, role in roles.items() if role == _HIGHER)
    return Layout(names, objectives, maximize, decimal)


def _offer_mending(table: Table, layout: Layout) -> Table:
    mended = remembered("gaps", (table, layout), lambda: without_gaps(table, layout))
    if mended is None:
        return table
    key = f"decide_gaps_{hash((table.name, table.rows))}"
    return mended if st.checkbox("Leave out the rows that lack a number", key=key) else table


def _confirm(session: DecisionSession, table: Table, layout: Layout) -> None:
    def adopt() -> None:
        decision = session.decision if table is session.decision.table else Decision(table=table)
        session.keep(decision.with_layout(layout))
        _edit(None)

    sound = True
    try:
        alternatives, notes = alternatives_of(table, layout)
        rows = counted(int(alternatives.replications.sum()), "row")
        st.markdown(f"**{counted(len(alternatives), 'alternative')}** in {rows}.")
        if notes:
            st.info("  \n".join(map(as_text, notes)))
    except MosaError as error:
        sound = False
        st.error(as_text(str(error)))
    started = session.decision.layout is not None
    if started and (table is not session.decision.table or layout != session.decision.layout):
        st.caption("Other columns or directions start the weights and the answers afresh.")
    with st.container(horizontal=True):
        st.button("Use these columns", type="primary", disabled=not sound, on_click=adopt)
        if started:
            st.button("Cancel", on_click=_edit, args=(None,))
