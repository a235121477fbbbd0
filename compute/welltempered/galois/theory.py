"""What the ring contributes to an eigenspace: its Hecke polynomials, its dual and the search for its representation.

`Theory` is right for GL_n over any number field, and names nothing. A ring with more to say has a subclass, which
its `Ring.theory_address` names. Its search can compare values with `places` and `fits`, and write names with `names`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family, Operator, Task
from welltempered.galois.search.names import representation
from welltempered.newforms.weights import highest_weight, hodge_tate
from welltempered.results import Match, SpaceResult, Summand
from welltempered.systems.hecke_fields import Number
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.ramanujan import satisfies_ramanujan
from welltempered.systems.spectrum import Spectrum
from welltempered.systems.systems import HeckeSystem, hecke_scale

SpaceSource = Callable[[Task], Sequence[SpaceResult]]  # computes the other spaces that a search needs


@dataclass(frozen=True)
class Setting:
    """Where in cohomology a system occurs. That is all that naming it needs of a space."""

    family: Family
    degree: int
    field: BaseField


class Theory:
    """The Galois side of the systems of one space, or of one cusp form.

    `labels` are those of the spectrum's orbits. `lower` computes other spaces, and is None where that is not allowed.
    """

    def __init__(
        self, space: SpaceResult | Setting, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None
    ) -> None:
        self.space, self.family, self.spectrum, self.labels, self.lower = space, space.family, spectrum, labels, lower

    @cached_property
    def primes(self) -> tuple[str, ...]:
        """The primes at which there is a Hecke polynomial, and some T(l,k) is known."""
        labels = dict.fromkeys(operator.prime for operator in self.spectrum.operators if operator.kind == "T")
        return tuple(filter(self.has_polynomial_at, labels))

    def has_polynomial_at(self, prime: str) -> bool:
        """Whether the operators T(l,k) with this label for l are the coefficients of a Hecke polynomial."""
        return True

    @cached_property
    def telling_primes(self) -> tuple[str, ...]:
        """The labels l at which a known T(l,k) says more than the central character does. In rank 1 all do."""
        hecke = (operator for operator in self.spectrum.operators if operator.kind == "T")
        return tuple(dict.fromkeys(each.prime for each in hecke if each.k < max(self.family.rank, 2)))

    @cached_property
    def highest_weight(self) -> tuple[int, ...]:
        """The family's highest weight. Where the embeddings have different ones, it is the most spread."""
        return highest_weight(self.family)

    @cached_property
    def hodge_tate(self) -> tuple[int, ...]:
        """The powers of eps in an Eisenstein class, increasing."""
        return hodge_tate(self.family)

    def central_value(self, prime: str) -> Gen | None:
        """The eigenvalue of T(l,n), in terms of z, or None unless the family alone determines it."""
        is_plain = self.family.subgroup == "gamma0" and self.space.field.order == 1 and not self.family.highest_weight
        return pari()(1) if is_plain else None

    def eigenvalues(self, orbit: HeckeSystem, prime: str) -> list[Number | None]:
        """The numbers a(l,0) = 1, ..., a(l,n) of a system, with None for those that are not known."""
        field = orbit.hecke_field
        values = [field.one, *(orbit.values.get(Operator(prime, k)) for k in range(1, self.family.rank + 1))]
        if values[-1] is None and (central := self.central_value(prime)) is not None:
            values[-1] = field.element(central)
        return values

    def local_factors(self, orbit: HeckeSystem) -> list[LocalFactor]:
        """The Hecke polynomials of a system at the `primes`, as far as their coefficients are known."""
        factors, weights = [], dict(zip(orbit.operators, orbit.weights, strict=False))
        for prime in self.primes:
            norm = Prime(prime).norm
            coefficients = tuple(
                None if a is None else orbit.hecke_field.reduced(a * hecke_scale(norm, k))
                for k, a in enumerate(self.eigenvalues(orbit, prime))
            )
            own_weights = tuple(weights.get(Operator(prime, k), 0) for k in range(len(coefficients)))
            factors.append(LocalFactor(prime, norm, coefficients, self.hodge_tate, own_weights))
        return factors

    def dual(self, orbit: HeckeSystem, match: Match | None) -> tuple[str | None, bool | None]:
        """The label of the dual eigenspace, and whether the system is its own dual. Each is None where not known."""
        return None, None

    def match(self, orbit: HeckeSystem) -> Match | None:
        """The outcome of the search for a system's representation, or None where there is nothing to compare."""
        if not self.primes:
            return None
        whole = representation([Summand("unmatched", len(self.hodge_tate))])
        is_pure = bool(satisfies_ramanujan(orbit, self.local_factors(orbit)))
        return Match("cut short", self.primes, (whole,), None, is_pure, note="no summands are known over this ring")


class Unweighted(Theory):
    """The theory for a user's own coefficients. Their weights are not known, so nothing is assumed or searched."""

    def central_value(self, prime: str) -> Gen | None:
        return None

    def match(self, orbit: HeckeSystem) -> Match | None:
        return None
