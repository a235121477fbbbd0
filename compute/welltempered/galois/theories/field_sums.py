"""The sums that are tried over a number field: of Hecke characters, and of a base change beside a character."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from welltempered.family import Family
from welltempered.galois.search.candidates import newform_parts
from welltempered.galois.search.outcomes import FURTHER_PRIMES, OutOfReachError
from welltempered.galois.search.parts import Part
from welltempered.galois.search.shapes import Block
from welltempered.galois.theories.base_change import MOST_LEVEL, FieldPart, classical_blocks, is_seen_at, prime_below
from welltempered.galois.theories.hecke_characters import HeckeCharacter, infinity_types, splittings
from welltempered.galois.theory import Setting
from welltempered.newforms.weights import highest_weight, hodge_tate
from welltempered.rings.number_fields.ideals import Ideal, prime_ideals, principal_primes
from welltempered.rings.number_fields.residues import IdealCharacter, unit_count
from welltempered.rings.number_fields.ring import FieldRing
from welltempered.rings.subgroups import block_sizes

MOST_NEBENTYPES = 2000

FieldSum = tuple[FieldPart, ...]


class FieldSums:
    """The sums that the systems of one space may be, to be compared at these primes.

    Whatever lists them raises OutOfReachError if the level has too many characters.
    """

    def __init__(self, ring: FieldRing, setting: Setting, compared: tuple[Ideal, ...]) -> None:
        self._ring, self._field, self._compared = ring, ring.field, compared
        self._family: Family = setting.family
        self._degree, self._characteristic = setting.degree, setting.field.characteristic
        self._has_odd_weight = sum(highest_weight(self._family)) % 2 == 1

    def _fresh(self, primes: Iterable[Ideal]) -> tuple[Ideal, ...]:
        """The first of these primes that are unramified, away from the level, and not compared."""
        bad = self._family.level_norm * self._field.discriminant * (self._characteristic or 1)
        good = (prime for prime in primes if math.gcd(prime.norm, bad) == 1 and prime not in self._compared)
        return tuple(itertools.islice(good, FURTHER_PRIMES))

    @cached_property
    def further(self) -> tuple[Ideal, ...]:
        """The next good primes, at which the sums that fit are compared with each other."""
        return self._fresh(filter(self._ring.has_operators_at, prime_ideals(self._field)))

    @cached_property
    def _weights(self) -> list[tuple[int, ...]]:
        """The Hodge-Tate weights of each embedding, sorted."""
        own = [hodge_tate(replace(self._family, highest_weight=weight)) for weight in self._family.weights]
        return sorted(own * (self._field.degree // len(own)))

    @cached_property
    def _nebentypes(self) -> list[IdealCharacter]:
        """The nebentypes to try, each modulo a bound on the product of the summands' conductors."""
        eta, blocks, rank = self._ring.character(self._family), block_sizes(self._family), self._family.rank
        if blocks == (rank - 1, 1) or rank == 1:
            return [eta]
        level = eta.modulus
        if unit_count(level) > MOST_NEBENTYPES:
            raise OutOfReachError("the characters of this level")
        etas = [eta] if blocks else [IdealCharacter(level, i + 1) for i in range(unit_count(level))]
        if self._family.subgroup == "gamma1":
            return etas
        # Where a prime divides the level once, a summand of a parabolic type has only that of the nebentype.
        bound = level ** (rank - 1 if blocks else rank)
        return [each.induced(bound) for each in etas]

    def _characters(self, finite: IdealCharacter) -> list[HeckeCharacter]:
        """The Hecke characters with this finite part that may be summands. For GL_n they are trivial on the units."""
        all_signs = itertools.product((False, True), repeat=self._field.signature[0])
        types = itertools.product(all_signs, infinity_types(self._field, sorted(set().union(*self._weights))))
        found = (HeckeCharacter(finite, signs, *infinity_type) for signs, infinity_type in types)
        fitting = [psi for psi in found if self._family.group == "SL" or not any(psi.on_units)]
        if not self._ring.sums_classes:
            return fitting
        # One of infinite order is tried with all its extensions at once.
        numbers = range(self._field.class_number)
        return [replace(psi, number=number) for psi in fitting for number in ([None] if psi.powers else numbers)]

    @property
    def _allows_mixed_types(self) -> bool:
        """Whether characters can occur whose weights differ between conjugate embeddings.

        In rank 2, such a type has one degree of the unipotent radical for each of those pairs.
        """
        pairs = self._field.signature[1]
        return self._family.rank != 2 or self._characteristic > 0 or pairs <= self._degree < 3 * pairs - 1

    def _has_all_weights(self, characters: Sequence[HeckeCharacter]) -> bool:
        """Whether every embedding gets each of its Hodge-Tate weights once."""
        rows = ([psi.twist + e for e in psi.powers or [0] * self._field.degree] for psi in characters)
        return sorted(tuple(sorted(column)) for column in zip(*rows, strict=True)) == self._weights

    def _is_eisenstein(self, characters: Sequence[HeckeCharacter]) -> bool:
        """Whether the weights, the signs and the values on the units of these characters fit together."""
        signs_by_place = zip(*(psi.signs for psi in characters), strict=True)
        return (
            self._has_all_weights(characters)
            and all((signs.count(True) % 2 == 1) == self._has_odd_weight for signs in signs_by_place)
            and (self._allows_mixed_types or not characters[0].powers)
            and len({psi.on_units for psi in characters}) == 1
        )

    def _part(self, psi: HeckeCharacter) -> FieldPart:
        return FieldPart("character", 1, psi.twist, hecke=psi, compared=self._compared, further=self.further)

    @cached_property
    def eisenstein(self) -> list[FieldSum]:
        """The sums of as many characters as the rank."""
        found = {
            frozenset(characters): characters
            for eta in self._nebentypes
            for finite in splittings(eta, self._family.rank)
            for characters in itertools.product(*map(self._characters, finite))
            if self._is_eisenstein(characters)
        }
        return [tuple(map(self._part, characters)) for characters in found.values()]

    @cached_property
    def pieces(self) -> list[FieldSum]:
        """The characters that can stand beside a cusp form of lower rank, each as a sum of its own."""
        if self._family.rank <= 2:
            return []
        finite = dict.fromkeys(first for eta in self._nebentypes for first, _ in splittings(eta, 2))
        return [(self._part(psi),) for chi in finite for psi in self._characters(chi)]

    @cached_property
    def _unramified_twists(self) -> list[HeckeCharacter]:
        """The characters of finite order and conductor 1, which have only signs and values on the class group."""
        finite_order = (psi for psi in self._characters(IdealCharacter(Ideal(self._field))) if not psi.powers)
        return list(dict.fromkeys(replace(psi, twist=0) for psi in finite_order))

    def _comparable(self, block: Block) -> tuple[Ideal, ...]:
        """The compared primes at which the newforms of a block give the Frobenius of their base change."""
        level = block.conductor
        seen = (prime for prime in self._compared if is_seen_at(level, block.character, prime_below(prime)))
        return tuple(prime for prime in seen if prime.is_principal or level % prime_below(prime))

    def _newforms(self, block: Block) -> list[Part]:
        """The newforms of a block. Raises OutOfReachError if they cannot be listed or compared."""
        if block.conductor > MOST_LEVEL:
            raise OutOfReachError(f"the newforms of level {block.conductor} and more")
        forms = newform_parts(block)
        if forms and not self._comparable(block):
            raise OutOfReachError(f"the newforms of level {block.conductor}, which says nothing at these primes")
        return forms

    def _completions(self, eta: IdealCharacter, beside: FieldSum, skipped: list[str]) -> Iterator[FieldSum]:
        """The sums of nebentype eta in which a base change, times an unramified character, completes these."""
        taken = [part.twist for part in beside]
        weights = tuple(h for h in hodge_tate(self._family) if h not in taken)
        level, characters = eta.modulus, [part.hecke for part in beside]
        for psi in characters:
            level //= psi.finite.primitive.modulus
        central = HeckeCharacter(eta, (self._has_odd_weight,) * self._field.signature[0])

        def angle(prime: Ideal) -> Fraction:
            """The angle of the base change's nebentype at a principal prime."""
            return (central.angle(prime.generator) - sum(psi.angle(prime.generator) for psi in characters)) % 1

        for block in classical_blocks(level, weights, self._fresh(principal_primes(self._field)), angle):
            try:
                forms = self._newforms(block)
            except OutOfReachError as error:
                skipped.append(str(error))
                continue
            compared = self._comparable(block)
            for form, twist in itertools.product(forms, self._unramified_twists):
                part = replace(self._part(twist), kind="newform", size=2, twist=form.twist, level=form.level)
                summands = (*beside, replace(part, classical=form))
                yield tuple(replace(each, compared=compared, angle=angle) for each in summands)

    def base_changes(self, besides: Sequence[FieldSum], skipped: list[str]) -> list[FieldSum]:
        """The sums in which a base change completes one of these. What is out of reach is added to `skipped`."""
        cases = itertools.product(self._nebentypes, besides)
        return [summands for eta, beside in cases for summands in self._completions(eta, beside, skipped)]
