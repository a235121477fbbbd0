"""The Galois representations of GL_n over a number field: Eisenstein systems, and base changes of newforms."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import slug
from welltempered.galois.search.fits import Target, Value
from welltempered.galois.search.names import representation
from welltempered.galois.search.parts import OutOfReachError, parts, simplicity
from welltempered.galois.theories.base_change import MOST_LEVEL, FieldPart, classical_blocks, is_seen_at
from welltempered.galois.theories.hecke_characters import HeckeCharacter, infinity_types, splittings
from welltempered.galois.theory import Theory
from welltempered.results import Match, Representation, Summand
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import Ideal, ideal_labelled, prime_ideals, principal_primes
from welltempered.rings.number_fields.residues import IdealCharacter, unit_count
from welltempered.rings.number_fields.ring import FieldRing
from welltempered.rings.subgroups import block_sizes
from welltempered.rings.table import ring_of
from welltempered.systems.elements import base_root
from welltempered.systems.places import finite_place, large_places
from welltempered.systems.ramanujan import satisfies_ramanujan
from welltempered.systems.systems import SystemOrbit

# Two sums that also agree at this many further primes are taken to be one representation.
FURTHER_PRIMES = 25
MOST_NEBENTYPES = 2000

Sum = tuple[FieldPart, ...]
Fit = tuple[Sum, Target]


class OverField(Theory):
    """On one lattice only principal primes have operators, and names hold up to characters of the class group."""

    @cached_property
    def _ring(self) -> FieldRing:
        ring = ring_of(self.family.ring)
        assert isinstance(ring, FieldRing)
        return ring

    @cached_property
    def field(self) -> NumberField:
        return self._ring.field

    @cached_property
    def _eta(self) -> IdealCharacter:
        return self._ring.character(self.family)

    @cached_property
    def primes(self) -> tuple[str, ...]:
        labels = dict.fromkeys(op.prime for op in self.spectrum.operators if op.kind == "T")
        return tuple(label for label in labels if ideal_labelled(self.field, label).is_prime)

    def _is_good(self, prime: Ideal) -> bool:
        return prime.factors[0][0].p != self.space.field.characteristic

    def central_value(self, prime: str) -> Gen | None:
        ideal = ideal_labelled(self.field, prime)
        if not self._is_good(ideal) or not ideal.is_principal or block_sizes(self.family) is None:
            return None
        exponent = (self._eta.exponent(ideal.generator) or 0) * self.space.field.order // self._eta.order
        root = base_root(self.space.field, exponent)
        return root * pari()(self.field.order.norm(ideal.generator)) ** sum(self.highest_weight)

    def dual(self, orbit: SystemOrbit, match: Match | None) -> tuple[str | None, bool | None]:
        """With trivial coefficients, the dual has a(l,n-k) for a(l,k)."""
        if self._eta.order > 1 or self.family.highest_weight or not self._compared:
            return None, None
        rows = [self.eigenvalues(orbit, prime.label) for prime in self._compared]
        if any(row[-1] is None or row[-1] != row[0] for row in rows):
            return None, None
        pairs = [(a, b) for row in rows for a, b in zip(row[1:-1], row[-2:0:-1], strict=True) if a is not None]
        if any(b is not None and a != b for a, b in pairs):
            return None, False
        if any(b is None for _, b in pairs):
            return None, None
        is_alone = self.family.rank <= 2 or all(op.prime in self.primes for op in self.spectrum.operators)
        return self.labels[self.spectrum.orbits.index(orbit)] if is_alone else None, True

    @cached_property
    def _compared(self) -> tuple[Ideal, ...]:
        telling = {op.prime for op in self.spectrum.operators if op.kind == "T" and op.k < max(self.family.rank, 2)}
        ideals = (ideal_labelled(self.field, label) for label in self.primes if label in telling)
        return tuple(filter(self._is_good, ideals))

    def _fresh(self, primes: Iterator[Ideal]) -> tuple[Ideal, ...]:
        bad = self.family.level_norm * self.field.discriminant
        good = (prime for prime in primes if math.gcd(prime.norm, bad) == 1 and self._is_good(prime))
        return tuple(itertools.islice((prime for prime in good if prime not in self._compared), FURTHER_PRIMES))

    @cached_property
    def _further(self) -> tuple[Ideal, ...]:
        return self._fresh(filter(self._ring.has_operators_at, prime_ideals(self.field)))

    @cached_property
    def _weights(self) -> list[tuple[int, ...]]:
        """The Hodge-Tate weights, for each embedding in some order."""
        own = [tuple(w + i for i, w in enumerate(reversed(weight))) for weight in self.family.weights]
        return sorted(own * (self.field.degree // len(own)))

    @cached_property
    def _settings(self) -> list[IdealCharacter]:
        """The nebentypes to try, each modulo a bound on the product of the summands' conductors."""
        level, blocks, rank = self._eta.modulus, block_sizes(self.family), self.family.rank
        if blocks == (rank - 1, 1) or rank == 1:
            return [self._eta]
        if unit_count(level) > MOST_NEBENTYPES:
            raise OutOfReachError("the characters of this level")
        etas = [self._eta] if blocks else [IdealCharacter(level, i + 1) for i in range(unit_count(level))]
        if self.family.subgroup == "gamma1":
            return etas
        # Where a prime divides the level once, a summand of a parabolic type has only that of the nebentype.
        return [eta.induced(level ** (rank - bool(blocks))) for eta in etas]

    @cached_property
    def _signs(self) -> list[tuple[bool, ...]]:
        return list(itertools.product((False, True), repeat=self.field.signature[0]))

    def _characters(self, finite: IdealCharacter) -> list[HeckeCharacter]:
        """Over GL_n they vanish on the units."""
        types = itertools.product(self._signs, infinity_types(self.field, sorted(set().union(*self._weights))))
        found = (HeckeCharacter(finite, signs, *infinity_type) for signs, infinity_type in types)
        fitting = [psi for psi in found if self.family.group == "SL" or not any(psi.on_units)]
        if not self._ring.sums_classes:
            return fitting
        # One of infinite order is tried with all its extensions at once.
        numbers = range(self.field.class_number)
        return [replace(psi, number=number) for psi in fitting for number in ([None] if psi.powers else numbers)]

    def _is_eisenstein(self, characters: Sequence[HeckeCharacter]) -> bool:
        """Whether each embedding has every weight once, and the signs and the units fit together."""
        columns = zip(
            *([psi.twist + e for e in psi.powers or [0] * self.field.degree] for psi in characters), strict=True
        )
        flips = zip(*(psi.signs for psi in characters), strict=True)
        # In rank 2, a type that differs between conjugate embeddings has one degree of the unipotent radical for each.
        pairs, degree = self.field.signature[1], self.space.degree
        misplaced = (
            self.family.rank == 2 and not self.space.field.characteristic and not pairs <= degree < 3 * pairs - 1
        )
        return (
            sorted(tuple(sorted(column)) for column in columns) == self._weights
            and all(sum(column) % 2 == sum(self.highest_weight) % 2 for column in flips)
            and not (misplaced and characters[0].powers)
            and len({psi.on_units for psi in characters}) == 1
        )

    def _part(self, psi: HeckeCharacter) -> FieldPart:
        return FieldPart("character", 1, psi.twist, hecke=psi, compared=self._compared, further=self._further)

    @cached_property
    def _eisenstein(self) -> list[Sum]:
        found = {
            frozenset(characters): characters
            for eta in self._settings
            for finite in splittings(eta, self.family.rank)
            for characters in itertools.product(*map(self._characters, finite))
            if self._is_eisenstein(characters)
        }
        return [tuple(map(self._part, characters)) for characters in found.values()]

    @cached_property
    def _pieces(self) -> list[Sum]:
        """The characters that can stand beside a cusp form of lower rank."""
        settings = self._settings if self.family.rank > 2 else []
        finite = dict.fromkeys(first for eta in settings for first, _ in splittings(eta, 2))
        return [(self._part(psi),) for chi in finite for psi in self._characters(chi)]

    def _base_changes(self, eta: IdealCharacter, beside: Sum, skipped: list[str]) -> Iterator[Sum]:
        """The sums that a newform completes. It may come with signs at the real places."""
        weights = tuple(h for h in self.hodge_tate if all(h != part.twist for part in beside))
        level, characters = eta.modulus, [part.hecke for part in beside]
        for psi in characters:
            level //= psi.finite.primitive.modulus
        central = HeckeCharacter(eta, (sum(self.highest_weight) % 2 == 1,) * self.field.signature[0])
        twists = [psi for psi in self._characters(IdealCharacter(Ideal(self.field))) if not psi.powers]
        twists = list(dict.fromkeys(replace(psi, twist=0) for psi in twists))

        def angle(prime: Ideal) -> Fraction:
            return (central.angle(prime.generator) - sum(psi.angle(prime.generator) for psi in characters)) % 1

        for block in classical_blocks(level, weights, self._fresh(principal_primes(self.field)), angle):
            n, nebentype = block.conductor, block.character
            seen = (prime for prime in self._compared if is_seen_at(n, nebentype, prime.factors[0][0].p))
            compared = tuple(prime for prime in seen if prime.is_principal or n % prime.factors[0][0].p)
            try:
                if n > MOST_LEVEL:
                    raise OutOfReachError(f"the newforms of level {n} and more")
                forms = parts(block, lambda _: True, lambda _: ())
                if forms and not compared:
                    raise OutOfReachError(f"the newforms of level {n}, which says nothing at these primes")
            except OutOfReachError as error:
                skipped.append(str(error))
                continue
            for form, twist in itertools.product(forms, twists):
                part = replace(self._part(twist), kind="newform", size=2, twist=form.twist, level=n, classical=form)
                yield tuple(replace(each, compared=compared, angle=angle) for each in (*beside, part))

    def _fits(self, orbit: SystemOrbit, sums: Sequence[Sum]) -> list[list[Fit]]:
        """The sums that fit one system of the orbit; and where that changes their names, those that fit each other."""
        if not sums:
            return []
        orders, p = {part.order for summands in sums for part in summands}, orbit.field.characteristic
        if p:
            extension = math.lcm(*range(1, self.family.rank + 1)) if max(orders) > 2 else 1
            place = finite_place(orbit.field, orbit.absolute_degree * extension, math.lcm(*orders))
        else:
            place, _ = next(large_places(orbit, math.lcm(*orders)))
        local = {factor.prime: factor for factor in self.local_factors(orbit)}
        found: list[list[Fit]] = []
        for root in place.roots(orbit):
            targets = {
                primes: Target(orbit, [local[prime.label] for prime in primes], place, root)
                for primes in {summands[0].compared for summands in sums}
            }
            fits = [(summands, targets[summands[0].compared]) for summands in sums]
            found.append([(summands, target) for summands, target in fits if target.fits(summands)])
            if all(part.hecke.order <= 2 for summands, _ in found[0] for part in summands):
                break
        return [fits for fits in found if fits]

    def _search(self, orbit: SystemOrbit, skipped: list[str]) -> tuple[list[list[Fit]], bool]:
        """What fits, and whether that is the whole representation."""
        rank, eisenstein = self.family.rank, self._eisenstein
        found = self._fits(orbit, eisenstein)
        # In characteristic 0 the roots of a cusp form all have one size, and those of these sums do not.
        plain = any(not any(part.hecke.powers for part in summands) for fits in found for summands, _ in fits)
        if rank == 1 or (plain and not orbit.field.characteristic):
            return found, bool(found)
        has_polynomials = any(factor.is_complete for factor in self.local_factors(orbit))
        pieces = self._fits(orbit, self._pieces) if has_polynomials else []
        besides = (
            dict.fromkeys(summands for fits in pieces for summands, _ in fits) if has_polynomials else self._pieces
        )
        parallel = [()] if rank == 2 else [beside for beside in besides if not beside[0].hecke.powers]
        if rank > 3:
            skipped.append("sums with newforms in this rank")
        elif len(self.family.weights) == 1:
            cases = itertools.product(self._settings, parallel)
            if sums := [summands for eta, beside in cases for summands in self._base_changes(eta, beside, skipped)]:
                found = self._fits(orbit, sums + eisenstein * bool(found))
        return found or pieces, bool(found)

    def _named(self, summands: Sum) -> Representation:
        rest = self.family.rank - sum(part.size for part in summands)
        rho = representation([part.summand() for part in summands] + [Summand("unmatched", rest)][:rest])
        name, latex = rho.name, rho.latex
        for form in {summand.form for summand in rho.summands if summand.form}:
            name = name.replace(f"({form})", f"BC({form})")
            latex = latex.replace(rf"(\text{{{form}}})", rf"\mathrm{{BC}}(\text{{{form}}})")
        ring = slug(self._ring.name if self._ring.sums_classes else self.field.name)
        return replace(rho, label=rho.label.replace("rho-", f"rho-{ring}-", 1), name=name, latex=latex)

    def _distinct(self, fits: list[Fit]) -> tuple[list[Sum], str | None]:
        """The simplest of each set of sums that no further prime tells apart, and a prime that parts the most pairs."""
        columns = tuple(range(FURTHER_PRIMES))
        kept: dict[Sum, list[list[Value]]] = {}

        def agree(a: list[list[Value]], b: list[list[Value]], at: Sequence[int]) -> bool:
            return any(all(u[i].agrees(v[i]) for i in at) for u, v in itertools.product(a, b))

        for summands, target in sorted(fits, key=lambda fit: simplicity(fit[0])):
            values = target.predictions(summands, columns) if len(fits) > 1 else []
            if not any(agree(values, other, columns) for other in kept.values()):
                kept[summands] = values
        counts = [sum(not agree(a, b, [i]) for a, b in itertools.combinations(kept.values(), 2)) for i in columns]
        return list(kept), self._further[counts.index(max(counts))].label if any(counts) else None

    def match(self, orbit: SystemOrbit) -> Match | None:
        if not self._compared:
            if not any(op.kind == "T" and op.prime not in self.primes for op in self.spectrum.operators):
                return None
            note = f"only principal primes are compared: add one, such as {self._further[0].label}"
            return Match("cut short", (), (self._named(()),), note=note)
        skipped: list[str] = []
        try:
            found, is_whole = self._search(orbit, skipped)
            searched = True
        except OutOfReachError as error:
            found, is_whole, searched, skipped = [], False, False, [str(error)]
        options = [self._distinct(fits) for fits in found] or [([()], None)]
        sums, separating = min(options, key=lambda option: [simplicity(summands) for summands in option[0]])
        if orbit.field.characteristic or self.family.rank == 1 or not searched:
            is_cuspidal = False
        elif found:
            is_cuspidal = is_whole and all(len(summands) == 1 for summands in sums)
        else:
            bound = satisfies_ramanujan(orbit, self.local_factors(orbit))
            is_cuspidal = self.family.rank == 2 if bound is None else bound
        status = "unmatched" if not is_whole else "unique" if len(sums) == 1 else "ambiguous"
        missing = list(dict.fromkeys(skipped))
        return Match(
            "cut short" if skipped and status != "ambiguous" else status,
            tuple(prime.label for prime in self._compared),
            tuple(map(self._named, sums)),
            separating,
            is_cuspidal,
            note="not searched: " + ", ".join(missing[:3]) + ", ..." * (len(missing) > 3) if missing else "",
        )
