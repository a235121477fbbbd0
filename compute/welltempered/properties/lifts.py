"""Whether a form seems to come from another group or another field."""

from collections.abc import Iterator
from math import gcd

import flint

from welltempered.arithmetic.character_orbits import character_orbits, power
from welltempered.arithmetic.pari import pari
from welltempered.galois.decompose import theory_of
from welltempered.galois.search.newforms import newform_space
from welltempered.galois.search.parts import character_value
from welltempered.newforms.grounds.ground import Twist
from welltempered.newforms.occurrences import as_space
from welltempered.newforms.weights import highest_weight, motivic_weight
from welltempered.properties.samples import Sample, Table, is_twist
from welltempered.properties.twists import self_twists
from welltempered.results import Lift

SEARCHED_PRIMES = 8


def _by_the_search(sample: Sample) -> Iterator[Lift]:
    """Symmetric squares and base changes are among the summands that the Galois search knows."""
    primes = sample.primes[:SEARCHED_PRIMES]
    orbit = sample.orbit.at_primes(primes)
    space, systems = as_space(sample.family, primes, orbit)
    match = theory_of(space, systems, [""], None).match(orbit)
    for first, *others in (rho.summands for rho in match.representations) if match else ():
        if not others and first.form:
            yield Lift("sym2" if first.kind == "sym2" else "base change", first.form, first.character)


def _may_be_a_cube(table: Table) -> bool:
    """With u = trace^2 / determinant below, e_1^3 / e_3 = u (u - 2)^2 and e_1 e_2 / e_3 = (u - 1)(u - 2)."""
    u = pari()("x")
    rows = ((a1, int(l) * a2, int(l) ** 3 * a3) for l, (_, a1, a2, a3, _) in table.items() if a3 != 0)
    return all(
        (e3 * u * (u - 2) ** 2 - e1**3).polresultant(e3 * (u - 1) * (u - 2) - e1 * e2) == 0 for e1, e2, e3 in rows
    )


def _cubes(sample: Sample) -> Iterator[Lift]:
    level, weight, ls = sample.family.level_norm, highest_weight(sample.family), tuple(map(int, sample.primes))
    order = sample.twist_order * int(flint.fmpz(level).euler_phi())
    place, table = sample.at_a_place(order)
    if weight != tuple(weight[2] * i for i in (3, 2, 1, 0)) or not _may_be_a_cube(table):
        return
    k, twists = weight[2] + 2, list(sample.ground.twists(sample.family.level, order))
    orbits = (orbit for m in range(1, level + 1) if level % m == 0 for orbit in character_orbits(m))
    for orbit in (orbit for orbit in orbits if orbit.representative.is_odd == k % 2):
        conjugates = [j for j in range(1, orbit.order + 1) if gcd(j, orbit.order) == 1]
        for form, j in ((form, j) for form in newform_space(orbit, k).newforms for j in conjugates):
            for traces in place.systems(form.coefficients(ls), j):
                cube = {}
                for l, t in zip(ls, traces, strict=True):
                    d = character_value(power(orbit.representative, j), l, place) * l ** (k - 1)
                    e1, e2 = t**3 - 2 * d * t, d * (t**2 - d) * (t**2 - 2 * d)
                    cube[str(l)] = [place.one, e1, e2 / l, d**3 * e1 / l**3, d**6 / l**6]
                if chi := next((chi for chi in twists if is_twist(table, cube, chi, place)), None):
                    yield Lift("sym3", form.label, chi.label)
                    return


def lifts(sample: Sample, duality: Twist | None) -> tuple[Lift, ...]:
    """`duality` twists the form into its dual."""
    n, is_rational = sample.family.rank, sample.family.ring == "Z"
    found = [Lift("induced", None, chi.label) for chi in self_twists(sample)]
    if duality and (n, is_rational) in ((3, True), (2, False)):
        # In rank 3 the duality is enough (Ramakrishnan), but the form below may have a larger level than any tried.
        found += list(_by_the_search(sample))[:1] or [Lift("sym2", None, None)] * is_rational
    if duality and is_rational and n == 4:
        found += _cubes(sample)
        # The pairing is alternating just when its multiplier is odd (Bellaiche and Chenevier).
        found += [Lift("symplectic", None, duality.label)] * ((duality.is_odd + motivic_weight(sample.family)) % 2)
    return tuple(found)
