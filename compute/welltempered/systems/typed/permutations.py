"""A typed polynomial, read as the permutation representation of the Galois group on its roots.

At an unramified prime, Frobenius has a cycle for each factor of the polynomial, as long as that factor's degree.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import prod

import flint

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.numbers import primes
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Operator
from welltempered.reading.eigenvalues import read_values
from welltempered.reading.expressions import Node, free_names
from welltempered.systems.systems import hecke_scale
from welltempered.systems.typed.numbers import numbers_for
from welltempered.systems.typed.readings import Reading, Setting, Value, is_prime_label, is_small_prime, one_modulus
from welltempered.systems.written import RING, X, in_one_variable

MOST_DEGREE = 48
MOST_BITS = 256  # of a coefficient
PRIME_COUNT = 168  # the primes below 1000 are looked at


@dataclass(frozen=True, eq=False)
class FieldReading(Reading):
    """The Euler factors of a permutation representation, at its first unramified primes."""

    ramified: tuple[int, ...] = ()  # the others among those primes

    @cached_property
    def description(self) -> str:
        return f"{self.kind}, modulo {self.modulus}"


def _made_monic(polynomial: flint.fmpz_poly) -> flint.fmpz_poly:
    """A monic polynomial with integer coefficients and the same field."""
    *lower, top = polynomial.coeffs()
    return flint.fmpz_poly([*(c * top ** (len(lower) - 1 - k) for k, c in enumerate(lower)), 1])


def cycle_lengths(polynomial: flint.fmpz_poly, l: int) -> list[int] | None:
    """The cycles of Frobenius on the roots of a monic irreducible polynomial, or None where its field ramifies.

    >>> [cycle_lengths(flint.fmpz_poly([3, 0, 1]), l) for l in (2, 3, 7)]
    [[2], None, [1, 1]]
    """
    factors = flint.nmod_poly(polynomial, l).factor()[1]
    if all(count == 1 for _, count in factors):
        return sorted(factor.degree() for factor, _ in factors)
    # The prime may divide only the index of the root's order.
    gp = pari()
    ideals = gp.nfinit([gp.Polrev(list(map(int, polynomial.coeffs()))), [l]]).idealprimedec(l)
    if any(ideal.pr_get_e() > 1 for ideal in ideals):
        return None
    return sorted(int(ideal.pr_get_f()) for ideal in ideals)


def _irreducible_factors(polynomial: flint.fmpz_poly) -> list[flint.fmpz_poly]:
    """Monic polynomials for the fields of its factors. One that is too large, or has a repeated root, is refused."""
    if polynomial.degree() > MOST_DEGREE or polynomial.height_bits() > MOST_BITS:
        raise TooLargeError(f"a field's polynomial may have degree {MOST_DEGREE}, and coefficients of {MOST_BITS} bits")
    factors = polynomial.factor()[1]
    if any(count > 1 for _, count in factors):
        raise RequestError("the polynomial has a repeated root: give that of a number field")
    return [_made_monic(factor) for factor, _ in factors]


def field_reading(text: str, setting: Setting) -> FieldReading | None:
    """The reading of one polynomial over Q with a prime modulus. It is None for any other text."""
    typed = read_values(text, is_prime_label, setting.letters)
    if len(typed.entries) != 1 or typed.definitions or not setting.is_rational:
        return None
    (entry,), modulus = typed.entries, one_modulus([setting.modulus, *typed.moduli])
    if entry.key or not isinstance(entry.value, Node) or not is_small_prime(modulus):
        return None
    if len(names := free_names(entry.value)) != 1:
        return None
    (letter,) = names
    numbers = numbers_for([entry.value], [], letter)
    value = numbers.value(entry.value, {letter: X})
    if numbers.degree > 1 or value.total_degree() < 2:
        return None
    polynomial = in_one_variable(value).numer()
    factors, values, ramified = _irreducible_factors(polynomial), dict[Operator, Value](), []
    for l in islice(primes(), PRIME_COUNT):
        cycles = [cycle_lengths(factor, l) for factor in factors]
        if None in cycles:
            ramified.append(l)
            continue
        lengths = (length for each in cycles for length in each or ())
        euler_factor = prod((1 - flint.fmpz_poly([0, 1]) ** length for length in lengths), start=flint.fmpz_poly(1))
        for k, c in enumerate(euler_factor.coeffs()[1:], 1):
            values[Operator(str(l), k)] = RING.constant(flint.fmpq(c, hecke_scale(l, k)))
    kind = f"the permutation representation of {polynomial_text(polynomial.coeffs(), 'x')}"
    return FieldReading(kind, numbers, values, polynomial.degree(), modulus, ramified=tuple(ramified))
