"""The public surface is what the docs list, and no more."""

import argparse
import dataclasses
import doctest
import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

import pytest

import mosa_core
from mosa_core import Search, optimize
from mosa_core.cli import result_json
from mosa_core.cli.command import SUBCOMMANDS
from mosa_core.experiments import journal
from mosa_core.problems.bilevel.catalogue import BILEVEL
from mosa_core.problems.bilevel.known import KnownBilevelProblem
from mosa_core.problems.catalogue import CASES, CATALOGUE
from mosa_core.problems.files import spec
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.simulators import pooled, worker
from mosa_core.runs.decisions import state
from mosa_core.runs.store import records, schema
from mosa_core.search.journal import contents
from mosa_core.search.registry import EVERY_ALGORITHM
from mosa_core.ui import navigation
from mosa_core.ui.links import set_up
from mosa_core.ui.server import authentication
from mosa_core.workshops import storage
from mosa_core.workshops.web.phone_routes import PhoneRoutes
from mosa_core.workshops.web.projector_routes import ProjectorRoutes

DOCS = Path(__file__).parents[1] / "docs"


def quoted(*pages):
    """Every word that the pages set as code."""
    text = "".join((DOCS / page).read_text("utf-8") for page in pages)
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text))))


def table(heading):
    """The rows of the table under a heading of the library's page, each as its cells."""
    section = (DOCS / "library.md").read_text("utf-8").split(f"### {heading}\n")[1].split("\n#")[0]
    return [re.split(r" ?\| ?", row)[1:-1] for row in re.findall(r"(?m)^\| .*", section)[1:]]


def test_the_list_of_names_is_that_of_the_package():
    opening = (DOCS / "library.md").read_text("utf-8").partition("\n## ")[0]
    listed = re.findall(r"^\| `(\w+)` \|", opening, re.MULTILINE)
    assert sorted(listed) == sorted(mosa_core.__all__)
    assert all(callable(getattr(mosa_core, name)) for name in listed)


def test_every_algorithm_is_listed():
    assert set(EVERY_ALGORITHM) <= quoted("library.md")


@pytest.mark.parametrize("kind", [Search, mosa_core.Result])
def test_every_member_is_described(kind):
    members = {*vars(kind), *getattr(kind, "__annotations__", ())}
    assert {name for name in members if not name.startswith("_")} <= quoted("library.md")


@pytest.mark.parametrize("kind", [mosa_core.Objective, mosa_core.Constraint, mosa_core.Variable])
def test_every_keyword_of_a_part_is_described(kind):
    keywords = {field.name for field in dataclasses.fields(kind) if field.kw_only}
    assert keywords <= quoted("modelling.md")


def test_every_argument_of_a_search_is_described():
    searching, optimizing = (inspect.signature(each).parameters for each in (Search, optimize))
    assert set(optimizing) == {*searching, "progress"} <= quoted("library.md")


SEARCH = (
    "problem, weights=None, algorithm='auto', budget=None, seed=None, *, "
    "settings=None, confirm=None, short_list=12, start=None, known=None, journal=None"
)
# What programs may rely on. A signature may gain optional arguments, and must lose nothing.
SIGNATURES = {
    "optimize": f"{SEARCH}, progress=None",
    "Search": SEARCH,
    "Search.ask": "self",
    "Search.tell": "self, values",
    "Search.step": "self",
    "Search.result": "self",
    "Result.recommend": "self, w",
    "Result.difference_stderr": "self, first, second",
    "Result.history": "self",
    "Result.to_frame": "self",
    "Problem": (
        "variables, objectives, simulate=None, *, constraints=(), name='problem', description=''"
    ),
    "Variable": "name, low=None, high=None, *, integer=False, choices=(), unit=''",
    "Objective": "name, *, maximize=False, best=None, worst=None, unit='', risk=0.0",
    "Constraint": (
        "name, function=None, *, at_most=None, at_least=None, equal_to=None, tolerance=None, "
        "unit=''"
    ),
    "Weights.unrestricted": "n_objectives",
    "Weights.from_intervals": "intervals",
    "Weights.from_ranking": "order",
    "Weights.from_statements": "statements",
    "Weights.with_statements": "self, statements",
    "Weights.contains": "self, w",
    "Weights.sample": "self, n, rng",
    "Level": "variables, objectives, simulate, *, constraints=()",
    "bilevel_problem": "leader, follower, *, name='problem', description=''",
    "get_problem": "name, noise=None, *, objectives=None, scaling='range'",
    "load_problem": "path, *, workers=None",
    "in_parallel": "problem, workers, *, time_limit=None, batch_size=1",
    "run_experiment": (
        "problems=None, algorithms=None, seeds=None, *, weights=None, noise=None, budget=None, "
        "scaling=None, published=None, preset=None, file=None, workers=None, scheduler=None, "
        "progress=None"
    ),
    "Experiment.to_frame": "self",
    "Experiment.summary": "self, indicator='regret', against=None",
    "Experiment.to_markdown": "self, indicator='regret', against=None",
    "Experiment.to_latex": "self, indicator='regret', against=None",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_promised_arguments_keep_their_names_places_and_defaults(name):
    promised = SIGNATURES[name].split(", ")
    actual = []
    for each in inspect.signature(attrgetter(name)(mosa_core)).parameters.values():
        if each.kind == each.KEYWORD_ONLY and "*" not in actual:
            actual.append("*")
        actual.append(each.name if each.default is each.empty else f"{each.name}={each.default!r}")
    placed = promised[: promised.index("*")] if "*" in promised else promised
    assert actual[: len(placed)] == placed
    assert set(promised) <= set(actual)
    assert all("=" in each for each in set(actual) - {*promised, "*"})


# Members that no page describes, and constructors that only the package calls.
INTERNAL = {"Variable.labelled", "Weights.statements", "Weights.covers", "Weights.contains_each"}
NOT_CALLED = (mosa_core.Experiment, mosa_core.MosaError, mosa_core.Weights)


def with_help():
    """Each public name and member, with the class that it belongs to, if any."""
    named = [getattr(mosa_core, name) for name in mosa_core.__all__]
    for each in named:
        yield pytest.param(each, None, id=each.__name__)
    for kind in (*filter(inspect.isclass, named), KnownProblem, KnownBilevelProblem):
        for name, member in vars(kind).items():
            title = f"{kind.__name__}.{name}"
            if name.startswith("_") or title in INTERNAL:
                continue
            if isinstance(member, property):
                yield pytest.param(member.fget, kind, id=title)
            elif inspect.isroutine(member):
                yield pytest.param(getattr(kind, name), kind, id=title)


def examples(documented):
    return "".join(each.source for each in doctest.DocTestParser().get_examples(documented.__doc__))


@pytest.mark.parametrize(("public", "owner"), list(with_help()))
def test_help_has_the_arguments_and_an_example(public, owner):
    assert public.__doc__
    # An experiment starts processes, so its members share the example of their class.
    shown = examples(owner if owner is mosa_core.Experiment else public)
    assert re.search(rf"\b{public.__name__}\b", shown, re.IGNORECASE)
    if public in NOT_CALLED:
        return
    entries = re.findall(r"(?m)^    (\w+(?:, \w+)*): \S", inspect.getdoc(public))
    arguments = {name for name in inspect.signature(public).parameters if name[0] != "_"}
    assert arguments - {"self"} <= set(", ".join(entries).split(", "))


def test_promised_attributes_exist():
    search = Search(mosa_core.get_problem("zdt1"), algorithm="sa")
    result = search.result()
    promised = [
        (search, "done piloting confirming samples_used budget rng"),
        (result, "designs means stderr utilities outputs output_stderr replications feasible"),
        (result, "preferred confirmed proposed samples_used samples_failed failures error"),
        (result, "problem weights algorithm settings budget seed follower_samples"),
        (result, "failure_share reliable rare_events estimated"),
        (result.weights, "vertices intervals centre n_objectives"),
        (result.problem, "variables objectives constraints simulate name description"),
        (result.problem, "true_objectives front published_settings"),
        (mosa_core.get_problem("tp1"), "true_objectives front follower_distance"),
    ]
    assert not [
        name for owner, names in promised for name in names.split() if not hasattr(owner, name)
    ]
    assert issubclass(mosa_core.MosaError, ValueError)


def test_an_experiment_reports_in_every_promised_form():
    experiment = mosa_core.run_experiment(["mop1"], ["sa", "sa-ipi"], 2, budget=200, workers=1)
    assert experiment.failures == ()
    assert set(experiment.to_frame().columns) <= quoted("experiments.md")
    assert "On GD, sa ties with sa-ipi" in experiment.summary("gd", against="sa-ipi")
    assert "| mop1" in experiment.to_markdown()
    assert r"\begin{longtable}" in experiment.to_latex()


# Like the signatures, what follows may grow and must lose nothing.
OPTIONS = {
    "app": "port share public-url",
    "run": "weights algorithm budget seed json out keep quiet noise objectives workers scheduler "
    "confirm no-confirm short-list published set journal known",
    "rank": "weights maximize json out objectives names sheet encoding decimal skip-gaps",
    "experiment": "problems algorithms seeds weights noise budget scaling published no-published "
    "preset workers scheduler quiet out indicators against format",
    "problems": "",
}
SETTINGS = {
    "sa": "replications temperature archive_size memory step move_share",
    "sa-ipi": "replications temperature archive_size memory step move_share estimator",
    "sa-ipi-adaptive": "",
    "population-sa": "result_size weight_use particles chain_length first_temperature "
    "last_temperature exponent cooling acceptance moves resampling",
    "gp": "batch",
    "bilevel-sa": "result_size sub_swarms verification",
}
TWINNED = "zdt1 zdt2 zdt3 zdt4 zdt6 dtlz1 dtlz2 dtlz3 dtlz4 dtlz5 dtlz6 dtlz7 mop6"
OTHER_PROBLEMS = (
    "mop1 mop2 mop3 mop4 bnh tnk osy welded-beam drift-plain drift-plain3 drift-rotated drift-bent "
    "drift-rugged drift-tangled fleet inventory clinic watershed tp1 tp2 ds1 ds2 ds2-zhang ds3 ds4"
)
VARIABLES = "MOSA_HOME MOSA_PROBLEM_FILES MOSA_HOST_KEY MOSA_PUBLIC_URL"
PATHS = (
    "/ /my_problem /decide /workshop /runs /leader_and_follower /experiments /learn /trials "
    "/join /join/CODE /room/ID /host /_stcore/health"
)
LINK_PARAMETERS = (
    "problem file text noise objectives ranges weights ranking algorithms budget seed v"
)


@pytest.mark.parametrize("command", OPTIONS | SUBCOMMANDS)
def test_options_are_kept_and_listed(command):
    parser = argparse.ArgumentParser(add_help=False)
    SUBCOMMANDS[command].add_arguments(parser)
    actual = set(re.findall(r"--([\w-]+)", parser.format_usage()))
    (listed,) = (options for name, options in table("Commands") if f"`mosa {command}`" in name)
    assert set(OPTIONS[command].split()) <= actual == set(re.findall(r"`--([\w-]+)`", listed))


@pytest.mark.parametrize("algorithm", SETTINGS)
def test_algorithms_keep_their_names_and_settings(algorithm):
    actual = {setting.name for setting in EVERY_ALGORITHM[algorithm].settings}
    described = quoted("methods.md", "population.md", "bilevel.md", "gaussian-process.md")
    assert set(SETTINGS[algorithm].split()) <= actual <= described


def test_built_in_problems_keep_their_names():
    twins = [f"{name}-twin" for name in TWINNED.split()]
    assert {*TWINNED.split(), *twins, *OTHER_PROBLEMS.split()} <= {*CASES, *CATALOGUE, *BILEVEL}


def test_the_json_of_a_result_has_every_attribute():
    result = optimize(mosa_core.get_problem("mop1"), None, "sa", 100, 1)
    attributes = {each.name for each in dataclasses.fields(result) if each.name[0] != "_"}
    attributes |= {"estimated", "difference_stderr", "notes"}
    assert set(json.loads(result_json.result_json(result))) == attributes <= quoted("command.md")


def test_environment_variables_are_kept_and_listed():
    sources = Path(mosa_core.__file__).parent.rglob("*.py")
    read = {
        name for path in sources for name in re.findall(r'"(MOSA_\w+)"', path.read_text("utf-8"))
    }
    listed = {row[0].strip("`") for row in table("Environment variables")}
    assert set(VARIABLES.split()) <= listed == read - {worker.LOADING}


def test_addresses_are_kept_and_listed(monkeypatch):
    def address(script, *, default=False, url_path=None, **_):
        return "/" if default else f"/{url_path or Path(script).stem}"

    monkeypatch.setattr(navigation.st, "Page", address)
    monkeypatch.setattr(navigation.st, "navigation", lambda pages, **_: pages)
    monkeypatch.setattr(navigation.st, "session_state", {})
    pages = set(navigation._navigation())
    routes = {
        re.sub(r"{(\w+)}", lambda part: part[1].upper(), route.path)
        for route in (*PhoneRoutes("").app().routes, *ProjectorRoutes("").routes())
    }
    listed = {row[0].strip("`") for row in table("Addresses")}
    assert (
        pages | set(PATHS.split())
        <= listed
        <= pages | routes | {authentication.SIGN_IN, authentication.HEALTH}
    )


def test_the_parameters_of_a_link_are_kept_and_listed():
    assert set(LINK_PARAMETERS.split()) <= set(set_up._NAMES) <= quoted("library.md")


def test_the_listed_versions_are_those_that_are_written():
    written = {
        "Problem file": spec.FORMAT,
        "Store of runs, decisions, problems and studies": len(schema.STEPS),
        "Workshops": len(storage.STEPS),
        "Records": records.FORMAT,
        "Decision": state.FORMAT_VERSION,
        "Journal": contents.FORMAT,
        "Experiment": journal.FORMAT,
        "Result of `mosa run`": result_json.FORMAT_VERSION,
        "Link to a set-up": int(set_up.VERSION),
        "Request to an external program": pooled.PROTOCOL,
    }
    rows = table("Stored formats")
    assert {name[1 : name.index("]")]: int(version) for name, _, version in rows} == written
