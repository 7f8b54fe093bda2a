"""The algorithms that an experiment can compare, and how a name carries settings."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from mosa_core.errors import MosaError, unknown_name
from mosa_core.search.protocol import Algorithm
from mosa_core.search.registry import ALGORITHMS, find_algorithm


class _Peer(NamedTuple):
    module: str
    name: str
    needs: str  # a package of the `peers` extra


PEERS = {
    "rtea": _Peer("rtea", "RTEA", ""),
    "nsga2": _Peer("nsga2", "NSGA2Means", "pymoo"),
    "nsga2-vertices": _Peer("nsga2", "NSGA2Vertices", "pymoo"),
    "cma-es": _Peer("cmaes", "CMAES", "cma"),
}


def available() -> list[str]:
    """The names that work with what is installed."""
    peers = [name for name, peer in PEERS.items() if not peer.needs or find_spec(peer.needs)]
    return [*ALGORITHMS, *peers]


def base_name(spec: str) -> str:
    return spec.partition(":")[0]


def canonical(spec: object) -> str:
    """One spelling for each algorithm and its settings, so that finished runs are found again.

    >>> canonical("SA: step=0.50 :memory=10"), canonical("auto")
    ('sa:memory=10:step=0.5', 'sa-ipi-adaptive')
    """
    name, settings = _parts(spec)
    return ":".join([name, *(f"{key}={value}" for key, value in sorted(settings.items()))])


def resolve(spec: str) -> tuple[str | type[Algorithm], dict[str, Any]]:
    """The `algorithm` and `settings` to give a search."""
    name, settings = _parts(spec)
    if name not in PEERS:
        return name, settings
    if name not in available():
        raise MosaError(
            f"{name} needs {PEERS[name].needs}. Install the peers extra: pip install '.[peers]'"
        )
    module = import_module(f"mosa_core.search.peers.{PEERS[name].module}")
    return getattr(module, PEERS[name].name), settings


def _parts(spec: object) -> tuple[str, dict[str, Any]]:
    name, *changes = (part.strip() for part in str(spec).lower().split(":"))
    if name not in ("auto", *ALGORITHMS, *PEERS):
        raise unknown_name("algorithm", name, ["auto", *ALGORITHMS, *PEERS])
    settings = {}
    for change in changes:
        key, equals, value = (part.strip() for part in change.partition("="))
        if not equals:
            raise MosaError(
                f"Write a setting as :NAME=VALUE, as in sa:temperature=0.5, not {spec!r}."
            )
        settings[key] = _value(value)
    return name if name in PEERS else find_algorithm(name)[0], settings


def _value(text: str) -> int | float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number
