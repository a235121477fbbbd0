"""Z^n, with its sublattices."""

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import determinants
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.lattices.lattice import Frames, Lattice


def elementary_divisors(index: int, rank: int) -> list[list[int]]:
    """The elementary divisors that a sublattice of this index in Z^rank can have.

    >>> elementary_divisors(8, 3)
    [[1, 1, 8], [1, 2, 4], [2, 2, 2]]
    """
    if rank == 1:
        return [[index]]
    firsts = [1]
    for p, exponent in flint.fmpz(index).factor():
        firsts = [d * int(p) ** e for d in firsts for e in range(int(exponent) // rank + 1)]
    rests = ((d, rest) for d in sorted(firsts) for rest in elementary_divisors(index // d**rank, rank - 1))
    return [[d, *(d * entry for entry in rest)] for d, rest in rests]


class IntegerLattice(Lattice):
    """Z^n, with GL_n(Z).

    >>> IntegerLattice(3).sublattices(Operator("5", 2))[0].diagonal().tolist()
    [1, 5, 5]
    """

    def __init__(self, rank: int) -> None:
        self.ring, self.rank, self.size = "Z", rank, rank
        self.vcd = rank * (rank - 1) // 2
        identity = np.eye(rank, dtype=np.int64)
        self.units, self.order_basis = np.array([identity, -identity]), identity[None]
        pairs = [(i, j) for i in range(rank) for j in range(i, rank)]
        self.forms = np.zeros((len(pairs), rank, rank), np.int64)
        for form, (i, j) in zip(self.forms, pairs, strict=True):
            form[i, j] = form[j, i] = 1
        self.definite_form = [int(i == j) for i, j in pairs]

    def sublattices(self, operator: Operator) -> list[np.ndarray]:
        """The sign of a determinant is not a matter of sublattices, so a negative one is refused."""
        rank, numbers = self.rank, list(map(int, operator.prime.split(",")))
        if min(numbers) < 1:
            raise RequestError(f"{operator.label} has a negative determinant: give the method flow and a field")
        if operator.kind in ("T", "U") and 1 <= operator.k <= rank:
            types = [[1] * (rank - operator.k) + numbers * operator.k]
        elif operator.kind == "diamond":
            types = [numbers * rank]
        elif operator.kind == "Tm":
            types = elementary_divisors(operator.norm, rank)
        elif operator.kind == "matrix" and len(numbers) == rank:
            types = [numbers]
        else:
            raise RequestError(f"{operator.label} is not an operator in rank {rank}")
        return [np.diag(np.array(divisors, np.int64)) for divisors in types]

    def orientation(self, matrices: np.ndarray) -> np.ndarray:
        if self.rank % 2:
            return np.ones(len(matrices), np.int8)
        return np.sign(determinants(matrices)).astype(np.int8)

    def reduction(self, gram: list[int], frames: Frames) -> np.ndarray:
        return _native.reduced_basis(gram, self.order_basis[0])
