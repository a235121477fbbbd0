"""Groups, weights, fields, lifts and complex numbers in words."""

from collections import Counter
from collections.abc import Iterable, Sequence

from welltempered.arithmetic.labels import Character
from welltempered.family import Family, is_z
from welltempered.results import FormFacts, Lift, Match, Notation, SpaceResult
from welltempered.rings.table import ring_of

_SUBGROUPS = {"gamma0": "Gamma_0", "gamma1": "Gamma_1", "principal": "Gamma", "iwahori": "Iwahori"}


def listed(items: Iterable[object]) -> str:
    """The items, with commas between them."""
    return ", ".join(map(str, items))


def group_text(group: str, rank: int, ring: str) -> str:
    """The name of GL_n or SL_n over a ring."""
    return f"{group}_{rank}(Z)" if is_z(ring) else f"{group}_{rank}(O), O a maximal order of {ring}"


def subgroup_text(family: Family) -> str:
    """The name of the congruence subgroup with its level, such as Gamma_0(11)."""
    return f"{_SUBGROUPS.get(family.subgroup, family.subgroup + ' ')}({family.level})"


def notation_text(notation: Notation) -> str:
    """The line that defines w, and gives the generators of each ideal."""
    ideals = "".join(f"; {label} = ({generators})" for label, generators in notation.generators)
    return f"w is a root of {notation.polynomial}{ideals}"


def coefficients_text(family: Family, field: str) -> str:
    """What follows the word "over": the ring of coefficients, for `field` the name of the base field."""
    if family.is_fast:
        return "Z with the primes of the stabilisers inverted"
    return "Z" if family.is_integral else field


def coefficient_ring(space: SpaceResult) -> str:
    """The short name of the ring of coefficients. S holds the primes of the stabilisers' orders."""
    return "Z[1/S]" if space.family.is_fast else coefficients_text(space.family, space.field.name)


def power_text(base: str, exponent: int) -> str:
    """A power, with no exponent 1."""
    return base if exponent == 1 else f"{base}^{exponent}"


def size_text(space: SpaceResult) -> str:
    """The dimension of a space over a field, and otherwise the module as a sum of cyclic ones."""
    if space.torsion is None:
        return f"dimension {space.dimension}"
    summands = [power_text(coefficient_ring(space), space.dimension)] if space.dimension else []
    for order, count in Counter(space.torsion).items():
        summands.append(f"Z/{order}" if count == 1 else f"(Z/{order})^{count}")
    return " + ".join(summands) or "0"


def classical_weights(family: Family) -> list[int] | None:
    """The k of GL_2 or of a quaternion algebra, once or for each embedding. None for other groups."""
    is_classical = all(len(each) == 2 for each in family.weights) and (family.rank == 2) != is_algebra(family.ring)
    return [a - b + 2 for a, b in family.weights] if is_classical else None


def is_algebra(ring: str) -> bool:
    """Whether this is the name of a division algebra, and not of Z or a number field."""
    return ring.startswith(("(", "order")) or " disc" in ring


def weight_value(family: Family) -> str:
    """What follows the word "weight".

    >>> [weight_value(Family(2, highest_weight=weight)) for weight in [(10, 0), (3, 1), (1, 1, 2, 0)]]
    ['12', '4, times det', '(2, 4)']
    """
    if (ks := classical_weights(family)) is None:
        return "; ".join(f"({listed(each)})" for each in family.weights)
    classical = f"({listed(ks)})" if len(ks) > 1 else str(ks[0])
    power = min(family.highest_weight, default=0)
    return f"{classical}, times {power_text('det', power)}" if power else classical


def irreducible_text(family: Family) -> str:
    """The name of the irreducible module over F_p that has the family's highest weight, such as F(6, 3, 0)."""
    return f"F({listed(family.weights[0])})"


def weight_text(family: Family) -> str:
    """The weight in words: the classical k where there is one, and otherwise the highest weight."""
    if family.irreducible:
        return f"the irreducible module {irreducible_text(family)}"
    name = "highest weight" if classical_weights(family) is None else "weight"
    return f"{name} {weight_value(family)}"


def family_text(family: Family, field: str, weight: str) -> str:
    """The heading of a family over the field of this name. `weight` is its weight in words, or empty."""
    parts = [f"{subgroup_text(family)} in {group_text(family.group, family.rank, family.ring)}"]
    if not Character(family.character).is_trivial:
        parts.append(f"character {family.character}")
    if weight:
        parts.append(weight)
    return f"{family.label}: {listed(parts)}, over {coefficients_text(family, field)}"


def degree_text(space: SpaceResult) -> str:
    """The short name of a space within its family: H^5, or H_1(St) where that stands in its place."""
    if space.family.steinberg:
        return f"H_{ring_of(space.family.ring).vcd(space.family.rank) - space.degree}(St)"
    return f"H^{space.degree}"


def summary_text(space: SpaceResult) -> str:
    """The size of a space and its status, with its note if it has one."""
    note = f" ({space.note})" if space.note else ""
    return f"{size_text(space)}, {space.status}{note}"


def names_text(match: Match) -> str:
    """The names of the representations that a match leaves possible."""
    return " or ".join(each.name for each in match.representations)


def compared_text(match: Match) -> str:
    """The primes at which a match was compared, or that there were none."""
    return listed(match.primes) or "no prime"


def lift_text(lift: Lift) -> str:
    """What follows the words "seems to be", for a form with this lift."""
    is_twisted = lift.character is not None and not Character(lift.character).is_trivial
    twist = f", twisted by chi_{lift.character}" if is_twisted else ""
    return {
        "sym2": f"the symmetric square of {lift.form}{twist}" if lift.form else "a twist of a symmetric square",
        "sym3": f"the symmetric cube of {lift.form}{twist}",
        "base change": f"the base change of {lift.form}{twist}",
        "symplectic": "of symplectic type",
        "tensor": "a tensor product of two forms of rank 2",
        "asai": f"an Asai lift from the field of the character {lift.character}",
        "induced": f"induced from the field of chi_{lift.character}",
    }[lift.kind]


def duality_text(facts: FormFacts) -> str:
    """Whether a form is its own dual, in words."""
    if facts.self_dual:
        return "self-dual"
    if facts.dual_twist:
        return f"self-dual up to the twist by chi_{facts.dual_twist}"
    return "not self-dual, even up to a twist"


def decimal_text(number: float, places: int = 13) -> str:
    """A number to at most so many places, with no final zeros and no sign before 0."""
    size = f"{abs(number):.{places}f}".rstrip("0").rstrip(".")
    return f"-{size}" if number < 0 and size != "0" else size


def complex_text(pair: Sequence[float], places: int = 13) -> str:
    """A complex number in decimals, from its real and imaginary parts.

    >>> complex_text((0.5, -1.25)), complex_text((-1.0, 0.0)), complex_text((1e-9, 2.0), 6)
    ('0.5 - 1.25i', '-1', '2i')
    """
    real, imaginary = (decimal_text(part, places) for part in pair)
    if imaginary == "0" or real == "0":
        return real if imaginary == "0" else f"{imaginary}i"
    return f"{real} {'-' if pair[1] < 0 else '+'} {imaginary.lstrip('-')}i"
