"""A set-up of the Explore page as the query of a link. docs/teaching.md defines the format.

A link only ever chooses among what the app offers, or holds a problem written in formulas.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from mosa_core.errors import MosaError, unknown_name
from mosa_core.preferences.weights import Weights
from mosa_core.problems.catalogue import CASES, CATALOGUE
from mosa_core.problems.problem import MAX_OBJECTIVES, MIN_OBJECTIVES, Problem
from mosa_core.runs.plan import AlgorithmConfig
from mosa_core.runs.source import Source
from mosa_core.search.registry import ALGORITHMS, AUTOMATIC_CHOICE
from mosa_core.search.settings import Setting
from mosa_core.ui.links import fields
from mosa_core.ui.links.fields import quoted
from mosa_core.ui.search_controls import LEAST_BUDGET, MOST_BUDGET, MOST_SEED, usual_config
from mosa_core.ui.weight_controls import StatedWeights

VERSION = "1"
MAX_CHARACTERS = 8_000  # many proxies refuse a longer address

_SOURCES = ("problem", "file", "text")
_NAMES = (
    *_SOURCES,
    *("noise", "objectives", "ranges", "weights", "ranking", "algorithms", "budget", "seed", "v"),
)
_ADDED_BY_OTHERS = ("run", "embed", "embed_options", "fbclid", "gclid")
_SWITCH = {"yes": True, "no": False}


@dataclass(frozen=True)
class SetUp:
    source: Source
    weights: StatedWeights
    configs: tuple[AlgorithmConfig, ...]
    budget: int
    seed: int


def is_link(names: Iterable[str]) -> bool:
    """Whether a query with these names is meant as a set-up."""
    return any(name in _NAMES for name in names)


def is_part_of_link(name: str) -> bool:
    return name not in _ADDED_BY_OTHERS and not name.startswith("utm_")


def write_link(set_up: SetUp) -> str:
    """The query, without its question mark. It leaves out the settings that are as usual."""
    query, stated = _source_query(set_up.source), set_up.weights
    if stated.ranking is None:
        query["weights"] = fields.write_pairs(stated.intervals)
    else:
        query["ranking"] = ",".join(str(index + 1) for index in stated.ranking) or "none"
    query["algorithms"] = ",".join(config.algorithm for config in set_up.configs)
    for config in set_up.configs:
        query |= _config_query(config, set_up.source.problem())
    # The version comes last, so that a link which was cut short is never taken for a whole one.
    query |= {"budget": str(set_up.budget), "seed": str(set_up.seed), "v": VERSION}
    written = urlencode(query, safe=":,")
    if len(written) > MAX_CHARACTERS:
        raise MosaError(
            f"This set-up needs {len(written):,} characters, and a link holds {MAX_CHARACTERS:,}. "
            "Download the problem's file under My problem, and pass that on instead."
        )
    return written


def read_link(pairs: Iterable[tuple[str, str]]) -> SetUp:
    """From the names and values of a query. A MosaError says what is wrong with it."""
    query = _checked_query(pairs)
    source = _source(query)
    problem = source.problem()
    if problem.follower is not None:
        raise MosaError("Its problem has a follower, and belongs on the page Leader and follower.")
    names = _algorithms(_needed(query, "algorithms"))
    for name in query:
        if name not in _NAMES and name.partition(".")[0] not in names:
            if name.partition(".")[0] in ALGORITHMS:
                raise MosaError(f"{quoted(name)} is for an algorithm that 'algorithms' leaves out.")
            raise unknown_name("part of a link called", name[:40], _NAMES)
    return SetUp(
        source,
        _weights(query, len(problem.objectives)),
        tuple(_config(name, query, problem) for name in names),
        fields.read_whole(_needed(query, "budget"), "The budget", LEAST_BUDGET, MOST_BUDGET),
        fields.read_whole(_needed(query, "seed"), "The seed", 0, MOST_SEED),
    )


def _checked_query(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    own = [(name, value) for name, value in pairs if is_part_of_link(name)]
    if sum(len(name) + len(value) + 2 for name, value in own) > MAX_CHARACTERS + 1:
        raise MosaError(f"It is longer than the {MAX_CHARACTERS:,} characters that a link holds.")
    query: dict[str, str] = {}
    for name, value in own:
        if query.setdefault(name, value) != value:
            raise MosaError(f"It gives two values for {quoted(name)}. Keep one.")
    if not query.get("v"):
        raise MosaError(f"It should end in v={VERSION}, so it may be cut short. Copy all of it.")
    if query["v"] != VERSION:
        raise MosaError(
            f"It has version {quoted(query['v'])}, and this app reads version {VERSION}. If it is "
            "from a later release, upgrade MOSA Workbench."
        )
    return query


def _needed(query: Mapping[str, str], name: str) -> str:
    if not query.get(name):
        raise MosaError(f"It gives no '{name}'. Add that, or make the link again on this page.")
    return query[name]


def _one_of(query: Mapping[str, str], names: tuple[str, ...]) -> str:
    given = [name for name in names if name in query]
    if len(given) != 1:
        raise MosaError(f"It must give exactly one of {', '.join(map(repr, names))}.")
    return given[0]


def _source_query(source: Source) -> dict[str, str]:
    if source.kind == "text":
        query = {"text": fields.pack(source.text)}
        fields.unpack(query["text"])  # refuses now what no visitor could open
    else:
        query = {"problem" if source.kind == "catalogue" else "file": source.name}
    for name, value in (("noise", source.noise), ("objectives", source.objectives)):
        if value is not None:
            query[name] = fields.write_number(value)
    own = tuple(
        (each.best, each.worst) for each in replace(source, ranges=None).problem().objectives
    )
    if source.ranges not in (None, own):
        query["ranges"] = fields.write_pairs(source.ranges or ())
    return query


def _source(query: Mapping[str, str]) -> Source:
    kind = _one_of(query, _SOURCES)
    given = _needed(query, kind)
    if kind == "text":
        source = Source("text", text=fields.unpack(given))
    elif kind == "file":
        source = Source("operator", given[:200])  # looked up by name; no path is ever opened
    elif given in CASES | CATALOGUE:
        source = Source("catalogue", given)
    else:
        raise unknown_name("problem", given[:40], CASES | CATALOGUE)
    known = kind == "problem" and (CASES | CATALOGUE)[given].known
    for name in ("ranges",) if known else ("noise", "objectives"):
        if name in query:
            raise MosaError(f"'{name}' cannot be set for this problem. Leave it out.")
    if "noise" in query:
        source = replace(source, noise=fields.read_share(query["noise"], "The noise"))
    if "objectives" in query:
        limits = MIN_OBJECTIVES, MAX_OBJECTIVES
        count = fields.read_whole(query["objectives"], "The number of objectives", *limits)
        source = replace(source, objectives=count)
    if "ranges" in query:
        count = len(source.problem().objectives)
        ends = [
            fields.read_number(end, "A best or worst value") if end else None
            for pair in fields.read_pairs(query["ranges"], "ranges", "BEST:WORST", count)
            for end in pair
        ]
        source = replace(source, ranges=tuple(zip(ends[::2], ends[1::2], strict=True)))
    return source


def _weights(query: Mapping[str, str], size: int) -> StatedWeights:
    if _one_of(query, ("weights", "ranking")) == "weights":
        intervals = tuple(
            (fields.read_share(low, "A weight"), fields.read_share(high, "A weight"))
            for low, high in fields.read_pairs(query["weights"], "weights", "LOW:HIGH", size)
        )
        Weights.from_intervals(intervals)  # for its checks
        return StatedWeights(intervals)
    places = [] if query["ranking"] == "none" else query["ranking"].split(",")
    order = tuple(
        fields.read_whole(each, "An objective in the ranking", 1, size) for each in places
    )
    if len(set(order)) < len(order):
        raise MosaError("The ranking names an objective twice. Name each once at most.")
    return StatedWeights(ranking=tuple(number - 1 for number in order))


def _algorithms(text: str) -> list[str]:
    named = [AUTOMATIC_CHOICE if name == "auto" else name for name in text.split(",")]
    for name in named:
        if name not in ALGORITHMS:
            raise unknown_name("algorithm on this page called", name[:40], ["auto", *ALGORITHMS])
    return [name for name in ALGORITHMS if name in named]


def _config_query(config: AlgorithmConfig, problem: Problem) -> dict[str, str]:
    name, size, query = config.algorithm, len(problem.variables), {}
    usual = usual_config(name, problem)
    if config.confirm != usual.confirm:
        query[f"{name}.confirm"] = "yes" if config.confirm else "no"
    for setting in ALGORITHMS[name].settings:
        value = setting.check(config.settings[setting.name], size)
        if value != setting.check(usual.settings[setting.name], size):
            parts = value if isinstance(value, list) else [value]
            written = value if setting.choices else ",".join(map(fields.write_number, parts))
            query[f"{name}.{setting.name}"] = written
    return query


def _config(name: str, query: Mapping[str, str], problem: Problem) -> AlgorithmConfig:
    usual, declared = usual_config(name, problem), {s.name: s for s in ALGORITHMS[name].settings}
    settings, confirm = dict(usual.settings), usual.confirm
    for key, text in query.items():
        owner, _, part = key.partition(".")
        if owner != name:
            continue
        if part == "confirm":
            if text not in _SWITCH:
                raise MosaError(f"'{key}' must be yes or no, not {quoted(text)}.")
            confirm = _SWITCH[text]
        elif part in declared:
            settings[part] = _setting(declared[part], text, len(problem.variables))
        else:
            raise unknown_name(f"{name} setting", part[:40], [*declared, "confirm"])
    return AlgorithmConfig(name, settings, confirm)


def _setting(setting: Setting, text: str, n_variables: int) -> Any:
    if setting.choices:
        return setting.check(text[:40], n_variables)
    parts = text.split(",") if setting.per_variable else [text]
    numbers = [fields.read_number(part, f"The setting {setting.name!r}") for part in parts]
    return setting.check(numbers if len(numbers) > 1 else numbers[0], n_variables)
