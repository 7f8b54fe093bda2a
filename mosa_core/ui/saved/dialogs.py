"""What the dialogs of the Runs page hold."""

import re
from collections.abc import Sequence

import streamlit as st

from mosa_core.presentation.wording import counted
from mosa_core.runs.registry import RUNS
from mosa_core.runs.store import entries
from mosa_core.runs.store.database import database
from mosa_core.runs.store.import_export import MAX_MEGABYTES, SUFFIX, export_runs, import_runs
from mosa_core.ui import current_run as visit
from mosa_core.ui.decide.sources import forget_decisions
from mosa_core.ui.dialog import RUNS_DIALOG
from mosa_core.ui.text import as_text


def rename(table: entries.TableName, entry_id: str, name: str) -> None:
    with st.form("kept_rename", border=False):
        wanted = st.text_input("Name", name, max_chars=entries.LONGEST_NAME)
        if st.form_submit_button("Rename", type="primary"):
            entries.rename(database(), table, entry_id, wanted)
            RUNS_DIALOG.finish()


def delete(table: entries.TableName, names: dict[str, str]) -> None:
    """`names` by id."""
    what = counted(len(names), table[:-1])
    if len(names) == 1:
        what = f"“{next(iter(names.values()))}”"
    also = {
        "runs": f", with {'its' if len(names) == 1 else 'their'} decisions",
        "decisions": ", with its weights and answers",
    }
    st.markdown(as_text(f"Delete {what}{also.get(table, '')}? This cannot be undone."))
    with st.container(horizontal=True):
        sure = st.button("Delete for good", type="primary")
        if st.button("Cancel"):
            RUNS_DIALOG.finish()
    if not sure:
        return
    if table == "runs":
        shown = visit.current_run()
        RUNS.delete(list(names))
        if shown is not None and shown.id in names:
            visit.put_run_away()
    else:
        entries.delete(database(), table, names)
    forget_decisions()
    RUNS_DIALOG.finish(f"Deleted {what}.")


def export(ids: Sequence[str], name: str) -> None:
    with st.spinner("Packing. It takes about a second for each run."):
        data = export_runs(database(), ids)
    megabytes = len(data) / 2**20
    st.markdown(
        f"One file of {max(megabytes, 0.1):.1f} MB holds {counted(len(ids), 'run')}, with replay "
        "and decisions. **Import** opens it in any MOSA Workbench of this version or later."
    )
    if megabytes > _most_megabytes():
        st.warning(
            f"This app takes uploads of up to {_most_megabytes()} MB. To import this file, start "
            f"it with `STREAMLIT_SERVER_MAX_UPLOAD_SIZE={MAX_MEGABYTES}` in its environment."
        )
    st.download_button("Download", data, file_name(name), type="primary", on_click="ignore")


def file_name(name: str) -> str:
    return (re.sub(r"[^\w-]+", "-", name)[:60].strip("-") or "run") + SUFFIX


def upload() -> None:
    st.caption("The runs in the file are added to those here. Nothing is replaced.")
    file = st.file_uploader(f"A {SUFFIX} file made by Export", max_upload_size=_most_megabytes())
    if file is not None:
        with st.spinner("Checking the file. It takes about a second for each run."):
            added = import_runs(database(), file.getvalue())
        RUNS_DIALOG.finish(f"Imported {counted(len(added), 'run')}.")


def _most_megabytes() -> int:
    return int(min(MAX_MEGABYTES, st.get_option("server.maxUploadSize")))
