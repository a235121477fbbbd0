"""Equality and congruence of systems, on seeded random values."""

import random

import pytest

from welltempered.systems.comparing import System, are_congruent, are_equal

SEEDS = range(6)


def written(pairs):
    return tuple(f"({a}) + ({b})*y" for a, b in pairs)


def random_pairs(seed):
    chance = random.Random(seed)
    return [(chance.randint(-20, 20), chance.randint(1, 20)) for _ in range(5)]


@pytest.mark.parametrize("seed", SEEDS)
def test_equality_holds_under_one_embedding_for_all_the_values(seed):
    pairs = random_pairs(seed)
    stored = System(1, "y^2 - y + 3", written(pairs))
    for sign in (1, -1):
        # The stored y is (1 + sqrt(-11))/2.
        moved = [(f"{2 * a + b}/2", f"{sign * b}/2") for a, b in pairs]
        assert are_equal(stored, System(1, "y^2 + 11", written(moved)))
    one_conjugated = [(pairs[0][0] + pairs[0][1], -pairs[0][1]), *pairs[1:]]
    assert not are_equal(stored, System(1, "y^2 - y + 3", written(one_conjugated)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_congruence_holds_at_one_prime_for_all_the_values(seed):
    pairs = [(a, b % 10 + 1) for a, b in random_pairs(seed)]
    stored = System(1, "y^2 - y - 1", written(pairs))
    first, second = ([str((a + b * root) % 11) for a, b in pairs] for root in (4, 8))
    assert are_congruent(stored, System(1, "y", tuple(first)), 11)
    assert are_congruent(stored, System(1, "y", tuple(second)), 11)
    assert not are_congruent(stored, System(1, "y", (first[0], *second[1:])), 11)


def test_a_congruence_at_a_prime_that_divides_a_denominator():
    stored = System(1, "y^2 - 45", ("1/2 + 1/6*y",))  # the golden ratio, and 3 is inert in its field
    assert are_congruent(stored, System(1, "y^2 - y - 1", ("y + 3",)), 3)
    assert not any(are_congruent(stored, System(1, "y", (str(c),)), 3) for c in range(3))
