"""Levels, primes and characters as values: each is its permanent label, and knows what that label says.

They are subclasses of `str`, so they compare, hash, print and are stored as their labels. Any thread may use them, as
they need neither PARI nor the ring. Nothing is checked here: the ring's reader checks what a user types.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from welltempered.arithmetic.characters import DirichletCharacter


class Level(str):
    """A positive whole number N, or over a number field the LMFDB's label N.i of the i-th ideal of norm N.

    >>> Level(11).norm, Level("65.2").norm, Level("65.2").number, Level.of_ideal(65, 2) == "65.2"
    (11, 65, 2, True)
    """

    __slots__ = ()

    @classmethod
    def of_ideal(cls, norm: int, number: int) -> "Level":
        """The ideal that has this number, counted from 1, among those of this norm."""
        return cls(f"{norm}.{number}")

    @property
    def label(self) -> str:
        """The label as a plain `str`."""
        return str(self)

    @property
    def norm(self) -> int:
        """The size of the ring of residues."""
        return int(self.partition(".")[0])

    @property
    def number(self) -> int:
        """Its place among the levels of its norm, counted from 1."""
        return int(self.partition(".")[2] or 1)

    @property
    def is_ideal(self) -> bool:
        """Whether it is an ideal of a number field, and not a whole number."""
        return "." in self

    @property
    def sort_key(self) -> tuple[int, int]:
        """The key for the order of labels: by norm, then by number. Without it they sort as text."""
        return self.norm, self.number


class Prime(Level):
    """A prime number, or a prime ideal of a number field.

    >>> prime = Prime("9.1")
    >>> prime.norm, prime.characteristic, prime.residue_degree, Prime(7) == "7"
    (9, 3, 2, True)
    """

    __slots__ = ()

    @property
    def characteristic(self) -> int:
        """The prime number that it lies over."""
        return self._norm_as_power()[0]

    @property
    def residue_degree(self) -> int:
        """The degree of its residue field over the prime field."""
        return self._norm_as_power()[1]

    def _norm_as_power(self) -> tuple[int, int]:
        if not self.is_ideal:
            return self.norm, 1
        from welltempered.arithmetic.numbers import prime_powers

        (power,) = prime_powers(self.norm)
        return power


def in_order(primes: Iterable[str]) -> tuple[Prime, ...]:
    """The primes with these labels, by norm and then by number.

    >>> in_order(["13.2", "5.1", "13.1"])
    ('5.1', '13.1', '13.2')
    """
    return tuple(sorted(map(Prime, primes), key=lambda prime: prime.sort_key))


class Character(str):
    """A character: its modulus, a dot, and its index among those of that modulus. Over Z that is Conrey's label.

    Over a number field, more may follow: `.s01` gives signs at the real places, `.t0.1` an infinity type, and `.c2`
    the number of an extension to the ideals that are not principal. The label `1.1` is trivial over every ring.

    >>> Character("7.3").modulus, Character("7.3").conrey_index, Character("7.3").order
    ('7', 3, 6)
    >>> psi = Character("13.1.5.c2")
    >>> psi.modulus, psi.modulus.norm, psi.nebentype, psi.extension, psi.is_trivial
    ('13.1', 13, '13.1.5', 2, False)
    """

    __slots__ = ()

    @classmethod
    def of(cls, modulus: str | int, index: int = 1) -> "Character":
        """The character with this index among those of this modulus: by default the trivial one."""
        return cls(f"{modulus}.{index}")

    @property
    def label(self) -> str:
        """The label as a plain `str`."""
        return str(self)

    @property
    def nebentype(self) -> "Character":
        """Its part on the units modulo the modulus, without signs, infinity type or extension."""
        parts = self.split(".")
        has_ideal_modulus = len(parts) > 2 and parts[2].isdecimal()
        return Character(".".join(parts[:3] if has_ideal_modulus else parts[:2]))

    @property
    def modulus(self) -> Level:
        """The level that it is defined modulo. That is the conductor only if the character is primitive."""
        return Level(self.nebentype.rpartition(".")[0])

    @property
    def conrey_index(self) -> int:
        """Its index among the characters of its modulus, which is 1 for the trivial one. Over Z it is Conrey's."""
        return int(self.nebentype.rpartition(".")[2])

    @property
    def extension(self) -> int | None:
        """The number of its extension to all ideals, or None where the label names none."""
        _, is_named, number = self.partition(".c")
        return int(number.partition(".")[0]) if is_named else None

    @property
    def infinity_type(self) -> tuple[int, ...]:
        """The power of each embedding in its values. It is empty for a character of finite order."""
        _, is_named, powers = self.partition(".t")
        return tuple(map(int, powers.partition(".c")[0].split("."))) if is_named else ()

    @property
    def has_only_signs(self) -> bool:
        """Whether it has the modulus 1 and nothing but signs at real places, so that its square is trivial."""
        return self.modulus.norm == 1 and self.extension is None and not self.infinity_type

    def extended(self, number: int | None) -> "Character":
        """Its nebentype with the extension of this number, or with none named."""
        return self.nebentype if number is None else Character(f"{self.nebentype}.c{number}")

    @property
    def is_trivial(self) -> bool:
        """Whether it is the trivial character of its modulus."""
        return self.conrey_index == 1 and self == self.nebentype

    @property
    def dirichlet(self) -> "DirichletCharacter":
        """The Dirichlet character, with its values. Over a number field, the ring gives a character's values."""
        from welltempered.arithmetic.characters import DirichletCharacter

        if self.modulus.is_ideal:
            raise ValueError(f"{self} is a character of a number field, which its label does not name")
        return DirichletCharacter(self.modulus.norm, self.conrey_index)

    @property
    def order(self) -> int:
        """The order of a Dirichlet character, or of a trivial character over any ring."""
        return 1 if self.is_trivial else self.dirichlet.order
