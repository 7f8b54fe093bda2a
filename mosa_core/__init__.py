"""Multi-objective simulated annealing for noisy simulations and rough weights.

The names below are the whole public Python interface; docs/library.md describes them.
"""

from mosa_core.errors import MosaError
from mosa_core.experiments.api import Experiment, run_experiment
from mosa_core.preferences.weights import Weights
from mosa_core.problems.bilevel.levels import Level, bilevel_problem
from mosa_core.problems.catalogue import get_problem
from mosa_core.problems.files import load_problem
from mosa_core.problems.problem import Constraint, Objective, Problem, Variable
from mosa_core.problems.simulators.python import in_parallel
from mosa_core.search.driver import Search, optimize
from mosa_core.search.result import Result

__all__ = [
    "Constraint",
    "Experiment",
    "Level",
    "MosaError",
    "Objective",
    "Problem",
    "Result",
    "Search",
    "Variable",
    "Weights",
    "bilevel_problem",
    "get_problem",
    "in_parallel",
    "load_problem",
    "optimize",
    "run_experiment",
]
