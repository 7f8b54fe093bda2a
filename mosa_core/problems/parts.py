"""The parts of a problem: variables, objectives and constraints. Each checks itself."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError, finite_number

MAX_MAGNITUDE = 1e100
MAX_INTEGER = 1e15
MAX_CHOICES = 1000
MAX_RISK = 10.0
EQUALITY_TOLERANCE = 1e-6  # as a share of the target, or absolute if that is 0

_NOT_GIVEN: Any = None  # a bound is always a number once its variable is built


@dataclass(frozen=True)
class Variable:
    """One thing to decide: a number from `low` to `high`, or one of `choices`.

    Equal bounds, or a single choice, fix it. It is frozen: change it with `dataclasses.replace`.

    Args:
        name: It must differ from the problem's other names.
        low, high: The bounds, both included. With `choices`, leave them out: they then span what a
            design can hold.
        integer: Whether it takes whole numbers only.
        choices: Up to 1,000 numbers, or labels. A design holds the number itself, or the index of
            the label, from 0. Numbers are searched as ordered, and labels are not.
        unit: Shown beside its values.

    >>> speed = Variable("speed", 0.5, 3.0, unit="m/s")
    >>> crews = Variable("crews", 1, 9, integer=True)
    >>> mode = Variable("mode", choices=["rail", "road", "air"])
    >>> mode.low, mode.high
    (0, 2)
    """

    name: str
    low: float = _NOT_GIVEN
    high: float = _NOT_GIVEN
    _: KW_ONLY
    integer: bool = False
    choices: Sequence[Any] = ()
    unit: str = ""

    def __post_init__(self) -> None:
        check_name(self.name, "A variable")
        check_text(self.unit, f"The unit of {self.name!r}")
        _check_flag(self.integer, f"integer= of {self.name!r}")
        object.__setattr__(self, "choices", _checked_choices(self.choices, self.name))
        if self.choices:
            self._span_choices()
        else:
            self._check_bounds()

    @property
    def labelled(self) -> bool:
        """Whether the choices are text, and so have no order."""
        return bool(self.choices) and isinstance(self.choices[0], str)

    def _span_choices(self) -> None:
        held = range(len(self.choices)) if self.labelled else self.choices
        bounds = (self.low, self.high)
        # dataclasses.replace hands back the bounds that were worked out here.
        if self.integer or bounds not in ((None, None), (held[0], held[-1])):
            raise MosaError(
                f"{self.name!r} has choices, so it takes no bounds and no integer=. "
                "Leave out the one or the other."
            )
        object.__setattr__(self, "low", held[0])
        object.__setattr__(self, "high", held[-1])

    def _check_bounds(self) -> None:
        if self.low is None or self.high is None:
            raise MosaError(
                f"Give variable {self.name!r} a lower and an upper bound, or a list as choices=."
            )
        limit = MAX_INTEGER if self.integer else MAX_MAGNITUDE
        low = finite_number(self.low, f"The lower bound of {self.name!r}", -limit, limit)
        high = finite_number(self.high, f"The upper bound of {self.name!r}", -limit, limit)
        if low > high:
            raise MosaError(
                f"The lower bound of {self.name!r} ({low:g}) is above its upper bound "
                f"({high:g}). Swap them."
            )
        if self.integer and not (low.is_integer() and high.is_integer()):
            raise MosaError(
                f"{self.name!r} is an integer variable, so give it whole numbers as bounds, "
                f"not {low:g} and {high:g}."
            )


@dataclass(frozen=True)
class Objective:
    """One aim. Its weight is the worth of moving it from `worst` to `best`.

    It is frozen: change it with `dataclasses.replace`.

    Args:
        name: It must differ from those of the variables and the other objectives.
        maximize: Whether more is better. By default less is.
        best, worst: The values at which its utility is 1 and 0. Values beyond them are allowed.
            The search proposes whichever is left out.
        unit: Shown beside its values.
        risk: From -10 to 10. Above 0 is risk-averse, below 0 risk-seeking, and 0 gives a linear
            utility. The curve is applied to each replication.

    >>> cost = Objective("cost", best=10, worst=50, unit="EUR", risk=1)
    >>> uptime = Objective("uptime", maximize=True)
    >>> uptime.best is None
    True
    """

    name: str
    _: KW_ONLY
    maximize: bool = False
    best: float | None = None
    worst: float | None = None
    unit: str = ""
    risk: float = 0.0

    def __post_init__(self) -> None:
        check_name(self.name, "An objective")
        check_text(self.unit, f"The unit of {self.name!r}")
        _check_flag(self.maximize, f"maximize= of {self.name!r}")
        finite_number(self.risk, f"The risk attitude of {self.name!r}", -MAX_RISK, MAX_RISK)
        best = _optional_number(self.best, f"The best value of {self.name!r}")
        worst = _optional_number(self.worst, f"The worst value of {self.name!r}")
        if best is None or worst is None:
            return
        if best == worst:
            raise MosaError(
                f"The best and worst values of {self.name!r} are both {best:g}. Make them differ."
            )
        if (best > worst) != self.maximize:
            aim, side = ("maximised", "above") if self.maximize else ("minimised", "below")
            raise MosaError(
                f"{self.name!r} is {aim}, so its best value ({best:g}) must be {side} its worst "
                f"({worst:g}). Swap them, or set maximize={not self.maximize}."
            )


@dataclass(frozen=True)
class Constraint:
    """A limit on a function of the variables, or on the mean of a simulated output.

    It is frozen: change it with `dataclasses.replace`.

    Args:
        name: Without a function, it limits the objective of this name if there is one, and
            otherwise a further column that the simulator returns after the objectives.
        function: From designs (n, d) to n numbers, quick and not random. It costs no budget, and
            unless the problem has a follower, the simulator never sees a design that breaks it.
        at_most, at_least: The limits: either or both. Two equal ones mean the same as `equal_to`.
        equal_to: A target, in place of those two, which it sets to `tolerance` on either side.
        tolerance: Goes with `equal_to`. With a function, it defaults to a millionth of the target,
            or 1e-6 if that is 0. On a mean it must be given, and should be wider than the noise.
        unit: Shown beside its values.

    >>> wait = Constraint("wait", at_most=5, unit="minutes")
    >>> total = Constraint("total", lambda X: X.sum(axis=1), equal_to=10, tolerance=0.5)
    >>> total.at_least, total.at_most
    (9.5, 10.5)
    """

    name: str
    function: Callable[[Floats], ArrayLike] | None = None
    _: KW_ONLY
    at_most: float | None = None
    at_least: float | None = None
    equal_to: float | None = None
    tolerance: float | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        check_name(self.name, "A constraint")
        check_text(self.unit, f"The unit of {self.name!r}")
        if self.function is not None and not callable(self.function):
            raise MosaError(
                f"The function of constraint {self.name!r} must take designs (n, d) and return n "
                f"numbers, but it is {self.function!r}. Give a limit as at_most= or at_least=."
            )
        if self.equal_to is not None:
            self._span_band()
        elif self.tolerance is not None:
            raise MosaError(
                f"The tolerance of {self.name!r} belongs with equal_to=. Give that, or leave the "
                "tolerance out."
            )
        self._check_limits()
        if self.equal_to is None and self.at_least == self.at_most:
            object.__setattr__(self, "equal_to", self.at_most)
            object.__setattr__(self, "at_least", None)
            object.__setattr__(self, "at_most", None)
            self._span_band()

    def _span_band(self) -> None:
        target = finite_number(self.equal_to, f"equal_to= of {self.name!r}")
        if self.tolerance is not None:
            room = finite_number(
                self.tolerance, f"The tolerance of {self.name!r}", 0, MAX_MAGNITUDE
            )
        else:
            room = EQUALITY_TOLERANCE * (abs(target) or 1) if self.function else 0
        band = (target - room, target + room)
        # dataclasses.replace hands back the limits that were worked out here.
        if (self.at_least, self.at_most) not in ((None, None), band):
            raise MosaError(
                f"{self.name!r} has equal_to=, so it takes no at_least= or at_most=. "
                "Leave out the one or the other."
            )
        object.__setattr__(self, "at_least", band[0])
        object.__setattr__(self, "at_most", band[1])

    def _check_limits(self) -> None:
        most = _optional_number(self.at_most, f"at_most= of {self.name!r}")
        least = _optional_number(self.at_least, f"at_least= of {self.name!r}")
        if most is None and least is None:
            raise MosaError(
                f"Give constraint {self.name!r} a limit: at_most=, at_least=, both, or equal_to=."
            )
        if most is None or least is None:
            return
        if least > most:
            raise MosaError(
                f"{self.name!r} cannot be both at least {least:g} and at most {most:g}. Swap them."
            )
        if least == most and self.function is None:
            raise MosaError(
                f"A simulated mean cannot be held at exactly {most:g}. Allow {self.name!r} a band "
                "that is wider than its noise: give a tolerance, or two limits that differ."
            )


def check_name(name: object, owner: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise MosaError(f"{owner} needs some text as its name, not {name!r}.")


def check_text(text: object, what: str) -> None:
    if not isinstance(text, str):
        raise MosaError(f"{what} must be text, not {text!r}.")


def _check_flag(flag: object, what: str) -> None:
    if not isinstance(flag, bool | np.bool_):
        raise MosaError(f"{what} must be True or False, not {flag!r}.")


def _optional_number(value: object, what: str) -> float | None:
    return None if value is None else finite_number(value, what, -MAX_MAGNITUDE, MAX_MAGNITUDE)


def _checked_choices(given: Any, name: str) -> tuple[Any, ...]:
    """Labels in the order given, or numbers in rising order."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, Sequence) or isinstance(given, str | bytes):
        raise MosaError(
            f"The choices of {name!r} must be a list, such as ['rail', 'road'] or [1, 2, 5], "
            f"not {given!r}."
        )
    if len(given) > MAX_CHOICES:
        raise MosaError(
            f"A variable takes up to {MAX_CHOICES:,} choices, and {name!r} has {len(given):,}. "
            "For whole numbers, give bounds and integer=True."
        )
    labels = [each for each in given if isinstance(each, str)]
    if labels and len(labels) < len(given):
        raise MosaError(f"Make the choices of {name!r} all text or all numbers, not a mixture.")
    choices: list[Any] = [str(label) for label in labels]
    for label in labels:
        check_name(label, f"Each choice of {name!r}")
    if not labels:
        what = f"Each choice of {name!r} that is not text"
        numbers = sorted(finite_number(each, what, -MAX_MAGNITUDE, MAX_MAGNITUDE) for each in given)
        whole = all(each.is_integer() and abs(each) <= MAX_INTEGER for each in numbers)
        choices = [math.floor(each) if whole else each for each in numbers]
    for choice, uses in Counter(choices).items():
        if uses > 1:
            raise MosaError(f"{name!r} lists the choice {choice!r} {uses} times. Keep one.")
    return tuple(choices)
