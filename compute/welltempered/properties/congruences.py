"""The primes modulo which a form seems Eisenstein: its Hecke polynomials all have the root of one character.

That character is chi eps^h, for a chi of finite order with values in the base field. Modulo a prime that is unramified
and above the weights, h is a Hodge-Tate weight (Fontaine and Laffaille). Modulo the few others, every h is tried.

The polynomials of a symmetric square have such a root in characteristic 0, though it is irreducible. That root is no
sign of a congruence, except modulo 2, where every symmetric square is reducible.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from math import lcm, prod

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import prime_powers
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family, Operator
from welltempered.linalg.integral.abelian import factored
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.weights import hodge_tate
from welltempered.properties.twists import characters_at
from welltempered.systems.elements import gp_function
from welltempered.systems.hecke_fields import REDUCED_DEGREE
from welltempered.systems.systems import HeckeSystem

LEAST_PRIMES = 4
FEW_PAIRS, SIEVING_PRIMES = 16, 3  # past so many pairs (chi, h), the roots at so many primes rule most of them out

# The loops over primes run in GP, since a call from Python costs more than the arithmetic. In these functions a row
# holds the coefficients of one polynomial, `q` the norms of the primes, and `e` the exponents of each character.
_COEFFICIENTS = """(a, q, n) -> vector(#q, i,
    vector(n + 1, k, if(k == 1, a[1]^0, (-1)^(k - 1) * q[i]^binomial(k - 1, 2) * a[n * (i - 1) + k - 1])))"""
# The factor q leaves out the condition at a prime above the modulus. The `known` primes are divided out, and a small
# divisor is left for the exact test.
_COMMON_DIVISORS = """(rows, q, zeta, e, weights, known) -> my(norms = Map(), found = List());
    foreach(e, chi, foreach(weights, h,
        my(g = 0, n);
        for(i = 1, #q,
            if(!mapisdefined(norms, [i, chi[i], h], &n),
                mapput(norms, [i, chi[i], h], n = norm(subst(Pol(rows[i]), 'x, zeta^chi[i] * q[i]^h))));
            if(g = gcd(g, q[i] * n), g /= gcd(g, known^exponent(g)));
            if(g == 1 || (i >= 3 && g && g < 2^64), break));
        listput(found, g)));
    Set(found)"""
_ORDER = "(f, listed) -> nfinit([f, listed], 4)"  # its basis need not be reduced
_POWERS_OF_ROOTS = """(nf, m, row, period, p) -> [polcoef(t.pol, 0) |
    t <- [r^period | r <- Vec(polrootsmod(Pol([nfmodpr(nf, lift(a), m) | a <- row])))], t^p == t]"""
_FITTING_PAIRS = """(nf, m, p, rows, q, zeta, e, hs) ->
    my(z = nfmodpr(nf, lift(zeta), m), pairs = concat([[[c, h] | h <- hs] | c <- [1..#e]]));
    for(i = 1, #q, if(#pairs && q[i] % p,
        my(f = Pol([nfmodpr(nf, lift(a), m) | a <- rows[i]]), l = Mod(q[i], p));
        pairs = [pair | pair <- pairs, subst(f, 'x, z^e[pair[1]][i] * l^pair[2]) == 0]));
    pairs"""

Reduction = Callable[[Gen], Gen]  # from the Hecke field to the residue field of one ideal


@lru_cache(16)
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


@lru_cache(16)
def _operators(rank: int, primes: tuple[Prime, ...]) -> list[Operator]:
    return [Operator(prime, k) for prime in primes for k in range(1, rank + 1)]


@lru_cache(16)
def _in_pari(family: Family, period: int, primes: tuple[Prime, ...]) -> tuple[Gen, Gen]:
    """The norms of the primes, and the exponents of each character at them."""
    exponents = [list(row) for _, row in characters_at(family, period, primes)]
    return pari()(str([prime.norm for prime in primes])), pari()(str(exponents))


class _Frobenius:
    """The characteristic polynomials of Frobenius, and the characters that may give their roots.

    The polynomials are the Hecke polynomials reversed, over the Hecke field as a field over Q.
    """

    def __init__(self, system: HeckeSystem) -> None:
        """The system must be one as it is written."""
        gp, field, family, order = pari(), system.hecke_field, system.family, system.field.order
        (self._modulus, z, _), self._primes, self._rank = field.absolute, system.primes, family.rank
        operators = _operators(family.rank, self._primes)
        values = field.read_in_absolute([system.texts[operator] for operator in operators])
        # zeta generates the roots of unity of the base field.
        self._period, self._zeta = lcm(2, order), z if order % 2 == 0 else -(z ** ((order + 1) // 2))
        self._characters = characters_at(family, self._period, self._primes)
        self._norms, self._exponents = _in_pari(family, self._period, self._primes)
        self._rows = gp_function(_COEFFICIENTS)(values, self._norms, gp(family.rank))

    def norm_divisors(self, weights: Sequence[int], known: int) -> set[int]:
        """Some primes, among them all that divide the norms of the values at one chi eps^h, with h among these.

        The divisors of `known` are left out.
        """
        commons = gp_function(_COMMON_DIVISORS)(
            self._rows, self._norms, self._zeta, self._exponents, list(weights), known
        )
        return {p for common in map(int, commons) if common > 1 for p in factored(common)[0]}

    def _possible_powers(self, field: Gen, residues: Gen, p: int, powers: Sequence[int]) -> Sequence[int]:
        """Those h that the first few polynomials allow with any character, as chi^period is 1."""
        usable = (i for i, prime in enumerate(self._primes) if prime.norm % p)
        for i in islice(usable, SIEVING_PRIMES):
            if len(powers) * len(self._characters) <= FEW_PAIRS:
                break
            roots = set(map(int, gp_function(_POWERS_OF_ROOTS)(field, residues, self._rows[i], self._period, p)))
            base = pow(self._primes[i].norm, self._period, p)
            powers = [h for h in powers if pow(base, h, p) in roots] if roots else []
        return powers

    @cached_property
    def _middle_roots(self) -> dict[Prime, Gen]:
        return _middle_roots(dict(zip(self._primes, self._rows, strict=True))) if self._rank == 3 else {}

    def _is_middle_root(self, p: int, character: int, h: int, reduced: Reduction) -> bool:
        """Whether chi eps^h is only the root that a symmetric square has anyway, modulo one ideal above p."""
        roots = {prime: root for prime, root in self._middle_roots.items() if prime.characteristic != p}
        if p == 2 or not roots:
            return False
        zeta, exponents = reduced(self._zeta), dict(zip(self._primes, self._characters[character][1], strict=True))
        return all(zeta ** exponents[l] * pow(l.norm, h, p) == reduced(root) for l, root in roots.items())

    def _is_reducible(self, field: Gen, ideal: Gen, p: int, powers: Sequence[int]) -> bool:
        """Whether one chi eps^h is a root of each polynomial away from p, modulo an ideal above p."""
        gp = pari()
        residues = gp.nfmodprinit(field, ideal)
        if not (powers := self._possible_powers(field, residues, p, powers)):
            return False

        def reduced(value: Gen) -> Gen:
            return gp.nfmodpr(field, value.lift(), residues)

        fitting = gp_function(_FITTING_PAIRS)
        pairs = fitting(field, residues, p, self._rows, self._norms, self._zeta, self._exponents, list(powers))
        return any(self._rank != 3 or not self._is_middle_root(p, int(c) - 1, int(h), reduced) for c, h in pairs)

    def reducible(self, powers: Mapping[int, Sequence[int]]) -> Iterator[int]:
        """The primes p below an ideal modulo which all the polynomials have a root chi eps^h, with h in `powers[p]`."""
        gp = pari()
        # An order that is maximal at these primes needs no discriminant factored.
        field = gp_function(_ORDER)(self._modulus, sorted(powers))
        for p in sorted(powers):
            if any(self._is_reducible(field, ideal, p, powers[p]) for ideal in gp.idealprimedec(field, p)):
                yield p


def eisenstein_primes(system: HeckeSystem) -> tuple[int, ...] | None:
    """The primes modulo which a cusp form seems Eisenstein. None with too few primes, or in too large a Hecke field."""
    if len(system.primes) < LEAST_PRIMES or system.absolute_degree > REDUCED_DEGREE:
        return None
    frobenius, weights = _Frobenius(system.as_written()), hodge_tate(system.family)
    exceptional = _exceptional_primes(system.family)
    # In rank 2 one root gives the other, whose character is among ours too where the determinant's is.
    tried = weights[:1] if is_classical(system.family) else weights
    powers: dict[int, Sequence[int]] = dict.fromkeys(frobenius.norm_divisors(tried, prod(exceptional)), weights)
    powers |= {p: range(p - 1) for p in exceptional}
    return tuple(frobenius.reducible(powers))
