"""Measure decisions at small budgets against BoTorch, TPE and random search, and print Markdown."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.util import find_spec

from benchmarks.command import run_benchmark
from benchmarks.costly.methods import CHOICES, OURS, PEERS, is_installed, seeds_of
from benchmarks.costly.report import misses_a_target, report
from benchmarks.costly.runs import Run, Runs, runs_of
from benchmarks.costly.scorer import Score, Scorer
from benchmarks.costly.studies import BUDGETS, HALVES, LADDER, MODELS, SEEDS
from benchmarks.costly.summary import Half
from benchmarks.costly.timing import BATCHES_AT, WARM_UP, timing_of
from benchmarks.regret.methods import Method
from benchmarks.regret.options import parser_for
from benchmarks.regret.runner import Job, is_cached, run
from benchmarks.simulations import studies
from benchmarks.simulations.studies import Study

TINY = {"models": ["hatch"], "methods": ["ours", "random"], "seeds": 1, "batches_at": WARM_UP}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    return run_benchmark(partial(measure, parser), parser, TINY, arguments)


def measure(parser: argparse.ArgumentParser, options: argparse.Namespace) -> bool:
    chosen = {
        label: names
        for label, every in HALVES.items()
        if options.half in (None, label) and (names := [n for n in every if n in options.models])
    }
    if not chosen:
        parser.error(f"none of these models is in the {options.half} half")
    if not find_spec("simopt") and {*studies.MODELS} & {n for h in chosen.values() for n in h}:
        parser.error("SimOpt is not installed. Run: make .venv/.simopt-installed")
    methods = {method for choice in options.methods for method in CHOICES[choice]}
    timed = OURS in methods and not options.no_timing

    runs, halves = Runs(options.cache), []
    for label, names in chosen.items():
        jobs = [job for job in _jobs(names, options) if job.method in methods]
        missing = [job for job in jobs if options.fresh or not is_cached(job, runs)]
        run(_possible(missing), runs, options.workers, runs_of)
        scores = {key: each for name in names for key, each in _scores(name, runs, options)}
        timing = timing_of(names, options.batches_at) if timed else None
        halves.append(Half(label, names, scores, timing, options.ladder))
    print(report(halves))
    return not misses_a_target(halves)


def _jobs(names: Sequence[str], options: argparse.Namespace) -> Iterator[Job[Study]]:
    for seed in SEEDS[: options.seeds]:
        for name in names:
            for budget in LADDER if options.ladder else BUDGETS:
                yield Job(OURS, (Study(name, budget),), seed)
            every = tuple(Study(name, budget) for budget in BUDGETS)
            yield from (Job(peer, every, seed) for peer in PEERS if seed in seeds_of(peer))


def _possible(jobs: Sequence[Job[Study]]) -> list[Job[Study]]:
    absent = {job.method for job in jobs if not is_installed(job.method)}
    for name in sorted(map(str, absent)):
        advice = "To run it, install requirements-costly.txt."
        print(f"{name} is not installed, and the cache lacks runs of it. {advice}", file=sys.stderr)
    return [job for job in jobs if job.method not in absent]


def _scores(
    name: str, runs: Runs, options: argparse.Namespace
) -> Iterator[tuple[tuple[Method, str, int], list[Score]]]:
    found: dict[tuple[Method, str, int], list[Run]] = {}
    for job in _jobs([name], options):
        for study in job.cases:
            if kept := runs.get(job.method, study, job.seed):
                found.setdefault((job.method, name, study.budget), []).append(kept)
    scorer = Scorer(name, options.cache)
    scorer.challenge([kept for each in found.values() for kept in each])
    for key, each in found.items():
        yield key, [*map(scorer.score, each)]


def _parser() -> argparse.ArgumentParser:
    parser = parser_for("benchmarks.costly", __doc__, CHOICES)
    add = parser.add_argument
    add("--half", choices=HALVES, help="both by default")
    add("--models", nargs="+", choices=MODELS, default=MODELS, help="all by default")
    add("--ladder", action="store_true", help="also run our search at budgets from 20 to 2,000")
    add("--no-timing", action="store_true", help="leave out the timed runs, which are not cached")
    parser.set_defaults(batches_at=BATCHES_AT)
    return parser


if __name__ == "__main__":
    raise SystemExit(main())
