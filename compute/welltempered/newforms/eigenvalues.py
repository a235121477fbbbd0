"""The eigenvalues of some forms at any prime, from their eigenvectors modulo a few primes.

One value <T z, w> is the numerator of the eigenvalue. It is lifted against the bound for cusp forms, with bits to
spare, so a value that breaks the bound is an error.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import prod

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.charpoly.multimodular import coordinate_factor
from welltempered.linalg.modular.lifting import coordinates
from welltempered.linalg.modular.sparse import Block
from welltempered.linalg.remainders import Remainders
from welltempered.newforms.methods.complexes import ByComplex
from welltempered.newforms.methods.table import method_of
from welltempered.newforms.scope import ground_of
from welltempered.newforms.weights import eigenvalue_bound, highest_weight
from welltempered.systems.factoring import Factor, integer_coefficients, one_norm, reduced_factor
from welltempered.systems.residues import inverse_modulo
from welltempered.systems.systems import HeckeSystem

SPARE = 2**16
BOTH_ROUTES = 5  # up to this norm, an operator on scalar cochains is also applied through its complex

Images = dict[Residue, nmod_poly]  # a numerator under each embedding modulo each prime


def _with_lanes(bases: Bases, lanes: np.ndarray) -> Bases:
    w = bases.cycles
    return Bases(bases.residue, bases.cocycles, Block(w.size, w.cells, w.values.take(lanes, axis=1)))


class Eigenvalues:
    """The source of further eigenvalues for the forms of one newspace.

    `orbits` are the forms' systems for the operators that tell them apart. `supply` gives their eigenvectors, as
    `Solver.eigenvectors` does.
    """

    def __init__(
        self,
        family: Family,
        orbits: Sequence[HeckeSystem],
        supply: Callable[[], Iterator[list[Bases]]],
    ) -> None:
        self.family, self.ground, self._orbits = family, ground_of(family), orbits
        self._operators, self._method = orbits[0].operators, method_of(family)(family)
        self._supply, self._order = supply, orbits[0].field.order
        self._polynomials = [integer_coefficients(orbit.polynomial, orbit.field) for orbit in orbits]
        self._starts = starts_of([orbit.degree for orbit in orbits])
        self._conjugations: dict[tuple[int, Residue], tuple[nmod_poly, nmod_poly, nmod_poly]] = {}
        self.vectors: list[list[Bases]] = []  # by prime, then by embedding

    def _limit(self, form: int, operator: Operator) -> int:
        """A bound on the coordinates of the numerator of this eigenvalue."""
        f = self._polynomials[form]
        return eigenvalue_bound(self.family, operator) * (len(f) - 1) * one_norm(f) * coordinate_factor(self._order)

    def enough(self, forms: Sequence[int], operators: Sequence[Operator]) -> list[Bases]:
        """The eigenvectors modulo as many primes as these eigenvalues need."""
        wanted = 2 * SPARE * max(self._limit(form, operator) for form in forms for operator in operators)
        if prod(each[0].residue.p for each in self.vectors) <= wanted:
            is_first, known = not self.vectors, {each[0].residue.p: each for each in self.vectors}
            for bases in self._supply():
                known.setdefault(bases[0].residue.p, bases)
                if prod(known) > wanted:
                    break
            self.vectors = list(known.values())
            if is_first:
                self.check()
        chosen, modulus = [], 1
        for by_embedding in self.vectors:
            if modulus <= wanted:
                chosen += by_embedding
                modulus *= by_embedding[0].residue.p
        return chosen

    def check(self) -> None:
        """Raises ComputationError unless the eigenvectors give the eigenvalues that the Hecke matrices have."""
        everything, bases = range(len(self._orbits)), [self.vectors[0][0]]
        for operator in self._operators:
            for orbit, images in zip(self._orbits, self._images(everything, operator, bases), strict=True):
                ((residue, image),) = images.items()
                known = integer_coefficients(orbit[operator], orbit.field)
                if image != reduced_factor(known, residue.p, residue.root):
                    raise ComputationError(f"the two routes disagree on {operator.label} at {self.family.label}")

    def _pairings(self, operator: Operator, bases: Sequence[Bases]) -> list[np.ndarray]:
        """The method's `images`, which at the smallest primes the complex must confirm."""
        rows = self._method.images(operator, bases)
        is_cheap = operator.norm <= BOTH_ROUTES and not self.family.highest_weight
        if is_cheap and self._method.is_checked_by_complex:
            (confirmed,) = ByComplex(self.family).images(operator, bases[:1])
            if not np.array_equal(rows[0], confirmed):
                raise ComputationError(f"the two routes disagree on {operator.label} at {self.family.label}")
        return rows

    def _images(self, forms: Sequence[int], operator: Operator, bases: Sequence[Bases]) -> list[Images]:
        """For each of these forms, the numerator of its eigenvalue under each residue."""
        lanes = [np.arange(self._starts[form], self._starts[form + 1]) for form in forms]
        if list(forms) != list(range(len(self._orbits))):
            bases = [_with_lanes(each, np.hstack(lanes)) for each in bases]
        rows, ends = self._pairings(operator, bases), starts_of(list(map(len, lanes)))
        return [
            {b.residue: nmod_poly(row[start:end].tolist(), b.residue.p) for b, row in zip(bases, rows, strict=True)}
            for start, end in pairwise(ends)
        ]

    def _dual_factor(self, operator: Operator, residue: Residue) -> int:
        """The conjugate of a(l,k) is this times a(l,n-k), as the dual of a cusp form is its complex conjugate."""
        (integer, exponent), p = self.ground.central_value(self.family, operator.prime), residue.p
        shift = operator.k * highest_weight(self.family)[0]
        return pow(operator.norm, shift, p) * pow(integer * pow(residue.root, exponent, p), -1, p) % p

    def _conjugation(self, form: int, residue: Residue) -> tuple[nmod_poly, nmod_poly, nmod_poly]:
        """f, the complex conjugate of y, and f'(y) over its own conjugate."""
        if (form, residue) not in self._conjugations:
            orbit, p, rank = self._orbits[form], residue.p, self.family.rank
            f = reduced_factor(self._polynomials[form], p, residue.root)
            total = 0 * f
            for operator, weight in zip(self._operators, orbit.weights, strict=True):
                opposite = integer_coefficients(
                    orbit.values.get(Operator(operator.prime, rank - operator.k), orbit.hecke_field.one), orbit.field
                )
                total += reduced_factor(opposite, p, residue.root) * (weight * self._dual_factor(operator, residue) % p)
            y = total * inverse_modulo(f.derivative(), f) % f
            slope = reduced_factor(self._polynomials[form], p, pow(residue.root, -1, p)).derivative().compose_mod(y, f)
            self._conjugations[form, residue] = f, y, f.derivative() * inverse_modulo(slope, f) % f
        return self._conjugations[form, residue]

    def _opposite(self, form: int, operator: Operator, images: Images) -> Images:
        """The images of a(l,n-k), from those of a(l,k)."""
        found = {}
        for residue in images:
            (f, y, ratio), p = self._conjugation(form, residue), residue.p
            conjugate = images[Residue(p, pow(residue.root, -1, p))].compose_mod(y, f) * ratio % f
            found[residue] = conjugate * pow(self._dual_factor(operator, residue), -1, p)
        return found

    def _lifted(self, form: int, operator: Operator, images: Images) -> Factor:
        """The exact numerator that has these images."""
        degree, known = self._orbits[form].degree, Remainders()
        for p in dict.fromkeys(residue.p for residue in images):
            residues = [residue for residue in images if residue.p == p]
            rows = [np.array([int(images[residue][j]) for j in range(degree)], np.uint32) for residue in residues]
            known.add(coordinates(residues, rows), p)
        values = known.centred()
        if abs(values).max() > self._limit(form, operator):
            raise ComputationError(f"an eigenvalue of {operator.label} at {self.family.label} is past its bound")
        return values.T.tolist()

    def numerators(self, forms: Sequence[int], operator: Operator) -> dict[Operator, list[Factor]]:
        """The numerators of the eigenvalue on these forms. At a good prime they come for k and n - k together."""
        opposite = Operator(operator.prime, self.family.rank - operator.k) if operator.kind == "T" else operator
        operator, opposite = sorted((operator, opposite), key=lambda each: each.k)
        images = self._images(forms, operator, self.enough(forms, (operator, opposite)))
        found = {operator: [self._lifted(form, operator, each) for form, each in zip(forms, images, strict=True)]}
        if opposite != operator:
            pairs = zip(forms, images, strict=True)
            found[opposite] = [self._lifted(i, opposite, self._opposite(i, operator, each)) for i, each in pairs]
        return found
