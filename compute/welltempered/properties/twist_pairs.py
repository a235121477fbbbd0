"""The search for the pairs among many forms that are twists of one another, by an index.

Twists have the same invariant, the mean of |a(l,1)|^2, at every prime where both have one. Two forms need not have it
at the same primes, so the first primes are taken in blocks. A form is filed under the set of blocks that it has whole,
with a fingerprint for each. To find its twists among the forms with some set of blocks, one shared block is enough.
The last is used, as larger primes tell more forms apart. With no shared block, all those forms are compared.
"""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice

from welltempered.family import Family
from welltempered.newforms.scope import ground_of
from welltempered.properties.twists import EVIDENCE, twisting_character
from welltempered.systems.systems import HeckeSystem

Invariants = Mapping[str, str]  # what `twists.invariants` gives

BLOCK_PRIMES, BLOCKS = 3, 6  # catalogues store the keys, so a change to these needs a new format


@cache
def _blocks(ring: str) -> list[tuple[str, ...]]:
    """The primes of each block. Block 0 has none, so every form has it whole."""
    primes = tuple(islice(ground_of(Family(2, ring=ring)).primes(), BLOCK_PRIMES * BLOCKS))
    return [(), *(primes[start : start + BLOCK_PRIMES] for start in range(0, len(primes), BLOCK_PRIMES))]


@dataclass(frozen=True)
class TwistKeys:
    """Where a form is filed in the index."""

    fingerprints: Mapping[int, int]  # of the invariants in each block that it has whole
    whole_blocks: int  # has a bit for each of those blocks

    @classmethod
    def of(cls, ring: str, invariants: Invariants) -> "TwistKeys":
        """The keys of a form over this ring."""
        fingerprints = {
            block: zlib.crc32(" ".join([str(block), *(invariants[prime] for prime in primes)]).encode())
            for block, primes in enumerate(_blocks(ring))
            if all(prime in invariants for prime in primes)
        }
        return cls(fingerprints, sum(1 << block for block in fingerprints))

    def sought_among(self, whole_blocks: int) -> int:
        """The fingerprint that a twist of this form must have, if it has these blocks whole."""
        return self.fingerprints[(whole_blocks & self.whole_blocks).bit_length() - 1]


def may_be_twists(first: Invariants, second: Invariants) -> bool:
    """Whether the invariants of two forms agree where both have one, and that is at enough primes."""
    shared = first.keys() & second.keys()
    return len(shared) >= EVIDENCE and all(first[prime] == second[prime] for prime in shared)


def candidate_pairs(forms: Mapping[str, Invariants], ring: str = "Z") -> set[tuple[str, str]]:
    """The pairs that `may_be_twists` among forms of one ring, rank and weight, each in the order of its labels."""
    index: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    pairs: set[tuple[str, str]] = set()
    for label in sorted(forms):
        keys = TwistKeys.of(ring, forms[label])
        for whole_blocks, filed in index.items():
            others = filed.get(keys.sought_among(whole_blocks), ())
            pairs.update((other, label) for other in others if may_be_twists(forms[other], forms[label]))
        for fingerprint in keys.fingerprints.values():
            index[keys.whole_blocks][fingerprint].append(label)
    return pairs


def twists_between(
    pair: tuple[str, str], system: Callable[[str], HeckeSystem | None]
) -> Iterator[tuple[str, str, str]]:
    """(a form, its twist, the character) for two forms, in both directions, if they seem to be twists."""
    for form, twist in (pair, pair[::-1]):
        plain, twisted = system(form), system(twist)
        if plain is None or twisted is None or len(set(plain.primes) & set(twisted.primes)) < EVIDENCE:
            return
        chi = twisting_character(twisted, plain)
        if chi is None:
            return
        yield form, twist, chi.label


def twists_among(
    forms: Iterable[tuple[Family, str, Invariants]], system: Callable[[str], HeckeSystem | None]
) -> list[tuple[str, str, str]]:
    """(a form, its twist, the character), for all the pairs among these forms."""
    kinds: dict[tuple[str, int, tuple[int, ...]], dict[str, Invariants]] = defaultdict(dict)
    for family, label, own in forms:
        kinds[family.ring, family.rank, family.highest_weight][label] = own
    pairs = (pair for (ring, _, _), group in kinds.items() for pair in candidate_pairs(group, ring))
    return [found for pair in sorted(pairs) for found in twists_between(pair, system)]
