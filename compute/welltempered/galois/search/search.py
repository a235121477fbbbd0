"""The search over Q for the sums of summands that fit one system."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from itertools import product as tuples
from math import gcd, lcm

from welltempered.galois.search.candidates import parts
from welltempered.galois.search.fits import Sum, Target
from welltempered.galois.search.names import with_rest
from welltempered.galois.search.outcomes import OutOfReachError
from welltempered.galois.search.parts import CuspForm, simplicity
from welltempered.galois.search.predictions import Prediction, agree, separating_column
from welltempered.galois.search.shapes import Block, Shape
from welltempered.results import Representation


def _root_sizes(shape: Shape) -> list[Fraction]:
    """The exponents of l in the sizes of the Frobenius roots."""
    return sorted(Fraction(sum(block.hodge_tate), block.size) for block in shape for _ in block.hodge_tate)


def _dimension(shape: Shape) -> int:
    return sum(block.size for block in shape)


@dataclass
class Search:
    """The search for one target, among newforms whose levels divide `top_level`."""

    target: Target
    top_level: int
    cusp_forms: Callable[[Block], Sequence[CuspForm]]  # lists the forms of lower rank that fill a block
    skipped: list[str] = field(default_factory=list)  # the names of the summands that were out of reach
    has_skipped_proper_summand: bool = False  # whether one of them was smaller than the whole

    def _sums(self, shape: Shape) -> Iterator[Sum]:
        """The sums of this shape that fit. No form is listed until the characters have passed."""
        if not all(self.target.has_root(block) for block in shape if block.size == 1):
            return
        choices, missing = [], []
        for block in sorted(shape, key=lambda block: (block.size, block.conductor)):
            try:
                choices.append(parts(block, self.target.has_root, self.cusp_forms, self.top_level))
            except OutOfReachError as error:
                missing.append(str(error))
                continue
            if not choices[-1]:
                return
        if missing:
            self.skipped += missing
            self.has_skipped_proper_summand |= shape[0].size < self.target.rank
        else:
            yield from filter(self.target.fits, tuples(*choices))

    def whole(self, shapes: Iterable[Shape]) -> list[Sum]:
        """The sums of these shapes that give the whole representation."""
        found, sizes = list[Sum](), None
        for shape in sorted(shapes, key=len, reverse=True):
            if sizes in (None, _root_sizes(shape)) and (sums := list(self._sums(shape))):
                found += sums
                # By Deligne's bound, one fit tells the sizes of the roots, and any other fit has the same.
                if self.target.has_polynomials and not self.target.place.is_finite_field:
                    sizes = _root_sizes(shape)
        return found

    def largest_pieces(self, shapes: Iterable[Shape]) -> list[Sum]:
        """The largest sums that divide the Hecke polynomials, from these shapes with a block left out."""
        if not self.target.has_polynomials:
            return []
        for _, group in groupby(sorted(dict.fromkeys(shapes), key=_dimension, reverse=True), key=_dimension):
            if found := [summands for shape in group for summands in self._sums(shape)]:
                return found
        return []


def _lower_rank_labels(summands: Sum) -> list[str]:
    return [part.form.label for part in summands if isinstance(part.form, CuspForm)]


class Fits:
    """The sums that fit, in classes of those that no further prime tells apart: each class is one representation."""

    def __init__(self, target: Target, sums: Sequence[Sum], further: tuple[int, ...]) -> None:
        self._target, self._sums, self._further = target, sums, further
        self._predictions: dict[Sum, Prediction] = {}

    def _prediction(self, summands: Sum) -> Prediction:
        if summands not in self._predictions:
            self._predictions[summands] = self._target.prediction(summands, self._further)
        return self._predictions[summands]

    def _are_same(self, a: Sum, b: Sum) -> bool:
        # A form of lower rank is evaluated only at the primes compared, so its label stands for the rest.
        return (
            _lower_rank_labels(a) == _lower_rank_labels(b)
            and self._target.lower_rank_values(a) == self._target.lower_rank_values(b)
            and agree(self._prediction(a), self._prediction(b), range(len(self._further)))
        )

    @cached_property
    def _classes(self) -> list[list[Sum]]:
        found: list[list[Sum]] = []
        for summands in self._sums:
            if (same := next((group for group in found if self._are_same(group[0], summands)), None)) is None:
                found.append([summands])
            else:
                same.append(summands)
        return found

    def separating_prime(self) -> int | None:
        """The least further prime that tells apart as many pairs of classes as any does, or None if none parts any."""
        known = [self._prediction(first) for first, *_ in self._classes if not _lower_rank_labels(first)]
        column = separating_column(known, len(self._further))
        return None if column is None else self._further[column]

    def _simplest(self, conjugate: int) -> list[Sum]:
        """The simplest sum of each class, simplest first, once the characters are raised to this power."""

        def key(summands: Sum) -> tuple[object, ...]:
            return simplicity(summands, conjugate)

        return sorted((min(group, key=key) for group in self._classes), key=key)

    def representations(self, fixed: int) -> list[Representation]:
        """The simplest name of each class, under the best conjugation that fixes the roots of unity of this order."""
        order = lcm(fixed, *(part.character.order for summands in self._sums for part in summands))
        conjugates = (j for j in range(1, order + 1, fixed) if gcd(j, order) == 1)
        best = min(conjugates, key=lambda j: [simplicity(summands, j) for summands in self._simplest(j)])
        names = ([part.summand(best) for part in summands] for summands in self._simplest(best))
        return list(dict.fromkeys(with_rest(summands, self._target.rank) for summands in names))
