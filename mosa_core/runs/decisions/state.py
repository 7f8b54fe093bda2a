"""Everything that a person has put into a decision, as one value that can be stored."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from mosa_core.analysis.decision.extra_replications import Batch
from mosa_core.errors import MosaError, whole_number
from mosa_core.preferences.answers import Answer, Narrowed, Reply, narrow
from mosa_core.preferences.statements import Statement
from mosa_core.preferences.weights import Weights
from mosa_core.tables.layout import Layout
from mosa_core.tables.table import Table

FORMAT_VERSION = 2  # it added `swings` and `correlation` to the extra replications


@dataclass(frozen=True)
class Decision:
    """A decision on a run has no table. The run itself is stored apart from this."""

    intervals: tuple[tuple[float, float], ...] = ()
    statements: tuple[Statement, ...] = ()  # what a run's weights said besides, such as a ranking
    answers: tuple[Answer, ...] = ()
    extra: tuple[Batch, ...] = ()
    table: Table | None = None
    layout: Layout | None = None  # None until the table's columns are confirmed

    @classmethod
    def starting_from(cls, weights: Weights) -> "Decision":
        """With exactly these weights: as intervals where they are, and statements otherwise."""
        ends = [[0.0, 1.0] for _ in range(weights.n_objectives)]
        others = []
        for statement in weights.statements:
            if sorted(statement.coefficients) != [0] * (len(ends) - 1) + [1]:
                others.append(statement)
                continue
            pair = ends[int(np.argmax(statement.coefficients))]
            if statement.relation != "<=":
                pair[0] = max(pair[0], statement.bound)
            if statement.relation != ">=":
                pair[1] = min(pair[1], statement.bound)
        return cls(tuple((low, high) for low, high in ends), tuple(others))

    def with_layout(self, layout: Layout) -> "Decision":
        """Weights and answers speak of particular columns, so other columns start afresh."""
        if layout == self.layout:
            return self
        return Decision(((0.0, 1.0),) * len(layout.objectives), table=self.table, layout=layout)

    def with_answer(self, answer: Answer) -> "Decision":
        return replace(self, answers=(*self.answers, answer))

    def without_answer(self, position: int) -> "Decision":
        return replace(self, answers=self.answers[:position] + self.answers[position + 1 :])

    def narrowed(self) -> Narrowed:
        """The weight set that all this leaves. Raises MosaError if the intervals allow none."""
        start = Weights.from_intervals(self.intervals).with_statements(self.statements)
        return narrow(start, self.answers)


def to_plain(decision: Decision) -> dict[str, Any]:
    """Data that `json.dumps` takes, with no NaN."""
    return {
        "format_version": FORMAT_VERSION if decision.extra else 1,
        "intervals": decision.intervals,
        "statements": [asdict(each) for each in decision.statements],
        "answers": [asdict(each) | {"reply": each.reply.value} for each in decision.answers],
        "extra": [asdict(each) for each in decision.extra],
        "table": decision.table and dict(vars(decision.table)),
        "layout": decision.layout and asdict(decision.layout),
    }


def from_plain(plain: Mapping[str, Any]) -> Decision:
    """The reverse of `to_plain`. Raises MosaError for damaged data or a newer format."""
    try:
        version = whole_number(plain["format_version"], "A decision's format version", 1, 10**9)
        if version > FORMAT_VERSION:
            raise MosaError(
                f"This decision was saved by a newer version (format {version}; this one reads "
                f"up to {FORMAT_VERSION}). Upgrade MOSA Workbench to open it."
            )
        answers = (_frozen(each) | {"reply": Reply(each["reply"])} for each in plain["answers"])
        return Decision(
            intervals=tuple((float(low), float(high)) for low, high in plain["intervals"]),
            statements=tuple(Statement(**each) for each in plain["statements"]),
            answers=tuple(Answer(**each) for each in answers),
            extra=tuple(Batch(**_frozen(each)) for each in plain["extra"]),
            table=None if plain["table"] is None else Table(**_frozen(plain["table"])),
            layout=None if plain["layout"] is None else Layout(**_frozen(plain["layout"])),
        )
    except MosaError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise MosaError(
            f"This saved decision is damaged ({type(error).__name__}: {error}). "
            "Open another copy, or start the decision anew."
        ) from None


def _frozen(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _tuples(value) for key, value in entries.items()}


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
