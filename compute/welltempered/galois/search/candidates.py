"""Listing the summands over Q that can fill one block of a shape."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from itertools import product as tuples
from math import prod
from typing import NamedTuple

from welltempered.arithmetic.character_orbits import characters_modulo, induced, orbit_of, power, primitive, product
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers, primes
from welltempered.galois.search.newforms import Newform, newform_space
from welltempered.galois.search.outcomes import OutOfReachError
from welltempered.galois.search.parts import CuspForm, Part
from welltempered.galois.search.shapes import TRIVIAL, Block, component

# A newform counts as having complex multiplication if a_l vanishes at the inert primes among this many.
CM_PRIMES = 40


class _LocalSquare(NamedTuple):
    """What chi Sym^2 f has at one prime: the level and nebentype of f, and chi."""

    level: int
    nebentype: DirichletCharacter
    character: DirichletCharacter


def _newforms(level: int, weight: int, nebentype: DirichletCharacter) -> tuple[Newform, ...]:
    if nebentype.is_odd != (weight % 2 == 1):
        return ()
    space = newform_space(orbit_of(induced(nebentype, level)), weight)
    if space.size > space.limit:
        raise OutOfReachError(f"the newforms {space.label} (size {space.size}, limit {space.limit})")
    return space.newforms


def newform_parts(block: Block) -> list[Part]:
    """The newforms that fill a block of size 2. Raises OutOfReachError if their space is too large."""
    (low, high), psi, level = block.hodge_tate, block.character, block.conductor
    return [Part("newform", 2, low, TRIVIAL, form, psi, level) for form in _newforms(level, high - low + 1, psi)]


def _has_complex_multiplication(form: Newform) -> bool:
    level = form.space.character.modulus
    good = tuple(islice((l for l in primes() if level % l), CM_PRIMES))
    for chi in characters_modulo(level):
        if chi.order == 2 and chi.is_odd:
            traces = zip(good, form.coefficients(good).values.values(), strict=True)
            if all(a == 0 for l, a in traces if chi.exponent(l)):
                return True
    return False


def _local_squares(p: int, e: int, determinant: DirichletCharacter) -> Iterator[_LocalSquare]:
    """What f and chi may be at p, for chi Sym^2 f with this determinant and the conductor p^e.

    f may be taken minimal among its twists. If its level is the conductor of its nebentype psi, the square is
    chi + chi psi + chi psi^2 on inertia. Otherwise only a lower bound on the conductor is used.
    """
    q, cube, lower = p**e, induced(determinant, p**e).index, characters_modulo(p ** (e - 1))
    cube_roots = [primitive(DirichletCharacter(q, i)) for i in range(1, q) if pow(i, 3, q) == cube]
    for middle in cube_roots:
        # One of psi, chi and chi psi^2 has a conductor below q.
        for psi in dict.fromkeys(product(small, power(middle, j)) for small in lower for j in (0, 1, -1)):
            chi = product(middle, power(psi, -1))
            if chi.modulus * middle.modulus * product(middle, psi).modulus == q:
                yield _LocalSquare(psi.modulus, psi, chi)
            for j in range(1, e + 1):
                if p**j > psi.modulus and max(p * p, p**j, middle.modulus, chi.modulus) == q:
                    yield _LocalSquare(p**j, psi, chi)


def _symmetric_squares(block: Block, top_level: int, is_plausible: Callable[[Block], bool]) -> Iterator[Part]:
    """The irreducible squares that fill a block. That of a form with complex multiplication is reducible."""
    low, middle, _ = block.hodge_tate
    local = (_local_squares(p, e, component(block.character, p)) for p, e in prime_powers(block.conductor))
    for choice in tuples(*local):
        level = prod(each.level for each in choice)
        psi = product(TRIVIAL, *(each.nebentype for each in choice))
        chi = product(TRIVIAL, *(each.character for each in choice))
        # The middle Frobenius root of a symmetric square is a character's.
        omega = product(psi, chi)
        if top_level % level == 0 and is_plausible(Block((middle,), omega, omega.modulus)):
            for form in _newforms(level, middle - low + 1, psi):
                if not _has_complex_multiplication(form):
                    yield Part("sym2", 3, low, chi, form, psi, level)


def parts(
    block: Block,
    is_plausible: Callable[[Block], bool],
    cusp_forms: Callable[[Block], Sequence[CuspForm]],
    top_level: int,
) -> list[Part]:
    """The summands that fill a block. Raises OutOfReachError where they cost too much to list.

    The level of every newform divides `top_level`. `is_plausible` says whether a character could divide what is sought.
    """
    low, psi, level = block.hodge_tate[0], block.character, block.conductor
    if block.size == 1:
        return [Part("character", 1, low, psi)]
    if block.size == 2:
        return newform_parts(block)
    squares = list(_symmetric_squares(block, top_level, is_plausible)) if block.size == 3 else []
    return squares + [Part("cuspidal", block.size, low, TRIVIAL, form, psi, level) for form in cusp_forms(block)]
