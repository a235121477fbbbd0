"""Telling apart the sums that fit, by their Frobenius polynomials at primes that were not compared."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import lcm

from welltempered.arithmetic.pari import Gen, pari


@dataclass(frozen=True)
class NormedPolynomial:
    """A Frobenius polynomial over an extension of a place, by its norm and the degree of the extension."""

    norm: Gen
    degree: int

    @classmethod
    def of(cls, polynomial: Gen) -> "NormedPolynomial":
        """That of a polynomial whose coefficients may be residue classes of polynomials in y."""
        modulus = next((c.mod() for c in polynomial.Vec() if c.type() == "t_POLMOD"), None)
        if modulus is None:
            return cls(polynomial, 1)
        return cls(pari().polresultant(modulus, polynomial.liftpol(), "y").simplify(), int(modulus.poldegree()))

    def __mul__(self, other: "NormedPolynomial") -> "NormedPolynomial":
        return NormedPolynomial(self.norm**other.degree * other.norm**self.degree, self.degree * other.degree)

    def agrees(self, other: "NormedPolynomial") -> bool:
        """Whether both have the same norm from an extension that holds the two."""
        common = lcm(self.degree, other.degree)
        return bool(self.norm ** (common // self.degree) == other.norm ** (common // other.degree))


Prediction = list[list[NormedPolynomial]]  # for each conjugate of a sum that fits, one at each further prime


def agree(a: Prediction, b: Prediction, columns: Iterable[int]) -> bool:
    """Whether some conjugates of two sums agree at all the further primes in these places."""
    wanted = list(columns)
    return any(all(u[i].agrees(v[i]) for i in wanted) for u, v in product(a, b))


def separating_column(predictions: Sequence[Prediction], count: int) -> int | None:
    """The place of the first of `count` further primes that tells apart the most pairs. None if none parts any."""
    parted = [sum(not agree(a, b, [i]) for a, b in combinations(predictions, 2)) for i in range(count)]
    return parted.index(max(parted)) if any(parted) else None
