"""The home of a form: the one family that names it, among all whose cohomology holds it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import comb, prod

from welltempered.family import Family
from welltempered.newforms.scope import ground_of


def home(family: Family) -> tuple[Family, int]:
    """The family that names the new forms of a space, and the power of its character that is the space's.

    Its group is GL_n, its character represents a Galois orbit, and its weight ends in 0.
    """
    ground, weight = ground_of(family), family.highest_weight
    found = ground.restricted(family.character, family.level)
    assert found is not None
    character, power = found
    shifted = tuple(w - min(weight) for w in weight) if len(set(weight)) > 1 else ()
    return Family(family.rank, family.level, character, "GL", ring=ground.ring_name, highest_weight=shifted), power


def homes(family: Family) -> list[tuple[Family, int]]:
    """The `home` of each central character that the forms in a space can have."""
    return [home(replace(family, character=each)) for each in ground_of(family).extensions(family.character)]


def divisors(family: Family) -> Iterator[tuple[Family, int, int]]:
    """The homes of a home's old forms: each with its power, as in `home`, and with Reeder's multiplicity."""
    ground = ground_of(family)
    factors = ground.factors(family.level)
    for drops in product(*(range(e + 1) for e in factors.values())):
        level = ground.level({prime: e - drop for (prime, e), drop in zip(factors.items(), drops, strict=True)})
        if any(drops) and (found := ground.restricted(family.character, level)):
            character, power = found
            multiplicity = prod(comb(drop + family.rank - 1, drop) for drop in drops)
            yield replace(family, level=level, character=character), power, multiplicity
