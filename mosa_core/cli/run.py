"""`mosa run`: search a problem and report what was found."""

import argparse
import os
import textwrap
from typing import Any

from mosa_core.cli import status, values
from mosa_core.cli.journaling import CommandJournal
from mosa_core.cli.keep import RunSaver
from mosa_core.cli.output_file import OutputFile
from mosa_core.cli.progress import drive
from mosa_core.cli.result_json import result_json, result_json_file
from mosa_core.cli.result_text import failure_text, result_text
from mosa_core.errors import MosaError
from mosa_core.problems.catalogue import DEFAULT_NOISE, get_problem
from mosa_core.problems.files import load_problem
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem
from mosa_core.problems.simulators.cluster import ClusterLost, on_cluster
from mosa_core.problems.simulators.pool import checked_workers
from mosa_core.problems.simulators.pooled import Pooled, pooled_simulator
from mosa_core.runs.export import result_csv
from mosa_core.search.arguments import USUAL_BUDGET, USUAL_SHORT_LIST, checked_budget
from mosa_core.search.driver import Search
from mosa_core.search.gaussian_process.algorithm import BATCH
from mosa_core.search.gaussian_process.schedule import usual_batch
from mosa_core.search.known import Known
from mosa_core.search.registry import ALGORITHMS, EVERY_ALGORITHM, algorithm_for
from mosa_core.tables.known import known_from_file, known_summary

SUMMARY = "Search a problem for the designs that your weights prefer."
_FILES = {".csv": result_csv, ".json": result_json_file}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = _settings_help()
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="a .toml problem file, or a name from 'mosa problems'")
    add(
        "--weights",
        metavar="LO:HI[,LO:HI...]",
        help="a weight interval for each objective, such as 0.6:0.9; those left out are 0:1",
    )
    add(
        "--algorithm",
        default="auto",
        metavar="A",
        help=f"auto (default), {', '.join(EVERY_ALGORITHM)}",
    )
    add(
        "--budget",
        type=values.number,
        metavar="N",
        help=f"the most replications to spend (default: {USUAL_BUDGET}, or more with a follower)",
    )
    add("--seed", type=values.number, metavar="N", help="makes the run repeatable")
    add("--json", action="store_true", help="print one JSON object in place of the table")
    add("--out", metavar="FILE", help="also save every design to a .csv or .json file")
    add("--keep", action="store_true", help="also keep the result among the web app's runs")
    add(
        "--journal",
        metavar="FILE.csv",
        help="save each replication there at once; the same command again goes on from it",
    )
    add("--known", metavar="TABLE", help="start from past results, or designs to try first")
    add("--quiet", action="store_true", help="show no progress bar")

    add = parser.add_argument_group("the problem").add_argument
    add(
        "--noise",
        type=values.number,
        metavar="SHARE",
        help=f"a test problem's noise, as a share of each objective (default: {DEFAULT_NOISE})",
    )
    add("--objectives", type=values.number, metavar="N", help="their number, where it can vary")
    add(
        "--workers",
        type=values.number,
        metavar="N",
        help="processes for a problem file's Python function or program (default: the file's)",
    )
    add("--scheduler", metavar="ADDRESS", help="run that function or program on this Dask cluster")

    add = parser.add_argument_group("the search").add_argument
    add(
        "--confirm",
        action=argparse.BooleanOptionalAction,
        help="end by measuring a short list afresh (default: the algorithm's own choice)",
    )
    add(
        "--short-list",
        type=values.number,
        default=USUAL_SHORT_LIST,
        metavar="N",
        help="the most designs on the short list (default: %(default)s)",
    )
    add("--published", action="store_true", help="use the published settings of sa and sa-ipi")
    add(
        "--set",
        type=values.setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting (see below); may be repeated",
    )


def execute(options: argparse.Namespace) -> int:
    output_file = None if options.out is None else OutputFile(options.out, _FILES)
    problem = _problem(options)
    budget, known = checked_budget(options.budget, problem), _known(options, problem)
    saver = RunSaver(options, problem, from_file=_names_file(options)) if options.keep else None
    command_journal = CommandJournal(options, problem, budget, known)
    pooled = pooled_simulator(problem)
    lost = False
    try:
        search = Search(
            problem,
            values.weights(options.weights, len(problem.objectives)),
            options.algorithm,
            budget,
            options.seed,
            settings=_settings(options, problem, budget + len(known.past)),
            confirm=options.confirm,
            short_list=options.short_list,
            known=known,
            journal=command_journal.journal,
        )
        command_journal.report_resumed()
        _tell_of_idle_workers(search, pooled, len(known.past))
        drive(search, options.quiet, pooled is not None, command_journal.report_path_once)
    except ClusterLost as error:
        status.say(str(error))
        lost = True
    except BaseException as error:
        command_journal.end(finished=False, silently=isinstance(error, MosaError))
        raise
    if pooled is not None:
        pooled.close()  # at exit a program would be killed, with no time to tidy up
    result = search.result()

    outcome = status.DONE
    if not search.done:
        status.say(f"Stopped after {result.samples_used:,} of {result.budget:,} replications.")
        outcome = status.FAILED if lost else status.INTERRUPTED
    elif result.error or not len(result.designs):
        status.say(result.error or "No design was measured. Raise the budget.")
        outcome = status.FAILED
    elif not result.feasible.any():
        reliably = "" if result.reliable.all() else " and runs reliably"
        status.say(f"No design meets the constraints{reliably}.")
        outcome = status.FAILED
    if result.failures and not result.error:
        status.say(failure_text(result))
    # Saving comes first, since a closed pipe ends the command.
    if output_file and len(result.designs):
        saved = output_file.try_saving(_FILES[output_file.suffix](result))
        outcome = outcome if saved else status.FAILED
    if saver:
        try:
            status.say(f"Kept as {saver.keep(search, known)!r}. See the Runs page of: mosa app")
        except MosaError as error:
            status.say(f"Could not keep the run. {error}")
            outcome = status.FAILED
    command_journal.end(search.done, gave_up=result.error is not None)
    print(result_json(result) if options.json else result_text(result))
    return outcome


def _tell_of_idle_workers(search: Search, pooled: Pooled | None, past: int) -> None:
    if pooled is None or (batch := search.result().settings.get(BATCH.name)) is None:
        return
    if pooled.local_workers > (batch := batch or usual_batch(search.budget + past)):
        status.say(
            f"This search chooses {batch} designs at a time, so some workers will idle. To use "
            f"them all, add --set batch={min(pooled.local_workers, int(BATCH.high))}"
        )


def _names_file(options: argparse.Namespace) -> bool:
    """No built-in name has a dot or a slash, so a later one cannot take a file's place."""
    return bool(set(options.problem) & set("./\\"))


def _problem(options: argparse.Namespace) -> Problem:
    workers = None if options.workers is None else checked_workers(options.workers)
    if workers and options.scheduler is not None:
        raise MosaError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    if not _names_file(options):
        problem = _built_in(options)
    elif options.noise is not None or options.objectives is not None:
        raise MosaError("--noise and --objectives are for test problems. Edit the file instead.")
    else:
        problem = load_problem(options.problem, workers=workers)
        if problem.simulate is None:
            raise MosaError(
                f"{options.problem} has no formulas and no [simulator]. Add them, or try it by "
                f"hand on the Trials page of: mosa app {options.problem}"
            )
    if pooled_simulator(problem) is None:
        if workers or options.scheduler is not None:
            flag = "--workers" if workers else "--scheduler"
            status.say(f"{flag} has no effect: only a problem file's [simulator] runs in workers.")
    elif options.scheduler is not None:
        return on_cluster(problem, options.scheduler, status.say)
    return problem


def _built_in(options: argparse.Namespace) -> Problem:
    try:
        return get_problem(options.problem, options.noise, objectives=options.objectives)
    except MosaError as error:
        if os.path.isfile(options.problem):  # noqa: PTH113 (Path's raises on a name too long)
            raise MosaError(f"{error} For the file here, write ./{options.problem}") from None
        raise


def _known(options: argparse.Namespace, problem: Problem) -> Known:
    if options.known is None:
        return Known.nothing(problem)
    notes: list[str] = []
    known = known_from_file(values.table_bytes(options.known), problem, notes)
    for note in [*notes, f"Starting from {known_summary(known)}."]:
        status.say(note)
    return known


def _settings(options: argparse.Namespace, problem: Problem, budget: int) -> dict[str, Any]:
    published = {}
    if options.published and isinstance(problem, KnownProblem):
        published = problem.published_settings
    if options.published and not published:
        raise MosaError(f"{problem.name} has no published settings. Leave out --published.")
    name, algorithm = algorithm_for(problem, options.algorithm, budget)
    if (published or options.set) and not algorithm.settings:
        others = " or ".join(key for key, other in ALGORITHMS.items() if other.settings)
        raise MosaError(
            f"{name} has no settings. Leave out --set and --published, or add --algorithm {others}."
        )
    return published | dict(options.set)


def _settings_help() -> str:
    lines = ["settings for --set, with their defaults:"]
    for setting in dict.fromkeys(
        each for kind in EVERY_ALGORITHM.values() for each in kind.settings
    ):
        users = ", ".join(
            name for name, kind in EVERY_ALGORITHM.items() if setting in kind.settings
        )
        choices = f" One of: {', '.join(setting.choices)}." if setting.choices else ""
        start = f"  {setting.name}={setting.default}".ljust(24)
        text = f"{setting.help}{choices} ({users})"
        lines += textwrap.wrap(text, 78, initial_indent=start, subsequent_indent=" " * 24)
    return "\n".join(lines)
