"""The recommendation, what to beware of, and the ways to become surer."""

import streamlit as st

from mosa_core.analysis.decision.assessment import Doubt
from mosa_core.errors import MosaError
from mosa_core.presentation.decision import wording
from mosa_core.presentation.report.decision import LEFT_SEARCHED_SET, goes_beyond
from mosa_core.runs.decisions.simulate_more import simulate_more, spent, suggested_more
from mosa_core.ui.decide.details import open_questions
from mosa_core.ui.decide.next_steps import can_steer, go_to_trials, steer_new_run
from mosa_core.ui.decide.questions import show_contradictions
from mosa_core.ui.decide.session import Desk
from mosa_core.ui.text import as_text


def show_verdict(desk: Desk) -> None:
    assessment, result = desk.assessment, desk.source.result
    beyond = goes_beyond(result, assessment.weights)
    with st.container(key="verdict", gap="xsmall"):
        st.header(as_text(wording.headline(assessment)), anchor=False)
        st.markdown(as_text(wording.description(assessment.alternatives, assessment.choice)))
        st.markdown(f"**Why?** {as_text(wording.reason(assessment))}", help=wording.SCALE)
        st.markdown(
            f"**How sure?** {as_text(wording.doubt_sentence(assessment))}",
            help=wording.doubt_figures(assessment),
        )
        if note := _other_than_explore(desk):
            st.caption(as_text(note))
        for caution in (*wording.cautions(assessment), *[LEFT_SEARCHED_SET] * beyond):
            st.warning(as_text(caution))
        show_contradictions(desk)
        _offer_next_steps(desk, beyond)


def _other_than_explore(desk: Desk) -> str:
    """The two pages answer different questions, which would look like a contradiction."""
    assessment, result = desk.assessment, desk.source.result
    if desk.source.study is not None:
        return ""
    if result is None or result.problem.follower or result.weights != assessment.weights:
        return ""
    row = result.recommend(result.weights.centre) if result.feasible.any() else assessment.choice
    if row == assessment.choice or desk.decision.extra:
        return ""
    return (
        f"Explore put {assessment.alternatives.names[row]} first, as the best for the middle of "
        "your weights. This choice allows for all of them."
    )


def _offer_next_steps(desk: Desk, beyond: bool) -> None:
    assessment, result = desk.assessment, desk.source.result
    noise = assessment.doubt in (Doubt.NOISE, Doubt.BOTH) or assessment.choice_in_doubt
    search = more = trials = False
    buttons = st.container(horizontal=True, vertical_alignment="center")
    if result is not None and can_steer(desk.source) and result.weights != assessment.weights:
        search = buttons.button(
            "Search again with these weights",
            type="primary" if beyond else "secondary",
            help="A new run that starts from these designs, with the same budget again.",
        )
    if result is not None and desk.source.study is not None:
        trials = buttons.button(
            "Plan more trials" + " with these weights" * (result.weights != assessment.weights),
            type="primary" if noise or beyond else "secondary",
        )
    if assessment.doubt in (Doubt.WEIGHTS, Doubt.BOTH):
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
        if desk.decision.extra:
            buttons.caption(f"{spent(desk.decision.extra):,} further replications are included.")
    try:
        if search:
            steer_new_run(desk.source, assessment.weights)
        if trials:
            go_to_trials(desk.source, assessment.weights)
        if more:
            _simulate(desk)
    except MosaError as error:
        st.error(as_text(str(error)))


def _simulate(desk: Desk) -> None:
    """Each round is kept as it ends, so any click stops this and loses nothing."""
    result, before = desk.source.result, desk.decision.extra
    assert result is not None
    budget = suggested_more(result)
    bar = st.progress(0.0, "Simulating the contenders")
    for batches in simulate_more(result, desk.assessment.weights, budget, before):
        desk.change(extra=batches)
        bar.progress((spent(batches) - spent(before)) / budget, "Simulating the contenders")
    st.rerun()
