"""What the label of a cusp form in the name of a representation says of that form."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from welltempered.arithmetic.character_orbits import letters, orbit_from_label, primitive
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.family import Family, ring_labelled
from welltempered.newforms.labels import label_parts
from welltempered.newforms.weights import hodge_tate

Weights = tuple[tuple[int, ...], ...]  # Hodge-Tate weights for each embedding of the base field, or once for all

# Format 1 named a form of lower rank by the label of an eigenspace.
_EIGENSPACE = re.compile(r"[SG]L(?P<rank>\d+)-(?P<level>\d+)\.(?P<index>\d+)(?:-w(?P<weight>[\d.]+))?-H\d+-[a-z]+")


@dataclass(frozen=True)
class Source:
    """The cusp form in a summand, as far as its label tells."""

    family: Family  # it has no character
    nebentype: DirichletCharacter | None  # primitive; over a number field, None unless it is trivial

    @property
    def level(self) -> int:
        """The norm of its level."""
        return self.family.level_norm

    @property
    def weights(self) -> Weights:
        """Its Hodge-Tate weights."""
        return shortened(hodge_tate(replace(self.family, highest_weight=each)) for each in self.family.weights)


def shortened(weights: Iterable[Iterable[int]]) -> Weights:
    """The weights of each embedding in increasing order, and only once if they are all the same."""
    listed = tuple(tuple(sorted(each)) for each in weights)
    return listed[:1] if len(set(listed)) == 1 else listed


def _of_eigenspace(label: re.Match[str]) -> Source:
    weight = tuple(map(int, re.findall(r"\d+", label["weight"] or "")))
    family = Family(int(label["rank"]), label["level"], "", "GL", highest_weight=weight)
    return Source(family, primitive(DirichletCharacter(family.level_norm, int(label["index"]))))


@lru_cache(maxsize=1 << 12)
def source_of(label: str) -> Source:
    """The form with this label. Raises RequestError if it is the label of no form.

    >>> source = source_of("7.3.b.a")
    >>> source.level, source.weights, source.nebentype.label
    (7, ((0, 2),), '7.6')
    """
    if former := _EIGENSPACE.fullmatch(label):
        return _of_eigenspace(former)
    named, orbit, _ = label_parts(label)
    family = replace(named, ring=ring_labelled(named.ring))
    if family.is_over_z:
        return Source(family, primitive(orbit_from_label(f"{family.level}.{letters(orbit)}").representative))
    # In an odd weight the central character has signs at the real places.
    is_trivial = orbit == 0 and sum(family.weights[0]) % 2 == 0
    return Source(family, DirichletCharacter(1) if is_trivial else None)
