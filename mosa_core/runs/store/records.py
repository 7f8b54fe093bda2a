"""The stored form of problems and weights, and what all stored forms share.

Records are kept apart from the classes that they describe, so that those can change freely. A
record may gain a field that has a default, or rename one and keep the stored key as its alias. Any
other change needs a new FORMAT, and code in `opened` that brings the older ones up to date.
"""

from typing import Annotated, Any, NoReturn, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from mosa_core.errors import MosaError
from mosa_core.preferences.statements import Statement
from mosa_core.preferences.weights import MAX_STATEMENTS, Weights
from mosa_core.problems.follower import Follower
from mosa_core.problems.problem import Constraint, Objective, Problem, Variable
from mosa_core.runs.store.serialization import Unreadable, pack, unpack

FORMAT = 1
MAX_TEXT = 20_000

Text = Annotated[str, Field(max_length=MAX_TEXT)]
Count = Annotated[int, Field(ge=0, lt=2**63)]
_Entry = TypeVar("_Entry")
# Noting every fault in a damaged file could take gigabytes, and only the first is reported.
Many = Annotated[list[_Entry], Field(fail_fast=True)]


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True, strict=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True
    )


_Record = TypeVar("_Record", bound=Record)


def sealed(record: Record) -> bytes:
    return pack({"format": FORMAT, **record.model_dump(by_alias=True)})


def opened(
    kind: type[_Record], body: bytes, *, trusted: bool = True, strict: bool | None = None
) -> _Record:
    data = unpack(body, trusted=trusted)
    version = data.pop("format", None) if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise Unreadable("it is damaged")
    if version > FORMAT:
        raise newer(f"format {version}")
    try:
        return kind.model_validate(data, strict=strict)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        place = ".".join(map(str, first["loc"]))[:80]
        if first["type"] == "extra_forbidden":
            raise newer(f"it has {place!a}") from None
        if first["type"] == "too_long":
            most = first["ctx"]["max_length"]
            raise Unreadable(f"it has more than {most:,} entries at {place!a}") from None
        raise Unreadable(f"it is damaged at {place!a}") from None


def storable(text: str) -> str:
    """A simulator's message can be of any length, and need not be valid Unicode."""
    return text[:MAX_TEXT].encode(errors="replace").decode()


def newer(sign: str) -> Unreadable:
    return Unreadable(f"it comes from a newer MOSA Workbench ({sign}). Upgrade mosa-workbench")


class VariableRecord(Record):
    name: Text
    low: float
    high: float
    integer: bool
    choices: Many[Text] | Many[float]
    unit: Text

    @classmethod
    def of(cls, variable: Variable) -> Self:
        return cls(
            name=variable.name,
            low=float(variable.low),
            high=float(variable.high),
            integer=bool(variable.integer),
            choices=list(variable.choices),
            unit=variable.unit,
        )

    def build(self) -> Variable:
        if self.choices:
            return Variable(self.name, choices=self.choices, unit=self.unit)
        return Variable(self.name, self.low, self.high, integer=self.integer, unit=self.unit)


class ObjectiveRecord(Record):
    name: Text
    maximize: bool
    best: float | None
    worst: float | None
    unit: Text
    risk: float

    @classmethod
    def of(cls, objective: Objective) -> Self:
        return cls(
            name=objective.name,
            maximize=bool(objective.maximize),
            best=_optional(objective.best),
            worst=_optional(objective.worst),
            unit=objective.unit,
            risk=float(objective.risk),
        )

    def build(self) -> Objective:
        return Objective(**self.model_dump())


class ConstraintRecord(Record):
    name: Text
    on_variables: bool
    at_most: float | None
    at_least: float | None
    equal_to: float | None
    tolerance: float | None
    unit: Text

    @classmethod
    def of(cls, constraint: Constraint) -> Self:
        return cls(
            name=constraint.name,
            on_variables=constraint.function is not None,
            at_most=_optional(constraint.at_most),
            at_least=_optional(constraint.at_least),
            equal_to=_optional(constraint.equal_to),
            tolerance=_optional(constraint.tolerance),
            unit=constraint.unit,
        )

    def build(self) -> Constraint:
        function = _not_kept if self.on_variables else None
        return Constraint(function=function, **self.model_dump(exclude={"on_variables"}))


class FollowerRecord(Record):
    n_variables: Count
    objectives: Many[ObjectiveRecord]
    n_constraints: Count

    @classmethod
    def of(cls, follower: Follower) -> Self:
        return cls(
            n_variables=follower.n_variables,
            objectives=[ObjectiveRecord.of(each) for each in follower.objectives],
            n_constraints=follower.n_constraints,
        )

    def build(self) -> Follower:
        objectives = tuple(each.build() for each in self.objectives)
        return Follower(self.n_variables, objectives, self.n_constraints)


class ProblemRecord(Record):
    """Enough to show results. It holds no model and names none."""

    name: Text
    description: Text
    variables: Many[VariableRecord]
    objectives: Many[ObjectiveRecord]
    constraints: Many[ConstraintRecord]
    follower: FollowerRecord | None = None

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(
            name=problem.name,
            description=problem.description,
            variables=[VariableRecord.of(each) for each in problem.variables],
            objectives=[ObjectiveRecord.of(each) for each in problem.objectives],
            constraints=[ConstraintRecord.of(each) for each in problem.constraints],
            follower=None if problem.follower is None else FollowerRecord.of(problem.follower),
        )

    def build(self) -> Problem:
        return Problem(
            [each.build() for each in self.variables],
            [each.build() for each in self.objectives],
            constraints=[each.build() for each in self.constraints],
            name=self.name,
            description=self.description,
            follower=None if self.follower is None else self.follower.build(),
        )


class StatementRecord(Record):
    coefficients: Many[float]
    relation: Text
    bound: float
    label: Text

    @classmethod
    def of(cls, statement: Statement) -> Self:
        return cls(
            coefficients=list(statement.coefficients),
            relation=statement.relation,
            bound=statement.bound,
            label=str(statement.label),
        )

    def build(self) -> Statement:
        return Statement(**self.model_dump())


WeightsRecord = Annotated[list[StatementRecord], Field(max_length=MAX_STATEMENTS)]


def weights_record(weights: Weights) -> list[StatementRecord]:
    return [StatementRecord.of(each) for each in weights.statements]


def build_weights(record: list[StatementRecord], size: int) -> Weights:
    return Weights.unrestricted(size).with_statements([each.build() for each in record])


def _optional(value: float | None) -> float | None:
    return None if value is None else float(value)


def _not_kept(designs: Any) -> NoReturn:
    raise MosaError("The formula of this constraint was not kept with the run.")
