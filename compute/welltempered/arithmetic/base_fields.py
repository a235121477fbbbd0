"""The base field of a space: Q(z), or its residue field at a prime, for z a root of unity."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import flint

from welltempered.arithmetic.numbers import primitive_root


def polynomial_text(coefficients: Sequence[object], variable: str) -> str:
    """A polynomial as PARI/GP reads it, from its coefficients (numbers or texts), constant first.

    >>> polynomial_text([-1, "z + 1", 0, 1], "x")
    'x^3 + (z + 1)*x - 1'
    """
    terms = []
    for power, value in reversed(list(enumerate(map(str, coefficients)))):
        if value == "0":
            continue
        monomial = variable if power == 1 else f"{variable}^{power}"
        if power == 0:
            terms.append(value)
        elif value in ("1", "-1"):
            terms.append(value[:-1] + monomial)
        else:
            terms.append(f"({value})*{monomial}" if " " in value else f"{value}*{monomial}")
    return " + ".join(terms).replace("+ -", "- ") or "0"


@dataclass(frozen=True)
class BaseField:
    """Q(z) with z = exp(2 pi i / order), or F_p(z) with z the image of that root of unity.

    Where z lies in F_p it is g^((p-1)/m), for g the least primitive root and m the part of the order prime to p.
    Otherwise it is a root of the first factor of the cyclotomic polynomial, by coefficients from the constant up.

    >>> BaseField(0, 6).modulus, BaseField(7, 3).modulus, BaseField(5, 3).name
    ((1, -1, 1), (5, 1), 'F5[z]/(z^2 + z + 1)')
    """

    characteristic: int = 0
    order: int = 1

    @cached_property
    def modulus(self) -> tuple[int, ...]:
        """The minimal polynomial of z over the prime field, constant first."""
        p, m = self.characteristic, self.order
        if not p:
            return tuple(map(int, flint.fmpz_poly.cyclotomic(m).coeffs()))
        while m % p == 0:
            m //= p
        if (p - 1) % m == 0:
            return (-pow(primitive_root(p), (p - 1) // m, p) % p, 1)
        _, factors = flint.nmod_poly(flint.fmpz_poly.cyclotomic(m), p).factor()
        return min(tuple(map(int, factor.coeffs())) for factor, _ in factors)

    @property
    def degree(self) -> int:
        """Its degree over the prime field."""
        return len(self.modulus) - 1

    @property
    def name(self) -> str:
        """The field as it is printed."""
        if not self.characteristic:
            return "Q" if self.degree == 1 else f"Q(zeta_{self.order})"
        if self.order <= 2:
            return f"F{self.characteristic}"
        return f"F{self.characteristic}[z]/({polynomial_text(self.modulus, 'z')})"

    def text(self, coordinates: Iterable[object]) -> str:
        """An element, from its coordinates in the basis 1, z, z^2, ..."""
        return polynomial_text(list(coordinates), "z")
