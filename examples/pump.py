"""A simulator as a program: a line of JSON in, a line of JSON out. See pump.toml.

echo '{"seed": 1, "design": {"interval": 200, "spare": "none"}}' | python pump.py
"""

import argparse
import json
import random
import sys

LIFE_SCALE_DAYS, LIFE_SHAPE = 400, 2.5
OVERHAUL_COST, BREAKDOWN_COST, SPARE_COST_A_YEAR = 2, 9, 3
OVERHAUL_DAYS = 0.5
REPAIR_DAYS = {"none": 12, "on site": 2}


def simulate(design, years, rng):
    day = downtime = cost = 0.0
    while day < 365 * years:
        life = rng.weibullvariate(LIFE_SCALE_DAYS, LIFE_SHAPE)
        # Drawn even if it is not needed, so one seed gives every design the same lives.
        repair = rng.expovariate(1 / REPAIR_DAYS[design["spare"]])
        broke = life < design["interval"]
        stop = repair if broke else OVERHAUL_DAYS
        cost += BREAKDOWN_COST if broke else OVERHAUL_COST
        downtime += stop
        day += min(life, design["interval"]) + stop
    spare = SPARE_COST_A_YEAR if design["spare"] == "on site" else 0
    return {"cost": 365 * cost / day + spare, "downtime": 365 * downtime / day}


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--years", type=float, default=10)
    years = parser.parse_args().years
    for line in sys.stdin:
        request = json.loads(line)
        values = simulate(request["design"], years, random.Random(request["seed"]))
        print(json.dumps({"seed": request["seed"], "values": values}), flush=True)


if __name__ == "__main__":
    main()
