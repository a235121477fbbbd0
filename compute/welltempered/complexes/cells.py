"""A complex as a table of its orbits of cells, numbered by increasing dimension."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from welltempered.arithmetic.real_roots import Real, real_number
from welltempered.complexes.chains import Chains, Stabilisers


@dataclass(frozen=True, eq=False)
class Complex:
    """The well-rounded retract, or a well-tempered complex.

    A cell of the latter is a cell for some sublattice M of the operator's type, and the whole group acts on these.
    Its orbits are those for M_0 alone under the stabiliser of M_0.
    """

    dimensions: np.ndarray
    stabilisers: Stabilisers
    boundaries: Chains
    vector_starts: np.ndarray
    vectors: np.ndarray  # the minimal vectors, up to torsion units
    colours: np.ndarray  # 1 for those in M
    sublattices: np.ndarray
    temperament_texts: np.ndarray  # the critical values of u, increasing
    lowest: np.ndarray  # the ends of each cell's u-interval, as places among those
    highest: np.ndarray
    in_retract: Chains  # a cell at the first or last temperament, as a cell of the retract times a matrix; else empty

    def __len__(self) -> int:
        return len(self.dimensions)

    @cached_property
    def orbits(self) -> tuple[int, ...]:
        """How many there are in each dimension."""
        return tuple(np.bincount(self.dimensions).tolist())

    @cached_property
    def critical_temperaments(self) -> list[Real]:
        """The temperaments at which the complex changes, as exact numbers."""
        return [real_number(text) for text in self.temperament_texts.tolist()]

    def cells(self, dimension: int) -> range:
        """The numbers of the orbits of cells of this dimension."""
        return range(sum(self.orbits[: max(dimension, 0)]), sum(self.orbits[: max(dimension + 1, 0)]))

    def minimal_vectors(self, cell: int) -> tuple[np.ndarray, np.ndarray]:
        """The vectors, and their colours."""
        span = slice(self.vector_starts[cell], self.vector_starts[cell + 1])
        return self.vectors[span].astype(np.int64), self.colours[span].astype(np.int64)

    @cached_property
    def mass(self) -> Fraction:
        """The sum of (-1)^dimension / |stabiliser|: the Euler characteristic of the group that fixes M_0."""
        pairs = zip(self.dimensions.tolist(), self.stabilisers.orders.tolist(), strict=True)
        return sum((Fraction((-1) ** dimension, order) for dimension, order in pairs), Fraction(0))
