"""Conductor, Hodge-Tate weights, determinant and duality, read from the summands. This needs no PARI.

They are those of the sum in characteristic 0, also where an eigenspace has only its reduction.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, combinations
from math import gcd, lcm, prod

from welltempered.arithmetic.character_orbits import power, primitive, product
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.labels import Character
from welltempered.arithmetic.numbers import prime_powers
from welltempered.errors import RequestError
from welltempered.family import is_z
from welltempered.galois.representations.sources import Source, Weights, shortened, source_of
from welltempered.galois.search.names import TRIVIAL_LABEL, character_of, eps_power, is_unnamed
from welltempered.galois.search.shapes import TRIVIAL, component
from welltempered.newforms.labels import first_sibling
from welltempered.results import Representation, Summand
from welltempered.rings.number_fields.names import read_field

RealForms = Mapping[str, bool]  # says of some forms, by their labels, whether the traces of their summands are real


@dataclass(frozen=True)
class Invariants:
    """The invariants of a representation. Each is None where the name does not decide it."""

    base_field: str
    conductor: int | None = None  # over a number field, its norm
    hodge_tate: Weights | None = None
    determinant: str | None = None
    determinant_character: str | None = None
    irreducible: bool | None = None
    self_dual: bool | None = None


def _by_embedding(parts: Sequence[Weights]) -> list[Weights]:
    """For each embedding, the weights that each part has there."""
    count = max(map(len, parts))
    return list(zip(*(each * (count // len(each)) for each in parts), strict=True))


@lru_cache(maxsize=1 << 12)
def _weights(summand: Summand) -> Weights:
    own = source_of(summand.form).weights if summand.form else ((0,),)
    if summand.kind == "sym2":
        own = tuple((2 * a, a + b, 2 * b) for a, b in own)
    shifts = tuple((e + (summand.twist or 0),) for e in character_of(summand).infinity_type or [0])
    return shortened([h + shift for h in weights] for weights, (shift,) in _by_embedding([own, shifts]))


def _all_weights(summands: Sequence[Summand]) -> Weights:
    return shortened(chain(*parts) for parts in _by_embedding(list(map(_weights, summands))))


def is_rigid(summands: Sequence[Summand]) -> bool:
    """Whether a name over Q fixes its characters and nebentypes together, up to one conjugation of them all.

    A label names a form only by its Galois orbit, so two of them must not share roots of unity.
    """
    nebentypes = (source_of(summand.form).nebentype for summand in summands if summand.form)
    orders = [lcm(*(character_of(summand).order for summand in summands)), *(psi.order for psi in nebentypes if psi)]
    return all(gcd(a, b) <= 2 for a, b in combinations(orders, 2))


def _square_conductor(chi: DirichletCharacter, source: Source) -> int | None:
    """The conductor of chi Sym^2 f. None unless f is a principal series or Steinberg at each prime of its level."""
    assert source.nebentype is not None
    conductor, exponents = 1, dict(prime_powers(source.level))
    for p, _ in prime_powers(chi.modulus * source.level):
        own, psi, level = component(chi, p), component(source.nebentype, p), p ** exponents.get(p, 0)
        if level == psi.modulus:
            conductor *= prod(product(own, power(psi, j)).modulus for j in range(3))
        elif level == p:
            conductor *= max(own.modulus**3, p * p)
        else:
            return None
    return conductor


def _level_over(source: Source, ring: str) -> int | None:
    """The norm of the level of a form or its base change. That keeps the level where the field is unramified."""
    if source.family.ring == ring:
        return source.level
    polynomial = read_field(ring).polynomial.numer()
    is_unramified = gcd(source.level, int(polynomial.discriminant())) == 1
    return int(source.level ** polynomial.degree()) if is_unramified else None


def _conductor(summand: Summand, ring: str) -> int | None:
    chi = character_of(summand)
    if not summand.form:
        return chi.modulus.norm
    source = source_of(summand.form)
    if summand.kind == "sym2":
        return _square_conductor(chi.dirichlet, source) if is_z(ring) and is_rigid([summand]) else None
    level = _level_over(source, ring)
    if level is None or gcd(level, chi.modulus.norm) > 1:
        return None
    return int(level * chi.modulus.norm**summand.dimension)


def _finite_determinant(summand: Summand) -> DirichletCharacter:
    """The determinant of a summand over Q, without its power of eps."""
    chi = power(character_of(summand).dirichlet, summand.dimension)
    psi = source_of(summand.form).nebentype if summand.form else None
    return product(chi, power(psi, 3 if summand.kind == "sym2" else 1)) if psi else primitive(chi)


def _determinant_over_q(summands: Sequence[Summand]) -> list[str] | None:
    """The label of the determinant's character, or nothing if that is trivial. None where the name leaves it open."""
    if not is_rigid(summands):
        return None
    chi = product(*map(_finite_determinant, summands))
    return [] if chi == TRIVIAL else [chi.label]


def _is_trivial_over(psi: DirichletCharacter | None, ring: str) -> bool:
    """Whether a nebentype is known to be trivial on a field: it is trivial, or that of this quadratic field."""
    if psi is None or psi.order != 2:
        return psi == TRIVIAL
    polynomial = read_field(ring).polynomial.numer()
    discriminant = -psi.modulus if psi.is_odd else psi.modulus
    return bool(polynomial.degree() == 2 and polynomial.discriminant() == discriminant)


def _determinant_over_field(summands: Sequence[Summand], ring: str) -> list[str] | None:
    """The labels of characters whose product is the determinant's. None where a form's nebentype may remain."""
    counts: Counter[Character] = Counter()
    for summand in summands:
        if summand.form and not _is_trivial_over(source_of(summand.form).nebentype, ring):
            return None
        counts[character_of(summand)] += summand.dimension
    del counts[Character(TRIVIAL_LABEL)]
    return sorted(chi.label for chi in counts.elements() if not chi.has_only_signs or counts[chi] % 2)


def _determinant_weight(summands: Sequence[Summand]) -> int | None:
    """The power of eps in the determinant, apart from the characters. None where it differs between embeddings."""
    sums = [set(map(sum, _weights(replace(summand, character=None)))) for summand in summands]
    return sum(map(min, sums)) if all(len(each) == 1 for each in sums) else None


def _determinant(summands: Sequence[Summand], ring: str) -> tuple[str | None, str | None]:
    """The determinant's name, and the label of its character where that is no product of several."""
    labels = _determinant_over_q(summands) if is_z(ring) else _determinant_over_field(summands, ring)
    if labels is None or (weight := _determinant_weight(summands)) is None:
        return None, None
    name = " ".join([*(f"chi_{label}" for label in labels), eps_power(weight)]).strip() or "1"
    return name, None if len(labels) > 1 else next(iter(labels), TRIVIAL_LABEL)


def _is_real(summand: Summand, ring: str, real_forms: RealForms) -> bool | None:
    """Whether its traces are real numbers. For a character or a cusp form, the dual is the complex conjugate."""
    if not is_z(ring) and not character_of(summand).has_only_signs:
        return None
    chi = character_of(summand).dirichlet if is_z(ring) else TRIVIAL
    if not summand.form:
        return chi.order <= 2
    source = source_of(summand.form)
    psi = source.nebentype
    if psi and summand.kind == "sym2":
        return product(chi, psi).order <= 2 if is_rigid([summand]) else None
    if chi.order > 2:
        return None
    if psi == TRIVIAL and summand.dimension == 2:
        return True
    if psi and psi.order > 2 and source.family.ring == ring:
        return False
    return real_forms.get(summand.form)


def _dual_character(summand: Summand, ring: str, is_real: bool | None) -> str | None:
    """The character in the name of the summand's dual, which has the same form. None where it has no such name."""
    if is_z(ring) and not summand.form:
        return power(character_of(summand).dirichlet, -1).label
    return character_of(summand) if is_real else None


def is_self_dual(summands: Sequence[Summand], ring: str, real_forms: RealForms) -> bool | None:
    """Whether a sum equals its dual times eps to the sum of its least and greatest weight. None if that is open."""
    first_embedding = _all_weights(summands)[0]
    top = first_embedding[0] + first_embedding[-1]
    own = Counter((_weights(summand), summand.kind, summand.form, str(character_of(summand))) for summand in summands)
    duals = Counter(dict.fromkeys(own, 0))
    for summand in summands:
        mirror = shortened([top - h for h in each] for each in _weights(summand))
        partners = [other for other in summands if _weights(other) == mirror]
        is_real = _is_real(summand, ring, real_forms)
        if not partners or (partners == [summand] and is_real is False):
            return False
        if character := _dual_character(summand, ring, is_real):
            duals[mirror, summand.kind, summand.form, character] += 1
    if duals <= own:
        return True if duals == own else None
    # Over a number field, and for symmetric squares, two names may stand for one summand.
    return False if is_z(ring) and all(summand.kind != "sym2" for summand in summands) else None


def _invariants(summands: Sequence[Summand], ring: str, real_forms: RealForms) -> Invariants:
    base_field = "Q" if is_z(ring) else ring
    if any(map(is_unnamed, summands)):
        return Invariants(base_field, irreducible=False if len(summands) > 1 else None)
    conductors = [_conductor(summand, ring) for summand in summands]
    return Invariants(
        base_field,
        None if None in conductors else prod(filter(None, conductors)),
        _all_weights(summands),
        *_determinant(summands, ring),
        irreducible=len(summands) == 1,
        self_dual=is_self_dual(summands, ring, real_forms),
    )


@lru_cache(maxsize=1 << 8)
def _of_one_summand(summand: Summand, ring: str) -> Invariants:
    return _invariants([summand], ring, {})


def invariants(rho: Representation, real_forms: RealForms | None = None) -> Invariants:
    """What the name of a representation decides. `real_forms` says of some forms whether their traces are real.

    >>> from welltempered.galois.search.names import representation
    >>> rho = representation([Summand("character", 1, "1.1", 1), Summand("newform", 2, "1.1", 0, "7.3.b.a")])
    >>> found = invariants(rho)
    >>> found.conductor, found.hodge_tate, found.determinant
    (7, ((0, 1, 2),), 'chi_7.6 eps^3')
    """
    try:
        if len(rho.summands) == 1 and (form := rho.summands[0].form) and not real_forms:
            return _of_one_summand(replace(rho.summands[0], form=first_sibling(form)), rho.base_ring)
        return _invariants(rho.summands, rho.base_ring, real_forms or {})
    except RequestError:  # a label from a later version
        return Invariants("unknown")
