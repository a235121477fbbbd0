"""SL_n over a field with infinitely many units.

The retract is compact only modulo SL_n times a free group U of scalar units, and by Kuenneth the cohomology of that is
the cohomology of SL_n times an exterior algebra on H^1(U). Dividing by the cup products with H^1(U) leaves SL_n's own.
"""

import hashlib
from functools import cache

import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cohomology.reduction import Reduction, Templates
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.sparse import Block


class UnitQuotient(Reduction):
    """Keeps the cocycles off the pivots of the cup products, and the cycles that vanish on all cup products."""

    def __init__(self, cochains: Cochains, residue: Residue, templates: Templates | None = None) -> None:
        super().__init__(cochains, residue)
        self._whole = Reduction(cochains, residue, templates)
        self._annihilator = cache(self._find_annihilator)

    def _find_annihilator(self, degree: int) -> tuple[np.ndarray, np.ndarray]:
        """The places that are kept, and the combinations of cycles that are dual to them."""
        whole, p = self._whole, self.residue.p
        size = whole.dimension(degree)
        if not size or not degree or not whole.dimension(degree - 1):
            return np.arange(size), np.eye(size, dtype=np.uint32)
        below, cycles = whole.bases(degree - 1).cocycles, whole.bases(degree).cycles
        cocycles = below.rows(np.arange(below.size))
        images = (each.coboundary(degree - 1, self.residue).apply(cocycles) for each in self.cochains.unit_classes)
        products = np.vstack([modular.product(image[cycles.cells].T, cycles.values, p) for image in images])
        form = modular.echelon(products, p)
        return form.free, form.kernel(slice(0, len(form.free)), p)

    def dimension(self, degree: int) -> int:
        return len(self._annihilator(degree)[0])

    def signature(self, degree: int) -> str:
        kept = self._annihilator(degree)[0].astype("<i4")
        return hashlib.sha256(self._whole.signature(degree).encode() + kept.tobytes()).hexdigest() if len(kept) else ""

    def bases(self, degree: int) -> Bases:
        whole, (kept, combinations) = self._whole.bases(degree), self._annihilator(degree)
        z, w = whole.cocycles, whole.cycles
        cycles = Block(w.size, w.cells, w.combined(combinations, self.residue.p))
        return Bases(self.residue, Block(z.size, z.cells, np.ascontiguousarray(z.values[:, kept])), cycles)
