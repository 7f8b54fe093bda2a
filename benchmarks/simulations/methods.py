"""Who takes part, and with which settings."""

from collections.abc import Callable

from benchmarks.regret.methods import OURS, PRICINGS, Family, Method
from benchmarks.simulations.peers.astrodf import astrodf
from benchmarks.simulations.peers.cmaes import cmaes
from benchmarks.simulations.peers.cobyqa import cobyqa
from benchmarks.simulations.peers.cube import Cube
from benchmarks.simulations.studies import TARGETS, Study
from mosa_core.arrays import Floats

SOLVERS: dict[str, Callable[..., Floats]] = {"astro-df": astrodf, "cobyqa": cobyqa, "cma-es": cmaes}
PEERS = {
    "astro-df": Family("ASTRO-DF", "astro-df", True),
    "cobyqa": Family("COBYQA", "cobyqa", True),
    "cma-es-shared": Family("CMA-ES, shared seeds", "cma-es", True),
    "cma-es": Family("CMA-ES", "cma-es", True),
}
CHOICES = {
    "all": [OURS, *PEERS.values()],
    "peers": [*PEERS.values()],
    "ours": [OURS],
    "none": [],
    **{key: [family] for key, family in PEERS.items()},
}


def methods_for(study: Study) -> list[Method]:
    small = study.budget == min(TARGETS)
    methods = [Method(OURS)]
    methods += [
        Method(PEERS["astro-df"], f"from {count} seeds", {"least_sample": count})
        for count in ((5, 15) if small else (5, 50))
    ]
    methods += [
        Method(PEERS["cobyqa"], f"{count} seeds", {"seeds": count})
        for count in ((10, 30) if small else (50, 200))
    ]
    pricings = PRICINGS if study.limited else {"": {}}
    sizes = {True: (10, 30) if small else (20, 80), False: (40,) if small else (150,)}
    methods += [
        Method(PEERS[key], f"{size}{wording}", {"population": size, "shared": shared, **pricing})
        for key, shared in (("cma-es-shared", True), ("cma-es", False))
        for size in sizes[shared]
        for wording, pricing in pricings.items()
    ]
    return methods


def peer_design(method: Method, cube: Cube) -> Floats:
    """The one design that a peer recommends, at every weight."""
    point = SOLVERS[str(method.family.algorithm)](cube, **method.settings)
    return cube.designs(point[None])[0]
