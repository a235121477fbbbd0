"""The reader for Z: levels and primes are numbers, and characters carry Conrey or LMFDB labels."""

import re
from collections.abc import Callable
from math import gcd

import flint

from welltempered.arithmetic.character_orbits import character_orbits
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.limits import Limits
from welltempered.reading.matrices import parse_matrix
from welltempered.reading.readers import Choice, require_characters
from welltempered.reading.typed import number, shown

_CHARACTERS = "give trivial, all, a Conrey label such as 7.3, or an orbit label such as 7.d"
_MAX_PRIME = 2**63


def _orbit_representatives(modulus: int) -> dict[str, str]:
    return {orbit.label: orbit.representative.label for orbit in character_orbits(modulus)}


class IntegerReader:
    """The `RingReader` of Z: levels and primes are whole numbers, and characters have Conrey labels."""

    def levels(self, typed: str, limits: Limits) -> list[str]:
        """The levels in the typed list or range, in increasing order. The word "primes" keeps only the primes.

        >>> IntegerReader().levels("primes 10-20", Limits.from_flags({}))
        ['11', '13', '17', '19']
        """
        listed = re.sub(r"(?i)^primes?\b:? ?(in )?", "", typed)
        levels = [
            str(n)
            for n in limits.ranges(listed, "--level", least=1)
            if listed == typed or flint.fmpz(n).is_probable_prime()
        ]
        if not levels:
            raise RequestError(f"--level {shown(typed)} holds no prime: give a range that does, such as 'primes 2-100'")
        return levels

    def characters(self, typed: str, levels: list[str]) -> Callable[[str], list[str]]:
        """The function from a level to the Conrey labels that the text asks for. Every level is checked first."""
        words, labels = _character_items(typed)
        known = set(levels)
        for modulus, suffixes in labels.items():
            if modulus not in known:
                raise RequestError(
                    f"--character {shown(f'{modulus}.{suffixes[0]}')} has another modulus than the level: give "
                    + (f"a label that starts with {shown(levels[0] + '.')}, or " if len(levels) == 1 else "")
                    + f"--level {shown(modulus)[1:-1]}"
                )
        require_characters(typed, [] if words else levels, labels)

        def at(level: str) -> list[str]:
            found = [f"{level}.1"] if "trivial" in words else []
            if "all" in words:
                found += _orbit_representatives(int(level)).values()
            found += (_conrey_label(level, suffix) for suffix in labels.get(level, ()))
            return list(dict.fromkeys(found))

        return at

    def costliest_character(self, typed: str, level: str) -> str:
        """The label of a character of about the largest order that the text asks for at this level."""
        words, labels = _character_items(typed)
        modulus, suffixes = int(level), labels.get(level, [])
        indices = [1, *(int(suffix) for suffix in suffixes if suffix.isdecimal())]
        # Early orbits have small orders. Elsewhere a few small indices come close to the largest order.
        if "all" in words or any(len(suffix) > 1 and suffix.isalpha() for suffix in suffixes):
            indices += (a for a in range(2, min(modulus, 30)) if gcd(a, modulus) == 1)
        return max((DirichletCharacter(modulus, index) for index in indices), key=lambda eta: eta.order).label

    def primes(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        """The primes in the typed list or range, in increasing order. A number named alone must be prime."""
        ranges = limits.ranges(typed, name, least=0)
        if ranges.pieces()[-1][-1] >= _MAX_PRIME:
            raise TooLargeError(f"{name} {shown(typed)} is too large: a prime must be below 2^63")
        named = ranges.named
        for l in sorted(named):
            if not flint.fmpz(l).is_prime():
                hint = f" (for T_{l}, use --tm {l})" if l > 1 and name == "--primes" else ""
                raise RequestError(f"{name}: {l} is not prime; give primes such as 2,3,5, or a range such as 2-7{hint}")
        found = [Choice(str(l), l in named) for l in ranges if flint.fmpz(l).is_prime()]
        if not found:
            raise RequestError(f"{name} {shown(typed)} holds no prime: give a range that does, such as 2-7")
        return found

    def elements(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        """The typed indices m of operators T_m, in increasing order."""
        ranges = limits.ranges(typed, name, least=1, most=_MAX_PRIME - 1)
        named = ranges.named
        return [Choice(str(m), m in named) for m in ranges]

    def residues(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        """The typed d of diamond operators, before they are reduced modulo a level."""
        ranges = limits.ranges(typed, name, least=None)
        named = ranges.named
        return [Choice(str(d), d in named) for d in ranges]

    def reduce(self, residue: str, level: str) -> str:
        """The least residue modulo the level, with 1 in place of 0."""
        return str(int(residue) % int(level) or 1)

    def elementary_divisors(self, typed: str, name: str, rank: int, group: str) -> list[str]:
        """The elementary divisors of a typed matrix. For SL_n the first carries the sign of the determinant."""
        matrix = flint.fmpz_mat(parse_matrix(typed, name, rank))
        determinant = int(matrix.det())
        if not determinant:
            raise RequestError(f"{name} {shown(typed)} has determinant 0: give an invertible integer matrix")
        if abs(determinant) >= _MAX_PRIME:
            raise TooLargeError(f"{name} {shown(typed)} is too large: its determinant must be below 2^63")
        # In SL_n a double coset is known by the elementary divisors and the sign of the determinant.
        smith, sign = matrix.snf(), -1 if determinant < 0 and group == "SL" else 1
        return [str(smith[i, i] * (1 if i else sign)) for i in range(rank)]

    def is_coprime(self, label: str, level: str) -> bool:
        """Whether this number is prime to the level."""
        return gcd(int(label), int(level)) == 1


def _character_items(typed: str) -> tuple[set[str], dict[str, list[str]]]:
    """The words `trivial` and `all` in a list of characters, and what follows the dot of its labels, by modulus."""
    words: set[str] = set()
    labels: dict[str, list[str]] = {}
    for item in re.split(r" ?[,;] ?| ", typed.lower()):
        found = re.fullmatch(r"([0-9]+)\.([0-9]+|[a-z]+)", item)
        if item in ("trivial", "all"):
            words.add(item)
        elif not found:
            raise RequestError(f"--character {shown(item)} cannot be read: {_CHARACTERS}")
        else:
            modulus, suffix = number(found[1], "--character"), found[2]
            if suffix.isdecimal():
                index = number(suffix, "--character")
                if not 1 <= index <= max(1, modulus - 1) or gcd(index, modulus) != 1:
                    raise RequestError(
                        f"--character {shown(item)} is not a Conrey label: "
                        "the index must be positive, below the modulus and prime to it"
                    )
                suffix = str(index)
            labels.setdefault(str(modulus), []).append(suffix)
    return words, labels


def _conrey_label(level: str, suffix: str) -> str:
    if suffix.isdecimal():
        return f"{level}.{suffix}"
    orbits = _orbit_representatives(int(level))
    if f"{level}.{suffix}" not in orbits:
        raise RequestError(
            f"--character {shown(f'{level}.{suffix}')} does not exist: "
            f"the orbits of modulus {level} run from {level}.a to {list(orbits)[-1]}"
        )
    return orbits[f"{level}.{suffix}"]
