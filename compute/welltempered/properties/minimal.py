"""The twist of least level of a cusp form. Most forms are their own for a local reason; for the rest it is searched."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import count, product, takewhile
from math import prod

from welltempered.arithmetic import character_orbits as orbits
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.labels import Character, Level, Prime
from welltempered.arithmetic.numbers import prime_powers
from welltempered.family import Family
from welltempered.newforms.homes import home
from welltempered.newforms.scope import ground_of, is_classical, most_forms
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import operators_at
from welltempered.newforms.work import newspace_work
from welltempered.properties.twists import EVIDENCE, invariants, twisting_character
from welltempered.results import MinimalTwist
from welltempered.systems.systems import HeckeSystem

FIRST_PRIMES = 2  # at which nearly all the forms of the lower levels are ruled out
# Of the lower levels together, in the unit of `newspace_work`. A change to it changes stored facts.
MOST_WORK = 4_000_000


def _conductor_exponents(eta: DirichletCharacter) -> dict[int, int]:
    return dict(prime_powers(eta.conductor))


def _may_drop(family: Family, prime: str, exponent: int) -> bool:
    """Whether a twist might have a smaller exponent at this prime of the level.

    Inertia fixes at least n - exponent dimensions, and a ramified twist moves them all. For classical forms, Atkin and
    Li's list is finer: only a principal series of two ramified characters can drop, or an even exponent.
    """
    if not is_classical(family):
        return 2 * exponent > family.rank
    of_character = _conductor_exponents(Character(family.character).dirichlet).get(int(prime), 0)
    return exponent > of_character and (exponent % 2 == 0 or 2 * of_character > exponent)


def _classical_exponents(own: int, of_twist: int, of_character: int) -> Iterator[int]:
    """The exponents below `own` that a minimal form with this character may have, and that this twist raises to it."""
    if of_character:
        yield from range(of_character, min(of_character + 1, own))
    if own == 2 * of_twist:
        yield from range(2 * of_character, own)


def _over_z(family: Family, loose: Mapping[str, int]) -> Iterator[Family]:
    """A twist lowers the level only where it ramifies, and divides the nebentype by its n-th power."""
    eta, level = Character(family.character).dirichlet, dict(prime_powers(family.level_norm))
    modulus = prod(int(p) ** (e // 2 if family.rank == 2 else e) for p, e in loose.items())
    for chi in orbits.characters_modulo(modulus)[1:]:
        nebentype = orbits.product(eta, orbits.power(chi, -family.rank))
        least, choices = _conductor_exponents(nebentype), {p: [e] for p, e in level.items()}
        for p, a in _conductor_exponents(chi).items():
            c = least.get(p, 0)
            choices[p] = list(_classical_exponents(level[p], a, c) if family.rank == 2 else range(c, level[p]))
        for exponents in product(*choices.values()):
            lower = prod(p**e for p, e in zip(choices, exponents, strict=True))
            yield home(replace(family, level=Level(lower), character=orbits.induced(nebentype, lower).label))[0]


def _over_a_field(family: Family, loose: Mapping[str, int]) -> Iterator[Family]:
    """Every orbit of characters, at every level that is lower at some of these primes."""
    ground = ground_of(family)
    for exponents in product(*(range(e + 1) for e in loose.values())):
        level = ground.level(ground.factors(family.level) | dict(zip(loose, exponents, strict=True)))
        if level != family.level:
            characters = takewhile(bool, (ground.orbit_representative(level, number) for number in count()))
            yield from (replace(family, level=level, character=each) for each in characters if each)


def _loose_primes(family: Family) -> dict[str, int]:
    return {p: e for p, e in ground_of(family).factors(family.level).items() if _may_drop(family, p, e)}


@lru_cache(maxsize=64)
def lower_families(family: Family) -> tuple[Family, ...]:
    """The families in which a twist of lower level could lie, in the order of their labels.

    >>> [lower.character for lower in lower_families(Family(2, "169", "169.1", "GL"))]
    ['13.4']
    """
    ground, loose = ground_of(family), _loose_primes(family)
    found = set((_over_z if family.is_over_z else _over_a_field)(family, loose)) if loose else set()
    with_forms = (lower for lower in found if most_forms(lower))
    return tuple(sorted(with_forms, key=lambda f: (Level(f.level).sort_key, ground.orbit_number(f.character))))


@lru_cache(maxsize=256)
def _first_invariants(family: Family, primes: tuple[Prime, ...]) -> list[dict[str, str]]:
    """The twist invariants of each of the family's forms at a few primes."""
    space = newspace(family)
    systems = space.systems([form.index for form in space.forms], operators_at(family, primes)) if space.forms else []
    return list(map(invariants, systems))


def _itself(label: str, family: Family) -> MinimalTwist:
    ground = ground_of(family)
    return MinimalTwist(label, next(ground.twists(ground.level({}), 1)).label)


def searched_minimal_twist(label: str, system: HeckeSystem, own: Mapping[str, str]) -> MinimalTwist | None:
    """The first form of the `lower_families` that seems to be a twist of this one, or else the form itself.

    `own` are the system's twist invariants. The answer is None where its primes are too few to tell.
    """
    first = system.primes[:FIRST_PRIMES]
    for family in lower_families(system.family):
        for place, theirs in enumerate(_first_invariants(family, first)):
            if not theirs.items() <= own.items():
                continue
            form = newspace(family).forms[place]
            plain = form.system(operators_at(family, system.primes))
            if invariants(plain) == own:
                chi = twisting_character(system, plain) if len(system.primes) >= EVIDENCE else None
                return MinimalTwist(form.label, chi.label) if chi else None
    return _itself(label, system.family)


def minimal_twist(label: str, system: HeckeSystem, own: Mapping[str, str], searches: bool) -> MinimalTwist | None:
    """The minimal twist as a form's facts have it. If it `searches`, that is only among small classical spaces."""
    family = system.family
    if not _loose_primes(family) or (is_classical(family) and not lower_families(family)):
        return _itself(label, family)
    if searches and is_classical(family) and sum(map(newspace_work, lower_families(family))) <= MOST_WORK:
        return searched_minimal_twist(label, system, own)
    return None
