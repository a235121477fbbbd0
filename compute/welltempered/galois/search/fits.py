"""Comparing sums of summands with the Hecke polynomials of one system.

The comparison is made at a place. In characteristic p that is exact. In characteristic 0 it can only refute, so a sum
that passes is then proved to fit: by `identities`, or by comparing again modulo a power of the prime that exceeds the
norm of any difference but 0.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product as tuples
from math import lcm, prod

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import totient
from welltempered.arithmetic.pari import Gen, pari
from welltempered.galois.search.identities import is_system_of
from welltempered.galois.search.parts import CuspForm, Part, character_value, dimension_of
from welltempered.galois.search.predictions import NormedPolynomial, Prediction
from welltempered.galois.search.shapes import Block
from welltempered.systems.places import Place
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.systems import HeckeSystem, hecke_scale

Sum = tuple[Part, ...]
Conjugates = tuple[list[Gen], ...]  # for each summand, the Frobenius polynomials of one of its conjugates, by prime


class Target:
    """One system of an orbit at a place: the one that belongs to this root of the Hecke field's polynomial."""

    def __init__(self, system: HeckeSystem, local_factors: Sequence[LocalFactor], place: Place, root: Gen) -> None:
        self.system, self.local_factors, self.place, self.root = system, local_factors, place, root
        self.norms = tuple(local.norm for local in local_factors)  # of the primes that are compared
        self.rank = len(local_factors[0].coefficients) - 1
        self.has_polynomials = any(local.is_complete for local in local_factors)
        self._is_root: dict[Block, bool] = {}

    @cached_property
    def _coefficients(self) -> list[dict[int, Gen]]:
        """At each prime, the coefficients that are known, by their powers of X."""
        found = []
        for local in self.local_factors:
            powers = [k for k, c in enumerate(local.coefficients) if c is not None]
            found.append(dict(zip(powers, self.place.system(self.system, self.root, local.known), strict=True)))
        return found

    @cached_property
    def _polynomials(self) -> dict[int, Gen]:
        """The Hecke polynomials that are known in full, by the places of their primes."""
        complete = (i for i, local in enumerate(self.local_factors) if local.is_complete)
        return {i: pari().Polrev(list(self._coefficients[i].values())) for i in complete}

    def _determinant(self, block: Block, l: int) -> Gen:
        return character_value(block.character, l, self.place) * (l * self.place.one) ** sum(block.hodge_tate)

    def has_root(self, block: Block) -> bool:
        """Whether the character of a block of size 1 divides every Hecke polynomial that is known in full."""
        if block not in self._is_root:
            self._is_root[block] = self.place.order % block.character.order == 0 and all(
                f(1 / self._determinant(block, self.norms[i])) == 0 for i, f in self._polynomials.items()
            )
        return self._is_root[block]

    def has_nebentype(self, eta: DirichletCharacter) -> bool:
        """Whether the determinants of Frobenius, where they are known, are those of this nebentype."""
        if self.place.order % eta.order:
            return False
        n, whole = self.rank, Block(self.local_factors[0].hodge_tate, eta, eta.modulus)
        pairs = zip(self.norms, self._coefficients, strict=True)
        return all(known[n] * (-1) ** n == self._determinant(whole, l) for l, known in pairs if n in known)

    def _equals(self, conjugates: Conjugates) -> bool:
        for i, known in enumerate(self._coefficients):
            predicted = pari()(prod(row[i] for row in conjugates))
            if any(predicted.polcoef(k) != c for k, c in known.items()):
                return False
        return True

    def _is_divided_by(self, conjugates: Conjugates) -> bool:
        return all(f % prod(row[i] for row in conjugates) == 0 for i, f in self._polynomials.items())

    def _fitting(self, summands: Sum, further: tuple[int, ...] = ()) -> Iterator[Conjugates]:
        """The choices of a conjugate of each summand that fit: that equal the target, or if smaller, divide it."""
        test = self._equals if dimension_of(summands) == self.rank else self._is_divided_by
        return filter(test, tuples(*(part.frobenius(self.place, self.norms, further) for part in summands)))

    def _passes(self, summands: Sum) -> bool:
        return next(self._fitting(summands), None) is not None

    def fits(self, summands: Sum) -> bool:
        """Whether a conjugate of the sum has the Hecke polynomials, or if it is smaller, divides them. It is exact."""
        if not self._passes(summands):
            return False
        if self.place.is_finite_field or is_system_of(summands, self.system, self.local_factors):
            return True
        order = lcm(self.system.field.order, *(part.order for part in summands))
        degree = totient(order) * self.system.degree * prod(part.degree for part in summands)
        place = self.place.refined(order, degree * self._difference_bits(summands))
        return Target(self.system, self.local_factors, place, self.root)._passes(summands)

    def _difference_bits(self, summands: Sum) -> int:
        """Bounds the conjugates of a difference that is tested, once it is multiplied up to an algebraic integer."""
        n, l, weights = self.rank, max(self.norms), self.local_factors[0].hodge_tate
        # Roots are at most l^top, and integral once multiplied by l^depth; the determinant is equal by construction.
        top, depth = max(*weights, 0), max(-min(weights), 0)
        ours = 2**self.system.bits * abs(hecke_scale(l, n)) * l ** (n * top)
        bits: int = ((ours + 2**n * l ** (n * top)) * l ** (n * depth)).bit_length() + self.system.bits
        # Each step of a division multiplies by a coefficient of the divisor, and the remainder is then reversed.
        return bits if dimension_of(summands) == n else (2 * n + 1) * (bits + n)

    def prediction(self, summands: Sum, further: tuple[int, ...]) -> Prediction:
        """The polynomials of a sum that fits at further primes, without those of its forms of lower rank."""
        found, one = [], NormedPolynomial(self.place.one, 1)
        columns = range(len(self.norms), len(self.norms) + len(further))
        for conjugates in self._fitting(summands, further):
            rows = [row for part, row in zip(summands, conjugates, strict=True) if not isinstance(part.form, CuspForm)]
            found.append([prod((NormedPolynomial.of(row[i]) for row in rows), start=one) for i in columns])
        return found

    def lower_rank_values(self, summands: Sum) -> list[list[Gen]]:
        """The polynomials of the forms of lower rank in a sum that fits, at the primes that are compared."""
        conjugates = next(self._fitting(summands))
        return [row for part, row in zip(summands, conjugates, strict=True) if isinstance(part.form, CuspForm)]
