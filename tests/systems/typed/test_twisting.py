"""Twists and duals of a system are recognised, and named."""

import random

import pytest

from welltempered.systems.typed.evidence import read_evidence
from welltempered.systems.typed.twisting import twisting
from welltempered.systems.written import value_field

# The elliptic curve of conductor 11.
TRACES = {2: -2, 3: -1, 5: 1, 7: -2, 13: 4, 17: -2, 19: 0, 23: -1, 29: 0, 31: 7, 37: 3, 41: -8, 43: -6, 47: 8, 53: -6}
STORED = {(str(p), 1): str(a) for p, a in TRACES.items()}


def fit(text, stored=STORED, polynomial="y", twists=True):
    [evidence] = read_evidence(text, list)
    return twisting(value_field(1, polynomial), stored, evidence, twists)


def legendre(a, p):
    return {0: 0, 1: 1, p - 1: -1}[pow(a, (p - 1) // 2, p)]


@pytest.mark.parametrize("seed", range(6))
def test_a_quadratic_twist_and_a_tate_twist_are_named(seed):
    chance = random.Random(seed)
    conductor, power = chance.choice([3, 5, 7, 13, 17]), chance.randint(0, 3)
    text = str({p: a * legendre(p, conductor) * p**power for p, a in TRACES.items()})
    found = fit(text)
    assert (found.character, found.order, found.tate_twist) == (f"{conductor}.{conductor - 1}", 2, power)
    assert fit(text, twists=False) is None


def test_a_cubic_twist_is_named():
    logarithm = {pow(3, e, 7): e for e in range(6)}
    found = fit(", ".join(f"a_{p} = {a}*zeta3^{logarithm[p % 7]}" for p, a in TRACES.items() if p != 7))
    assert found.order == 3 and found.character in ("7.2", "7.4")


@pytest.mark.parametrize("prime", [2, 13, 53])
def test_one_wrong_value_is_no_twist(prime):
    assert fit(str(TRACES | {prime: TRACES[prime] + 1})) is None


@pytest.mark.parametrize("seed", range(4))
def test_the_dual_of_a_unitary_system_of_rank_3_is_its_conjugate(seed):
    chance = random.Random(seed)
    pairs = {p: (chance.randint(-9, 9), chance.randint(1, 9)) for p in (2, 3, 5, 7)}
    stored = {(str(p), k): f"({a}) + ({sign * b})*y" for p, (a, b) in pairs.items() for k, sign in ((1, 1), (2, -1))}

    def typed(sign):
        values = (
            f"a({p},{k}) = {a} + {s * sign * b}*sqrt(-11)" for p, (a, b) in pairs.items() for k, s in ((1, 1), (2, -1))
        )
        return ", ".join(values)

    own, dual = (fit(typed(sign), stored, "y^2 + 11") for sign in (1, -1))
    assert own.y.imag > 0 and dual.y == pytest.approx(own.y.conjugate())
    assert (dual.order, dual.tate_twist) == (1, 0)
