"""What a run found: a sentence, the preferred designs and the download."""

import re

import pandas as pd
import streamlit as st

from mosa_core.preferences.weights import Weights
from mosa_core.presentation.caveats import result_caveats, set_aside, unseen_events
from mosa_core.presentation.dashboard import race_sentence
from mosa_core.presentation.problem_wording import close_calls, design_words, outgrown_ranges
from mosa_core.presentation.table import failure_table, preferred_table
from mosa_core.presentation.wording import counted, outcome_sentence
from mosa_core.problems.problem import column_names
from mosa_core.runs.export import history_csv, result_csv
from mosa_core.runs.replications import has_replications, missing_replications, replications_of
from mosa_core.runs.run import Run
from mosa_core.runs.snapshot import Frame
from mosa_core.search.registry import ALGORITHMS, AUTOMATIC_CHOICE
from mosa_core.search.result import Result
from mosa_core.ui.decide.sources import want_result
from mosa_core.ui.navigation import DECIDE
from mosa_core.ui.text import as_text

MOST_NUMBERS = 5_000_000  # in a download of replications, which then takes some 100 MB


def show_outcome(run: Run, frame: Frame, so_far: bool, true_values: bool) -> None:
    snapshots = {snapshot.result.algorithm: snapshot for snapshot in frame}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("The best so far" if so_far else "What to choose", anchor="outcome")
        name = _choose_algorithm(list(snapshots))
    snapshot = snapshots[name]
    result = snapshot.result
    notes = [race_sentence(frame)]
    if result.feasible.any():
        _show_choice(result, test_problem=snapshot.scores is not None)
        offer_deciding(run, name)
        notes += [set_aside(result), unseen_events(result, result.recommend(result.weights.centre))]
    else:
        for sentence in (outcome_sentence(result), *result_caveats(result)):
            st.warning(as_text(sentence))
    if len(result.designs):
        _show_table(preferred_table(snapshot, true_values))
        order = "The first design is the best for the middle of your weights."
        if caption := " ".join(filter(None, [order * int(result.preferred.sum() > 1), *notes])):
            st.caption(as_text(caption))
    with st.container(horizontal=True):
        if len(result.designs):
            offer_download(result)
        offer_replications(run, frame.index(snapshot))
    show_failures(result)


def show_failures(result: Result) -> None:
    if result.failures:
        title = f"{counted(result.samples_failed, 'replication')} failed"
        with st.expander(title, expanded=not len(result.designs), icon=":material/warning:"):
            st.caption("They used up budget, and no mean includes them. The first were:")
            _show_table(failure_table(result))


def _show_choice(result: Result, test_problem: bool) -> None:
    card = st.container(key="choice", gap="xsmall")
    card.markdown(as_text(outcome_sentence(result)))
    row = result.recommend(result.weights.centre)
    caveats = result_caveats(result) + close_calls(result, row)
    if not test_problem:
        caveats += outgrown_ranges(result, row)
        design = as_text(design_words(result.problem, result.designs[row]))
        card.markdown(f"That design is **{design}**.")
    for sentence in caveats:
        st.warning(as_text(sentence))


def offer_deciding(run: Run, algorithm: str, weights: Weights | None = None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Take it to Decide", type="primary"):
            want_result(run, algorithm, weights)
            st.switch_page(DECIDE)
        st.caption("See how sure the choice is, narrow your weights, get a report or ask a room.")


def _show_table(table: pd.DataFrame) -> None:
    in_full = st.column_config.NumberColumn(format="plain")
    formats = dict.fromkeys(table.select_dtypes(float), in_full)
    st.dataframe(table, hide_index=True, column_config=formats)


def offer_replications(run: Run, index: int) -> None:
    """The file is made on the click, since it can be large."""
    if not has_replications(run, index):
        return
    result, problem = run.frames[-1][index].result, run.plan.problem
    most = MOST_NUMBERS // (len(problem.variables) + len(column_names(problem)))
    about = "A row for each: its design, outputs, seed and phase, and why it failed if it did."
    if missing := max(missing_replications(run, index), result.samples_used - most):
        about += f" This file lacks {missing:,} of them. The command mosa run --journal keeps all."
    st.download_button(
        "Download the replications" if missing else "Download every replication",
        lambda: history_csv(replications_of(run, index).take(slice(most)), problem),
        f"{_file_stem(result)}-replications.csv",
        "text/csv",
        help=about,
        on_click="ignore",
    )


def _file_stem(result: Result) -> str:
    stem = re.sub(r"[^\w-]+", "-", result.problem.name)[:60]
    return f"{stem}-{result.algorithm}-seed{result.seed}"


def offer_download(result: Result) -> None:
    st.download_button(
        "Download CSV",
        result_csv(result),
        f"{_file_stem(result)}.csv",
        "text/csv",
        help="Every design of this algorithm's list, preferred or not, at full precision.",
        on_click="ignore",
    )


def _choose_algorithm(names: list[str]) -> str:
    if len(names) == 1:
        return names[0]
    # The default is fixed beforehand: a real user could not pick the winner by its true regret.
    chosen = st.segmented_control(
        "According to",
        names,
        default=AUTOMATIC_CHOICE if AUTOMATIC_CHOICE in names else names[-1],
        required=True,
        format_func=lambda name: ALGORITHMS[name].label,
        label_visibility="collapsed",
        key=f"according_to_{'_'.join(names)}",
    )
    return str(chosen)
