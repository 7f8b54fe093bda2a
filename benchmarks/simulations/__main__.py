"""Measure decision regret on stochastic simulations against the peers, and print Markdown."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec

from benchmarks.command import run_benchmark
from benchmarks.regret.methods import Method
from benchmarks.regret.options import parser_for
from benchmarks.regret.runner import Job, is_cached, run
from benchmarks.simulations.answers import Answers, answers_of
from benchmarks.simulations.judge import Judge
from benchmarks.simulations.methods import CHOICES, PEERS, methods_for
from benchmarks.simulations.report import Standing, misses_a_target, report
from benchmarks.simulations.studies import ENTRIES, HALVES, MODELS, SEEDS, TARGETS, Study

# One model with known means, and one whose reference has to be searched for.
TINY = {
    "models": ["flood", "inventory"],
    "budgets": [min(TARGETS)],
    "seeds": 1,
    "batch": 8,
    "with_simopt": False,
}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    return run_benchmark(partial(measure, parser), parser, TINY, arguments)


def measure(parser: argparse.ArgumentParser, options: argparse.Namespace) -> bool:
    names = [name for name in HALVES.get(options.half, MODELS) if name in options.models]
    if not names:
        parser.error(f"none of these models is in the {options.half} half")
    if options.with_simopt and not find_spec("simopt"):
        parser.error("SimOpt is not installed. Run: make .venv/.simopt-installed")
    budgets, seeds = sorted({*options.budgets}), SEEDS[: options.seeds]
    families = [family for choice in options.methods for family in CHOICES[choice]]
    if options.batch:
        ENTRIES.update({name: replace(ENTRIES[name], batch=options.batch) for name in names})

    def methods(study: Study) -> list[Method]:
        """Even looking up ASTRO-DF in the cache runs it, which needs SimOpt."""
        every = methods_for(study)
        return [each for each in every if options.with_simopt or each.family != PEERS["astro-df"]]

    answers = Answers(options.cache)
    jobs = [
        Job(method, (study,), seed)
        for seed in seeds
        for study in (Study(name, budget) for name in names for budget in budgets)
        for method in methods(study)
        if method.family in families
    ]
    missing = [job for job in jobs if options.fresh or not is_cached(job, answers)]
    run(missing, answers, options.workers, answers_of)

    standings = []
    for name in names:
        given = {
            study: {
                method: [a for seed in seeds if (a := answers.get(method, study, seed)) is not None]
                for method in methods(study)
            }
            for study in (Study(name, budget) for budget in budgets)
        }
        judge = Judge(name, options.cache)
        every = [answer for runs in given.values() for each in runs.values() for answer in each]
        judge.pool(every, options.search)
        standings += [
            Standing(study, {method: [*map(judge.verdict, each)] for method, each in runs.items()})
            for study, runs in given.items()
        ]
    print(report(standings))
    return not misses_a_target(standings)


def _parser() -> argparse.ArgumentParser:
    parser = parser_for("benchmarks.simulations", __doc__, CHOICES)
    add = parser.add_argument
    add("--half", choices=HALVES, help="both by default")
    add("--models", nargs="+", choices=MODELS, default=MODELS, help="all by default")
    add("--budgets", nargs="+", type=int, choices=TARGETS, default=TARGETS, help="both by default")
    add("--search", action="store_true", help="search for the reference again, from all answers")
    parser.set_defaults(batch=None, with_simopt=True)  # each model has its own batch
    return parser


if __name__ == "__main__":
    raise SystemExit(main())
