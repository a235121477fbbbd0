"""A Galois orbit of systems of Hecke eigenvalues: the one object that every step above the matrices takes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, lcm

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family, Operator
from welltempered.systems.comparing import System, are_congruent, are_equal
from welltempered.systems.elements import Trace, base_one, base_root, from_coordinates
from welltempered.systems.factoring import factors, integer_coefficients
from welltempered.systems.hecke_fields import HeckeField, Number
from welltempered.systems.quotients import Quotient, QuotientTable
from welltempered.systems.values import Computed, Stored


def hecke_scale(norm: int, k: int) -> int:
    """The factor (-1)^k q^(k(k-1)/2) that turns a(l,k) into the coefficient of X^k, at a prime l of norm q."""
    return int((-1) ** k * norm ** comb(k, 2))


@dataclass(frozen=True, eq=False)
class HeckeSystem:
    """The eigenvalues of some operators on one eigenspace or cusp form of a family, up to Galois conjugation.

    >>> texts = {Operator("2", 1): "-2*y - 1", Operator("2", 2): "2*y - 3", Operator("2", 3): "1"}
    >>> system = HeckeSystem.from_texts(Family(3, "53", "53.1"), HeckeField.from_text(1, "y^2 - y + 3"), texts)
    >>> [system.hecke_field.text(c) for c in system.euler_factor("2")]
    ['1', '2*y + 1', '4*y - 6', '-8']
    >>> system.dual().texts[Operator("2", 1)], system.dual().agrees(system)
    ('2*y - 3', True)
    """

    family: Family
    hecke_field: HeckeField
    values: Mapping[Operator, Number]
    multiplicity: int = 1  # in the space that it was found in
    semisimple: bool = True
    # In characteristic 0: some integer below 2^bits makes any one eigenvalue integral with conjugates below 2^bits.
    bits: int = 0
    weights: tuple[int, ...] = ()  # where they are known, y is the sum of the eigenvalues with these weights

    @classmethod
    def from_texts(cls, family: Family, field: HeckeField, texts: Mapping[Operator, str]) -> HeckeSystem:
        """The system of a stored result. Its `texts`, `only`, `agrees` and `congruent` seldom need PARI."""
        return cls(family, field, Stored(field, texts))

    def __getitem__(self, operator: Operator) -> Number:
        return self.values[operator]

    def __contains__(self, operator: object) -> bool:
        return operator in self.values

    @cached_property
    def operators(self) -> tuple[Operator, ...]:
        """The operators whose eigenvalues it has, in the order in which they were given."""
        return tuple(self.values)

    @cached_property
    def primes(self) -> tuple[Prime, ...]:
        """The primes at which some a(l,k) of a T(l,k) is known, in order."""
        return tuple(map(Prime, dict.fromkeys(operator.prime for operator in self.values if operator.kind == "T")))

    @cached_property
    def texts(self) -> Mapping[Operator, str]:
        """The eigenvalues as results write them."""
        if isinstance(self.values, Stored):
            return self.values.texts
        if isinstance(self.values, Computed):
            return self.as_written().texts
        return {operator: self.hecke_field.text(value) for operator, value in self.values.items()}

    def as_written(self) -> HeckeSystem:
        """The system that its texts give back, in characteristic 0. Its field has the y of those texts."""
        if self.hecke_field.is_stored and isinstance(self.values, Stored):
            return self
        field = HeckeField.from_text(self.field.order, self.hecke_field.polynomial_text)
        values = self.values.written(field) if isinstance(self.values, Computed) else Stored(field, self.texts)
        return replace(self, hecke_field=field, values=values, weights=())

    def quotient(self, operator: Operator) -> Quotient:
        """An eigenvalue by its coordinates, in characteristic 0."""
        if isinstance(self.values, Stored | Computed):
            return self.values.quotient(operator)
        return self.hecke_field.as_quotient(self[operator])

    def vanishes(self, operator: Operator) -> bool:
        """Whether an eigenvalue is 0, in characteristic 0."""
        return not any(self.quotient(operator).top)

    def table(self, operators: Iterable[Operator]) -> QuotientTable:
        """Some eigenvalues, to be taken modulo primes or into the complex numbers."""
        return QuotientTable(self.hecke_field.coefficients, list(map(self.quotient, operators)))

    @property
    def field(self) -> BaseField:
        """The base field, as for the space's matrices."""
        return self.hecke_field.base

    @property
    def degree(self) -> int:
        """The degree of the Hecke field over the base field."""
        return self.hecke_field.degree

    @property
    def absolute_degree(self) -> int:
        """The degree of the Hecke field over Q, or over F_p."""
        return self.hecke_field.absolute_degree

    def with_values(self, values: Mapping[Operator, Number]) -> HeckeSystem:
        """The system with other eigenvalues in the same field."""
        return HeckeSystem(self.family, self.hecke_field, values, self.multiplicity, self.semisimple, self.bits)

    def only(self, operators: Iterable[Operator]) -> HeckeSystem:
        """The system of these of its operators. It keeps the whole Hecke field, which they need not generate."""
        if isinstance(self.values, Stored | Computed):
            return self.with_values(self.values.only(operators))
        return self.with_values({operator: self[operator] for operator in operators})

    def at_primes(self, primes: Iterable[str]) -> HeckeSystem:
        """The system of its T(l,k) and U(l,k) at these primes."""
        wanted = set(primes)
        return self.only(each for each in self.values if each.kind in ("T", "U") and each.prime in wanted)

    def eigenvalues(self, prime: str) -> list[Number]:
        """a(l,0) = 1, ..., a(l,n). At a prime of the level they are those of U(l,k), which end at k = n - 1.

        Raises KeyError where one is not known.
        """
        kind, rank = "U" if Operator(prime, 1, "U") in self else "T", self.family.rank
        last = rank if kind == "T" else rank - 1
        return [self.hecke_field.one, *(self[Operator(prime, k, kind)] for k in range(1, last + 1))]

    def euler_factor(self, prime: str) -> list[Number]:
        """The coefficients of the Hecke polynomial, constant first. At a bad prime that is by Kondo and Yasuda."""
        norm = Prime(prime).norm
        return [a * hecke_scale(norm, k) for k, a in enumerate(self.eigenvalues(prime))]

    def dual(self) -> HeckeSystem:
        """The contragredient at the good primes, times the power of eps that keeps a pure weight as it is.

        For a cusp form it is the complex conjugate. It needs a(l,n) and, for each a(l,k), a(l,n-k).
        """
        weight, field, values = max(self.family.weights), self.hecke_field, {}
        for prime in self.primes:
            row, norm = self.eigenvalues(prime), pari()(Prime(prime).norm)
            for k in range(1, len(row)):
                scaled = row[-1 - k] * norm ** (k * (weight[0] + weight[-1]))
                values[Operator(prime, k)] = field.quotient(scaled, row[-1])
        return self.with_values(values)

    def tate_twist(self, power: int) -> HeckeSystem:
        """The system times eps^power, which multiplies the eigenvalue of T(l,k) or U(l,k) by q^(k power)."""
        if not power:
            return self
        return self.with_values({op: a * pari()(op.norm) ** (op.k * power) for op, a in self.values.items()})

    def twist(self, order: int, exponent: Callable[[str], int | None]) -> HeckeSystem:
        """The system times a character, whose value at a prime is exp(2 pi i exponent / order), in characteristic 0.

        The primes at which the exponent is None are left out. The base field grows where it lacks those values. The
        family stays the system's own, though the twist has another level and nebentype.
        """
        whole = self.over(lcm(order, self.field.order))
        field, step, values = whole.hecke_field, whole.field.order // order, {}
        for operator, value in whole.values.items():
            if (angle := exponent(operator.prime)) is not None:
                values[operator] = field.reduced(value * base_root(field.base, operator.k * angle * step))
        return whole.with_values(values)

    def over(self, order: int) -> HeckeSystem:
        """The system over the base field whose z has this order, a multiple of its own, in characteristic 0.

        Where the orbit falls apart over that field, it is the first of the parts.
        """
        if order == self.field.order:
            return self
        gp, base, old = pari(), BaseField(0, order), self.hecke_field
        z = base_root(base, order // self.field.order)
        lifted = (gp.subst(old.polynomial, "z", z) * base_one(base)).liftall()
        part, _ = min(factors(integer_coefficients(lifted, base), base))
        field = HeckeField(base, from_coordinates(part))
        one = field.reduced(gp.subst(old.one, "z", z))
        ratio = field.quotient(field.one, one)
        moved = {op: field.product(field.reduced(gp.subst(a, "z", z)), ratio) for op, a in self.values.items()}
        return replace(self, hecke_field=field, values=moved, weights=())

    def _as_compared(self, other: HeckeSystem) -> tuple[System, System]:
        """Both by their texts at the operators that they share. The second is written without z."""
        shared = [operator for operator in other.values if operator in self]
        field, theirs = self.hecke_field, other.only(shared)
        own = System(field.base.order, field.polynomial_text, tuple(self.only(shared).texts.values()))
        if other.field.degree > 1 or other.hecke_field.is_large:
            values = (str(a.liftall()) for a in other.hecke_field.in_absolute(list(theirs.values.values())))
            typed = System(1, str(other.hecke_field.absolute[0]), tuple(values))
        else:
            typed = System(1, other.hecke_field.polynomial_text, tuple(theirs.texts.values()))
        return own._replace(characteristic=field.base.characteristic), typed

    def agrees(self, other: HeckeSystem) -> bool:
        """Whether some conjugate of it has the other's eigenvalues at all the operators that they share.

        Both must be in characteristic 0.
        """
        return not other.field.characteristic and are_equal(*self._as_compared(other))

    def congruent(self, other: HeckeSystem, p: int, most_degree: float = float("inf")) -> bool | None:
        """Whether one prime above p divides the differences at all the operators that they share.

        The other must be in characteristic 0. The answer is None where it would need an order that is maximal at p,
        in a field of more than `most_degree`.
        """
        return are_congruent(*self._as_compared(other), p, most_degree)

    @cached_property
    def traces(self) -> tuple[Trace, ...]:
        """The traces of the eigenvalues to the base field, in the order of the operators."""
        return tuple(map(self.hecke_field.trace, self.numerators))

    @cached_property
    def sort_key(self) -> tuple[int, tuple[Trace, ...], str]:
        """A key that depends only on the eigenvalues, and tells apart the systems of one space."""
        return self.degree, self.traces, str([self.polynomial, *self.numerators])

    @cached_property
    def numerators(self) -> tuple[Gen, ...]:
        """The eigenvalues in the order of the operators."""
        return tuple(self.values.values())

    # The released methods of `galois.theory.Theory` take a system, and a subclass may ask it for these.

    @property
    def polynomial(self) -> Gen:
        """The polynomial of the Hecke field, whose root is the y of the numerators."""
        return self.hecke_field.polynomial

    @property
    def denominator(self) -> Gen:
        """The numerator of the number 1."""
        return self.hecke_field.one

    def reduced(self, numerator: Gen) -> Gen:
        """The number with this numerator."""
        return self.hecke_field.reduced(numerator)

    def constant(self, value: Gen) -> Gen:
        """The number that equals an element of the base field."""
        return self.hecke_field.element(value)

    def trace(self, numerator: Gen) -> Trace:
        """The trace of a number to the base field."""
        return self.hecke_field.trace(numerator)

    def as_constant(self, numerator: Gen) -> Gen | None:
        """The number as an element of the base field, or None where it is none."""
        return self.hecke_field.as_constant(numerator)
