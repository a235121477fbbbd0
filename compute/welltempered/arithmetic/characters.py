"""Dirichlet characters under their Conrey labels."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import gcd

import flint
import numpy as np


@dataclass(frozen=True, order=True)
class DirichletCharacter:
    """The character with Conrey label `modulus.index`. Its values are powers of z = exp(2 pi i / order).

    >>> eta = DirichletCharacter(7, 3)
    >>> eta.order, eta.exponent(3), eta.exponent(14), eta.is_odd
    (6, 1, None, True)
    """

    modulus: int
    index: int = 1

    @classmethod
    def from_label(cls, label: str) -> "DirichletCharacter":
        """The character with this Conrey label."""
        modulus, index = label.split(".")
        return _shared(int(modulus), int(index))

    def __reduce__(self) -> tuple[type, tuple[int, int]]:
        # FLINT's object does not travel between processes.
        return DirichletCharacter, (self.modulus, self.index)

    @property
    def label(self) -> str:
        """Its Conrey label."""
        return f"{self.modulus}.{self.index}"

    @cached_property
    def _flint(self) -> "flint.dirichlet_char":
        return flint.dirichlet_char(self.modulus, self.index)

    @cached_property
    def _group_exponent(self) -> int:
        return int(self._flint.group().exponent())

    @cached_property
    def order(self) -> int:
        """The order of its group of values."""
        return 1 if self.index == 1 else int(self._flint.order())

    @property
    def conductor(self) -> int:
        """The modulus of the primitive character that induces it."""
        return 1 if self.index == 1 else int(self._flint.conductor())

    @property
    def is_odd(self) -> bool:
        """Whether it takes -1 to -1."""
        return bool(self.exponent(-1))

    def exponent(self, a: int) -> int | None:
        """The e with eta(a) = z^e, or None where a is not a unit."""
        if gcd(a, self.modulus) != 1:
            return None
        if self.index == 1:
            return 0
        exponent = self._flint.chi_exponent(a % self.modulus)
        return None if exponent is None else int(exponent) * self.order // self._group_exponent

    def exponents(self) -> np.ndarray:
        """`exponent` of 0, ..., modulus - 1, with 0 at the non-units."""
        if self.index == 1:
            return np.zeros(self.modulus, np.int32)
        return np.array([self.exponent(a) or 0 for a in range(self.modulus)], np.int32)


# A character that is read again has FLINT's tables already.
_shared = lru_cache(1024)(DirichletCharacter)
