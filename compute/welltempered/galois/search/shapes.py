"""The shapes that a representation may have, before any eigenvalue is read.

A shape shares out the Hodge-Tate weights among blocks, and gives each block a determinant and a conductor. The
determinants multiply to the nebentype, the conductors are bounded by the level, and the sum is odd. Both conditions on
characters are local, so they are solved at each prime of the level and the solutions are multiplied together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, combinations_with_replacement
from itertools import product as tuples
from math import gcd, prod
from typing import Literal

from welltempered.arithmetic.character_orbits import characters_modulo, power, product
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers
from welltempered.family import Family

Partition = tuple[tuple[int, ...], ...]  # the Hodge-Tate weights of each block, increasing
Local = tuple[tuple[DirichletCharacter, int], ...]  # for each block, a determinant and a conductor
Rule = Literal["shared", "parabolic", "free"]  # see `Ramification`

TRIVIAL = DirichletCharacter(1)


@dataclass(frozen=True)
class Block:
    """The place of one summand in a shape. Its determinant is `character`, which is primitive, times a power of eps."""

    hodge_tate: tuple[int, ...]
    character: DirichletCharacter
    conductor: int

    @property
    def size(self) -> int:
        """The dimension of the summand."""
        return len(self.hodge_tate)

    @property
    def conjugation_trace(self) -> int | None:
        """The trace of complex conjugation on an odd representation with this determinant, if there is one."""
        determinant = (-1 if self.character.is_odd else 1) * (-1 if sum(self.hodge_tate) % 2 else 1)
        # Its eigenvalues pair off as 1 and -1, and an odd dimension leaves one over.
        left_over = -determinant if self.size // 2 % 2 else determinant
        if self.size % 2:
            return left_over
        return 0 if left_over == 1 else None


Shape = tuple[Block, ...]


@dataclass(frozen=True)
class Ramification:
    """What a subgroup of level N allows.

    "shared": the conductors multiply to a divisor of N, as for Gamma_0 and Gamma_1.
    "parabolic": at a prime that divides N once, one block alone has a ramified determinant, and a block of size m has
    a conductor exponent below m, or 1. At other primes it is as for "free".
    "free": a block of size m has a conductor that divides N^m, as for Gamma(N).
    """

    level: int
    rule: Rule

    @property
    def newform_level(self) -> int:
        """A multiple of the level of every newform that is needed."""
        return prod(p ** _largest_exponent(2, e, self.rule) for p, e in prime_powers(self.level))

    @classmethod
    def of(cls, family: Family) -> "Ramification":
        """What the subgroup of a family allows."""
        if family.subgroup in ("gamma0", "gamma1"):
            return cls(family.level_norm, "shared")
        return cls(family.level_norm, "parabolic" if family.subgroup.startswith(("iwahori", "parabolic")) else "free")


def component(eta: DirichletCharacter, p: int) -> DirichletCharacter:
    """The part at p of a primitive character."""
    q = gcd(eta.modulus, p ** eta.modulus.bit_length())
    return DirichletCharacter(q, eta.index % q or 1)


def _is_tame(e: int, rule: Rule) -> bool:
    """Whether the rule for the parabolic types holds, at a prime with this exponent in the level."""
    return rule == "parabolic" and e == 1


def _largest_exponent(size: int, e: int, rule: Rule) -> int:
    """The bound on the conductor exponent of a block of this size, at a prime with the exponent e in the level."""
    if rule == "shared":
        return e
    return max(size - 1, 1) if _is_tame(e, rule) else e * size


def _local_determinants(
    count: int, p: int, e: int, rule: Rule, eta: DirichletCharacter
) -> list[tuple[DirichletCharacter, ...]]:
    """The lists of `count` characters at p that multiply to eta, and may be the determinants of the blocks."""
    # Where the conductors share the exponent e, all but one of them have at most half of it.
    is_shared = rule == "shared" or _is_tame(e, rule)
    small = characters_modulo(p ** (e // 2 if is_shared else e))
    places_of_last = range(count) if is_shared else [0]
    found = []
    for others in tuples(small, repeat=count - 1):
        last = product(eta, *(power(chi, -1) for chi in others))
        found += [(*others[:i], last, *others[i:]) for i in places_of_last]
    return list(dict.fromkeys(found))


def _local_conductors(size: int, determinant: DirichletCharacter, p: int, e: int, rule: Rule) -> list[int]:
    """The powers of p that may be the conductor of a block with this determinant."""
    allowed = [p**j for j in range(_largest_exponent(size, e, rule) + 1)]
    if size == 1:
        return [c for c in allowed if c == determinant.modulus]
    return [c for c in allowed if c >= determinant.modulus]


def _local_shapes(sizes: tuple[int, ...], p: int, e: int, rule: Rule, eta: DirichletCharacter) -> list[Local]:
    found = []
    for determinants in _local_determinants(len(sizes), p, e, rule, eta):
        choices = (_local_conductors(size, chi, p, e, rule) for size, chi in zip(sizes, determinants, strict=True))
        for conductors in tuples(*choices):
            if rule != "shared" or prod(conductors) <= p**e:
                found.append(tuple(zip(determinants, conductors, strict=True)))
    return found


@lru_cache(maxsize=1024)
def _ramified(sizes: tuple[int, ...], ramification: Ramification, eta: DirichletCharacter) -> list[Local]:
    """The determinants and conductors that blocks of these sizes may have."""
    found: list[Local] = [((TRIVIAL, 1),) * len(sizes)]
    for p, e in prime_powers(ramification.level):
        found = [
            tuple((product(a, b), c * d) for (a, c), (b, d) in zip(old, new, strict=True))
            for new in _local_shapes(sizes, p, e, ramification.rule, component(eta, p))
            for old in found
        ]
    return found


def partitions(weights: Sequence[int]) -> Iterator[Partition]:
    """All ways to share out the weights.

    >>> list(partitions((0, 1)))
    [((0,), (1,)), ((0, 1),)]
    """
    if not weights:
        yield ()
        return
    first, *rest = weights
    for size in range(len(weights)):
        for mates in combinations(rest, size):
            yield from (((first, *mates), *others) for others in partitions([h for h in rest if h not in mates]))


def twisted_partitions(weights: Sequence[int], p: int) -> Iterator[Partition]:
    """The partitions modulo p into characters and newforms of weight up to p + 1, under all twists.

    In rank 3 the symmetric squares of those newforms follow. Only the sum of the weights is kept, modulo p - 1, since
    the determinant shows no more.
    """
    singles = [(j,) for j in range(p - 1)]
    pairs = [(j, j + k - 1) for k in range(2, p + 2) for j in range(p - 1)]
    for count in range(len(weights) // 2 + 1):
        characters = combinations_with_replacement(singles, len(weights) - 2 * count)
        for ones, twos in tuples(characters, combinations_with_replacement(pairs, count)):
            if (sum(map(sum, ones + twos)) - sum(weights)) % (p - 1) == 0:
                yield ones + twos
    if len(weights) == 3:
        squares = ((low, high, 2 * high - low) for low, high in pairs)
        yield from ((square,) for square in squares if (sum(square) - sum(weights)) % (p - 1) == 0)


def is_pure(weights: Sequence[int]) -> bool:
    """Whether the weights are symmetric, as those of a cusp form are."""
    return len({a + b for a, b in zip(weights, reversed(weights), strict=True)}) == 1


def shapes(partition: Partition, ramification: Ramification, eta: DirichletCharacter) -> Iterator[Shape]:
    """The shapes with this partition and this primitive nebentype, whether odd or not."""
    for local in _ramified(tuple(map(len, partition)), ramification, eta):
        yield tuple(Block(weights, *data) for weights, data in zip(partition, local, strict=True))


def is_odd(shape: Shape) -> bool:
    """Whether complex conjugation has a trace of at most 1 in size, as it has for every class in cohomology."""
    traces = [block.conjugation_trace for block in shape]
    return None not in traces and abs(sum(filter(None, traces))) <= 1
