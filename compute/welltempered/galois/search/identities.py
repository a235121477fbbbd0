"""A quick proof that a newform plus characters is a system of an orbit.

The sum predicts every eigenvalue, and so the orbit's y, as an integer of the newform's field. It is a system of the
orbit when f(y) = 0 and g(y) = a f'(y) for each eigenvalue a with numerator g. These hold exactly once they hold, at
every conjugate, modulo primes whose product exceeds their size. Its length is linear in the degree of the field, where
a proof at one conjugate needs a precision that is quadratic in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

from flint import nmod_poly

from welltempered.arithmetic.character_orbits import conjugate_exponent
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import Gen
from welltempered.arithmetic.prime_fields import conjugates, split_places
from welltempered.galois.search.newforms import Newform
from welltempered.galois.search.parts import Part
from welltempered.systems.factoring import integer_coefficients, one_norm, reduced_factor
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.systems import HeckeSystem, hecke_scale

# Below this degree over Q, the general proof is as quick.
LEAST_DEGREE = 8


@dataclass(frozen=True)
class _Coefficient:
    """A known coefficient of one of the orbit's Hecke polynomials: that of X^k, at the prime l."""

    l: int
    k: int
    numerator: Gen
    weight: int  # of a(l,k) in the orbit's y
    size: int  # a bound on what the sum predicts for it


def _known_coefficients(local_factors: Sequence[LocalFactor]) -> list[_Coefficient]:
    found = []
    for local in local_factors:
        n, top = len(local.hodge_tate), max(local.hodge_tate)
        for k, c in enumerate(local.coefficients):
            if k and c is not None:
                found.append(_Coefficient(local.norm, k, c, local.weights[k], comb(n, k) * local.norm ** (k * top)))
    return found


class _Prediction:
    """The Hecke polynomials of a newform plus characters, modulo a prime and the newform's polynomial."""

    def __init__(self, newform: Part, form: Newform, characters: Sequence[Part], primes: tuple[int, ...]) -> None:
        own = form.coefficients(primes)
        self._newform, self._weight, self._characters, self._primes = newform, form.space.weight, characters, primes
        self._polynomial = integer_coefficients(own.hecke_field.polynomial, own.field)
        self._traces = [integer_coefficients(g, own.field) for g in own.values.values()]

    def at(self, p: int, z: int, order: int) -> tuple[nmod_poly, dict[int, list[nmod_poly]]]:
        """The modulus, and at each prime the coefficients. Raises ZeroDivisionError if p divides the discriminant."""

        def value(chi: DirichletCharacter, l: int) -> int:
            return pow(z, order // chi.order * (chi.exponent(l) or 0), p)

        psi, twist = self._newform.nebentype, self._newform.twist
        own_z = pow(z, order // psi.order * conjugate_exponent(psi, self._newform.level), p)
        modulus = reduced_factor(self._polynomial, p, own_z)
        common, inverse, _ = modulus.derivative().xgcd(modulus)
        if common != 1:
            raise ZeroDivisionError
        one, polynomials = modulus**0, {}
        for l, numerator in zip(self._primes, self._traces, strict=True):
            trace = reduced_factor(numerator, p, own_z) * inverse % modulus * pow(l, twist, p)
            coefficients = [one, -trace, one * value(psi, l) * pow(l, self._weight - 1 + 2 * twist, p)]
            for part in self._characters:
                root = value(part.character, l) * pow(l, part.twist, p)
                pairs = zip([*coefficients, 0 * one], [0 * one, *coefficients], strict=True)
                coefficients = [a - b * root for a, b in pairs]
            polynomials[l] = coefficients
        return modulus, polynomials


class _Identities:
    """The equations f(y) = 0 and g(y) = a f'(y), for the y and the a that a sum predicts."""

    def __init__(self, system: HeckeSystem, known: Sequence[_Coefficient], prediction: _Prediction) -> None:
        self._system, self._known, self._prediction = system, known, prediction
        self._polynomial = integer_coefficients(system.hecke_field.polynomial, system.field)
        self._numerators = [integer_coefficients(each.numerator, system.field) for each in known]

    def _size(self) -> int:
        """A bound on the difference between the two sides of any of them, in every embedding."""
        degree, y_size = self._system.degree, 1 + sum(abs(each.weight) * each.size for each in self._known)
        right = max(each.size for each in self._known) * degree * one_norm(self._polynomial)
        return int((max(map(one_norm, self._numerators)) + right) * y_size**degree)

    def _hold_modulo(self, p: int, z: int) -> bool:
        modulus, predicted = self._prediction.at(p, z, self._system.field.order)
        # The predicted y is integral: as the Hodge-Tate weights are distinct, each coefficient has the Hecke scale.
        y = 0 * modulus
        for each in self._known:
            y += predicted[each.l][each.k] * (each.weight * pow(hecke_scale(each.l, each.k), -1, p))
        f = reduced_factor(self._polynomial, p, z)
        slope = f.derivative().compose_mod(y, modulus)
        return f.compose_mod(y, modulus).is_zero() and all(
            reduced_factor(g, p, z).compose_mod(y, modulus) == predicted[each.l][each.k] * slope % modulus
            for each, g in zip(self._known, self._numerators, strict=True)
        )

    def hold(self) -> bool:
        """Whether they hold exactly."""
        order, size, product = self._system.field.order, self._size(), 1
        places = split_places(order)
        while product <= size:
            p, root = next(places)
            try:
                if not all(self._hold_modulo(p, z) for z in conjugates(root, order, p)):
                    return False
            except ZeroDivisionError:
                continue
            product *= p
        return True


def _applies(summands: Sequence[Part], system: HeckeSystem, weights: tuple[int, ...]) -> bool:
    """Whether the sum is characters and then one form of rank 2, with integral values over the system's base field."""
    return (
        [part.size for part in summands] == [1] * (len(weights) - 2) + [2]
        and all(system.field.order % part.order == 0 for part in summands)
        and system.absolute_degree >= LEAST_DEGREE
        and min(weights) >= 0
    )


def is_system_of(summands: Sequence[Part], system: HeckeSystem, local_factors: Sequence[LocalFactor]) -> bool:
    """Whether this proof shows that a sum is a conjugate of the system. It is False where the proof does not apply."""
    *characters, newform = summands
    if not isinstance(newform.form, Newform) or not _applies(summands, system, local_factors[0].hodge_tate):
        return False
    known = _known_coefficients(local_factors)
    if any(each.numerator.content().denominator() != 1 for each in known):
        return False
    prediction = _Prediction(newform, newform.form, characters, tuple(local.norm for local in local_factors))
    return _Identities(system, known, prediction).hold()
