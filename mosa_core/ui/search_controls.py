"""Choosing algorithms, their settings, the budget and the seed, all from the registry."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.source import Source
from mosa_core.search.registry import ALGORITHMS, AUTOMATIC_CHOICE, automatic_choice, find_algorithm
from mosa_core.search.settings import Setting
from mosa_core.ui.form import Form
from mosa_core.ui.text import as_text

LEAST_BUDGET = 10
LEAST_TO_RACE = 200  # with less, the annealers cannot run
MOST_BUDGET = 5_000_000
MOST_SEED = 2**32 - 1
USUAL_RACE = ("sa", "sa-ipi", AUTOMATIC_CHOICE)


def algorithm_picker(form: Form, source: Source) -> list[str]:
    key, usual = "algorithms", list(USUAL_RACE)
    if _may_be_slow(source):
        key, usual = "algorithms_for_files", [AUTOMATIC_CHOICE]
    chosen = st.pills(
        "Algorithms to race",
        list(ALGORITHMS),
        selection_mode="multi",
        format_func=lambda name: ALGORITHMS[name].label,
        label_visibility="collapsed",
        **form.field(key, usual),
    )
    # The order of the clicks must neither move the panels nor count as a change of set-up.
    names = form.values[key] = [name for name in ALGORITHMS if name in chosen]
    return names


def budget_and_seed(form: Form, source: Source) -> tuple[int, int]:
    key, usual = ("budget_for_files", 2_000) if _may_be_slow(source) else ("budget", 50_000)
    budget = st.number_input(
        "Budget (replications for each algorithm)",
        LEAST_BUDGET,
        MOST_BUDGET,
        step=usual // 5,
        help="A replication is one run of the noisy simulation. Any pilot and the "
        "confirmation are included. A small budget selects the search for costly simulations.",
        on_change=_follow_budget,
        args=(source, key, form.value(key, usual)),
        **form.field(key, usual),
    )
    seed = st.number_input(
        "Seed",
        0,
        MOST_SEED,
        help="The same seed repeats a run exactly. Change it to see what luck does.",
        **form.field("seed", 1),
    )
    return budget, seed


def _follow_budget(source: Source, key: str, before: int) -> None:
    """Put the search that `auto` takes at the new budget in the place of the one that it took."""
    picker, budget = "algorithms" + "_for_files" * _may_be_slow(source), st.session_state[key]
    old, new = (automatic_choice(source.problem(), each) for each in (before, budget))
    chosen = [new if name == old else name for name in st.session_state[picker]]
    st.session_state[picker] = [new] if budget < LEAST_TO_RACE <= before else [*{*chosen}]


def algorithm_controls(
    form: Form, problem: Problem, names: list[str]
) -> tuple[AlgorithmConfig, ...]:
    """A tab of settings for each algorithm, starting from the published ones."""
    if not names:
        return ()
    configs = []
    for name, tab in zip(names, st.tabs([ALGORITHMS[name].label for name in names]), strict=True):
        with tab:
            configs.append(_config(form, name, problem))
    return tuple(configs)


def introduce_algorithms(names: list[str]) -> None:
    """Say what each chosen algorithm is for, unless it belongs to the usual race."""
    for kind in (ALGORITHMS[name] for name in names if name not in USUAL_RACE):
        st.caption(f"**{as_text(kind.label)}.** {as_text(kind.summary)}")


def search_values(plan: Plan, source: Source) -> dict[str, Any]:
    """The widgets' values, by key, for the searches of `plan`, as far as the widgets reach."""
    files = "_for_files" * _may_be_slow(source)
    configs = {find_algorithm(each.algorithm)[0]: each for each in plan.configs}
    values = {
        f"algorithms{files}": [name for name in ALGORITHMS if name in configs],
        f"budget{files}": min(max(plan.budget, LEAST_BUDGET), MOST_BUDGET),
        "seed": min(plan.seed, MOST_SEED),
    }
    for name, config in configs.items():
        kind = ALGORITHMS[name]
        confirm = kind.confirms if config.confirm is None else config.confirm
        values[_confirm_key(name, plan.problem)] = confirm
        for setting in kind.settings:
            given = config.settings.get(setting.name, setting.default)
            with suppress(MosaError):
                value = setting.check(given, len(plan.problem.variables))
                shown = _numbers_text(value) if setting.per_variable else value
                values[_setting_key(name, plan.problem, setting)] = shown
    return values


def usual_config(name: str, problem: Problem) -> AlgorithmConfig:
    """What the widgets start from: the settings published for the problem, or the defaults."""
    kind, published = ALGORITHMS[name], _published(problem)
    settings = {each.name: published.get(each.name, each.default) for each in kind.settings}
    # Without a true answer, only confirmed figures can be compared between algorithms.
    compared = not isinstance(problem, KnownProblem) and not kind.learns
    return AlgorithmConfig(name, settings, kind.confirms or compared)


def _published(problem: Problem) -> Mapping[str, Any]:
    return problem.published_settings if isinstance(problem, KnownProblem) else {}


def _confirm_key(name: str, problem: Problem) -> str:
    return f"confirm_{name}" + "_unknown" * (not isinstance(problem, KnownProblem))


def _setting_key(name: str, problem: Problem, setting: Setting) -> str:
    return f"setting_{problem.name}_{name}_{setting.name}"


def _may_be_slow(source: Source) -> bool:
    """An operator's file can name any simulator, so its first run is kept small."""
    return source.kind == "operator"


def _config(form: Form, name: str, problem: Problem) -> AlgorithmConfig:
    kind, usual = ALGORITHMS[name], usual_config(name, problem)
    as_published = any(setting.name in _published(problem) for setting in kind.settings)
    origin = " The defaults are those published for this problem." if as_published else ""
    st.caption(as_text(kind.summary + origin))
    confirm = st.checkbox(
        "Confirm a short list at the end",
        help="Spends the last part of the budget on fresh replications of about a dozen designs. "
        + (
            "Without it the figures are a model's estimates."
            if kind.learns
            else "Without it the estimates are optimistic: lucky draws helped to pick the designs."
        ),
        **form.field(_confirm_key(name, problem), usual.confirm),
    )
    settings = {
        setting.name: _setting_widget(
            form,
            _setting_key(name, problem, setting),
            setting,
            usual.settings[setting.name],
        )
        for setting in kind.settings
    }
    return AlgorithmConfig(name, settings, confirm)


def _setting_widget(form: Form, key: str, setting: Setting, default: Any) -> Any:
    label, about = setting.label, setting.help
    if setting.choices:
        return st.selectbox(label, setting.choices, help=about, **form.field(key, default))
    if setting.per_variable:
        shown = _numbers_text(default)
        about += " Give one number, or one for each variable with commas between."
        return _numbers(st.text_input(label, max_chars=2500, help=about, **form.field(key, shown)))
    if isinstance(setting.default, int):
        low, high = int(setting.low), int(setting.high)
        return st.number_input(label, low, high, help=about, **form.field(key, int(default)))
    limits = float(setting.low), float(setting.high)
    field = form.field(key, float(default))
    return st.number_input(label, *limits, step=0.1, format="%g", help=about, **field)


def _numbers_text(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _numbers(text: str | None) -> Any:
    """One number or a list. Other text is passed on, for the setting's own check to explain."""
    try:
        values = [float(part) for part in (text or "").split(",")]
    except ValueError:
        return text
    return values if len(values) > 1 else values[0]
