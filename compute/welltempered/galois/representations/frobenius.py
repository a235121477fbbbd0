"""The coefficient field of a representation and its first Euler factors, from the characters and forms in its name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import takewhile
from math import comb, lcm, prod

import flint

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError
from welltempered.family import Family, slug
from welltempered.galois.representations.invariants import base_field, character_of, is_rigid, source_of
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.grounds.ground import Ground, Twist
from welltempered.newforms.grounds.table import ground_of
from welltempered.newforms.labels import label_parts
from welltempered.newforms.spaces import Newform, newspace
from welltempered.newforms.tasks import operators_at, primes_estimate
from welltempered.reading.limits import Limits
from welltempered.results import Representation, Summand
from welltempered.rings.table import ring_of
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.names import canonical_name, field_name
from welltempered.systems.polynomials import rising_text
from welltempered.systems.typed.evidence import norm_of
from welltempered.systems.written import KEY_DEGREE, ONE, Element, ValueField, X, Y, Z, by_power, quotient, radical
from welltempered.systems.written import in_one_variable as in_z

FIRST_NORM = 30  # the primes that are listed
FIELD_NORM = 100  # those that generate the field of a symmetric square or a base change
# What a form may cost, and each of its primes. These are estimates, so the outcome is the same on every run.
FORM_SECONDS, PRIME_SECONDS = 60, 1
_CLASS_ORDERS = lcm(*range(1, 11))  # a multiple of the exponent of a small class group


@dataclass(frozen=True)
class EulerFactor:
    prime: str
    polynomial: str
    factored: str  # by summands
    eigenvalues: tuple[str, ...]  # a(l,1), ..., a(l,n); none at a ramified prime


@dataclass(frozen=True)
class Frobenius:
    """Values are in z, of this order, and in y. The traces of the summands generate the coefficient field."""

    order: int
    field_polynomial: str
    degree: int  # of the coefficient field, over Q
    coefficient_field: str | None  # its name or a polynomial in x; None if it is large
    factors: tuple[EulerFactor, ...] = ()
    real_forms: dict[str, bool] = field(default_factory=dict)


def text_of(a: Element) -> str:
    return polynomial_text([polynomial_text(in_z(c).coeffs(), "z") for c in by_power(a, Y)], "y")


@lru_cache(maxsize=1 << 10)
def _form(label: str) -> Newform | None:
    named, orbit, place = label_parts(label)
    family = replace(named, ring=ring_of(named.ring).name, character=f"{named.level}.1")
    family = replace(family, character=ground_of(family).orbit_representative(family.level, orbit) or "")
    return newspace(family).forms[place] if newspace_estimate(family).seconds <= FORM_SECONDS else None


@lru_cache(maxsize=1 << 10)
def _hecke_field(form: Newform) -> HeckeField:
    return form.space.orbits[form.index].hecke_field


def _form_factors(form: Newform, primes: Sequence[str], order: int) -> dict[str, Element]:
    """At those primes that are cheap, with the form's z as a power of one of this order."""
    space, shown = form.space, _hecke_field(form)
    known = {operator.prime for operator in space.operators}
    cheap = [l for l in primes if l in known or primes_estimate(space.family, [l]).seconds <= PRIME_SECONDS]
    operators, factors = operators_at(space.family, cheap), dict.fromkeys(cheap, ONE)
    for op, numerator in zip(operators, form.system(operators).numerators, strict=True):
        value = _moved(shown.text(numerator), form, order)
        factors[op.prime] = factors[op.prime] + (-X) ** op.k * op.norm ** comb(op.k, 2) * value
    return factors


def _order(form: Newform) -> int:
    order = form.space.orbits[form.index].field.order
    return order if order > 2 else 1


def _moved(text: str, form: Newform, order: int) -> Element:
    return quotient(text)[0].compose(X, Y, Z ** (order // _order(form)))


def _character(ground: Ground, label: str) -> Twist | None:
    """None for one that is not of finite order, or not trivial on the units."""
    if label == "1.1":
        return Twist(label, "1.1" if ground.ring.levels_are_ideals else "1", 1, lambda prime: 0)
    if not ground.ring.levels_are_ideals:
        chi = DirichletCharacter.from_label(label)
        return Twist(label, str(chi.modulus), chi.order, lambda prime: chi.exponent(int(prime)) or 0)
    level = ".".join(label.split(".")[:2])
    units = prod((norm_of(l) - 1) * norm_of(l) ** (e - 1) for l, e in ground.factors(level).items())
    return next((chi for chi in ground.twists(level, 2 * units * _CLASS_ORDERS) if chi.label == label), None)


def _derived(summand: Summand, below: Element, power: int) -> Element:
    """The factor of a symmetric square or a base change, where Frobenius is this power of the form's."""
    _, minus_trace, determinant = by_power(below, X)
    previous, trace = 2 * ONE, -minus_trace
    for _ in range(power - 1):
        previous, trace = trace, -minus_trace * trace - determinant * previous
    determinant = determinant**power
    if summand.kind != "sym2":
        return 1 - trace * X + determinant * X**2
    return (1 - determinant * X) * (1 - (trace**2 - 2 * determinant) * X + determinant**2 * X**2)


def _local_factors(
    summand: Summand, chi: Twist, form: Newform | None, ground: Ground, primes: Sequence[str], own: ValueField
) -> Iterator[tuple[str, Element]]:
    """At the primes where the summand's Euler factor is known."""
    order, ramified = own.base.order, ground.factors(chi.conductor)
    is_derived = form is not None and _is_derived(summand, ground)
    below = {l: str(prime_powers(norm_of(l))[0][0]) if is_derived else l for l in primes}
    factors = _form_factors(form, list(dict.fromkeys(below.values())), order) if form else dict.fromkeys(primes, 1 - X)
    for l in (l for l in primes if below[l] in factors):
        factor = factors[below[l]]
        is_bad = factor.degrees()[0] < (form.space.family.rank if form else 1)
        if is_bad and (is_derived or l in ramified):
            continue
        if l in ramified:
            yield l, ONE
            continue
        if is_derived:
            factor = _derived(summand, factor, prime_powers(norm_of(l))[0][1])
        root = (-ONE) ** chi.exponent(l) if chi.order <= 2 else Z ** (order // chi.order * chi.exponent(l))
        yield l, own.reduced(factor.compose(root * flint.fmpq(norm_of(l)) ** (summand.twist or 0) * X, Y, Z))


def _is_derived(summand: Summand, ground: Ground) -> bool:
    return summand.kind == "sym2" or source_of(summand.form or "").ring != ground.ring.name


def _generated(own: ValueField, values: Sequence[Element]) -> flint.fmpq_poly:
    """A polynomial for the field that some values generate."""
    total, found = 0 * ONE, radical(own.norm(X))
    for value in values:
        if found.degree() < own.degree and not value.is_constant():
            # Fewer multiples than this can fall into a smaller field than the two generate.
            sums = (total + shift * value for shift in range(1, own.degree.bit_length() + 3))
            total, found = max(((a, radical(own.norm(X - a))) for a in sums), key=lambda pair: pair[1].degree())
    return found


def _is_totally_real(polynomial: flint.fmpq_poly) -> bool:
    return bool(pari().Polrev([int(c) for c in polynomial.numer().coeffs()]).polsturm() == polynomial.degree())


def _euler_factor(prime: str, parts: Sequence[Element], own: ValueField, dimension: int) -> EulerFactor:
    def text(a: Element) -> str:
        return rising_text(list(map(text_of, by_power(a, X))))

    whole = own.reduced(prod(parts, start=ONE))
    coefficients, texts = by_power(whole, X), [text(part) for part in parts if part != ONE]
    powers = [f"({each})" + f"^{texts.count(each)}" * (texts.count(each) > 1) for each in dict.fromkeys(texts)]
    values = (c * (-1) ** k / norm_of(prime) ** comb(k, 2) for k, c in enumerate(coefficients) if k)
    return EulerFactor(
        prime,
        text(whole),
        "*".join(powers) if texts[1:] else text(whole),
        tuple(map(text_of, values)) if len(coefficients) > dimension else (),
    )


def _frobenius(rho: Representation) -> Frobenius | None:
    summands, ring = rho.summands, base_field(rho)
    ground = ground_of(Family(2, ring=ring_of(ring).name))
    found = [_character(ground, character_of(s)) for s in summands]
    characters, forms = [chi for chi in found if chi], [_form(s.form) if s.form else None for s in summands]
    present = [form for form in forms if form]
    if None in found or len(present) < sum(bool(s.form) for s in summands):
        return None
    orders = [lcm(*(chi.order for chi in characters if chi.order > 2)), *map(_order, present)]
    irrational = [form for form in present if form.degree > 1]
    order = lcm(*orders)
    degrees = prod(ValueField(each, "y").degree for each in orders)
    if irrational[1:] or degrees != ValueField(order, "y").degree or (ring == "Z" and not is_rigid(summands)):
        return None
    texts = (text_of(_moved(_hecke_field(form).polynomial_text, form, order)) for form in irrational)
    own = ValueField(order, next(texts, "y"))
    is_derived = [bool(s.form) and _is_derived(s, ground) for s in summands]
    is_enlarged = any(_order(form) != order for form in irrational)
    if own.degree > KEY_DEGREE and present:
        return None if any(is_derived) or is_enlarged else Frobenius(order, own.text, own.degree, None)
    if is_enlarged and len(own.generator.factor()[1]) > 1:
        return None
    primes = list(takewhile(lambda l: norm_of(l) < (FIELD_NORM if any(is_derived) else FIRST_NORM), ground.primes()))
    if ring != "Z" and rho.label.startswith(f"rho-{slug(ring)}-"):
        # It names the representation only up to the characters of the class group.
        choices = ground.ring.reader().primes(f"2-{FIELD_NORM}", "primes", Limits.from_flags({}))
        principal = [l for l in primes if l in {choice.label for choice in choices}]
        if principal != primes and any(chi.conductor != "1.1" for chi in characters):
            return None
        primes = principal
    parts = [dict(_local_factors(*each, ground, primes, own)) for each in zip(summands, characters, forms, strict=True)]
    reals, polynomial = {}, own.generator if present else None
    for summand, part, derived in zip(summands, parts, is_derived, strict=True):
        if (form := summand.form and _form(summand.form)) and character_of(summand) == "1.1":
            whole = ValueField(_order(form), _hecke_field(form).polynomial_text).generator
            reals[summand.form] = _is_totally_real(_generated(own, _coefficients([part])) if derived else whole)
    if any(is_derived):
        polynomial = _generated(own, _coefficients(parts))
    name = field_name(order, own.text) if polynomial is None or polynomial.degree() == own.degree else None
    listed = (l for l in primes if norm_of(l) < FIRST_NORM and all(l in part for part in parts))
    dimension = sum(summand.dimension for summand in summands)
    return Frobenius(
        order,
        own.text,
        own.degree if polynomial is None else polynomial.degree(),
        name or (None if polynomial is None else canonical_name(polynomial)),
        tuple(_euler_factor(l, [part[l] for part in parts], own, dimension) for l in listed),
        reals,
    )


def _coefficients(parts: Sequence[dict[str, Element]]) -> list[Element]:
    return [c for part in parts for factor in part.values() for c in by_power(factor, X)[1:2]]


@lru_cache(maxsize=1 << 12)
def frobenius(rho: Representation) -> Frobenius | None:
    """None where the name does not fix them: it has an unnamed part, or leaves open which conjugates go together.

    >>> from welltempered.galois.search.names import representation
    >>> found = frobenius(representation([Summand("sym2", 3, "1.1", 0, "29.2.b.a")]))
    >>> found.coefficient_field, found.factors[0].polynomial
    ('Q', '1 + 3*X + 6*X^2 + 8*X^3')
    """
    if any(s.kind == "unmatched" and not s.form for s in rho.summands):
        return None
    try:
        return _frobenius(rho)
    except RequestError:  # a ring without forms, or a label of format 1
        return None
