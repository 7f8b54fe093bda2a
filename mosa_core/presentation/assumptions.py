"""What each case assumes, worded from the numbers that its simulator really uses."""

import math

from mosa_core.presentation.wording import listed
from mosa_core.problems.cases.clinic import SHIFTS, Clinic
from mosa_core.problems.cases.fleet import Fleet
from mosa_core.problems.cases.inventory import FREIGHT, Inventory
from mosa_core.problems.problem import Problem


def assumptions_of(problem: Problem) -> list[str]:
    """Plain sentences for a built-in case, and none for any other problem."""
    match problem.simulate:
        case Fleet() as fleet:
            return _fleet(fleet)
        case Inventory() as inventory:
            return _inventory(inventory)
        case Clinic() as clinic:
            return _clinic(clinic)
    return []


def _fleet(model: Fleet) -> list[str]:
    exercises = listed([f"{first} to {end - 1}" for first, end in model.exercises])
    return [
        f"One replication is a season of {model.season} days. Availability is the share of the "
        f"aircraft needed that can fly: {model.needed} a day, and {model.needed_in_exercises} on "
        f"days {exercises}.",
        "Deviation is the mean gap between an aircraft's flying hours when it goes in and those "
        f"at which it is due. The hours left are {listed([f'{h:g}' for h in model.hours_left])}; "
        f"{model.tolerance:g} hours past due, it is grounded.",
        f"An aircraft flies {model.daily_hours:g} hours a day, give or take "
        f"{model.hours_spread:.0%}. On average it fails every {model.hours_between_failures:g} "
        f"hours and takes {model.repair:g} days to repair, without a bay.",
        f"An inspection takes {model.inspection:g} days and on average {model.findings:g} more "
        "for what it finds. The bays serve aircraft in the order that they go in.",
    ]


def _inventory(model: Inventory) -> list[str]:
    freight = [
        f"By {name}, an order takes {way.weeks * 7} days and costs {way.per_order:g} € and "
        f"{way.per_pump:.2f} € a pump. Each further week of delay has a chance of "
        f"{way.delay_chance:.0%}."
        for name, way in zip(FREIGHT, model.freight, strict=True)
    ]
    return [
        f"One replication is {model.weeks} weeks, after {model.run_in} that are not counted.",
        f"Weekly demand is negative binomial, with mean {model.mean_demand:g} and standard "
        f"deviation {math.sqrt(model.demand_variance):g}. Customers who find no stock wait.",
        f"Cost is freight, and {model.holding:g} € a week for each pump in stock. Service is the "
        "share of pumps sold straight from stock.",
        *freight,
    ]


def _clinic(model: Clinic) -> list[str]:
    rates = [f"{rate:g} in the {shift}" for rate, shift in zip(model.walk_ins, SHIFTS, strict=True)]
    return [
        "One replication is a day. Everyone who has arrived by closing time is seen.",
        f"Patients walk in at random, at an hourly rate of {listed(rates)}. Of those booked, "
        f"{model.attendance:.0%} come.",
        f"A visit takes on average {model.visit[0]:g} minutes with a nurse and {model.visit[1]:g} "
        f"with a doctor. Of that, {model.fixed_share:.0%} is fixed and the rest is exponential. "
        "The wait is a patient's mean time in both queues.",
        f"A nurse costs {model.pay[0]:g} € an hour and a doctor {model.pay[1]:g} €. The evening's "
        f"staff stay until the last patient leaves, at {model.overtime_rate:g} times their pay.",
    ]
