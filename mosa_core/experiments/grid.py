"""What an experiment runs: each algorithm in each case, once for each seed."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, TypeVar

from mosa_core.errors import MosaError, finite_number, unknown_name, whole_number
from mosa_core.experiments import weight_sets
from mosa_core.experiments.algorithms import canonical, resolve
from mosa_core.problems.catalogue import CATALOGUE, DEFAULT_NOISE, MAX_NOISE, SCALINGS, get_problem
from mosa_core.problems.known import KnownProblem
from mosa_core.search.driver import Search

MAX_RUNS = 100_000
MAX_SEEDS = 1_000
MAX_ALGORITHMS = 10
MAX_BUDGET = 10_000_000
PUBLISHED_ALGORITHMS = ("sa", "sa-ipi")

_Choice = TypeVar("_Choice")


class Case(NamedTuple):
    """The conditions under which algorithms are compared: a row of a table."""

    problem: str
    weights: str
    noise: float


@dataclass(frozen=True, slots=True)
class Cell:
    """All that decides one run's figures."""

    problem: str
    weights: str
    noise: float
    algorithm: str
    seed: int
    budget: int
    scaling: str
    published: bool
    curves: bool

    def __str__(self) -> str:
        return (
            f"{self.algorithm} on {self.problem} (weights {self.weights}, noise {self.noise:g}, "
            f"seed {self.seed})"
        )

    def known_problem(self) -> KnownProblem:
        return get_problem(self.problem, self.noise, scaling=self.scaling)

    def search(self) -> Search:
        """The same search that `optimize` would run with these arguments."""
        problem = self.known_problem()
        algorithm, settings = resolve(self.algorithm)
        if self.published and algorithm in PUBLISHED_ALGORITHMS:
            settings = problem.published_settings | settings
        weights = weight_sets.weights_for(self.weights, len(problem.objectives))
        return Search(problem, weights, algorithm, self.budget, self.seed, settings=settings)


@dataclass(frozen=True)
class Grid:
    """Build one with `checked_grid`. A stored one opens even if it can no longer be run."""

    problems: tuple[str, ...]
    algorithms: tuple[str, ...]
    weights: tuple[str, ...] = ("2",)
    noise: tuple[float, ...] = (DEFAULT_NOISE,)
    seeds: int = 10
    budget: int = 50_000
    scaling: str = "range"
    published: bool = False  # whether sa and sa-ipi take each problem's published settings
    curves: bool = True  # whether runs are also scored on their way

    @property
    def size(self) -> int:
        choices = (self.problems, self.algorithms, self.weights, self.noise)
        return math.prod(map(len, choices)) * self.seeds

    @property
    def cases(self) -> list[Case]:
        return [Case(*each) for each in product(self.problems, self.weights, self.noise)]

    def cell(self, case: Case, algorithm: str, seed: int) -> Cell:
        return Cell(*case, algorithm, seed, self.budget, self.scaling, self.published, self.curves)

    def cells(self) -> list[Cell]:
        """Seed by seed, so that an unfinished experiment covers every case."""
        order = product(range(1, self.seeds + 1), self.cases, self.algorithms)
        return [self.cell(case, algorithm, seed) for seed, case, algorithm in order]


def checked_grid(choices: Mapping[str, Any]) -> Grid:
    """From the fields of a `Grid`, in any spelling. It is quick, since it builds no problem."""
    given = vars(Grid((), ())) | dict(choices)
    if not isinstance(given["scaling"], str) or given["scaling"] not in SCALINGS:
        raise unknown_name("scaling", given["scaling"], SCALINGS)
    for name in ("published", "curves"):
        if not isinstance(given[name], bool):
            raise MosaError(f"{name} must be True or False, not {given[name]!r}.")
    grid = Grid(
        **given
        | {
            "problems": _each(given["problems"], "problem", _problem_name),
            "algorithms": _each(given["algorithms"], "algorithm", canonical),
            "weights": _each(given["weights"], "weight set", weight_sets.canonical),
            "noise": _each(given["noise"], "noise level", _noise),
            "seeds": whole_number(given["seeds"], "The number of seeds", 1, MAX_SEEDS),
            "budget": whole_number(given["budget"], "The budget of replications", 1, MAX_BUDGET),
        }
    )
    if len(grid.algorithms) > MAX_ALGORITHMS:
        raise MosaError(f"Compare at most {MAX_ALGORITHMS} algorithms, not {len(grid.algorithms)}.")
    if grid.size > MAX_RUNS:
        raise MosaError(
            f"That is {grid.size:,} runs, and an experiment holds at most {MAX_RUNS:,}. "
            "Use fewer seeds, or split it up."
        )
    return grid


def require_runnable(grid: Grid) -> None:
    """Begin each kind of search, so that a refusal comes now and not in the middle of the grid."""
    first_weights, first_algorithm = grid.weights[0], grid.algorithms[0]
    kinds = [(first_weights, each) for each in grid.algorithms]
    kinds += [(each, first_algorithm) for each in grid.weights[1:]]
    for problem, (weights, algorithm) in product(grid.problems, kinds):
        try:
            grid.cell(Case(problem, weights, grid.noise[0]), algorithm, 1).search()
        except MosaError as error:
            raise MosaError(f"{algorithm} cannot run on {problem}. {error}") from None


def _each(given: Any, kind: str, check: Callable[[Any], _Choice]) -> tuple[_Choice, ...]:
    """One choice may stand alone. Repeats count once."""
    many = isinstance(given, Iterable) and not isinstance(given, str)
    checked = tuple(dict.fromkeys(map(check, given if many else [given])))
    if not checked:
        raise MosaError(f"Choose at least one {kind}.")
    return checked


def _problem_name(given: object) -> str:
    name = given.strip().lower() if isinstance(given, str) else given
    if not isinstance(name, str) or name not in CATALOGUE:
        raise MosaError(
            "An experiment scores runs against the true front, so it takes test problems only. "
            f"{unknown_name('test problem', name, CATALOGUE)}"
        )
    return name


def _noise(given: object) -> float:
    return finite_number(given, "The noise (0.2 means 20%)", 0, MAX_NOISE)
