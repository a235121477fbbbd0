"""From a label that is cut short, or in a near form, or an address elsewhere, to the label that was meant."""

import re
from urllib.parse import unquote, urlencode

from welltempered.arithmetic.character_orbits import letters, orbit_from_label, orbit_of
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.errors import RequestError
from welltempered.family import slug
from welltempered.reading.typed import plain
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.search.characters import MOST_MODULUS, conrey_labels

_NUMBER = r"[1-9][0-9]{0,14}"
_HEAD = re.compile(r"(sl|gl|f|w)[-_ ({]*([1-9][0-9]?)(?![0-9.])[)}]?(?: ?\(z\))?(.*)")
_LEVEL = re.compile(rf"({_NUMBER})((?:\.(?:[0-9]{{1,15}}|[a-z]{{1,12}}))*)")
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
    return "-".join([head[1].upper() + head[2], *spelt])


def _orbit_letters(level: str, character: str) -> str:
    """From an orbit's letters, or a Conrey index."""
    if not character.isdecimal():
        return character
    if int(level) > MOST_MODULUS and character != "1":
        raise RequestError("give the letters of the orbit")
    return letters(orbit_of(DirichletCharacter.from_label(conrey_labels(f"{level}.{character}", "")[0])).number)


def _stored_character(catalogue: Catalogue, level: str, name: str) -> str:
    """One of an orbit that has a space, or else the first."""
    if int(level) > MOST_MODULUS and name != "a":
        raise RequestError("give a Conrey label")
    labels = [f"{level}.{index}" for index in orbit_from_label(f"{level}.{name}").indices]
    query = "SELECT character FROM spaces WHERE character IN (SELECT value FROM json_each(?)) ORDER BY character_index"
    return str(catalogue.value(query, as_list(labels)) or labels[0])


def _completed(catalogue: Catalogue, head: str, parts: list[str]) -> str:
    """A label of a space, a form or a complex, with the character that it leaves out or gives in another way."""
    ring = parts[:1] if parts and not _LEVEL.fullmatch(parts[0]) else []
    if not (found := _LEVEL.fullmatch("".join(parts[len(ring) :][:1]))):
        return "-".join([head, *parts])
    numbers, rest = found[0].split("."), parts[len(ring) + 1 :]
    size = 2 if ring and ring[0][0] in "Qqw0123456789" and "_" not in ring[0] and numbers[1:] else 1
    level, (character, *more) = ".".join(numbers[:size]), numbers[size:] or [""]
    if head[0] == "W":
        return "-".join([head, *ring, f"{level}.{character or 1}", *more, *rest])
    if head[0] != "F":
        if character.isalpha() and not ring:
            return "-".join([head, _stored_character(catalogue, level, character), *more, *rest])
        return "-".join([head, *ring, f"{level}.{1 if character in ('', 'a') else character}", *more, *rest])
    if not character and len([part for part in rest if part.isalpha()]) > 1:
        character, *rest = rest
    if ring:
        name = slug(arithmetic.standard_name(ring[0]))
        return "-".join([head, name, f"{level}.{'a' if character in ('', '1') else character}", *more, *rest])
    orbit, rest = _orbit_letters(level, character or "a"), more + rest
    if head != "F2":
        return "-".join([head, f"{level}.{orbit}", *rest])
    weight = re.fullmatch(r"w([0-9]{1,9})\.0", "".join(rest[:1]))
    return ".".join([level, str(int(weight[1]) + 2 if weight else 2), orbit, *rest[bool(weight) :]])


def meant(catalogue: Catalogue, tidy: str) -> str:
    """The whole label for a tidied one. What cannot be completed comes back as it is."""
    head, *parts = tidy.split("-")
    try:
        if re.fullmatch(r"([SG]L|F|W)[0-9]+", head):
            return _completed(catalogue, head, parts)
        if curve := re.fullmatch(rf"({_NUMBER})\.([a-z]+)[0-9]+", tidy):
            return f"{curve[1]}.2.a.{curve[2]}"
        if found := re.fullmatch(rf"({_NUMBER})\.({_NUMBER})\.([a-z]+|{_NUMBER})(\.[a-z]+)?(?:\.[0-9]+){{0,2}}", tidy):
            return f"{found[1]}.{found[2]}.{_orbit_letters(found[1], found[3])}{found[4] or ''}"
    except RequestError:
        pass
    return tidy


def searched(catalogue: Catalogue, tidy: str) -> str | None:
    """The address for what names no single entry: a level, a level with a weight, or a character."""
    if re.fullmatch(_NUMBER, tidy):
        return "search?" + urlencode({"level": tidy})
    if not (found := re.fullmatch(r"([0-9]{1,15})\.([0-9]{1,15}|[a-z]+)", tidy)):
        return None
    try:
        conrey_labels(tidy, "")
    except RequestError:
        if found[2].isdecimal() and int(found[1]) > 0 and int(found[2]) > 1:
            query = "SELECT label FROM newspaces WHERE label > ?1 AND label < ?1 || '~' AND form_count > 0 LIMIT 2"
            stored = catalogue.column(query, f"{tidy}.")
            boxes = {"show": "forms", "rank": 2, "ring": "Z", "level": found[1], "weight": found[2]}
            return "search?" + urlencode(boxes) if stored[1:] else stored[0] if stored else f"{tidy}.a"
    return "search?" + urlencode({"character": tidy})
