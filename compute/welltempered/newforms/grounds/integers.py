"""Cusp forms over Q."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import prod

from welltempered.arithmetic.character_orbits import (
    character_orbits,
    conjugate_exponent,
    induced,
    letters,
    orbit_of,
    primitive,
)
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers, primes
from welltempered.arithmetic.pari import pari
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.cuspidal import cuspidal_part
from welltempered.family import Family, Operator
from welltempered.newforms.grounds.ground import Ground, Twist
from welltempered.newforms.weights import highest_weight
from welltempered.symbols.reduction import Piece, over_z


def _exponent(chi: DirichletCharacter, prime: str) -> int:
    return chi.exponent(int(prime)) or 0


class Rationals(Ground):
    signature, discriminant = (1, 0), 1

    def copies(self, family: Family, degree: int) -> int | None:
        """In even rank a form has both signs under the determinant."""
        return (super().copies(family, degree) or 0) * (2 if family.group == "SL" and family.rank % 2 == 0 else 1)

    def primes(self) -> Iterator[str]:
        return map(str, primes())

    def factors(self, level: str) -> dict[str, int]:
        return {str(p): e for p, e in prime_powers(int(level))}

    def level(self, factors: dict[str, int]) -> str:
        return str(prod(int(prime) ** e for prime, e in factors.items()))

    def restricted(self, character: str, level: str) -> tuple[str, int] | None:
        eta = primitive(DirichletCharacter.from_label(character))
        if int(level) % eta.modulus:
            return None
        return orbit_of(induced(eta, int(level))).representative.label, conjugate_exponent(eta, int(level))

    def orbit_number(self, character: str) -> int:
        return orbit_of(DirichletCharacter.from_label(character)).number

    def orbit_representative(self, level: str, number: int) -> str | None:
        if not number:
            return f"{level}.1"
        orbits = character_orbits(int(level))
        return orbits[number].representative.label if number < len(orbits) else None

    def central_value(self, family: Family, prime: str) -> tuple[int, int]:
        return int(prime) ** sum(family.highest_weight), _exponent(
            DirichletCharacter.from_label(family.character), prime
        )

    def twists(self, level: str, order: int) -> Iterator[Twist]:
        modulus = int(level)
        indices = (i for i in range(1, max(modulus, 2)) if pow(i, order, modulus) == 1 % modulus)
        characters = sorted(primitive(DirichletCharacter(modulus, i)) for i in indices)
        return (
            Twist(chi.label, str(chi.modulus), chi.order, partial(_exponent, chi), chi.is_odd) for chi in characters
        )

    def is_odd(self, family: Family) -> bool:
        return DirichletCharacter.from_label(family.character).is_odd

    def cochains(self, family: Family) -> Cochains:
        """In odd rank, -1 fixes the sign under the determinant."""
        odd = (self.is_odd(family) + sum(family.highest_weight)) % 2
        whole = self.ring.cochains(replace(family, group="SL") if odd and family.rank % 2 else family)[-1]
        return cuspidal_part(whole, family.level_norm)

    def has_quick_test(self, family: Family) -> bool:
        return family.rank == 3 and not family.highest_weight

    def most_forms(self, family: Family) -> float:
        if not self.is_classical(family):
            return super().most_forms(family)
        level, eta = int(family.level), DirichletCharacter.from_label(family.character)
        return int(pari()(f"mfdim([{level}, {highest_weight(family)[0] + 2}, Mod({eta.index}, {level})], 0)"))

    def has_symbols(self, rank: int) -> bool:
        return rank <= 3

    def symbols(self, rank: int, operator: Operator) -> list[Piece]:
        return over_z(rank, operator.norm, operator.k)

    def is_classical(self, family: Family) -> bool:
        return family.rank == 2

    def space_label(self, family: Family) -> str:
        if not self.is_classical(family):
            return super().space_label(family)
        return f"{family.level}.{highest_weight(family)[0] + 2}.{letters(self.orbit_number(family.character))}"
