"""The eigenvalues of some forms at any prime, from their eigenvectors modulo a few primes.

One value <T z, w> is the numerator of the eigenvalue. It is lifted against the bound for cusp forms, with bits to
spare, so a value that breaks the bound is an error.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import prod

import numpy as np
from flint import nmod_poly

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.cochains.pushing import pusher
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.charpoly.multimodular import coordinate_factor
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifting import coordinates
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.grounds.table import ground_of
from welltempered.newforms.solving import cochains_of, terms_of, top_degree
from welltempered.newforms.weights import eigenvalue_bound, highest_weight
from welltempered.symbols.reduction import frame
from welltempered.systems.factoring import Factor, integer_coefficients, one_norm, reduced_factor
from welltempered.systems.residues import inverse_modulo
from welltempered.systems.systems import SystemOrbit

SPARE = 2**16
BOTH_ROUTES = 5  # up to this norm, an operator on scalar cochains is also applied through its complex

Images = dict[Residue, nmod_poly]  # a numerator under each embedding modulo each prime


class Eigenvalues:
    """`orbits` hold the forms' values of `operators`. `supply` gives their eigenvectors, as `Solved` does."""

    def __init__(
        self,
        family: Family,
        operators: Sequence[Operator],
        orbits: Sequence[SystemOrbit],
        supply: Callable[[], Iterator[list[Bases]]],
    ) -> None:
        self.family, self.ground, self._operators, self._orbits = family, ground_of(family), operators, orbits
        self._supply, self._order = supply, orbits[0].field.order
        self._polynomials = [integer_coefficients(orbit.polynomial, orbit.field) for orbit in orbits]
        self._starts = starts_of([orbit.degree for orbit in orbits])
        self._conjugations: dict[tuple[int, Residue], tuple[nmod_poly, nmod_poly, nmod_poly]] = {}
        self.vectors: list[list[Bases]] = []  # by prime, then by embedding

    def _limit(self, form: int, operator: Operator) -> int:
        """Of the coordinates of a numerator."""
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
        """The eigenvectors must give the eigenvalues that the Hecke matrices have."""
        everything, bases = range(len(self._orbits)), [self.vectors[0][0]]
        for i, operator in enumerate(self._operators):
            for orbit, images in zip(self._orbits, self._images(everything, operator, bases), strict=True):
                ((residue, image),) = images.items()
                known = integer_coefficients(orbit.numerators[i], orbit.field)
                if image != reduced_factor(known, residue.p, residue.root):
                    raise ComputationError(f"the two routes disagree on {operator.label} at {self.family.label}")

    @cached_property
    def _pusher(self) -> Callable:
        cochains, z = cochains_of(self.family), self.vectors[0][0].cocycles
        change = frame(cochains.retract, self.ground.ring.lattice(self.family.rank).order_basis)
        return pusher(cochains, change, dict(zip(z.cells.tolist(), z.values[:, 0].tolist(), strict=True))).images

    def _by_symbols(self, operator: Operator, bases: Sequence[Bases]) -> list[np.ndarray]:
        images = self._pusher(self.ground.symbols(self.family.rank, operator), [each.residue for each in bases])
        pairs = zip(images, bases, strict=True)
        return [modular.product(image[b.cycles.cells][None], b.cycles.values, b.residue.p)[0] for image, b in pairs]

    def _by_complex(self, operator: Operator, bases: Sequence[Bases]) -> list[np.ndarray]:
        cochains, degree = cochains_of(self.family), top_degree(self.family)
        padding = ((0, 0), (0, 0 if cochains.pairs_any_counts else bases[0].dimension - 1))
        cocycles = (Block(b.cocycles.size, b.cocycles.cells, np.pad(b.cocycles.values, padding)) for b in bases)
        padded = [Bases(b.residue, z, b.cycles) for b, z in zip(bases, cocycles, strict=True)]
        cells = np.concatenate([b.cocycles.cells for b in bases])
        terms = [cochains.pair(degree, formulas, padded) for formulas in terms_of(self.family, operator, cells)]
        return [np.sum([term[i][0] for term in terms], axis=0) % b.residue.p for i, b in enumerate(bases)]

    def _images(self, forms: Sequence[int], operator: Operator, bases: Sequence[Bases]) -> list[Images]:
        lanes = [np.arange(self._starts[form], self._starts[form + 1]) for form in forms]
        if list(forms) != list(range(len(self._orbits))):
            cycles = (
                Block(b.cycles.size, b.cycles.cells, b.cycles.values.take(np.hstack(lanes), axis=1)) for b in bases
            )
            bases = [Bases(b.residue, b.cocycles, w) for b, w in zip(bases, cycles, strict=True)]
        if not self.ground.has_symbols(self.family.rank):
            rows = self._by_complex(operator, bases)
        else:
            rows = self._by_symbols(operator, bases)
            is_cheap = operator.norm <= BOTH_ROUTES and not self.family.highest_weight
            if is_cheap and not np.array_equal(rows[:1], self._by_complex(operator, bases[:1])):
                raise ComputationError(f"the two routes disagree on {operator.label} at {self.family.label}")
        ends = starts_of(list(map(len, lanes)))
        return [
            {
                b.residue: nmod_poly(row[ends[i] : ends[i + 1]].tolist(), b.residue.p)
                for b, row in zip(bases, rows, strict=True)
            }
            for i in range(len(forms))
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
            known, total = dict(zip(self._operators, orbit.numerators, strict=True)), 0 * f
            for operator, weight in zip(self._operators, orbit.weights, strict=True):
                opposite = integer_coefficients(
                    known.get(Operator(operator.prime, rank - operator.k), orbit.denominator), orbit.field
                )
                total += reduced_factor(opposite, p, residue.root) * (weight * self._dual_factor(operator, residue) % p)
            y = total * inverse_modulo(f.derivative(), f) % f
            slope = reduced_factor(self._polynomials[form], p, pow(residue.root, -1, p)).derivative().compose_mod(y, f)
            self._conjugations[form, residue] = f, y, f.derivative() * inverse_modulo(slope, f) % f
        return self._conjugations[form, residue]

    def _opposite(self, form: int, operator: Operator, images: Images) -> Images:
        """From a(l,k) to a(l,n-k)."""
        found = {}
        for residue in images:
            (f, y, ratio), p = self._conjugation(form, residue), residue.p
            conjugate = images[Residue(p, pow(residue.root, -1, p))].compose_mod(y, f) * ratio % f
            found[residue] = conjugate * pow(self._dual_factor(operator, residue), -1, p)
        return found

    def _lifted(self, form: int, operator: Operator, images: Images) -> Factor:
        degree, values, modulus = self._orbits[form].degree, np.zeros(1, object), 1
        for p in dict.fromkeys(residue.p for residue in images):
            residues = [residue for residue in images if residue.p == p]
            rows = [np.array([int(images[residue][j]) for j in range(degree)], np.uint32) for residue in residues]
            digits = (coordinates(residues, rows).astype(object) - values) * pow(modulus, -1, p) % p
            values, modulus = values + digits * modulus, modulus * p
        values = (values + modulus // 2) % modulus - modulus // 2
        if abs(values).max() > self._limit(form, operator):
            raise ComputationError(f"an eigenvalue of {operator.label} at {self.family.label} is past its bound")
        return values.T.tolist()

    def numerators(self, forms: Sequence[int], operator: Operator) -> dict[Operator, list[Factor]]:
        """For each form. At a good prime they come for k and for n - k together."""
        opposite = Operator(operator.prime, self.family.rank - operator.k) if operator.kind == "T" else operator
        operator, opposite = sorted((operator, opposite), key=lambda each: each.k)
        images = self._images(forms, operator, self.enough(forms, (operator, opposite)))
        found = {operator: [self._lifted(form, operator, each) for form, each in zip(forms, images, strict=True)]}
        if opposite != operator:
            pairs = zip(forms, images, strict=True)
            found[opposite] = [self._lifted(i, opposite, self._opposite(i, operator, each)) for i, each in pairs]
        return found
