"""An experiment's figures as tables of text, for the page, the terminal and papers alike."""

from collections.abc import Callable
from dataclasses import dataclass

from mosa_core.experiments import published
from mosa_core.experiments.comparison import LEVEL, Comparison, PairwiseTest
from mosa_core.experiments.grid import Case, Grid
from mosa_core.experiments.runs import Runs
from mosa_core.experiments.weight_sets import NO_PREFERENCE

UNDEFINED = "not defined"
NOT_RUN = "not run"


@dataclass(frozen=True)
class Table:
    caption: str
    headings: list[str]
    rows: list[list[str]]
    labels: int  # how many columns at the left name the row
    stressed: frozenset[tuple[int, int]] = frozenset()  # (row, column)
    cuts: tuple[int, ...] = ()  # columns at which it can be cut; those before the first repeat

    def cells(self, escape: Callable[[str], str], stress: str) -> list[list[str]]:
        """The headings and then the rows. `stress` is a format with one place."""
        return [
            [
                (stress if (row, column) in self.stressed else "{}").format(escape(text))
                for column, text in enumerate(texts)
            ]
            for row, texts in enumerate([self.headings, *self.rows], -1)
        ]


def figure_text(value: float) -> str:
    """
    >>> figure_text(0.0312), figure_text(0.5), figure_text(1234.5), figure_text(2e-7)
    ('0.0312', '0.500', '1234', '2.0e-07')
    """
    if value == 0 or abs(value) >= 99.95:
        return f"{value:.0f}"
    return f"{value:#.3g}" if abs(value) >= 1e-4 else f"{value:.1e}"


def case_labels(grid: Grid, case: Case) -> dict[str, str]:
    """What tells this case from the grid's others."""
    labels = {"Problem": case.problem}
    if len(grid.weights) > 1:
        labels["Weights"] = case.weights
    if len(grid.noise) > 1:
        labels["Noise"] = noise_text(case.noise)
    return labels


def noise_text(noise: float) -> str:
    return f"{100 * noise:.10g}%"


def conditions(grid: Grid) -> str:
    """What every case shares."""
    parts = [f"{grid.seeds:,} seed{'s' * (grid.seeds > 1)}", f"{grid.budget:,} replications a run"]
    if len(grid.weights) == 1:
        (only,) = grid.weights
        parts.append("no preference" if only == NO_PREFERENCE else f"weight set {only}")
    if len(grid.noise) == 1:
        parts.append(f"{noise_text(grid.noise[0])} noise")
    parts += ["published settings"] * grid.published
    parts += ["Mäkelin's scaling"] * (grid.scaling == "makelin")
    return ", ".join(parts)


def medians_table(comparison: Comparison, p_values: bool = False) -> Table:
    runs, indicator, reference = comparison.runs, comparison.indicator, comparison.reference
    grid = runs.grid
    headings = [*case_labels(grid, grid.cases[0]), reference]
    labels = len(headings) - 1
    totals = ["Wins, ties, losses", *[""] * labels]
    columns = {reference: labels}
    for rival in comparison.rivals:
        columns[rival] = len(headings)
        headings += [rival, f"against {reference}", *["p"] * p_values]
        totals += ["", ", ".join(map(str, comparison.tally(rival))), *[""] * p_values]
    rows: list[list[str]] = []
    stressed = set()
    for case in grid.cases:
        row = list(case_labels(grid, case).values())
        for algorithm in columns:
            row.append(_median_text(runs, case, algorithm, indicator.name))
            if algorithm != reference:
                row += _test_texts(comparison.tests.get((case, algorithm)))[: 1 + p_values]
        stressed |= {(len(rows), columns[leader]) for leader in _leaders(comparison, case)}
        rows.append(row)
    direction = "higher" if indicator.higher_is_better else "lower"
    caption = f"Median {indicator.label} ({direction} is better): {conditions(grid)}."
    if comparison.rivals:
        rows += [totals] * (len(rows) > 1)
        caption += (
            f" Better and worse are significant at {LEVEL:.0%} by the rank-sum test, with Holm's "
            "correction over the table; a tie means that no difference is shown. In brackets is "
            f"the effect size A: the chance that a run beats a run of {reference}."
        )
    if any(UNDEFINED in row for row in rows):
        caption += f" It is {UNDEFINED} where {indicator.undefined}."
    cuts = tuple(columns[rival] for rival in comparison.rivals)
    return Table(caption, headings, rows, labels, frozenset(stressed), cuts)


def published_table(runs: Runs) -> Table | None:
    """Our medians beside Mäkelin's, if any are comparable. Those that miss are stressed."""
    rows: list[list[str]] = []
    stressed = set()
    for case, algorithm, ours, theirs in published.comparable(runs):
        agreement = published.agreement(ours, theirs.gd)
        if agreement != published.MATCHES:
            stressed.add((len(rows), 5))
        ratio = runs.median(case, algorithm, "hv_ratio")
        ratios = (
            UNDEFINED if ratio is None else f"{ratio:.3f}",
            "not given" if theirs.hv_ratio is None else f"{theirs.hv_ratio:.3f}",
        )
        gds = f"{ours:.3f}", f"{theirs.gd:.3f}"
        rows.append([case.problem, case.weights, algorithm, *gds, agreement, *ratios])
    headings = ["Problem", "Weights", "Algorithm", "Our GD", "His GD", "Agreement"]
    headings += ["Our HV ratio", "His HV ratio"]
    caption = f"{published.CREDIT} {published.RULE}"
    return Table(caption, headings, rows, 3, frozenset(stressed)) if rows else None


def _median_text(runs: Runs, case: Case, algorithm: str, indicator: str) -> str:
    if (median := runs.median(case, algorithm, indicator)) is not None:
        return figure_text(median)
    return UNDEFINED if runs.sample(case, algorithm) else NOT_RUN


def _test_texts(test: PairwiseTest | None) -> list[str]:
    if test is None:
        return ["", ""]
    return [f"{test.verdict} ({test.chance:.2f})", f"{test.p:.2g}"]


def _leaders(comparison: Comparison, case: Case) -> list[str]:
    """Those with the best median, unless all have it."""
    runs, indicator = comparison.runs, comparison.indicator
    medians = {each: runs.median(case, each, indicator.name) for each in runs.grid.algorithms}
    known = {median for median in medians.values() if median is not None}
    if len(known) < 2:
        return []
    best = max(known) if indicator.higher_is_better else min(known)
    return [algorithm for algorithm, median in medians.items() if median == best]
