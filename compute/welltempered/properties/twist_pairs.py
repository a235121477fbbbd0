"""The search for the pairs among many forms that are twists of one another."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from welltempered.arithmetic.labels import in_order
from welltempered.family import Family
from welltempered.properties.twists import EVIDENCE, twisting_character
from welltempered.systems.systems import HeckeSystem

Invariants = Mapping[str, str]  # what `twists.invariants` gives


def candidate_pairs(forms: Mapping[str, Invariants]) -> set[tuple[str, str]]:
    """Of some forms of one ring, rank and weight, the pairs whose invariants agree where both have them."""
    primes = in_order({prime for own in forms.values() for prime in own})

    def groups(labels: Sequence[str], depth: int) -> Iterator[Sequence[str]]:
        if len(labels) > 1 and depth == len(primes):
            yield labels
        elif len(labels) > 1:
            parts = defaultdict(list)
            for label in labels:
                parts[forms[label].get(primes[depth])].append(label)
            unknown = parts.pop(None, [])
            for part in parts.values() or [[]]:
                yield from groups(part + unknown, depth + 1)

    pairs = {pair for group in groups(list(forms), 0) for pair in combinations(sorted(group), 2)}
    return {(a, b) for a, b in pairs if len(forms[a].keys() & forms[b].keys()) >= EVIDENCE}


def twists_among(
    forms: Iterable[tuple[Family, str, Invariants]],
    system: Callable[[str], HeckeSystem | None],
    known: Container[tuple[str, str]] = (),
) -> list[tuple[str, str, str]]:
    """(a form, its twist, the character), in both directions, for the pairs that are not known yet."""
    groups: dict[object, dict[str, Invariants]] = defaultdict(dict)
    for family, label, own in forms:
        groups[family.ring, family.rank, family.highest_weight][label] = own
    found = []
    for pair in sorted(pair for group in groups.values() for pair in candidate_pairs(group) if pair not in known):
        for form, twist in (pair, pair[::-1]):
            plain, twisted = system(form), system(twist)
            if not (plain and twisted and (chi := twisting_character(twisted, plain))):
                break
            found.append((form, twist, chi.label))
    return found
