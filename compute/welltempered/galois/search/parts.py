"""The summands that can fill a block of a shape, and their Frobenius polynomials at a place."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from itertools import product as tuples
from math import lcm, prod

from welltempered.arithmetic.character_orbits import (
    characters_modulo,
    conjugate_exponent,
    induced,
    orbit_of,
    power,
    primitive,
    product,
)
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers, primes
from welltempered.arithmetic.pari import Gen, pari
from welltempered.galois.search.names import summand_key
from welltempered.galois.search.newforms import Newform, newform_space
from welltempered.galois.search.shapes import TRIVIAL, Block, component
from welltempered.results import Summand
from welltempered.systems.places import Place
from welltempered.systems.systems import SystemOrbit

# A newform counts as having complex multiplication if a_l vanishes at the inert primes among this many.
CM_PRIMES = 40


class OutOfReachError(Exception):
    """The summands of a block cost too much to list. The message names them, for the note of a match."""


@dataclass(frozen=True)
class CuspForm:
    """A cusp form of lower rank that has no other name. Its numerators are a(l,1), ..., a(l,n), prime by prime."""

    label: str
    orbit: SystemOrbit
    primes: tuple[int, ...]


def character_value(chi: DirichletCharacter, l: int, place: Place) -> Gen:
    return place.root_of_unity(chi.order, chi.exponent(l) or 0)


# The eigenspaces of a space mostly share their place.
_systems = lru_cache(maxsize=1 << 12)(Place.systems)


@dataclass(frozen=True, eq=False)
class Part:
    """`character` times eps^`twist` times a form of this level and nebentype, or its symmetric square."""

    kind: str
    size: int
    twist: int
    character: DirichletCharacter = TRIVIAL
    form: Newform | CuspForm | None = None
    nebentype: DirichletCharacter = TRIVIAL
    level: int = 1

    @property
    def order(self) -> int:
        """Of the roots of unity that it needs."""
        return lcm(self.character.order, self.nebentype.order)

    @property
    def degree(self) -> int:
        """Of its field, over those roots of unity."""
        return 1 if self.form is None else (self.form if isinstance(self.form, Newform) else self.form.orbit).degree

    @property
    def intricacy(self) -> tuple[int, int]:
        """The conductor of its character, and how much that does at the infinite places."""
        return self.character.modulus, 0

    def summand(self, conjugate: int = 1) -> Summand:
        label = self.form.label if self.form else None
        return Summand(self.kind, self.size, power(self.character, conjugate).label, self.twist, label)

    def frobenius(self, place: Place, at: tuple[int, ...], further: tuple[int, ...] = ()) -> list[list[Gen]]:
        """For each of its conjugates whose values at the primes `at` lie in the place, the polynomials det(1 - x Frob).

        Those at the `further` primes follow, and may lie in an extension. A form of lower rank has none of them.
        """
        if place.order % self.order:
            return []
        gp, wanted = pari(), at if isinstance(self.form, CuspForm) else at + further
        scales = [character_value(self.character, l, place) * (l * place.one) ** self.twist for l in wanted]
        rows = self._symmetric_functions(place, wanted, len(at))
        return [
            [gp.Polrev([place.one] + [e * (-s) ** k for k, e in enumerate(es, 1)]) for es, s in pairs]
            for pairs in (zip(row, scales, strict=True) for row in rows)
        ]

    def _symmetric_functions(self, place: Place, at: tuple[int, ...], inside: int) -> Iterator[list[list[Gen]]]:
        """Of the Frobenius roots before the twist, by conjugate and by prime."""
        form = self.form
        if form is None:
            yield [[place.one] for _ in at]
        elif isinstance(form, CuspForm):
            for row in place.systems(form.orbit, conjugate_exponent(self.nebentype, self.level)):
                values = ((l, row[self.size * form.primes.index(l) :][: self.size]) for l in at)
                yield [[a * l ** (k * (k - 1) // 2) for k, a in enumerate(own, 1)] for l, own in values]
        else:
            determinants = [character_value(self.nebentype, l, place) * l ** (form.space.weight - 1) for l in at]
            # A symmetric square needs only the squares of the a_l, and those may lie in a smaller field.
            is_square, conjugate = self.kind == "sym2", conjugate_exponent(self.nebentype, self.level)
            for row in _systems(place, form.coefficients(at), conjugate, inside, 2 if is_square else 1):
                pairs = zip(row, determinants, strict=True)
                yield [[a - d, d * (a - d), d**3] if is_square else [a, d] for a, d in pairs]


def simplicity(summands: Sequence[Part], conjugate: int = 1) -> tuple[object, ...]:
    """Of several names for one representation, the least is shown."""
    totals = [sum(column) for column in zip(*((part.level, *part.intricacy) for part in summands), strict=True)]
    return -len(summands), totals, sorted(summand_key(part.summand(conjugate)) for part in summands)


def _newforms(level: int, weight: int, nebentype: DirichletCharacter) -> tuple[Newform, ...]:
    if nebentype.is_odd != weight % 2:
        return ()
    space = newform_space(orbit_of(induced(nebentype, level)), weight)
    if space.size > space.limit:
        raise OutOfReachError(f"the newforms {space.label} (size {space.size}, limit {space.limit})")
    return space.newforms


def _has_complex_multiplication(form: Newform) -> bool:
    level = form.space.character.modulus
    good = tuple(islice((l for l in primes() if level % l), CM_PRIMES))
    return any(
        all(a == 0 for l, a in zip(good, form.coefficients(good).numerators, strict=True) if chi.exponent(l))
        for chi in characters_modulo(level)
        if chi.order == 2 and chi.is_odd
    )


def _local_squares(
    p: int, e: int, determinant: DirichletCharacter
) -> Iterator[tuple[int, DirichletCharacter, DirichletCharacter]]:
    """The level and nebentype at p of the forms f, and the characters chi, for chi Sym^2 f of conductor p^e.

    f may be taken minimal among its twists. If its level is the conductor of its nebentype psi, the square is
    chi + chi psi + chi psi^2 on inertia. Otherwise only a lower bound on the conductor is used.
    """
    q, cube, lower = p**e, induced(determinant, p**e).index, characters_modulo(p ** (e - 1))
    for middle in (primitive(DirichletCharacter(q, i)) for i in range(1, q) if pow(i, 3, q) == cube):
        # One of psi, chi and chi psi^2 has a conductor below q.
        for psi in dict.fromkeys(product(small, power(middle, j)) for small in lower for j in (0, 1, -1)):
            chi = product(middle, power(psi, -1))
            if chi.modulus * middle.modulus * product(middle, psi).modulus == p**e:
                yield psi.modulus, psi, chi
            for level in (p**j for j in range(1, e + 1) if p**j > psi.modulus):
                if max(p * p, level, middle.modulus, chi.modulus) == p**e:
                    yield level, psi, chi


def _symmetric_squares(block: Block, top_level: int, is_plausible: Callable[[Block], bool]) -> Iterator[Part]:
    """The irreducible ones: the square of a form with complex multiplication is a character plus a newform."""
    low, middle, _ = block.hodge_tate
    local = (_local_squares(p, e, component(block.character, p)) for p, e in prime_powers(block.conductor))
    for choice in tuples(*local):
        level = prod(q for q, _, _ in choice)
        psi, chi = (product(TRIVIAL, *(c[i] for c in choice)) for i in (1, 2))  # type: ignore[arg-type]
        # The middle Frobenius root of a symmetric square is a character's.
        if top_level % level == 0 and is_plausible(Block((middle,), omega := product(psi, chi), omega.modulus)):
            forms = (f for f in _newforms(level, middle - low + 1, psi) if not _has_complex_multiplication(f))
            yield from (Part("sym2", 3, low, chi, f, psi, level) for f in forms)


def parts(
    block: Block,
    is_plausible: Callable[[Block], bool],
    cusp_forms: Callable[[Block], Sequence[CuspForm]],
    top_level: int = 0,
) -> list[Part]:
    """The summands that fill a block.

    The level of every newform divides `top_level`. `is_plausible` says whether a character could divide what is sought.
    """
    low, high, psi, level = block.hodge_tate[0], block.hodge_tate[-1], block.character, block.conductor
    if block.size == 1:
        return [Part("character", 1, low, psi)]
    if block.size == 2:
        return [Part("newform", 2, low, TRIVIAL, f, psi, level) for f in _newforms(level, high - low + 1, psi)]
    squares = list(_symmetric_squares(block, top_level, is_plausible)) if block.size == 3 else []
    return squares + [Part("cuspidal", block.size, low, TRIVIAL, f, psi, level) for f in cusp_forms(block)]
