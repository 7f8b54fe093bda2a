"""Splits a formula into numbers, names, labels and signs, each with its place."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mosa_core.errors import MosaError

MAX_LENGTH = 2000
KEYWORDS = ("and", "or", "not")

Span = tuple[int, int]

# Other ways of writing a sign, as in spreadsheets and typeset text.
_SPELLINGS = {
    "**": "^",
    "=": "==",
    "<>": "!=",
    "\N{NOT EQUAL TO}": "!=",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MIDDLE DOT}": "*",
    "\N{DIVISION SIGN}": "/",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
}
_SIGNS = sorted([*_SPELLINGS, *"+-*/^(),<>", "<=", ">=", "==", "!="], key=len, reverse=True)
_CLOSERS = {'"': '"', "'": "'", "\u201c": "\u201d", "\u2018": "\u2019", "[": "]"}
_ADVICE = {
    "%": "Write 5% as 0.05, and a remainder as mod(a, b).",
    "&": "Write 'and'.",
    "|": "Write 'or', or abs(x).",
    "!": "Write 'not', or != for 'differs from'.",
    ";": "Separate arguments with commas, and write decimals with a point.",
}
_NUMBER = re.compile(r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


class FormulaError(MosaError):
    """A mistake in the characters `span` of a formula, which belongs to `owner` if known."""

    def __init__(self, message: str, span: Span = (0, 0), owner: str = "") -> None:
        super().__init__(message)
        self.span = span
        self.owner = owner


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "label", "sign", "end"]
    text: str
    span: Span


def canonical(name: str) -> str:
    """One spelling for names that look alike: accents composed, spaces single."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def spell(name: str) -> str:
    """A name as a formula writes it: bare where it can be, otherwise in square brackets."""
    name = canonical(name)
    try:
        first = tokenise(name)[0]
    except FormulaError:
        return f"[{name}]"
    return name if first.kind == "name" and first.text == name else f"[{name}]"


def tokenise(text: str) -> list[Token]:
    """The tokens of a formula, closed by one of kind "end"."""
    if len(text) > MAX_LENGTH:
        raise too_long(text)
    return [*_tokens(text), Token("end", "", (len(text), len(text)))]


def too_long(text: str) -> FormulaError:
    return FormulaError(
        f"This formula has {len(text):,} characters, and the limit is {MAX_LENGTH:,}. "
        "Move parts of it into named quantities.",
        (MAX_LENGTH, len(text)),
    )


def _tokens(text: str) -> Iterator[Token]:
    at = _skip_spaces(text, 0)
    while at < len(text):
        token = _token(text, at)
        yield token
        at = _skip_spaces(text, token.span[1])


def _token(text: str, at: int) -> Token:
    character = text[at]
    if number := _NUMBER.match(text, at):
        return Token("number", number.group(), number.span())
    if character.isalpha() or character == "_":
        return _name(text, at)
    if character in _CLOSERS:
        end = text.find(_CLOSERS[character], at + 1) + 1
        if not end:
            message = f"This {character} is never closed. Add {_CLOSERS[character]}."
            raise FormulaError(message, (at, at + 1))
        inside = canonical(text[at + 1 : end - 1])
        return Token("name" if character == "[" else "label", inside, (at, end))
    for sign in _SIGNS:
        if text.startswith(sign, at):
            return Token("sign", _SPELLINGS.get(sign, sign), (at, at + len(sign)))
    advice = _ADVICE.get(character, "If it is part of a name, put the name in [square brackets].")
    raise FormulaError(f"{character!r} has no meaning in a formula. {advice}", (at, at + 1))


def _name(text: str, start: int) -> Token:
    """Words side by side can mean nothing else, so they make one name."""
    end = _word_end(text, start)
    if text[start:end].lower() in KEYWORDS:
        return Token("sign", text[start:end].lower(), (start, end))
    while True:
        following = _skip_spaces(text, end)
        word = text[following : _word_end(text, following)]
        if not word or word.lower() in KEYWORDS:
            return Token("name", canonical(text[start:end]), (start, end))
        end = following + len(word)


def _word_end(text: str, at: int) -> int:
    while at < len(text) and (text[at] == "_" or unicodedata.category(text[at])[0] in "LMN"):
        at += 1
    return at


def _skip_spaces(text: str, at: int) -> int:
    while at < len(text) and text[at].isspace():
        at += 1
    return at
