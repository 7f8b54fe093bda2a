"""The app's words, and the algorithms and curves of the Explore page."""

import streamlit as st

from mosa_core.presentation.curves import INDICATORS, LIVE_INDICATORS
from mosa_core.search.registry import ALGORITHMS
from mosa_core.ui.text import as_text

_WORDS = {
    "Design": "One way of setting all the variables. A row of your own table is an *alternative*.",
    "Objective": "Something to make low or high, such as a cost.",
    "Limit": "What a design must keep to, or it is never recommended. Also called a constraint.",
    "Front": "The designs that no other beats on every objective at once (lesson 1).",
    "Replication": "One simulation of one design. The *budget* is how many a search may make. "
    "With a follower there is no noise, and it counts *evaluations*.",
    "Confirmed": "Measured afresh after it was picked, so its figures do not flatter (lesson 2).",
    "Utility": "A design's objectives blended by the weights: 0% if all are at their worst, "
    "and 100% if all are at their best.",
    "Regret": "The utility that you give up by not choosing the best design.",
    "Preferred": "No other design is better for all the weights that you allow (lesson 4).",
    "Seed": "The number that fixes a run's luck. The same seed gives the same run.",
}


def show_glossary() -> None:
    words, algorithms, curves = st.columns([2, 2, 3], gap="medium")
    with words:
        st.subheader("The words", anchor=False)
        st.markdown("\n".join(f"- **{word}.** {meaning}" for word, meaning in _WORDS.items()))
    with algorithms:
        st.subheader("The algorithms", anchor=False)
        st.markdown(
            "SA stands for simulated annealing, and IPI for incomplete preference information: "
            "your intervals."
        )
        st.markdown(
            "\n".join(
                f"- **{each.label}.** {as_text(each.summary)}" for each in ALGORITHMS.values()
            )
        )
        st.markdown(
            "During a run, switch on *True positions* to see how far the noise has flattered them."
        )
        st.caption(
            "SA follows Mattila, Virtanen and Hämäläinen (2012), and SA-IPI follows Mäkelin (2013)."
        )
    with curves:
        st.subheader("The curves", anchor=False)
        st.markdown(
            "The curves compare each algorithm's answer with the truth, which a test problem knows "
            "and the algorithms never see. Regret matters most, since it alone judges the choice "
            "that you would really make. One run proves little: try other seeds."
        )
        st.markdown("\n".join(f"- **{each.title}.** {each.help}" for each in INDICATORS))
        st.markdown(
            "A case, or a problem of your own, has no known answer. Its curves show what each "
            "search believes, so compare algorithms only at the end, once their lists are "
            "confirmed."
        )
        st.markdown("\n".join(f"- **{each.title}.** {each.help}" for each in LIVE_INDICATORS))
