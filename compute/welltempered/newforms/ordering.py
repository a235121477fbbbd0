"""The order of the forms of one level, which gives their letters. Only ties ask for further eigenvalues."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, groupby
from math import prod
from operator import mul

from flint import nmod_poly

from welltempered.arithmetic.character_orbits import root_trace
from welltempered.arithmetic.numbers import prime_powers
from welltempered.family import Family, Operator
from welltempered.linalg.charpoly.multimodular import lift
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.weights import motivic_weight
from welltempered.systems.quotients import Flat
from welltempered.systems.residues import reduced_values
from welltempered.systems.systems import HeckeSystem

Systems = Callable[[Sequence[int], Sequence[Operator]], list[HeckeSystem]]  # of some forms, for some operators
Key = Callable[[Sequence[int]], list[int]]


def _absolute(orbit: HeckeSystem, coordinates: Flat) -> int:
    """The trace to Q of the element of the base field that has these coordinates."""
    return int(sum(map(mul, coordinates, (root_trace(orbit.field.order, j) for j in count()))))


def _trace(system: HeckeSystem) -> int:
    """The trace to Q of the one eigenvalue that a system has. That to the base field is its numerator's top."""
    return _absolute(system, system.quotient(system.operators[0]).top[-system.field.degree :])


def _coefficient_trace(family: Family, orbit: HeckeSystem, n: int) -> int:
    """The trace to Q of a_n, from a system that has the a_l at the prime factors of n."""
    ground, powers = ground_of(family), prime_powers(n)

    if list(powers) == [(n, 1)]:
        return _trace(orbit)

    def image(p: int, z: int) -> list[int]:
        f, values = reduced_values(orbit, p, z)
        factors: list[nmod_poly] = []
        for (l, e), a in zip(powers, values, strict=True):
            integer, exponent = ground.central_value(family, str(l))
            determinant = l * integer * pow(z, exponent, p) % p if family.level_norm % l else 0
            previous, current = 0 * f, f**0
            for _ in range(e):
                previous, current = current, (a * current - previous * determinant) % f
            factors.append(current)
        return [int((prod(factors, start=f.derivative()) % f)[f.degree() - 1])]

    lifted = lift(orbit.field, orbit.degree * 2 * n ** (motivic_weight(family) // 2 + 1), image, "traces")
    assert lifted is not None
    return _absolute(orbit, lifted[0])


def _keys(family: Family, systems: Systems) -> Iterator[Key]:
    """The LMFDB's order is by the traces of a_2, a_3, a_4, ... Ours is by those of a(l,k) at the good primes."""
    ground = ground_of(family)

    def of_coefficient(n: int) -> Key:
        operators = [Operator(str(l), 1, "T" if family.level_norm % l else "U") for l, _ in prime_powers(n)]
        return lambda forms: [_coefficient_trace(family, orbit, n) for orbit in systems(forms, operators)]

    def of_eigenvalue(operator: Operator) -> Key:
        return lambda forms: list(map(_trace, systems(forms, [operator])))

    if is_classical(family):
        return map(of_coefficient, count(2))
    return (of_eigenvalue(Operator(l, k)) for l in ground.good_primes(family.level) for k in range(1, family.rank))


def in_order(family: Family, degrees: Sequence[int], systems: Systems) -> list[int]:
    """The numbers of the forms, by the degree of the Hecke field and then by traces to Q."""
    traces, keys = [[degree] for degree in degrees], _keys(family, systems)
    while True:
        order = sorted(range(len(degrees)), key=traces.__getitem__)
        groups = (list(group) for _, group in groupby(order, key=traces.__getitem__))
        if not (tied := sorted(form for group in groups if len(group) > 1 for form in group)):
            return order
        for form, trace in zip(tied, next(keys)(tied), strict=True):
            traces[form].append(trace)
