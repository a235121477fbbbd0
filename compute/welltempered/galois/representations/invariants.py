"""Conductor, Hodge-Tate weights, determinant and duality, read from the summands. This needs no PARI.

They are those of the sum in characteristic 0, also where an eigenspace has only its reduction.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from math import gcd, lcm, prod

import flint

from welltempered.arithmetic.character_orbits import letters, orbit_from_label, power, primitive, product
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers
from welltempered.errors import RequestError
from welltempered.galois.search.shapes import component
from welltempered.newforms.labels import label_parts
from welltempered.results import Representation, Summand
from welltempered.rings.number_fields.names import read_field

Weights = tuple[tuple[int, ...], ...]  # for each embedding of the base field, or once if they are all the same

# Format 1 named a form of lower rank by an eigenspace.
_EIGENSPACE = re.compile(r"[SG]L([0-9]+)-([0-9]+)\.([0-9]+)(?:-w([0-9.]+))?-H[0-9]+-[a-z]+")


@dataclass(frozen=True)
class Invariants:
    """Each is None where the name does not decide it."""

    base_field: str
    conductor: int | None = None  # over a number field, its norm
    hodge_tate: Weights | None = None
    determinant: str | None = None
    determinant_character: str | None = None
    irreducible: bool | None = None
    self_dual: bool | None = None


@dataclass(frozen=True)
class Source:
    """The form in a summand, as its label gives it."""

    ring: str
    level: int
    weights: Weights
    nebentype: DirichletCharacter | None  # over a number field, None unless it is trivial


def _ring(slug: str) -> str:
    if found := re.fullmatch(r"Qsqrt(m?[0-9]+)", slug):
        return f"Q(sqrt({found[1].replace('m', '-')}))"
    is_polynomial = re.fullmatch(r"[0-9wemp]+", slug)
    return re.sub(r"(?<=[0-9])w", "*w", slug).translate(str.maketrans("emp", "^-+")) if is_polynomial else slug


def _shortened(weights: Sequence[Sequence[int]]) -> Weights:
    listed = tuple(tuple(sorted(each)) for each in weights)
    return listed[:1] if len(set(listed)) == 1 else listed


@lru_cache(maxsize=1 << 12)
def source_of(label: str) -> Source:
    nebentype: DirichletCharacter | None
    if old := _EIGENSPACE.fullmatch(label):
        ring, rank, level, weight = "Z", int(old[1]), int(old[2]), tuple(map(int, re.findall("[0-9]+", old[4] or "")))
        nebentype = DirichletCharacter(level, int(old[3]))
    else:
        family, orbit, _ = label_parts(label)
        ring, rank, level, weight = _ring(family.ring), family.rank, family.level_norm, family.highest_weight
        is_even = sum(weight[:rank]) % 2 == 0  # or else the central character has signs at the real places
        nebentype = DirichletCharacter(1) if not orbit and is_even else None
        if ring == "Z":
            nebentype = orbit_from_label(f"{level}.{letters(orbit)}").representative
    places = [weight[at : at + rank] for at in range(0, len(weight), rank)] or [(0,) * rank]
    weights = _shortened([[w + i for i, w in enumerate(reversed(each))] for each in places])
    return Source(ring, level, weights, nebentype and primitive(nebentype))


def base_field(rho: Representation) -> str:
    """The ring of integers, as `--ring` names it."""
    first = rho.label.split("-")[1]
    if not re.match(r"em?[0-9]|u[0-9]", first):
        return _ring(first.removesuffix("latticeall"))
    return next((source_of(s.form).ring for s in rho.summands if s.form), "Z")


def character_of(summand: Summand) -> str:
    return summand.character or "1.1"


def _weights(summand: Summand) -> Weights:
    own = source_of(summand.form).weights if summand.form else ((0,),)
    if summand.kind == "sym2":
        own = tuple((2 * a, a + b, 2 * b) for a, b in own)
    powers = [int(e) for e in re.findall("[0-9]+", "".join(re.findall(r"\.t[0-9.]+", character_of(summand))))]
    return _spread([own, tuple((e,) for e in powers or [0])], summand.twist or 0)


def _spread(parts: Sequence[Weights], twist: int | None = None) -> Weights:
    """The union at each embedding; with a twist, the first part moved by that and by the second."""
    count = max(map(len, parts))
    columns = list(zip(*(each * (count // len(each)) for each in parts), strict=True))
    if twist is None:
        return _shortened([[h for each in column for h in each] for column in columns])
    return _shortened([[h + shift + twist for h in own] for own, (shift,) in columns])


def is_rigid(summands: Sequence[Summand]) -> bool:
    """Over Q: whether the nebentypes are fixed, up to one conjugation. A label names a form only by its orbit."""
    orders = [lcm(*(DirichletCharacter.from_label(character_of(s)).order for s in summands))]
    orders += [psi.order for s in summands if s.form and (psi := source_of(s.form).nebentype)]
    return all(gcd(a, b) <= 2 for a, b in combinations(orders, 2))


def _square_conductor(chi: DirichletCharacter, source: Source) -> int | None:
    """Where the form is a principal series or Steinberg at each prime of its level."""
    assert source.nebentype is not None
    conductor = 1
    for p, _ in prime_powers(chi.modulus * source.level):
        own, psi, level = component(chi, p), component(source.nebentype, p), gcd(source.level, p**64)
        if level == psi.modulus:
            conductor *= prod(product(own, power(psi, j)).modulus for j in range(3))
        elif level == p:
            conductor *= max(own.modulus**3, p * p)
        else:
            return None
    return conductor


def _conductor(summand: Summand, ring: str) -> int | None:
    modulus = int(character_of(summand).partition(".")[0])
    if not summand.form:
        return modulus
    source = source_of(summand.form)
    if summand.kind == "sym2":
        chi = DirichletCharacter.from_label(character_of(summand))
        return _square_conductor(chi, source) if ring == "Z" and is_rigid([summand]) else None
    level = source.level
    if source.ring != ring:
        # A base change keeps the conductor where the field is unramified.
        polynomial = read_field(ring).polynomial.numer()
        if flint.fmpz(level).gcd(polynomial.discriminant()) > 1:
            return None
        level **= polynomial.degree()
    return level * modulus**summand.dimension if gcd(level, modulus) == 1 else None


def _rational_character(summand: Summand) -> DirichletCharacter:
    """That of its determinant."""
    chi = power(DirichletCharacter.from_label(character_of(summand)), summand.dimension)
    psi = source_of(summand.form).nebentype if summand.form else None
    return product(chi, power(psi, 3 if summand.kind == "sym2" else 1)) if psi else primitive(chi)


def _dies_over(psi: DirichletCharacter | None, ring: str) -> bool:
    """Whether it is trivial, or the character of this quadratic field."""
    f = read_field(ring).polynomial.numer()
    is_own = psi and (psi.order, f.degree(), psi.modulus * (-1) ** psi.is_odd) == (2, 2, f.discriminant())
    return psi == DirichletCharacter(1) or bool(is_own)


def _field_characters(summand: Summand, ring: str) -> list[str] | None:
    """Those whose product is in its determinant."""
    label = character_of(summand)
    if summand.form and not _dies_over(source_of(summand.form).nebentype, ring):
        return None
    return [] if label == "1.1" or (_is_sign(label) and summand.dimension % 2 == 0) else [label] * summand.dimension


def _is_sign(label: str) -> bool:
    return bool(re.fullmatch(r"1\.1(\.1\.s[01]+)?", label))


def _determinant(summands: Sequence[Summand], ring: str) -> tuple[str | None, str | None]:
    """As a name, and its character where that is one. Over a number field a product of characters stays one."""
    if ring == "Z":
        if not is_rigid(summands):
            return None, None
        labels = [label for label in [product(*map(_rational_character, summands)).label] if label != "1.1"]
    else:
        parts = [_field_characters(summand, ring) for summand in summands]
        if None in parts:
            return None, None
        labels = sorted(label for part in parts for label in part or ())
        labels = [label for label in labels if not _is_sign(label) or labels.count(label) % 2]
    sums = [{sum(own) for own in _weights(Summand(s.kind, s.dimension, None, s.twist, s.form))} for s in summands]
    if any(len(each) > 1 for each in sums):
        return None, None
    twist = sum(map(min, sums))
    words = [f"chi_{label}" for label in labels] + ["eps" + f"^{twist}" * (twist != 1)] * (twist != 0)
    return " ".join(words) or "1", None if labels[1:] else (labels or ["1.1"])[0]


def _is_real(summand: Summand, ring: str, real_forms: Mapping[str, bool]) -> bool | None:
    """Whether its traces are real numbers. For a character or a cusp form, the dual is the complex conjugate."""
    label, source = character_of(summand), source_of(summand.form) if summand.form else None
    chi = DirichletCharacter.from_label(label) if ring == "Z" else DirichletCharacter(1) if _is_sign(label) else None
    if source is None or chi is None:
        return None if chi is None else chi.order <= 2
    if source.nebentype and summand.kind == "sym2":
        return product(chi, source.nebentype).order <= 2 if is_rigid([summand]) else None
    if chi.order > 2:
        return None
    if source.nebentype and source.nebentype.order == 1 and summand.dimension == 2:
        return True
    if source.nebentype and source.nebentype.order > 2 and source.ring == ring:
        return False
    return real_forms.get(summand.form or "")


def is_self_dual(summands: Sequence[Summand], ring: str, real_forms: Mapping[str, bool]) -> bool | None:
    """Whether the dual, times eps to the sum of the least and the greatest weight, is the same."""
    whole = _spread(list(map(_weights, summands)))
    top, own, duals = whole[0][0] + whole[0][-1], list[tuple](), list[tuple]()
    for summand in summands:
        weights, label = _weights(summand), character_of(summand)
        mirror, is_real = _shortened([[top - h for h in each] for each in weights]), _is_real(summand, ring, real_forms)
        partners = [other for other in summands if _weights(other) == mirror]
        if not partners or (partners == [summand] and is_real is False):
            return False
        own.append((weights, summand.kind, summand.form, label))
        if ring == "Z" and not summand.form:
            duals.append((mirror, summand.kind, None, power(DirichletCharacter.from_label(label), -1).label))
        elif is_real:
            duals.append((mirror, summand.kind, summand.form, label))
    if any(duals.count(dual) > own.count(dual) for dual in duals):
        # Over a number field, and for symmetric squares, two names may stand for one summand.
        return False if ring == "Z" and all(s.kind != "sym2" for s in summands) else None
    return True if len(duals) == len(own) else None


def _invariants(rho: Representation, real_forms: Mapping[str, bool]) -> Invariants:
    ring, summands = base_field(rho), rho.summands
    name = "Q" if ring == "Z" else ring
    if any(s.kind == "unmatched" and not s.form for s in summands):
        return Invariants(name, irreducible=False if summands[1:] else None)
    conductors = [_conductor(summand, ring) for summand in summands]
    return Invariants(
        name,
        None if None in conductors else prod(filter(None, conductors)),
        _spread(list(map(_weights, summands))),
        *_determinant(summands, ring),
        len(summands) == 1,
        is_self_dual(summands, ring, real_forms),
    )


def invariants(rho: Representation, real_forms: Mapping[str, bool] | None = None) -> Invariants:
    """`real_forms` says of some forms whether their Hecke fields are totally real.

    >>> from welltempered.galois.search.names import representation
    >>> rho = representation([Summand("character", 1, "1.1", 1), Summand("newform", 2, "1.1", 0, "7.3.b.a")])
    >>> found = invariants(rho)
    >>> found.conductor, found.hodge_tate, found.determinant
    (7, ((0, 1, 2),), 'chi_7.6 eps^3')
    """
    try:
        return _invariants(rho, real_forms or {})
    except RequestError:  # a label from a later version
        return Invariants("unknown")
