"""The labels of newspaces and forms, written and read back. A form need not exist for its label to be read."""

import re
from itertools import chain, pairwise

from welltempered.arithmetic.character_orbits import letters, letters_number
from welltempered.arithmetic.labels import Level
from welltempered.errors import RequestError
from welltempered.family import Family, is_z
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.weights import classical_weight
from welltempered.reading.typed import plain, shown

_LETTERS = r"(?:a|[b-z][a-z]{0,11})"
_NUMBER = r"[1-9][0-9]{0,17}"
_PLACE = re.compile(rf"(?<=[.-]){_LETTERS}$")
_CLASSICAL = re.compile(rf"({_NUMBER})\.({_NUMBER})\.({_LETTERS})\.({_LETTERS})", re.IGNORECASE)
_OURS = re.compile(
    rf"F([1-9][0-9]?)(?:-([a-z][a-z0-9._]*))?-({_NUMBER}(?:\.{_NUMBER})?)\.({_LETTERS})"
    rf"(?:-w((?:[0-9]{{1,9}}[._])+[0-9]{{1,9}}))?-({_LETTERS})",
    re.IGNORECASE,
)


def newspace_label(family: Family) -> str:
    """What the labels of a family's new forms start with. The family is one that `homes.home` gives.

    >>> newspace_label(Family(2, "13", "13.4")), newspace_label(Family(3, "53", "53.1"))
    ('13.2.e', 'F3-53.a')
    """
    orbit = letters(ground_of(family).orbit_number(family.character))
    if is_classical(family):
        return f"{family.level}.{classical_weight(family)}.{orbit}"
    parts = [f"F{family.rank}", family.ring_label, f"{family.level}.{orbit}", family.weight_label]
    return "-".join(filter(None, parts))


def form_label(family: Family, number: int) -> str:
    """The label of the family's new form in this place, counted from 0."""
    separator = "." if is_classical(family) else "-"
    return newspace_label(family) + separator + letters(number)


def first_sibling(label: str) -> str:
    """The label of the first form in the same newspace. It is the key for what all those forms share.

    >>> first_sibling("389.2.a.e"), first_sibling("F3-53.b-w2.1.0-ba")
    ('389.2.a.a', 'F3-53.b-w2.1.0-a')
    """
    return _PLACE.sub("a", label)


def _is_normal(weights: list[tuple[int, ...]], rank: int) -> bool:
    """Whether they are highest weights as a label writes them."""
    is_dominant = all(len(weight) == rank and all(a >= b for a, b in pairwise(weight)) for weight in weights)
    is_mixed = weights == sorted(weights) and len(set(weights)) > 1 and len(set(map(sum, weights))) == 1
    return is_dominant and min(chain(*weights)) == 0 and (len(weights) == 1 or is_mixed)


def label_parts(label: str) -> tuple[Family, int, int]:
    """The family with the ring as the label writes it and no character, the character's orbit, and the form's place.

    >>> family, orbit, place = label_parts("F3-53.b-w2.1.0-ba")
    >>> family.rank, family.level, family.highest_weight, orbit, place, label_parts("1.12.a.a")[0].highest_weight
    (3, '53', (2, 1, 0), 1, 26, (10, 0))
    """
    text, weights = plain(label), list[tuple[int, ...]]()
    if found := _CLASSICAL.fullmatch(text):
        level, k, orbit, name = found.groups()
        rank, ring, weights = 2, "Z", [(int(k) - 2, 0)]
        if int(k) == 1:
            raise RequestError(f"{shown(label)} has weight 1, which does not occur in cohomology: give a weight from 2")
    elif found := _OURS.fullmatch(text):
        n, written, level, orbit, entries, name = found.groups()
        rank, ring = int(n), written or "Z"
        weights = [tuple(map(int, part.split("."))) for part in entries.split("_")] if entries else [(0,) * rank]
    if not found or not _is_normal(weights, rank) or Level(level).is_ideal == is_z(ring):
        raise RequestError(
            f"{shown(label)} is not the label of a form: give one such as 11.2.a.a, F3-53.a-a or F2-Qsqrtm1-65.2.a-a"
        )
    weight = tuple(chain(*weights))
    family = Family(rank, level, "", "GL", ring=ring, highest_weight=weight if any(weight) else ())
    return family, letters_number(orbit.lower()), letters_number(name.lower())
