"""The powers of a Frobenius element of dimension 2, which a base change has at the primes of higher degree."""

from typing import TypeVar

from flint import fmpq_mpoly

from welltempered.arithmetic.pari import Gen

Scalar = TypeVar("Scalar", fmpq_mpoly, Gen)


def trace_of_power(trace: Scalar, determinant: Scalar, power: int) -> Scalar:
    """The trace of a positive power of a 2 by 2 matrix that has this trace and determinant.

    >>> trace_of_power(-2, 2, 2), trace_of_power(-2, 2, 3)
    (0, 4)
    """
    previous, current = 0 * trace + 2, trace
    for _ in range(power - 1):
        previous, current = current, trace * current - determinant * previous
    return current
