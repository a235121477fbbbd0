"""The Ramanujan bound, decided exactly by Sturm's theorem."""

from collections.abc import Sequence
from math import comb

from welltempered.arithmetic.pari import Gen, pari
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.systems import HeckeSystem

# The resultants grow quickly with the degree of the Hecke field over Q.
DEGREE_LIMIT = 48


def norm_polynomial(orbit: HeckeSystem, coefficients: Sequence[Gen]) -> Gen:
    """A squarefree polynomial over Q with the roots of all conjugates of this one, given leading coefficient first."""
    gp = pari()
    norm = gp.polresultant(orbit.polynomial, gp.Pol(list(coefficients), "x"), "y")
    if orbit.field.degree > 1:
        norm = gp.polresultant(gp.Polrev(orbit.field.modulus, "z"), norm, "z")
    return _squarefree(norm.simplify())


def _squarefree(f: Gen) -> Gen:
    f = f / f.content()
    return f / f.gcd(f.deriv())


def _on_circle(f: Gen, radius_squared: Gen) -> bool:
    """Whether every root r has |r|^2 = q, which is when (r + q/r)^2 lies in [0, 4q]."""
    gp = pari()
    x, y = gp("x"), gp("y")
    sums = gp.polresultant(gp.subst(f, "x", y), y**2 - x * y + radius_squared, "y").simplify()
    squares = _squarefree(sums.polgraeffe())
    return bool(gp.polsturm(squares, [0, 4 * radius_squared]) == squares.poldegree())


def _in_disc(f: Gen, radius_squared: Gen) -> bool:
    """Whether every root r has |r|^2 <= q. The largest real product of two roots is the largest |r|^2."""
    gp = pari()
    x, y = gp("x"), gp("y")
    scaled = (gp.subst(f, "x", x / y) * y ** f.poldegree()).simplify()
    products = _squarefree(gp.polresultant(gp.subst(f, "x", y), scaled, "y").simplify())
    return bool(gp.polsturm(products, [radius_squared, gp("+oo")]) == int(products(radius_squared) == 0))


def satisfies_ramanujan(orbit: HeckeSystem, local_factors: Sequence[LocalFactor]) -> bool | None:
    """Whether all Frobenius roots have the size l^(w/2) in every embedding, for w twice the mean Hodge-Tate weight.

    Where only some coefficients are known, whether they are small enough for that. None in characteristic p, and
    where the field is too large to tell.
    """
    limit = DEGREE_LIMIT if all(local.is_complete for local in local_factors) else DEGREE_LIMIT // 3
    if orbit.field.characteristic or orbit.absolute_degree > limit:
        return None
    for local in local_factors:
        n = len(local.hodge_tate)
        weight, rest = divmod(2 * sum(local.hodge_tate), n)
        size = pari()(local.norm) ** weight
        if rest or (local.is_complete and not _on_circle(norm_polynomial(orbit, local.coefficients), size)):
            return False
        for k, c in enumerate(() if local.is_complete else local.coefficients):
            bound = comb(n, k) ** 2 * size**k
            if k and c is not None and not _in_disc(norm_polynomial(orbit, [orbit.denominator, c]), bound):
                return False
    return True


def is_totally_real(orbit: HeckeSystem, numerators: Sequence[Gen]) -> bool | None:
    """Whether these eigenvalues are real in every embedding. None where the field is too large to tell."""
    if orbit.absolute_degree > DEGREE_LIMIT:
        return None
    norms = (norm_polynomial(orbit, [orbit.denominator, -g]) for g in numerators)
    return all(f.polsturm() == f.poldegree() for f in norms)
