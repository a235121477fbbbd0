"""The Galois representations of GL_n over Z: sums of characters, newforms, symmetric squares and lower-rank forms."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import islice, pairwise
from math import gcd, lcm

from welltempered.arithmetic.character_orbits import characters_modulo, induced, orbit_of, primitive
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.labels import Character, Prime
from welltempered.arithmetic.numbers import primes
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family, Operator
from welltempered.galois.decompose import match_of_form
from welltempered.galois.search.fits import Sum, Target
from welltempered.galois.search.names import with_rest
from welltempered.galois.search.outcomes import FURTHER_PRIMES, OutOfReachError, match_status, not_searched
from welltempered.galois.search.parts import CuspForm, character_value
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
from welltempered.newforms.labels import newspace_label
from welltempered.newforms.spaces import newspace
from welltempered.newforms.work import newspace_work
from welltempered.results import Match, SpaceResult
from welltempered.systems.elements import base_root
from welltempered.systems.places import finite_place, large_places
from welltempered.systems.ramanujan import is_totally_real, satisfies_ramanujan
from welltempered.systems.systems import HeckeSystem

# Every twist is tried modulo a small p, while p^(n-1) is at most this.
TWIST_LIMIT = 2500
LOWER_RANK_WORK = 4 * 10**8  # the largest `newspace_work` of a family of lower rank whose cusp forms are tried


@dataclass
class _Shapes:
    """The shapes of one round of the search, for one nebentype."""

    whole: list[Shape] = field(default_factory=list)  # for the whole representation
    pieces: list[Shape] = field(default_factory=list)  # with one block left out

    def add(self, shape: Shape) -> None:
        """Takes in a shape. Only a block with pure weights can be filled, so one that lacks them is left out."""
        impure = [i for i, block in enumerate(shape) if not is_pure(block.hodge_tate)]
        if not impure:
            self.whole.append(shape)
        if len(shape) > 1 and len(impure) <= 1:
            self.pieces += [shape[:i] + shape[i + 1 :] for i in impure or range(len(shape))]


class Classical(Theory):
    """The theory over Z."""

    @cached_property
    def _nebentype(self) -> DirichletCharacter | None:
        """The family's primitive nebentype. None where the subgroup lacks the scalars, so that each system has one."""
        is_fixed = self.family.subgroup == "gamma0" or Ramification.of(self.family).rule == "parabolic"
        return primitive(Character(self.family.character).dirichlet) if is_fixed else None

    def central_value(self, prime: str) -> Gen | None:
        l = Prime(prime).norm
        if self._nebentype is None or l == self.space.field.characteristic:
            return None
        return base_root(self.space.field, self._nebentype.exponent(l) or 0) * pari()(l) ** sum(self.highest_weight)

    @cached_property
    def _duals(self) -> Duals:
        return Duals(self)

    def dual(self, orbit: HeckeSystem, match: Match | None) -> tuple[str | None, bool | None]:
        self_dual = self._duals.is_self_dual(orbit)
        if self_dual is None and match is not None and match.cuspidal_candidate:
            # The dual of a cusp form is its complex conjugate.
            self_dual = is_totally_real(orbit, [a for operator, a in orbit.values.items() if operator.kind == "T"])
        return self._duals.label(orbit), self_dual

    def _is_good(self, l: int) -> bool:
        """Whether the representation is unramified at l."""
        return self.family.level_norm % l != 0 and l != self.space.field.characteristic

    @cached_property
    def _compared(self) -> tuple[int, ...]:
        return tuple(filter(self._is_good, (Prime(prime).norm for prime in self.telling_primes)))

    @cached_property
    def _further(self) -> tuple[int, ...]:
        """The next good primes, at which the sums that fit are compared with each other."""
        return tuple(islice((l for l in primes() if self._is_good(l) and l not in self._compared), FURTHER_PRIMES))

    @cached_property
    def _nebentypes(self) -> tuple[DirichletCharacter, ...]:
        return (self._nebentype,) if self._nebentype else characters_modulo(self.family.level_norm)

    @property
    def _needs_every_twist(self) -> bool:
        """Whether the characteristic is so small that the weights do not fix the twists."""
        weights, p = self.hodge_tate, self.space.field.characteristic
        return p > 0 and (p <= weights[-1] - weights[0] + 2 or self.family.level_norm % p == 0)

    @property
    def _tries_every_twist(self) -> bool:
        """Whether every twist is needed, and they are few enough to try."""
        p = self.space.field.characteristic
        return self._needs_every_twist and p ** max(self.family.rank - 1, 2) <= TWIST_LIMIT

    @cached_property
    def _rounds(self) -> list[list[Partition]]:
        """The partitions of the weights to try. A second round, of twisted newforms, runs only if the first fails."""
        weights, p = self.hodge_tate, self.space.field.characteristic
        if not self._tries_every_twist:
            return [list(partitions(weights))]
        twisted, plain = list(twisted_partitions(weights, p)), tuple(sorted((h % (p - 1),) for h in weights))
        characters = [partition for partition in twisted if len(partition) == len(weights) and partition != plain]
        # With a step past p, the weights of an irreducible module would only name twists of smaller newforms.
        is_restricted = all(b - a <= p for a, b in pairwise(weights))
        own = list(partitions(weights)) if is_restricted or not self.family.irreducible else [plain]
        return [[*own, *characters], [each for each in twisted if len(each) < len(weights)]]

    def _allows(self, shape: Shape) -> bool:
        """Whether a class in this cohomology can have the shape."""
        return self.space.field.characteristic == 2 or is_odd(shape)

    @cached_property
    def _listed_shapes(self) -> dict[tuple[int, DirichletCharacter], _Shapes]:
        return {}

    def _shapes(self, round_: int, eta: DirichletCharacter) -> _Shapes:
        """The shapes of a round for a nebentype. All the systems of the space share them."""
        if (round_, eta) not in self._listed_shapes:
            found, ramification = _Shapes(), Ramification.of(self.family)
            for partition in self._rounds[round_]:
                for shape in filter(self._allows, shapes(partition, ramification, eta)):
                    found.add(shape)
            self._listed_shapes[round_, eta] = found
        return self._listed_shapes[round_, eta]

    @cached_property
    def _character_orders(self) -> set[int]:
        whole = (shape for eta in self._nebentypes for shape in self._shapes(0, eta).whole)
        return {block.character.order for shape in whole for block in shape}

    def _extension_degree(self, system: HeckeSystem) -> int:
        """The degree over a finite Hecke field of an extension that holds the values of every possible summand."""
        p, n = system.field.characteristic, self.family.rank
        # The conjugates of a summand over the Hecke field are summands too, so there are at most n of them.
        size, degree = p**system.absolute_degree, 2 if n > 3 else 1
        for order in self._character_orders:
            tame = order // gcd(order, p ** order.bit_length())
            degree = lcm(degree, next((r for r in range(1, n + 1) if pow(size, r, tame) == 1 % tame), 1))
        return degree

    def _target(self, system: HeckeSystem) -> Target:
        """The system at a place that holds the values of the characters of the level."""
        local_factors = [local for local in self.local_factors(system) if local.norm in self._compared]
        exponent = lcm(*map(int, pari().znstar(self.family.level_norm)[1]))
        if not system.field.characteristic:
            return Target(system, local_factors, *next(large_places(system, exponent)))
        place = finite_place(system.field, system.absolute_degree * self._extension_degree(system), exponent)
        return Target(system, local_factors, place, place.roots(system)[0])

    def _has_forms_of_size(self, size: int) -> bool:
        """Whether cusp forms of this rank are tried as summands. One of the whole rank is the eigenspace itself."""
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
        if self.space.field.characteristic and self.lower and isinstance(self.space, SpaceResult):
            return Lifts(self, self.space, self.lower)
        return None

    def _nebentypes_of(self, target: Target) -> list[DirichletCharacter]:
        """The nebentypes that agree with a system's eigenvalues of T(l,n) and of the diamond operators."""
        system, place = target.system, target.place
        diamonds = {operator.norm: value for operator, value in system.values.items() if operator.kind == "diamond"}
        values = place.system(system, target.root, list(diamonds.values()))
        possible = filter(target.has_nebentype, self._nebentypes)
        return [eta for eta in possible if values == [character_value(eta, d, place) for d in diamonds]]

    def _search(self, search: Search) -> tuple[list[Sum], bool]:
        """The sums that fit, and whether they are the whole representation."""
        nebentypes, pieces = self._nebentypes_of(search.target), list[Shape]()
        for round_ in range(len(self._rounds)):
            listed = [self._shapes(round_, eta) for eta in nebentypes]
            if found := search.whole(shape for each in listed for shape in each.whole):
                return found, True
            pieces += (shape for each in listed for shape in each.pieces)
        return search.largest_pieces(pieces), False

    def _is_cuspidal_candidate(self, search: Search, sums: Sequence[Sum], is_whole: bool) -> bool:
        target = search.target
        if target.system.field.characteristic or self.family.rank == 1:
            return False
        if sums:
            return is_whole and all(len(summands) == 1 for summands in sums)
        # A character is seen in any one polynomial; other summands only by trying them.
        if search.has_skipped_proper_summand and not (target.has_polynomials and self.family.rank <= 3):
            return False
        # In rank 2, what is not Eisenstein is a cusp form, for which the bound is Deligne's theorem.
        bound = satisfies_ramanujan(target.system, target.local_factors)
        return self.family.rank == 2 if bound is None else bound

    def match(self, orbit: HeckeSystem) -> Match | None:
        if not self._compared:
            return None
        target = self._target(orbit)
        search = Search(target, Ramification.of(self.family).newform_level, self._cusp_forms)
        sums, is_whole = self._search(search)
        if not is_whole and self._needs_every_twist and not self._tries_every_twist:
            search.skipped.append("the twists by other powers of eps")
        fits = Fits(target, sums, self._further)
        # The roots of unity in F_p are fixed by the base field's rule, as z is.
        fixed = lcm(orbit.field.order, gcd(target.place.order, max(orbit.field.characteristic - 1, 1)))
        names = fits.representations(fixed) if sums else [with_rest([], self.family.rank)]
        separating = fits.separating_prime() if len(names) > 1 else None
        match = Match(
            match_status(is_whole, len(names), bool(search.skipped)),
            tuple(map(str, self._compared)),
            tuple(names),
            str(separating) if separating else None,
            self._is_cuspidal_candidate(search, sums, is_whole),
            self._lifts.is_torsion(target) if self._lifts else None,
        )
        return replace(match, note=_note(match, search, sums))


def _note(match: Match, search: Search, sums: Sequence[Sum]) -> str:
    notes = [not_searched(search.skipped)]
    if search.target.place.is_finite_field:
        named = {summand.form for rho in match.representations for summand in rho.summands}
        forms = dict.fromkeys(part.form.label for summands in sums for part in summands if part.form)
        if others := [label for label in forms if label not in named]:
            notes.append("the same representation comes from " + ", ".join(others))
        if match.torsion is None:
            notes.append("characteristic 0 is too large to look for a lift")
    return "; ".join(filter(None, notes))


@lru_cache(maxsize=256)
def _cusp_forms(family: Family, at: tuple[int, ...]) -> tuple[CuspForm, ...]:
    """The new forms of a family that have no other name, with their systems at these primes."""
    if newspace_work(family) > LOWER_RANK_WORK:
        raise OutOfReachError(f"the cusp forms {newspace_label(family)}")
    found, operators = [], [Operator(str(l), k) for l in at for k in range(1, family.rank + 1)]
    for form in newspace(family).forms:
        system = form.system(operators)
        match = match_of_form(system)
        if match and match.representations[0].summands[0].kind == "unmatched":
            found.append(CuspForm(form.label, system))
    return tuple(found)
