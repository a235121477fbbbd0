"""Which forms are twists of one another, of themselves, or of their duals."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import gcd, lcm

from welltempered.arithmetic.character_orbits import root_trace
from welltempered.family import Family
from welltempered.linalg.charpoly.multimodular import lift
from welltempered.newforms.grounds.ground import Twist
from welltempered.newforms.weights import highest_weight, motivic_weight
from welltempered.properties.samples import Sample, Table, is_twist, norm_of
from welltempered.systems.residues import reduced_values

EVIDENCE = 3  # primes at which a twist must show, or else it is not claimed

Invariants = Mapping[str, str]


def _dual(sample: Sample, table: Table) -> Table:
    """The contragredient, twisted back to the same weight."""
    shift = highest_weight(sample.family)[0]
    return {l: [a * norm_of(l) ** (k * shift) / row[-1] for k, a in enumerate(row[::-1])] for l, row in table.items()}


def is_self_dual(sample: Sample) -> bool:
    """A proof, if the sample's primes tell the form from the others of its level: the dual is among those."""
    shift, orbit = highest_weight(sample.family)[0], sample.orbit
    return orbit.field.order <= 2 and all(
        b * norm_of(l) ** (k * shift) == a * sample.ground.central_value(sample.family, l)[0] * (-1) ** exponent
        for l, row in sample.numerators.items()
        for exponent in [sample.ground.central_value(sample.family, l)[1]]
        for k, (a, b) in enumerate(zip(row, row[::-1], strict=True))
    )


def dual_twist(sample: Sample) -> Twist | None:
    """A character by which the form seems to be twisted into its dual. In rank 2 there is always one."""
    place, table = sample.at_a_place(sample.twist_order)
    dual, twists = _dual(sample, table), sample.ground.twists(sample.family.level, sample.twist_order)
    return next((chi for chi in twists if is_twist(dual, table, chi, place)), None)


def self_twists(sample: Sample) -> list[Twist]:
    """The characters other than 1 that seem to leave the form as it is."""
    place, table = sample.at_a_place(sample.family.rank)
    twists = sample.ground.twists(sample.family.level, sample.family.rank)
    seen = (chi for chi in twists if sum(bool(chi.exponent(l)) for l in sample.primes) >= EVIDENCE)
    return [chi for chi in seen if is_twist(table, table, chi, place)]


def invariants(sample: Sample) -> dict[str, str]:
    """The mean of |a(l,1)|^2 over the embeddings. It is rational, and no twist or conjugation changes it."""
    orbit, family, n = sample.orbit, sample.family, sample.family.rank
    centrals = [sample.ground.central_value(family, l) for l in sample.primes]

    def image(p: int, z: int) -> list[int]:
        f, values = reduced_values(orbit, p, z)
        found = []
        for i, (l, (integer, exponent)) in enumerate(zip(sample.primes, centrals, strict=True)):
            scale = norm_of(l) ** highest_weight(family)[0] * pow(integer * pow(z, exponent, p), -1, p) % p
            found.append(int((values[n * i] * values[n * i + n - 2] % f * f.derivative() % f * scale)[f.degree() - 1]))
        return found

    bound = orbit.degree * n**2 * max(map(norm_of, sample.primes)) ** (motivic_weight(family) + 1)
    traces = lift(orbit.field, bound, image, "traces")
    assert traces is not None
    sums = (sum(c * root_trace(orbit.field.order, j) for j, c in enumerate(row)) for row in traces)
    return {l: str(Fraction(total, orbit.absolute_degree)) for l, total in zip(sample.primes, sums, strict=True)}


def candidate_pairs(forms: Mapping[str, Invariants]) -> set[tuple[str, str]]:
    """Of some forms of one ring, rank and weight, the pairs whose invariants agree where both have them."""
    primes = sorted({prime for own in forms.values() for prime in own}, key=lambda prime: (norm_of(prime), prime))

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


def twisting_character(twisted: Sample, plain: Sample) -> Twist | None:
    """One that seems to take some conjugate of the second form to the first."""
    ground, orders = twisted.ground, (twisted.twist_order, plain.twist_order)
    first, second = (ground.factors(each.family.level) for each in (twisted, plain))
    level = ground.level({prime: max(first.get(prime, 0), second.get(prime, 0)) for prime in first | second})
    place, table = twisted.at_a_place(lcm(*orders))
    order = plain.orbit.field.order
    rows = (row for j in range(1, order + 1) if gcd(j, order) == 1 for row in place.systems(plain.orbit, j))
    tables = [plain.table(row, place.one) for row in rows]
    # A twist changes the level only where it ramifies, and must show at some prime.
    telling = [prime for prime, row in table.items() if prime in plain.primes and row[1] != 0]
    changed = {prime for prime in first | second if first.get(prime) != second.get(prime)}
    twists = (chi for chi in ground.twists(level, lcm(*orders)) if changed <= ground.factors(chi.conductor).keys())
    return next(
        (
            chi
            for chi in twists
            if any(map(chi.exponent, telling)) and any(is_twist(table, other, chi, place) for other in tables)
        ),
        None,
    )


def twists_among(
    forms: Iterable[tuple[Family, str, Invariants]],
    sample: Callable[[str], Sample | None],
    known: Container[tuple[str, str]] = (),
) -> list[tuple[str, str, str]]:
    """(a form, its twist, the character), in both directions, for the pairs that are not known yet."""
    groups: dict[object, dict[str, Invariants]] = defaultdict(dict)
    for family, label, own in forms:
        groups[family.ring, family.rank, family.highest_weight][label] = own
    found = []
    for pair in sorted(pair for group in groups.values() for pair in candidate_pairs(group) if pair not in known):
        for form, twist in (pair, pair[::-1]):
            plain, twisted = sample(form), sample(twist)
            if not (plain and twisted and (chi := twisting_character(twisted, plain))):
                break
            found.append((form, twist, chi.label))
    return found
