"""TRANSITION: use `Prime(label).norm`."""

from welltempered.arithmetic.labels import Prime


def norm_of(prime: str) -> int:
    """The norm of a prime."""
    return Prime(prime).norm
