"""What `identify` answers."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from math import inf
from typing import Any

from welltempered.arithmetic.labels import Character
from welltempered.display.words import complex_text
from welltempered.systems.typed.readings import is_small_prime
from welltempered_db.account import Searched
from welltempered_db.account.wording import counted
from welltempered_db.matching.entries import KINDS, Kind


@dataclass(frozen=True)
class Fit:
    """The given values are those of the entry under the embedding (z, y), times eps^`tate_twist` and a character."""

    label: str
    kind: Kind
    primes: tuple[str, ...]  # those that were compared
    reading: str  # how the text was read
    tate_twist: int = 0
    order: int = 1  # of the character
    character: str | None = None  # the one of least conductor that fits; None if it is trivial
    z: complex | None = None  # None where the values are all rational, or only congruent
    y: complex | None = None
    modulus: int | None = None
    differing: tuple[str, ...] = ()  # primes of the level at which the traces differ
    chance: float | None = None  # that so simple a character would fit if the given signs were random
    is_trace: bool = False  # whether the given values are the traces to Q of the entry's
    # Where the entry is only a part of the given Euler factors:
    conjugates: int | None = None  # how many conjugates of its Euler factors divide them
    field_degree: int | None = None  # how many there are: its norm to Q is the product of so many
    left_name: str | None = None  # the quotient, in words
    left_over: dict[str, str] | None = None  # the quotient at each prime
    is_computed: bool = False  # whether the form is not in the catalogue, and was computed

    def _twists(self) -> list[str]:
        twists = [f"chi_{self.character}"] if self.character else []
        if self.tate_twist:
            twists.append("eps" if self.tate_twist == 1 else f"eps^{self.tate_twist}")
        return twists

    def _part(self) -> str:
        """What divides the given Euler factors, and what that leaves."""
        conjugates, degree = self.conjugates or 1, self.field_degree or 1
        times, name = conjugates, "its Euler factors"
        if self.y is None and self.z is None and degree > 1:
            is_norm = conjugates % degree == 0
            times = conjugates // degree if is_norm else 1
            name = "its norm to Q" if is_norm else f"{conjugates} of its {degree} conjugates"
        name += f" to the power {times}" if times > 1 else ""
        name += f" modulo {self.modulus}" if self.modulus else ""
        name += f", twisted by {' and '.join(self._twists())}" if self._twists() else ""
        return name if self.left_name == "nothing" else f"divisible by {name}, leaving {self.left_name}"

    @property
    def relation(self) -> str:
        """How the given values come from the entry's, in words."""
        if self.left_over is not None:
            text = self._part()
        elif self.is_trace:
            text = "its traces to Q"
        elif self.modulus:
            text = f"congruent modulo {'a prime above ' if is_small_prime(self.modulus) else ''}{self.modulus}"
        else:
            text = f"twisted by {' and '.join(self._twists())}" if self._twists() else "equal"
        for name, a in (("z", self.z), ("y", self.y)):
            if a is not None:
                text += f", at {name} = {complex_text((a.real, a.imag), 4)}"
        if self.differing:
            text += f"; but not at the bad {'primes' if self.differing[1:] else 'prime'} {', '.join(self.differing)}"
        if self.chance is not None:
            text += f"; by chance {_odds(self.chance)}"
        return text

    @property
    def merit(self) -> tuple[float, ...]:
        """The key that sorts fits, the best first. A twist loses the primes where it ramifies, so they count later."""
        conductor = Character(self.character).modulus.norm if self.character else inf
        kind = list(KINDS).index(self.kind)
        is_part, is_twist = self.left_over is not None, self.order > 1
        if is_part and self.modulus:
            return False, is_part, self.chance or 0
        details = bool(self.tate_twist), kind, -len(self.primes), len(self.differing), conductor
        return len(self.primes) == 1, is_part, is_twist, *details


def _odds(chance: float) -> str:
    """
    >>> _odds(1 / 128), _odds(2.0**-40)
    ('1 in 128', 'under 1 in a million')
    """
    return "under 1 in a million" if chance < 1e-6 else f"1 in {round(1 / chance):,}"


def _pair(a: complex | None) -> list[float] | None:
    return None if a is None else [a.real, a.imag]


@dataclass
class Identification(Sequence[Fit]):
    """The fits, best first. `undecided` are entries whose fields were too large to test a congruence in."""

    readings: list[str]
    fits: list[Fit] = field(default_factory=list)
    is_all: bool = True  # else the search stopped at its limit
    undecided: list[str] = field(default_factory=list)
    searched: dict[str, int] = field(default_factory=dict)  # how many entries of each kind have values
    by_chance: int = 0  # how many entries agree up to roots of unity that no character explains
    account: Searched | None = None  # where nothing fits: the levels that were searched, and what was left out
    advice: list[str] = field(default_factory=list)  # where nothing fits: what else might find the entry
    remarks: list[str] = field(default_factory=list)  # on what parts leave over, and on what was computed

    @property
    def remark_on_chance(self) -> str:
        """A sentence on the entries that would fit only by chance; empty without any, or if one needs no character."""
        if not self.by_chance or any(fit.order == 1 for fit in self.fits):
            return ""
        return (
            f"Not listed: {counted(self.by_chance, 'twist')} that may well fit by chance. The values have the right "
            "sizes, but at so few primes some character has any signs. Give more primes, or name the bad primes."
        )

    def as_dict(self) -> dict[str, Any]:
        """What `welltempered identify --json` prints. Complex numbers are [real, imaginary]."""
        fits = [asdict(fit) | {"z": _pair(fit.z), "y": _pair(fit.y)} for fit in self]
        return asdict(self) | {"fits": fits, "account": self.account.as_dict() if self.account else None}

    def __len__(self) -> int:
        return len(self.fits)

    def __getitem__(self, place: Any) -> Any:
        return self.fits[place]
