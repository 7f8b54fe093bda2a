"""Taking results from a sheet. Nothing changes until the visitor has seen what it would do."""

from collections.abc import Iterable

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.presentation.trials.sheets import GUIDE
from mosa_core.presentation.trials.wording import difference_sentence, merge_sentences
from mosa_core.problems.problem import column_names
from mosa_core.runs.store.database import database
from mosa_core.runs.trials.merging import Difference, Merge, merge_sheet
from mosa_core.runs.trials.sheet import MAX_MEGABYTES, SheetRow, sheet_rows
from mosa_core.runs.trials.storage import change_study, load_study
from mosa_core.runs.trials.study import Study
from mosa_core.tables.decoding import ENCODINGS
from mosa_core.tables.known import read_known_table
from mosa_core.tables.table import ReadingError
from mosa_core.ui.dialog import STUDY_DIALOG
from mosa_core.ui.text import as_text

TITLE = "Upload results"
_MOST_LINES = 12
_SEEN = "study_corrections_seen"
_OPTIONS = {
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "encoding": ("Encoding", ENCODINGS),
}


def upload_sheet(study_id: str) -> None:
    study = load_study(database(), study_id)
    file = st.file_uploader(
        "The sheet, with the results that you have so far",
        type=["xlsx", "csv", "tsv", "txt"],
        max_upload_size=MAX_MEGABYTES,
    )
    if file is None:
        names = [*(each.name for each in study.problem.variables), *column_names(study.problem)]
        st.caption(
            as_text(f"A table of your own will do too, with the columns: {', '.join(names)}.")
        )
        return
    try:
        rows, notes = _read(study, file.getvalue(), file.file_id)
        merge = merge_sheet(study, rows)
    except MosaError as error:
        st.error(as_text(f"{error} Nothing was changed."))
        return
    seen, st.session_state[_SEEN] = st.session_state.get(_SEEN), merge.corrections
    correcting = _show_merge(study, merge, notes)
    if merge.study == study:
        st.info("This sheet has nothing new.")
    elif st.button("Add to the study", type="primary"):
        change_study(database(), study_id, lambda now: _merged(now, rows, correcting, seen))
        STUDY_DIALOG.finish("The sheet has been added.")


def _merged(study: Study, rows: list[SheetRow], correcting: bool, seen: object) -> Study:
    merge = merge_sheet(study, rows, correcting=correcting)
    if merge.corrections != seen:
        raise MosaError(
            "The study was changed in another tab. Check the list above, and add again."
        )
    return merge.study


def _read(study: Study, data: bytes, key: str) -> tuple[list[SheetRow], list[str]]:
    """It asks only where the file can be read in several ways."""
    chosen: dict[str, str | None] = {}
    while True:
        try:
            table = read_known_table(data, study.problem, encoding=chosen.get("encoding"))
            return sheet_rows(table, study, chosen.get("decimal"))
        except ReadingError as error:
            if error.option in chosen or error.option not in _OPTIONS:
                raise
            label, options = _OPTIONS[error.option]
            chosen[error.option] = st.selectbox(
                label, options, None, options.__getitem__, f"{error.option}_{key}"
            )


def _show_merge(study: Study, merge: Merge, notes: list[str]) -> bool:
    """Whether the sheet may change what is recorded."""

    def lines(differences: list[Difference]) -> str:
        shown = [difference_sentence(study.problem, each) for each in differences[:_MOST_LINES]]
        rest = len(differences) - len(shown)
        return _lines(shown + [f"And {rest} more."] * bool(rest))

    if sentences := merge_sentences(merge):
        st.markdown(_lines(sentences))
    if notes := [each for each in notes if GUIDE not in each]:
        st.caption(_lines(notes))
    if merge.outdated:
        st.caption(f"You have corrected these since, so they stay:  \n{lines(merge.outdated)}")
    if not merge.corrections:
        return False
    st.warning(f"The sheet differs from what is recorded:  \n{lines(merge.corrections)}")
    return st.toggle(
        "Correct these from the sheet",
        True,
        help="If a row is a repeat and no correction, enter it as an unplanned trial.",
    )


def _lines(sentences: Iterable[str]) -> str:
    return "  \n".join(map(as_text, sentences))
