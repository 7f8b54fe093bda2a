"""A problem with no true front, in words: its choices, aims, limits and assumptions."""

import streamlit as st

from mosa_core.presentation.assumptions import assumptions_of
from mosa_core.presentation.problem_wording import limit_words, objective_words, variable_words
from mosa_core.presentation.wording import listed
from mosa_core.problems.problem import Problem
from mosa_core.ui.text import as_text


def show_description(problem: Problem) -> None:
    for paragraph in filter(str.strip, problem.description.split("\n\n")):
        st.markdown(as_text(paragraph))
    alike: dict[str, list[str]] = {}
    for variable in problem.variables:
        alike.setdefault(variable_words(variable), []).append(variable.name)
    parts = {
        "You choose": [(_some_of(names), values) for values, names in alike.items()],
        "You want": [(each.name, objective_words(each)) for each in problem.objectives],
        "Within limits": [(each.name, limit_words(each)) for each in problem.constraints],
    }
    parts = {title: entries for title, entries in parts.items() if entries}
    for (title, entries), column in zip(parts.items(), st.columns(len(parts)), strict=True):
        lines = (f"**{as_text(name)}**: {as_text(words)}" for name, words in entries)
        box = column.container(gap=None)
        box.caption(title)
        box.markdown("  \n".join(lines))


def show_assumptions(problem: Problem) -> None:
    if assumptions := assumptions_of(problem):
        lines = "\n".join(f"- {as_text(each)}" for each in assumptions)
        st.caption(f"**The model assumes**\n{lines}")


def _some_of(names: list[str]) -> str:
    return listed(names) if len(names) <= 4 else f"{names[0]}, {names[1]}, …, {names[-1]}"
