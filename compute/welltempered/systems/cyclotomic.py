"""The systems of eigenvalues of commuting matrices over Q(z).

One combination A of the matrices takes a different value on each system. Its characteristic polynomial is factored
exactly. Modulo a large prime, the image of a random vector under each matrix is its image under a polynomial in A, and
these polynomials give the eigenvalues. They are lifted against a proven bound. No kernel is computed over Q(z).
Where an eigenvalue of A repeats, the vector does not see everything, and `certificate` completes the proof.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from itertools import count, islice

from flint import nmod_mat, nmod_poly

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.prime_fields import split_places
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.charpoly.charpoly import norm_bound
from welltempered.linalg.charpoly.multimodular import Residues, lift
from welltempered.linalg.matrices import ExactMatrix
from welltempered.systems.certificate import certify
from welltempered.systems.elements import from_coordinates
from welltempered.systems.factoring import Factor, irreducible_factors, one_norm, reduced_factor
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.krylov import applied, in_powers, radical, random_rows, semisimple_part
from welltempered.systems.systems import HeckeSystem


def lift_numerators(
    field: BaseField, factors: Sequence[Factor], radius: int, image: Callable[[int, int], Sequence[nmod_poly]]
) -> list[list[Factor]]:
    """For each factor f, the numerators over f' of some algebraic integers with conjugates at most `radius`.

    `image(p, root of z)` gives them modulo p as polynomials in a root of any factor. A numerator is the sum, over the
    roots r, of the value at r times f / (y - r), and no coefficient of that quotient exceeds the 1-norm of f.
    """

    def numerators(p: int, root: int) -> list[int]:
        values, flat = image(p, root), []
        for factor in factors:
            f = reduced_factor(factor, p, root)
            for value in values:
                coefficients = (value % f * f.derivative() % f).coeffs()
                flat += [*map(int, coefficients), *[0] * (f.degree() - len(coefficients))]
        return flat

    bound = radius * max((len(f) - 1) * one_norm(f) for f in factors)
    # The margin is a further prime, at which a value that breaks the assumptions would show.
    lifted = lift(field, bound, numerators, "eigenvalues", margin=2**40)
    if lifted is None:
        raise ComputationError("the eigenvalues are larger than their bound")
    stream, values = iter(lifted), len(lifted) // sum(len(f) - 1 for f in factors)
    return [[list(islice(stream, len(f) - 1)) for _ in range(values)] for f in factors]


def _in_generator(
    generator: nmod_mat, matrices: Sequence[nmod_mat], expected: int | None = None
) -> tuple[nmod_poly, list[nmod_poly | None], nmod_poly]:
    """The generator's distinct eigenvalues, each matrix's eigenvalues in terms of them, and where a Jordan block lies.

    All three are polynomials. A matrix has None if it takes two values where the generator takes one.
    """
    p = generator.modulus()
    vector = random_rows(1, generator.nrows(), p, random.Random(p))
    minimal, values = in_powers(generator, vector, [vector * matrix for matrix in matrices], expected)
    distinct = radical(minimal)
    defect = minimal // distinct
    for i, matrix in enumerate(matrices):
        if values[i] is None:
            own, _ = in_powers(matrix, vector)
            if radical(own) == own:
                break
            target = applied(semisimple_part(own), matrix, vector)
            values[i] = in_powers(generator, vector, [target], minimal.degree())[1][0]
            defect *= in_powers(generator, vector * matrix - target, (), minimal.degree())[0]
    return distinct, values, defect


def _separating_weights(matrices: Sequence[nmod_mat]) -> list[int]:
    """Small weights for a combination that separates the systems. They depend only on the eigenvalues."""
    weights, generator = [1] + [0] * (len(matrices) - 1), matrices[0]
    while True:
        distinct, values, _ = _in_generator(generator, matrices)
        i = next((i for i, value in enumerate(values) if value is None), None)
        if i is None:
            return weights
        for c in count(1):
            if radical((generator + matrices[i] * c).charpoly()).degree() > distinct.degree():
                break
            if c > generator.nrows() ** 2:
                raise ComputationError("the operators have no common eigenspaces: they do not commute")
        weights[i] += c
        generator += matrices[i] * c


def first_images(residues: Sequence[Residues], field: BaseField) -> list[nmod_mat]:
    """The images at the first large prime that divides no denominator."""
    p, root = next(place for place in split_places(field.order) if all(r.denominator % place[0] for r in residues))
    return [r.at(p, root) for r in residues]


def combination(matrices: Sequence[ExactMatrix], weights: Sequence[int]) -> ExactMatrix:
    """The sum of the matrices with these weights, of which one at least is not 0."""
    first, *others = (matrix * c for matrix, c in zip(matrices, weights, strict=True) if c)
    return sum(others, first)


class _Reductions:
    """The eigenvalues modulo one prime after another, as polynomials in that of the separating combination."""

    def __init__(self, residues: Sequence[Residues], weights: Sequence[int], factors: Sequence[Factor]) -> None:
        self._residues, self._weights, self._factors = residues, weights, factors
        self._degree = sum(len(f) - 1 for f in factors)
        self.defective: set[int] = set()  # the factors at which some reduction has shown a Jordan block

    def __call__(self, p: int, root: int) -> list[nmod_poly]:
        """Raises ZeroDivisionError at a prime where the combination does not separate the systems."""
        images = [each.at(p, root) for each in self._residues]
        generator = sum((matrix * c for matrix, c in zip(images, self._weights, strict=True) if c), images[0] * 0)
        distinct, values, defect = _in_generator(generator, images, self._degree)
        found = [value for value in values if value is not None]
        if distinct.degree() != self._degree or len(found) < len(values):
            raise ZeroDivisionError
        if defect.degree() > 0:
            for i, f in enumerate(self._factors):
                if defect.gcd(reduced_factor(f, p, root)).degree() > 0:
                    self.defective.add(i)
        return found


def cyclotomic_systems(
    family: Family, matrices: Mapping[Operator, ExactMatrix], scales: Sequence[int] = ()
) -> list[HeckeSystem]:
    """The systems of some commuting operators in characteristic 0.

    Each matrix must have integral eigenvalues once it is multiplied by its scale, which is 1 where none are given.
    """
    scales = scales or [1] * len(matrices)
    integral = [m if scale == 1 else m * scale for m, scale in zip(matrices.values(), scales, strict=True)]
    field, radius = integral[0].field, max(map(norm_bound, integral))
    residues = [Residues(matrix.numerators, matrix.denominator) for matrix in integral]
    weights = _separating_weights(first_images(residues, field))
    generator = combination(integral, weights)
    factors = irreducible_factors(generator)
    polynomials = [f for f, _ in factors]
    reductions = _Reductions(residues, weights, polynomials)
    lifted = lift_numerators(field, polynomials, radius, reductions)
    if any(multiplicity > 1 for _, multiplicity in factors):
        certify(generator, integral, factors, lifted, radius)
    return [
        HeckeSystem(
            family,
            HeckeField.of_coefficients(field, f),
            {op: from_coordinates(g) / scale for op, g, scale in zip(matrices, lifted[i], scales, strict=True)},
            multiplicity,
            semisimple=i not in reductions.defective,
            bits=max(radius, *scales).bit_length(),
            weights=tuple(c * scale for c, scale in zip(weights, scales, strict=True)),
        )
        for i, (f, multiplicity) in enumerate(factors)
    ]
