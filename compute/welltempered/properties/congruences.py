"""The primes modulo which a form seems Eisenstein: its Hecke polynomials all have the root of one character.

That character is chi eps^h, for a chi of finite order with values in the base field. Modulo a prime that is unramified
and above the weights, h is a Hodge-Tate weight (Fontaine and Laffaille). Modulo the few others, every h is tried.

The polynomials of a symmetric square have such a root in characteristic 0, though it is irreducible. That root is no
sign of a congruence, except modulo 2, where every symmetric square is reducible.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from math import gcd, lcm

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import prime_powers
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family
from welltempered.linalg.integral.abelian import factored
from welltempered.newforms.scope import ground_of
from welltempered.newforms.weights import hodge_tate
from welltempered.rings.ground_field import Twist
from welltempered.systems.hecke_fields import REDUCED_DEGREE
from welltempered.systems.systems import HeckeSystem

LEAST_PRIMES = 4

Reduction = Callable[[Gen], Gen]  # from the Hecke field to the residue field of one ideal


def _exceptional_primes(family: Family) -> set[int]:
    """The small and the ramified primes, modulo which the Hodge-Tate weights do not fix the power of eps."""
    weights, ramified = hodge_tate(family), family.level_norm * abs(ground_of(family).discriminant)
    small = map(int, pari().primes([2, weights[-1] - weights[0] + 2]))
    return {*small, *(p for p, _ in prime_powers(ramified))}


def _middle_roots(coefficients: Mapping[Prime, Sequence[Gen]]) -> dict[Prime, Gen]:
    """For a twist of a symmetric square, the root that lies between the other two. It is empty for other forms.

    That root is e_2 / e_1 in the symmetric functions of the roots. Primes with e_1 = 0 are left out.
    """
    roots = {}
    for prime, row in coefficients.items():
        if len(row) == 4 and row[1] != 0:
            roots[prime] = -row[2] / row[1]
            if roots[prime] ** 3 != -row[3]:
                return {}
    return roots


def _in_prime_field(elements: Iterable[Gen], p: int) -> set[int]:
    """The elements among these of a finite field that lie in F_p, as integers."""
    return {int(-a.minpoly().polcoef(0).lift()) % p for a in elements if a**p == a}


class _Frobenius:
    """The characteristic polynomials of Frobenius, and the characters that may give their roots.

    The polynomials are the Hecke polynomials reversed, in x, over the Hecke field as a field over Q.
    """

    def __init__(self, system: HeckeSystem) -> None:
        field, family, order = system.hecke_field, system.family, system.field.order
        self._modulus, z, _ = field.absolute
        factors = {prime: system.euler_factor(prime) for prime in system.primes}
        values = iter(field.in_absolute([c for factor in factors.values() for c in factor]))
        self._coefficients = {prime: [next(values) for _ in factor] for prime, factor in factors.items()}
        self._polynomials = {prime: pari().Pol(each) for prime, each in self._coefficients.items()}
        # zeta generates the roots of unity of the base field.
        self._period, self._zeta = lcm(2, order), z if order % 2 == 0 else -(z ** ((order + 1) // 2))
        self.characters = list(ground_of(family).twists(family.level, self._period))
        self._middle_roots = _middle_roots(self._coefficients)

    def _value(self, zeta: Gen, chi: Twist, prime: Prime) -> Gen:
        """The character's value at a prime, for zeta itself or its residue."""
        return zeta ** (self._period // chi.order * chi.exponent(prime) % self._period)

    def norm_divisors(self, chi: Twist, h: int) -> set[int]:
        """The primes that divide the norms of the values at chi eps^h. They may owe that to different ideals."""
        common = 0
        for prime, polynomial in self._polynomials.items():
            value = polynomial(self._value(self._zeta, chi, prime) * prime.norm**h)
            # The factor q leaves out the condition at a prime that lies above the modulus.
            if (common := gcd(common, prime.norm * int(value.norm()))) == 1:
                break
        return set(factored(common)[0]) if common > 1 else set()

    def _fitting_pairs(self, p: int, powers: Sequence[int], reduced: Reduction) -> Iterator[tuple[Twist, int]]:
        """The chi and h for which chi eps^h is a root of each polynomial away from p, modulo one ideal above p."""
        gp, zeta = pari(), reduced(self._zeta)

        @cache
        def polynomial(prime: Prime) -> Gen:
            return gp.Pol(list(map(reduced, self._coefficients[prime])))

        for chi in self.characters:
            left = list(powers)
            for prime in self._coefficients:
                if left and prime.characteristic != p:
                    sizes = _in_prime_field(gp.polrootsmod(polynomial(prime)) / self._value(zeta, chi, prime), p)
                    left = [h for h in left if pow(prime.norm, h, p) in sizes] if sizes else []
            yield from ((chi, h) for h in left)

    def _is_middle_root(self, p: int, chi: Twist, h: int, reduced: Reduction) -> bool:
        """Whether chi eps^h is only the root that a symmetric square has anyway, modulo one ideal above p."""
        roots = {prime: root for prime, root in self._middle_roots.items() if prime.characteristic != p}
        if p == 2 or not roots:
            return False
        zeta = reduced(self._zeta)
        return all(self._value(zeta, chi, l) * pow(l.norm, h, p) == reduced(root) for l, root in roots.items())

    def reducible(self, powers: Mapping[int, Sequence[int]]) -> Iterator[int]:
        """The primes p below an ideal modulo which all the polynomials have a root chi eps^h, with h in `powers[p]`."""
        gp = pari()
        # An order that is maximal at these primes needs no discriminant factored.
        field = gp.nfinit([self._modulus, sorted(powers)])

        def reduction(ideal: Gen) -> Reduction:
            residues = gp.nfmodprinit(field, ideal)
            return lambda value: gp.nfmodpr(field, value.lift(), residues)

        for p in sorted(powers):
            for reduced in map(reduction, gp.idealprimedec(field, p)):
                pairs = self._fitting_pairs(p, powers[p], reduced)
                if any(not self._is_middle_root(p, chi, h, reduced) for chi, h in pairs):
                    yield p
                    break


def eisenstein_primes(system: HeckeSystem) -> tuple[int, ...] | None:
    """The primes modulo which a cusp form seems Eisenstein. None with too few primes, or in too large a Hecke field."""
    if len(system.primes) < LEAST_PRIMES or system.absolute_degree > REDUCED_DEGREE:
        return None
    frobenius, weights = _Frobenius(system), hodge_tate(system.family)
    powers: dict[int, Sequence[int]] = {}
    for chi, h in product(frobenius.characters, weights):
        powers |= dict.fromkeys(frobenius.norm_divisors(chi, h), weights)
    powers |= {p: range(p - 1) for p in _exceptional_primes(system.family)}
    return tuple(frobenius.reducible(powers))
