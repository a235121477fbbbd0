"""A quick proof that a newform plus characters is a system of an orbit.

The sum predicts every eigenvalue, and so the orbit's y, as an integer of the newform's field. It is a system of the
orbit when f(y) = 0 and g(y) = a f'(y) for each eigenvalue a with numerator g. These hold exactly once they hold, at
every conjugate, modulo primes whose product exceeds their size. Its length is linear in the degree of the field, where
a proof at one conjugate needs a precision that is quadratic in it.
"""

from collections.abc import Sequence
from math import comb

from flint import nmod_poly

from welltempered.arithmetic.character_orbits import conjugate_exponent
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.prime_fields import conjugates, split_places
from welltempered.galois.search.newforms import Newform
from welltempered.galois.search.parts import Part
from welltempered.systems.factoring import integer_coefficients, one_norm, reduced_factor
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.systems import SystemOrbit

# Below this degree over Q, the general proof is as quick.
LEAST_DEGREE = 8


class _Prediction:
    """The Hecke polynomials of a newform plus characters, modulo a prime and the newform's polynomial."""

    def __init__(self, newform: Part, form: Newform, characters: list[Part], primes: tuple[int, ...]) -> None:
        own = form.coefficients(primes)
        self._newform, self._weight, self._characters, self._primes = newform, form.space.weight, characters, primes
        self._data = [integer_coefficients(g, own.field) for g in (own.polynomial, *own.numerators)]

    def at(self, p: int, z: int, order: int) -> tuple[nmod_poly, list[list[nmod_poly]]]:
        """The modulus, and at each prime the coefficients. Raises ZeroDivisionError if p divides the discriminant."""

        def value(chi: DirichletCharacter, l: int) -> int:
            return pow(z, order // chi.order * (chi.exponent(l) or 0), p)

        psi, twist = self._newform.nebentype, self._newform.twist
        own_z = pow(z, order // psi.order * conjugate_exponent(psi, self._newform.level), p)
        modulus, *numerators = (reduced_factor(g, p, own_z) for g in self._data)
        common, inverse, _ = modulus.derivative().xgcd(modulus)
        if common != 1:
            raise ZeroDivisionError
        one, polynomials = modulus**0, []
        for l, g in zip(self._primes, numerators, strict=True):
            determinant = value(psi, l) * pow(l, self._weight - 1 + 2 * twist, p)
            coefficients = [one, -g * inverse % modulus * pow(l, twist, p), one * determinant]
            for part in self._characters:
                root = value(part.character, l) * pow(l, part.twist, p)
                pairs = zip([*coefficients, 0 * one], [0 * one, *coefficients], strict=True)
                coefficients = [a - b * root for a, b in pairs]
            polynomials.append(coefficients)
        return modulus, polynomials


def is_system_of(summands: Sequence[Part], orbit: SystemOrbit, local_factors: Sequence[LocalFactor]) -> bool:
    """True only where it is proved. False also for the sums and the orbits to which the proof does not apply."""
    field, weights = orbit.field, local_factors[0].hodge_tate
    *characters, newform = summands
    if not (
        isinstance(newform.form, Newform)
        and [part.size for part in summands] == [1] * (len(weights) - 2) + [2]
        and all(field.order % part.order == 0 for part in summands)
        and orbit.absolute_degree >= LEAST_DEGREE
        and min(weights) >= 0
    ):
        return False
    known = [
        (i, k, c)
        for i, local in enumerate(local_factors)
        for k, c in enumerate(local.coefficients)
        if k and c is not None
    ]
    if any(c.content().denominator() != 1 for _, _, c in known):
        return False
    prediction = _Prediction(newform, newform.form, characters, tuple(local.norm for local in local_factors))
    f = integer_coefficients(orbit.polynomial, field)
    numerators = [integer_coefficients(c, field) for _, _, c in known]
    # The k-th coefficient is at most C(n,k) l^(k h) in size. It is l^(k(k-1)/2) times an integer, since the
    # Hodge-Tate weights are distinct, so the y that it predicts is integral.
    sizes = [comb(len(weights), k) * local_factors[i].norm ** (k * max(weights)) for i, k, _ in known]
    y_size = 1 + sum(abs(local_factors[i].weights[k]) * size for (i, k, _), size in zip(known, sizes, strict=True))
    bound = (max(map(one_norm, numerators)) + max(sizes) * orbit.degree * one_norm(f)) * y_size**orbit.degree

    def holds(p: int, z: int) -> bool:
        modulus, predicted = prediction.at(p, z, field.order)
        scales = (
            local_factors[i].weights[k] * (-1) ** k * pow(local_factors[i].norm, -comb(k, 2), p) for i, k, _ in known
        )
        y = sum((predicted[i][k] * scale for (i, k, _), scale in zip(known, scales, strict=True)), 0 * modulus)
        ours = reduced_factor(f, p, z)
        slope = ours.derivative().compose_mod(y, modulus)
        return ours.compose_mod(y, modulus).is_zero() and all(
            reduced_factor(g, p, z).compose_mod(y, modulus) == predicted[i][k] * slope % modulus
            for (i, k, _), g in zip(known, numerators, strict=True)
        )

    primes, product = split_places(field.order), 1
    while product <= bound:
        p, root = next(primes)
        try:
            if not all(holds(p, z) for z in conjugates(root, field.order, p)):
                return False
        except ZeroDivisionError:
            continue
        product *= p
    return True
