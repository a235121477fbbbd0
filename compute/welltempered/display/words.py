"""Groups, weights, fields, lifts and complex numbers in words."""

from collections.abc import Iterable, Sequence

from welltempered.family import Family
from welltempered.results import FormFacts, Lift, Notation, SpaceResult
from welltempered.results import embedding_place as embedding_place

_SUBGROUPS = {"gamma0": "Gamma_0", "gamma1": "Gamma_1", "principal": "Gamma", "iwahori": "Iwahori"}


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def group_text(group: str, rank: int, ring: str) -> str:
    return f"{group}_{rank}(Z)" if ring == "Z" else f"{group}_{rank}(O), O a maximal order of {ring}"


def subgroup_text(family: Family) -> str:
    return f"{_SUBGROUPS.get(family.subgroup, family.subgroup + ' ')}({family.level})"


def notation_text(notation: Notation) -> str:
    ideals = "".join(f"; {label} = ({generators})" for label, generators in notation.generators)
    return f"w is a root of {notation.polynomial}{ideals}"


def size_text(space: SpaceResult) -> str:
    if space.torsion is None:
        return f"dimension {space.dimension}"
    free = ["Z" if space.dimension == 1 else f"Z^{space.dimension}"] if space.dimension else []
    orders = {order: space.torsion.count(order) for order in space.torsion}
    return " + ".join(free + [f"Z/{m}" if n == 1 else f"(Z/{m})^{n}" for m, n in orders.items()]) or "0"


def classical_weights(family: Family) -> list[int] | None:
    """The k of GL_2 or of a quaternion algebra, once or for each embedding. None for other groups."""
    is_classical = all(len(each) == 2 for each in family.weights) and (family.rank == 2) != is_algebra(family.ring)
    return [a - b + 2 for a, b in family.weights] if is_classical else None


def is_algebra(ring: str) -> bool:
    return ring.startswith(("(", "order")) or " disc" in ring


def weight_value(family: Family) -> str:
    """What follows the word "weight".

    >>> [weight_value(Family(2, highest_weight=weight)) for weight in [(10, 0), (3, 1), (1, 1, 2, 0)]]
    ['12', '4, times det', '(2, 4)']
    """
    if (ks := classical_weights(family)) is None:
        return "; ".join(f"({listed(each)})" for each in family.weights)
    power = min(family.highest_weight, default=0)
    return (f"({listed(ks)})" if ks[1:] else str(ks[0])) + (", times det" + f"^{power}" * (power != 1)) * (power != 0)


def weight_text(family: Family) -> str:
    return f"{'highest ' * (classical_weights(family) is None)}weight {weight_value(family)}"


def lift_text(lift: Lift) -> str:
    twist = f", twisted by chi_{lift.character}" if lift.character not in (None, "1.1") else ""
    return {
        "sym2": f"the symmetric square of {lift.form}{twist}" if lift.form else "a twist of a symmetric square",
        "sym3": f"the symmetric cube of {lift.form}{twist}",
        "base change": f"the base change of {lift.form}{twist}",
        "symplectic": "of symplectic type",
        "induced": f"induced from the field of chi_{lift.character}",
    }[lift.kind]


def duality_text(facts: FormFacts) -> str:
    if facts.self_dual:
        return "self-dual"
    if facts.dual_twist:
        return f"self-dual up to the twist by chi_{facts.dual_twist}"
    return "not self-dual, even up to a twist"


def decimal_text(number: float, places: int = 13) -> str:
    size = f"{abs(number):.{places}f}".rstrip("0").rstrip(".")
    return "-" * (number < 0 and size != "0") + size


def complex_text(pair: Sequence[float], places: int = 13) -> str:
    """
    >>> complex_text((0.5, -1.25)), complex_text((-1.0, 0.0)), complex_text((1e-9, 2.0), 6)
    ('0.5 - 1.25i', '-1', '2i')
    """
    real, imaginary = (decimal_text(part, places) for part in pair)
    if imaginary == "0" or real == "0":
        return real if imaginary == "0" else f"{imaginary}i"
    return f"{real} {'-' if pair[1] < 0 else '+'} {imaginary.lstrip('-')}i"
