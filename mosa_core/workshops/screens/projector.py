"""The projector's screens, as HTML in which all text is escaped. `room.css` styles them."""

from functools import lru_cache
from html import escape

import segno

from mosa_core.presentation.decision.tables import direction, titled
from mosa_core.presentation.decision.wording import figure_words, utility_words
from mosa_core.presentation.weight_wording import range_words
from mosa_core.presentation.wording import effort_noun
from mosa_core.runs.run import Run
from mosa_core.runs.snapshot import replications_spent
from mosa_core.workshops.model import Stage, Workshop
from mosa_core.workshops.round_summary import RoundSummary, outcome_of, summary_of
from mosa_core.workshops.screens import wording
from mosa_core.workshops.screens.search_chart import search_svg
from mosa_core.workshops.screens.views_chart import views_svg

_WIDTH, _FONT, _HEIGHT = 1780, 32, 640  # of a chart, on a screen of 1920 by 1080
_FITS = ("no", "only at other weights", "yes")
_REGRET = "<th>Worst regret<small>most anyone gives up</small></th>"


def code_words(workshop: Workshop) -> str:
    return f"{workshop.code[:3]} {workshop.code[3:]}"


def join_link(address: str, workshop: Workshop) -> str:
    return f"{address}/join/{workshop.code}"


def projector_html(workshop: Workshop, search: Run | None, address: str) -> str:
    summary = summary_of(workshop)
    if workshop.ended:
        body = _ending(workshop)
    elif summary is None:
        body = _lobby(workshop, address)
    elif search is not None:
        body = _search(summary, search)
    else:
        body = BY_STAGE[workshop.round.stage](summary)
    invite = summary is not None and not (workshop.locked or workshop.ended)
    top = [
        _tag("b", workshop.title),
        _tag("span", f"Round {len(workshop.rounds)}"),
        _tag("mark", wording.SIMULATED_BANNER) * workshop.simulated,
        _tag("span", f"{_short(address)}/join · {code_words(workshop)}", "invite") * invite,
    ]
    return f"<header>{''.join(top)}</header>{body}"


def _lobby(workshop: Workshop, address: str) -> str:
    invitation = _tag("p", "Joining is closed.", "quiet")
    if not workshop.locked:
        invitation = _qr_code(join_link(address, workshop))
        invitation += _tag("p", f"{_short(address)}/join", "link")
        invitation += _tag("p", code_words(workshop), "code")
    aims = "".join(
        f"<li>{_tag('b', each.name)} {escape(range_words(each))}</li>"
        for each in workshop.objectives
    )
    crowded = " crowded" * (len(workshop.aims) > 4 or len(workshop.people) > 24)
    question = "Have you changed your mind?" if len(workshop.rounds) > 1 else "What matters to you?"
    return (
        f'<section class="lobby{crowded}"><div class="invitation">{invitation}</div>'
        f'<div>{_tag("h1", question)}<ul class="aims">{aims}</ul>{_turnout(workshop)}</div>'
        "</section>"
    )


def _turnout(workshop: Workshop, most_names: int = 100) -> str:
    done, names = wording.done_by(workshop), [each.name for each in workshop.people]
    letters = sum(len(name) + 5 for name in names)
    size = "many" if letters > 520 else "some" if letters > 170 else "few"
    chips = "".join(
        _tag("li", each.name, "done" * (each.id in done))
        for each in workshop.people
        if len(names) <= most_names or each.id not in done
    )
    return (
        f'{_tag("h2", wording.turnout(workshop), "turnout")}<ul class="people {size}">{chips}</ul>'
    )


def _views(summary: RoundSummary) -> str:
    moved = wording.movement_sentence(summary)
    sentences = wording.consensus_sentences(summary)[: 1 if moved else 2]
    return _screen(
        wording.consensus_headline(summary),
        "".join(_tag("p", each) for each in sentences),
        f"<figure>{views_svg(summary, _WIDTH, _FONT, _HEIGHT)}</figure>",
        _tag("p", f"{moved} {wording.views_key(summary)}".strip(), "quiet"),
    )


def _search(summary: RoundSummary, search: Run) -> str:
    frames, budget, workshop = search.frames, search.plan.budget, summary.workshop
    spent = replications_spent(frames[-1]) if frames else 0
    which = "cover" if search.plan.weights == summary.consensus.cover else "common"
    noun = effort_noun(search.plan.problem.follower is not None)
    doing = "Getting ready" if not frames else f"{spent:,} of {budget:,} {noun}s"
    if frames and frames[-1][0].confirming:
        doing += ". Measuring the best designs again"
    return _screen(
        f"Searching {wording.SETS[which]}",
        _tag("p", f"Weights: {wording.weights_words(workshop, search.plan.weights)}."),
        f"<figure>{search_svg(workshop.objectives, frames, _WIDTH, _FONT, _HEIGHT)}</figure>",
        f'<progress max="{budget}" value="{spent}"></progress>',
        _tag("p", f"{doing}. Coloured dots are the best so far, and grey ones earlier.", "quiet"),
    )


def _result(summary: RoundSummary) -> str:
    found, named = summary.suitability, summary.workshop.names_shown
    crowd = len(summary.respondents) + 2 * len(summary.workshop.aims)
    size = "many" if crowd > 40 else "some" if crowd > 18 else "few"
    heading = "Acceptable to"
    key = ":" + "".join(f"{_fit(level)}{_FITS[level]}" for level in (2, 1, 0))
    if crowd > (50 if named else 24):  # too many for a dot each
        size, key = "few", "."
        whom = [wording.acceptance(summary, place) for place in range(len(found.fits))]
    else:
        whom = [f'<div class="fits {size}">{"".join(map(_fit, row))}</div>' for row in found.fits]
        if named:
            names = "".join(f"<span>{_tag('i', each.label)}</span>" for each in summary.respondents)
            heading = f'<div class="fits who {size}">{names}</div>'
        else:  # each phone tells its owner their number
            numbers = "".join(
                f"<span><i>{n + 1}</i></span>" for n in range(len(summary.respondents))
            )
            heading += f'<div class="fits numbers {size}">{numbers}</div>'
    cells = [
        f"<td>{each}</td><td>{utility_words(regrets.max())}</td>"
        for each, regrets in zip(whom, found.regrets, strict=True)
    ]
    means = escape(wording.acceptable_means(summary.workshop))
    return _screen(
        wording.compromise_headline(summary),
        _tag("p", wording.compromise_sentence(summary)),
        _table(summary, f"<th>{heading}</th>{_REGRET}", cells, found.compromise, size),
        f'<p class="quiet key">Acceptable means {means}{key}</p>',
        _tag("p", " ".join(wording.cautions(summary)), "caution"),
    )


def _voting(summary: RoundSummary) -> str:
    return _screen(
        "Which of these can you live with?",
        _tag("p", "Tick as many as you like on your phone."),
        _table(summary, "", [""] * len(summary.round.short_list), None),
        f"<div>{_turnout(summary.workshop, most_names=16)}</div>",
    )


def _counted(summary: RoundSummary) -> str:
    voters, winner = max(len(summary.round.votes), 1), summary.winner
    cells = [
        f'<td class="votes"><progress max="{voters}" value="{count}"></progress> {count}</td>'
        for count in summary.approvals
    ]
    sets = "" if winner is None else wording.settings_sentence(summary, winner)
    return _screen(
        wording.vote_headline(summary),
        _tag("p", wording.vote_sentence(summary)),
        _table(summary, '<th class="votes">Approvals</th>', cells, winner),
        _tag("p", sets, "quiet"),
    )


def _ending(workshop: Workshop) -> str:
    last = outcome_of(workshop)
    if last is None:
        return _screen("The workshop has ended", _tag("p", "Thank you for taking part."))
    return (_counted if last.round.stage is Stage.COUNTED else _result)(last)


def _table(
    summary: RoundSummary, headings: str, cells: list[str], chosen: int | None, size: str = "few"
) -> str:
    pool = summary.pool
    aims = "".join(
        f"<th>{escape(titled(each))}{_tag('small', direction(each))}</th>"
        for each in pool.objectives
    )
    rows = (
        f'<tr class="{"chosen" * (place == chosen)}">{_tag("th", pool.names[row])}'
        + "".join(_tag("td", figure_words(pool, row, h)) for h in range(len(pool.objectives)))
        + f"{cells[place]}</tr>"
        for place, row in enumerate(summary.round.short_list)
    )
    return (
        f'<div class="list {size}"><table><thead><tr><th></th>{aims}{headings}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def _fit(level: int) -> str:
    return f'<span class="fit{level}" role="img" aria-label="{_FITS[level]}"></span>'


def _screen(headline: str, *parts: str) -> str:
    return f"<section>{_tag('h1', headline)}{''.join(parts)}</section>"


def _tag(name: str, words: str, kind: str = "") -> str:
    return f'<{name} class="{kind}">{escape(words)}</{name}>' if words else ""


def _short(address: str) -> str:
    return address.removeprefix("http://").removeprefix("https://")


@lru_cache(maxsize=8)
def _qr_code(link: str) -> str:
    code = segno.make(link, error="m", micro=False)
    return code.svg_inline(omitsize=True, border=4, light="#fff", svgclass="qr", title=link)


BY_STAGE = {
    Stage.REVEALED: _views,
    Stage.RESULT: _result,
    Stage.VOTING: _voting,
    Stage.COUNTED: _counted,
}
