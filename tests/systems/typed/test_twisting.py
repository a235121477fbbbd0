"""Twists and duals of a system are recognised, and named."""

import random

import pytest

from welltempered.family import Family, Operator
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.comparison import Comparison
from welltempered.systems.typed.readings import readings_of
from welltempered.systems.typed.twisting import embedding_of, twisting

# The elliptic curve of conductor 11.
TRACES = {2: -2, 3: -1, 5: 1, 7: -2, 13: 4, 17: -2, 19: 0, 23: -1, 29: 0, 31: 7, 37: 3, 41: -8, 43: -6, 47: 8, 53: -6}


def system(texts, polynomial="y", rank=2):
    named = {Operator(str(p), k): str(text) for (p, k), text in texts.items()}
    return HeckeSystem.from_texts(Family(rank), HeckeField.from_text(1, polynomial), named)


def fit(text, allowed=None):
    [reading] = readings_of(text)
    return twisting(system({(p, 1): a for p, a in TRACES.items()}), reading, allowed)


def legendre(a, p):
    return {0: 0, 1: 1, p - 1: -1}[pow(a, (p - 1) // 2, p)]


@pytest.mark.parametrize("seed", range(6))
def test_a_quadratic_twist_and_a_tate_twist_are_named(seed):
    chance = random.Random(seed)
    conductor, power = chance.choice([3, 5, 7, 13, 17]), chance.randint(0, 3)
    text = str({p: a * legendre(p, conductor) * p**power for p, a in TRACES.items()})
    found = fit(text)
    assert (found.character, found.order, found.tate_twist) == (f"{conductor}.{conductor - 1}", 2, power)
    assert found.chance < 0.001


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

    own, (plain,), (dual,) = system(stored, "y^2 + 11", 3), readings_of(typed(1)), readings_of(typed(-1))
    assert Comparison(own, plain).holds(plain.operators) and Comparison(own, dual).holds(dual.operators)
    assert embedding_of(own, plain).y.imag > 0 > embedding_of(own, dual).y.imag


def test_random_signs_at_ten_primes_are_seldom_a_twist():
    """Seven of the traces are good and not 0. Of their 128 patterns of signs, only one names a twist."""
    visible = [p for p, a in TRACES.items() if a and p < 30]
    named = []
    for pattern in range(1, 2 ** len(visible)):
        found = fit(str({p: TRACES[p] * (-1) ** (pattern >> i & 1) for i, p in enumerate(visible)}))
        assert found.order == 2
        named += [] if found.is_by_chance else [(found.character, found.chance)]
    assert named == [("11.10", 1 / 128)]


@pytest.mark.parametrize("conductor", [101, 1009, 100003])
def test_the_bad_primes_make_a_twist_convincing(conductor):
    text = str({p: a * legendre(p, conductor) for p, a in TRACES.items() if p < 40})
    assert fit(text).is_by_chance
    found = fit(text, allowed={11, conductor})
    assert found.character == f"{conductor}.{conductor - 1}" and found.chance <= 2 / 2**9
