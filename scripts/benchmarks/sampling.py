"""Seeded random requests of every kind, most of which take a few seconds."""

import math
from collections.abc import Callable
from random import Random

IMAGINARY = (-1, -2, -3, -7, -11, -19, -43, -5, -23)
REAL = (5, 2, 13, 3)


def _between(random: Random, least: int, most: int) -> int:
    """Each order of magnitude is as likely."""
    return round(math.exp(random.uniform(math.log(least), math.log(most))))


def _levels(random: Random, least: int, most: int, longest: int) -> str:
    first = _between(random, least, most)
    return f"--level {first}-{first + _between(random, longest // 4, longest)}"


def _field(random: Random, radicands: tuple[int, ...]) -> str:
    return f"--ring 'Q(sqrt({random.choice(radicands)}))' --rank 2"


KINDS: list[Callable[[Random], str]] = [
    lambda r: f"forms --rank 2 --level {_between(r, 1000, 4000)} --primes 2-{_between(r, 100, 2000)}",
    lambda r: f"forms --rank 2 {_levels(r, 50, 800, 120)}",
    lambda r: f"forms --rank 2 --level {_between(r, 30, 200)} --weight {2 * r.randint(2, 6)}",
    lambda r: f"forms --rank 2 {_levels(r, 15, 50, 16)} --weight {r.randint(2, 4)} --character all",
    lambda r: f"forms --rank 2 --level {_between(r, 200, 1500)} --lfunction",
    lambda r: f"forms --rank 3 {_levels(r, 50, 400, 80)} --primes 2-{_between(r, 50, 200)}",
    lambda r: f"forms {_field(r, IMAGINARY)} {_levels(r, 20, 200, 100)}",
    lambda r: f"forms {_field(r, REAL)} {_levels(r, 20, 200, 60)} --primes 2-{_between(r, 50, 400)}",
    lambda r: f"hecke --rank 2 {_levels(r, 20, 300, 20)} --degree 1 --primes 2-{r.randint(11, 30)} --no-galois",
    lambda r: f"hecke --rank 3 {_levels(r, 20, 150, 20)} --degree 3 --primes 2-{r.randint(7, 13)} --no-galois",
]


def random_requests(seed: int, count: int) -> list[str]:
    """Arguments of `welltempered`, of each kind in turn."""
    random = Random(seed)
    return [KINDS[i % len(KINDS)](random) for i in range(count)]
