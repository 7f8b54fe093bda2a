"""The upload of past results, or of designs to try first, that a run starts from."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem, column_names
from mosa_core.runs.export import history_csv
from mosa_core.runs.plan import Plan
from mosa_core.runs.source import Source
from mosa_core.search.history import Rows
from mosa_core.search.journal.identity import digest
from mosa_core.search.known import Known
from mosa_core.tables.known import known_from_file, known_summary
from mosa_core.tables.table import MAX_MEGABYTES
from mosa_core.ui.form import Form
from mosa_core.ui.text import as_text

_UPLOADS = "known_uploads"  # counts them, since only a new key empties an uploader
_READ = "known_read"
_LONGEST_LIST = 300


@dataclass(frozen=True)
class KnownFile:
    name: str
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class Reading:
    known: Known | None = None
    notes: tuple[str, ...] = ()
    error: str = ""


def known_controls(form: Form, source: Source) -> Reading:
    """Each problem has its own file, which outlasts a visit to another page."""
    key, problem = _key(source), source.problem()
    if (file := form.value(key, None)) is None:
        _offer_upload(key, problem)
        return Reading()
    reading = _read(file, problem)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"Known results: **{as_text(file.name)}**", width="stretch")
        st.button("Remove", on_click=st.session_state.update, args=({key: None},))
    if reading.notes:
        st.caption(as_text(" ".join(reading.notes)))
    return reading


def tell_of_known(reading: Reading) -> None:
    """Outside the folded controls, since it changes what Run does."""
    if reading.error:
        st.error(as_text(f"The known results under Advanced cannot be used. {reading.error}"))
    elif reading.known is not None:
        st.caption(f"A run starts from {known_summary(reading.known)}.")


@lru_cache(maxsize=4)  # every script run compares the controls with them
def known_values(plan: Plan, source: Source) -> dict[str, Any]:
    """For a reopened run, which has kept the rows and not the file."""
    if plan.known is None:
        return {_key(source): None}
    problem, first = plan.problem, plan.known.first
    blank = np.zeros((len(first), len(column_names(problem))))
    to_try = Rows.of(problem, first, blank, [-1] * len(first), "known", {})
    rows = Rows.joined(
        [Rows.given(problem, plan.known.past), replace(to_try, values=blank * np.nan)]
    )
    return {_key(source): KnownFile("those of the kept run", history_csv(rows, problem).encode())}


def _key(source: Source) -> str:
    return f"known_{digest(source.identity)}"


def _offer_upload(key: str, problem: Problem) -> None:
    widget = f"known_upload_{st.session_state.setdefault(_UPLOADS, 0)}"

    def take() -> None:
        if file := st.session_state[widget]:
            st.session_state[key] = KnownFile(file.name, file.getvalue())
            st.session_state[_UPLOADS] += 1

    variables = ", ".join(variable.name for variable in problem.variables)[:_LONGEST_LIST]
    st.file_uploader(
        "Start from known results",
        type=["csv", "tsv", "txt", "xlsx"],
        max_upload_size=min(MAX_MEGABYTES, st.get_option("server.maxUploadSize")),
        key=widget,
        on_change=take,
        help=as_text(
            f"A table with a column for each variable: {variables}. Rows that also have "
            f"{', '.join(column_names(problem))} are past results, and cost no budget. The others "
            "are designs to try first. A download of every replication will do. A link to the "
            "set-up leaves the table out."
        ),
    )


def _read(file: KnownFile, problem: Problem) -> Reading:
    if (last := st.session_state.get(_READ)) is None or last[0] != file or last[1] is not problem:
        notes: list[str] = []
        try:
            reading = Reading(known_from_file(file.data, problem, notes), tuple(notes))
        except MosaError as error:
            reading = Reading(error=str(error))
        last = st.session_state[_READ] = (file, problem, reading)
    return last[2]
