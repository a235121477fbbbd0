from itertools import product

import flint
import pytest

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.typed.division import EulerFactors
from welltempered.systems.typed.finite_division import FiniteFactors
from welltempered.systems.typed.permutations import field_reading
from welltempered.systems.typed.readings import Setting

P = 7
TYPED = EulerFactors.of(field_reading("x^4 - x + 1", Setting(modulus=P)))


def text(coefficients):
    return " + ".join(f"{c}*X^{k}" for k, c in enumerate(coefficients))


def twisted(coefficients, c):
    return flint.nmod_poly([a * c**k for k, a in enumerate(coefficients)], P)


def typed_at(l):
    return flint.nmod_poly(list(map(int, TYPED.polynomials[str(l)].Vecrev())), P)


@pytest.mark.parametrize("rank", [2, 3])
def test_the_least_power_of_eps_is_that_of_trying_them_all(rank):
    factors, field = FiniteFactors(TYPED, P, allows_twists=True), HeckeField.from_text(1, "y", P)
    polynomials = list(product([1], *[range(P)] * (rank - 1), range(1, P)))
    at_3 = next(own for own in polynomials if typed_at(3) % twisted(own, 3) == 0)
    found = 0
    for at_2 in polynomials:
        system = {2: at_2, 3: at_3}
        powers = (j for j in range(P - 1) if all(typed_at(l) % twisted(own, l**j) == 0 for l, own in system.items()))
        division = factors.divided_by(field, {str(l): text(own) for l, own in system.items()}, [])
        assert (division and division.tate_twist) == next(powers, None)
        found += division is not None
    assert found > 0


def test_a_twist_with_values_in_an_extension():
    """The standard representation, times the inverses of eps^2 and of a quartic character, for y^2 = -1."""
    chi, system = DirichletCharacter(5, 2), {}
    for l in (2, 3, 11, 13, 17, 19, 23):
        standard = twisted((typed_at(l) // flint.nmod_poly([1, -1], P)).coeffs(), pow(l, -2, P)).coeffs()
        system[str(l)] = text(f"{c}*y^{-k * chi.exponent(l) % 4}" for k, c in enumerate(standard))
    division = FiniteFactors(TYPED, P, True).divided_by(HeckeField.from_text(1, "y^2 + 1", P), system, [5])
    assert (division.tate_twist, division.character.modulus, division.character.order) == (2, 5, 4)
    assert all(quotient.poldegree() == 1 and quotient(1) == 0 for quotient in division.quotients.values())
