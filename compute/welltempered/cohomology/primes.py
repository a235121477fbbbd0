"""The reductions of one complex of cochains over Q(z), modulo as many primes as are asked for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from math import prod
from typing import NamedTuple

from welltempered.arithmetic.prime_fields import Residue, embeddings, split_primes
from welltempered.cochains.cochains import Bases, Cochains
from welltempered.cochains.cuspidal import CuspidalCochains
from welltempered.cohomology.cuspidal import CuspidalReduction
from welltempered.cohomology.reduction import Reduction, Templates
from welltempered.cohomology.units import UnitQuotient
from welltempered.errors import ComputationError
from welltempered.linalg.modular.short_bases import ShortBlock
from welltempered.linalg.modular.sparse import Block
from welltempered.runtime import report

MOST_PRIMES = 20_000
# A proof holds a few of the vectors modulo all its primes. Past this many entries a space is only checked.
PROOF_ENTRIES = 2**30
HELD_ENTRIES = 2**29  # of whole bases, modulo several primes
SHORT_HELD_ENTRIES = 2**27  # the same, where the exact bases make them again at once
FEW = 8  # vectors
# A solved system takes the room of so many vectors: fewer where the primes share its pattern.
SYSTEM_VECTORS, SHARED_SYSTEM_VECTORS = 40, 8


class Outcome(NamedTuple):
    """What a prime finds in one degree. Primes with one outcome have reductions of the same basis."""

    dimension: int
    signature: str


ZERO = Outcome(0, "")


class ShortBases(NamedTuple):
    """The exact bases in one degree. They give those modulo any further prime, with no system solved."""

    outcome: Outcome
    cocycles: ShortBlock | Block  # the unit vectors are the same modulo every prime
    cycles: ShortBlock | Block

    def serves(self, p: int) -> bool:
        """Whether the bases have no denominator at this prime."""
        return prod(side.determinant for side in (self.cocycles, self.cycles) if isinstance(side, ShortBlock)) % p != 0

    def modulo(self, residue: Residue) -> Bases:
        """The bases modulo a prime that they serve."""
        sides = (self.cocycles, self.cycles)
        return Bases(residue, *(side.modulo(residue.p) if isinstance(side, ShortBlock) else side for side in sides))


def reduction_of(cochains: Cochains, residue: Residue, templates: Templates | None = None) -> Reduction:
    """The cohomology of these cochains in one residue field."""
    if isinstance(cochains, CuspidalCochains):
        return CuspidalReduction(cochains, residue, templates)
    return (UnitQuotient if cochains.unit_classes else Reduction)(cochains, residue, templates)


class SplitPrime:
    """The reductions under all the embeddings modulo one prime."""

    def __init__(self, cochains: Cochains, p: int, templates: Templates, short: dict[int, ShortBases]) -> None:
        self.cochains, self.p, self.residues, self._templates = cochains, p, embeddings(p, cochains.order), templates
        self._short, self._outcomes = short, dict[int, Outcome | None]()
        self.forget()

    def forget(self) -> None:
        """Frees the solved systems. The outcomes stay known."""
        self.reductions = [reduction_of(self.cochains, residue, self._templates) for residue in self.residues]

    def outcome(self, degree: int) -> Outcome | None:
        """What all the embeddings find, or None where they disagree. One that finds zero decides."""
        if short := self._short.get(degree):
            return short.outcome if short.serves(self.p) else None
        if degree not in self._outcomes:
            found = set()
            for reduction in self.reductions:
                if not reduction.dimension(degree):
                    found = {ZERO}
                    break
                found.add(Outcome(reduction.dimension(degree), reduction.signature(degree)))
            self._outcomes[degree] = found.pop() if len(found) == 1 else None
        return self._outcomes[degree]

    def bases(self, degree: int) -> list[Bases]:
        """The dual cocycles and cycles under each embedding."""
        if short := self._short.get(degree):
            return list(map(short.modulo, self.residues))
        return [reduction.bases(degree) for reduction in self.reductions]


class Primes:
    """An endless supply of split primes, which starts with the `first`. Each is solved once, when it is reached."""

    def __init__(self, cochains: Cochains, first: Iterable[int] = ()) -> None:
        self.cochains = cochains
        self._supply = chain(first, filter(cochains.suits, split_primes(cochains.order)))
        self._templates: Templates = {}
        self.short: dict[int, ShortBases] = {}  # by degree
        self._primes = [self._next()]
        self.field_degree = len(self._primes[0].residues)
        self.held: dict[int, list[Bases]] = {}  # by prime, in the degree that is being solved

    def _next(self) -> SplitPrime:
        return SplitPrime(self.cochains, next(self._supply), self._templates, self.short)

    def __iter__(self) -> Iterator[SplitPrime]:
        for i in range(MOST_PRIMES):
            if i == len(self._primes):
                self._primes.append(self._next())
            report("primes", i)
            yield self._primes[i]
        raise ComputationError(f"no lift to characteristic 0 was found with {MOST_PRIMES} primes")

    def agreeing(self, degree: int, count: int) -> tuple[Outcome, list[SplitPrime]]:
        """The outcome that this many primes are the first to share, with no smaller dimension seen; and the primes."""
        groups: dict[Outcome, list[SplitPrime]] = defaultdict(list)
        for prime in self:
            if (outcome := prime.outcome(degree)) is None:
                continue
            groups[outcome].append(prime)
            if outcome == ZERO or (outcome.dimension == min(groups).dimension and len(groups[outcome]) >= count):
                return outcome, groups[outcome]
        raise AssertionError

    def held_bases(self, prime: SplitPrime, degree: int) -> list[Bases]:
        """The prime's bases, which stay in `held` with whatever vectors they have computed."""
        if prime.p not in self.held:
            self.held[prime.p] = prime.bases(degree)
        return self.held[prime.p]

    def _capacity(self, entries: int, degree: int, vectors: int) -> int:
        system = SHARED_SYSTEM_VECTORS if self._templates else SYSTEM_VECTORS
        return entries // (self.cochains.size(degree) * (vectors + system) * self.field_degree)

    def room_for_bases(self, degree: int, dimension: int) -> int:
        """The number of primes whose solved systems fit in memory with their whole bases."""
        if degree in self.short:
            return max(SHORT_HELD_ENTRIES // (self.cochains.size(degree) * dimension), 1)
        return self._capacity(min(HELD_ENTRIES, PROOF_ENTRIES), degree, dimension)

    def room_for_short_bases(self, degree: int, dimension: int) -> bool:
        """Whether the exact bases fit in memory, with their values modulo one prime."""
        return self.cochains.size(degree) * dimension <= PROOF_ENTRIES * 2 // 3

    def room_for_pieces(self, degree: int) -> int:
        """The number of primes whose solved systems fit in memory with a few vectors each."""
        return self._capacity(PROOF_ENTRIES, degree, FEW)
