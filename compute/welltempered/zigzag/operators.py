"""The paper's main theorem: T_a is the pull-back q^*, a crossing of each slab, and the transfer p_*."""

from functools import lru_cache

from welltempered.errors import ComputationError
from welltempered.processes import in_processes
from welltempered.runtime import report
from welltempered.zigzag.cochains import Classes, Cochains
from welltempered.zigzag.elimination import inverted
from welltempered.zigzag.fibres import Fibre
from welltempered.zigzag.hecketope import retract
from welltempered.zigzag.lattices import Matrix, contains, diagonal, divided, identity, sublattices, times, up_to_sign
from welltempered.zigzag.modules import Action
from welltempered.zigzag.orbits import Cell, Chain, Term, locate, transport
from welltempered.zigzag.refined import Slab, refined_complex
from welltempered.zigzag.scalars import Rows

LARGE = 1500  # coordinates in all the slabs, from which on processes pay


def in_retract(cell: Cell) -> Chain:
    """A cell over the last temperament is Q b, for a cell Q of the retract and a basis b of its sublattice."""
    b = cell.sublattice
    vectors = up_to_sign(divided(tuple(x for x in cell.vectors if contains(b, x)), b))
    sign, found, g = locate(Cell(vectors, identity(len(b))))
    return [Term(sign * transport(vectors, b), found, times(g, b))]


class ZigZag:
    """The operators on one degree of the cohomology with one module. Their matrices act on columns."""

    def __init__(self, cochains: Cochains, rank: int, degree: int) -> None:
        self.cochains, self.scalars, self.degree = cochains, cochains.scalars, degree
        self.retract = retract(rank)
        self.classes = Classes(cochains, self.retract, degree)
        # Neighbouring slabs share a fibre.
        self._classes_of = lru_cache(3)(lambda fibre: Classes(cochains, fibre, degree))

    def _induced(self, matrix: Rows, source: Classes, target: Classes) -> Rows:
        return target.coordinates(self.scalars.product(matrix, source.cocycles))

    def pull_back(self, last: Fibre) -> Rows:
        """q^*, from the retract to the fibre over the last temperament."""
        matrix = self.cochains.evaluation(last.layer(self.degree), in_retract, self.retract.layer(self.degree))
        return self._induced(matrix, self.classes, self._classes_of(last))

    def cross(self, slab: Slab) -> Rows:
        """From the low fibre to the high one: the inverse of the restriction to the one, then that to the other."""
        low, high = self._classes_of(slab.low_fibre), self._classes_of(slab.high_fibre)
        whole = Classes(self.cochains, slab, self.degree)
        if not low.dimension == whole.dimension == high.dimension:
            raise ComputationError(f"the slab over [{slab.low}, {slab.high}] and its fibres differ in cohomology")
        middle = len(low.cocycles)
        to_low = low.coordinates(whole.cocycles[:middle])
        to_high = high.coordinates(whole.cocycles[middle : middle + len(high.cocycles)])
        inverted(self.scalars, to_high)  # raises unless this restriction is an isomorphism too
        return self.scalars.product(to_high, inverted(self.scalars, to_low))

    def transfer(self, first: Fibre, a: Matrix) -> Rows:
        """p_*, from the fibre over the first temperament to the retract: the sum over the sublattices."""
        matrix = self.cochains.evaluation(
            self.retract.layer(self.degree),
            lambda cell: [locate(Cell(cell.vectors, sublattice)) for sublattice in sublattices(a)],
            first.layer(self.degree),
        )
        return self._induced(matrix, self._classes_of(first), self.classes)

    def central(self, a: Matrix, rho: Action) -> Rows:
        """A scalar matrix keeps every cell, and acts on the coefficients alone."""
        cells = self.retract.layer(self.degree)
        matrix = self.cochains.evaluation(cells, lambda cell: [Term(1, cell, a)], cells, rho)
        return self._induced(matrix, self.classes, self.classes)

    def hecke_matrix(self, a: Matrix) -> Rows:
        """T_a, for the sublattice L_0 a."""
        if not self.classes.dimension:
            return []
        if a == diagonal([a[0][0]] * len(a)):
            return self.central(a, self.cochains.module.rho)
        slabs = refined_complex(a).slabs
        matrix = self.pull_back(slabs[0].low_fibre)
        large = sum(self.cochains.slab_size(slab, self.degree) for slab in slabs) >= LARGE
        run = in_processes if large else map
        # FLINT's polynomials do not travel between processes.
        for done, crossing in enumerate(run(lambda slab: self.scalars.exact(self.cross(slab)), slabs), 1):
            report("slabs", done, len(slabs))
            matrix = self.scalars.product(self.scalars.sparse(crossing), matrix)
        return self.scalars.product(self.transfer(slabs[-1].high_fibre, a), matrix)
