"""A workshop in plain words. Everything returned is plain text, with no markup."""

import numpy as np

from mosa_core.preferences.statements import Statement
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.caveats import caveats
from mosa_core.presentation.decision.wording import utility_words
from mosa_core.presentation.problem_wording import design_words
from mosa_core.presentation.wording import counted, listed, number
from mosa_core.workshops.group.compromise import Fit
from mosa_core.workshops.model import Stage, Workshop
from mosa_core.workshops.round_summary import RoundSummary

SIMULATED_BANNER = "Rehearsal, with simulated participants"
SETS = {"common": "the common ground", "cover": "the set that covers everyone"}
_MOST_VARIABLES = 12
_NOTICEABLE = 1.0  # percentage points
_VAGUE = 0.5  # the width of an interval
_OUTLYING = 1.5  # times the next worst regret


def people(count: int) -> str:
    return "1 person" if count == 1 else f"{count} people"


def share(weight: float) -> str:
    return f"{round(100 * weight, 1):g}%"


def span(low: float, high: float) -> str:
    """
    >>> span(0.2, 1 / 3), span(0.5, 0.5)
    ('20 to 33%', '50%')
    """
    ends = [round(100 * low), round(100 * high)]
    return f"{ends[0]}%" if ends[0] == ends[1] else f"{ends[0]} to {ends[1]}%"


def weights_words(workshop: Workshop, weights: Weights) -> str:
    parts = zip(workshop.aims, weights.intervals, strict=True)
    return listed([f"{aim.name} {span(*ends)}" for aim, ends in parts])


def done_by(workshop: Workshop) -> set[int]:
    """Who has answered, or voted if the vote has begun."""
    this = workshop.round
    return set(this.votes if this.stage in (Stage.VOTING, Stage.COUNTED) else this.views)


def turnout(workshop: Workshop) -> str:
    if not workshop.people:
        return "Nobody has joined yet"
    done = len(done_by(workshop))
    verb = "voted" if workshop.round.stage in (Stage.VOTING, Stage.COUNTED) else "answered"
    return f"{done} of {len(workshop.people)} {'has' if done == 1 else 'have'} {verb}"


def consensus_headline(summary: RoundSummary) -> str:
    return "There is common ground" if summary.consensus.common else "No weights suit everyone"


def consensus_sentences(summary: RoundSummary) -> list[str]:
    """The common ground, or where views clash, the widest gap first."""
    consensus, aims = summary.consensus, summary.workshop.aims
    labels = [each.label for each in summary.respondents]
    if consensus.common:
        return [f"Everyone accepts {weights_words(summary.workshop, consensus.common)}."]
    if not consensus.gaps:
        names = [each.name for each in aims]
        said = [f"{labels[who]} {_statement_words(names, each)}" for who, each in consensus.clash]
        return [f"These cannot all hold: {'; '.join(said)}."]
    return [
        f"{labels[gap.higher]} gives {aims[gap.objective].name} at least {share(gap.at_least)}, "
        f"but {labels[gap.lower]} gives it at most {share(gap.at_most)}."
        for gap in consensus.gaps[: 1 if len(aims) == 2 else None]  # two weights mirror each other
    ]


def movement_sentence(summary: RoundSummary) -> str:
    """Among those who had a view in the round before."""
    pairs = [(each.earlier, each.weights) for each in summary.respondents if each.earlier]
    if not pairs:
        return ""
    moved = sum(before != now for before, now in pairs)
    middles = 100 * np.array([[each.intervals.mean(axis=1) for each in pair] for pair in pairs])
    before, now = np.abs(middles - middles.mean(axis=0)).mean(axis=(0, 2))
    sentence = f"Since round {summary.number - 1}, {moved} of {len(pairs)} changed their view."
    if kept := sum(each.kept for each in summary.respondents):
        sentence += f" {people(kept)} did not answer again."
    if abs(now - before) >= _NOTICEABLE:
        sentence += (
            f" The room {'drew closer' if now < before else 'moved apart'}: a typical weight is "
            f"{now:.0f} points from the average, and was {before:.0f}."
        )
    return sentence


def views_key(summary: RoundSummary) -> str:
    """How to read the chart of views."""
    if any(each.earlier for each in summary.respondents):
        bars = "Thin grey lines are the earlier views."
    else:
        bars = "Each bar is the share of importance that a person allows."
    return bars + " Orange marks the widest gaps." * bool(summary.consensus.gaps)


def listed_name(summary: RoundSummary, place: int) -> str:
    return summary.pool.names[summary.round.short_list[place]]


def settings_sentence(summary: RoundSummary, place: int) -> str:
    """Empty for a table's row, and for a design that is too long to read out."""
    pool = summary.pool
    if pool.problem is None or len(pool.problem.variables) > _MOST_VARIABLES:
        return ""
    return f"It sets {design_words(pool.problem, pool.designs[summary.round.short_list[place]])}."


def outcome_headline(summary: RoundSummary) -> str:
    voted = summary.round.stage is Stage.COUNTED
    return vote_headline(summary) if voted else compromise_headline(summary)


def compromise_headline(summary: RoundSummary) -> str:
    return f"The compromise is {listed_name(summary, summary.suitability.compromise)}"


def compromise_sentence(summary: RoundSummary) -> str:
    found = summary.suitability
    worst = found.regrets[found.compromise].max()
    if not worst:
        return "It is the best for everyone, whichever of their weights are right."
    most = utility_words(worst)
    return f"With it, nobody gives up more than {most} in utility against their own best."


def acceptance(summary: RoundSummary, place: int) -> str:
    fits = summary.suitability.fits[place].tolist()
    perhaps = fits.count(Fit.PERHAPS)
    return f"{fits.count(Fit.YES)}" + f", perhaps {perhaps} more" * bool(perhaps)


def acceptable_means(workshop: Workshop) -> str:
    return f"within {utility_words(workshop.tolerance)} of a person's best at their middle weights"


def cautions(summary: RoundSummary) -> list[str]:
    pool, rows = summary.pool, list(summary.round.short_list)
    found = caveats(pool, np.array(rows), pool.agreed)
    if not summary.searched_for_all:
        found.append("Not everyone's weights were searched, so some may give up more than shown.")
    if not pool.confirmed[rows].all() and not pool.agreed:
        found.append("These figures are unconfirmed, and probably optimistic.")
    worst = summary.suitability.regrets[summary.suitability.compromise]
    respondent, others = summary.respondents[worst.argmax()], np.sort(worst)[-2:-1]
    if (
        np.ptp(respondent.weights.intervals, axis=1).max() > _VAGUE
        and (_OUTLYING * others < worst.max()).any()
    ):
        found.append(
            f"The worst case comes from the wide weights of {respondent.label}. For the others "
            f"it is {utility_words(others[0])}."
        )
    suited = (summary.suitability.fits == Fit.YES).sum(axis=1)
    if suited.any() and not suited[summary.suitability.compromise]:
        widest = listed_name(summary, int(suited.argmax()))
        found.append(
            f"Going by the weights, the compromise is acceptable to nobody, and {widest} to "
            f"{suited.max()} of {len(summary.respondents)}."
        )
    return found


def vote_headline(summary: RoundSummary) -> str:
    winner = summary.winner
    if winner is None:
        return "The vote chose nothing"
    return f"The room chooses {listed_name(summary, winner)}"


def vote_sentence(summary: RoundSummary) -> str:
    winner, approvals, voters = summary.winner, summary.approvals, len(summary.round.votes)
    if winner is None:
        return f"No {summary.pool.noun} was approved of, with {counted(voters, 'vote')} cast."
    sentence = f"{approvals[winner]} of {counted(voters, 'voter')} can live with it."
    if approvals.count(approvals[winner]) > 1:
        sentence += " The vote was tied, and of those tied it has the least worst regret."
    if winner == summary.suitability.compromise:
        return f"{sentence} It is also the compromise."
    return f"{sentence} {compromise_headline(summary).replace(' is ', ' was ', 1)}."


def _statement_words(names: list[str], statement: Statement) -> str:
    factors = np.array(statement.coefficients)
    more, less = int(factors.argmax()), int(factors.argmin())
    side = "at least" if statement.relation == ">=" else "at most"
    if factors[less] == 0:
        return f"gives {names[more]} {side} {share(statement.bound)}"
    ratio = number(-factors[less] / factors[more], 2)
    amount = "the weight" if ratio == "1" else f"{ratio} times the weight"
    return f"gives {names[more]} {side} {'about ' * bool(statement.bound)}{amount} of {names[less]}"
