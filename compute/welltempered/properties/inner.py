"""The inner twists of a cusp form: the characters that twist it into one of its own Galois conjugates."""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from math import gcd, lcm
from typing import NamedTuple

from flint import nmod

from welltempered.arithmetic.labels import Character, Prime
from welltempered.arithmetic.prime_fields import split_places
from welltempered.family import Family, Operator
from welltempered.newforms.scope import ground_of
from welltempered.properties.residues import Conjugates
from welltempered.properties.twists import EVIDENCE, twist_order
from welltempered.rings.ground_field import Twist
from welltempered.systems.quotients import QuotientTable
from welltempered.systems.systems import HeckeSystem


class _Candidate(NamedTuple):
    """A character that takes the nebentype to its `power`-th power, as a conjugation does that sends z to z^power."""

    chi: Twist
    power: int
    angles: tuple[int, ...]  # its exponent at each prime, for a root of unity of the twist order


def _may_ramify(family: Family, exponent: int) -> bool:
    """Whether a twist that ramifies at a prime might keep this exponent of the level."""
    is_steinberg = (family.rank, exponent) == (2, 1) and Character(family.character).is_trivial
    return 2 * exponent >= family.rank and not is_steinberg


@lru_cache(maxsize=16)
def _candidates(family: Family, primes: tuple[Prime, ...], base_order: int, order: int) -> list[_Candidate]:
    """The characters that the level and the nebentype allow, the trivial one first."""
    ground, found = ground_of(family), []
    modulus = ground.level({p: e for p, e in ground.factors(family.level).items() if _may_ramify(family, e)})
    nebentype = [ground.central_value(family, prime)[1] * (order // base_order) for prime in primes]
    powers: dict[tuple[int, ...], list[int]] = {}
    for j in range(1, base_order + 1):
        if gcd(j, base_order) == 1:
            powers.setdefault(tuple((j - 1) * angle % order for angle in nebentype), []).append(j)
    for chi in ground.twists(modulus, order):
        angles = tuple(chi.exponent(prime) * (order // chi.order) for prime in primes)
        found += [_Candidate(chi, j, angles) for j in powers.get(tuple(family.rank * a % order for a in angles), [])]
    return found


def _traces(table: QuotientTable, p: int, z: int) -> list[nmod]:
    """The traces of the a(l,1) to the base field, with z at this root modulo p."""
    f, values = table.modulo(p, z)
    slope = f.derivative()
    return [(a * slope % f)[f.degree() - 1] for a in values]


def _keeps_traces(traces: Callable[[int, int], list[nmod]], candidate: _Candidate, base_order: int, order: int) -> bool:
    """Whether twisting the traces of the a(l,1) to the base field may conjugate them, as a large prime sees it."""
    if lcm(2, base_order) % candidate.chi.order:
        return True  # its values do not come out of the trace
    p, zeta = next(split_places(order))
    z = pow(zeta, order // base_order, p)
    try:
        rows = zip(traces(p, pow(z, candidate.power, p)), traces(p, z), candidate.angles, strict=True)
    except ZeroDivisionError:
        return True
    return all(conjugate == trace * pow(zeta, angle, p) for conjugate, trace, angle in rows)


def _gives_a_conjugate(system: HeckeSystem, candidate: _Candidate) -> bool:
    both = Conjugates(system, system, system.operators, twist_order(system), candidate.power)
    return both.differ_by(candidate.chi, -1)


def inner_twists(system: HeckeSystem, duality: Twist | None) -> tuple[str, ...] | None:
    """The labels of the characters that seem to be inner twists, the trivial one first. All others are refuted.

    `duality` twists the form into its dual, which is a conjugate. The answer is None where another character fits,
    but shows at too few primes.
    """
    base_order, order = system.field.order, twist_order(system)
    trivial, *candidates = _candidates(system.family, system.primes, base_order, order)
    if not candidates:
        return (trivial.chi.label,)
    table = system.table(Operator(prime, 1) for prime in system.primes)
    found, traces = [trivial.chi.label], cache(partial(_traces, table))
    for candidate in candidates:
        if (label := candidate.chi.label) in found:
            continue
        if not duality or label != duality.label:
            if not _keeps_traces(traces, candidate, base_order, order) or not _gives_a_conjugate(system, candidate):
                continue
            if sum(1 for angle in candidate.angles if angle) < EVIDENCE:
                return None
        found.append(label)
    return tuple(found)
