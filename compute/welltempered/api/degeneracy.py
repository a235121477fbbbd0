"""Degeneracy maps between the spaces of two levels."""

from collections.abc import Iterator
from dataclasses import replace
from math import prod
from numbers import Integral
from typing import TYPE_CHECKING

from welltempered.api.subspaces import Subspace
from welltempered.api.vectors import column_of, rows_in_sympy
from welltempered.arithmetic.base_matrices import base_one
from welltempered.arithmetic.labels import Character
from welltempered.arithmetic.numbers import prime_powers
from welltempered.arithmetic.pari import Gen, pari
from welltempered.cohomology.degeneracy import degeneracy_matrix
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.reading.typed import whole_number
from welltempered.rings.table import ring_of
from welltempered.systems.subspaces import Span

if TYPE_CHECKING:
    import sympy

    from welltempered.api.spaces import Space

_Step = tuple[int, int]  # the ratio of two levels, and the type k; the ratio is a prime unless k is 0


def family_at(family: Family, level: object) -> Family:
    """A family over Z at another level, whose character has the same values."""
    if not family.is_over_z or family.subgroup != "gamma0":
        raise RequestError(f"{family.label} has no other levels here: that needs Gamma_0(N) over Z")
    number = whole_number(level, "the level", least=1)
    ring_of(family.ring).check_size(replace(family, level=str(number), character=Character.of(str(number))))
    ground = ring_of(family.ring).ground_field
    assert ground is not None
    found = ground.restricted(family.character, str(number))
    if found is None:
        raise RequestError(f"the character {family.character} has a conductor that does not divide {number}")
    index = pow(found[0].conrey_index, found[1], number) or 1
    return replace(family, level=str(number), character=Character.of(str(number), index))


def _steps(divisors: object, ratio: int, rank: int) -> list[_Step]:
    """The steps from the lower level up."""
    listed = list(divisors) if isinstance(divisors, list | tuple) else [divisors]
    numbers = [int(d) for d in listed if isinstance(d, Integral) and int(d) > 0]
    if len(listed) > max(rank - 1, 1) or len(numbers) < len(listed):
        raise RequestError(f"d must be a positive integer, or a list of up to {max(rank - 1, 1)} of them")
    if ratio % prod(numbers) or (rank == 1 and numbers != [1]):
        raise RequestError(f"the product of d must divide {ratio if rank > 1 else 1}, the ratio of the levels")
    steps = [(p, k) for k, d in enumerate(numbers, 1) for p, exponent in prime_powers(d) for _ in range(exponent)]
    rest = ratio // prod(numbers)
    return [*steps, (rest, 0)] if rest > 1 else steps


def _on_columns(source: "Space", target: "Space", step: _Step) -> Gen:
    """One step between two spaces that are not zero. It keeps the sign of the determinant."""
    total, row = pari().matrix(target.dimension, source.dimension) * base_one(source.field), 0
    for sign, after in target._classes.blocks.items():
        column = 0
        for own_sign, before in source._classes.blocks.items():
            if own_sign == sign:
                block = degeneracy_matrix(before, after, *step).mattranspose()
                placed = "(A, B, r, c) -> for(i = 1, #B~, for(j = 1, #B, A[r + i, c + j] = B[i, j])); A"
                total = pari()(placed)(total, block, row, column)
            column += before.dimension
        row += after.dimension
    return total


class DegeneracyMap:
    """A map from the space `domain` to the space `codomain` of another level. It commutes with the good T(l,k)."""

    def __init__(self, domain: "Space", codomain: "Space", divisors: object) -> None:
        self.domain, self.codomain = domain, codomain
        if (family_at(domain.family, codomain.family.level), domain.degree) != (codomain.family, codomain.degree):
            raise RequestError(f"{domain.label} and {codomain.label} differ in more than the level")
        low, high = sorted((domain.family.level_norm, codomain.family.level_norm))
        if high % low:
            raise RequestError(f"there is no degeneracy map between the levels {low} and {high}: one must divide")
        steps = _steps(divisors, high // low, domain.family.rank)
        self._matrix = pari().matid(domain.dimension) * base_one(domain.field)
        for source, target, step in self._path(steps):
            if not source.dimension or not target.dimension:
                self._matrix = pari().matrix(codomain.dimension, domain.dimension) * base_one(domain.field)
                break
            self._matrix = _on_columns(source, target, step) * self._matrix

    def _path(self, steps: list[_Step]) -> Iterator[tuple["Space", "Space", _Step]]:
        source, last = self.domain, self.codomain.family.level_norm
        is_up = last > source.family.level_norm
        for ratio, k in steps if is_up else steps[::-1]:
            level = source.family.level_norm * ratio if is_up else source.family.level_norm // ratio
            target = self.codomain if level == last else source.at_level(level)
            yield source, target, (ratio, k)
            source = target

    def __repr__(self) -> str:
        return f"<degeneracy map from {self.domain.label} to {self.codomain.label}>"

    @property
    def matrix(self) -> "sympy.Matrix":
        """Its matrix on row vectors, in the bases of the two spaces."""
        return rows_in_sympy(self._matrix, self.codomain.dimension)

    def __call__(self, vector: object) -> "sympy.Matrix":
        """The image of a vector, as a row."""
        column, size = column_of(vector, self.domain.dimension, self.domain.field), self.codomain.dimension
        return rows_in_sympy(self._matrix * column if self.domain.dimension and size else pari().matrix(size, 1), size)

    def image(self, part: Subspace | None = None) -> Subspace:
        """The image of the domain, or of one of its subspaces."""
        if part is not None and (part.space.label, part.space._bare.basis) != (
            self.domain.label,
            self.domain._bare.basis,
        ):
            raise RequestError(f"the subspace lies in {part.space.label}, and the map starts in {self.domain.label}")
        if not self.codomain.dimension or (part is not None and not part.dimension):
            return Subspace(self.codomain, Span.of())
        return Subspace(self.codomain, Span.of(self._matrix if part is None else self._matrix * part._span.columns))

    def kernel(self) -> Subspace:
        """The subspace of the domain that it takes to zero."""
        return Subspace(self.domain, Span.of(pari().matker(self._matrix) * base_one(self.domain.field)))
