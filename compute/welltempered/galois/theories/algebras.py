"""The Galois representations of GL_n over a division algebra, through the Jacquet-Langlands transfer."""

import math
from collections.abc import Sequence

from welltempered.galois.search.shapes import Block, Shape
from welltempered.galois.theories.classical import Classical
from welltempered.galois.theories.number_fields import OverField
from welltempered.galois.theory import Setting, SpaceSource, Theory, Unweighted
from welltempered.results import Match, SpaceResult
from welltempered.rings.algebras.ring import algebra_of
from welltempered.rings.number_fields.ideals import ideal_labelled
from welltempered.rings.table import ring_of
from welltempered.systems.spectrum import Spectrum
from welltempered.systems.systems import HeckeSystem


class Transferred(Classical):
    """The theory over an algebra of degree m and discriminant D over Q.

    Its `family` is that of the transfer: GL_mn(Z) at the level N D^(mn-n).
    """

    def __init__(
        self, space: SpaceResult | Setting, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None
    ) -> None:
        super().__init__(space, spectrum, labels, lower)
        own = space.family
        self.algebra = algebra_of(own.ring)
        self.family = ring_of(own.ring).transfer(own) or own

    def has_polynomial_at(self, prime: str) -> bool:
        """There is no Hecke polynomial at a prime of the discriminant."""
        return self.algebra.discriminant % int(prime) != 0

    def _may_transfer(self, block: Block) -> bool:
        """Over a maximal order a summand is a character that is unramified at D, or a form that is new there."""
        d = math.prod(self.algebra.ramified)
        own_size, other_size = (3, 2) if self.algebra.degree == 3 else (2, 3)
        if block.size == other_size or math.gcd(block.character.modulus, d) > 1:
            return False
        return block.size != own_size or math.gcd(block.conductor, d**own_size) == d ** (own_size - 1)

    def _allows(self, shape: Shape) -> bool:
        return super()._allows(shape) and all(map(self._may_transfer, shape))

    def _has_forms_of_size(self, size: int) -> bool:
        return size == self.algebra.degree or super()._has_forms_of_size(size)

    def dual(self, orbit: HeckeSystem, match: Match | None) -> tuple[str | None, bool | None]:
        label, self_dual = super().dual(orbit, match)
        return label if label in self.labels else None, self_dual


class Bare(Unweighted):
    """The theory where the centre is not Q. An operator adds up several primes of it, and gives no Hecke polynomial."""

    def has_polynomial_at(self, prime: str) -> bool:
        return False


class TransferredOverField(OverField):
    """The theory over quaternions of discriminant D over a field. Its `family` is that of GL_2 at the level N D."""

    def __init__(
        self, space: SpaceResult | Setting, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None
    ) -> None:
        super().__init__(space, spectrum, labels, lower)
        self.family = ring_of(space.family.ring).transfer(space.family) or space.family

    def has_polynomial_at(self, prime: str) -> bool:
        """There is no Hecke polynomial at a prime of the discriminant."""
        return ideal_labelled(self.field, prime).is_coprime(self._ring.level(self.family))


def over_algebra(
    space: SpaceResult | Setting, spectrum: Spectrum, labels: Sequence[str], lower: SpaceSource | None
) -> Theory:
    """The theory of a space over a division algebra: that of its transfer, if it has one."""
    theory = Transferred if ring_of(space.family.ring).transfer(space.family) else Bare
    return theory(space, spectrum, labels, lower)
