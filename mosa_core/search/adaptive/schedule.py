"""Which stage comes next, and with what share of the replications that are still left."""

from collections.abc import Callable
from functools import partial

from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.final_selection import set_aside_for_confirmation
from mosa_core.search.adaptive.label_search import LabelSearch
from mosa_core.search.adaptive.line_search import LineSearch
from mosa_core.search.adaptive.outliers import OutlierCheck
from mosa_core.search.adaptive.polishing import polish
from mosa_core.search.adaptive.race import Race
from mosa_core.search.adaptive.refine import Refine
from mosa_core.search.adaptive.search_state import SearchState, Stage
from mosa_core.search.adaptive.survey import Survey

Opener = Callable[[SearchState], Stage | None]


def _cycle(refining: float, racing: float, rivals: int, early: bool, scouts: bool) -> list[Opener]:
    """Refine, check outliers and race; then at most `rivals` clouds serve any one anchor."""

    def refine(state: SearchState) -> Stage | None:
        state.leave_failures()
        return Refine.if_possible(state, int(refining * state.left), first=rivals > 2)

    def race(state: SearchState) -> Stage | None:
        allowance = int(racing * state.left)
        return Race(state, allowance, rivals, early, scouts) if state.modelled else None

    return [refine, OutlierCheck, race]


def _last_refine(state: SearchState) -> Stage | None:
    set_aside_for_confirmation(state)
    kept_back = _for_the_last_race(state) + c.REPLAYS * state.setup.n_objectives
    return Refine.if_possible(state, state.left - kept_back)


def _last_race(state: SearchState) -> Stage | None:
    for cloud in state.modelled:
        polish(state, cloud)
    allowance = _for_the_last_race(state) if state.has_room_for_a_pass else state.left
    return Race(state, allowance, rivals=1, early=False, scouting=False) if state.modelled else None


def _for_the_last_race(state: SearchState) -> int:
    contested = len(state.clouds) > 1 or len(state.champions.designs) > 0 or state.failed
    contested |= state.rugged
    return min(state.left // 4, c.LAST_RACE + int(c.LAST_RACE_SHARE * state.budget)) * contested


# The shares are tuned.
SCHEDULE: list[Opener] = [
    Survey,
    *_cycle(0.13, 0.015, rivals=3, early=True, scouts=False),
    LabelSearch.if_needed,
    *_cycle(0.12, 0.015, rivals=2, early=True, scouts=True),
    LineSearch.if_affordable,
    *_cycle(0.15, 0.03, rivals=2, early=False, scouts=False),
    LabelSearch.if_needed,
    partial(LineSearch.if_affordable, again=True),
    *_cycle(0.25, 0.06, rivals=2, early=False, scouts=True),
    *_cycle(0.5, 0.15, rivals=1, early=False, scouts=False),
    _last_refine,
    OutlierCheck,
    _last_race,
]
