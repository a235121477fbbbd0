"""Where the forms occur: the Eisenstein, old and new parts of a space, and the forms in each of its eigenspaces."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from welltempered.coefficients.user_modules import own_module
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.newforms.ambient import copies, top_degree
from welltempered.newforms.homes import divisors, homes
from welltempered.newforms.scope import ground_of, has_cusp_forms, why_no_forms
from welltempered.newforms.spaces import Newform, Newspace, newspace
from welltempered.newforms.work import newspace_work, prime_work
from welltempered.results import CuspidalStatus, Occurrence, SpaceResult, Split
from welltempered.rings.table import ring_of
from welltempered.systems.residues import containing
from welltempered.systems.spectrum import Spectrum
from welltempered.systems.systems import HeckeSystem

# The forms of a space are looked for within these bounds on `newspace_work` and `prime_work`, and past them where the
# space has done as much itself. They are no times, and a change to them changes stored splits.
MOST_SOLVING, MOST_FIRST_PRIME = 34_600_000, 45_000_000
SMALL_DEGREE = 4  # of a base field over which factoring adds little to a characteristic polynomial
LARGE_RANK = 5  # from here on, even the complex at 2 is dear

TOO_DEAR = Split(None, None, None, (), "unknown", "the forms cost much more than the space: `forms` finds them")


def certainty(space: Newspace) -> tuple[CuspidalStatus, str]:
    """Whether "cuspidal" is `proved` or `likely` for the forms of a newspace, and why."""
    if not space.operators:
        return "proved", "the weight or the character allows no cusp form"
    reason = (
        f"in degree {top_degree(space.family)} a system is cuspidal just when its Frobenius roots "
        f"at {space.operators[0].prime} keep the bound of Jacquet and Shalika"
    )
    return ("proved", reason) if space.proved else ("likely", reason + ", but the Hecke matrices are only checked")


def _plain(family: Family) -> Family:
    """The family itself, or over quaternions the family of GL_2 that has their forms."""
    return ring_of(family.ring).transfer(family) or family


def _copies(family: Family, degree: int) -> int | None:
    """How often a new form occurs in one space, or None where the family has no split."""
    plain, ring = _plain(family), ring_of(family.ring)
    if family.subgroup != "gamma0" or family.characteristic or own_module(family) or why_no_forms(plain):
        return None
    return copies(family, degree) if plain is family else ring.transferred_copies(family, degree)


def has_split(family: Family) -> bool:
    """Whether the spaces of the family have Eisenstein, old and new parts that can be told apart."""
    return _copies(family, 0) is not None


def homes_of(family: Family) -> list[Family]:
    """The families of the newspaces at the level of a family that has a split."""
    return [home for home, _ in homes(_plain(family))]


def _is_first_prime_in_reach(space: SpaceResult, home: Family) -> bool:
    """Whether the operators at the first good prime, which tell the forms apart, are cheap or like the space's own."""
    first = next(ground_of(home).good_primes(home.level))
    own = [each.operator for each in space.operators] if space.family.rank == home.rank else []
    if any(operator.k == home.rank // 2 and operator.norm >= first.norm for operator in own):
        return True
    return prime_work(home, first) <= MOST_FIRST_PRIME and (home.rank < LARGE_RANK or bool(own))


def _is_solving_in_reach(space: SpaceResult, home: Family) -> bool:
    """Whether the linear algebra of one home is little work, or like that which the space has taken."""
    ground = ground_of(home)
    if newspace_work(home) <= MOST_SOLVING:
        return True
    if space.family.rank != home.rank:
        return False
    if space.operators and ground.base_field(home).degree <= SMALL_DEGREE:
        return True
    # Where the cohomology is small beside the cochains, the work is in a kernel that the space has needed too.
    if home.rank == 3 and home.is_over_z and not home.highest_weight:
        return sum(ground.factors(home.level).values()) == 1
    return home.rank > 2 or ground.signature[1] > 0


def _is_in_reach(space: SpaceResult, home: Family) -> bool:
    """Whether finding the forms of one home is little work, or not much more than the space took."""
    return not has_cusp_forms(home) or (_is_first_prime_in_reach(space, home) and _is_solving_in_reach(space, home))


def _dimension(occurrences: Iterable[Occurrence]) -> int:
    return sum(each.dimension * each.multiplicity for each in occurrences)


def _old_forms(family: Family, home: Newspace) -> list[Occurrence]:
    """The old forms of a home that the family holds. Over quaternions, their discriminant divides the level."""
    factors = ground_of(home.family).factors
    ramified = factors(home.family.level).keys() - factors(family.level).keys()
    return [each for each in home.old if ramified <= factors(each.level).keys()]


def split_of(space: SpaceResult) -> Split | None:
    """The Eisenstein, old and new parts of a space, with its forms. None where those parts are not defined."""
    family, plain = space.family, _plain(space.family)
    if (each_form := _copies(family, space.degree)) is None:
        return None
    # Over Z the ring of the character counts as an abelian group.
    each_form = each_form * ground_of(plain).ring.base_field(plain).degree // space.field.degree
    if not each_form:
        return Split(space.dimension, 0, 0, (), "proved", "cusp forms do not occur in this degree")
    counts = Counter(homes_of(family))
    if not all(_is_in_reach(space, home) for home in counts):
        return TOO_DEAR
    old, new, certainties = list[Occurrence](), list[Occurrence](), []
    for home, count in counts.items():
        found, times = newspace(home), each_form * count
        new += [Occurrence(form.label, home.level, form.degree, times) for form in found.forms]
        old += [replace(each, multiplicity=each.multiplicity * times) for each in _old_forms(family, found)]
        certainties.append(certainty(found))
    eisenstein = space.dimension - _dimension(old) - _dimension(new)
    if eisenstein < 0:
        raise ComputationError(f"{space.label} is smaller than its cusp forms")
    status, reason = min(certainties)  # "likely" comes before "proved"
    return Split(eisenstein, _dimension(old), _dimension(new), (*old, *new), status, reason)


def occurring(family: Family, split: Split) -> list[tuple[Newform, int]]:
    """The forms of the split in its order, each with a power of its character that has the family's nebentype."""
    levels, forms = {each.level for each in split.forms}, dict[str, tuple[Newform, int]]()
    for own, own_power in homes(_plain(family)):
        for home, power in [(own, 1), *((home, power) for home, power, _ in divisors(own))]:
            if home.level in levels:
                forms |= {form.label: (form, own_power * power) for form in newspace(home).forms}
    return [forms[each.form] for each in split.forms]


class FormsIn(NamedTuple):
    """The cusp forms that have one eigenspace's values of the T(l,k)."""

    labels: tuple[str, ...] = ()
    fill_it: bool = False  # whether nothing else in the space has those values


def _good_operators(family: Family, operators: Iterable[Operator]) -> list[Operator]:
    """The T(l,k) at the good primes. Over a number field, a T may also be that of an ideal that is not prime."""
    factors = ground_of(family).factors
    bad = factors(family.level)
    return [op for op in operators if op.kind == "T" and factors(op.prime) == {op.prime: 1} and op.prime not in bad]


def _places(
    family: Family, split: Split, systems: Sequence[HeckeSystem], operators: Sequence[Operator]
) -> Iterator[tuple[int, ...]]:
    """For each form of the split, the places of the systems that have its values of these operators."""
    # The family's power of the determinant twists the forms. It goes to the side where it keeps the values integral.
    twist = min(_plain(family).highest_weight, default=0)
    compared = [system.only(operators).tate_twist(max(-twist, 0)) for system in systems]
    forms = occurring(family, split)
    for home in {form.space for form, _ in forms}:
        home.systems([form.index for form in home.forms], operators)  # the forms share this work
    for form, power in forms:
        yield tuple(containing(form.system(operators).tate_twist(max(twist, 0)), power, compared))


def forms_in(space: SpaceResult, spectrum: Spectrum) -> list[FormsIn]:
    """The cusp forms in each of the space's systems."""
    family, split, systems = _plain(space.family), space.split, spectrum.orbits
    has_forms = split is not None and split.forms and space.field == ground_of(family).ring.base_field(family)
    operators = _good_operators(family, spectrum.operators) if has_forms else []
    if split is None or not operators:
        return [FormsIn()] * len(systems)
    held: dict[tuple[int, ...], list[Occurrence]] = {}
    labels = [list[str]() for _ in systems]
    for occurrence, places in zip(split.forms, _places(space.family, split, systems, operators), strict=True):
        held.setdefault(places, []).append(occurrence)
        for place in places:
            labels[place].append(occurrence.form)
    filled: set[int] = set()
    for places, occurrences in held.items():
        room = sum(systems[place].degree * systems[place].multiplicity for place in places)
        if room < _dimension(occurrences):
            raise ComputationError(f"{space.label} does not hold the form {occurrences[-1].form}")
        if room == _dimension(occurrences):
            filled.update(places)
    return [FormsIn(tuple(own), place in filled) for place, own in enumerate(labels)]
