"""T_m and the operator of a matrix from the T(l,k), by the relations of the Hecke algebra. Every route is served.

The algebra is a tensor product over the primes. At a prime of norm q it is the Hall algebra of n parts, a ring of
polynomials in T(l,1), ..., T(l,n). The coefficients of the relations are whole numbers, so they hold in any
characteristic and on torsion.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache, reduce
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from welltempered.estimates import Estimate, power
from welltempered.family import Family, Operator, Task
from welltempered.rates import Derived
from welltempered.rings.table import ring_of
from welltempered.runtime import report

if TYPE_CHECKING:
    import flint

    from welltempered.linalg.matrices import ExactMatrix
    from welltempered.results import SpaceResult
    from welltempered.rings.ring import LocalPart

Partition = tuple[int, ...]  # the n exponents of the elementary divisors, decreasing
_DERIVED = ("Tm", "matrix")


def _ks(part: LocalPart, rank: int) -> list[int]:
    """The k of the T(l,k) that a part is made of."""
    if part.is_whole:
        return list(range(1, min(part.exponents[0], rank) + 1))
    scalar = part.exponents[-1]
    size = sum(part.exponents) - rank * scalar
    ks = [size] if part.exponents[0] == scalar + 1 else list(range(1, min(size, rank) + 1))
    return sorted({*ks, rank} if scalar else set(ks))


@lru_cache(1 << 15)
def _generators(part: LocalPart, rank: int) -> dict[int, Operator]:
    return {k: Operator(part.prime, k, part.kind) for k in _ks(part, rank)}


@dataclass(frozen=True)
class _Factors:
    parts: list[LocalPart]  # those that the relations give
    rest: list[Operator]  # the other factors
    direct: list[Operator]  # the rest, and the generators of the parts


@lru_cache(1 << 17)
def _factors(family: Family, operator: Operator) -> _Factors:
    if operator.kind in _DERIVED and family.rank > 1:
        ring = ring_of(family.ring)
        parts, rest = ring.local_parts(family, operator)
        direct = [*(each for part in parts for each in _generators(part, family.rank).values()), *rest]
        # A subgroup may have T_4 and lack T(2,1).
        if parts and all(_is_defined(family, each) for each in direct):
            return _Factors(parts, rest, direct)
    return _Factors([], [operator], [operator])


@lru_cache(1 << 15)
def _is_defined(family: Family, operator: Operator) -> bool:
    return not ring_of(family.ring).why_undefined(family, operator)


def is_derived(family: Family, operator: Operator) -> bool:
    """Whether the operator's matrix follows from those of others, with no complex of its own."""
    return bool(_factors(family, operator).parts)


def direct_part(task: Task) -> Task:
    """The task with the operators that a route must compute for it."""
    if not any(operator.kind in _DERIVED for operator in task.operators):
        return task
    found = (each for operator in task.operators for each in _factors(task.family, operator).direct)
    return replace(task, operators=tuple(dict.fromkeys(found)))


@lru_cache(1 << 15)
def _terms(part: LocalPart) -> float:
    """About how many products of matrices a part takes."""
    rank, size = len(part.exponents), sum(part.exponents) - len(part.exponents) * part.exponents[-1]
    if part.is_whole:
        return rank * part.exponents[0]
    # The partitions of that size, into so many parts.
    most = min(rank, max(size, 1))
    return rank * power(size + most * (most - 1) / 4, most - 1) / power(math.factorial(most), 2) + 1


def estimate(task: Task, direct: Callable[[Task], Estimate]) -> Estimate:
    """To a route's estimate, a derived operator is a few scalar ones: more where its entries are long."""
    family, scalars, seconds = task.family, [], 0.0
    for operator in task.operators:
        if parts := _factors(family, operator).parts:
            bits = 0 if family.characteristic else (family.rank - 1) * math.log2(operator.norm)
            terms = sum(map(_terms, parts))
            count = min(1 + bits / Derived.BITS_PER_SCALAR + terms / Derived.TERMS_PER_SCALAR, Derived.MOST_SCALARS)
            scalars += [Operator(operator.unsigned.prime.split(",")[-1], 0, "diamond")] * int(count)
            pairs = sum(_terms(part) ** 2 for part in parts if not part.is_whole)
            seconds += Derived.TERM_SECONDS * terms + Derived.TERM_PAIR_SECONDS * pairs
    plain = direct_part(task)
    own = Estimate(seconds, Derived.SECOND_BYTES * seconds**Derived.MEMORY_GROWTH)
    return direct(replace(plain, operators=(*plain.operators, *scalars))) + own


def _binomial(top: int, bottom: int, q: int) -> int:
    """The number of subspaces of this dimension."""
    return int(
        math.prod(q ** (top - i) - 1 for i in range(bottom)) // math.prod(q ** (i + 1) - 1 for i in range(bottom))
    )


def _pieri(smaller: Partition, k: int, q: int) -> Iterator[tuple[Partition, int]]:
    """The double cosets in the product of one with T(l,k), and how often each occurs."""
    for rows in combinations(range(len(smaller)), k):
        larger = tuple(e + 1 if i in rows else e for i, e in enumerate(smaller))
        if all(a >= b for a, b in pairwise(larger)):
            count, exponent = 1, sum(rows) - k * (k - 1) // 2
            for value in {larger[i] for i in rows}:
                equal, raised = larger.count(value), sum(larger[i] == value for i in rows)
                count *= _binomial(equal, raised, q)
                exponent -= raised * (equal - raised)
            yield larger, count * q**exponent


def in_generators(exponents: Partition, q: int) -> flint.fmpz_mpoly:
    """A double coset as a polynomial in T(l,1), ..., T(l,n).

    >>> in_generators((2, 0), 5)
    T0^2 - 6*T1
    """
    import flint

    context = flint.fmpz_mpoly_ctx.get(("T", len(exponents)))
    generators = context.gens()

    def coset(own: Partition) -> flint.fmpz_mpoly:
        return generators[-1] ** own[-1] * primitive(tuple(e - own[-1] for e in own))

    @cache
    def primitive(own: Partition) -> flint.fmpz_mpoly:
        # It is the largest term of one product, whose other terms are nearer to a scalar.
        if not (k := sum(e > 0 for e in own)):
            return context.constant(1)
        smaller = tuple(max(e - 1, 0) for e in own)
        total = primitive(smaller) * generators[k - 1]
        for other, count in _pieri(smaller, k, q):
            if other != own:
                total -= count * coset(other)
        return total

    return coset(exponents)


class _Algebra:
    """The operators on one space."""

    def __init__(self, space: SpaceResult) -> None:
        from welltempered.linalg.matrices import ExactMatrix

        self._space, self._known = space, {each.operator: each.matrix for each in space.operators}
        first = space.operators[0].matrix
        self._one = ExactMatrix.scalar(first.field, first.size, blocks=first.blocks)

    def _reduced(self, matrix: ExactMatrix) -> ExactMatrix:
        """On torsion, an entry is a whole number below the order of its column."""
        if not self._space.torsion:
            return matrix
        rank, numerators = self._space.dimension, matrix.numerators.astype(object)
        for column, order in enumerate(self._space.torsion, rank):
            entries = numerators[:, :, column] * pow(matrix.denominator, -1, order) % order
            numerators[:, :, column] = entries * matrix.denominator
        return matrix.from_layers(matrix.field, numerators, matrix.denominator, matrix.blocks)

    def _whole(self, exponent: int, q: int, generators: Mapping[int, ExactMatrix]) -> ExactMatrix:
        """The series of the T_(l^e) is the inverse of the Hecke polynomial."""
        last = [self._one]
        for done in range(exponent):
            report("Hecke relations", done, exponent)
            terms = ((generators[k] @ each) * (-((-1) ** k) * q ** math.comb(k, 2)) for k, each in enumerate(last, 1))
            last = [self._reduced(reduce(lambda a, b: a + b, terms)), *last][: len(generators)]
        return last[0]

    def _value(self, terms: Mapping[Partition, int], generators: Mapping[int, ExactMatrix], k: int = 1) -> ExactMatrix:
        """Horner's rule, for a polynomial in the generators from the k-th on."""
        if () in terms:
            return self._one * terms[()]
        total = self._one * 0
        for exponent in range(highest := max(powers[0] for powers in terms), -1, -1):
            if exponent < highest:
                total = self._reduced(total @ generators[k])
            if inner := {powers[1:]: c for powers, c in terms.items() if powers[0] == exponent}:
                total += self._value(inner, generators, k + 1)
        return total

    def _local(self, part: LocalPart) -> ExactMatrix:
        generators = {k: self._known[each] for k, each in _generators(part, self._space.family.rank).items()}
        if part.is_whole:
            return self._whole(part.exponents[0], part.norm, generators)
        terms = in_generators(part.exponents, part.norm).to_dict()
        return self._value({tuple(map(int, powers)): int(c) for powers, c in terms.items()}, generators)

    def matrix(self, operator: Operator) -> ExactMatrix:
        found = _factors(self._space.family, operator)
        if not found.parts:
            return self._known[operator]
        if not self._one.size:
            return self._one
        factors = [*map(self._local, found.parts), *(self._known[each] for each in found.rest)]
        return self._reduced(reduce(lambda a, b: a @ b, factors))


def derive(task: Task, space: SpaceResult) -> SpaceResult:
    """From a space with the operators of `direct_part(task)`, the same with the task's."""
    from welltempered.results import OperatorResult

    if tuple(each.operator for each in space.operators) == task.operators:
        return space
    algebra = _Algebra(space)
    return replace(
        space,
        operators=tuple(OperatorResult(operator, algebra.matrix(operator), "") for operator in task.operators),
        notation=ring_of(task.family.ring).notation(task.operators, task.family),
    )
