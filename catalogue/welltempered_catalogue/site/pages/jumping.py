"""From a label that is cut short, or in a near form, or an address elsewhere, to the label that was meant."""

import re
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import unquote, urlencode

from welltempered.arithmetic.character_orbits import letters, orbit_from_label, orbit_of
from welltempered.arithmetic.labels import Character
from welltempered.errors import RequestError
from welltempered.family import MARKS, slug
from welltempered.reading.typed import plain
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.search.characters import MOST_MODULUS, conrey_labels, orbit

_NUMBER = r"[1-9][0-9]{0,14}"
_HEAD = re.compile(r"(sl|gl|f|w)[-_ ({]*([1-9][0-9]?)(?![0-9.])[)}]?(?: ?\(z\))?(.*)")
_LEVEL = re.compile(rf"{_NUMBER}(?:\.(?:[0-9]{{1,15}}|[a-z]{{1,12}}))*")
_MARKS = {typed: part for name, part in MARKS.items() for typed in (name, part.lower())}
_ELSEWHERE = (
    (r"ModularForm/GL2/Q/holomorphic/([0-9]+(?:/\w+){0,3})", r"\1"),
    (r"Character/Dirichlet/([0-9]+/\w+)", r"\1"),
    # The LMFDB gives an isogeny class the letters of its newform.
    (r"EllipticCurve/Q/([0-9]+)[/.]([a-z]+)", r"\1/2/a/\2"),
)


def from_address(typed: str) -> str:
    """The label in the address of a page here or of the LMFDB. Anything else comes back as it is."""
    text = typed.strip().strip("<>'\"`“”‘’")
    for pattern, label in _ELSEWHERE:
        if found := re.search(pattern, text):
            return found.expand(label).replace("/", ".")
    if "/" in text:
        text = re.sub(r"/(download\.\w+|[-\w]+\.svg)$|\.json$", "", re.split("[?#]", text)[0].rstrip("/"))
        return unquote(text.rpartition("/")[2])
    return text


def over_a_field(typed: str) -> str | None:
    """The search for the LMFDB's label or address of a Bianchi or Hilbert form.

    Its letters, and its indices of ideals over a real field, need not be ours, so only the norm is kept.
    """
    found = re.search(r"(?<![\w.])((?:[0-9]{1,9}\.){3}[0-9]{1,3})[-/]([0-9]{1,15})\.[0-9]", plain(typed[:400]))
    return found and "search?" + urlencode({"show": "forms", "rank": 2, "ring": found[1], "level": found[2]})


def tidied(typed: str) -> str:
    """A label as it is spelt here, from one in another case, or with other dashes or with spaces."""
    text = plain(typed).strip().rstrip("/.,;")
    if text[:3].lower() == "rho":
        return "rho" + text[3:].replace(" ", "")
    text = re.sub(r" ?([-.]) ?", r"\1", text.lower())
    if not (head := _HEAD.fullmatch(text)):
        return re.sub(r"[ ,]+", ".", text)
    parts = [part for part in re.split(r"[- ,]+", re.sub(r"\bh[ ^]+(?=[0-9])", "h", head[3].lstrip("_"))) if part]
    spelt = [re.sub(r"^(h(?=\d)|f(?=\d)|q(?=sqrt)|zs$)", lambda found: found[0].upper(), part) for part in parts]
    spelt = ["Z" if part == "z" and place < len(spelt) - 1 else part for place, part in enumerate(spelt)]
    # After the degree, the same letters name an eigenspace.
    before = next((place for place, part in enumerate(spelt) if re.fullmatch(r"H[0-9]+", part)), len(spelt))
    if head[1] in ("sl", "gl"):
        spelt[:before] = [_MARKS.get(part, part) for part in spelt[:before]]
    return "-".join([head[1].upper() + head[2], *spelt])


def _orbit_letters(level: str, character: str) -> str:
    """The letters of an orbit of characters, from those letters or from a Conrey index."""
    if not character.isdecimal():
        return character
    if int(level) > MOST_MODULUS and character != "1":
        raise RequestError("give the letters of the orbit")
    return letters(orbit_of(Character(conrey_labels(f"{level}.{character}", "")[0]).dirichlet).number)


def _stored_character(catalogue: Catalogue, level: str, name: str) -> str:
    """The Conrey label of a character in an orbit: one that has a space, or else the first."""
    if int(level) > MOST_MODULUS and name != "a":
        raise RequestError("give a Conrey label")
    labels = [f"{level}.{index}" for index in orbit_from_label(f"{level}.{name}").indices]
    query = "SELECT character FROM spaces WHERE character IN (SELECT value FROM json_each(?)) ORDER BY character_index"
    return str(catalogue.value(query, as_list(labels)) or labels[0])


@dataclass(frozen=True)
class _Typed:
    """The parts of a label between its hyphens, as they were typed."""

    head: str  # such as SL3, F2 or W3
    ring: list[str]  # empty over Z
    level: str  # for a complex, the prime
    character: str  # an index or letters, and for a complex k; it may be empty
    rest: list[str]


def _typed(head: str, parts: list[str]) -> _Typed | None:
    """None where no level can be found among the parts."""
    ring = parts[:1] if parts and not _LEVEL.fullmatch(parts[0]) else []
    place, *rest = parts[len(ring) :] or [""]
    if not _LEVEL.fullmatch(place):
        return None
    numbers = place.split(".")
    # A level over a number field is two numbers. The name of an algebra has an underscore.
    size = 2 if ring and re.fullmatch(r"[Qqw0-9][^_]*", ring[0]) else 1
    character, *more = numbers[size:] or [""]
    return _Typed(head, ring, ".".join(numbers[:size]), character, more + rest)


def _space_label(catalogue: Catalogue, typed: _Typed) -> str:
    if typed.character.isalpha() and not typed.ring:
        character = _stored_character(catalogue, typed.level, typed.character)
    else:
        character = f"{typed.level}.{1 if typed.character in ('', 'a') else typed.character}"
    return "-".join([typed.head, *typed.ring, character, *typed.rest])


def _classical_label(level: str, character: str, rest: list[str]) -> str:
    """The LMFDB's label for a form of rank 2 over Z that was typed like ours."""
    if rest and (weight := re.fullmatch(r"w([0-9]{1,9})\.0", rest[0])):
        return ".".join([level, str(int(weight[1]) + 2), character, *rest[1:]])
    return ".".join([level, "2", character, *rest])


def _form_label(typed: _Typed) -> str:
    character, rest = typed.character, typed.rest
    if not character and sum(map(str.isalpha, rest)) > 1:
        character, *rest = rest
    if typed.ring:
        name = slug(arithmetic.standard_name(typed.ring[0]))
        return "-".join([typed.head, name, f"{typed.level}.{'a' if character in ('', '1') else character}", *rest])
    character = _orbit_letters(typed.level, character or "a")
    if typed.head == "F2":
        return _classical_label(typed.level, character, rest)
    return "-".join([typed.head, f"{typed.level}.{character}", *rest])


def _completed(catalogue: Catalogue, typed: _Typed) -> str:
    """The label of a space, a form or a complex, with the character that was left out or given in another way."""
    if typed.head.startswith("W"):
        return "-".join([typed.head, *typed.ring, f"{typed.level}.{typed.character or 1}", *typed.rest])
    return _form_label(typed) if typed.head.startswith("F") else _space_label(catalogue, typed)


def meant(catalogue: Catalogue, tidy: str) -> str:
    """The whole label for a tidied one. What cannot be completed comes back as it is."""
    head, *parts = tidy.split("-")
    try:
        if re.fullmatch(r"([SG]L|F|W)[0-9]+", head) and (typed := _typed(head, parts)):
            return _completed(catalogue, typed)
        if curve := re.fullmatch(rf"({_NUMBER})\.([a-z]+)[0-9]+", tidy):
            return f"{curve[1]}.2.a.{curve[2]}"
        if found := re.fullmatch(rf"({_NUMBER})\.({_NUMBER})\.([a-z]+|{_NUMBER})(\.[a-z]+)?(?:\.[0-9]+){{0,2}}", tidy):
            return f"{found[1]}.{found[2]}.{_orbit_letters(found[1], found[3])}{found[4] or ''}"
    except RequestError:
        pass
    return tidy


@dataclass(frozen=True)
class Meaning:
    """One reading of a text that names no single entry."""

    title: str
    address: str
    is_stored: bool  # whether the catalogue has anything there


def _search(**boxes: object) -> str:
    return "search?" + urlencode(boxes)


def _as_newspaces(catalogue: Catalogue, level: str, weight: str) -> Meaning:
    query = "SELECT label, form_count FROM newspaces WHERE label GLOB ? ORDER BY form_count = 0, label LIMIT 2"
    stored = catalogue.rows(query, f"{level}.{weight}.*")
    address = stored[0]["label"] if stored else f"{level}.{weight}.a"
    if len(stored) > 1 and stored[1]["form_count"]:
        address = _search(show="forms", rank=2, ring="Z", level=level, weight=weight)
    return Meaning(f"The newforms of level {level} and weight {weight}", address, bool(stored))


def _has_any(catalogue: Catalogue, test: str, *parameters: object) -> bool:
    return any(catalogue.row(f"SELECT 1 FROM {table} WHERE {test}", *parameters) for table in ("forms", "spaces"))


def meanings(catalogue: Catalogue, tidy: str) -> list[Meaning]:
    """What a text such as `53` or `11.2` may mean: a level, a level with a weight, a character, or an ideal."""
    if re.fullmatch(_NUMBER, tidy):
        return [Meaning(f"The level {tidy}", _search(level=tidy), True)]
    if not (parts := re.fullmatch(rf"({_NUMBER})\.({_NUMBER}|[a-z]+)", tidy)):
        return []
    level, second, found = parts[1], parts[2], []
    if second.isdecimal() and int(second) > 1:
        found.append(_as_newspaces(catalogue, level, second))
    with suppress(RequestError):
        conjugates = as_list(orbit(conrey_labels(tidy, "")[0]))
        is_stored = _has_any(catalogue, "character IN (SELECT value FROM json_each(?))", conjugates)
        found.append(Meaning(f"What has the character {tidy}", _search(character=tidy), is_stored))
    of_field = "level = ? AND level_index = ? AND ring IN (SELECT ring FROM ideals)"
    if second.isdecimal() and _has_any(catalogue, of_field, int(level), int(second)):
        found.append(Meaning(f"What has the level {tidy} over a number field", _search(level=tidy), True))
    return found
