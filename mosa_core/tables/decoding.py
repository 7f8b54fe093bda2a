"""From bytes to text. What a file marks is followed, and a guess is never silent."""

import codecs
import re

from mosa_core.errors import MosaError
from mosa_core.tables.encodings import plausible_encodings, spelt_as_western
from mosa_core.tables.table import ReadingError, shown

# Those that spreadsheets save in, with the names that people know them by.
ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Western European, old Mac",
    "cp850": "Western European, DOS",
}
_STRAY = re.compile("[\udc80-\udcff]")
_FOREIGN_CELL = re.compile(rb"(?<![^,;\t\n])[^,;\t\n\x80-\xff]*[\x80-\xff][^,;\t\n]*")
# What other alphabets and code pages turn into when they are read as Western European.
_NOT_WESTERN = re.compile(
    r"\ufffd|[¡-ÿ]{4}|(?<![A-Za-zÀ-ÿ])[À-ÿ]{3}(?![A-Za-z])|[a-zß-ÿ][À-ÖØ-ÞŠŽŸ]"
    r"|(?![£¥](?i:k|m|bn|pa)\b)"  # "Cost (£m)" is Western, and "£ód" is Polish
    r"[^\x00-\x7fÀ-ÿŠšŽžŒœ\xa0\u2013\u2014\u2018\u2019“”„«»°µ€¿¡][A-Za-zÀ-ÿ]|[ƒ†‡ˆ˜¤¦¨¬¯¸¶]"  # noqa: RUF001
)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    known = _marked(data) or encoding
    if known:
        try:
            return data.decode(known).removeprefix("\ufeff"), []
        except (LookupError, UnicodeError):
            raise ReadingError(
                f"This file cannot be read as {known!r}. Save it as CSV UTF-8, or name its "
                "encoding.",
                "encoding",
            ) from None
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4000])) > 4:
        raise MosaError("This file is not a table in text. Save it as CSV or xlsx.")
    text = data.decode("utf-8", errors="surrogateescape").removeprefix("\ufeff")
    stray = None if text.isascii() else _STRAY.search(text)
    if stray is None:
        return text, []
    line = len(text[: stray.end()].splitlines())
    samples = _foreign_cells(data)
    # Stray bytes in UTF-8 come from pasting, and are read as Western European too.
    western = _as_western(b"\n".join(samples).decode("utf-8", errors="surrogateescape"))
    readable = not _NOT_WESTERN.search(western)
    guess = None if readable and spelt_as_western(western) else _guess(samples, readable)
    if guess is not None:
        try:
            return data.decode(guess), [_note(guess, samples[0].decode(guess, "replace"))]
        except UnicodeError:
            pass
    if readable:
        return _as_western(text), [_note("cp1252", western.split("\n")[0])]
    raise ReadingError(
        f"Row {line} is not in UTF-8, and its letters could be several things: "
        f"{_readings(samples[0])}. Save the file as CSV UTF-8, or name its encoding.",
        "encoding",
    )


def _marked(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Unmarked UTF-16 shows in the zero half of every digit and separator.
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _foreign_cells(data: bytes) -> list[bytes]:
    lines = [line[:2000] for line in data.splitlines() if not line.isascii()][:200]
    return list(dict.fromkeys(_FOREIGN_CELL.findall(b"\n".join(lines)))) or [b""]


def _as_western(text: str) -> str:
    strays = bytes(range(0x80, 0x100)).decode("cp1252", errors="replace")
    return text.translate(dict(enumerate(strays, start=0xDC80)))


def _guess(samples: list[bytes], could_be_western: bool) -> str | None:
    """Only where one encoding gives words, or there is enough text to recognise a language."""
    plausible = plausible_encodings(b" ".join(samples))
    if len(plausible) == 1:
        return plausible[0]
    if could_be_western and not plausible:
        return None
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(b" ".join(samples), cp_isolation=plausible or list(ENCODINGS)).best()
    sure = best is not None and best.coherence >= 0.3 and best.chaos <= 0.1
    return best.encoding if best is not None and sure else None


def _note(encoding: str, sample: str) -> str:
    return (
        f"The file is not in UTF-8, so it was read as {ENCODINGS.get(encoding, encoding)} "
        f"({encoding}). Check that {shown(sample.strip())} is spelt right."
    )


def _readings(sample: bytes) -> str:
    readings: dict[str, str] = {}
    for encoding in [*plausible_encodings(sample), *list(ENCODINGS)[:10]]:
        text = sample.decode(encoding, errors="replace").strip()[:16]
        if "\ufffd" not in text:
            readings.setdefault(text, encoding)
    return ", ".join(f"{text!r} in {encoding}" for text, encoding in readings.items())
