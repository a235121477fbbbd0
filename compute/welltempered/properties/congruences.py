"""The primes modulo which a form seems Eisenstein: its Hecke polynomials all have the root of one character.

That character is chi eps^h, for a chi of finite order with values in the base field. Modulo a prime that is unramified
and above the weights, h is a Hodge-Tate weight (Fontaine and Laffaille). Modulo the few others, every h is tried.

The polynomials of a symmetric square have such a root in characteristic 0, though it is irreducible. That root is no
sign of a congruence, except modulo 2, where every symmetric square is reducible.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from math import gcd, lcm
from typing import NamedTuple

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


def _exceptional_primes(family: Family) -> set[int]:
    """Those modulo which the Hodge-Tate weights do not fix the power of eps: the small and the ramified ones."""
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


class _Reduction(NamedTuple):
    """The values of `_Frobenius` modulo one ideal, at the primes that do not lie above its characteristic."""

    zeta: Gen
    polynomials: Mapping[Prime, Gen]
    middle_roots: Mapping[Prime, Gen]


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
        self._norms: dict[Prime, Gen] = {}

    @cached_property
    def _roots_of_unity(self) -> list[Gen]:
        return [self._zeta**j for j in range(self._period)]

    def _angle(self, chi: Twist, prime: Prime) -> int:
        """The power of zeta that is the character's value."""
        return self._period // chi.order * chi.exponent(prime) % self._period

    def norm_divisors(self, chi: Twist, h: int) -> set[int]:
        """The primes that divide the norms of the values at chi eps^h. They may owe that to different ideals."""
        common = 0
        for prime, polynomial in self._polynomials.items():
            value = polynomial(self._roots_of_unity[self._angle(chi, prime)] * prime.norm**h)
            # The factor q leaves out the condition at a prime that lies above the modulus.
            if (common := gcd(common, prime.norm * int(value.norm()))) == 1:
                break
        return set(factored(common)[0]) if common > 1 else set()

    def _norm(self, prime: Prime) -> Gen:
        """The product of the conjugates of one polynomial."""
        if prime not in self._norms:
            y = self._modulus.variable()
            self._norms[prime] = self._modulus.polresultant(self._polynomials[prime].liftall(), y)
        return self._norms[prime]

    def may_have_roots(self, p: int) -> bool:
        """A quick test: whether modulo p some conjugate of each polynomial has a root in zeta^Z F_p."""
        gp = pari()
        for prime in self._polynomials:
            if prime.characteristic != p:
                norm = self._norm(prime) * gp.Mod(1, p)
                power = gp.Mod(norm.variable(), norm) ** lcm(self._period, p - 1)
                if norm.gcd((power - 1).lift()).poldegree() <= 0:
                    return False
        return True

    def _reductions(self, p: int) -> Iterator[_Reduction]:
        gp = pari()
        field = gp.nfinit([self._modulus, [p]])
        away = {prime: row for prime, row in self._coefficients.items() if prime.characteristic != p}
        middle = _middle_roots(away) if p > 2 else {}
        for ideal in gp.idealprimedec(field, p):
            residues = gp.nfmodprinit(field, ideal)

            def reduced(value: Gen, residues: Gen = residues) -> Gen:
                return gp.nfmodpr(field, value.lift(), residues)

            polynomials = {prime: gp.Pol(list(map(reduced, row))) for prime, row in away.items()}
            yield _Reduction(reduced(self._zeta), polynomials, {l: reduced(root) for l, root in middle.items()})

    def _is_summand(self, reduction: _Reduction, chi: Twist, h: int, p: int) -> bool:
        """Whether chi eps^h is a root of each polynomial, and is more than the middle root of a symmetric square."""

        def value(prime: Prime) -> Gen:
            return reduction.zeta ** self._angle(chi, prime) * pow(prime.norm, h, p)

        if any(polynomial(value(prime)) != 0 for prime, polynomial in reduction.polynomials.items()):
            return False
        middle = reduction.middle_roots
        return not middle or any(value(prime) != root for prime, root in middle.items())

    def have_a_root(self, p: int, powers: Sequence[int]) -> bool:
        """Whether, modulo one ideal above p, all the polynomials have the root chi eps^h for one of these h."""
        cases = product(self._reductions(p), self.characters, powers)
        return any(self._is_summand(reduction, chi, h, p) for reduction, chi, h in cases)


def eisenstein_primes(system: HeckeSystem) -> tuple[int, ...] | None:
    """The primes modulo which a cusp form seems Eisenstein. None with too few primes, or in too large a Hecke field."""
    if len(system.primes) < LEAST_PRIMES or system.absolute_degree > REDUCED_DEGREE:
        return None
    frobenius, weights = _Frobenius(system), hodge_tate(system.family)
    exceptional = _exceptional_primes(system.family)
    divisors = {p for chi in frobenius.characters for h in weights for p in frobenius.norm_divisors(chi, h)}
    found = [p for p in divisors - exceptional if frobenius.have_a_root(p, weights)]
    found += [p for p in exceptional if frobenius.may_have_roots(p) and frobenius.have_a_root(p, range(p - 1))]
    return tuple(sorted(found))
