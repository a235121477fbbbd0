"""Whether a cusp form is a twist of another, of itself, or of its dual.

Each system has all T(l,k) at its primes. For `dual_twist` it is enough that T(l,k) comes with T(l,n-k) and T(l,n).
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from math import lcm
from operator import add

from flint import fmpq

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.prime_fields import conjugates, split_places
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.remainders import Remainders
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.weights import highest_weight, motivic_weight
from welltempered.properties.residues import Conjugates, Residues, at_a_place, is_twist
from welltempered.rings.ground_field import Twist
from welltempered.systems.residues import TRIES
from welltempered.systems.systems import HeckeSystem

EVIDENCE = 3  # primes at which a twist must show, or else it is not claimed


def twist_order(system: HeckeSystem) -> int:
    """A multiple of the order of every twist that keeps or inverts the system's determinant."""
    return system.family.rank * lcm(2, system.field.order)


@lru_cache(64)
def characters_at(family: Family, order: int, primes: tuple[Prime, ...]) -> list[tuple[Twist, tuple[int, ...]]]:
    """The characters of the level that this order kills, with their exponents of exp(2 pi i / order) at some primes."""
    twists = ground_of(family).twists(family.level, order)
    return [(chi, tuple(order // chi.order * chi.exponent(prime) % order for prime in primes)) for chi in twists]


@lru_cache(16)
def _centrals(family: Family, primes: tuple[Prime, ...]) -> list[tuple[int, int]]:
    """The a(l,n) at these primes, each as an integer and an exponent of z."""
    ground = ground_of(family)
    return [ground.central_value(family, prime) for prime in primes]


@lru_cache(16)
def _operators(primes: tuple[Prime, ...], k: int) -> list[Operator]:
    return [Operator(prime, k) for prime in primes]


def _fixes(system: HeckeSystem, exponents: Iterable[int], order: int) -> bool:
    """Whether the twist with these exponents of exp(2 pi i / order) changes no eigenvalue."""
    by_prime = zip(exponents, *(_operators(system.primes, k + 1) for k in range(system.family.rank)), strict=True)
    return all(
        operator.k * exponent % order == 0 or system.vanishes(operator)
        for exponent, *operators in by_prime
        for operator in operators
    )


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


def _dual_twist_in_rank_2(system: HeckeSystem) -> Twist | None:
    """The dual is the twist by the inverse of the central character, so only the zeros among the a(l,1) matter."""
    family, order = system.family, twist_order(system)
    central = [
        exponent * (order // system.field.order) + (order // 2 if integer < 0 else 0)
        for integer, exponent in _centrals(family, system.primes)
    ]

    def fits(chi: Twist) -> bool:
        own = (order // chi.order * chi.exponent(prime) for prime in system.primes)  # most fail at the first
        return _fixes(system, map(add, own, central), order)

    return next(filter(fits, ground_of(family).twists(family.level, order)), None)


def dual_twist(system: HeckeSystem) -> Twist | None:
    """A character by which the form seems to be twisted into its dual. In rank 2 there is always one."""
    if system.family.rank == 2 and len(system.family.weights) == 1:
        return _dual_twist_in_rank_2(system)
    place, residues = at_a_place(system, twist_order(system))
    dual, twists = _dual(system, residues), ground_of(system.family).twists(system.family.level, twist_order(system))
    fitting = (chi for chi in twists if is_twist(dual, residues, chi, place))
    # A few values may be real by chance, where the field proves that the form is not its own dual.
    return next((chi for chi in fitting if chi.order > 1 or is_self_dual(system)), None)


def self_twists(system: HeckeSystem) -> list[Twist]:
    """The characters other than 1 that seem to leave the form as it is."""
    family = system.family
    return [
        chi
        for chi, exponents in characters_at(family, family.rank, system.primes)
        if len(exponents) - exponents.count(0) >= EVIDENCE and _fixes(system, exponents, family.rank)
    ]


def invariants(system: HeckeSystem) -> dict[str, str]:
    """By prime, the mean of |a(l,1)|^2 over the embeddings. It is rational, and no twist or conjugation changes it."""
    family, primes, n, order = system.family, system.primes, system.family.rank, system.field.order
    norms, shift = [prime.norm for prime in primes], highest_weight(family)[0]
    table = system.table([*_operators(primes, 1), *(_operators(primes, n - 1) if n > 2 else ())])

    def traces_modulo(p: int, z: int) -> Iterator[int]:
        """The conjugate of a(l,1) is a(l,n-1) / a(l,n) times a power of q."""
        f, values = table.modulo(p, z)
        slope, top, pairs = f.derivative(), f.degree() - 1, zip(values, values[-len(primes) :], strict=False)
        for (a, b), norm, (integer, exponent) in zip(pairs, norms, _centrals(family, primes), strict=True):
            yield int((a * b * slope % f)[top] * norm**shift / (integer * pow(z, exponent, p)))

    bound, known = system.absolute_degree * n**2 * max(norms) ** (motivic_weight(family) + 1), Remainders()
    for p, root in islice(split_places(order), bound.bit_length() + TRIES):
        with suppress(ZeroDivisionError):
            by_embedding = [list(traces_modulo(p, z)) for z in conjugates(root, order, p)]
            known.add(list(map(sum, zip(*by_embedding, strict=True))), p)
        if known.modulus > 2 * bound:
            means = (str(fmpq(total, system.absolute_degree)) for total in known.centred())
            return dict(zip((prime.label for prime in primes), means, strict=True))
    raise ComputationError("no prime gives the traces of a Hecke field")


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
    operators = [operator for operator in twisted.operators if operator in plain]
    both = Conjugates(twisted, plain, operators, order)
    telling = [op.prime for op in operators if op.k == 1 and op.kind == "T" and not twisted.vanishes(op)]
    fitting = (chi for chi in _possible_twists(twisted, plain, order) if both.differ_by(chi))
    return next((chi for chi in fitting if any(map(chi.exponent, telling))), None)
