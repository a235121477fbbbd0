"""The primes modulo which a form seems Eisenstein: its Hecke polynomials all have the root of one character."""

from math import comb, gcd, lcm

from welltempered.arithmetic.pari import Gen, pari
from welltempered.linalg.integral.abelian import factored
from welltempered.newforms.weights import hodge_tate
from welltempered.properties.samples import Sample, norm_of
from welltempered.systems.hecke_fields import REDUCED_DEGREE

LEAST_PRIMES = 4


def eisenstein_primes(sample: Sample) -> tuple[int, ...] | None:
    """For the characters with values in the base field. None with too few primes, or in too large a Hecke field."""
    orbit, gp, n = sample.orbit, pari(), sample.family.rank
    if len(sample.primes) < LEAST_PRIMES or orbit.absolute_degree > REDUCED_DEGREE:
        return None
    polynomial, z, y = orbit.hecke_field.absolute
    table, order = sample.table(orbit.hecke_field.in_absolute(orbit.numerators), y**0), orbit.field.order
    zeta, period, found = z if order % 2 == 0 else -(z ** ((order + 1) // 2)), lcm(2, order), set[int]()
    for chi, h in (
        (chi, h) for chi in sample.ground.twists(sample.family.level, period) for h in hodge_tate(sample.family)
    ):
        values, common = list[Gen](), 0
        for l, row in table.items():
            q, root = norm_of(l), zeta ** (period // chi.order * chi.exponent(l)) * norm_of(l) ** h
            # The factor q leaves out the condition at a prime that lies above the modulus.
            values.append(q * sum((-1) ** k * q ** comb(k, 2) * a * root ** (n - k) for k, a in enumerate(row)))
            if (common := gcd(common, int(values[-1].norm()))) == 1:
                break
        if candidates := sorted(factored(common)[0] - found) if common else []:
            # The norms may owe a prime to different ideals above it.
            field = gp.nfinit([polynomial, candidates])
            for p in candidates:
                ideals = gp.idealprimedec(field, p)
                if any(all(a == 0 or gp.idealval(field, a.lift(), ideal) > 0 for a in values) for ideal in ideals):
                    found.add(p)
    return tuple(sorted(found))
