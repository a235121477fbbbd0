"""What the ring contributes to an eigenspace: its Hecke polynomials, its dual and the search for its representation.

`Theory` is right for GL_n over any number field, and names nothing. A ring with more to say has a subclass, which
its `Ring.theory_address` names. Its search can compare values with `places` and `fits`, and write names with `names`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Operator, Task
from welltempered.galois.search.names import representation
from welltempered.results import Match, SpaceResult, Summand
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.ramanujan import satisfies_ramanujan
from welltempered.systems.spectrum import Spectrum
from welltempered.systems.systems import SystemOrbit

SpaceSource = Callable[[Task], Sequence[SpaceResult]]  # computes the other spaces that a search needs


class Theory:
    def __init__(
        self, space: SpaceResult, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None
    ) -> None:
        self.space, self.family, self.spectrum, self.labels, self.lower = space, space.family, spectrum, labels, lower

    @cached_property
    def primes(self) -> tuple[str, ...]:
        """The primes at which some T(l,k) is known."""
        return tuple(dict.fromkeys(op.prime for op in self.spectrum.operators if op.kind == "T"))

    @cached_property
    def highest_weight(self) -> tuple[int, ...]:
        """Where the embeddings have different ones, the most spread."""
        return max(self.family.weights)

    @cached_property
    def hodge_tate(self) -> tuple[int, ...]:
        """The powers of eps in an Eisenstein class, increasing."""
        return tuple(w + i for i, w in enumerate(reversed(self.highest_weight)))

    def central_value(self, prime: str) -> Gen | None:
        """The eigenvalue of T(l,n), in terms of z, where the family alone determines it."""
        plain = self.family.subgroup == "gamma0" and self.space.field.order == 1 and not self.family.highest_weight
        return pari()(1) if plain else None

    def eigenvalues(self, orbit: SystemOrbit, prime: str) -> list[Gen | None]:
        """The numerators of a(l,0) = 1, ..., a(l,n), with None for those that are not known."""
        known = dict(zip(self.spectrum.operators, orbit.numerators, strict=True))
        values = [orbit.denominator, *(known.get(Operator(prime, k)) for k in range(1, self.family.rank + 1))]
        if values[-1] is None and (central := self.central_value(prime)) is not None:
            values[-1] = orbit.constant(central)
        return values

    def local_factors(self, orbit: SystemOrbit) -> list[LocalFactor]:
        """At each prime, the sum over k of (-1)^k q^(k(k-1)/2) a(l,k) X^k, for q the norm."""
        factors, weights = [], dict(zip(self.spectrum.operators, orbit.weights, strict=False))
        for prime in self.primes:
            q = Operator(prime, 0).norm
            coefficients = tuple(
                None if a is None else orbit.reduced(a * (-1) ** k * q ** (k * (k - 1) // 2))
                for k, a in enumerate(self.eigenvalues(orbit, prime))
            )
            own = tuple(weights.get(Operator(prime, k), 0) for k in range(len(coefficients)))
            factors.append(LocalFactor(prime, q, coefficients, self.hodge_tate, own))
        return factors

    def dual(self, orbit: SystemOrbit, match: Match | None) -> tuple[str | None, bool | None]:
        """The label of the dual eigenspace, and whether the system is its own dual. Each is None where not known."""
        return None, None

    def match(self, orbit: SystemOrbit) -> Match | None:
        """The outcome of the search, or None where there is nothing to compare."""
        if not self.primes:
            return None
        whole = representation([Summand("unmatched", len(self.hodge_tate))])
        pure = bool(satisfies_ramanujan(orbit, self.local_factors(orbit)))
        return Match("cut short", self.primes, (whole,), None, pure, note="no summands are known over this ring")


class Unweighted(Theory):
    """For a user's own representation. Its weights are not known, so nothing is assumed and nothing is searched."""

    def central_value(self, prime: str) -> Gen | None:
        return None

    def match(self, orbit: SystemOrbit) -> Match | None:
        return None
