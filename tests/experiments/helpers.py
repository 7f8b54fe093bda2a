"""Experiments with chosen figures, and workers that need no process."""

import json
from functools import cache

from mosa_core.experiments import worker
from mosa_core.experiments.grid import checked_grid
from mosa_core.experiments.outcome import INDICATORS, Outcome
from mosa_core.experiments.runs import Runs

SMALL = {"problems": ["zdt1", "mop3"], "algorithms": ["sa", "sa-ipi"], "seeds": 3, "budget": 400}


def small_grid(**changes):
    return checked_grid(SMALL | changes)


def outcome_of(value, curve=(), front=()):
    return Outcome(dict.fromkeys(INDICATORS, value), 400, 20, list(curve), list(front), "0.1.0")


def runs_of(value_of, **changes):
    """Every indicator of a cell has the value `value_of(cell)`."""
    grid = small_grid(**changes)
    return Runs(grid, {cell: outcome_of(value_of(cell)) for cell in grid.cells()})


@cache
def _answer(**cell):
    return json.dumps({"values": worker.answer(cell, None)})


class InProcess:
    """Stands in for the worker processes, and notes what it was asked."""

    def __init__(self, before=lambda cell: None):
        self.asked, self._before = [], before

    def answer(self, requests, meanwhile):
        answers = []
        for request in requests:
            self.asked.append(request["design"])
            refusal = self._before(request["design"])
            answers.append(refusal or json.loads(_answer(**request["design"])))
            meanwhile({len(answers) - 1: answers[-1]})
        return answers

    def close(self):
        pass
