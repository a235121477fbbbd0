"""The eigenvalues of some forms at any prime, from their eigenvectors modulo a few primes.

One value <T z, w> is the numerator of the eigenvalue. It is lifted against the bound for cusp forms, with bits to
spare, so a value that breaks the bound is an error.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from math import prod

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.charpoly.multimodular import coordinate_factor
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import centred, times
from welltempered.linalg.modular.lifting import coordinates
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.confirming import BOTH_ROUTES, disagreement, is_sampled
from welltempered.newforms.eigenvectors import coefficients_of
from welltempered.newforms.methods.complexes import ByComplex
from welltempered.newforms.methods.method import Eigenvectors
from welltempered.newforms.methods.table import method_of
from welltempered.newforms.scope import ground_of
from welltempered.newforms.solving import has_dear_complex
from welltempered.newforms.weights import eigenvalue_bounds, highest_weight
from welltempered.systems.factoring import one_norm, reduced_factor
from welltempered.systems.quotients import Flat, inverse_modulo, nested
from welltempered.systems.systems import HeckeSystem

SPARE = 2**16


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
        self._method, self._supply, self._order = method_of(family)(family), supply, orbits[0].field.order
        self._polynomials = [orbit.hecke_field.coefficients for orbit in orbits]
        # Times the bound on an eigenvalue, each of these bounds the coordinates of its numerator.
        self._growths = [(len(f) - 1) * one_norm(f) * coordinate_factor(self._order) for f in self._polynomials]
        self._starts = starts_of([orbit.degree for orbit in orbits]).tolist()
        self._conjugations: dict[tuple[int, Residue], np.ndarray] = {}
        self.vectors: list[list[Bases]] = []  # by prime, then by embedding

    def _of_forms(self, forms: Sequence[int], bases: Bases) -> Eigenvectors:
        w = bases.cycles
        if list(forms) != list(range(len(self._orbits))):
            lanes = np.hstack([np.arange(self._starts[form], self._starts[form + 1]) for form in forms])
            w = Block(w.size, w.cells, w.values.take(lanes, axis=1))
        return Eigenvectors(bases.residue, bases.cocycles, w, [self._polynomials[form] for form in forms])

    def enough(self, forms: Sequence[int], operators: Sequence[Operator]) -> list[Eigenvectors]:
        """The eigenvectors of these forms modulo as many primes as these eigenvalues need."""
        wanted = 2 * SPARE * max(eigenvalue_bounds(self.family, operators)) * max(self._growths[i] for i in forms)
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
        return [self._of_forms(forms, bases) for bases in chosen]

    def long_cycles(self) -> list[int | None]:
        """For each form whose eigenvalues are far dearer than the estimates say, by what factor."""
        return self._method.long_cycles(self.enough(range(len(self._orbits)), self._orbits[0].operators)[0])

    def check(self) -> None:
        """Raises ComputationError unless the eigenvectors give the eigenvalues that the orbits already have."""
        operators, bases = self._orbits[0].operators, self._of_forms(range(len(self._orbits)), self.vectors[0][0])
        if not operators:
            return
        p, root = bases.residue.p, bases.residue.root
        for operator, row in zip(operators, self._method.all_images(operators, [bases])[0], strict=True):
            known = [c for each in self._orbits for c in nested(each.quotient(operator).top, each.field.degree)]
            if not np.array_equal(row, coefficients_of(reduced_factor(known, p, root), len(known))):
                raise disagreement(self.family, operator)

    def confirm(self, operators: Sequence[Operator], bases: Bases) -> None:
        """Raises ComputationError unless the complex agrees with the method on those operators where that is cheap."""
        if self._method.is_checked_by_complex and not self.family.highest_weight:
            cheap = (each for each in operators if not has_dear_complex(self.family, each))
            for operator in (each for each in cheap if each.norm <= BOTH_ROUTES):
                own, other = (way.images(operator, [bases])[0] for way in (self._method, ByComplex(self.family)))
                if not np.array_equal(own, other):
                    raise disagreement(self.family, operator)

    def _dual_factor(self, operator: Operator, residue: Residue) -> int:
        """The conjugate of a(l,k) is this times a(l,n-k), as the dual of a cusp form is its complex conjugate."""
        (integer, exponent), p = self.ground.central_value(self.family, operator.prime), residue.p
        shift = operator.k * highest_weight(self.family)[0]
        return pow(operator.norm, shift, p) * pow(integer * pow(residue.root, exponent, p), -1, p) % p

    def _conjugation(self, form: int, residue: Residue) -> np.ndarray:
        """The matrix that takes a numerator under the opposite embedding to that of its complex conjugate."""
        if (form, residue) not in self._conjugations:
            orbit, p, rank = self._orbits[form], residue.p, self.family.rank
            f, values = orbit.table(orbit.operators).modulo(p, residue.root)
            known, y = dict(zip(orbit.operators, values, strict=True)), 0 * f
            for operator, weight in zip(orbit.operators, orbit.weights, strict=True):
                opposite = known.get(Operator(operator.prime, rank - operator.k), 1)
                y += opposite * (weight * self._dual_factor(operator, residue) % p)
            slope = reduced_factor(self._polynomials[form], p, pow(residue.root, -1, p)).derivative().compose_mod(y, f)
            rows = [f.derivative() * inverse_modulo(slope, f) % f]
            while len(rows) < f.degree():
                rows.append(rows[-1] * y % f)
            self._conjugations[form, residue] = np.array([coefficients_of(row, f.degree()) for row in rows])
        return self._conjugations[form, residue]

    def _opposites(
        self, forms: Sequence[int], operators: Sequence[Operator], residue: Residue, conjugates: np.ndarray
    ) -> np.ndarray:
        """The images of the a(l,n-k), from those of the a(l,k) under the opposite embedding."""
        p, ends = residue.p, starts_of([self._orbits[form].degree for form in forms])
        parts = [
            modular.product(conjugates[:, start:end], self._conjugation(form, residue), p)
            for form, (start, end) in zip(forms, pairwise(ends), strict=True)
        ]
        factors = [[pow(self._dual_factor(operator, residue), -1, p)] for operator in operators]
        return times(np.hstack(parts), np.array(factors), p)

    def _opposite(self, operator: Operator) -> Operator:
        return Operator(operator.prime, self.family.rank - operator.k) if operator.kind == "T" else operator

    def _images(
        self, forms: Sequence[int], operators: Sequence[Operator]
    ) -> tuple[list[Operator], dict[Residue, np.ndarray]]:
        """These operators with their opposites, and under each residue a row of numerators for each of them."""
        rank = self.family.rank
        applied = list(dict.fromkeys(self._opposite(op) if 2 * op.k > rank else op for op in operators))
        paired = [place for place, op in enumerate(applied) if op.kind == "T" and 2 * op.k < rank]
        lower = [applied[place] for place in paired]
        every = [*applied, *map(self._opposite, lower)]
        bases = self.enough(forms, every)
        if is_sampled(self.family):
            self.confirm(applied, bases[0])
        images = dict(zip((each.residue for each in bases), self._method.all_images(applied, bases), strict=True))
        if not paired:
            return every, images
        conjugates = {each: images[Residue(each.p, pow(each.root, -1, each.p))][paired] for each in images}
        return every, {
            each: np.vstack([rows, self._opposites(forms, lower, each, conjugates[each])])
            for each, rows in images.items()
        }

    def numerators(self, forms: Sequence[int], operators: Sequence[Operator]) -> list[dict[Operator, Flat]]:
        """For each of these forms, the numerators of the eigenvalues. At a good prime k and n - k come together."""
        every, images = self._images(forms, operators)
        by_prime = {p: list(residues) for p, residues in groupby(images, lambda residue: residue.p)}
        lifted = centred({p: coordinates(own, [images[each] for each in own]) for p, own in by_prime.items()})
        bounds, found, start = eigenvalue_bounds(self.family, every), [], 0
        for form in forms:
            end = start + self._orbits[form].degree
            rows = lifted[:, :, start:end].transpose(1, 2, 0).reshape(len(every), -1)
            for operator, size, bound in zip(every, abs(rows).max(axis=1).tolist(), bounds, strict=True):
                if size > bound * self._growths[form]:
                    raise ComputationError(
                        f"an eigenvalue of {operator.label} at {self.family.label} is past its bound"
                    )
            found.append(dict(zip(every, rows.tolist(), strict=True)))
            start = end
        return found
