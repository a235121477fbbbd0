"""Wall's free resolution: each cell of the retract, tensored with a free resolution of its stabiliser.

The generators of one degree are numbered by their orbits. Over a cell of that very dimension there is one, which maps
to the cell; all others map to zero.
"""

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import product, starts_of
from welltempered.complexes.chains import Chain, distinct_terms
from welltempered.errors import ComputationError
from welltempered.resolutions.orbits import Orbits
from welltempered.resolutions.words import Words
from welltempered.runtime import report


class Resolution:
    """It grows on demand. What it finds does not depend on what was asked before.

    >>> from welltempered.complexes.store import retract_of
    >>> from welltempered.rings.table import lattice_of
    >>> resolution = Resolution(Orbits(retract_of(lattice_of("Z", 2)), special=True))
    >>> [len(resolution.boundary(degree)) for degree in range(4)]
    [1, 2, 2, 2]
    """

    def __init__(self, orbits: Orbits) -> None:
        self.orbits, groups = orbits, orbits.stabilisers
        self._kernel = _native.FreeResolution(orbits.dimensions, groups.starts, groups.matrices, groups.signs)
        self._boundaries: list[np.ndarray] = []

    def offsets(self, degree: int) -> np.ndarray:
        """Where the generators over each orbit start."""
        return starts_of(self._kernel.ranks(degree))

    def boundary(self, degree: int) -> Words:
        """The boundary of each generator of this degree. The resolution grows to that degree if it must."""
        while len(self._boundaries) <= degree:
            reached, handles = len(self._boundaries), []
            orbits = np.flatnonzero(self.orbits.dimensions <= reached).tolist()
            for orbit in orbits:
                report(f"resolution in degree {reached}", orbit, len(orbits))
                faces = self.orbits.boundary(orbit)
                handles += self._kernel.extend(orbit, faces.cells, faces.matrices, faces.numerators)
            self._boundaries.append(np.array(handles, np.int64))
        identity = np.eye(self.orbits.shifts.shape[1], dtype=np.int64)
        return self.words(max(degree - 1, 0), self._boundaries[degree][:, None], identity[None])

    def words(self, degree: int, handles: np.ndarray, translations: np.ndarray) -> Words:
        """Word i is the sum over j of the chain `handles[i, j]` times `translations[j]`."""
        offsets, members = self.offsets(degree), self.orbits.stabilisers.matrices
        letters, matrices, count = [], [], 0
        for column, translation in zip(handles.T, translations, strict=True):
            rows, frames = self._kernel.letters(np.ascontiguousarray(column))
            owners, orbits, generators, elements, places, coefficients = rows.T
            firsts, names = _native.distinct_rows(np.column_stack([elements, places]))
            moved = product(members[elements[firsts]], product(frames, translation)[places[firsts]])
            distinct, numbers = distinct_terms(moved)
            letters.append(
                np.column_stack([owners, offsets[orbits] + generators, count + numbers[names], coefficients])
            )
            matrices.append(moved[distinct])
            count += len(distinct)
        return Words.of(len(handles), np.concatenate(letters), np.concatenate(matrices))

    def lift(self, degree: int, below: Chain, handles: np.ndarray, matrices: np.ndarray, factors: np.ndarray) -> int:
        """A chain over `below` whose boundary is the sum of factor * handle * matrix. The kernel checks that it is."""
        try:
            return self._kernel.lift(degree, below.cells, below.matrices, below.numerators, handles, matrices, factors)
        except ValueError as error:
            raise ComputationError(f"a Hecke operator is no chain map: {error}") from error

    def release(self, lifts: list[np.ndarray]) -> None:
        """Frees the chains with these handles."""
        for handles in lifts:
            self._kernel.release(handles.ravel())
