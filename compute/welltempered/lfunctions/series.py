"""The Dirichlet series of a system under one embedding, with a guess at whatever is not known of its Euler factors.

The coefficients are in the analytic normalisation, as PARI loses digits unnoticed in a high weight.
"""

from collections.abc import Mapping, Sequence
from itertools import count
from math import comb

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.arithmetic.pari import Gen, pari
from welltempered.lfunctions.equations import FunctionalEquation, closure
from welltempered.newforms.tasks import operators_at
from welltempered.systems.embeddings import Embedding
from welltempered.systems.systems import HeckeSystem, hecke_scale

_SERIES = """(F, G, w, B, b) -> localbitprec(b);
    my(a = direuler(p = 2, B, 1 / subst(if(primepi(p) > #F, subst(G, 'x, 'x * p^(w/2)), F[primepi(p)]), 'x, 'X), B));
    vector(B, n, a[n] / n^(w/2))"""

# By their complex coefficients, constant first. One that is not known is None.
EulerFactors = Mapping[Prime, Sequence[Gen | None]]


def euler_factors_under(system: HeckeSystem, embedding: Embedding, terms: int) -> EulerFactors:
    """What the system knows of its Euler factors at the primes of norm up to `terms`."""
    primes = in_order({operator.prime for operator in system.operators if operator.norm <= terms})
    operators = operators_at(system.family, primes)
    known = [operator for operator in operators if operator in system]
    exact = [system[operator] * hecke_scale(operator.norm, operator.k) for operator in known]
    values = dict(zip(known, system.hecke_field.embedded(exact, embedding), strict=True))
    factors: dict[Prime, list[Gen | None]] = {prime: [1] for prime in primes}
    for operator in operators:
        factors[Prime(operator.prime)].append(values.get(operator))
    return factors


def guessed_series(
    equation: FunctionalEquation, terms: int, factors: EulerFactors, root: Gen, length: int, bits: int
) -> Gen:
    """The first `length` coefficients, if every unknown Frobenius root is `root` times its largest size.

    The `factors` must have every prime of norm up to `terms`. A `root` of 0 puts 0 for all that is not known.
    """
    gp, x, local = pari(), pari().Pol([1, 0]), dict[int, Gen]()

    def size(norm: int) -> Gen:
        return gp.sqrt(norm**equation.weight, precision=bits)

    for prime, known in factors.items():
        degree, p = len(known) - 1, prime.characteristic
        guesses = (comb(degree, k) * (-root * size(prime.norm)) ** k if c is None else c for k, c in enumerate(known))
        local[p] = local.get(p, 1) * gp.Polrev(list(guesses)).subst(x, x**prime.residue_degree)
    primes = list(map(int, gp.primes([2, min(length, terms)])))
    own, unknown = [local.get(p, x**0) for p in primes], (1 - root * x) ** equation.degree
    if root and any(prime.is_ideal for prime in factors):
        # Over a number field, a prime ideal of higher degree may be unknown above a prime that is known.
        degrees = [next(f for f in count(1) if p**f > terms) for p in primes]
        own = [c * unknown.subst(x, x**f * size(p**f)) for p, c, f in zip(primes, own, degrees, strict=True)]
    return closure(_SERIES)(own, unknown, equation.weight, length, bits)


def rough_root() -> Gen:
    """A number of size 1 that is neither real nor a root of unity, so that its errors do not cancel."""
    return pari()("(3 + 4*I) / 5")
