"""Whether a cusp form is a twist of another, of itself, or of its dual. Each system has all T(l,k) at its primes."""

from fractions import Fraction
from math import lcm

from welltempered.arithmetic.character_orbits import root_trace
from welltempered.family import Operator
from welltempered.linalg.charpoly.multimodular import lift
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.weights import highest_weight, motivic_weight
from welltempered.properties.residues import Residues, at_a_place, conjugates_at, is_twist
from welltempered.rings.ground_field import Twist
from welltempered.systems.residues import reduced_values
from welltempered.systems.systems import HeckeSystem

EVIDENCE = 3  # primes at which a twist must show, or else it is not claimed


def twist_order(system: HeckeSystem) -> int:
    """A multiple of the order of every twist that keeps or inverts the system's determinant."""
    return system.family.rank * lcm(2, system.field.order)


def is_self_dual(system: HeckeSystem) -> bool:
    """Whether each embedding of a cusp form is its own dual. This is proved, and needs no eigenvalue.

    The dual is the complex conjugate. So it asks if the Hecke field, which is totally real or CM, has a real place.
    """
    if system.field.order > 2:
        return False
    if system.degree % 2 or (is_classical(system.family) and system.field.order == 1):
        return True
    return bool(system.hecke_field.polynomial.polsturm() > 0)


def _dual(system: HeckeSystem, residues: Residues) -> Residues:
    """`HeckeSystem.dual`, modulo a prime, where division costs nothing."""
    n, shift, dual = system.family.rank, highest_weight(system.family)[0], {}
    for operator in residues:
        prime, k = operator.prime, operator.k
        opposite = residues[Operator(prime, n - k)] if k < n else 1
        dual[operator] = opposite * operator.norm ** (k * shift) / residues[Operator(prime, n)]
    return dual


def dual_twist(system: HeckeSystem) -> Twist | None:
    """A character by which the form seems to be twisted into its dual. In rank 2 there is always one."""
    place, residues = at_a_place(system, twist_order(system))
    dual, twists = _dual(system, residues), ground_of(system.family).twists(system.family.level, twist_order(system))
    return next((chi for chi in twists if is_twist(dual, residues, chi, place)), None)


def self_twists(system: HeckeSystem) -> list[Twist]:
    """The characters other than 1 that seem to leave the form as it is."""
    family, found = system.family, []
    place, residues = at_a_place(system, family.rank)
    for chi in ground_of(family).twists(family.level, family.rank):
        shown_at = [prime for prime in system.primes if chi.exponent(prime)]
        if len(shown_at) >= EVIDENCE and is_twist(residues, residues, chi, place):
            found.append(chi)
    return found


def invariants(system: HeckeSystem) -> dict[str, str]:
    """By prime, the mean of |a(l,1)|^2 over the embeddings. It is rational, and no twist or conjugation changes it."""
    family, primes, n = system.family, system.primes, system.family.rank
    centrals = {l: ground_of(family).central_value(family, l) for l in primes}
    outer = system.only(Operator(l, k) for l in primes for k in (1, n - 1))

    def traces_modulo(p: int, z: int) -> list[int]:
        """The conjugate of a(l,1) is a(l,n-1) / a(l,n) times a power of q."""
        f, values = reduced_values(outer, p, z)
        a, found = dict(zip(outer.operators, values, strict=True)), []
        for l, (integer, exponent) in centrals.items():
            scale = l.norm ** highest_weight(family)[0] * pow(integer * pow(z, exponent, p), -1, p) % p
            square = a[Operator(l, 1)] * a[Operator(l, n - 1)] * scale % f
            found.append(int((square * f.derivative() % f)[f.degree() - 1]))
        return found

    bound = system.degree * n**2 * max(l.norm for l in primes) ** (motivic_weight(family) + 1)
    traces = lift(system.field, bound, traces_modulo, "traces")
    assert traces is not None
    sums = (sum(c * root_trace(system.field.order, j) for j, c in enumerate(row)) for row in traces)
    return {l.label: str(Fraction(total, system.absolute_degree)) for l, total in zip(primes, sums, strict=True)}


def _possible_twists(first: HeckeSystem, second: HeckeSystem, order: int) -> list[Twist]:
    """The characters that could take one level to the other: a twist changes the level only where it ramifies."""
    ground = ground_of(first.family)
    own, other = ground.factors(first.family.level), ground.factors(second.family.level)
    common_multiple = ground.level({prime: max(own.get(prime, 0), other.get(prime, 0)) for prime in own | other})
    changed = {prime for prime in own | other if own.get(prime) != other.get(prime)}
    return [chi for chi in ground.twists(common_multiple, order) if changed <= ground.factors(chi.conductor).keys()]


def twisting_character(twisted: HeckeSystem, plain: HeckeSystem) -> Twist | None:
    """A character that seems to take some conjugate of the second form to the first, and shows at some prime."""
    order = lcm(twist_order(twisted), twist_order(plain))
    place, residues = at_a_place(twisted, order)
    conjugates = list(conjugates_at(place, plain))
    telling = [prime for prime in twisted.primes if prime in plain.primes and residues[Operator(prime, 1)] != 0]
    for chi in _possible_twists(twisted, plain, order):
        if any(map(chi.exponent, telling)) and any(is_twist(residues, each, chi, place) for each in conjugates):
            return chi
    return None
