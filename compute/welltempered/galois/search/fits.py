"""Comparing sums of summands with the Hecke polynomials of one system.

The comparison is made at a place. In characteristic p that is exact. In characteristic 0 it can only refute, so a sum
that passes is then proved to fit: by `identities`, or by comparing again modulo a power of the prime that exceeds the
norm of any difference but 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product as tuples
from math import comb, lcm, prod

from flint import fmpz

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import Gen, pari
from welltempered.galois.search.identities import is_system_of
from welltempered.galois.search.parts import CuspForm, Part, character_value
from welltempered.galois.search.shapes import Block
from welltempered.systems.places import Place
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.systems import SystemOrbit

Sum = tuple[Part, ...]


@dataclass(frozen=True)
class Value:
    """A Frobenius polynomial over an extension of the place, by its norm and the degree of the extension."""

    norm: Gen
    degree: int

    def __mul__(self, other: "Value") -> "Value":
        return Value(self.norm**other.degree * other.norm**self.degree, self.degree * other.degree)

    def agrees(self, other: "Value") -> bool:
        common = lcm(self.degree, other.degree)
        return bool(self.norm ** (common // self.degree) == other.norm ** (common // other.degree))


def _value(polynomial: Gen) -> Value:
    modulus = next((c.mod() for c in polynomial.Vec() if c.type() == "t_POLMOD"), None)
    if modulus is None:
        return Value(polynomial, 1)
    return Value(pari().polresultant(modulus, polynomial.liftpol(), "y").simplify(), int(modulus.poldegree()))


class Target:
    """One system of an orbit, at a place."""

    def __init__(self, orbit: SystemOrbit, local_factors: Sequence[LocalFactor], place: Place, root: Gen) -> None:
        self.orbit, self.local_factors, self.place, self.root = orbit, local_factors, place, root
        self.primes = tuple(local.norm for local in local_factors)
        self.rank = len(local_factors[0].coefficients) - 1
        self.has_polynomials = any(local.is_complete for local in local_factors)
        self._roots: dict[Block, bool] = {}

    @cached_property
    def _known(self) -> list[dict[int, Gen]]:
        """At each prime, the coefficients that are known."""
        found = []
        for local in self.local_factors:
            known = {k: c for k, c in enumerate(local.coefficients) if c is not None}
            found.append(dict(zip(known, self.place.system(self.orbit, self.root, list(known.values())), strict=True)))
        return found

    @cached_property
    def _polynomials(self) -> dict[int, Gen]:
        complete = ((i, known) for i, known in enumerate(self._known) if len(known) > self.rank)
        return {i: pari().Polrev(list(known.values())) for i, known in complete}

    def _character(self, block: Block, l: int) -> Gen:
        return character_value(block.character, l, self.place) * (l * self.place.one) ** sum(block.hodge_tate)

    def has_root(self, block: Block) -> bool:
        """Whether a character divides every Hecke polynomial that is known in full."""
        if block not in self._roots:
            self._roots[block] = self.place.order % block.character.order == 0 and all(
                f(1 / self._character(block, self.primes[i])) == 0 for i, f in self._polynomials.items()
            )
        return self._roots[block]

    def has_nebentype(self, eta: DirichletCharacter) -> bool:
        n, whole = self.rank, Block(self.local_factors[0].hodge_tate, eta, eta.modulus)
        tops = ((l, known[n] * (-1) ** n) for l, known in zip(self.primes, self._known, strict=True) if n in known)
        return self.place.order % eta.order == 0 and all(top == self._character(whole, l) for l, top in tops)

    def _agrees(self, rows: Sequence[Sequence[Gen]], whole: bool) -> bool:
        if not whole:
            return all(f % prod(row[i] for row in rows) == 0 for i, f in self._polynomials.items())
        for i, known in enumerate(self._known):
            predicted = pari()(prod(row[i] for row in rows))
            if any(predicted.polcoef(k) != c for k, c in known.items()):
                return False
        return True

    def _conjugates(self, summands: Sum, further: tuple[int, ...] = ()) -> Iterator[tuple[list[Gen], ...]]:
        """The choices of a conjugate of each summand that fit: that equal the target, or if fewer, divide it."""
        whole = sum(part.size for part in summands) == self.rank
        choices = tuples(*(part.frobenius(self.place, self.primes, further) for part in summands))
        return (rows for rows in choices if self._agrees(rows, whole))

    def fits(self, summands: Sum) -> bool:
        if next(self._conjugates(summands), None) is None:
            return False
        if self.place.is_finite_field or is_system_of(summands, self.orbit, self.local_factors):
            return True
        order = lcm(self.orbit.field.order, *(part.order for part in summands))
        degree = int(fmpz(order).euler_phi()) * self.orbit.degree * prod(part.degree for part in summands)
        place = self.place.refined(order, degree * self._difference_bits(summands))
        return next(Target(self.orbit, self.local_factors, place, self.root)._conjugates(summands), None) is not None

    def _difference_bits(self, summands: Sum) -> int:
        """Bounds the conjugates of a difference that is tested, once it is multiplied up to an algebraic integer."""
        n, l, weights = self.rank, max(self.primes), self.local_factors[0].hodge_tate
        # Roots are at most l^top, and integral once multiplied by l^depth; the determinant is equal by construction.
        top, depth = max(*weights, 0), max(-min(weights), 0)
        ours = 2**self.orbit.bits * l ** (comb(n, 2) + n * top)
        bits = ((ours + 2**n * l ** (n * top)) * l ** (n * depth)).bit_length() + self.orbit.bits
        # Each step of a division multiplies by a coefficient of the divisor, and the remainder is then reversed.
        return bits if sum(part.size for part in summands) == n else (2 * n + 1) * (bits + n)

    def predictions(self, summands: Sum, further: tuple[int, ...]) -> list[list[Value]]:
        """For each conjugate that fits, its polynomials at further primes, without those of forms of lower rank."""
        found = []
        for rows in self._conjugates(summands, further):
            known = [row for part, row in zip(summands, rows, strict=True) if not isinstance(part.form, CuspForm)]
            columns = range(len(self.primes), len(self.primes) + len(further))
            found.append([prod((_value(row[i]) for row in known), start=Value(self.place.one, 1)) for i in columns])
        return found

    def lower_rank_values(self, summands: Sum) -> list[list[Gen]]:
        """The polynomials of the forms of lower rank in a sum that fits."""
        rows = next(self._conjugates(summands))
        return [row for part, row in zip(summands, rows, strict=True) if isinstance(part.form, CuspForm)]
