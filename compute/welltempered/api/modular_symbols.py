"""A cusp form of rank 2 or 3 over Z, as a function on modular symbols."""

from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from welltempered.api.spaces import space
from welltempered.api.vectors import in_sympy
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError, RequestError
from welltempered.newforms.scope import ground_of
from welltempered.properties.stored import system_of
from welltempered.systems.subspaces import Spectral, on_rows

if TYPE_CHECKING:
    import sympy

    from welltempered.api.forms import Form

_MOST_PRIMES = 50  # that are tried to single the form out


class ModularSymbol:
    """The function on modular symbols that has a form's eigenvalues. Its values are in the form's y and z.

    It is fixed only up to a factor. Where the Hecke field is Q, its values on all symbols with integer coefficients
    generate Z. In any case the first that is not zero, among the unimodular symbols, is positive or is 1.
    """

    def __init__(self, form: "Form", sign: object = None) -> None:
        family = form.family
        if not family.is_over_z or family.rank not in (2, 3):
            raise RequestError(f"{form.label} has no modular symbols here: they need rank 2 or 3 over Z")
        if sign is not None and (family.rank == 3 or sign not in (1, -1)):
            raise RequestError("sign must be 1 or -1, and only rank 2 has it")
        self.form, self.sign = form, (sign or 1) if family.rank == 2 else None
        degree, weight = family.rank * (family.rank - 1) // 2, family.highest_weight or None
        self.space = space(family.rank, family.level, degree, character=family.character, highest_weight=weight)
        blocks = self.space._classes.blocks
        # A reflection turns the top cell over, so the symbols that it keeps are the classes that it negates.
        own_sign = next(iter(blocks)) if family.rank == 3 else {1: 1, -1: 0}[self.sign or 1]  # type: ignore[index]
        self._block = blocks[own_sign]
        self._column = self._normalised(self._eigenvector(list(blocks).index(own_sign)))

    def _eigenvector(self, place: int) -> Gen:
        """The one column, up to a factor, on which the matrices of one block act by the form's eigenvalues."""
        family, matrices, primes = self.form.family, {}, []
        for prime in islice(ground_of(family).good_primes(family.level), _MOST_PRIMES):
            primes.append(prime)
            for k in range(1, family.rank):
                block = self.space.exact_matrix(prime, k).diagonal_blocks()[place]
                matrices[self.space.operator(prime, k)] = on_rows(block)
            vectors = Spectral(system_of(self.form.result(primes, lfunction=False)), matrices).eigenvectors()
            if len(vectors) == 1:
                return vectors
        raise ComputationError(f"{self.form.label} does not occur once among the modular symbols")

    def _normalised(self, column: Gen) -> Gen:
        orbits = np.flatnonzero(self._block.is_read).tolist()
        values = (value for orbit in orbits for value in (self._block.of_orbit(orbit) * column)[0] if value != 0)
        first = next(values)
        if self.form.dimension * self.space.field.degree > 1:
            return column / first
        return column / (pari().content(pari()([first, *values])) * pari().sign(first))

    def __repr__(self) -> str:
        return f"<modular symbol of {self.form.label}{f' with the sign {self.sign}' if self.sign else ''}>"

    def __call__(self, *symbol: object, value: object = None) -> "sympy.Expr":
        """Its value on a symbol, which is given as to `Space.modular_symbol`."""
        vectors, row = self.space._classes.read_symbol(symbol, value)
        return in_sympy((row * self._block.of_symbol(vectors) * self._column)[0, 0])
