"""The arithmetic of the field that forms live over: its primes, ideals and characters of finite order."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import ClassVar

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Character, Level, Prime
from welltempered.complexes.store import Formulas
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.reading.readers import RingReader
from welltempered.rings.ring import Ring
from welltempered.rings.table import ring_of


@dataclass(frozen=True)
class Twist:
    """A Hecke character of finite order, with its values."""

    label: str
    conductor: str
    order: int
    exponent: Callable[[str], int]  # at a prime, the power of exp(2 pi i / order)
    is_odd: bool = False  # at every real place, of which there is one at least


class GroundField(ABC):
    """Q or a number field. It takes levels, primes and characters as labels, and `Ring.ground_field` gives it."""

    is_rational: ClassVar[bool] = False
    name: str  # such as Q or Q(sqrt(-5))
    ring_name: str  # that of its ring of integers, such as Z
    signature: tuple[int, int]  # the real places and the pairs of complex ones
    discriminant: int
    class_number: int

    @property
    def degree(self) -> int:
        """Its degree over Q."""
        real, complex_pairs = self.signature
        return real + 2 * complex_pairs

    @property
    def ring(self) -> Ring:
        """Its ring of integers, with the free lattice."""
        return ring_of(self.ring_name)

    @property
    def summed_ring(self) -> Ring:
        """Its ring of integers, with the cohomology summed over all the classes of lattices."""
        return self.ring if self.class_number == 1 else ring_of(f"{self.ring_name} lattice=all")

    @abstractmethod
    def primes(self) -> Iterator[Prime]:
        """All its primes, in the order of their labels."""

    def primes_up_to(self, norm: int) -> tuple[Prime, ...]:
        """The primes of at most this norm, in the order of their labels."""
        return tuple(takewhile(lambda prime: prime.norm <= norm, self.primes()))

    def good_primes(self, level: str) -> Iterator[Prime]:
        """The primes that do not divide the level, in the order of their labels."""
        bad = self.factors(level)
        return (prime for prime in self.primes() if prime not in bad)

    @abstractmethod
    def factors(self, level: str) -> dict[str, int]:
        """Each `Prime` that divides the level, with its exponent."""

    @abstractmethod
    def level(self, factors: Mapping[str, int]) -> Level:
        """The product of these powers of primes."""

    @abstractmethod
    def restricted(self, character: str, level: str) -> tuple[Character, int] | None:
        """The character modulo another level, as the representative of its orbit there and the power to raise that to.

        It is None unless the conductor divides that level.
        """

    @abstractmethod
    def orbit_number(self, character: str) -> int:
        """The place of the character's Galois orbit among those of its modulus, from 0."""

    @abstractmethod
    def orbit_representative(self, level: str, number: int) -> Character | None:
        """The character that stands for the Galois orbit in this place, or None if the level has fewer orbits."""

    @abstractmethod
    def central_value(self, family: Family, prime: str) -> tuple[int, int]:
        """The eigenvalue of T(l,n) on the family's forms: the integer c and the exponent e in c z^e."""

    @abstractmethod
    def twists(self, level: str, order: int) -> Iterator[Twist]:
        """The characters whose conductor divides the level and whose order divides this, the trivial one first."""

    @abstractmethod
    def character(self, label: str) -> Twist | None:
        """The primitive character with this label, or None unless it has finite order and is trivial on the units."""

    def is_odd(self, family: Family) -> bool:
        """Whether the central character of the family's forms is odd at the real places."""
        return sum(max(family.weights)) % 2 == 1

    def base_field(self, family: Family) -> BaseField:
        """The field that the values of the family's central character generate."""
        return self.summed_ring.base_field(family)

    def may_be_central(self, character: str) -> bool:
        """False for a character that is known to be the central character of no form, because of the units."""
        return True

    def characters(self, character: str, is_all: bool) -> list[str]:
        """The central characters that a request means by a nebentype, which it named or got from `all`."""
        return [character]

    def extensions(self, character: str) -> list[str]:
        """Every central character that has this nebentype."""
        return [character]

    def extension(self, character: str, number: int) -> Character:
        """The central character with this number among those of a nebentype."""
        raise RequestError(f"every ideal of {self.ring_name} is principal, so a character has no part .c: drop it")

    def class_primes(self, level: str) -> tuple[Prime, ...]:
        """Primes that generate the class group and do not divide the level."""
        return ()

    def definite_family(self, family: Family) -> Family | None:
        """A family over totally definite quaternions that holds all the new forms of this one, if we have one."""
        return None

    def is_bianchi(self, rank: int) -> bool:
        """Whether this is rank 2 over an imaginary quadratic field, where the top cochains are modular symbols."""
        return rank == 2 and self.signature == (0, 1)

    def symbol_terms(self, family: Family, operator: Operator) -> list[Formulas] | None:
        """An operator's formulas on the top cochains, where modular symbols give them with no complex."""
        return None

    def most_cusp_forms(self, family: Family, dimension: Callable[[], int]) -> int | None:
        """A bound on the dimension of a family's cusp forms, where one follows from a bound on its cohomology."""
        return None

    def conjugate(self, prime: str) -> Prime | None:
        """The image of a prime under the automorphism of a quadratic field, and None over any other field."""
        return None

    def reader(self, own: RingReader) -> RingReader:
        """A reader that takes every prime, made from that of the request's ring."""
        return own
