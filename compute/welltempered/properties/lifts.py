"""Whether a form seems to come from another group or another field."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import gcd

from welltempered.arithmetic.character_orbits import character_orbits, power
from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import totient
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family, Operator
from welltempered.galois.decompose import match_of_form
from welltempered.galois.search.newforms import newform_space
from welltempered.galois.search.parts import character_value
from welltempered.newforms.scope import ground_of
from welltempered.newforms.weights import highest_weight, motivic_weight
from welltempered.properties.compared import inducing_fields
from welltempered.properties.residues import Residues, at_a_place, is_twist
from welltempered.properties.twists import self_twists, twist_order
from welltempered.results import Lift
from welltempered.rings.ground_field import Twist
from welltempered.systems.places import Place
from welltempered.systems.systems import HeckeSystem, hecke_scale

SEARCHED_PRIMES = 8


def _by_the_search(system: HeckeSystem) -> Lift | None:
    """A symmetric square or a base change, which are among the summands that the Galois search knows."""
    match = match_of_form(system.at_primes(system.primes[:SEARCHED_PRIMES]))
    for summand, *others in (rho.summands for rho in match.representations) if match else ():
        if not others and summand.form:
            return Lift("sym2" if summand.kind == "sym2" else "base change", summand.form, summand.character)
    return None


def _may_be_a_base_change(system: HeckeSystem) -> bool:
    """Whether its eigenvalues at conjugate primes agree, up to the values of a character of the narrow class group."""
    ground, primes = ground_of(system.family), system.primes[:SEARCHED_PRIMES]
    (_, residues), power = at_a_place(system.at_primes(primes), twist_order(system)), 2 * ground.class_number
    powers = {prime: residues[Operator(prime, 1)] ** power for prime in primes}
    return all(powers[prime] == powers[other] for prime in primes if (other := ground.conjugate(prime)) in powers)


def _may_be_a_cube(residues: Residues, prime: Prime) -> bool:
    """Whether the Frobenius roots at one prime, with symmetric functions e_k, are a multiple of a symmetric cube's.

    With u = trace^2 / determinant below, e_1^3 / e_3 = u (u - 2)^2 and e_1 e_2 / e_3 = (u - 1)(u - 2).
    """
    e1, e2, e3 = (residues[Operator(prime, k)] * abs(hecke_scale(prime.norm, k)) for k in (1, 2, 3))
    u = pari().Pol([1, 0])
    return bool(e3 == 0 or (e3 * u * (u - 2) ** 2 - e1**3).polresultant(e3 * (u - 1) * (u - 2) - e1 * e2) == 0)


def _cube_at(prime: Prime, t: Gen, d: Gen) -> Residues:
    """The a(l,k) of the symmetric cube of a Frobenius with the trace t and the determinant d."""
    e1 = t**3 - 2 * d * t
    symmetric = (e1, d * (t**2 - d) * (t**2 - 2 * d), d**3 * e1, d**6)
    return {Operator(prime, k): e / abs(hecke_scale(prime.norm, k)) for k, e in enumerate(symmetric, 1)}


def _classical_cubes(
    level: int, weight: int, primes: tuple[Prime, ...], place: Place
) -> Iterator[tuple[str, int, Residues]]:
    """The label, level and cube of each conjugate of each classical form of this weight, at divisors of a level."""
    norms = tuple(prime.norm for prime in primes)
    orbits = (orbit for m in range(1, level + 1) if level % m == 0 for orbit in character_orbits(m))
    for orbit in orbits:
        if orbit.representative.is_odd != (weight % 2 == 1):
            continue
        conjugates = [j for j in range(1, orbit.order + 1) if gcd(j, orbit.order) == 1]
        for form, j in product(newform_space(orbit, weight).newforms, conjugates):
            eta = power(orbit.representative, j)
            for traces in place.systems(form.coefficients(norms), j):
                cube: dict[Operator, Gen] = {}
                for l, trace in zip(primes, traces, strict=True):
                    cube |= _cube_at(l, trace, character_value(eta, l.norm, place) * l.norm ** (weight - 1))
                yield form.label, orbit.modulus, cube


def _symmetric_cube(system: HeckeSystem, wider: HeckeSystem) -> Lift | None:
    """The first classical form whose symmetric cube has a twist that fits a system of rank 4 over Z."""
    family, weight = system.family, highest_weight(system.family)
    step, order = weight[2], twist_order(system) * totient(family.level_norm)
    if weight != (3 * step, 2 * step, step, 0):
        return None
    place, residues = at_a_place(wider, order)
    if not all(_may_be_a_cube(residues, prime) for prime in system.primes):
        return None
    twists = list(ground_of(family).twists(family.level, order))
    bad = [int(prime) for prime in ground_of(family).factors(family.level)]
    for label, level, cube in _classical_cubes(family.level_norm, step + 2, wider.primes, place):
        for chi in twists:
            # A twisted cube ramifies only where the form below or the character does.
            if all(level * int(chi.conductor) % p == 0 for p in bad) and is_twist(residues, cube, chi, place):
                return Lift("sym3", label, chi.label)
    return None


def _orthogonal(family: Family, duality: Twist) -> Lift | None:
    """A form of rank 4 with a symmetric pairing is a tensor product or an Asai lift (Asgari and Raghuram).

    Its determinant over the square of the multiplier is trivial in the first case, and else gives the field.
    """
    ground = ground_of(family)
    order = ground.base_field(family).order

    def has_the_sign(delta: Twist, prime: Prime) -> bool:
        integer, exponent = ground.central_value(family, prime)
        angle = Fraction(exponent, order) + (Fraction(1, 2) if integer < 0 else 0)
        angle += Fraction(2 * duality.exponent(prime), duality.order) + Fraction(delta.exponent(prime), delta.order)
        return angle.denominator == 1

    # The good primes below the level generate its units.
    primes = [prime for prime in ground.primes_up_to(family.level_norm) if family.level_norm % prime.norm]
    for delta in ground.twists(family.level, 2):
        if all(has_the_sign(delta, prime) for prime in primes):
            return Lift("tensor", None, None) if delta.order == 1 else Lift("asai", None, delta.label)
    return None


def _inducing_characters(system: HeckeSystem) -> list[Twist]:
    """The characters of the fields that it may be induced from. In rank 4 one inert prime counts, as primes are few."""
    if not system.family.is_over_z or system.family.rank != 4:
        return self_twists(system)
    inert = {chi: [l for l in system.primes if chi.exponent(l)] for chi in inducing_fields(system.family)}
    fits = [chi for chi, primes in inert.items() if primes and all(system.vanishes(Operator(l, 1)) for l in primes)]
    return list({chi.label: chi for chi in (*self_twists(system), *fits)}.values())


def _self_dual_lifts(system: HeckeSystem, duality: Twist, wider: HeckeSystem) -> Iterator[Lift | None]:
    """The lifts to look for where the form is a twist of its dual. None stands for one that does not fit."""
    family = system.family
    if not family.is_over_z:
        if family.rank == 2 and _may_be_a_base_change(system):
            yield _by_the_search(system)
    elif family.rank == 3:
        # The duality is enough (Ramakrishnan), but the form below may have a larger level than any that is tried.
        yield _by_the_search(system) or Lift("sym2", None, None)
    elif family.rank == 4:
        yield _symmetric_cube(system, wider)
        # The pairing is alternating just when its multiplier is odd (Bellaiche and Chenevier).
        if duality.is_odd != (motivic_weight(family) % 2 == 1):
            yield Lift("symplectic", None, duality.label)
        else:
            yield _orthogonal(system.family, duality)


def lifts(system: HeckeSystem, duality: Twist | None, wider: HeckeSystem | None = None) -> tuple[Lift, ...]:
    """Every kind of lift that fits a cusp form. `duality` is the character that twists it into its dual, if any.

    A lift must also fit the `wider` system, which has some of the a(l,k) at further primes.
    """
    wider = system if wider is None else wider
    firsts = [operator for operator in wider.operators if operator.k == 1 and operator not in system]
    induced = [
        Lift("induced", None, chi.label)
        for chi in _inducing_characters(system)
        if all(wider.vanishes(operator) for operator in firsts if chi.exponent(operator.prime))
    ]
    return (*induced, *filter(None, _self_dual_lifts(system, duality, wider) if duality else ()))
