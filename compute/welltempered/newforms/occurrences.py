"""Where the forms occur: the Eisenstein, old and new parts of a space, and the forms in each of its eigenspaces."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from welltempered.coefficients.user_modules import own_module
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator, Task
from welltempered.newforms.costs import newspace_estimate, with_complexes
from welltempered.newforms.grounds.table import ground_of, why_no_forms
from welltempered.newforms.spaces import Newform, Newspace, newspace
from welltempered.results import Occurrence, SpaceResult, Split
from welltempered.rings.table import ring_of
from welltempered.systems.residues import containing
from welltempered.systems.spectrum import Spectrum
from welltempered.systems.systems import SystemOrbit

# The forms are looked for where that costs at most this much, or else so many times as much as the space did.
SECONDS, BYTES, RATIO = 30, 2e9, 3


def certainty(space: Newspace) -> tuple[str, str]:
    """Whether "cuspidal" is `proved` or `likely`, and why."""
    if not space.operators:
        return "proved", "the weight or the character allows no cusp form"
    reason = (
        f"in degree {space.ground.top_degree(space.family)} a system is cuspidal just when its Frobenius roots "
        f"at {space.operators[0].prime} keep the bound of Jacquet and Shalika"
    )
    return ("proved", reason) if space.proved else ("likely", reason + ", but the Hecke matrices are only checked")


def _plain(family: Family) -> Family:
    """Over quaternions, the family that has their forms."""
    return ring_of(family.ring).transfer(family) or family


def _copies(family: Family, degree: int) -> int | None:
    """How often a new form occurs."""
    plain, ring = _plain(family), ring_of(family.ring)
    if family.subgroup != "gamma0" or family.characteristic or own_module(family) or why_no_forms(plain):
        return None
    return ground_of(family).copies(family, degree) if plain is family else ring.transferred_copies(family, degree)


def has_split(family: Family) -> bool:
    """Whether the spaces of the family have Eisenstein, old and new parts that can be told apart."""
    return _copies(family, 0) is not None


def homes_of(family: Family) -> list[Family]:
    """Those of the newspaces at the level of a family that has a split."""
    return [home for home, _ in ground_of(_plain(family)).homes(_plain(family))]


def split_of(space: SpaceResult) -> Split | None:
    """None where the parts are not defined."""
    family = space.family
    if not has_split(family):
        return None
    ground = ground_of(plain := _plain(family))
    # Over Z the ring of the character counts as an abelian group.
    copies = (_copies(family, space.degree) or 0) * ground.ring.base_field(plain).degree // space.field.degree
    if not copies:
        return Split(space.dimension, 0, 0, (), "proved", "cusp forms do not occur in this degree")
    homes = Counter(homes_of(family))
    costs = list(map(newspace_estimate, homes))
    own = with_complexes(Task(family, (space.degree,), tuple(each.operator for each in space.operators)))
    if any(c.seconds > max(SECONDS, RATIO * own.seconds) or c.bytes > max(BYTES, RATIO * own.bytes) for c in costs):
        return Split(None, None, None, (), "unknown", "the forms cost much more than the space: `forms` finds them")
    found = {newspace(home): copies * count for home, count in homes.items()}
    new = [Occurrence(f.label, each.family.level, f.degree, times) for each, times in found.items() for f in each.forms]
    old = [replace(f, multiplicity=f.multiplicity * times) for each, times in found.items() for f in each.old]
    ramified = ground.factors(plain.level).keys() - ground.factors(family.level).keys()
    old = [each for each in old if ramified <= ground.factors(each.level).keys()]
    sizes = [sum(each.dimension * each.multiplicity for each in part) for part in (old, new)]
    if sum(sizes) > space.dimension:
        raise ComputationError(f"{space.label} is smaller than its cusp forms")
    return Split(space.dimension - sum(sizes), sizes[0], sizes[1], (*old, *new), *min(map(certainty, found)))


def _twisted(family: Family, orbit: SystemOrbit, operators: Sequence[Operator], sign: int) -> SystemOrbit:
    """By the power of the determinant that is in the family's weight, if it has this sign."""
    twist = max(sign * min(family.highest_weight, default=0), 0)
    return orbit.tate_twist(twist)


def occurring(family: Family, split: Split) -> list[tuple[Newform, int]]:
    """The forms of the split in its order, each with a power of its character that has the family's nebentype."""
    ground, levels, forms = (
        ground_of(_plain(family)),
        {each.level for each in split.forms},
        dict[str, tuple[Newform, int]](),
    )
    for own, first in ground.homes(_plain(family)):
        for home, power in [(own, 1), *((home, power) for home, power, _ in ground.divisors(own))]:
            forms |= {
                form.label: (form, first * power) for form in (newspace(home).forms if home.level in levels else ())
            }
    return [forms[each.form] for each in split.forms]


def forms_in(space: SpaceResult, spectrum: Spectrum) -> list[tuple[tuple[str, ...], bool]]:
    """For each orbit, the forms that have its values of the T(l,k), and whether nothing else has those."""
    family, labels = _plain(space.family), [list[str]() for _ in spectrum.orbits]
    if not space.split or not space.split.forms or space.field != ground_of(family).ring.base_field(family):
        return [((), False)] * len(labels)
    # Over a number field T may be that of an ideal that is not prime.
    factors, bad = ground_of(family).factors, ground_of(family).factors(family.level)
    primes = {
        op.prime for op in spectrum.operators if op.kind == "T" and factors(op.prime) == {op.prime: 1}
    } - bad.keys()
    columns = [i for i, op in enumerate(spectrum.operators) if op.kind == "T" and op.prime in primes]
    if not (operators := [spectrum.operators[i] for i in columns]):
        return [((), False)] * len(labels)
    parts = (orbit.only(spectrum.operators[i] for i in columns) for orbit in spectrum.orbits)
    orbits, forms = [_twisted(family, part, operators, -1) for part in parts], occurring(family, space.split)
    left: dict[tuple[int, ...], int] = {}
    for each in {form.space for form, _ in forms}:
        each.systems(range(len(each.orbits)), operators)
    for (form, power), occurrence in zip(forms, space.split.forms, strict=True):
        places = tuple(containing(_twisted(family, form.system(operators), operators, 1), power, orbits))
        whole = sum(orbits[i].degree * orbits[i].multiplicity for i in places)
        left[places] = left.get(places, whole) - occurrence.dimension * occurrence.multiplicity
        if left[places] < 0:
            raise ComputationError(f"{space.label} does not hold the form {form.label}")
        for i in places:
            labels[i].append(form.label)
    filled = {i for places, rest in left.items() if not rest for i in places}
    return [(tuple(own), i in filled) for i, own in enumerate(labels)]


def as_space(family: Family, primes: Sequence[str], orbit: SystemOrbit) -> tuple[SpaceResult, Spectrum]:
    """A form alone, with every T(l,k) at some primes, as a Galois theory takes it."""
    operators = tuple(Operator(prime, k) for prime in primes for k in range(1, family.rank + 1))
    ground = ground_of(family)
    degree = ground.degrees(family.rank)[-1]
    return SpaceResult(_plain(ground.ambient(family)), degree, orbit.degree, "proved", orbit.field, ""), Spectrum(
        operators, (orbit,)
    )
