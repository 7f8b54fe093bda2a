"""The form for a new experiment."""

from typing import Any

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.experiments import background, weight_sets
from mosa_core.experiments.algorithms import available
from mosa_core.experiments.executor import local_cores
from mosa_core.experiments.grid import MAX_BUDGET, MAX_SEEDS, Grid, checked_grid
from mosa_core.experiments.presets import PRESETS, USUAL_INDICATORS, Preset
from mosa_core.experiments.tables import noise_text
from mosa_core.problems.catalogue import CATALOGUE, SCALINGS
from mosa_core.ui.experiments.header import open_experiment
from mosa_core.ui.text import as_text

_STARTS = {
    "quick": Preset(
        "Quick comparison",
        "One run can be luck. Here each algorithm runs many times on test problems whose true "
        "answer is known, and a statistical test says which differences are real.",
        Grid(("zdt1", "mop3", "drift-plain"), ("sa", "sa-ipi", "sa-ipi-adaptive"), budget=20_000),
        USUAL_INDICATORS,
    ),
    **PRESETS,
}
_WEIGHT_SETS = {"1": "1: wide", "2": "2: medium", "3": "3: narrow", "none": "no preference"}
_NOISE_LEVELS = (0, 0.01, 0.05, 0.1, 0.2, 0.5, 1)
_SCALINGS = dict(zip(SCALINGS, ("Between the ends of the front", "Mäkelin's"), strict=True))


def show_setup_form() -> None:
    start = st.pills(
        "Start from",
        _STARTS,
        format_func=lambda name: _STARTS[name].title,
        default="quick",
        required=True,
        key="experiment_start",
        persist_state="session",
    )
    preset = _STARTS[start]
    st.markdown(as_text(preset.summary))
    choices = _choices(preset.grid, f"experiment_{start}")
    try:
        grid = checked_grid(choices | {"noise": list(map(_share, choices["noise"]))})
    except MosaError as error:
        st.warning(as_text(str(error)))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Start", type="primary", width=88)
        cores = local_cores()
        st.caption(
            f"{grid.size:,} runs on {cores} core{'s' * (cores > 1)}. They go on if you close this "
            "page, and you can stop and resume at any time."
        )
    if pressed:
        title = preset.title if grid == preset.grid else _title(grid)
        try:
            with st.spinner("Checking that every run can start"):
                job = background.start(title, grid)
        except MosaError as error:
            st.error(as_text(str(error)))
        else:
            open_experiment(job.id)


def _choices(grid: Grid, prefix: str) -> dict[str, Any]:
    """Each starting point has widgets of its own, so looking at another loses no change."""

    def field(name: str) -> dict[str, Any]:
        return {"key": f"{prefix}_{name}", "persist_state": "session"}

    choices: dict[str, Any] = {}
    choices["problems"] = st.multiselect(
        "Problems",
        CATALOGUE,
        list(grid.problems),
        format_func=lambda name: CATALOGUE[name].title,
        **field("problems"),
    )
    algorithms, weights, noise, seeds = st.columns([32, 30, 27, 11])
    choices["algorithms"] = algorithms.multiselect(
        "Algorithms",
        dict.fromkeys([*available(), *grid.algorithms]),
        list(grid.algorithms),
        accept_new_options=True,
        help="The others are compared with the first. To try other settings, type a name such as "
        "`sa:temperature=0.5`. NSGA-II and CMA-ES come with the `peers` extra.",
        **field("algorithms"),
    )
    choices["weights"] = weights.multiselect(
        "Weight sets",
        weight_sets.NAMED,
        list(grid.weights),
        format_func=lambda name: _WEIGHT_SETS.get(name, name),
        accept_new_options=True,
        help="The first objective's weight is 0.5 to 1 in set 1, 0.6 to 0.9 in set 2 and 0.7 to "
        "0.8 in set 3. Or type your own intervals, such as `0.2:0.5`.",
        **field("weights"),
    )
    choices["noise"] = noise.multiselect(
        "Noise levels",
        map(noise_text, _NOISE_LEVELS),
        list(map(noise_text, grid.noise)),
        accept_new_options=True,
        help="The standard deviation of a replication, as a share of each objective's size.",
        **field("noise"),
    )
    choices["seeds"] = seeds.number_input(
        "Seeds",
        1,
        MAX_SEEDS,
        grid.seeds,
        help="How often each run is repeated. More seeds can show smaller differences.",
        **field("seeds"),
    )
    with st.expander("Advanced"), st.container(horizontal=True, vertical_alignment="bottom"):
        choices["budget"] = st.number_input(
            "Budget (replications a run)", 1, MAX_BUDGET, grid.budget, 10_000, **field("budget")
        )
        choices["scaling"] = st.selectbox(
            "Scale of the utilities",
            SCALINGS,
            SCALINGS.index(grid.scaling),
            format_func=_SCALINGS.__getitem__,
            help="Mäkelin divides each objective by its largest size on the true front.",
            **field("scaling"),
        )
        choices["published"] = st.checkbox(
            "Published settings for sa and sa-ipi", grid.published, **field("published")
        )
    return choices


def _share(percentage: str) -> float:
    try:
        return round(float(percentage.replace(",", ".").rstrip("% ")) / 100, 12)
    except ValueError:
        raise MosaError(
            f"Write the noise as a percentage, such as 15%, not {percentage!r}."
        ) from None


def _title(grid: Grid) -> str:
    algorithms, problems = (
        ", ".join(names) if len(names) < 3 else f"{len(names)} {kind}"
        for names, kind in ((grid.algorithms, "algorithms"), (grid.problems, "problems"))
    )
    return f"{algorithms} on {problems}"
