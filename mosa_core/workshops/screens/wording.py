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
from mosa_core.workshops.round_summary import Standing

REHEARSAL = "Rehearsal, with simulated participants"
SETS = {"common": "the common ground", "cover": "the set that covers everyone"}
STEPS = {
    "reveal": "Close the round and reveal",
    "cover": "Search for everyone",
    "common": "Search the common ground",
    "stop": "Stop the search",
    "compare": "Compare what we have",
    "vote": "Open the vote",
    "back": "Back to the views",
    "count": "Close the vote",
    "round": "Another round",
    "end": "End the workshop",
    "reopen": "Reopen the workshop",
}
_MOST_VARIABLES = 12
_NOTICEABLE = 1.0  # percentage points
_VAGUE = 0.5  # the width of an interval
_OUTLYING = 1.5  # times the next worst regret


def names_switch(workshop: Workshop) -> tuple[str, str]:
    """The step, and its words."""
    return ("hide-names", "Hide names") if workshop.names_shown else ("show-names", "Show names")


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


def ground_headline(standing: Standing) -> str:
    return "There is common ground" if standing.ground.common else "No weights suit everyone"


def ground_sentences(standing: Standing) -> list[str]:
    """The common ground, or where views clash, the widest gap first."""
    ground, aims = standing.ground, standing.workshop.aims
    labels = [each.label for each in standing.voices]
    if ground.common:
        return [f"Everyone accepts {weights_words(standing.workshop, ground.common)}."]
    if not ground.gaps:
        names = [each.name for each in aims]
        said = [f"{labels[who]} {_statement_words(names, each)}" for who, each in ground.clash]
        return [f"These cannot all hold: {'; '.join(said)}."]
    return [
        f"{labels[gap.keen]} gives {aims[gap.objective].name} at least {share(gap.at_least)}, "
        f"but {labels[gap.cool]} gives it at most {share(gap.at_most)}."
        for gap in ground.gaps[: 1 if len(aims) == 2 else None]  # two weights mirror each other
    ]


def movement_sentence(standing: Standing) -> str:
    """Among those who had a view in the round before."""
    pairs = [(each.earlier, each.weights) for each in standing.voices if each.earlier]
    if not pairs:
        return ""
    moved = sum(before != now for before, now in pairs)
    middles = 100 * np.array([[each.intervals.mean(axis=1) for each in pair] for pair in pairs])
    before, now = np.abs(middles - middles.mean(axis=0)).mean(axis=(0, 2))
    sentence = f"Since round {standing.number - 1}, {moved} of {len(pairs)} changed their view."
    if kept := sum(each.kept for each in standing.voices):
        sentence += f" {people(kept)} did not answer again."
    if abs(now - before) >= _NOTICEABLE:
        sentence += (
            f" The room {'drew closer' if now < before else 'moved apart'}: a typical weight is "
            f"{now:.0f} points from the average, and was {before:.0f}."
        )
    return sentence


def views_key(standing: Standing) -> str:
    """How to read the chart of views."""
    if any(each.earlier for each in standing.voices):
        bars = "Thin grey lines are the earlier views."
    else:
        bars = "Each bar is the share of importance that a person allows."
    return bars + " Orange marks the widest gaps." * bool(standing.ground.gaps)


def listed_name(standing: Standing, place: int) -> str:
    return standing.pool.names[standing.round.short_list[place]]


def settings_sentence(standing: Standing, place: int) -> str:
    """Empty for a table's row, and for a design that is too long to read out."""
    pool = standing.pool
    if pool.problem is None or len(pool.problem.variables) > _MOST_VARIABLES:
        return ""
    return f"It sets {design_words(pool.problem, pool.designs[standing.round.short_list[place]])}."


def outcome_headline(standing: Standing) -> str:
    voted = standing.round.stage is Stage.COUNTED
    return vote_headline(standing) if voted else compromise_headline(standing)


def compromise_headline(standing: Standing) -> str:
    return f"The compromise is {listed_name(standing, standing.suitability.compromise)}"


def compromise_sentence(standing: Standing) -> str:
    found = standing.suitability
    worst = found.regrets[found.compromise].max()
    if not worst:
        return "It is the best for everyone, whichever of their weights are right."
    most = utility_words(worst)
    return f"With it, nobody gives up more than {most} in utility against their own best."


def acceptance(standing: Standing, place: int) -> str:
    fits = standing.suitability.fits[place].tolist()
    perhaps = fits.count(Fit.PERHAPS)
    return f"{fits.count(Fit.YES)}" + f", perhaps {perhaps} more" * bool(perhaps)


def acceptable_means(workshop: Workshop) -> str:
    return f"within {utility_words(workshop.tolerance)} of a person's best at their middle weights"


def cautions(standing: Standing) -> list[str]:
    pool, rows = standing.pool, list(standing.round.short_list)
    found = caveats(pool, np.array(rows), pool.agreed)
    if not standing.searched_for_all:
        found.append("Not everyone's weights were searched, so some may give up more than shown.")
    if not pool.confirmed[rows].all() and not pool.agreed:
        found.append("These figures are unconfirmed, and probably optimistic.")
    worst = standing.suitability.regrets[standing.suitability.compromise]
    voice, others = standing.voices[worst.argmax()], np.sort(worst)[-2:-1]
    if (
        np.ptp(voice.weights.intervals, axis=1).max() > _VAGUE
        and (_OUTLYING * others < worst.max()).any()
    ):
        found.append(
            f"The worst case comes from the wide weights of {voice.label}. For the others it is "
            f"{utility_words(others[0])}."
        )
    suited = (standing.suitability.fits == Fit.YES).sum(axis=1)
    if suited.any() and not suited[standing.suitability.compromise]:
        widest = listed_name(standing, int(suited.argmax()))
        found.append(
            f"Going by the weights, the compromise is acceptable to nobody, and {widest} to "
            f"{suited.max()} of {len(standing.voices)}."
        )
    return found


def vote_headline(standing: Standing) -> str:
    winner = standing.winner
    if winner is None:
        return "The vote chose nothing"
    return f"The room chooses {listed_name(standing, winner)}"


def vote_sentence(standing: Standing) -> str:
    winner, approvals, voters = standing.winner, standing.approvals, len(standing.round.votes)
    if winner is None:
        return f"No {standing.pool.noun} was approved of, with {counted(voters, 'vote')} cast."
    sentence = f"{approvals[winner]} of {counted(voters, 'voter')} can live with it."
    if approvals.count(approvals[winner]) > 1:
        sentence += " The vote was tied, and of those tied it has the least worst regret."
    if winner == standing.suitability.compromise:
        return f"{sentence} It is also the compromise."
    return f"{sentence} {compromise_headline(standing).replace(' is ', ' was ', 1)}."


def _statement_words(names: list[str], statement: Statement) -> str:
    factors = np.array(statement.coefficients)
    more, less = int(factors.argmax()), int(factors.argmin())
    side = "at least" if statement.relation == ">=" else "at most"
    if factors[less] == 0:
        return f"gives {names[more]} {side} {share(statement.bound)}"
    ratio = number(-factors[less] / factors[more], 2)
    amount = "the weight" if ratio == "1" else f"{ratio} times the weight"
    return f"gives {names[more]} {side} {'about ' * bool(statement.bound)}{amount} of {names[less]}"
