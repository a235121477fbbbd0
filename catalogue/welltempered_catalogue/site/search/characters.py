"""The box for the nebentype: trivial, nontrivial, or labels such as 7.3 and 7.d."""

import re
from collections.abc import Iterable, Iterator
from math import gcd

from welltempered.arithmetic.character_orbits import orbit_from_label, primitive
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown
from welltempered_catalogue.site.arithmetic import conjugates
from welltempered_catalogue.site.catalogue import as_list
from welltempered_catalogue.site.search.completeness import Characters
from welltempered_catalogue.site.search.query import Condition, Sql

NAME = "Character"
MOST_MODULUS = 20_000  # of a character whose conjugates are worked out
MOST = 20
_WORDS = {"1": "trivial", "trivial": "trivial", "nontrivial": "nontrivial", "all": "all", "any": "all", "": "all"}


def conrey_labels(typed: str, name: str) -> list[str]:
    """The character with a Conrey label, or those of an orbit."""
    first, _, last = typed.partition(".")
    if len(first) > 15 or len(last) > 15 or not int(first):
        raise RequestError(f"{name} {shown(typed)} is not a character: give a modulus from 1, as in 7.3")
    modulus = int(first)
    if last.isdecimal():
        if not 0 < int(last) < max(modulus, 2) or gcd(int(last), modulus) != 1:
            raise RequestError(f"{name} {shown(typed)} is not a character: its index must be a unit mod {modulus}")
        return [f"{modulus}.{int(last)}"]
    if modulus > MOST_MODULUS and last != "a":
        raise RequestError(f"{name} {shown(typed)}: above modulus {MOST_MODULUS}, give a Conrey label such as 7.3")
    try:
        return [f"{modulus}.{index}" for index in orbit_from_label(f"{modulus}.{last}").indices]
    except RequestError as error:
        raise RequestError(f"{name}: {error}") from None


def read(typed: str) -> Characters:
    text = plain(typed).lower().replace("non-trivial", "nontrivial")
    if text in _WORDS:
        return _WORDS[text]
    labels, items = [], re.split(r" ?[,;] ?| ", text.strip(",; "))
    for item in items:
        if len(items) <= MOST and re.fullmatch(r"([0-9]{1,15}\.){2}[0-9]{1,15}(\.c[0-9]{1,6})?", item):
            labels.append(item)
        elif len(items) <= MOST and re.fullmatch(r"[0-9]+\.([0-9]+|[a-z]+)", item):
            labels.append(conrey_labels(item, NAME)[0])
        else:
            raise RequestError(
                f"{NAME} {shown(typed)} cannot be read: give trivial, nontrivial, or up to {MOST} labels, "
                "such as 7.3 (Conrey's) and 7.d (an orbit)"
            )
    return tuple(labels)


def _orbit(label: str) -> list[str]:
    modulus, _, index = label.partition(".")
    if not index.isdecimal() or int(modulus) > MOST_MODULUS:
        return [label]
    return [f"{modulus}.{conjugate}" for conjugate in conjugates(int(modulus), int(index))]


def primitive_labels(labels: Iterable[str]) -> Iterator[str]:
    """With all their conjugates."""
    for label in (conjugate for each in labels for conjugate in _orbit(each)):
        eta = DirichletCharacter.from_label(label) if label.count(".") == 1 else None
        yield primitive(eta).label if eta and eta.modulus <= MOST_MODULUS else label


def conditions(wanted: Characters) -> list[Condition]:
    """A label also finds its conjugates, since a catalogue usually has one character from each orbit."""
    if isinstance(wanted, str):
        relation = {"trivial": "=", "nontrivial": "!="}.get(wanted)
        return [Condition(Sql(f"+{{row}}.character_index {relation} 1"))] if relation else []
    labels = (as_list(conjugate for label in wanted for conjugate in _orbit(label)),)
    listed = "character IN (SELECT value FROM json_each(?))"
    return [Condition(Sql(f"+{{row}}.{listed}", labels), Sql(f"SELECT label FROM {{table}} WHERE {listed}", labels))]
