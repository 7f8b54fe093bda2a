"""Which old encodings turn some bytes into plausible words. A few names are enough to tell."""

import re

# The letters beyond ASCII of each language that is written in an encoding.
_WESTERN = ("äöüß", "àâçéèêëîïôùûüœ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé")
_LATIN = {
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşüâi̇",),  # noqa: RUF001
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
# One word in lower case. Greek marks one stress, and has a sigma of its own for the end.
_WORDS = {
    "cp1251": r"[а-яёіїєґјљњћђџ]{1,4}|(?=.*[аеиоуыэюяёії])[а-яёіїєґјљњћђџ]+",  # noqa: RUF001
    "cp1253": r"(?!.*ς.|.*σ$)(?:[α-ω]{1,4}|[α-ωϊϋ]*[άέήίόύώΐ][α-ωϊϋ]*)",  # noqa: RUF001
}
# The two bytes of a character in everyday use.
_COMMON = {
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
}
_SIGNS = set("€°«»№„“”\xa0\u2013\u2014\u2019")
_SURELY_KOREAN = 8  # so many Chinese characters hardly ever all fall among the Korean codes


def plausible_encodings(data: bytes) -> list[str]:
    """Other than Western European, which is tried first.

    >>> plausible_encodings("Стоимость, Срок".encode("cp1251"))
    ['cp1251']
    """
    found: dict[str, str] = {}
    for encoding in (*_LATIN, *_WORDS, *_COMMON):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        foreign = {each for each in text if not each.isascii()}
        if (_common if encoding in _COMMON else _spelt)(text, foreign, encoding):
            if encoding == "cp949" and len(foreign) >= _SURELY_KOREAN:
                return [encoding]
            found.setdefault(text, encoding)
    return list(found.values())


def spelt_as_western(text: str) -> bool:
    """Whether each word could be in some Western European language."""
    words = re.findall(r"[^\W\d_]+", text.lower())
    accents = ({letter for letter in word if letter >= "ß"} for word in words)
    return all(any(each <= set(language) for language in _WESTERN) for each in accents)


def _common(text: str, characters: set[str], encoding: str) -> bool:
    rare = sum(not re.fullmatch(_COMMON[encoding], each.encode(encoding)) for each in characters)
    return rare <= len(characters) // 15 and bool(re.search(r"[^\x00-\x7f]{2}", text))


def _spelt(text: str, foreign: set[str], encoding: str) -> bool:
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    if not all(each.isalpha() for each in foreign - _SIGNS):
        return False
    if not all(word.islower() or word.istitle() or word.isupper() for word in words):
        return False
    if encoding in _WORDS:
        return all(re.fullmatch(_WORDS[encoding], word.lower()) for word in words)
    letters = set("".join(foreign - _SIGNS).lower())
    in_one_language = any(letters <= set(each) for each in _LATIN[encoding])
    return in_one_language and all(len(word) < 2 or re.search("[A-Za-z]", word) for word in words)
