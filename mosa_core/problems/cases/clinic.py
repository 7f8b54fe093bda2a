"""How to staff a clinic's three shifts, and how many appointments to offer in each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mosa_core.arrays import Floats, compiled
from mosa_core.problems.cases.model import Draws, Model, room_for
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import Problem

DESCRIPTION = (
    "A health centre is open for three four-hour shifts a day. It takes everyone who walks in, "
    "and offers booked appointments as well. Each patient sees a nurse and then a doctor. Choose "
    "the nurses, doctors and appointments of each shift. More appointments serve more people "
    "but lengthen the queues; more staff shorten them but cost more. There are only six "
    "consulting rooms, and the staff's agreement limits the mean overtime to 30 minutes a day."
)
SHIFTS = ("morning", "afternoon", "evening")
ROOMS = 6
MOST_OVERTIME = 30.0
MOST_BOOKINGS = 32

# Where each kind of variable starts in a design.
NURSES, DOCTORS, BOOKINGS = 0, 3, 6


def clinic() -> Problem:
    model = Clinic()
    objectives = [
        Objective("cost", best=2_800.0, worst=6_100.0, unit="€ a day"),
        Objective("wait", best=2.0, worst=60.0, unit="minutes"),
        Objective("patients", maximize=True, best=120.0, worst=45.0, unit="a day"),
    ]
    constraints = [
        Constraint("rooms", _rooms_used, at_most=ROOMS),
        Constraint("overtime", at_most=MOST_OVERTIME, unit="minutes"),
    ]
    return Problem(
        model.variables,
        objectives,
        model,
        name="clinic",
        constraints=constraints,
        description=DESCRIPTION,
    )


def _rooms_used(designs: Floats) -> Floats:
    return (designs[:, NURSES:DOCTORS] + designs[:, DOCTORS:BOOKINGS]).max(axis=1)


@dataclass
class Clinic(Model):
    """One replication is a day. Times are in minutes; pairs are for nurses and doctors."""

    shift: float = 240.0
    walk_ins: tuple[float, float, float] = (5.0, 2.5, 4.0)  # an hour, in each shift
    attendance: float = 0.9  # the chance that a booked patient comes
    visit: tuple[float, float] = (10.0, 20.0)  # mean lengths
    fixed_share: float = 0.5  # of a visit's mean length; the rest is exponential
    pay: tuple[float, float] = (40.0, 100.0)  # an hour
    overtime_rate: float = 1.5

    n_outputs = 4

    @property
    def variables(self) -> list[Variable]:
        kinds = [("nurses", 1, 3), ("doctors", 1, 5), ("bookings", 0, MOST_BOOKINGS)]
        return [
            Variable(f"{shift} {kind}", low, high, integer=True)
            for kind, low, high in kinds
            for shift in SHIFTS
        ]

    def draw(self, n: int, rng: np.random.Generator) -> Draws:
        walk_ins = room_for(sum(self.walk_ins) * self.shift / 60)
        slots = len(SHIFTS) * MOST_BOOKINGS
        return (
            rng.standard_exponential((n, walk_ins)),
            rng.random((n, len(SHIFTS), MOST_BOOKINGS)),
            rng.standard_exponential((n, 2, walk_ins + slots)),
        )

    def run(self, designs: Floats, draws: Draws, outputs: Floats) -> None:
        gaps, show_ups, lengths = draws
        rules = map(float, (self.shift, self.attendance, self.fixed_share, self.overtime_rate))
        shift, attendance, fixed_share, overtime_rate = rules
        _days(
            designs, gaps, show_ups, lengths, *self._tables,
            shift, attendance, fixed_share, overtime_rate, outputs,
        )  # fmt: skip

    @cached_property
    def _tables(self) -> tuple[Floats, Floats, Floats]:
        return np.divide(self.walk_ins, 60), np.array(self.visit, float), np.divide(self.pay, 60)


@compiled
def _days(
    designs: Floats,
    gaps: Floats,
    show_ups: Floats,
    lengths: Floats,
    rates: Floats,
    visit: Floats,
    pay: Floats,
    shift: float,
    attendance: float,
    fixed_share: float,
    overtime_rate: float,
    outputs: Floats,
) -> None:
    ready = np.empty(lengths.shape[2])  # when each patient joins the next queue
    who = np.empty(lengths.shape[2])  # and which random numbers are theirs
    for row in range(len(designs)):
        n = _arrive(gaps[row], rates, designs[row, BOOKINGS:], show_ups[row], attendance, shift,
                    ready, who)  # fmt: skip
        waited = wages = evening_pay = 0.0
        for stage, first in enumerate((NURSES, DOCTORS)):
            staff = designs[row, first : first + len(rates)]
            fixed, varying = visit[stage] * fixed_share, visit[stage] * (1 - fixed_share)
            _sort_together(ready[:n], who)
            waited += _serve(ready[:n], who, lengths[row, stage], fixed, varying, staff, shift)
            wages += pay[stage] * staff.sum() * shift
            evening_pay += pay[stage] * staff[-1]
        overtime = max(ready[:n].max() - len(rates) * shift, 0.0) if n else 0.0
        outputs[row, 0] = wages + overtime_rate * evening_pay * overtime
        outputs[row, 1] = waited / max(n, 1)
        outputs[row, 2] = n
        outputs[row, 3] = overtime


@compiled
def _arrive(
    gaps: Floats,
    rates: Floats,
    bookings: Floats,
    show_ups: Floats,
    attendance: float,
    shift: float,
    ready: Floats,
    who: Floats,
) -> int:
    """List the day's patients in order of arrival, and return their number."""
    n = walker = 0
    expected = gaps[0]  # walk-ins to be expected between the shift's start and the next one
    for part in range(len(rates)):
        slot, slots = 0, int(bookings[part])
        while True:
            walks = expected / rates[part] if walker < len(gaps) else np.inf
            booked = shift * slot / slots if slot < slots else np.inf
            if min(walks, booked) >= shift:
                break
            if walks < booked:
                ready[n], who[n] = part * shift + walks, walker
                n, walker = n + 1, walker + 1
                expected += gaps[walker % len(gaps)]
            else:
                if show_ups[part, slot] < attendance:
                    ready[n] = part * shift + booked
                    who[n] = len(gaps) + part * show_ups.shape[1] + slot
                    n += 1
                slot += 1
        expected -= rates[part] * shift
    return n


@compiled
def _sort_together(times: Floats, who: Floats) -> None:
    """By insertion, because few patients overtake each other."""
    for i in range(1, len(times)):
        time, patient, j = times[i], who[i], i
        while j and times[j - 1] > time:
            times[j], who[j] = times[j - 1], who[j - 1]
            j -= 1
        times[j], who[j] = time, patient


@compiled
def _serve(
    ready: Floats,
    who: Floats,
    lengths: Floats,
    fixed: float,
    varying: float,
    staff: Floats,
    shift: float,
) -> float:
    """First come, first served. Moves `ready` on to each visit's end; returns the total wait."""
    free_from = np.zeros(int(staff.max()))
    part, waited = 0, 0.0
    for i in range(len(ready)):
        while True:
            room = 0
            for other in range(1, int(staff[part])):
                if free_from[other] < free_from[room]:
                    room = other
            start = max(ready[i], free_from[room], part * shift)
            if start < (part + 1) * shift or part == len(staff) - 1:
                break
            part += 1
        waited += start - ready[i]
        ready[i] = free_from[room] = start + fixed + varying * lengths[int(who[i])]
    return waited
