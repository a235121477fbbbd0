"""The Galois representations of GL_n over Z: sums of characters, newforms, symmetric squares and lower-rank forms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import islice
from math import gcd, lcm

from welltempered.arithmetic.character_orbits import characters_modulo, induced, orbit_of, primitive
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import primes
from welltempered.arithmetic.pari import Gen, pari
from welltempered.estimates import Estimate
from welltempered.family import Family, Operator
from welltempered.galois.search.fits import Sum, Target
from welltempered.galois.search.names import representation
from welltempered.galois.search.parts import CuspForm, OutOfReachError, character_value
from welltempered.galois.search.search import Fits, Search
from welltempered.galois.search.shapes import (
    Block,
    Partition,
    Ramification,
    Shape,
    is_odd,
    is_pure,
    partitions,
    shapes,
    twisted_partitions,
)
from welltempered.galois.theories.duals import Duals
from welltempered.galois.theories.lifts import Lifts
from welltempered.galois.theory import Theory
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.grounds.table import ground_of
from welltempered.newforms.occurrences import as_space
from welltempered.newforms.spaces import newspace
from welltempered.results import Match, Summand
from welltempered.systems.elements import base_root
from welltempered.systems.places import finite_place, large_places
from welltempered.systems.polynomials import LocalFactor
from welltempered.systems.ramanujan import is_totally_real, satisfies_ramanujan
from welltempered.systems.systems import SystemOrbit

# Two sums that also agree at this many further primes are taken to be one representation.
FURTHER_PRIMES = 25
# Every twist is tried modulo a small p, while p^(n-1) is at most this.
TWIST_LIMIT = 2500
LOWER_RANK = Estimate(seconds=3600, bytes=8e9)  # the most that the cusp forms of one lower family may cost


class Classical(Theory):
    @cached_property
    def _nebentype(self) -> DirichletCharacter | None:
        """None where the subgroup lacks the scalars, so that it varies with the eigenspace."""
        fixed = self.family.subgroup == "gamma0" or Ramification.of(self.family).rule == "parabolic"
        return primitive(DirichletCharacter.from_label(self.family.character)) if fixed else None

    def central_value(self, prime: str) -> Gen | None:
        if self._nebentype is None or int(prime) == self.space.field.characteristic:
            return None
        root = base_root(self.space.field, self._nebentype.exponent(int(prime)) or 0)
        return root * pari()(prime) ** sum(self.highest_weight)

    @cached_property
    def _duals(self) -> Duals:
        return Duals(self)

    def dual(self, orbit: SystemOrbit, match: Match | None) -> tuple[str | None, bool | None]:
        self_dual = self._duals.is_self_dual(orbit)
        if self_dual is None and match is not None and match.cuspidal_candidate:
            # The dual of a cusp form is its complex conjugate.
            hecke = (a for op, a in zip(self.spectrum.operators, orbit.numerators, strict=True) if op.kind == "T")
            self_dual = is_totally_real(orbit, list(hecke))
        return self._duals.label(orbit), self_dual

    @cached_property
    def _compared(self) -> tuple[int, ...]:
        """The primes that say more than the determinant does, and at which the representation is unramified."""
        telling = (op for op in self.spectrum.operators if op.kind == "T" and op.k < max(self.family.rank, 2))
        return tuple(l for l in dict.fromkeys(op.norm for op in telling) if self._is_good(l))

    def _is_good(self, l: int) -> bool:
        return self.family.level_norm % l != 0 and l != self.space.field.characteristic

    @cached_property
    def _nebentypes(self) -> tuple[DirichletCharacter, ...]:
        return (self._nebentype,) if self._nebentype else characters_modulo(self.family.level_norm)

    @cached_property
    def _partitions(self) -> list[list[Partition]]:
        """The second list is tried if the first fails. Where p is small, the weights do not fix the twists."""
        weights, p = self.hodge_tate, self.space.field.characteristic
        is_small = p <= weights[-1] - weights[0] + 2 or self.family.level_norm % max(p, 1) == 0
        if not (p and is_small and p ** max(len(weights) - 1, 2) <= TWIST_LIMIT):
            return [list(partitions(weights))]
        twisted, plain = list(twisted_partitions(weights, p)), tuple(sorted((h % (p - 1),) for h in weights))
        characters = [partition for partition in twisted if len(partition) == len(weights) and partition != plain]
        return [[*partitions(weights), *characters], [each for each in twisted if len(each) < len(weights)]]

    def _allows(self, shape: Shape) -> bool:
        return self.space.field.characteristic == 2 or is_odd(shape)

    @cached_property
    def _shapes(self) -> Callable[[int, DirichletCharacter], tuple[list[Shape], list[Shape]]]:
        """By round and nebentype: the shapes of the whole representation, and those with a block left out."""

        @cache
        def listed(stage: int, eta: DirichletCharacter) -> tuple[list[Shape], list[Shape]]:
            ramification, whole, pieces = Ramification.of(self.family), [], []
            for shape in (s for partition in self._partitions[stage] for s in shapes(partition, ramification, eta)):
                if self._allows(shape):
                    impure = [i for i, block in enumerate(shape) if not is_pure(block.hodge_tate)]
                    whole += [shape] * (not impure)
                    left_out = (i for i in range(len(shape)) if len(shape) > 1 and impure in ([], [i]))
                    pieces += [shape[:i] + shape[i + 1 :] for i in left_out]
            return whole, pieces

        return listed

    @cached_property
    def _character_orders(self) -> set[int]:
        return {b.character.order for eta in self._nebentypes for shape in self._shapes(0, eta)[0] for b in shape}

    def _target(self, orbit: SystemOrbit, local_factors: Sequence[LocalFactor]) -> Target:
        p, n = orbit.field.characteristic, self.family.rank
        exponent = int(pari().znstar(self.family.level_norm)[1].Vec(1)[0]) or 1
        if not p:
            return Target(orbit, local_factors, *next(large_places(orbit, exponent)))
        # The conjugates of a summand over the Hecke field are summands too, so there are at most n of them.
        size, extension = p**orbit.absolute_degree, 2 if n > 3 else 1
        for order in self._character_orders:
            tame = order // gcd(order, p ** order.bit_length())
            extension = lcm(extension, next((r for r in range(1, n + 1) if pow(size, r, tame) == 1 % tame), 1))
        place = finite_place(orbit.field, orbit.absolute_degree * extension, exponent)
        return Target(orbit, local_factors, place, place.roots(orbit)[0])

    def _has_forms_of_size(self, size: int) -> bool:
        """One of the whole rank is the eigenspace itself."""
        return size < self.family.rank

    def _cusp_forms(self, block: Block) -> Sequence[CuspForm]:
        if not self._has_forms_of_size(block.size):
            return ()
        weight = tuple(h - block.hodge_tate[0] - i for i, h in enumerate(block.hodge_tate))[::-1]
        eta = orbit_of(induced(block.character, block.conductor)).representative
        family = Family(block.size, str(block.conductor), eta.label, "GL", highest_weight=weight if any(weight) else ())
        return _cusp_forms(family, self._compared)

    @cached_property
    def _lifts(self) -> Lifts | None:
        return Lifts(self, self.lower) if self.space.field.characteristic and self.lower else None

    def _nebentypes_of(self, target: Target) -> list[DirichletCharacter]:
        """Those that agree with the eigenvalues of T(l,n) and of the diamond operators."""
        pairs = zip(self.spectrum.operators, target.orbit.numerators, strict=True)
        diamonds = {int(op.prime): numerator for op, numerator in pairs if op.kind == "diamond"}
        values = target.place.system(target.orbit, target.root, list(diamonds.values()))
        possible = filter(target.has_nebentype, self._nebentypes)
        return [eta for eta in possible if values == [character_value(eta, d, target.place) for d in diamonds]]

    def _search(self, search: Search) -> tuple[list[Sum], bool]:
        """The sums that fit, and whether they are the whole representation."""
        nebentypes, pieces = self._nebentypes_of(search.target), list[Shape]()
        for stage in range(len(self._partitions)):
            listed = [self._shapes(stage, eta) for eta in nebentypes]
            if found := search.whole(shape for whole, _ in listed for shape in whole):
                return found, True
            pieces += (shape for _, partial in listed for shape in partial)
        return search.largest_pieces(pieces), False

    def _is_cuspidal_candidate(self, search: Search, sums: Sequence[Sum], is_whole: bool) -> bool:
        target = search.target
        if target.orbit.field.characteristic or self.family.rank == 1:
            return False
        if sums:
            return is_whole and all(len(summands) == 1 for summands in sums)
        # A character is seen in any one polynomial; other summands only by trying them.
        if any(search.skipped.values()) and not (target.has_polynomials and self.family.rank <= 3):
            return False
        # In rank 2, what is not Eisenstein is a cusp form, for which the bound is Deligne's theorem.
        bound = satisfies_ramanujan(target.orbit, target.local_factors)
        return self.family.rank == 2 if bound is None else bound

    def match(self, orbit: SystemOrbit) -> Match | None:
        if not self._compared:
            return None
        target = self._target(orbit, [local for local in self.local_factors(orbit) if local.norm in self._compared])
        search = Search(target, Ramification.of(self.family).newform_level, self._cusp_forms)
        sums, is_whole = self._search(search)
        further = (l for l in primes() if self._is_good(l) and l not in self._compared)
        fits = Fits(target, sums, tuple(islice(further, FURTHER_PRIMES)))
        # The roots of unity in F_p are fixed by the base field's rule, as z is.
        fixed = lcm(orbit.field.order, gcd(target.place.order, max(orbit.field.characteristic - 1, 1)))
        names = fits.representations(fixed) if sums else [representation([Summand("unmatched", self.family.rank)])]
        status = "unmatched" if not is_whole else "unique" if len(names) == 1 else "ambiguous"
        separating = fits.separating_prime() if len(names) > 1 else None
        match = Match(
            "cut short" if search.skipped and status != "ambiguous" else status,
            tuple(map(str, self._compared)),
            tuple(names),
            str(separating) if separating else None,
            self._is_cuspidal_candidate(search, sums, is_whole),
            self._lifts.is_torsion(target) if self._lifts else None,
        )
        return replace(match, note=_note(match, search, sums))


def _note(match: Match, search: Search, sums: Sequence[Sum]) -> str:
    notes = []
    if search.skipped:
        notes.append("not searched: " + ", ".join(islice(search.skipped, 3)) + ", ..." * (len(search.skipped) > 3))
    if search.target.place.is_finite_field:
        named = {summand.form for rho in match.representations for summand in rho.summands}
        forms = dict.fromkeys(part.form.label for summands in sums for part in summands if part.form)
        if others := [label for label in forms if label not in named]:
            notes.append("the same representation comes from " + ", ".join(others))
        if match.torsion is None:
            notes.append("characteristic 0 is too large to look for a lift")
    return "; ".join(notes)


@lru_cache(maxsize=256)
def _cusp_forms(family: Family, at: tuple[int, ...]) -> tuple[CuspForm, ...]:
    """The new forms that have no other name."""
    cost, found = newspace_estimate(family), []
    if cost.seconds > LOWER_RANK.seconds or cost.bytes > LOWER_RANK.bytes:
        raise OutOfReachError(f"the cusp forms {ground_of(family).space_label(family)}")
    for form in newspace(family).forms:
        orbit = form.system([Operator(str(l), k) for l in at for k in range(1, family.rank + 1)])
        space, systems = as_space(family, list(map(str, at)), orbit)
        match = Classical(space, systems, [form.label], None).match(orbit)
        if match and match.representations[0].summands[0].kind == "unmatched":
            found.append(CuspForm(form.label, orbit, at))
    return tuple(found)
