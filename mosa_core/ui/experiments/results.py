"""The verdict on an experiment, and the tabs below it. Only the open one is worked out."""

import re
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from mosa_core.experiments import charts, exports, published
from mosa_core.experiments.comparison import Comparison
from mosa_core.experiments.grid import Case
from mosa_core.experiments.outcome import INDICATORS
from mosa_core.experiments.presets import PRESETS, USUAL_INDICATORS
from mosa_core.experiments.runs import Runs
from mosa_core.experiments.tables import Table, medians_table, published_table
from mosa_core.presentation.dashboard import Dashboard
from mosa_core.presentation.decision import tables
from mosa_core.presentation.report.document import table
from mosa_core.presentation.wording import listed
from mosa_core.ui.dashboard import show_dashboard
from mosa_core.ui.experiments.open_in_explore import offer_explore
from mosa_core.ui.text import as_text

MOST_ROWS = 500


class Results:
    def __init__(self, experiment_id: str, title: str, runs: Runs) -> None:
        self._id, self._title, self._runs = experiment_id, title, runs
        # A study opens on the indicators that it reported.
        same = (p for p in PRESETS.values() if p.grid == replace(runs.grid, seeds=p.grid.seeds))
        self._usual = next((preset.indicators for preset in same), USUAL_INDICATORS)

    def show(self) -> None:
        comparison = self._choose_comparison()
        with st.container(key="choice", gap="xsmall"):
            for sentence in comparison.sentences():
                st.markdown(as_text(sentence))
        views: dict[str, Callable[[Comparison], None]] = {
            "Medians": self._medians,
            "Box plots": self._boxes,
            "Convergence": self._convergence,
            "Attainment": self._attainment,
            "Published": self._published,
            "Export": self._export,
        }
        if not any(published.comparable(self._runs)):
            del views["Published"]
        tabs = st.tabs(list(views), key="experiment_tab", on_change="rerun")
        for tab, show in zip(tabs, views.values(), strict=True):
            if tab.open:
                with tab.container(gap="xsmall"):
                    show(comparison)

    def _choose_comparison(self) -> Comparison:
        algorithms = self._runs.grid.algorithms
        with st.container(horizontal=True, vertical_alignment="bottom"):
            indicator = st.pills(
                "Judge by",
                INDICATORS,
                format_func=lambda name: _capital(INDICATORS[name].label),
                default=self._usual[0],
                required=True,
                wrap=True,
                help="\n\n".join(
                    f"**{_capital(each.label)}**. {each.meaning}" for each in INDICATORS.values()
                ),
                key=f"experiment_indicator_{self._id}",
            )
            reference = None
            if len(algorithms) > 1:
                key = f"experiment_against_{self._id}"
                reference = st.selectbox("Compare with", algorithms, key=key, width=220)
            offer_explore(self._runs.grid)
        return Comparison(self._runs, indicator, reference)

    def _medians(self, comparison: Comparison) -> None:
        above = st.container()
        p_values = bool(comparison.rivals) and st.toggle("Show p-values", key="experiment_p")
        with above:
            _show_table(medians_table(comparison, p_values))

    def _published(self, _: Comparison) -> None:
        st.markdown(as_text(published.agreement_sentence(self._runs)))
        if (beside := published_table(self._runs)) is not None:
            _show_table(beside)

    def _boxes(self, comparison: Comparison) -> None:
        _show(charts.box_dashboard(self._runs, self._cases(), comparison.indicator), "boxes")
        st.caption(
            f"Each dot is one run, and a box holds the middle half. {_direction(comparison)}"
        )

    def _convergence(self, comparison: Comparison) -> None:
        _show(
            charts.convergence_dashboard(self._runs, self._cases(), comparison.indicator), "curves"
        )
        st.caption(
            "What you would get by stopping early. A line is the median, and its band holds the "
            f"middle half of the runs. {_direction(comparison)}"
        )

    def _attainment(self, _: Comparison) -> None:
        _show(charts.attainment_dashboard(self._runs, self._cases()), "attainment")
        st.caption(
            "Half of the runs found a design at least as good as any given point of the line. The "
            "band runs from what a quarter of them reached to what three quarters did. Values are "
            "true ones, and a grey strip is a compressed scale."
        )

    def _cases(self) -> list[Case]:
        groups = charts.panel_groups(self._runs.grid)
        if len(groups) == 1:
            return self._runs.grid.cases
        key = f"experiment_cases_{self._id}"
        return groups[st.selectbox("Problem", groups, key=key, persist_state="session", width=320)]

    def _export(self, comparison: Comparison) -> None:
        names = dict.fromkeys([comparison.indicator.name, *self._usual])
        st.markdown(
            "The **CSV** has a row for each run, with every indicator at full precision. "
            "**Markdown** and **LaTeX** hold the tables of medians, with p-values and the verdict, "
            f"for {listed([INDICATORS[name].label for name in names])}."
        )
        runs, stem = self._runs, re.sub(r"\W+", "-", self._title.removesuffix(".csv"))[:60]

        def compared() -> list[Comparison]:
            return [Comparison(runs, name, comparison.reference) for name in names]

        files: list[tuple[str, str, str, Callable[[], str]]] = [
            ("CSV", "csv", "text/csv", lambda: exports.runs_csv(runs)),
            ("Markdown", "md", "text/markdown", lambda: exports.markdown_report(compared())),
            ("LaTeX", "tex", "application/x-tex", lambda: exports.latex_report(compared())),
        ]
        with st.container(horizontal=True):
            for name, suffix, kind, make in files:
                file = f"{stem.strip('-') or 'experiment'}.{suffix}"
                st.download_button(f"Download {name}", make, file, kind, on_click="ignore")


def _show(dashboard: Dashboard, name: str) -> None:
    show_dashboard(dashboard.to_json(), f"experiment_{name}", "inset")


def _show_table(shown: Table) -> None:
    grid = tables.Grid(shown.headings, shown.rows[:MOST_ROWS], shown.stressed)
    cut = f" Only the first {MOST_ROWS} rows are shown; the exports hold all."
    st.caption(as_text(shown.caption + cut * (len(shown.rows) > MOST_ROWS)))
    st.html(table(grid, "experiment"))


def _capital(label: str) -> str:
    return label[0].upper() + label[1:]


def _direction(comparison: Comparison) -> str:
    return "Higher is better." if comparison.indicator.higher_is_better else "Lower is better."
