"""The Galois representations of GL_n over a division algebra, through the Jacquet-Langlands transfer."""

import math
from collections.abc import Sequence
from functools import cached_property

from welltempered.galois.search.shapes import Shape
from welltempered.galois.theories.classical import Classical
from welltempered.galois.theories.number_fields import OverField
from welltempered.galois.theory import SpaceSource, Theory, Unweighted
from welltempered.results import Match, SpaceResult
from welltempered.rings.algebras.ring import algebra_of
from welltempered.rings.number_fields.ideals import ideal_labelled
from welltempered.rings.table import ring_of
from welltempered.systems.spectrum import Spectrum
from welltempered.systems.systems import SystemOrbit


class Transferred(Classical):
    """For degree m and discriminant D over Q, `family` is that of the transfer: GL_mn(Z) at the level N D^(mn-n)."""

    def __init__(
        self, space: SpaceResult, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None
    ) -> None:
        super().__init__(space, spectrum, labels, lower)
        own = space.family
        self.algebra = algebra_of(own.ring)
        self.family = ring_of(own.ring).transfer(own) or own

    @cached_property
    def primes(self) -> tuple[str, ...]:
        """There is no Hecke polynomial at a prime of the discriminant."""
        labels = dict.fromkeys(op.prime for op in self.spectrum.operators if op.kind == "T")
        return tuple(label for label in labels if self.algebra.discriminant % int(label))

    def _allows(self, shape: Shape) -> bool:
        """Over a maximal order a summand is a character that is unramified at D, or a form that is new there."""
        d, m = math.prod(self.algebra.ramified), 3 if self.algebra.degree == 3 else 2
        return super()._allows(shape) and all(
            block.size not in {2, 3} - {m}
            and math.gcd(block.character.modulus, d) == 1
            and (block.size != m or math.gcd(block.conductor, d**m) == d ** (m - 1))
            for block in shape
        )

    def _has_forms_of_size(self, size: int) -> bool:
        return size == self.algebra.degree or super()._has_forms_of_size(size)

    def dual(self, orbit: SystemOrbit, match: Match | None) -> tuple[str | None, bool | None]:
        label, self_dual = super().dual(orbit, match)
        return label if label in self.labels else None, self_dual


class Bare(Unweighted):
    """Where the centre is not Q, an operator adds up several primes of it, and gives no Hecke polynomial."""

    @cached_property
    def primes(self) -> tuple[str, ...]:
        return ()


class TransferredOverField(OverField):
    """For quaternions of discriminant D over a field, `family` is that of GL_2 at the level N D."""

    def __init__(
        self, space: SpaceResult, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None
    ) -> None:
        super().__init__(space, spectrum, labels, lower)
        self.family = ring_of(space.family.ring).transfer(space.family) or space.family

    @cached_property
    def primes(self) -> tuple[str, ...]:
        """There is no Hecke polynomial at a prime of the discriminant."""
        level, labels = self._ring.level(self.family), (op.prime for op in self.spectrum.operators if op.kind == "T")
        return tuple(label for label in dict.fromkeys(labels) if ideal_labelled(self.field, label).is_coprime(level))


def over_algebra(space: SpaceResult, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None) -> Theory:
    theory = Transferred if ring_of(space.family.ring).transfer(space.family) else Bare
    return theory(space, spectrum, labels, lower)
