"""The ideals of a number field's integers, under the labels of Cremona, Page and Sutherland (arXiv 2005.09491).

The label N.i names the i-th ideal of norm N. It is the one that the LMFDB uses.
"""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import flint

from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import RequestError, TooLargeError
from welltempered.lattices.orders import Element, hermite_basis
from welltempered.rings.number_fields.fields import NumberField, Spelling
from welltempered.rings.number_fields.polynomials import split_outside_brackets

MAX_NORM = 2**63
KEPT_IDEALS = 2**15
NORMS_AT_A_TIME = 16  # in the list of the primes


@dataclass(frozen=True, eq=False)
class PrimeIdeal:
    """A prime ideal, with its place among those above p and PARI's form of it."""

    p: int
    place: int  # among the primes above p
    ramification: int
    degree: int
    gen: Gen

    @property
    def norm(self) -> int:
        """The size of its residue field."""
        return int(self.p**self.degree)


@cache
def primes_above(field: NumberField, p: int) -> list[PrimeIdeal]:
    """By norm, then ramification, then the p-adic digits of their factor of the field's reduced polynomial."""
    found = list(pari().idealprimedec(field.nf, p))
    keys: list[tuple[object, ...]] = [(int(prime.pr_get_f()), int(prime.pr_get_e())) for prime in found]
    if len(set(keys)) < len(keys):
        keys = [(*key, digits) for key, digits in zip(keys, _factor_digits(field, p, found), strict=True)]
    ordered = [found[i] for i in sorted(range(len(found)), key=keys.__getitem__)]
    return [PrimeIdeal(p, i, int(prime.pr_get_e()), int(prime.pr_get_f()), prime) for i, prime in enumerate(ordered)]


def _factor_digits(field: NumberField, p: int, primes: list[Gen]) -> list[list[int]]:
    """A prime's factor is the one that vanishes there, so the precision grows until only one seems to."""
    polynomial, root = field.reduced
    precision = 1
    while True:
        factors = [h.lift() for h in pari().factorpadic(polynomial, p, precision)[0]]
        values = [h.subst("w", root) for h in factors]
        owners = [
            [
                h
                for h, value in zip(factors, values, strict=True)
                if value == 0 or pari().idealval(field.nf, value, prime) >= precision * prime.pr_get_e()
            ]
            for prime in primes
        ]
        if len(factors) == len(primes) and all(len(owner) == 1 for owner in owners):
            return [[int(c) // p**j % p for j in range(precision) for c in pari().Vecrev(h)] for (h,) in owners]
        precision *= 2


@cache
def _exponent_vectors(degrees: tuple[int, ...], total: int) -> list[tuple[int, ...]]:
    """The ideals of norm p^total, by their number of prime factors and then in reverse lexicographic order."""
    if not degrees:
        return [] if total else [()]
    first, rest = degrees[0], degrees[1:]
    if math.comb(total + len(rest), len(rest)) > 10**6:
        raise TooLargeError("there are too many ideals of this norm to label them")
    found = [(e, *tail) for e in range(total // first + 1) for tail in _exponent_vectors(rest, total - e * first)]
    return sorted(found, key=lambda vector: (sum(vector), [-e for e in vector]))


@lru_cache(4096)
def _parts(field: NumberField, norm: int) -> list[tuple[list[PrimeIdeal], list[tuple[int, ...]]]]:
    """For each p in the norm, the primes above it and the exponents that they can have."""
    if norm >= MAX_NORM:
        raise TooLargeError("an ideal is too large: its norm must be below 2^63")
    above = [(primes_above(field, int(p)), e) for p, e in sorted(flint.fmpz(norm).factor())]
    return [(primes, _exponent_vectors(tuple(prime.degree for prime in primes), e)) for primes, e in above]


@lru_cache(KEPT_IDEALS)
def _object_for(field: NumberField, factors: tuple[tuple[PrimeIdeal, int], ...]) -> "Ideal":
    """The one object that is kept for these factors. The constructor fills it in."""
    return object.__new__(Ideal)


@dataclass(frozen=True)
class Ideal:
    """A non-zero ideal, by its factorisation.

    >>> from welltempered.rings.number_fields.fields import field_named
    >>> field = field_named("Q(sqrt(-5))")
    >>> [(ideal.label, ideal.text) for ideal in ideals_of_norm(field, 6) + ideals_of_norm(field, 2)]
    [('6.1', 'w+1'), ('6.2', '-w+1'), ('2.1', '(2,w+1)')]
    """

    field: NumberField
    factors: tuple[tuple[PrimeIdeal, int], ...] = ()

    def __new__(cls, field: NumberField, factors: tuple[tuple[PrimeIdeal, int], ...] = ()) -> "Ideal":
        """Equal ideals are mostly one object, so that its label, class and generator are found once."""
        return _object_for(field, factors)

    @staticmethod
    def of(field: NumberField, factors: Iterable[tuple[PrimeIdeal, int]]) -> "Ideal":
        """The product of these powers of primes, which may repeat."""
        exponents: dict[PrimeIdeal, int] = {}
        for prime, e in factors:
            exponents[prime] = exponents.get(prime, 0) + e
        positive = [(prime, e) for prime, e in exponents.items() if e > 0]
        return Ideal(field, tuple(sorted(positive, key=lambda item: (item[0].p, item[0].place))))

    def __mul__(self, other: "Ideal") -> "Ideal":
        return Ideal.of(self.field, self.factors + other.factors)

    def __pow__(self, exponent: int) -> "Ideal":
        return Ideal.of(self.field, ((prime, e * exponent) for prime, e in self.factors))

    def __floordiv__(self, divisor: "Ideal") -> "Ideal":
        return Ideal.of(self.field, self.factors + tuple((prime, -e) for prime, e in divisor.factors))

    def divides(self, other: "Ideal") -> bool:
        """Whether it contains the other ideal."""
        return not (self // other).factors

    def is_coprime(self, other: "Ideal") -> bool:
        """Whether no prime divides both."""
        return not dict(self.factors).keys() & dict(other.factors).keys()

    def divisors(self) -> Iterator["Ideal"]:
        """The ideals that divide it, itself and the whole ring included."""
        for powers in itertools.product(*([(prime, j) for j in range(e + 1)] for prime, e in self.factors)):
            yield Ideal.of(self.field, powers)

    @cached_property
    def norm(self) -> int:
        """The size of its ring of residues."""
        return math.prod(prime.norm**e for prime, e in self.factors)

    @property
    def conjugate(self) -> "Ideal":
        """Its image under the automorphism of a quadratic field."""
        powers = ((primes_above(self.field, prime.p)[-1 - prime.place], e) for prime, e in self.factors)
        return Ideal.of(self.field, powers)

    @property
    def is_prime(self) -> bool:
        """Whether it is a prime ideal other than 0."""
        return [e for _, e in self.factors] == [1]

    @cached_property
    def index(self) -> int:
        """Its place among the ideals of its norm, from 1."""
        place, exponents = 0, dict(self.factors)
        for primes, vectors in _parts(self.field, self.norm):
            place = place * len(vectors) + vectors.index(tuple(exponents.get(prime, 0) for prime in primes))
        return place + 1

    @cached_property
    def label(self) -> str:
        """The LMFDB's label: its norm, and its place among the ideals of that norm."""
        return f"{self.norm}.{self.index}"

    @cached_property
    def gen(self) -> Gen:
        """The ideal as PARI's matrix in Hermite normal form."""
        result = pari().idealhnf(self.field.nf, 1)
        for prime, e in self.factors:
            result = pari().idealmul(self.field.nf, result, pari().idealpow(self.field.nf, prime.gen, e))
        return result

    @cached_property
    def basis(self) -> list[list[int]]:
        """The lower triangular basis over Z. It starts with the least positive integer in the ideal."""
        rows = [self.field.from_pari(column)[::-1] for column in self.gen]
        return [row[::-1] for row in hermite_basis(rows)[::-1]]

    @cached_property
    def ideal_class(self) -> tuple[int, ...]:
        """Equal for two ideals just when their classes are."""
        return class_of(self.field, self.gen) if self.field.class_number > 1 else ()

    @cached_property
    def is_principal(self) -> bool:
        """Whether one element generates it."""
        return not any(self.ideal_class)

    @property
    def is_irreducible(self) -> bool:
        """Whether it is principal, and not a product of two principal ideals."""
        return self.is_principal and sum(divisor.is_principal for divisor in self.divisors()) == 2

    @cached_property
    def generator(self) -> Element:
        """That of a principal ideal. The generator of a power is the power of the generator."""
        field, common = self.field, math.gcd(*(e for _, e in self.factors))
        if not self.is_principal:
            raise RequestError(f"the ideal {self.label} = {self.text} of {field.name} is not principal")
        for exponent in (j for j in range(common, 1, -1) if common % j == 0):
            root = Ideal(field, tuple((prime, e // exponent) for prime, e in self.factors))
            if root.is_principal:
                return field.order.power(root.generator, exponent)
        return self.field.simplest_associate(
            self.field.from_pari(pari().bnfisprincipal(self.field.bnf, self.gen, 3)[1])
        )

    @cached_property
    def text(self) -> str:
        """A generator, or several in brackets."""
        if self.is_principal:
            return self.field.text(self.generator)
        pairs = ([self.basis[0], row] for row in self.basis[1:])
        generators = next((pair for pair in pairs if generated_by(self.field, pair) == self), self.basis)
        return f"({','.join(map(self.field.text, generators))})"


def class_of(field: NumberField, ideal: Gen) -> tuple[int, ...]:
    """The class of one of PARI's ideals, as exponents of PARI's generators of the class group."""
    return tuple(int(e) for e in pari().bnfisprincipal(field.bnf, ideal, 0))


def span(field: NumberField, generators: Iterable[Sequence[int]]) -> Gen:
    """PARI's form of the ideal that these elements generate."""
    result = pari().idealhnf(field.nf, 0)
    for a in generators:
        result = pari().idealadd(field.nf, result, field.to_pari(a))
    return result


def generated_by(field: NumberField, generators: Iterable[Sequence[int]]) -> Ideal:
    """The ideal that these elements generate. The ideal 0 is refused."""
    ideal = span(field, generators)
    norm = int(pari().idealnorm(field.nf, ideal))
    if norm == 0:
        raise RequestError("the ideal 0 is not allowed: give a generator other than 0")
    primes = (prime for primes, _ in _parts(field, norm) for prime in primes)
    return Ideal.of(field, ((prime, int(pari().idealval(field.nf, ideal, prime.gen))) for prime in primes))


def ideals_of_norm(field: NumberField, norm: int) -> list[Ideal]:
    """All the ideals of this norm, in the order of their labels."""
    parts = [[list(zip(primes, v, strict=True)) for v in vectors] for primes, vectors in _parts(field, norm)]
    return [Ideal.of(field, itertools.chain(*choice)) for choice in itertools.product(*parts)]


@lru_cache(1024)
def _prime_ideals_from(field: NumberField, first: int) -> list[Ideal]:
    found = []
    for norm in range(first, first + NORMS_AT_A_TIME):
        if len(factors := flint.fmpz(norm).factor()) == 1:
            primes = (prime for prime in primes_above(field, int(factors[0][0])) if prime.norm == norm)
            found += [Ideal(field, ((prime, 1),)) for prime in primes]
    return found


def prime_ideals(field: NumberField) -> Iterator[Ideal]:
    """The non-zero prime ideals without end, in the order of their labels, which is by norm first."""
    for first in itertools.count(2, NORMS_AT_A_TIME):
        yield from _prime_ideals_from(field, first)


def principal_primes(field: NumberField) -> Iterator[Ideal]:
    """The principal prime ideals, in the order of their labels."""
    return (prime for prime in prime_ideals(field) if prime.is_principal)


def count_of_norm(field: NumberField, norm: int) -> int:
    """The number of ideals of this norm."""
    return math.prod(len(vectors) for _, vectors in _parts(field, norm))


@lru_cache(maxsize=4096)
def ideal_labelled(field: NumberField, label: str) -> Ideal:
    """The ideal with this label. A label that names none is refused."""
    found = re.fullmatch(r"([1-9][0-9]{0,30})\.([1-9][0-9]{0,30})", label)
    if not found:
        raise RequestError(f"{label[:60]!r} is not the label of an ideal: give a norm and an index, such as 65.2")
    norm, place = int(found[1]), int(found[2]) - 1
    count = count_of_norm(field, norm)
    if place >= count:
        known = f"its ideals of norm {norm} run from {norm}.1 to {norm}.{count}" if count else f"none has norm {norm}"
        raise RequestError(f"{field.name} has no ideal {label}: {known}")
    factors: list[tuple[PrimeIdeal, int]] = []
    for primes, vectors in reversed(_parts(field, norm)):
        place, digit = divmod(place, len(vectors))
        factors += zip(primes, vectors[digit], strict=True)
    return Ideal.of(field, factors)


def ideal_written(field: NumberField, text: str, spelling: Spelling | None = None) -> Ideal:
    """The ideal that a text names: by its label (65.2), a generator (4+7*w), or several generators in brackets."""
    if re.fullmatch(r"[0-9]+\.[0-9]+", text):
        return ideal_labelled(field, text)
    items = split_outside_brackets(text[1:-1]) if text[:1] + text[-1:] in ("()", "[]") and "," in text else [text]
    try:
        generators = [(spelling or field).parse(item) for item in items]
    except ValueError as error:
        raise RequestError(
            f"{text[:60]!r} is not an ideal of {field.name} ({error}): "
            "give a label such as 65.2, a generator such as 4+7*w, or generators such as (2,1+w)"
        ) from None
    return generated_by(field, generators)


@cache
def class_representatives(field: NumberField) -> dict[tuple[int, ...], Ideal]:
    """The ideal with the first label in each class, in the order of those labels."""
    found: dict[tuple[int, ...], Ideal] = {}
    for norm in itertools.count(1):
        for ideal in ideals_of_norm(field, norm):
            found.setdefault(ideal.ideal_class, ideal)
        if len(found) == field.class_number:
            return found
    raise AssertionError
