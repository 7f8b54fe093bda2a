"""The minutes, as an HTML report and as CSV. They hold only what the room has been shown."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from mosa_core.presentation.decision.tables import Grid, design_grid, direction, titled
from mosa_core.presentation.decision.wording import SCALE, description, figure_words, utility_words
from mosa_core.presentation.report.document import document, paragraph, section, table
from mosa_core.presentation.report.spreadsheets import csv_bytes
from mosa_core.presentation.weight_wording import range_words
from mosa_core.presentation.wording import counted, listed
from mosa_core.problems.problem import shown_values
from mosa_core.workshops.candidates import CandidateSet
from mosa_core.workshops.group.compromise import Fit
from mosa_core.workshops.model import Stage, Workshop
from mosa_core.workshops.round_summary import RoundSummary, outcome_of, summaries_of
from mosa_core.workshops.screens import wording
from mosa_core.workshops.screens.views_chart import views_svg

_COLUMNS = ("round", "record", "participant", "simulated", "design", "item", "value", "low", "high")
_ORIGINS = {"table": "The table", "run": "An earlier run"}


def minutes_html(workshop: Workshop) -> str:
    """One HTML file that loads nothing."""
    summaries, day = summaries_of(workshop), date.fromtimestamp(workshop.created).isoformat()
    about = f"A workshop on {workshop.subject}, opened on {day} with MOSA Workbench."
    return document(
        f"Minutes: {workshop.title}",
        [
            paragraph(about, "aside"),
            paragraph(f"{wording.SIMULATED_BANNER}." * workshop.simulated, "caution"),
            _verdict(outcome_of(workshop)),
            _setting(workshop),
            *map(_round, summaries),
            _method(workshop),
        ],
    )


def minutes_csv(workshop: Workshop) -> bytes:
    """A row for each fact, at full precision."""
    facts = (
        {"round": summary.number, **fact}
        for summary in summaries_of(workshop)
        for fact in (*_weight_facts(summary), *_design_facts(summary))
    )
    return csv_bytes([_COLUMNS, *([fact.get(name) for name in _COLUMNS] for fact in facts)])


def _verdict(last: RoundSummary | None) -> str:
    if last is None:
        return section("No decision yet", [paragraph("No short list was drawn up.")], "verdict")
    place = last.suitability.compromise if last.winner is None else last.winner
    sentences = [wording.compromise_sentence(last), "No vote on it was counted."]
    if last.round.stage is Stage.COUNTED:
        sentences = [wording.vote_sentence(last)]
    if last.winner is not None or last.round.stage is not Stage.COUNTED:
        sentences.append(description(last.pool, last.round.short_list[place]))
    cautions = wording.cautions(last)
    if last.number < len(last.workshop.rounds):
        cautions.append(f"This is from round {last.number}. No later round drew up a short list.")
    parts = [*map(paragraph, sentences), *(paragraph(each, "caution") for each in cautions)]
    return section(wording.outcome_headline(last), parts, "verdict")


def _setting(workshop: Workshop) -> str:
    names = sorted((each.name for each in workshop.people), key=str.casefold)
    present = f": {listed(names)}" if workshop.names_shown and names else ", whose names are hidden"
    rows = [[each.name, direction(each), range_words(each)] for each in workshop.objectives]
    headings = ["Objective", "Direction", "Its weight is the worth of moving it"]
    attendance = paragraph(f"Present: {wording.people(len(names))}{present}.")
    return section(
        "The question",
        [paragraph(workshop.description), table(Grid(headings, rows), "words"), attendance],
    )


def _round(summary: RoundSummary) -> str:
    moved = wording.movement_sentence(summary)
    cover = wording.weights_words(summary.workshop, summary.consensus.cover)
    parts = [
        paragraph(
            " ".join(
                [f"{wording.consensus_headline(summary)}.", *wording.consensus_sentences(summary)]
            )
        ),
        paragraph(f"Every view lies within {cover}."),
        paragraph(f"{moved} {wording.views_key(summary)}".strip()),
        f"<figure>{views_svg(summary, 680, 12)}</figure>",
    ]
    if summary.round.short_list:
        parts += _short_list(summary)
    return section(f"Round {summary.number}", parts)


def _short_list(summary: RoundSummary) -> list[str]:
    pool, rows, found = summary.pool, summary.round.short_list, summary.suitability
    voted = summary.round.stage is Stage.COUNTED
    cells = [
        [
            pool.names[row],
            *(figure_words(pool, row, h) for h in range(len(pool.objectives))),
            utility_words(found.regrets[place].max()),
            wording.acceptance(summary, place),
            *[str(summary.approvals[place])] * voted,
        ]
        for place, row in enumerate(rows)
    ]
    headings = ["", *map(titled, pool.objectives), "Worst regret", "Acceptable to"]
    regrets = [
        [respondent.label, *map(utility_words, own)]
        for respondent, own in zip(summary.respondents, found.regrets.T, strict=True)
    ]
    acceptable = frozenset(
        (int(who), int(at) + 1) for at, who in np.argwhere(found.fits == Fit.YES)
    )
    return [
        paragraph(
            f"{wording.compromise_headline(summary)}. {wording.compromise_sentence(summary)}"
        ),
        paragraph(f"{wording.vote_headline(summary)}. {wording.vote_sentence(summary)}" * voted),
        *(paragraph(each, "caution") for each in wording.cautions(summary)),
        table(Grid(headings + ["Approvals"] * voted, cells)),
        paragraph(
            "The most that each person gives up, over all their weights. Bold means that it is "
            "acceptable to them, at their middle weights:"
        ),
        table(Grid(["", *(pool.names[row] for row in rows)], regrets, acceptable)),
        paragraph("What each design sets:") + table(design_grid(pool, np.array(rows)))
        if pool.problem
        else "",
    ]


def _method(workshop: Workshop) -> str:
    words = (
        "A person's regret is what a choice gives up against the best one found for them, in the "
        "worst case over their weights. The compromise is the choice whose worst regret for anyone "
        f"is least. Acceptable means {wording.acceptable_means(workshop)}; “perhaps” means so at "
        f"some others of theirs. {SCALE} "
        "Regrets use the means; margins are 95% intervals."
    )
    rows = [_candidate_set_row(workshop, each) for each in workshop.candidate_sets]
    return section("How this was worked out", [paragraph(words), table(Grid([], rows), "words")])


def _candidate_set_row(workshop: Workshop, candidate_set: CandidateSet) -> list[str]:
    if candidate_set.origin == "table":
        return [
            _ORIGINS["table"],
            f"{counted(len(candidate_set.names), 'alternative')} that no other beats",
        ]
    name = (
        _ORIGINS.get(candidate_set.origin)
        or f"Round {candidate_set.round}, {wording.SETS[candidate_set.origin]}"
    )
    effort = f"{counted(candidate_set.replications, 'replication')} with seed {candidate_set.seed}"
    weights = wording.weights_words(workshop, candidate_set.weights)
    return [name, f"{effort}, for {weights}, gave {counted(len(candidate_set.names), 'design')}"]


def _weight_facts(summary: RoundSummary) -> Iterator[dict[str, Any]]:
    sets = [
        (
            {"record": "weight", "value": respondent.view.kind, **_who(summary, at)},
            respondent.weights,
        )
        for at, respondent in enumerate(summary.respondents)
    ]
    if summary.consensus.common:
        sets.append(({"record": "common_ground"}, summary.consensus.common))
    for fact, weights in [*sets, ({"record": "cover"}, summary.consensus.cover)]:
        for aim, (low, high) in zip(summary.workshop.aims, weights.intervals.tolist(), strict=True):
            yield fact | {"item": aim.name, "low": low, "high": high}


def _design_facts(summary: RoundSummary) -> Iterator[dict[str, Any]]:
    for place, row in enumerate(summary.round.short_list):
        pool, found = summary.pool, summary.suitability
        facts: list[tuple[str, str, Any]] = []
        for variable, held in zip(
            pool.problem.variables if pool.problem else (), pool.designs[row], strict=True
        ):
            facts.append(
                ("variable", variable.name, shown_values(variable, np.array([held])).tolist()[0])
            )
        for h, aim in enumerate(pool.objectives):
            facts.append(("mean", aim.name, float(pool.means[row, h])))
            facts.append(("stderr", aim.name, float(pool.stderr[row, h])))
        facts.append(("compromise", "", place == found.compromise))
        if summary.round.stage is Stage.COUNTED:
            facts.append(("approvals", "", summary.approvals[place]))
            facts.append(("chosen", "", place == summary.winner))
        for record, item, value in facts:
            yield {"record": record, "design": pool.names[row], "item": item, "value": value}
        for at, (regret, fit) in enumerate(
            zip(found.regrets[place], found.fits[place], strict=True)
        ):
            about = {"design": pool.names[row], **_who(summary, at)}
            yield about | {"record": "regret", "value": float(regret)}
            yield about | {"record": "acceptable", "value": Fit(fit).name.lower()}


def _who(summary: RoundSummary, place: int) -> dict[str, Any]:
    respondent = summary.respondents[place]
    return {"participant": respondent.label, "simulated": respondent.person.simulated}
