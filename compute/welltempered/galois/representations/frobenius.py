"""The coefficient field of a representation and its first Euler factors, from the characters and forms in its name."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import lcm, prod

import flint

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import totient
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.galois.powers import trace_of_power
from welltempered.galois.representations.invariants import is_rigid
from welltempered.galois.representations.named_forms import NamedForm, StoredForms
from welltempered.galois.search.names import TRIVIAL_LABEL, character_of, is_unnamed, is_whole_form
from welltempered.newforms.scope import ground_of
from welltempered.reading.limits import Limits
from welltempered.results import Representation, Summand
from welltempered.rings.ground_field import GroundField, Twist
from welltempered.rings.table import ring_of
from welltempered.systems.names import canonical_name, field_name
from welltempered.systems.polynomials import rising_text, scaled_text
from welltempered.systems.systems import hecke_scale
from welltempered.systems.written import (
    KEY_DEGREE,
    ONE,
    Element,
    WrittenField,
    X,
    Y,
    Z,
    by_power,
    quotient,
    radical,
    written_field,
)

LISTED_NORM = 29  # the Euler factors are listed up to this
FIELD_NORM = 99  # the traces up to this are taken to generate the field of a symmetric square or a base change

Factors = dict[Prime, Element]  # Euler factors, as polynomials in X


@dataclass(frozen=True)
class EulerFactor:
    """The Euler factor of a representation at one prime, as text."""

    prime: str
    polynomial: str
    factored: str  # by summands
    eigenvalues: tuple[str, ...]  # a(l,1), ..., a(l,n); none at a ramified prime


@dataclass(frozen=True)
class Frobenius:
    """The first Euler factors of a representation, and the field that the traces of its summands generate."""

    order: int  # of the root of unity z in the values
    field_polynomial: str  # of their y
    degree: int  # of the coefficient field, over Q
    coefficient_field: str | None  # its name or a polynomial in x; None if it is large
    factors: tuple[EulerFactor, ...] = ()
    real_forms: dict[str, bool] = field(default_factory=dict)  # whether the summand of each form has real traces


def _dense(coefficients: Mapping[int, object]) -> list[object]:
    """The coefficients of a polynomial, constant first, from those that are not zero."""
    return [coefficients.get(power, 0) for power in range(max(coefficients, default=0) + 1)]


def _texts(factor: Element, scales: Sequence[int] = ()) -> list[str]:
    """The coefficients of a polynomial in X as texts, constant first. Each is divided by its scale, if given."""
    terms: dict[int, dict[int, dict[int, flint.fmpq]]] = {}  # by the powers of X, y and z
    for (k, i, j), c in factor.terms():
        terms.setdefault(int(k), {}).setdefault(int(i), {})[int(j)] = c / scales[k] if scales else c
    texts = {
        k: polynomial_text(_dense({i: polynomial_text(_dense(in_z), "z") for i, in_z in in_y.items()}), "y")
        for k, in_y in terms.items()
    }
    return list(map(str, _dense(texts)))


def _moved(text: str, own_order: int, order: int) -> Element:
    """A value of a form, with its z as a power of a root of unity of this order."""
    value = quotient(text)[0]
    return value if order == own_order else value.compose(X, Y, Z ** (order // own_order))


@dataclass(frozen=True)
class _Term:
    """A summand with the character and the form that it names."""

    summand: Summand
    character: Twist
    form: NamedForm | None
    ground: GroundField

    @property
    def is_derived(self) -> bool:
        """Whether it is made from a newform, as its symmetric square or its base change."""
        return self.summand.kind == "sym2" or (self.summand.kind == "newform" and not self.ground.is_rational)

    def _derived(self, below: Element, power: int) -> Element:
        """The factor of a square or a base change, where Frobenius is this power of the one with the factor `below`."""
        _, minus_trace, determinant = by_power(below, X)
        trace, determinant = trace_of_power(-minus_trace, determinant, power), determinant**power
        if self.summand.kind == "sym2":
            return (1 - determinant * X) * (1 - (trace**2 - 2 * determinant) * X + determinant**2 * X**2)
        return 1 - trace * X + determinant * X**2

    def _untwisted(self, primes: Sequence[Prime], order: int) -> Factors:
        """The factors before any twist. Those of a derived summand are known only where its newform is unramified."""
        if self.form is None:
            return dict.fromkeys(primes, 1 - X)
        own_order = self.form.order
        if not self.is_derived:
            return {l: _moved(text, own_order, order) for l, text in self.form.euler_factors(primes).items()}
        texts = self.form.euler_factors(Prime(l.characteristic) for l in primes)
        good = {p.norm: _moved(text, own_order, order) for p, text in texts.items() if self.form.is_good_at(p)}
        return {l: self._derived(good[l.characteristic], l.residue_degree) for l in primes if l.characteristic in good}

    def _scale(self, prime: Prime, order: int) -> Element:
        """The value of its character times its power of eps."""
        chi = self.character
        root = (-ONE) ** chi.exponent(prime) if chi.order <= 2 else Z ** (order // chi.order * chi.exponent(prime))
        return root * flint.fmpq(prime.norm) ** (self.summand.twist or 0)

    def factors(self, primes: Sequence[Prime], values: WrittenField) -> Factors:
        """Its Euler factors at those of these primes where they are known.

        One is 1 where only the character ramifies, and is not known where both that and the form do.
        """
        order, ramified, found = values.base.order, self.ground.factors(self.character.conductor), {}
        for prime, factor in self._untwisted(primes, order).items():
            if prime not in ramified:
                scale = self._scale(prime, order)
                found[prime] = values.reduced(factor if scale == ONE else factor.compose(scale * X, Y, Z))
            elif factor.degrees()[0] == self.summand.dimension:
                found[prime] = ONE
        return found


def _terms(rho: Representation, ground: GroundField, stored: StoredForms | None) -> list[_Term] | None:
    """The summands with what they name. None if a character has infinite order, or a form is too much work."""
    terms = []
    for summand in rho.summands:
        character = ground.character(character_of(summand))
        form = NamedForm(summand.form, stored) if summand.form else None
        if character is None or (form and not form.is_within_reach):
            return None
        terms.append(_Term(summand, character, form, ground))
    return terms


def _generated(values: WrittenField, factors: Iterable[Factors]) -> flint.fmpq_poly:
    """A polynomial for the subfield that the traces in some Euler factors generate."""
    traces = (c for each in factors for factor in each.values() for c in by_power(factor, X)[1:2])
    generator, polynomial = 0 * ONE, radical(values.norm(X))
    for trace in traces:
        if polynomial.degree() < values.degree and not trace.is_constant():
            # Fewer multiples than this can fall into a smaller field than the two generate.
            sums = (generator + shift * trace for shift in range(1, values.degree.bit_length() + 3))
            tried = ((a, radical(values.norm(X - a))) for a in sums)
            generator, polynomial = max(tried, key=lambda pair: pair[1].degree())
    return polynomial


def _is_totally_real(polynomial: flint.fmpq_poly) -> bool:
    return bool(pari().Polrev([int(c) for c in polynomial.numer().coeffs()]).polsturm() == polynomial.degree())


def _euler_factor(prime: Prime, parts: Sequence[Element], values: WrittenField, dimension: int) -> EulerFactor:
    """The factor of a sum of this dimension, from those of its summands."""
    whole = values.reduced(prod(parts, start=ONE))
    coefficients, factors = _texts(whole), [part for part in parts if part != ONE]
    factored = written = rising_text(coefficients)
    if len(factors) > 1:
        counts = Counter(rising_text(_texts(factor)) for factor in factors)
        factored = "*".join(f"({text})^{count}" if count > 1 else f"({text})" for text, count in counts.items())
    if len(coefficients) <= dimension:
        return EulerFactor(prime.label, written, factored, ())
    _, *eigenvalues = _texts(whole, [hecke_scale(prime.norm, k) for k in range(len(coefficients))])
    return EulerFactor(prime.label, written, factored, tuple(eigenvalues))


@lru_cache(maxsize=1 << 14)
def _written_factor(prime: Prime, stored: tuple[str, ...] | str) -> EulerFactor:
    """The factor of a form by itself, from the texts of its a(l,k), or from that of its bad factor."""
    if isinstance(stored, str):
        return EulerFactor(prime.label, stored, stored, ())
    text = rising_text([1, *(scaled_text(a, hecke_scale(prime.norm, k)) for k, a in enumerate(stored, 1))])
    return EulerFactor(prime.label, text, text, stored)


@lru_cache(maxsize=1 << 12)
def _whole_field(values: WrittenField) -> tuple[str, bool]:
    """The name of a field, and whether it is totally real."""
    name = field_name(values.base.order, values.text) or canonical_name(values.generator)
    return name, _is_totally_real(values.generator)


@lru_cache(maxsize=1 << 12)
def _moved_polynomial(text: str, own_order: int, order: int) -> str:
    """The polynomial of a form's y, over the roots of unity of this order."""
    return _texts(_moved(text, own_order, order))[0]


class _Sum:
    """A representation whose summands all have names, and the questions that decide what the name tells."""

    def __init__(self, rho: Representation, ground: GroundField, terms: Sequence[_Term]) -> None:
        self._rho, self._ground, self._terms = rho, ground, terms
        self._forms = [term.form for term in terms if term.form]
        self._irrational = [form for form in self._forms if form.hecke_field.degree > 1]
        self._has_derived = any(term.is_derived for term in terms)
        characters = lcm(*(term.character.order for term in terms if term.character.order > 2))
        self._orders = [characters, *(form.order for form in self._forms)]  # of the roots of unity that each needs

    @cached_property
    def _values(self) -> WrittenField:
        """The field in which the values are written: all the roots of unity, and the y of the one form that has one."""
        order = lcm(*self._orders)
        texts = (_moved_polynomial(form.hecke_field.polynomial_text, form.order, order) for form in self._irrational)
        return written_field(order, next(texts, "y"))

    @property
    def _is_enlarged(self) -> bool:
        """Whether the form that has a y is taken over more roots of unity than its own."""
        return any(form.order != self._values.base.order for form in self._irrational)

    def _conjugates_are_fixed_by_name(self) -> bool:
        """Whether every choice of a conjugate for each summand gives the same sum, up to conjugation of the whole."""
        has_disjoint_roots = prod(map(totient, self._orders)) == totient(lcm(*self._orders))
        if len(self._irrational) > 1 or not has_disjoint_roots:
            return False
        return not self._ground.is_rational or is_rigid(self._rho.summands)

    def _field_falls_apart(self) -> bool:
        """Whether the form's polynomial factors over the further roots of unity, so that the name hides a choice."""
        return self._is_enlarged and len(self._values.generator.factor()[1]) > 1

    def _primes(self) -> list[Prime] | None:
        """The primes at which the name fixes Frobenius, or None where it hides a character of the class group.

        A name that was found on one lattice holds only up to those characters, and so only at principal primes.
        """
        primes = self._ground.primes_up_to(FIELD_NORM if self._has_derived else LISTED_NORM)
        names_class_characters = ring_of(self._rho.ring).sums_classes or any(map(is_whole_form, self._rho.summands))
        if self._ground.class_number == 1 or names_class_characters:
            return list(primes)
        choices = self._ground.ring.reader().primes(f"2-{FIELD_NORM}", "primes", Limits.from_flags({}))
        principal = {choice.label for choice in choices}
        is_ramified = any(self._ground.factors(term.character.conductor) for term in self._terms)
        if is_ramified and not principal.issuperset(primes):
            return None
        return [prime for prime in primes if prime in principal]

    def _real_forms(self, factors: Sequence[Factors]) -> dict[str, bool]:
        """For each form whose summand has no character, whether that summand has real traces."""
        found = {}
        for term, own in zip(self._terms, factors, strict=True):
            if term.form and character_of(term.summand) == TRIVIAL_LABEL:
                whole = WrittenField(term.form.order, term.form.hecke_field.polynomial_text)
                polynomial = _generated(self._values, [own]) if term.is_derived else whole.generator
                found[term.form.label] = _is_totally_real(polynomial)
        return found

    def _coefficient_field(self, factors: Sequence[Factors]) -> tuple[int, str | None]:
        """The degree and the name of the field that the traces of the summands generate."""
        values = self._values
        if not self._forms:
            return values.degree, field_name(values.base.order, values.text)
        polynomial = _generated(values, factors) if self._has_derived else values.generator
        name = field_name(values.base.order, values.text) if polynomial.degree() == values.degree else None
        return polynomial.degree(), name or canonical_name(polynomial)

    def _read_off(self, primes: Sequence[Prime]) -> Frobenius | None:
        """The short cut for one stored form that is not twisted, whose texts need no arithmetic. Otherwise None."""
        term, *others = self._terms
        is_plain = not (others or term.is_derived or term.summand.twist) and character_of(term.summand) == TRIVIAL_LABEL
        values = self._values
        # With both y and z, a form writes a last sum in brackets, and a representation does not.
        if not is_plain or term.form is None or (values.relative_degree > 1 and values.base.degree > 1):
            return None
        if (stored := term.form.stored_values(primes)) is None:
            return None
        name, is_real = _whole_field(values)
        factors = tuple(_written_factor(l, each) for l, each in stored.items())
        return Frobenius(values.base.order, values.text, values.degree, name, factors, {term.form.label: is_real})

    def _described_at(self, primes: Sequence[Prime]) -> Frobenius:
        values, dimension = self._values, sum(summand.dimension for summand in self._rho.summands)
        factors = [term.factors(primes, values) for term in self._terms]
        listed = (l for l in primes if l.norm <= LISTED_NORM and all(l in each for each in factors))
        return Frobenius(
            values.base.order,
            values.text,
            *self._coefficient_field(factors),
            tuple(_euler_factor(l, [each[l] for each in factors], values, dimension) for l in listed),
            self._real_forms(factors),
        )

    def frobenius(self) -> Frobenius | None:
        """What the name fixes. In a large field that is at most the degree."""
        if not self._conjugates_are_fixed_by_name():
            return None
        values = self._values
        if self._forms and values.degree > KEY_DEGREE:
            is_degree_known = not self._has_derived and not self._is_enlarged
            return Frobenius(values.base.order, values.text, values.degree, None) if is_degree_known else None
        primes = None if self._field_falls_apart() else self._primes()
        return None if primes is None else self._read_off(primes) or self._described_at(primes)


def frobenius(rho: Representation, stored: StoredForms | None = None) -> Frobenius | None:
    """The coefficient field and first Euler factors of a representation. `stored` may save computing its forms.

    It is None where the name has an unnamed part, or leaves open which conjugates go together.

    >>> from welltempered.galois.search.names import representation
    >>> found = frobenius(representation([Summand("sym2", 3, "1.1", 0, "29.2.b.a")]))
    >>> found.coefficient_field, found.factors[0].polynomial
    ('Q', '1 + 3*X + 6*X^2 + 8*X^3')
    """
    if any(map(is_unnamed, rho.summands)):
        return None
    try:
        ground = ground_of(Family(2, ring=ring_of(rho.base_ring).name))
        terms = _terms(rho, ground, stored)
        return None if terms is None else _Sum(rho, ground, terms).frobenius()
    except RequestError:  # a ring without forms, or a label of format 1
        return None
