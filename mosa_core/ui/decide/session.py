"""The open decision, and what has been worked out from it for this visitor."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import streamlit as st

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import Assessment, assess
from mosa_core.analysis.decision.extra_replications import with_extra
from mosa_core.errors import MosaError
from mosa_core.preferences.answers import Answer, Narrowed, Reply
from mosa_core.presentation.decision.wording import headline
from mosa_core.runs.decisions.from_table import table_alternatives
from mosa_core.runs.decisions.state import Decision
from mosa_core.tables.layout import Layout
from mosa_core.tables.table import Table
from mosa_core.ui.decide.sources import Source, hold_decision, keep_decision, load_decision

_Value = TypeVar("_Value")


def remembered(name: str, inputs: Hashable, work: Callable[[], _Value]) -> _Value:
    """The latest value alone is kept, with its visitor, since a table can be large and private."""
    memory = st.session_state.setdefault("decide_memory", {})
    if name not in memory or memory[name][0] != inputs:
        memory[name] = (inputs, work())
    return memory[name][1]


def alternatives_of(table: Table, layout: Layout) -> tuple[Alternatives, list[str]]:
    return remembered("table", (table, layout), lambda: table_alternatives(table, layout))


@dataclass(frozen=True)
class DecisionSession:
    """Each property raises MosaError where the decision allows no answer."""

    source: Source

    @property
    def decision(self) -> Decision:
        return load_decision(self.source)

    def keep(self, decision: Decision) -> None:
        """Every change that the page makes comes through here."""
        hold_decision(self.source, decision)
        try:
            summary = headline(self.assessment)
        except MosaError:
            summary = ""
        keep_decision(self.source, summary)

    def change(self, **parts: Any) -> None:
        self.keep(replace(self.decision, **parts))

    def answer(self, first: int, second: int, reply: Reply) -> None:
        answer = Answer.about(self.alternatives.utilities, first, second, reply)
        if answer not in self.decision.answers:  # a double click
            self.keep(self.decision.with_answer(answer))

    def take_back(self, answer: Answer) -> None:
        if answer in self.decision.answers:
            self.keep(self.decision.without_answer(self.decision.answers.index(answer)))

    @property
    def alternatives(self) -> Alternatives:
        result, decision = self.source.result, self.decision
        if result is None:
            assert decision.table is not None
            assert decision.layout is not None
            return alternatives_of(decision.table, decision.layout)[0]
        if names := self.source.design_names:
            return remembered(
                "study",
                (result, names),
                lambda: replace(Alternatives.from_result(result), names=names),
            )
        inputs = (result, decision.extra)
        return remembered(
            "run", inputs, lambda: with_extra(Alternatives.from_result(result), decision.extra)
        )

    @property
    def notes(self) -> list[str]:
        table, layout = self.decision.table, self.decision.layout
        return [] if table is None or layout is None else alternatives_of(table, layout)[1]

    @property
    def narrowed(self) -> Narrowed:
        decision = self.decision
        inputs = (decision.intervals, decision.statements, decision.answers)
        return remembered("weights", inputs, decision.narrowed)

    @property
    def assessment(self) -> Assessment:
        inputs = (self.alternatives, self.narrowed.weights)
        return remembered("assessment", inputs, lambda: assess(*inputs))
