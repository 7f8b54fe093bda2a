"""The recommendation, what to beware of, and the ways to become surer."""

import streamlit as st

from mosa_core.analysis.decision.assessment import Uncertainty
from mosa_core.errors import MosaError
from mosa_core.presentation.decision import wording
from mosa_core.presentation.report.decision import LEFT_SEARCHED_SET, goes_beyond
from mosa_core.runs.decisions.simulate_more import simulate_more, spent, suggested_more
from mosa_core.ui.decide.details import open_questions
from mosa_core.ui.decide.next_steps import can_warm_start, go_to_trials, warm_start_run
from mosa_core.ui.decide.questions import show_contradictions
from mosa_core.ui.decide.session import DecisionSession
from mosa_core.ui.text import as_text


def show_recommendation(session: DecisionSession) -> None:
    assessment, result = session.assessment, session.source.result
    beyond = goes_beyond(result, assessment.weights)
    with st.container(key="verdict", gap="xsmall"):
        st.header(as_text(wording.headline(assessment)), anchor=False)
        st.markdown(as_text(wording.description(assessment.alternatives, assessment.choice)))
        st.markdown(f"**Why?** {as_text(wording.reason(assessment))}", help=wording.SCALE)
        st.markdown(
            f"**How sure?** {as_text(wording.uncertainty_sentence(assessment))}",
            help=wording.uncertainty_figures(assessment),
        )
        if note := _other_than_explore(session):
            st.caption(as_text(note))
        for caution in (*wording.cautions(assessment), *[LEFT_SEARCHED_SET] * beyond):
            st.warning(as_text(caution))
        show_contradictions(session)
        _offer_next_steps(session, beyond)


def _other_than_explore(session: DecisionSession) -> str:
    """The two pages answer different questions, which would look like a contradiction."""
    assessment, result = session.assessment, session.source.result
    if session.source.study is not None:
        return ""
    if result is None or result.problem.follower or result.weights != assessment.weights:
        return ""
    row = result.recommend(result.weights.centre) if result.feasible.any() else assessment.choice
    if row == assessment.choice or session.decision.extra:
        return ""
    return (
        f"Explore put {assessment.alternatives.names[row]} first, as the best for the middle of "
        "your weights. This choice allows for all of them."
    )


def _offer_next_steps(session: DecisionSession, beyond: bool) -> None:
    assessment, result = session.assessment, session.source.result
    noise = (
        assessment.main_uncertainty in (Uncertainty.NOISE, Uncertainty.BOTH)
        or assessment.choice_is_uncertain
    )
    search = more = trials = False
    buttons = st.container(horizontal=True, vertical_alignment="center")
    if (
        result is not None
        and can_warm_start(session.source)
        and result.weights != assessment.weights
    ):
        search = buttons.button(
            "Search again with these weights",
            type="primary" if beyond else "secondary",
            help="A new run that starts from these designs, with the same budget again.",
        )
    if result is not None and session.source.study is not None:
        trials = buttons.button(
            "Plan more trials" + " with these weights" * (result.weights != assessment.weights),
            type="primary" if noise or beyond else "secondary",
        )
    if assessment.main_uncertainty in (Uncertainty.WEIGHTS, Uncertainty.BOTH):
        buttons.button(
            "Narrow the weights by questions",
            type="secondary" if noise or beyond else "primary",
            on_click=open_questions,
        )
    if result is not None and result.problem.simulate is not None and not result._repeats_noise:
        if noise or assessment.noise_loss > 1e-6:
            more = buttons.button(
                "Simulate more",
                type="primary" if noise and not beyond else "secondary",
                help=f"Spends up to {suggested_more(result):,} replications on the contenders.",
            )
        if session.decision.extra:
            buttons.caption(f"{spent(session.decision.extra):,} further replications are included.")
    try:
        if search:
            warm_start_run(session.source, assessment.weights)
        if trials:
            go_to_trials(session.source, assessment.weights)
        if more:
            _simulate(session)
    except MosaError as error:
        st.error(as_text(str(error)))


def _simulate(session: DecisionSession) -> None:
    """Each round is kept as it ends, so any click stops this and loses nothing."""
    result, before = session.source.result, session.decision.extra
    assert result is not None
    budget = suggested_more(result)
    bar = st.progress(0.0, "Simulating the contenders")
    for batches in simulate_more(result, session.assessment.weights, budget, before):
        session.change(extra=batches)
        bar.progress((spent(batches) - spent(before)) / budget, "Simulating the contenders")
    st.rerun()
