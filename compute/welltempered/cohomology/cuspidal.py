"""The cusp forms of Gamma_0(N) in rank 3, without solving for the Eisenstein part.

The cycles that come from the boundary are known in closed form. Their pivots are dropped, as a boundary's are, so the
solver finds only a complement, which is mostly zero. Otherwise one operator D straightens it: the result is the sum of
the generalised eigenspaces of D for those eigenvalues that occur modulo the boundary. It holds every cusp form, and all
that commutes with D keeps it.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import prod

import flint
import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.cochains.cuspidal import TOP, CuspidalCochains
from welltempered.cohomology.reduction import Reduction, Templates, digest_of
from welltempered.complexes.store import Formulas, formulas_of
from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.linalg.modular import krylov, modular
from welltempered.linalg.modular.lazy import LazyBlock
from welltempered.linalg.modular.lifted import times
from welltempered.linalg.modular.sparse import Block
from welltempered.rings.table import lattice_of

WEIGHTS = (1, -7)  # of T(l,1) and T(l,2) in D. Any would do; with these, few Eisenstein eigenvalues are cuspidal too


@dataclass(frozen=True, eq=False)
class _Part:
    places: np.ndarray  # coordinates that determine a cycle
    free: np.ndarray  # those of them on which the part's basis is the identity
    functions: np.ndarray  # of that basis: its share of the boundary
    rest: np.ndarray  # and of the complement


class CuspidalReduction(Reduction):
    """A reduction whose top degree is only the cuspidal part. Its other degrees are whole."""

    cochains: CuspidalCochains

    def __init__(self, cochains: CuspidalCochains, residue: Residue, templates: Templates | None = None) -> None:
        super().__init__(cochains, residue, templates)
        self._whole = Reduction(cochains, residue, templates)

    @cached_property
    def _symbols(self) -> np.ndarray:
        return self.cochains.boundary.symbols(self.residue)

    @cached_property
    def _pivots(self) -> tuple[np.ndarray, np.ndarray]:
        """Coordinates and cycles of the boundary that make a square matrix with an inverse."""
        rows = self.cochains.boundary.witnesses
        form = modular.echelon(self.cochains.boundary.cycles(self.residue, rows).apply(self._symbols), self.residue.p)
        return rows[form.rows], np.sort(form.pivots)

    def _dropped(self, degree: int) -> np.ndarray:
        return self._pivots[0]

    @cached_property
    def _operator(self) -> list[tuple[int, Formulas]]:
        l = next(l for l in count(2) if self.cochains.points.level % l and flint.fmpz(l).is_prime())
        lattice = lattice_of("Z", 3)
        cosets = (lattice.sublattices(Operator(str(l), k))[0] for k in (1, 2))
        return [(weight, formulas_of(lattice, a, TOP)) for weight, a in zip(WEIGHTS, cosets, strict=True)]

    def _cycles(self, functions: np.ndarray, rest: np.ndarray) -> Block:
        """The cycles of some functions on the boundary, plus some combinations of the complement's basis."""
        p, size, complement = self.residue.p, self.cochains.size(TOP), super().bases(TOP).cycles

        def make(lanes: slice) -> np.ndarray:
            cycles = self.cochains.boundary.cycles(self.residue).apply(functions[:, lanes])
            if rest[:, lanes].any():
                sums = cycles[complement.cells] + complement.combined(rest[:, lanes], p)
                cycles[complement.cells] = np.minimum(sums, sums - np.uint32(p))
            return cycles

        return LazyBlock(size, np.arange(size), rest.shape[1], make)

    def _polynomial(self, matrix: np.ndarray, boundary: np.ndarray) -> list[int]:
        """Its roots are the eigenvalues modulo some columns, each once."""
        p = self.residue.p
        form = modular.echelon(np.ascontiguousarray(boundary.T), p)
        functionals = form.kernel(slice(0, len(form.free)), p).T
        images = modular.product(functionals, matrix, p)
        quotient = images[:, form.free]
        if not np.array_equal(images, modular.product(quotient, functionals, p)):
            raise ComputationError("an operator does not keep the cycles of the boundary")
        factors = (factor for factor, _ in krylov.charpoly(quotient, p).factor_squarefree()[1])
        return list(map(int, prod(factors, start=flint.nmod_poly([1], p)).coeffs()))

    @cached_property
    def _part(self) -> _Part:
        p, stage, (pivots, chosen) = self.residue.p, self._stage(TOP), self._pivots
        places, more = np.append(pivots, stage.kept[stage.kernel.free]), stage.kernel.dimension
        boundary = self.cochains.boundary.cycles(self.residue, places).apply(self._symbols)
        # A basis of all cycles: the boundary's, and then the complement's.
        functions = np.pad(self._symbols.take(chosen, axis=1), ((0, 0), (0, more)))
        rest = np.eye(more, len(places), len(pivots), np.uint32)
        del self._symbols
        inverse = modular.inverse(np.hstack([boundary.take(chosen, axis=1), rest.T]), p)
        cycles = self._cycles(functions, rest)
        bases, images = [Bases(self.residue, Block(cycles.size, places), cycles)], np.uint32(0)
        for weight, formulas in self._operator:
            images = (images + times(self.cochains.pair(TOP, formulas, bases)[0], weight % p, p)) % np.uint32(p)
        matrix = modular.product(np.asarray(images), inverse, p)
        form = modular.generalised_kernel(self._polynomial(matrix, boundary), matrix, p)
        basis = modular.product(inverse, form.kernel(slice(0, len(form.free)), p), p)
        return _Part(places, form.free, modular.product(functions, basis, p), basis[len(pivots) :].copy())

    def dimension(self, degree: int) -> int:
        if degree != TOP:
            return self._whole.dimension(degree)
        return len(self._part.free) if super().dimension(TOP) else 0

    def most_cuspidal(self, degree: int) -> int:
        return super().dimension(TOP) if degree == TOP else self._whole.dimension(degree)

    def signature(self, degree: int) -> str:
        if degree != TOP or not self.dimension(TOP):
            return "" if degree == TOP else self._whole.signature(degree)
        return digest_of(self._part.places, self._part.free)

    def bases(self, degree: int) -> Bases:
        if degree != TOP:
            return self._whole.bases(degree)
        cycles = self._cycles(self._part.functions, self._part.rest)
        return Bases(self.residue, Block(cycles.size, self._part.places[self._part.free]), cycles)

    def further_bound(self, degree: int, height: int) -> int:
        """At each of the places, D w is the combination of the cycles w that its values at the free ones give."""
        if degree != TOP:
            return 0
        cochains, operator = self.cochains, self._operator
        norm = sum(abs(weight) * cochains.operator_norm(TOP, formulas) for weight, formulas in operator)
        denominator = max(cochains.operator_denominator(TOP, formulas) for _, formulas in operator)
        return denominator * norm * cochains.size(TOP) * (1 + self.dimension(TOP)) * height**2
