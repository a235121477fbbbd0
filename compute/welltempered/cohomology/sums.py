"""The cohomology of a sum of complexes of cochains over a field. A second complex is the part that is odd under det."""

from collections.abc import Callable, Sequence
from functools import partial

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Cochains
from welltempered.cohomology.exact import ExactClasses
from welltempered.cohomology.extensions import ExtensionSolver
from welltempered.cohomology.solutions import ExactSolver, ModularSolver, Solution, Terms
from welltempered.complexes import cache
from welltempered.family import Operator
from welltempered.linalg.matrices import ExactMatrix, block_diagonal
from welltempered.storage import resumable


def _solver(cochains: Cochains, field: BaseField, primes: Sequence[int]) -> ExactSolver | ModularSolver:
    if not (p := field.characteristic):
        return ExactSolver(cochains, primes)
    if field.degree > 1:
        return ExtensionSolver(cochains, field)
    return ModularSolver(cochains, Residue(p, -field.modulus[0] % p))


def _choices(solutions: Sequence[Solution]) -> str:
    return f"{cache.VERSION} " + "/".join(solution.signature for solution in solutions)


class DirectSum:
    """The cohomology of one or two complexes of cochains, each with a solver of its own."""

    def __init__(self, blocks: Sequence[Cochains], field: BaseField, primes: Sequence[int] = ()) -> None:
        self._field, self._solvers = field, [_solver(cochains, field, primes) for cochains in blocks]
        self._blocks = blocks

    @resumable()
    def bound(self, degree: int) -> tuple[int, str]:
        """An upper bound on the dimension, and the choices that determine the basis if it is reached."""
        solutions = [solver.bound(degree) for solver in self._solvers]
        return sum(each.dimension for each in solutions), _choices(solutions)

    @resumable()
    def solve(
        self, degree: int, operators: Sequence[Operator], terms: Callable[[Operator], Terms], commute: bool = False
    ) -> tuple[int, bool, str, list[tuple[Operator, ExactMatrix]]]:
        """The dimension, whether it is proved, the choices that determine the basis, and the matrices."""
        formulas = [partial(terms, each) for each in operators]
        solutions = [solver.solve(degree, formulas, commute) for solver in self._solvers]
        matrices = []
        for i, operator in enumerate(operators):
            even, *odd = (ExactMatrix(self._field, *solution.matrices[i]) for solution in solutions)
            # A negative determinant changes the sign on the odd classes.
            signed = odd if operator == operator.unsigned else [-matrix for matrix in odd]
            matrices.append((operator, block_diagonal([even, *signed])))
        proved = all(each.proved for each in solutions)
        return sum(each.dimension for each in solutions), proved, _choices(solutions), matrices

    def exact_classes(self, degree: int) -> dict[int, ExactClasses]:
        """The basis of each complex that has classes, by its place. It needs Gamma_0(N) over Z."""
        found = {}
        for place, (cochains, solver) in enumerate(zip(self._blocks, self._solvers, strict=True)):
            if (solution := solver.solve(degree, [])).dimension:
                reductions = partial(solver.reductions, degree, solution)
                found[place] = ExactClasses(cochains, degree, self._field, solution.dimension, reductions)
        return found
