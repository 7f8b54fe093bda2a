"""What one person has said: reading it from a phone, and the weights that it allows."""

from functools import lru_cache

from mosa_core.errors import MosaError
from mosa_core.preferences.answers import Answer, Reply, narrow
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Objective
from mosa_core.workshops.group.trade_offs import MOST_QUESTIONS, TradeOff, next_trade_off
from mosa_core.workshops.model import Intervals, Ranking, Replies, View


@lru_cache(maxsize=2048)
def weights_of(view: View, size: int) -> Weights:
    if isinstance(view, Intervals):
        return Weights.from_intervals([(low / 100, high / 100) for low, high in view.percents])
    if isinstance(view, Ranking):
        return Weights.from_ranking(view.order)
    answers = [Answer(0, 1, *each) for each in zip(view.replies, view.leads, strict=True)]
    return narrow(Weights.unrestricted(size), answers).weights


def checked(view: View, objectives: tuple[Objective, ...]) -> View:
    """`view` as it is kept. Raises MosaError, in words for a participant, if it allows nothing."""
    size = len(objectives)
    if isinstance(view, Replies):
        return _with_questions(view.replies, objectives)
    if isinstance(view, Ranking):
        if sorted(view.order) != list(range(size)):
            raise MosaError(f"Put each of the {size} objectives in the ranking once.")
        return view
    if len(view.percents) != size or not all(0 <= a <= b <= 100 for a, b in view.percents):
        raise MosaError(
            f"Give each of the {size} objectives a least and a most share, from 0 to 100%."
        )
    least, most = map(sum, zip(*view.percents, strict=True))
    if least > 100:
        raise MosaError(f"Your least shares add up to {least}%. Lower some, to 100% or less.")
    if most < 100:
        raise MosaError(f"Your most shares add up to only {most}%. Raise some, to 100% or more.")
    return view


@lru_cache(maxsize=2048)
def question_after(view: Replies, objectives: tuple[Objective, ...]) -> TradeOff | None:
    if len(view.replies) >= most_questions(len(objectives)):
        return None
    return next_trade_off(objectives, weights_of(view, len(objectives)))


def most_questions(size: int) -> int:
    return min(3 * (size - 1), MOST_QUESTIONS)


def _with_questions(replies: tuple[Reply, ...], objectives: tuple[Objective, ...]) -> Replies:
    view = Replies(replies=())
    for reply in replies:
        question = question_after(view, objectives)
        if question is None or reply is Reply.SKIP:
            raise MosaError("These answers do not fit the questions. Reload the page.")
        view = Replies(replies=(*view.replies, reply), leads=(*view.leads, question.lead))
    return view
