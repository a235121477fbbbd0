"""The box for free text. A phrase that another box can decide moves there, and the other words must all occur."""

import re

from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown

MOST_WORDS = 20

_NOT = r"\b(?:not|non|no|isn't)[- ]?(?:an? )?"
_SELF_DUAL = r"self[- ]?dual\b"
# Phrases with the box and the value that they stand for. A negation comes before the phrase that it negates.
_PHRASES = (
    (_NOT + _SELF_DUAL, "self_dual", "no"),
    (rf"(?<![-\w]){_SELF_DUAL}", "self_dual", "yes"),
    (_NOT + r"cusp(?:idal)?(?: candidates?)?\b", "cuspidal", "no"),
    (_NOT + r"irreducible\b", "irreducible", "no"),
    (_NOT + r"reducible\b", "irreducible", "yes"),
    (_NOT + r"lift(?:s|ed)?\b", "lift", "none"),
    (_NOT + r"trivial (?:character|nebentype)\b", "character", "nontrivial"),
    (r"\btrivial (?:character|nebentype)\b", "character", "trivial"),
    (r"\btrivial (?:weight|coefficients)\b", "weight", "trivial"),
)
_RELATIONS = {
    "<=": "up to|at most|=<",
    "<": "below|under|less than|smaller than",
    ">=": "at least|from|=>",
    ">": "above|over|more than|greater than|larger than",
}
_NUMBER = r"[0-9]{1,15}(?:\^[0-9]{1,2})?"
_TO = r" ?(?:-|\.{2,3}|to) ?"
_ITEM = rf"(?:{_NUMBER}{_TO}{_NUMBER}|{_NUMBER}(?:-|\.\.)|(?:[<>]=? ?|\.\.)?{_NUMBER})"
_NUMBERED = re.compile(
    rf"""\b(?P<box>rank|level|conductor|field\ degree|degree|dimension|dim|weight)s?\ ?(?:is\ |of\ |:\ ?|==?\ ?)?
         (?: (?:between|from)\ (?P<low>{_NUMBER})\ (?:and|to)\ (?P<high>{_NUMBER})
           | (?P<relation>{"|".join(_RELATIONS.values()).replace(" ", "[ ]")})\ ?(?P<bound>{_NUMBER})
           | (?P<ranges>[0-9]{{1,15}}[./][0-9]{{1,6}}|{_ITEM.replace(" ", "[ ]")}(?:,\ ?{_ITEM.replace(" ", "[ ]")})*)
         )(?:[,;]|(?=\ )|$)""",
    re.IGNORECASE | re.VERBOSE,
)
_BOX_NAMES = {"conductor": "level", "dim": "dimension", "field degree": "field_degree"}
_ENDINGS = {
    "eigenvalues": re.compile(r"\b([aTU]_?[({]?[0-9w][^=]{0,20}=.*)"),
    "summand": re.compile(r"\bcontains (.+)", re.IGNORECASE),
}
# What a search for words would pass over, though it changes the meaning.
_LOGIC = re.compile(r"[<>≠¬]|!=?|\b(?:not|non|no|without|except|or)\b|(?<!\S)-(?=[a-z])", re.IGNORECASE)


def _ranges_of(found: re.Match[str]) -> str:
    if found["low"]:
        return f"{found['low']}-{found['high']}"
    if found["relation"]:
        sign = next(sign for sign, words in _RELATIONS.items() if found["relation"].lower() in words.split("|"))
        return sign + found["bound"]
    return found["ranges"]


def with_text_moved(boxes: dict[str, str]) -> dict[str, str]:
    """The boxes, with the phrases of the text in their own. A phrase that contradicts its box stays in the text.

    >>> with_text_moved({"q": "sym2, non-self-dual, level below 100"})
    {'level': '<100', 'self_dual': 'no', 'q': 'sym2'}
    """
    moved = {box: typed for box, typed in boxes.items() if box != "q"}
    text = plain(boxes.get("q", ""))

    def move(found: re.Match[str], box: str, value: str) -> str:
        return " " if moved.setdefault(box, value) == value else found[0]

    def move_ranges(found: re.Match[str]) -> str:
        return move(found, _BOX_NAMES.get(name := found["box"].lower(), name), _ranges_of(found))

    text = _NUMBERED.sub(move_ranges, text)
    for pattern, box, value in _PHRASES:
        if found := re.search(pattern, text, re.IGNORECASE):
            text = text[: found.start()] + move(found, box, value) + text[found.end() :]
    for box, ending in _ENDINGS.items():
        if found := ending.search(text):
            text = text[: found.start()] + move(found, box, found[1].strip(",; "))
    if moved.keys() - boxes.keys():
        text = re.sub(r"\b(?:and|with|of|at|in)\b", " ", text)
    text = " ".join(text.split()).strip(",; ")
    return {**moved, "q": text} if text else moved


def full_text(typed: str) -> str:
    """Words as a full-text query. Each is quoted, so none is an operator.

    >>> full_text('contains 11.2.a.a OR "x')
    '"11.2.a.a" "OR" "x"'
    """
    words = (" ".join(re.findall(r"\w+(?:\.\w+)*", word)) for word in plain(typed).split())
    return " ".join(f'"{word}"' for word in words if word.strip("_ ") and word.lower() != "contains")


def checked_words(typed: str) -> str:
    """The full-text query for the words that no other box has taken, unless they ask for more than words can."""
    if found := _LOGIC.search(typed):
        raise RequestError(
            f"Text {shown(typed)}: {shown(found[0])} cannot be applied here, as every word must occur. Use a box, or "
            "give each once in a phrase such as not self-dual, level <100 or level 11,37"
        )
    words = full_text(typed)
    if not words or words.count(" ") >= MOST_WORDS:
        raise RequestError(f"Text {shown(typed)} needs from 1 to {MOST_WORDS} words, such as cuspidal 11.2.a.a")
    return words
