"""The box for the nebentype: trivial, nontrivial, or labels such as 7.3 and 7.d."""

import re
from collections.abc import Iterable
from math import gcd

from welltempered.arithmetic.character_orbits import orbit_from_label, primitive
from welltempered.arithmetic.labels import Character
from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown
from welltempered_catalogue.site.catalogue import as_list
from welltempered_catalogue.site.search.query import LISTED, Condition, Sql
from welltempered_db.account import Characters, possible

NAME = "Character"
MOST_MODULUS = 20_000  # of a character whose conjugates are worked out
MOST = 20
_WORDS: dict[str, Characters] = {
    **dict.fromkeys(("1", "trivial"), "trivial"),
    **dict.fromkeys(("", "all", "any"), "all"),
    **dict.fromkeys(("nontrivial", "non-trivial", "non trivial", "not trivial"), "nontrivial"),
}


def conrey_labels(typed: str, name: str) -> list[str]:
    """The Conrey labels that a text such as `7.3` or `7.d` stands for: one, or those of an orbit."""
    parts = re.fullmatch(r"0*([1-9][0-9]{0,14})\.(?:([0-9]{1,15})|([a-z]{1,15}))", typed)
    if not parts:
        raise RequestError(f"{name} {shown(typed)} is not a character: give a modulus from 1, as in 7.3")
    modulus, index, letters = int(parts[1]), parts[2], parts[3]
    if index:
        if not 0 < int(index) < max(modulus, 2) or gcd(int(index), modulus) != 1:
            raise RequestError(f"{name} {shown(typed)} is not a character: its index must be a unit mod {modulus}")
        return [Character.of(modulus, int(index))]
    if modulus > MOST_MODULUS and letters != "a":
        raise RequestError(f"{name} {shown(typed)}: above modulus {MOST_MODULUS}, give a Conrey label such as 7.3")
    try:
        return [Character.of(modulus, each) for each in orbit_from_label(f"{modulus}.{letters}").indices]
    except RequestError as error:
        raise RequestError(f"{name}: {error}") from None


def read(typed: str) -> Characters:
    """The characters that the box names: a word, or one label from each orbit."""
    text = plain(typed).lower()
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


def _is_small_dirichlet(label: str) -> bool:
    modulus = Character(label).modulus
    return not modulus.is_ideal and modulus.norm <= MOST_MODULUS


def orbit(label: str) -> frozenset[str]:
    """The labels of a character's conjugates. Over a number field or at a large modulus it is only its own."""
    return possible.conjugates(label) if _is_small_dirichlet(label) else frozenset([label])


def primitive_label(label: str) -> str:
    """The label of the primitive character that induces this one, where that is quick to find, and else its own."""
    return primitive(Character(label).dirichlet).label if _is_small_dirichlet(label) else label


def primitive_labels(labels: Iterable[str]) -> list[str]:
    """The labels of the primitive characters that induce these and their conjugates."""
    return [primitive_label(conjugate) for label in labels for conjugate in orbit(label)]


def conditions(wanted: Characters) -> list[Condition]:
    """The conditions on the nebentype. A label finds its conjugates too, since a fill stores one from each orbit."""
    if wanted == "all":
        return []
    if isinstance(wanted, str):
        return [Condition(Sql("+{row}.character_index = 1" if wanted == "trivial" else "+{row}.character_index > 1"))]
    labels = (as_list(conjugate for label in wanted for conjugate in orbit(label)),)
    source = Sql(f"SELECT label FROM {{table}} WHERE character {LISTED}", labels)
    return [Condition(Sql(f"+{{row}}.character {LISTED}", labels), source)]
