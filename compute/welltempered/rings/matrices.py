"""Exact square matrices over a base field."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from welltempered.rings.fields import BaseField


@dataclass(frozen=True, eq=False)
class ExactMatrix:
    """The sum over j of `numerators[j] * z^j / denominator`. It acts on row vectors.

    The numerators have shape (degree of the field, size, size), and are machine integers or Python's (dtype object).
    In characteristic p they lie in [0, p) and the denominator is 1. `blocks` are the sizes of diagonal blocks that
    every operator on the same space preserves.
    """

    field: BaseField
    numerators: np.ndarray
    denominator: int = 1
    blocks: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return int(self.numerators.shape[1])

    def diagonal_blocks(self) -> list["ExactMatrix"]:
        """The non-empty diagonal blocks."""
        ends = np.cumsum([0, *(self.blocks or (self.size,))]).tolist()
        spans = [slice(start, end) for start, end in pairwise(ends) if end > start]
        return [ExactMatrix(self.field, self.numerators[:, span, span], self.denominator) for span in spans]

    def entries(self) -> list[list[str]]:
        """The rows, with each entry as text."""
        rows = self.numerators.transpose(1, 2, 0).tolist()
        return [[self.field.text(Fraction(c, self.denominator) for c in entry) for entry in row] for row in rows]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ExactMatrix):
            return NotImplemented
        return self.field == other.field and np.array_equal(
            self.numerators.astype(object) * other.denominator, other.numerators.astype(object) * self.denominator
        )
