"""Computing in Z[z] through its residue fields at large primes that split completely."""

from collections.abc import Callable, Sequence
from functools import cache

import flint
import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.prime_fields import LARGE_PRIMES, conjugates, split_places
from welltempered.errors import ComputationError
from welltempered.linalg.matrices import to_flint
from welltempered.linalg.remainders import Remainders
from welltempered.runtime import report

# A result is impossible at a prime only where the prime divides one fixed integer, so a run of them is a fault.
BAD_PRIMES_IN_A_ROW = 20


@cache
def coordinate_factor(order: int) -> int:
    """The coordinates of an element of Q(z) are at most this times its largest conjugate.

    The dual basis of 1, z, z^2, ... is b_j(z) / Phi'(z), where b_j is a tail of the cyclotomic polynomial Phi,
    and 1 / Phi'(z) = z Psi(z) / order for Psi = (x^order - 1) / Phi.
    """
    phi = flint.fmpz_poly.cyclotomic(order)
    psi = flint.fmpz_poly([-1] + [0] * (order - 1) + [1]) // phi
    return int(sum(map(abs, phi.coeffs())) * sum(map(abs, psi.coeffs())))


class Residues:
    """The images modulo primes of the sum of `layers[j] * z^j / denominator`, a matrix of any shape."""

    def __init__(self, layers: np.ndarray, denominator: int = 1) -> None:
        self._layers = [to_flint(layer) for layer in layers]
        self.denominator = denominator
        self._reduced: tuple[int, list[flint.nmod_mat]] = (0, [])

    def at(self, p: int, root: int) -> flint.nmod_mat:
        """The image with z at this root. Raises ZeroDivisionError where p divides the denominator."""
        if self.denominator % p == 0:
            raise ZeroDivisionError
        if self._reduced[0] != p:
            self._reduced = (p, [flint.nmod_mat(layer, p) for layer in self._layers])
        *lower, image = self._reduced[1]
        for layer in reversed(lower):
            image = image * root + layer
        return image if self.denominator == 1 else image * pow(self.denominator, -1, p)


def lift(
    field: BaseField,
    bound: int,
    image: Callable[[int, int], Sequence[int]],
    stage: str,
    margin: int = 1,
    below: int = LARGE_PRIMES,
) -> list[list[int]] | None:
    """The coordinates of some elements of Z[z] whose conjugates are at most `bound`, from `image(p, root of z)`.

    `image` raises ZeroDivisionError at a prime that it cannot use. The elements may instead have denominators up to
    `margin`: then the result is None unless they are integral.
    """
    limit = bound * coordinate_factor(field.order)
    wanted, known, failures = 2 * limit * margin, Remainders(), 0
    for p, root in split_places(field.order, below):
        roots = conjugates(root, field.order, p)
        try:
            images = [image(p, r) for r in roots]
        except ZeroDivisionError:
            failures += 1
            if failures > BAD_PRIMES_IN_A_ROW:
                raise ComputationError(f"{stage}: no prime gives a usable reduction") from None
            continue
        vandermonde = flint.nmod_mat([[pow(r, j, p) for j in range(field.degree)] for r in roots], p)
        solved = vandermonde.solve(flint.nmod_mat(images, p)).transpose()
        known.add(list(map(int, solved.entries())), p)
        failures = 0
        if wanted.bit_length() > 500:
            report(stage, min(known.modulus, wanted).bit_length(), wanted.bit_length())
        if known.modulus > wanted:
            break
    values = known.centred()
    return values.reshape(-1, field.degree).tolist() if abs(values).max() <= limit else None
