"""The ways on from a decision: a new run or more trials with its weights, or a workshop."""

import streamlit as st

from mosa_core.preferences.weights import Weights
from mosa_core.runs.store.database import database
from mosa_core.runs.trials.decision import with_weights
from mosa_core.runs.trials.storage import change_study
from mosa_core.runs.warm_start import missing_simulator, reweighted
from mosa_core.ui import current_run as visit
from mosa_core.ui.decide.session import DecisionSession
from mosa_core.ui.decide.sources import Source
from mosa_core.ui.navigation import page_of
from mosa_core.ui.trials.address import TRIALS
from mosa_core.ui.workshop.hand_over import RUN, TABLE, TAKE_IT, HandOver, take_to_workshop
from mosa_core.workshops import creation


def can_warm_start(source: Source) -> bool:
    return bool(source.run and source.result and not missing_simulator(source.run.plan))


def warm_start_run(source: Source, weights: Weights) -> None:
    """Continue the source's run with `weights`, and watch it. Raises MosaError if it cannot."""
    assert source.run is not None
    assert source.result is not None
    visit.start_run(reweighted(source.run.plan, source.result, weights))
    if run := visit.current_run():
        visit.restore_controls(run)
    st.switch_page(page_of(source.run))


def go_to_trials(source: Source, weights: Weights) -> None:
    """Back to the source's study, which takes `weights`. Raises MosaError if it cannot."""
    assert source.study is not None
    if source.result is not None and weights != source.result.weights:
        change_study(database(), source.study, lambda now: with_weights(now, weights))
    st.switch_page(TRIALS)


def offer_workshop(session: DecisionSession) -> None:
    """It carries the list as it stands here, with any further replications."""
    if not st.button(TAKE_IT, help="A room weighs this list by phone, and votes."):
        return
    source = session.source
    if source.run is not None and source.result is not None:
        subject = creation.on_run(source.result, source.run.plan.source, session.alternatives)
        take_to_workshop(HandOver(RUN, source.run.id, source.name, subject))
    else:
        subject = creation.on_table(session.alternatives)
        take_to_workshop(HandOver(TABLE, source.kept_table or source.key, subject.name, subject))
