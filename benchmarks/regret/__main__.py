"""Measure decision regret against the peers, and print the figures as Markdown."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.command import run_benchmark
from benchmarks.regret.cache import Cache
from benchmarks.regret.cases import SEEDS, SETS
from benchmarks.regret.chart import draw_chart
from benchmarks.regret.options import CHOICES, ROOT, parser_for
from benchmarks.regret.report import misses_a_target, report
from benchmarks.regret.runner import is_cached, plan, run
from benchmarks.regret.summary import outcome_of


def main(arguments: Sequence[str] | None = None) -> int:
    tiny = {"sets": ["small"], "most_cases": 1, "seeds": 1}
    return run_benchmark(measure, _parser(), tiny, arguments)


def measure(options: argparse.Namespace) -> bool:
    chosen = (SETS[name] for name in dict.fromkeys(options.sets))
    sets = [replace(each, cases=each.cases[: options.most_cases]) for each in chosen]
    families = [family for choice in options.methods for family in CHOICES[choice]]
    cache = Cache(options.cache)
    jobs = plan([case for each in sets for case in each.cases], families, SEEDS[: options.seeds])
    run([job for job in jobs if options.fresh or not is_cached(job, cache)], cache, options.workers)
    outcomes = {
        each: [outcome_of(case, cache, SEEDS[: options.seeds]) for case in each.cases]
        for each in sets
    }
    print(report(outcomes))
    # A tiny run's chart must not replace the real one.
    if chart := options.cache / "regret.png" if options.tiny else options.chart:
        draw_chart(outcomes, chart)
    return not misses_a_target(outcomes)


def _parser() -> argparse.ArgumentParser:
    parser = parser_for("benchmarks.regret", __doc__)
    add = parser.add_argument
    add("--sets", nargs="+", choices=SETS, default=[*SETS], help="which cases; all by default")
    add(
        "--chart",
        nargs="?",
        type=Path,
        const=ROOT / "docs" / "images" / "regret.png",
        metavar="FILE",
        help="draw the chart; by default to docs/images/regret.png",
    )
    parser.set_defaults(most_cases=None)
    return parser


if __name__ == "__main__":
    raise SystemExit(main())
