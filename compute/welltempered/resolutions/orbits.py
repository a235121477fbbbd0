"""The orbits of the retract's cells under the group that is resolved: the whole group, or its half of determinant 1.

Splitting by the sign of the determinant would divide by 2, and inducing up to GL_n would make every matrix several
times larger. So SL_n(Z) gets a resolution of its own.
"""

import numpy as np

from welltempered.arithmetic.arrays import determinants, inverses, product, starts_of
from welltempered.complexes.cells import Complex
from welltempered.complexes.chains import Chain, Stabilisers


class Orbits:
    """The i-th orbit is that of the retract's cell `parents[i]` times `shifts[i]`.

    >>> from welltempered.complexes.store import retract_of
    >>> from welltempered.rings.table import lattice_of
    >>> Orbits(retract_of(lattice_of("Z", 2)), special=True).stabilisers.orders.tolist()
    [6, 4]
    """

    def __init__(self, retract: Complex, special: bool) -> None:
        self.retract, self.special = retract, special
        identity = np.eye(retract.vectors.shape[1], dtype=np.int64)
        mirror = identity.copy()
        mirror[0, 0] = -1
        parents: list[int] = []
        shifts, groups, own, mirrored = [], [], [], []
        for cell in range(len(retract)):
            matrices, signs = retract.stabilisers[cell]
            outside = self._outside(matrices)
            own.append(len(parents))
            for shift in (identity, mirror) if special and not outside.any() else (identity,):
                parents.append(cell)
                shifts.append(shift)
                groups.append((product(product(inverses(shift[None]), matrices[~outside]), shift), signs[~outside]))
            flip = (matrices[outside][0], signs[outside][0]) if outside.any() else (mirror, 1)
            mirrored.append((len(parents) - 1, *flip))
        self.parents, self.shifts = np.array(parents), np.array(shifts)
        self.dimensions = retract.dimensions[self.parents]
        members, characters = zip(*groups, strict=True)
        starts = starts_of(list(map(len, characters)))
        self.stabilisers = Stabilisers(starts, np.concatenate(members), np.concatenate(characters).astype(np.int8))
        self._own = np.array(own, np.int32)
        self._mirrored, self._flips, self._flip_signs = map(np.array, zip(*mirrored, strict=True))

    def __len__(self) -> int:
        return len(self.parents)

    def _outside(self, matrices: np.ndarray) -> np.ndarray:
        return determinants(matrices) < 0 if self.special else np.zeros(len(matrices), bool)

    def rewritten(self, chain: Chain) -> Chain:
        """A chain of the retract, term by term, in these orbits and with matrices of this group."""
        outside = self._outside(chain.matrices)
        cells, matrices, numerators = self._own[chain.cells], chain.matrices.copy(), chain.numerators.astype(np.int64)
        flipped = chain.cells[outside]
        cells[outside] = self._mirrored[flipped]
        matrices[outside] = product(self._flips[flipped], matrices[outside])
        numerators[outside] *= self._flip_signs[flipped]
        return Chain(cells, matrices, numerators)

    def boundary(self, orbit: int) -> Chain:
        """The boundary of an orbit's cell, as a chain in these orbits."""
        faces = self.retract.boundaries[self.parents[orbit]]
        return self.rewritten(faces.times(self.shifts[orbit][None], np.ones(1, np.int64)))
