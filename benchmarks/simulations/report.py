"""The figures as Markdown, with the halves apart."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from benchmarks.regret.methods import OURS, Method
from benchmarks.regret.report import WORST_RATIO, ratio, table, times
from benchmarks.regret.summary import FLOOR, Outcome, overall
from benchmarks.simulations.judge import Verdict
from benchmarks.simulations.methods import PEERS
from benchmarks.simulations.studies import HALVES, SEEDS, TARGETS, Study


@dataclass(frozen=True)
class Standing:
    """One study: the verdicts on the runs of every method, which may have had none."""

    study: Study
    runs: Mapping[Method, Sequence[Verdict]]

    @property
    def outcome(self) -> Outcome[Study]:
        medians = {
            method: max(FLOOR, statistics.median(run.regret for run in runs))
            for method, runs in self.runs.items()
            if runs
        }
        return Outcome(self.study, medians, min(map(len, self.runs.values())))

    @property
    def ours(self) -> float | None:
        return self.outcome.regret(OURS)

    @property
    def theirs(self) -> float | None:
        return self.outcome.regret(*PEERS.values())


def report(standings: Sequence[Standing]) -> str:
    fewest = min(each.outcome.fewest_seeds for each in standings)
    seeds = f"{fewest} seeds"
    if fewest < len(SEEDS):
        seeds = f"as few as {fewest} of the {len(SEEDS)} seeds (INCOMPLETE)"
    sections = [
        f"Median regret over {seeds}, floored at {FLOOR}, and geometric means over models. After ± "
        "comes the judge's own standard error for one run (the median). Broken is the share of "
        "recommendations that clearly break a limit: ours, then the best peer's.",
        "### Targets",
        table(["Half", "Budget", "Target", "Measured", "Met"], _targets(standings)),
    ]
    for (half, budget), group in _groups(standings).items():
        sections += [f"### The {half} half, {budget:,} replications", _models(group)]
    return "\n\n".join(sections)


def misses_a_target(standings: Sequence[Standing]) -> bool:
    return any(row[-1] == "no" for row in _targets(standings))


def _groups(standings: Sequence[Standing]) -> dict[tuple[str, int], list[Standing]]:
    groups = {
        (half, budget): [s for s in standings if s.study.name in names and s.study.budget == budget]
        for half, names in HALVES.items()
        for budget in TARGETS
    }
    return {key: group for key, group in groups.items() if group}


def _targets(standings: Sequence[Standing]) -> list[list[str]]:
    rows = []
    for (half, budget), group in _groups(standings).items():
        count = len(HALVES[half])
        where = [half if len(group) == count else f"{half}, {len(group)} of {count}", f"{budget:,}"]
        on_average = [*where, f"{TARGETS[budget]} times lower than the best peer", "-", "-"]
        at_worst = [*where, f"no model over {WORST_RATIO} times its best peer", "-", "-"]
        gain = ratio(overall(each.theirs for each in group), overall(each.ours for each in group))
        if gain is not None:
            worst, name = max((ratio(s.ours, s.theirs) or 0, s.study.name) for s in group)
            on_average[3:] = times(gain), "yes" if gain >= TARGETS[budget] else "no"
            at_worst[3:] = f"{times(worst)} ({name})", "yes" if worst <= WORST_RATIO else "no"
        rows += [on_average, at_worst]
    return rows


def _models(group: Sequence[Standing]) -> str:
    rows = [_model(each) for each in group]
    ours, theirs = overall(each.ours for each in group), overall(each.theirs for each in group)
    peers = [overall(each.outcome.regret(family) for each in group) for family in PEERS.values()]
    rows.append(["Geometric mean", ours, "", *peers, theirs, "", times(ratio(theirs, ours)), ""])
    labels = [family.label for family in PEERS.values()]
    header = ["Model", "Ours", "Our worst seed", *labels, "Best peer", "Its setting"]
    return table([*header, "Best peer / ours", "Broken"], rows)


def _model(standing: Standing) -> list[object]:
    outcome = standing.outcome
    winner = outcome.best(*PEERS.values())
    ours, theirs = standing.runs[Method(OURS)], standing.runs[winner] if winner else []
    broken = [
        f"{statistics.mean(r.broken for r in runs):.0%}" if runs else "-" for runs in (ours, theirs)
    ]
    return [
        standing.study.name,
        _with_error(standing.ours, ours),
        max((run.regret for run in ours), default=None),
        *(outcome.regret(family) for family in PEERS.values()),
        _with_error(standing.theirs, theirs),
        winner,
        times(ratio(standing.theirs, standing.ours)),
        ", ".join(broken) if standing.study.limited else "",
    ]


def _with_error(regret: float | None, runs: Sequence[Verdict]) -> str:
    if regret is None:
        return "-"
    return f"{regret:.4f} ± {statistics.median(run.stderr for run in runs):.4f}"
