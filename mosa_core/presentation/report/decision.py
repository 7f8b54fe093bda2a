"""The report of a decision: what to choose, why, from what, and how to repeat it."""

from collections.abc import Sequence
from datetime import date

from mosa_core.analysis.decision.assessment import Assessment
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.decision import tables, wording
from mosa_core.presentation.decision.ranks import ranks_dashboard
from mosa_core.presentation.decision.tables import Grid
from mosa_core.presentation.decision.trade_offs import trade_off_dashboard
from mosa_core.presentation.decision.winners import winners_dashboard
from mosa_core.presentation.report.document import (
    chart,
    document,
    numbered,
    paragraph,
    section,
    table,
)
from mosa_core.presentation.report.origin import Origin, origin_section, problem_section
from mosa_core.presentation.weight_wording import range_words
from mosa_core.runs.decisions.state import Decision
from mosa_core.search.result import Result

MOST_ROWS = 12
MOST_DESIGNS = 5
LEFT_SEARCHED_SET = (
    "These weights go beyond those that the run searched, so better designs may exist for them."
)


def goes_beyond(result: Result | None, weights: Weights) -> bool:
    """Whether `weights` leave those that a run searched. With a follower, it searched them all."""
    if result is None or result.problem.follower is not None:
        return False
    return not result.weights.covers(weights)


def decision_report(assessment: Assessment, decision: Decision, origin: Origin) -> str:
    """One HTML file that loads nothing."""
    beyond = [LEFT_SEARCHED_SET] * goes_beyond(origin.result, assessment.weights)
    return document(
        f"Decision: {origin.plan.title if origin.plan else assessment.alternatives.title}",
        [
            paragraph(f"Made with MOSA Workbench on {date.today().isoformat()}.", "aside"),
            verdict_section(assessment, beyond),
            short_list_section(assessment),
            sureness_section(assessment),
            preferences_section(assessment, decision),
            designs_section(assessment),
            problem_section(assessment.alternatives, origin),
            origin_section(assessment, decision, origin),
        ],
    )


def verdict_section(assessment: Assessment, cautions: Sequence[str] = ()) -> str:
    sentences = [
        wording.description(assessment.alternatives, assessment.choice),
        wording.reason(assessment),
        wording.uncertainty_sentence(assessment),
    ]
    warnings = [paragraph(each, "caution") for each in (*wording.cautions(assessment), *cautions)]
    return section(wording.headline(assessment), [*map(paragraph, sentences), *warnings], "verdict")


def short_list_section(assessment: Assessment) -> str:
    rows = assessment.leaders(MOST_ROWS)
    parts = [
        paragraph(wording.short_list_sentence(assessment, len(rows))),
        table(tables.short_list(assessment, rows)),
        paragraph(wording.short_list_key(assessment), "aside"),
        chart(trade_off_dashboard(assessment), 290),
    ]
    return section("The short list", parts)


def designs_section(assessment: Assessment) -> str:
    if assessment.alternatives.problem is None:
        return ""
    designs = tables.design_grid(assessment.alternatives, assessment.leaders(MOST_DESIGNS))
    return section("What the leading designs set", [table(designs)])


def sureness_section(assessment: Assessment) -> str:
    rows = assessment.leaders(MOST_ROWS)
    winners = winners_dashboard(assessment)
    height = 170 if assessment.weights.n_objectives == 2 else 290
    parts = [
        chart(winners, height) if winners else "",
        chart(ranks_dashboard(assessment, rows), 34 + 22 * len(rows)),
        paragraph(wording.uncertainty_figures(assessment)),
        paragraph(wording.CENTRAL_WEIGHTS),
        table(tables.central_weight_grid(assessment, rows)),
    ]
    return section("Who wins when", parts)


def preferences_section(assessment: Assessment, decision: Decision) -> str:
    alternatives, weights = assessment.alternatives, assessment.weights
    spans = zip(alternatives.objectives, decision.intervals, weights.intervals, strict=True)
    rows = [
        [each.name, range_words(each), *(f"{low:.3g} to {high:.3g}" for low, high in intervals)]
        for each, *intervals in spans
    ]
    headings = ["Objective", "Its weight is the worth of moving it", "Weight given", "Weight left"]
    parts = [
        paragraph(wording.weights_sentence(alternatives, weights)),
        table(Grid(headings, rows), "words"),
        paragraph("Weights add up to 1. What is left fits that and everything else said.", "aside"),
    ]
    if decision.statements:
        words = (wording.statement_words(alternatives, each) for each in decision.statements)
        parts += [paragraph("Further conditions on the weights:"), numbered(words)]
    if decision.answers:
        unused = {each.answer for each in decision.narrowed().contradictions}
        answers = (
            wording.answer_words(alternatives, answer)
            + " (not used: it contradicts the rest)" * (position in unused)
            for position, answer in enumerate(decision.answers)
        )
        parts += [paragraph("Answers to \u201cA or B?\u201d:"), numbered(answers)]
    return section("Preferences", parts)
