"""Matrices over a base field as PARI's, for exact linear algebra. Their entries may also be polynomials in y."""

from functools import cache

import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.pari import Gen, pari


@cache
def base_one(field: BaseField) -> Gen:
    """The 1 of the base field. Multiplying by it turns a polynomial in z into an element."""
    gp = pari()
    one = gp.Mod(1, field.characteristic) if field.characteristic else gp(1)
    return one if field.degree == 1 else gp.Mod(one, gp.Polrev(field.modulus, "z") * one)


def base_z(field: BaseField) -> Gen:
    """The root of unity z, as an element."""
    return (-field.modulus[0] if field.degree == 1 else pari()("z")) * base_one(field)


def integer_matrix(entries: np.ndarray) -> Gen:
    """PARI's matrix with the entries of a table of integers."""
    return pari().matrix(*entries.shape, entries.ravel().tolist())


def layered_matrix(layers: np.ndarray, root: Gen, denominator: int = 1) -> Gen:
    """The sum of `layers[j]` times the j-th power of a root of unity, over a denominator."""
    first, *others = (integer_matrix(layer) * root**j for j, layer in enumerate(layers))
    return sum(others, first) / denominator
