"""The arithmetic that a ring gives to its forms."""

import pytest

from welltempered.arithmetic.labels import Prime
from welltempered.galois.theory import Theory
from welltempered.rings.table import ring_of


@pytest.mark.parametrize(
    ("ring", "name", "signature", "class_number", "primes"),
    [
        ("Z", "Q", (1, 0), 1, ("2", "3", "5", "7")),
        ("Q(i)", "Q(sqrt(-1))", (0, 1), 1, ("2.1", "5.1", "5.2", "9.1")),
        ("Q(sqrt(5))", "Q(sqrt(5))", (2, 0), 1, ("4.1", "5.1", "9.1")),
        ("Q(sqrt(-5)) lattice=all", "Q(sqrt(-5))", (0, 1), 2, ("2.1", "3.1", "3.2", "5.1", "7.1", "7.2")),
    ],
)
def test_primes_and_levels(ring, name, signature, class_number, primes):
    ground = ring_of(ring).ground_field
    assert (ground.name, ground.signature, ground.class_number) == (name, signature, class_number)
    assert ground.primes_up_to(10) == primes and ground.ring.ground_field is ground
    factors = {primes[0]: 2, primes[1]: 1}
    level = ground.level(factors)
    assert level.norm == Prime(primes[0]).norm ** 2 * Prime(primes[1]).norm
    assert ground.factors(level) == factors and next(ground.good_primes(level)) == primes[2]


def test_the_genus_character_tells_the_principal_primes():
    ground = ring_of("Q(sqrt(-5))").ground_field
    trivial, genus = ground.twists("1.1", 2)
    assert (trivial.order, genus.order, genus.label) == (1, 2, "1.1.1.c1")
    # Those of norm x^2 + 5 y^2.
    principal = {prime.norm for prime in ground.primes_up_to(50) if ground.character(genus.label).exponent(prime) == 0}
    assert principal == {5, 29, 41}


@pytest.mark.parametrize(
    ("ring", "has_forms"), [("Z", True), ("Q(i)", True), ("disc=6", False), ("Q(sqrt(5)) disc=1", False)]
)
def test_each_kind_has_its_own_theory(ring, has_forms):
    assert callable(ring_of(ring).theory) and ring_of(ring).theory is not Theory
    assert (ring_of(ring).ground_field is not None) == has_forms
