"""The elements that a Hecke operator sums over. They map one ideal into another, and do not depend on the level."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import flint
import numpy as np

from welltempered.arithmetic.arrays import widened
from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.linalg.matrices import from_flint
from welltempered.rings.field_quaternions.ideal_classes import KEPT_LISTS, IdealClasses, Orbit, Quotient
from welltempered.rings.number_fields.ideals import Ideal, ideal_labelled


@dataclass(frozen=True, eq=False)
class Elements:
    """Some elements of the algebra, each with the class at its other end and the number of terms that it stands for."""

    classes: np.ndarray
    numerators: np.ndarray  # rows, over the `denominator` of the ideal classes
    counts: np.ndarray

    @staticmethod
    def joined(parts: "Sequence[Elements]") -> "Elements":
        """All of them, end to end."""
        return Elements(
            np.concatenate([part.classes for part in parts]),
            np.concatenate([part.numerators for part in parts]),
            np.concatenate([part.counts for part in parts]),
        )


def _element(quotient: Quotient) -> flint.fmpq_mat:
    """The element that a matrix multiplies by, as a row."""
    return flint.fmpq_mat(1, size := quotient.ncols(), [quotient[0, j] for j in range(size)])


def _listed(classes: IdealClasses, terms: Sequence[tuple[int, flint.fmpq_mat, int]]) -> Elements:
    """The elements of some terms: each is a class, a row and a count."""
    ends, rows, counts = zip(*terms, strict=True)
    numerators, left = (flint.fmpq_mat([row.entries() for row in rows]) * classes.denominator).numer_denom()
    if left != 1:
        raise ComputationError("an element between two ideal classes has too large a denominator")
    return Elements(np.array(ends, np.int32), widened(from_flint(numerators), 1), np.array(counts, np.int64))


@lru_cache(KEPT_LISTS)
def units_of(classes: IdealClasses, i: int) -> Elements:
    """The units of the i-th ideal, modulo those of the centre."""
    return _listed(classes, [(i, _element(unit), 1) for unit in classes.ideals[i].units])


def _orbits(classes: IdealClasses, i: int, operator: Operator) -> list[Orbit]:
    ideal = ideal_labelled(classes.field, operator.prime)
    return classes.neighbours(i, ideal) if operator.k == 1 else [classes.multiple(i, ideal)]


@lru_cache(KEPT_LISTS)
def leaving(classes: IdealClasses, i: int, operator: Operator) -> Elements:
    """For each sublattice of the i-th ideal that the operator sums over, a j and a b for which it is I_j b."""
    units, terms = classes.ideals[i].units, []
    for orbit in _orbits(classes, i, operator):
        first = _element(orbit.quotient)
        terms += [(orbit.target, first * units[place], 1) for place in orbit.units]
    return _listed(classes, terms)


@lru_cache(KEPT_LISTS)
def _divided(classes: IdealClasses, j: int, ideal: Ideal) -> tuple[int, Quotient]:
    """The i and b for which the i-th ideal, times an ideal of the centre, is I_j b."""
    candidates = [j] if ideal.is_principal else range(len(classes))
    i = next(i for i in candidates if classes.multiple(i, ideal).target == j)
    return i, classes.multiple(i, ideal).quotient


@lru_cache(KEPT_LISTS)
def arriving(classes: IdealClasses, j: int, operator: Operator) -> Elements:
    """The i and b for which I_j b is a sublattice of I_i that the operator sums over, up to the units of both.

    The count is that of the lattices I_i / b, which contain I_j. Times the prime, those are the neighbours of I_j.
    """
    ideal = ideal_labelled(classes.field, operator.prime)
    if operator.k != 1:
        i, scalar = _divided(classes, j, ideal)
        return _listed(classes, [(i, _element(scalar), 1)])
    terms = []
    for orbit in classes.neighbours(j, ideal):
        i, scalar = _divided(classes, orbit.target, ideal)
        terms.append((i, _element(orbit.quotient.inv()) * scalar, len(orbit.units)))
    return _listed(classes, terms)
