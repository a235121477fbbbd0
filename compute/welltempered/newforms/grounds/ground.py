"""All that cusp forms need of a ring. Primes and levels are given by their labels."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import comb, inf, prod

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.character_orbits import letters
from welltempered.cochains.cochains import Cochains
from welltempered.errors import RequestError
from welltempered.family import Family, Operator, slug
from welltempered.newforms.weights import highest_weight, is_pure
from welltempered.reading.readers import RingReader
from welltempered.rings.ring import Ring
from welltempered.rings.table import ring_of
from welltempered.symbols.reduction import Piece


@dataclass(frozen=True)
class Twist:
    """A Hecke character of finite order."""

    label: str
    conductor: str
    order: int
    exponent: Callable[[str], int]  # at a prime, the power of exp(2 pi i / order)
    is_odd: bool = False  # at every real place, of which there is one at least


class Ground(ABC):
    signature: tuple[int, int]  # the real places and the pairs of complex ones
    discriminant: int

    def __init__(self, ring: Ring) -> None:
        self.ring = ring

    def why_no_forms(self, family: Family) -> str:
        """Empty where its forms can be found and labelled."""
        if family.rank < 2:
            return "rank 1 has characters and no cusp forms: give a rank from 2"
        return ""

    def degrees(self, rank: int) -> range:
        """Those in which cusp forms occur for GL_n. In the i-th, each does so `comb(len - 1, i)` times."""
        real, complex_ = self.signature
        first = real * (rank**2 // 4) + complex_ * comb(rank, 2)
        return range(first, first + real * ((rank - 1) // 2) + complex_ * (rank - 1) + real + complex_)

    def copies(self, family: Family, degree: int) -> int | None:
        """How often a new form occurs in a space that is not zero by parity. None where that is not known."""
        degrees = self.degrees(family.rank)
        return comb(len(degrees) - 1, degrees.index(degree)) if degree in degrees else 0

    @abstractmethod
    def primes(self) -> Iterator[str]:
        """In the order of their labels."""

    @abstractmethod
    def factors(self, level: str) -> dict[str, int]: ...

    @abstractmethod
    def level(self, factors: dict[str, int]) -> str: ...

    @abstractmethod
    def restricted(self, character: str, level: str) -> tuple[str, int] | None:
        """The representative of the character's orbit at a divisor of its modulus, and the power of it that is the
        character. None unless the conductor divides that level."""

    @abstractmethod
    def orbit_number(self, character: str) -> int:
        """Counts the Galois orbits of one modulus from 0."""

    @abstractmethod
    def orbit_representative(self, level: str, number: int) -> str | None: ...

    @abstractmethod
    def central_value(self, family: Family, prime: str) -> tuple[int, int]:
        """a(l,n), as an integer and a power of z."""

    @abstractmethod
    def twists(self, level: str, order: int) -> Iterator[Twist]:
        """The characters whose conductor divides the level and whose order divides this, the trivial one first."""

    def ambient(self, family: Family) -> Family:
        """For a family that `home` gives, the one in whose `top_degree` every new form occurs once."""
        return family

    def top_degree(self, family: Family) -> int:
        return self.degrees(family.rank)[-1]

    def base_field(self, family: Family) -> BaseField:
        return self.ring.base_field(family)

    def cochains(self, family: Family) -> Cochains:
        return ring_of((ambient := self.ambient(family)).ring).cochains(ambient)[0]

    def class_operators(self, family: Family) -> tuple[Operator, ...]:
        """The T(l,n) that tell the family's central character from the others in its ambient space."""
        return ()

    def characters(self, character: str, is_all: bool) -> list[str]:
        """Those of the forms that a request means by a nebentype, which it named or got from `all`."""
        return [character]

    def extension(self, character: str, number: int) -> str:
        """The central character with this number among those of a nebentype."""
        raise RequestError(f"every ideal of {self.ring.name} is principal, so a character has no part .c: drop it")

    def reader(self, own: RingReader) -> RingReader:
        """One that takes every prime, from that of the request's ring."""
        return own

    def has_cusp_forms(self, family: Family) -> bool:
        """Whether its weight and character allow any."""
        return is_pure(family)

    def is_odd(self, family: Family) -> bool:
        """Whether the central character is odd at the real places."""
        return sum(highest_weight(family)) % 2 == 1

    def most_forms(self, family: Family) -> float:
        """A bound that costs nothing."""
        return inf if self.has_cusp_forms(family) else 0

    def has_quick_test(self, family: Family) -> bool:
        """Whether its `cochains` leave out the Eisenstein part, so that one small prime can show there is no form."""
        return False

    def is_cheap(self, family: Family) -> bool:
        """Whether an operator needs no complex."""
        return self.has_symbols(family.rank)

    def has_symbols(self, rank: int) -> bool:
        return False

    def symbols(self, rank: int, operator: Operator) -> list[Piece]:
        raise NotImplementedError

    def good_primes(self, level: str) -> Iterator[str]:
        bad = self.factors(level)
        return (prime for prime in self.primes() if prime not in bad)

    def home(self, family: Family) -> tuple[Family, int]:
        """The family that names the forms of a space, and the power of its character that is the space's."""
        found, weight = self.restricted(family.character, family.level), family.highest_weight
        assert found is not None
        shifted = tuple(w - min(weight) for w in weight) if len(set(weight)) > 1 else ()
        return Family(family.rank, family.level, found[0], "GL", ring=self.ring.name, highest_weight=shifted), found[1]

    def homes(self, family: Family) -> list[tuple[Family, int]]:
        """The `home` of each central character that the forms in a space can have."""
        return [self.home(family)]

    def divisors(self, family: Family) -> Iterator[tuple[Family, int, int]]:
        """The families at the proper divisors of the level, as `home` gives them, with Reeder's multiplicity."""
        factors = self.factors(family.level)
        for drops in product(*(range(e + 1) for e in factors.values())):
            level = self.level({prime: e - drop for (prime, e), drop in zip(factors.items(), drops, strict=True)})
            if any(drops) and (found := self.restricted(family.character, level)):
                multiplicity = prod(comb(drop + family.rank - 1, drop) for drop in drops)
                yield replace(family, level=level, character=found[0]), found[1], multiplicity

    def space_label(self, family: Family) -> str:
        """What the labels of its new forms start with."""
        parts = [
            f"F{family.rank}",
            slug(family.ring) if family.ring != "Z" else "",
            f"{family.level}.{letters(self.orbit_number(family.character))}",
            family.weight_label,
        ]
        return "-".join(filter(None, parts))

    def form_label(self, family: Family, number: int) -> str:
        separator = "." if self.is_classical(family) else "-"
        return self.space_label(family) + separator + letters(number)

    def is_classical(self, family: Family) -> bool:
        """Whether the LMFDB labels and orders the forms."""
        return False
