"""A day at a car wash, as a SimPy model. See car_wash.toml."""

import simpy

OPEN_MINUTES = 600
MINUTES_BETWEEN_CARS = 5
PRICE = 9
RENT_OF_A_PLACE = 6
# The mean minutes of a wash, and the daily cost of a bay.
MACHINES = {"brush": (12, 110), "touchless": (8, 170)}


def simulate(design, rng):
    """One replication. `design` has the variables by name; all chance comes from `rng`."""
    minutes, bay_cost = MACHINES[design["machine"]]
    env = simpy.Environment()
    bays = simpy.Resource(env, capacity=design["bays"])
    waits, lost = [], []

    def car(wash):
        if bays.count + len(bays.queue) >= design["bays"] + design["waiting places"]:
            lost.append(env.now)
            return
        arrived = env.now
        with bays.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(wash)

    def arrivals():
        while env.now < OPEN_MINUTES:
            # Drawn even for a car that is turned away, so one seed gives every design the same day.
            env.process(car(wash=minutes * rng.gamma(4, 1 / 4)))
            yield env.timeout(rng.exponential(MINUTES_BETWEEN_CARS))

    env.process(arrivals())
    env.run()
    rent = bay_cost * design["bays"] + RENT_OF_A_PLACE * design["waiting places"]
    return {
        "profit": PRICE * len(waits) - rent,
        "wait": sum(waits) / len(waits),
        "turned away": len(lost) / (len(lost) + len(waits)),
    }
