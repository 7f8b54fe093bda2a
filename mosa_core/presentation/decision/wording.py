"""A decision in plain words. Everything returned is plain text, with no markup."""

import numpy as np
from scipy.special import stdtrit

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import NEGLIGIBLE, SURE, Assessment, Uncertainty
from mosa_core.analysis.decision.comparison import Comparison
from mosa_core.analysis.exactness import all_agreed, is_exact
from mosa_core.preferences.answers import Answer, Contradiction, Reply
from mosa_core.preferences.dominance import TOLERANCE
from mosa_core.preferences.questions import GOOD_ENOUGH
from mosa_core.preferences.statements import Statement
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.caveats import caveats, set_aside, unseen_events
from mosa_core.presentation.problem_wording import design_words
from mosa_core.presentation.weight_wording import trade_off_sentence
from mosa_core.presentation.wording import counted, estimate, listed, number, with_unit
from mosa_core.problems.problem import Problem, Variable

SCALE = (
    "Utility blends the objectives by your weights. It runs from 0% for the worst value of every "
    "objective to 100% for the best of every one."
)
CENTRAL_WEIGHTS = "The weights that favour each: the average of those for which it comes first."
_FEW_REPLICATIONS = 5
_CLEARLY_MORE = 0.05
_CLEARLY_SURER = 0.9  # of a standard error
_TYPED_DIGITS = 8  # a figure with more was probably computed


def percent(share: float) -> str:
    """A chance. Only a certainty reads as 0% or 100%.

    >>> percent(0.001), percent(0.5), percent(0.999)
    ('under 1%', '50%', 'over 99%')
    """
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def utility_words(utility: float) -> str:
    return f"{number(100 * utility, 2)}%"


def figure_words(alternatives: Alternatives, row: int, objective: int) -> str:
    """A mean with Student's 95% margin. Without one, enough digits to tell alternatives apart."""
    mean = alternatives.means[row, objective]
    margin = _margin(alternatives.stderr[row, objective], alternatives.replications[row])
    if margin > 1e-9 * abs(mean):
        return estimate(mean, margin)
    if alternatives.problem is None and number(mean, _TYPED_DIGITS) == number(mean, 12):
        return number(mean, 12)  # as it stands in the table, cents and all
    finer = np.log10(max(abs(mean / alternatives.spans[objective]), 1))
    whole = np.log10(max(abs(mean), 1)) + 1
    return number(mean, int(min(max(5 + finer, whole), 12)))


def difference_words(alternatives: Alternatives, comparison: Comparison, objective: int) -> str:
    """For a run, with its own 95% margin, which shared seeds can make narrower than either's."""
    gain, pair = abs(comparison.gains[objective]), [comparison.first, comparison.second]
    margin = _margin(comparison.errors[objective], alternatives.replications[pair].min())
    if alternatives.problem is not None and margin > 1e-9 * gain:
        return estimate(gain, margin)
    return number(gain) if gain else "none"


def difference_key(alternatives: Alternatives, comparison: Comparison) -> str:
    own = alternatives.errors[[comparison.first, comparison.second]].max(axis=0)
    return (
        "Both were simulated with the same random numbers, so a difference can be surer than "
        "either figure. Margins are 95% intervals."
    ) * bool((comparison.errors < _CLEARLY_SURER * own).any())


def _margin(error: float, count: int) -> float:
    return float(error * stdtrit(count - 1 if count > 1 else 1e9, 0.975))


def weights_sentence(alternatives: Alternatives, weights: Weights) -> str:
    """The trade-off that the weights allow, in real units."""
    longer_than_any = "".join(each.name for each in alternatives.objectives)
    stand_in = Problem([Variable(longer_than_any, 0, 0)], alternatives.objectives)
    return trade_off_sentence(stand_in, weights)


def headline(assessment: Assessment) -> str:
    return f"Choose {assessment.alternatives.names[assessment.choice]}"


def description(alternatives: Alternatives, row: int) -> str:
    figures = [
        f"{objective.name} = {with_unit(figure_words(alternatives, row, h), objective)}"
        for h, objective in enumerate(alternatives.objectives)
    ]
    if alternatives.problem is None:
        return f"It has {listed(figures)}."
    design = design_words(alternatives.problem, alternatives.designs[row])
    return f"It gives {listed(figures)}. It sets {design}."


def reason(assessment: Assessment) -> str:
    alternatives, choice = assessment.alternatives, assessment.choice
    noun, regret = alternatives.noun, assessment.regrets[choice]
    if len(alternatives) == 1 and alternatives.problem is not None:
        return "The search found no other design worth keeping beside it."
    if alternatives.feasible.sum() == 1:
        if not alternatives.reliable.all():
            limits = " and keeps the limits" * bool(alternatives.limits)
            return f"It is the only {noun} that runs reliably{limits}."
        return f"It is the only {noun}{' that keeps the limits' * (len(alternatives) > 1)}."
    noisy = bool(alternatives.errors.any())
    means = "measured" if alternatives.replications.any() else "estimated"
    basis = f" on the {means} means" * noisy
    if not regret:
        return f"Whichever of your weights are right, no other {noun} is better{basis}."
    return (
        f"It is the safest choice{basis}: whichever of your weights are right, it gives up at most "
        f"{utility_words(regret)} in utility against the best {noun}{_in_real_units(assessment)}."
    )


def _in_real_units(assessment: Assessment) -> str:
    """The worst-case regret, as an amount of the objective that then weighs most."""
    h = int(assessment.worst_weights.argmax())
    objective = assessment.alternatives.objectives[h]
    if objective.risk:  # a curved utility has no one rate of exchange
        return ""
    share = assessment.regrets[assessment.choice] / assessment.worst_weights[h]
    amount = number(share * abs(assessment.alternatives.spans[h]), 2)
    amount += " percentage points" if objective.unit == "%" else f" {objective.unit}".rstrip()
    return f", the worth of about {amount} of {objective.name}"


def uncertainty_sentence(assessment: Assessment) -> str:
    """How often the choice wins, and where the remaining uncertainty comes from."""
    share = assessment.ranks[assessment.choice, 0]
    noisy = bool(assessment.alternatives.errors.any())
    wins = f"It comes first {percent(share)} of the time" if share else "It never comes first"
    # The safest choice is often not the commonest winner, which is what a reader asks next.
    popular = int(assessment.ranks[:, 0].argmax())
    risk, own = (utility_words(assessment.regrets[row]) for row in (popular, assessment.choice))
    if assessment.ranks[popular, 0] > share + _CLEARLY_MORE and risk != own:
        wins += (
            f". {assessment.alternatives.names[popular]} comes first more often "
            f"({percent(assessment.ranks[popular, 0])}), but can give up {risk} in utility"
        )
    verdicts = {
        Uncertainty.NONE: "No doubt worth resolving remains."
        if share > SURE
        else "When another wins, it is by so little that the choice hardly matters.",
        Uncertainty.WEIGHTS: f"The doubt that remains comes {'mainly ' * noisy}from your weights"
        f"{', not from the noise' * noisy}: narrowing them would help.",
        Uncertainty.NOISE: "The doubt that remains comes mainly from the noise, not from your "
        "weights: more results would help.",
        Uncertainty.BOTH: "The doubt that remains comes from both your weights and the noise.",
    }
    if _caveats(assessment):  # the noise is then not all that the margins say
        verdicts[Uncertainty.NONE] = "That is only as sure as the figures: see the warning below."
        verdicts[Uncertainty.WEIGHTS] = (
            "Narrowing your weights would help. See also the warning below."
        )
    return f"{wins}. {verdicts[assessment.main_uncertainty]}"


def uncertainty_figures(assessment: Assessment) -> str:
    weights, noise = (
        f"{100 * loss:.2f}%" for loss in (assessment.weight_loss, assessment.noise_loss)
    )
    further = f", and noiseless figures a further {noise}" * bool(
        assessment.alternatives.errors.any()
    )
    return f"On average, exact weights would gain {weights} in utility over this choice{further}."


def cautions(assessment: Assessment) -> list[str]:
    alternatives, choice = assessment.alternatives, assessment.choice
    count = int(alternatives.replications[choice])
    found = _caveats(assessment)
    found += [
        f"It keeps the limit on {limit.name} only narrowly: given the noise, the chance that it "
        f"really does is {percent(chance)}."
        for limit, chance in alternatives.chances_within_limits(choice)
        if chance < SURE
    ]
    if alternatives.problem is not None and alternatives.problem.follower is not None:
        found.append("It assumes that the follower breaks its ties in the leader's favour.")
    elif alternatives.problem is not None and not count:
        found.append("Its figures are a model's estimates. Try the design before you rely on them.")
    elif not alternatives.confirmed[choice] and not is_exact(alternatives):
        found.append(
            "Its figures are unconfirmed and probably optimistic, because the search also used "
            "them to pick it."
        )
    elif alternatives.errors[choice].any() and count < _FEW_REPLICATIONS:
        found.append(
            f"It has only {counted(count, 'replication')}, so the noise is known only roughly, "
            "and these chances may be too sure."
        )
    return found


def _caveats(assessment: Assessment) -> list[str]:
    found = assessment.alternatives
    return caveats(found, assessment.order[: found.feasible.sum()], all_agreed(found))


def why_infeasible(alternatives: Alternatives, row: int) -> str:
    causes = ["breaks a limit"] * bool(alternatives.violations[row])
    causes += ["fails clearly more often than other designs"] * (not alternatives.reliable[row])
    return f"{alternatives.names[row]} {listed(causes)}."


def short_list_sentence(assessment: Assessment, shown: int) -> str:
    alternatives = assessment.alternatives
    preferred, infeasible = (
        int(assessment.preferred.sum()),
        int((alternatives.violations > 0).sum()),
    )
    sentences = [
        f"{preferred:,} of {counted(len(alternatives), alternatives.noun)} "
        f"{'is' if preferred == 1 else 'are'} preferred: no other is better for all your weights."
    ]
    if infeasible:
        sentences.append(f"{infeasible:,} {'breaks' if infeasible == 1 else 'break'} a limit.")
    sentences += filter(None, [set_aside(alternatives)])
    if shown < len(alternatives):
        sentences.append(f"The {'leader is' if shown == 1 else f'{shown} leaders are'} shown.")
    return " ".join(sentences)


def short_list_key(assessment: Assessment) -> str:
    margins = "Margins are 95% intervals. " * bool(assessment.alternatives.errors.any())
    cases = "your weights and the noise" if margins else "your weights"
    return (
        f"{margins}\u201cComes first\u201d counts over {cases}. "
        f"\u201cGives up at most\u201d is the worst-case regret. {SCALE} "
        f"{unseen_events(assessment.alternatives, assessment.choice)}"
    ).rstrip()


def statement_words(alternatives: Alternatives, statement: Statement) -> str:
    """A condition on the weights, with the objectives' names."""
    names = [each.name for each in alternatives.objectives]
    terms = dict(zip(statement.coefficients, names, strict=True))
    used = [factor for factor in statement.coefficients if factor]
    relation = {">=": "at least", "<=": "at most"}.get(statement.relation, "exactly")
    if used == [1]:
        return f"{terms[1]} weighs {relation} {statement.bound:.15g}"
    if sorted(used) == [-1, 1] and not statement.bound:
        return f"{terms[1]} weighs {relation} as much as {terms[-1]}"
    parts = zip(statement.coefficients, names, strict=True)
    total = " ".join(f"{factor:+.15g} w({name})" for factor, name in parts if factor)
    return f"{total or 0} is {relation} {statement.bound:.15g}"


def comparison_sentence(alternatives: Alternatives, comparison: Comparison) -> str:
    first, second = alternatives.names[comparison.first], alternatives.names[comparison.second]
    chance, least, most = comparison.chance, comparison.least_lead, comparison.most_lead
    if chance < 0.5:
        first, second, chance, least, most = second, first, 1 - chance, -most, -least
    if max(-least, most) <= TOLERANCE:
        return f"{first} and {second} are equally good for all your weights."
    ends = [
        f"{utility_words(abs(lead) * (abs(lead) > TOLERANCE))} "
        + ("behind" if lead < -TOLERANCE else "ahead")
        for lead in (least, most)
    ]
    span = ends[0] if ends[0] == ends[1] else f"from {ends[0]} to {ends[1]}"
    return (
        f"The chance that {first} is better than {second} is {percent(chance)}. "
        f"Across your weights it is {span} in utility."
    )


def answer_words(alternatives: Alternatives, answer: Answer) -> str:
    first, second = alternatives.names[answer.first], alternatives.names[answer.second]
    return {
        Reply.FIRST: f"{first} is better than {second}",
        Reply.SECOND: f"{second} is better than {first}",
        Reply.EQUAL: f"{first} and {second} are about equal",
        Reply.SKIP: f"Skipped: {first} or {second}",
    }[answer.reply]


def contradiction_sentence(
    alternatives: Alternatives, answers: tuple[Answer, ...], clash: Contradiction
) -> str:
    own, *others = (
        f"answer {position + 1} ({answer_words(alternatives, answers[position])})"
        for position in (clash.answer, *clash.earlier)
    )
    others += ["the weights that you set"] * clash.with_start
    cause = f"contradicts {listed(others)}" if others else "fits no weights at all"
    return f"Your {own} {cause}, so it is not being used."


def progress_sentence(assessment: Assessment, more_to_ask: bool) -> str:
    """Whether further answers are worth giving."""
    name = assessment.alternatives.names[assessment.choice]
    regret = assessment.regrets[assessment.choice]
    if not regret:
        return f"More answers would change nothing: {name} is best for all the weights left."
    worst = f"{name} gives up at most {utility_words(regret)} in utility"
    if not more_to_ask:
        return f"No question is left that you are likely to answer clearly. {worst}."
    if regret < GOOD_ENOUGH:
        return f"You can stop here: {worst}, so more answers would change little."
    if (
        assessment.main_uncertainty is Uncertainty.NOISE
        and assessment.weight_loss < 10 * NEGLIGIBLE
    ):
        return f"{worst}. The noise now matters more than further answers."
    return f"So far, {worst}. The next answer should cut that."
