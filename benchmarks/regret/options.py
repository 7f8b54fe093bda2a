"""The command-line options that the benchmarks against the peers share."""

import argparse
from collections.abc import Collection
from pathlib import Path

from benchmarks.command import positive
from benchmarks.regret.cases import SEEDS
from benchmarks.regret.methods import OURS, OURS_BLIND, PEERS

ROOT = Path(__file__).parents[2]
CACHE = ROOT / ".benchmark-cache"
CHOICES = {
    "all": [OURS, OURS_BLIND, *PEERS.values()],
    "peers": [*PEERS.values()],
    "ours": [OURS, OURS_BLIND],
    "none": [],
    "with-intervals": [OURS],
    **{key: [family] for key, family in PEERS.items()},
}


def parser_for(
    module: str, description: str | None, methods: Collection[str] = CHOICES
) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"python -m {module}", description=description)
    add = parser.add_argument
    add(
        "--methods", nargs="+", choices=methods, default=["all"], help="what to run; all by default"
    )
    add(
        "--seeds", type=positive, default=len(SEEDS), metavar="N", help="use only the first N seeds"
    )
    add("--workers", type=positive, default=1, metavar="N", help="processes to run at once")
    add("--fresh", action="store_true", help="run the chosen methods again, even if cached")
    add("--cache", type=Path, default=CACHE, metavar="FOLDER")
    return parser
