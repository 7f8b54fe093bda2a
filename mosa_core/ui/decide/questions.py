"""Asking "A or B?", and taking answers back."""

import streamlit as st

from mosa_core.preferences.answers import Reply
from mosa_core.preferences.questions import next_question
from mosa_core.presentation.decision.tables import pair_grid
from mosa_core.presentation.decision.wording import (
    answer_words,
    contradiction_sentence,
    progress_sentence,
)
from mosa_core.presentation.report.document import table
from mosa_core.ui.decide.session import DecisionSession, remembered
from mosa_core.ui.text import as_text

_REPLIES = {"A": Reply.FIRST, "B": Reply.SECOND, "About equal": Reply.EQUAL, "Skip": Reply.SKIP}
# Each question has new buttons, so the keyboard would lose its place and Tab would reach Undo.
_REFOCUS = """<script data-question="%d">setTimeout(() => {
  const question = document.querySelector(".st-key-decide_question");
  if (!question || document.activeElement !== document.body) return;
  question.tabIndex = -1;
  question.focus({ preventScroll: true });
}, 100)</script>"""


def show_questions(session: DecisionSession) -> None:
    assessment, answers = session.assessment, session.decision.answers
    alternatives = assessment.alternatives
    pair = remembered(
        "question",
        (assessment, answers),
        lambda: next_question(alternatives.eligible_utilities, assessment.weights, answers),
    )
    progress = as_text(progress_sentence(assessment, pair is not None))
    if pair is None:
        st.success(progress)
    else:
        with st.container(key="decide_question"):
            st.markdown(f"**Question {len(answers) + 1}: which would you rather have?**")
        # No names: the answer should rest on the figures alone.
        st.html(table(pair_grid(alternatives, pair[0], pair[1], ["A", "B"]), "narrow"))
    with st.container(horizontal=True, gap="xsmall", key="decide_replies"):
        for text, reply in _REPLIES.items() if pair else ():
            side = reply in (Reply.FIRST, Reply.SECOND)
            st.button(
                text,
                type="primary" if side else "secondary",
                width=56 if side else "content",
                on_click=session.answer,
                args=(*(pair or ()), reply),
                key=f"decide_reply_{reply}_{pair}",  # a late click cannot answer the next question
            )
        st.button("Undo", disabled=not answers, on_click=session.take_back, args=answers[-1:])
    if pair is not None:
        st.caption(progress)
    if answers:
        with st.expander("Your answers"):
            for position, answer in enumerate(answers):
                with st.container(horizontal=True, vertical_alignment="center"):
                    words = f"{position + 1}. {answer_words(alternatives, answer)}"
                    st.markdown(as_text(words), width="stretch")
                    _offer_taking_back(session, position, "Take back", "list")
    st.html(_REFOCUS % len(answers), unsafe_allow_javascript=True)


def show_contradictions(session: DecisionSession) -> None:
    """The first in full. The others often go away with it."""
    clashes = session.narrowed.contradictions
    if not clashes:
        return
    sentence = contradiction_sentence(session.alternatives, session.decision.answers, clashes[0])
    others = ", ".join(str(each.answer + 1) for each in clashes[1:])
    st.warning(as_text(sentence + f" Also not used: {others}." * bool(others)))
    with st.container(horizontal=True):
        for position in (clashes[0].answer, *clashes[0].earlier):
            _offer_taking_back(session, position, f"Take back answer {position + 1}", "clash")


def _offer_taking_back(session: DecisionSession, position: int, text: str, place: str) -> None:
    answer = session.decision.answers[position]
    key = f"decide_back_{place}_{position}_{hash(answer)}"
    st.button(text, key=key, on_click=session.take_back, args=(answer,))
