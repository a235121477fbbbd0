"""The Galois representations of GL_n over a number field: Eisenstein systems, and base changes of newforms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from welltempered.arithmetic.pari import Gen, pari
from welltempered.galois.search.fits import Target
from welltempered.galois.search.names import with_rest
from welltempered.galois.search.outcomes import FURTHER_PRIMES, OutOfReachError, match_status, not_searched
from welltempered.galois.search.parts import simplicity
from welltempered.galois.search.predictions import Prediction, agree, separating_column
from welltempered.galois.theories.base_change import prime_below
from welltempered.galois.theories.field_sums import FieldSum, FieldSums
from welltempered.galois.theory import Setting, Theory
from welltempered.results import Match, Representation
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal, ideal_labelled
from welltempered.rings.number_fields.residues import IdealCharacter
from welltempered.rings.number_fields.ring import FieldRing
from welltempered.rings.subgroups import block_sizes
from welltempered.rings.table import ring_of
from welltempered.systems.elements import base_root
from welltempered.systems.places import Place, finite_place, large_places
from welltempered.systems.ramanujan import satisfies_ramanujan
from welltempered.systems.systems import HeckeSystem

Fits = dict[FieldSum, Target]  # the sums that fit one system of an orbit, each with what it was compared to


@dataclass(frozen=True)
class _Found:
    """What a search found."""

    by_system: list[Fits]  # for each conjugate system that anything fits
    is_whole: bool  # whether the sums are the whole representation, and not only pieces of it


class _Names(NamedTuple):
    """The different representations that fit one system, simplest first, and a prime that parts the most pairs."""

    sums: list[FieldSum]
    separating_prime: str | None


def _sums_in(by_system: Iterable[Fits]) -> list[FieldSum]:
    return list(dict.fromkeys(summands for fits in by_system for summands in fits))


def _is_parallel(summands: FieldSum) -> bool:
    """Whether each of its characters has one weight at all the embeddings."""
    return not any(part.hecke.powers for part in summands)


class OverField(Theory):
    """The theory over a number field.

    On one lattice only principal primes have operators, and names hold up to characters of the class group.
    """

    @cached_property
    def _ring(self) -> FieldRing:
        ring = ring_of(self.family.ring)
        assert isinstance(ring, FieldRing)
        return ring

    @cached_property
    def field(self) -> NumberField:
        """The number field."""
        return self._ring.field

    @cached_property
    def _nebentype(self) -> IdealCharacter:
        return self._ring.character(self.family)

    def has_polynomial_at(self, prime: str) -> bool:
        return ideal_labelled(self.field, prime).is_prime

    def _is_good(self, prime: Ideal) -> bool:
        return prime_below(prime) != self.space.field.characteristic

    @cached_property
    def _compared(self) -> tuple[Ideal, ...]:
        ideals = (ideal_labelled(self.field, label) for label in self.primes if label in self.telling_primes)
        return tuple(filter(self._is_good, ideals))

    @cached_property
    def _sums(self) -> FieldSums:
        return FieldSums(self._ring, Setting(self.family, self.space.degree, self.space.field), self._compared)

    def central_value(self, prime: str) -> Gen | None:
        ideal, eta = ideal_labelled(self.field, prime), self._nebentype
        if not self._is_good(ideal) or not ideal.is_principal or block_sizes(self.family) is None:
            return None
        root = base_root(self.space.field, (eta.exponent(ideal.generator) or 0) * self.space.field.order // eta.order)
        return root * pari()(self.field.order.norm(ideal.generator)) ** sum(self.highest_weight)

    def _is_self_dual(self, system: HeckeSystem) -> bool | None:
        """It is decided only for trivial coefficients and central character, where the dual has a(l,n-k) for a(l,k)."""
        if self._nebentype.order > 1 or self.family.highest_weight or not self._compared:
            return None
        n, rows = self.family.rank, [self.eigenvalues(system, prime.label) for prime in self._compared]
        if any(row[n] is None or row[n] != system.hecke_field.one for row in rows):
            return None
        pairs = [(row[k], row[n - k]) for row in rows for k in range(1, n) if row[k] is not None]
        if any(dual is not None and own != dual for own, dual in pairs):
            return False
        return None if any(dual is None for _, dual in pairs) else True

    def dual(self, orbit: HeckeSystem, match: Match | None) -> tuple[str | None, bool | None]:
        self_dual = self._is_self_dual(orbit)
        # In a higher rank, another operator might tell the system from its dual.
        is_decided = self.family.rank <= 2 or all(operator.prime in self.primes for operator in orbit.operators)
        return self.labels[self.spectrum.orbits.index(orbit)] if self_dual and is_decided else None, self_dual

    def _place(self, system: HeckeSystem, sums: Sequence[FieldSum]) -> Place:
        """A place that holds a conjugate of the system, and the values of those of these sums that could fit it."""
        orders = {part.order for summands in sums for part in summands}
        if not system.field.characteristic:
            return next(large_places(system, math.lcm(*orders)))[0]
        extension = math.lcm(*range(1, self.family.rank + 1)) if max(orders) > 2 else 1
        return finite_place(system.field, system.absolute_degree * extension, math.lcm(*orders))

    def _fits(self, system: HeckeSystem, sums: Sequence[FieldSum]) -> list[Fits]:
        """The sums that fit one system of the orbit; and where that changes their names, those that fit each other."""
        if not sums:
            return []
        place, local = self._place(system, sums), {factor.prime: factor for factor in self.local_factors(system)}
        found: list[Fits] = []
        for root in place.roots(system):
            targets = {
                primes: Target(system, [local[prime.label] for prime in primes], place, root)
                for primes in {summands[0].compared for summands in sums}
            }
            pairs = ((summands, targets[summands[0].compared]) for summands in sums)
            found.append({summands: target for summands, target in pairs if target.fits(summands)})
            if all(part.hecke.order <= 2 for summands in found[0] for part in summands):
                break
        return list(filter(None, found))

    def _base_changes(self, besides: Sequence[FieldSum], skipped: list[str]) -> list[FieldSum]:
        """The sums with a base change: alone in rank 2, and in rank 3 beside one of these characters."""
        if self.family.rank > 3:
            skipped.append("sums with newforms in this rank")
            return []
        if len(self.family.weights) > 1:
            return []
        return self._sums.base_changes([()] if self.family.rank == 2 else list(filter(_is_parallel, besides)), skipped)

    def _search(self, system: HeckeSystem, skipped: list[str]) -> _Found:
        found = self._fits(system, self._sums.eisenstein)
        # In characteristic 0 the roots of a cusp form all have one size, and those of a parallel sum do not.
        is_settled = not system.field.characteristic and any(map(_is_parallel, _sums_in(found)))
        if self.family.rank == 1 or is_settled:
            return _Found(found, bool(found))
        # A character can be seen to divide only a polynomial that is known in full. Without one, all are tried.
        if any(factor.is_complete for factor in self.local_factors(system)):
            pieces = self._fits(system, self._sums.pieces)
            besides = _sums_in(pieces)
        else:
            pieces, besides = [], self._sums.pieces
        if sums := self._base_changes(besides, skipped):
            found = self._fits(system, sums + self._sums.eisenstein if found else sums)
        return _Found(found or pieces, bool(found))

    def _named(self, summands: FieldSum) -> Representation:
        ring = self._ring.name if self._ring.sums_classes else self.field.name
        return with_rest((part.summand() for part in summands), self.family.rank, ring)

    def _distinct(self, fits: Fits) -> _Names:
        """The simplest of each set of sums that no further prime tells apart."""
        if len(fits) == 1:
            return _Names(list(fits), None)
        columns = tuple(range(FURTHER_PRIMES))
        kept: dict[FieldSum, Prediction] = {}
        for summands in sorted(fits, key=simplicity):
            prediction = fits[summands].prediction(summands, columns)
            if not any(agree(prediction, other, columns) for other in kept.values()):
                kept[summands] = prediction
        column = separating_column(list(kept.values()), FURTHER_PRIMES)
        return _Names(list(kept), None if column is None else self._sums.further[column].label)

    def _is_cuspidal_candidate(self, system: HeckeSystem, found: _Found, sums: Sequence[FieldSum]) -> bool:
        if system.field.characteristic or self.family.rank == 1:
            return False
        if found.by_system:
            return found.is_whole and all(len(summands) == 1 for summands in sums)
        bound = satisfies_ramanujan(system, self.local_factors(system))
        return self.family.rank == 2 if bound is None else bound

    def _without_primes(self) -> Match | None:
        """The outcome where no prime can be compared. It asks for one if there are operators at other ideals."""
        if all(operator.prime in self.primes for operator in self.spectrum.operators if operator.kind == "T"):
            return None
        note = f"only principal primes are compared: add one, such as {self._sums.further[0].label}"
        return Match("cut short", (), (self._named(()),), note=note)

    def match(self, orbit: HeckeSystem) -> Match | None:
        if not self._compared:
            return self._without_primes()
        primes, skipped = tuple(prime.label for prime in self._compared), list[str]()
        try:
            found = self._search(orbit, skipped)
        except OutOfReachError as error:
            return Match("cut short", primes, (self._named(()),), note=not_searched([str(error)]))
        options = list(map(self._distinct, found.by_system)) or [_Names([()], None)]
        sums, separating = min(options, key=lambda option: list(map(simplicity, option.sums)))
        return Match(
            match_status(found.is_whole, len(sums), bool(skipped)),
            primes,
            tuple(map(self._named, sums)),
            separating,
            self._is_cuspidal_candidate(orbit, found, sums),
            note=not_searched(skipped),
        )
