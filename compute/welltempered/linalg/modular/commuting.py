"""A matrix that commutes with A is known on a few vectors: those whose multiples by A span the space."""

import numpy as np

from welltempered.errors import ComputationError
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.krylov import multiples


class Commutant:
    """The `rows` generate the space under the matrix, and one more checks the result. None where over `most` do.

    >>> commutant = Commutant(np.array([[0, 1], [2, 3]], np.uint32), 7, 2)
    >>> commutant.completed(2 * commutant.rows % 7).tolist()
    [[2, 0], [0, 2]]
    """

    def __init__(self, matrix: np.ndarray, p: int, most: int, preferred: np.ndarray | None = None) -> None:
        """Any `preferred` rows are tried before random ones. `chosen` has the places of the `rows` among them all."""
        self._matrix, self._p, size = matrix, p, len(matrix)
        rows, basis = np.random.default_rng(0).integers(0, p, (most + 1, size), np.uint32), matrix[:0]
        rows = rows if preferred is None else np.vstack([preferred, rows])
        self._counts, self.chosen = list[int](), list[int]()
        for place, row in enumerate(rows[:-1]):
            if len(basis) == size:
                break
            more = np.vstack([basis, multiples(matrix, row, p, size - len(basis))])
            # Once a multiple depends on what came before, so do all the later ones.
            if count := len(modular.echelon(more, p).pivots) - len(basis):
                basis = more[: len(basis) + count]
                self._counts.append(count)
                self.chosen.append(place)
        self.chosen.append(min(set(range(len(rows))) - set(self.chosen)))
        self.rows = rows[self.chosen] if len(basis) == size else None
        self._inverse = modular.inverse(basis, p) if len(basis) == size else basis

    def completed(self, images: np.ndarray) -> np.ndarray:
        """The matrix that takes the `rows` to these."""
        assert self.rows is not None
        parts = [multiples(self._matrix, images[i], self._p, count) for i, count in enumerate(self._counts)]
        found = modular.product(self._inverse, np.vstack(parts), self._p)
        if not np.array_equal(modular.product(self.rows, found, self._p), images):
            raise ComputationError("two Hecke operators do not commute")
        return found
