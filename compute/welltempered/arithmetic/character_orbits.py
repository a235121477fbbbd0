"""Galois orbits of Dirichlet characters, with the LMFDB's letters and in its order."""

from dataclasses import dataclass
from functools import cache, cmp_to_key, lru_cache
from math import gcd, lcm

import flint

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.numbers import prime_powers
from welltempered.errors import RequestError


def letters(number: int) -> str:
    """The LMFDB's name for a position counted from 0: base 26, with a as the digit 0.

    >>> [letters(i) for i in (0, 25, 26, 27)]
    ['a', 'z', 'ba', 'bb']
    """
    high, low = divmod(number, 26)
    return (letters(high) if high else "") + chr(ord("a") + low)


def letters_number(name: str) -> int:
    """The inverse of `letters`."""
    return sum((ord(letter) - ord("a")) * 26**place for place, letter in enumerate(reversed(name)))


@dataclass(frozen=True)
class CharacterOrbit:
    """The Galois conjugates of a character. `indices` are their Conrey indices, increasing."""

    modulus: int
    number: int  # its position among the orbits of this modulus, from 0
    order: int
    indices: tuple[int, ...]

    @property
    def label(self) -> str:
        """The LMFDB's label of the orbit, such as 7.d."""
        return f"{self.modulus}.{letters(self.number)}"

    @property
    def representative(self) -> DirichletCharacter:
        """The conjugate of least Conrey index."""
        return DirichletCharacter(self.modulus, self.indices[0])


@cache
def root_trace(order: int, exponent: int) -> int:
    """The trace to Q of z^exponent, for z a root of unity of this order."""
    own = flint.fmpz(order // gcd(order, exponent))
    return int(own.moebius_mu() * flint.fmpz(order).euler_phi() // own.euler_phi())


def _compare(first: DirichletCharacter, second: DirichletCharacter) -> int:
    if first.order != second.order:
        return first.order - second.order
    for a in range(2, first.modulus):
        e, f = first.exponent(a), second.exponent(a)
        if e is not None and f is not None and (step := root_trace(first.order, e) - root_trace(first.order, f)):
            return step
    return 0


@lru_cache(maxsize=4096)
def character_orbits(modulus: int) -> tuple[CharacterOrbit, ...]:
    """The orbits, sorted by order and then by the traces of the values at 1, 2, 3, ...

    >>> [(orbit.label, orbit.indices) for orbit in character_orbits(7)]
    [('7.a', (1,)), ('7.b', (6,)), ('7.c', (2, 4)), ('7.d', (3, 5))]
    """
    conjugates: dict[DirichletCharacter, tuple[int, ...]] = {}
    seen: set[int] = set()
    for index in range(1, max(modulus, 2)):
        if index not in seen and gcd(index, modulus) == 1:
            eta = DirichletCharacter(modulus, index)
            powers = (power(eta, j).index for j in range(1, eta.order + 1) if gcd(j, eta.order) == 1)
            conjugates[eta] = tuple(sorted(powers))
            seen.update(conjugates[eta])
    ordered = sorted(conjugates, key=cmp_to_key(_compare))
    return tuple(CharacterOrbit(modulus, number, eta.order, conjugates[eta]) for number, eta in enumerate(ordered))


def orbit_of(eta: DirichletCharacter) -> CharacterOrbit:
    """The orbit that holds a character.

    >>> orbit_of(DirichletCharacter(8, 3)).label
    '8.d'
    """
    if eta.index == 1:
        return CharacterOrbit(eta.modulus, 0, 1, (1,))
    return next(orbit for orbit in character_orbits(eta.modulus) if eta.index in orbit.indices)


def orbit_from_label(label: str) -> CharacterOrbit:
    """The orbit with this LMFDB label.

    >>> orbit_from_label("12.c").representative.label
    '12.5'
    """
    modulus, _, name = label.partition(".")
    if not (label.isascii() and modulus.isdecimal() and int(modulus) and name.isalpha() and name.islower()):
        raise RequestError(f"{label!r} is not the label of a character orbit: give one such as 7.d")
    if name == "a":
        return orbit_of(DirichletCharacter(int(modulus)))
    orbits = character_orbits(int(modulus))
    if name.startswith("a") or letters_number(name) >= len(orbits):
        raise RequestError(f"there is no character orbit {label}: they run from {modulus}.a to {orbits[-1].label}")
    return orbits[letters_number(name)]


def power(eta: DirichletCharacter, exponent: int) -> DirichletCharacter:
    """A power of the character, with the same modulus."""
    return DirichletCharacter(eta.modulus, pow(eta.index, exponent, eta.modulus) or 1)


def _glued(parts: dict[int, int], modulus: int) -> DirichletCharacter:
    """The character with these Conrey indices at the prime powers of the modulus."""
    index = sum(part * (modulus // q) * pow(modulus // q, -1, q) for q, part in parts.items())
    return DirichletCharacter(modulus, index % modulus or 1)


def _raised_index(index: int, low: int, high: int) -> int:
    """The Conrey index modulo `high` of the character `low.index`, for two powers of one prime."""
    if low <= 2:
        return 1
    sign = -1 if low % 2 == 0 and index % 4 == 3 else 1
    return sign * pow(sign * index, high // low, high) % high


def induced(eta: DirichletCharacter, modulus: int) -> DirichletCharacter:
    """The same character on the units modulo a multiple of its modulus.

    >>> induced(DirichletCharacter(3, 2), 6).label
    '6.5'
    """
    parts = {p**e: _raised_index(eta.index, gcd(p**e, eta.modulus), p**e) for p, e in prime_powers(modulus)}
    return _glued(parts, modulus)


@lru_cache(maxsize=1 << 16)
def primitive(eta: DirichletCharacter) -> DirichletCharacter:
    """The primitive character that induces this one.

    >>> primitive(DirichletCharacter(27, 8)).label, primitive(DirichletCharacter(6, 1)).label
    ('9.2', '1.1')
    """
    parts = {}
    for p, e in prime_powers(eta.conductor):
        low, high = p**e, p ** dict(prime_powers(eta.modulus))[p]
        candidates = [eta.index] if low == high else range(eta.index % p, low, p)
        parts[low] = next(index for index in candidates if _raised_index(index, low, high) == eta.index % high)
    return _glued(parts, eta.conductor)


@lru_cache(maxsize=1 << 16)
def product(*characters: DirichletCharacter) -> DirichletCharacter:
    """The primitive character that is the product of these, whatever their moduli.

    >>> product(DirichletCharacter(3, 2), DirichletCharacter(12, 11)).label
    '4.3'
    """
    modulus, index = lcm(*(eta.modulus for eta in characters)), 1
    for eta in characters:
        index = index * induced(eta, modulus).index % modulus
    return primitive(DirichletCharacter(modulus, index or 1))


@lru_cache(maxsize=256)
def characters_modulo(modulus: int) -> tuple[DirichletCharacter, ...]:
    """The primitive characters whose conductor divides the modulus."""
    indices = (i for i in range(1, max(modulus, 2)) if gcd(i, modulus) == 1)
    return tuple(primitive(DirichletCharacter(modulus, i)) for i in indices)


@lru_cache(maxsize=4096)
def conjugate_exponent(nebentype: DirichletCharacter, level: int) -> int:
    """The j for which the character is the j-th power of its orbit's representative at this level."""
    own = induced(nebentype, level)
    first = orbit_of(own).representative
    return next(j for j in range(1, own.order + 1) if power(first, j) == own)
