"""The `--tiny` flag and the exit status, which every benchmark shares."""

import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

TINY_NOTICE = "This was a tiny run. Its figures mean nothing, and no target was judged."


def run_benchmark(
    measure: Callable[[Namespace], bool],
    parser: ArgumentParser,
    tiny: Mapping[str, object],
    arguments: Sequence[str] | None = None,
) -> int:
    """Parse the command line, call `measure`, and return the exit status.

    `measure` prints its report and returns whether the targets were met. It raises for what is
    wrong at any size, such as a lost answer, so that a tiny run fails on that too.

    `tiny` holds the defaults under `--tiny`. A size that has no option of its own gets its usual
    value from `parser.set_defaults`. A tiny run's `cache` is always an empty, temporary folder.
    """
    parser.add_argument(
        "--tiny", action="store_true", help="only check that it runs: least size, no cache"
    )
    options = parser.parse_args(arguments)
    if unknown := tiny.keys() - vars(options).keys():
        raise KeyError(f"The tiny mode sets what the benchmark lacks: {sorted(unknown)}")
    if not options.tiny:
        return 0 if measure(options) else 1
    parser.set_defaults(**tiny)
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        options.cache = Path(folder)
        measure(options)
    print(f"\n{TINY_NOTICE}")
    return 0


def positive(text: str) -> int:
    """The type of an option that counts something."""
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"give a whole number of 1 or more, not {text!r}")
    return int(text)
