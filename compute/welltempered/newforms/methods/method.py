"""What a way to get eigenvalues must give."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from welltempered.cochains.cochains import Bases
from welltempered.estimates import Estimate
from welltempered.family import Family, Operator
from welltempered.runtime import report
from welltempered.systems.factoring import Factor


@dataclass(frozen=True, eq=False)
class Eigenvectors(Bases):
    """One cocycle, and for each form a cycle over F_p[y] / (f). Its lanes are the coefficients of 1, y, ..."""

    polynomials: Sequence[Factor]  # the f of the forms, in the order of their lanes


class EigenvalueMethod(ABC):
    """A way to apply T(l,k) or U(l,k) to the eigenvectors of one newspace. It may keep what its primes share.

    `applies` and `estimate` answer from the request alone, so that a refusal is quick.
    """

    needs_complexes: ClassVar[bool] = False  # whether each prime has a well-tempered complex as one-time work
    is_checked_by_complex: ClassVar[bool] = False  # whether the complex must confirm it at the smallest primes

    def __init__(self, family: Family) -> None:
        self.family = family

    @staticmethod
    @abstractmethod
    def applies(family: Family) -> bool:
        """Whether it serves the forms of this family."""

    @staticmethod
    @abstractmethod
    def estimate(family: Family, operator: Operator) -> Estimate:
        """The cost of `images` for this operator, with its one-time work."""

    @abstractmethod
    def images(self, operator: Operator, eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        """For each of the eigenvectors' residues, the pairings <T z, w> of its one cocycle z with its cycles w."""

    def long_cycles(self, eigenvectors: Eigenvectors) -> list[int | None]:
        """For each form whose eigenvalues are far dearer than `estimate` says, by what factor."""
        return [None] * len(eigenvectors.polynomials)

    def all_images(self, operators: Sequence[Operator], eigenvectors: Sequence[Bases]) -> list[np.ndarray]:
        """For each residue, a matrix whose rows are the `images` of these operators.

        A method overrides it where its primes can share work, or one call of a kernel.
        """
        rows = []
        for done, operator in enumerate(operators):
            report("eigenvalues", done, len(operators))
            rows.append(self.images(operator, eigenvectors))
        return [np.array(by_operator, np.uint32) for by_operator in zip(*rows, strict=True)]
