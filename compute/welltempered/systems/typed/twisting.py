"""Whether typed values are a stored system under some embedding, times a power of eps and a Dirichlet character.

Complex numbers only propose the embedding and the character. `HeckeSystem.agrees` then decides.
"""

import cmath
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm, log, pi

import flint

from welltempered.arithmetic.labels import Character, Prime, in_order
from welltempered.errors import TooLargeError
from welltempered.family import Operator
from welltempered.systems.embeddings import Embedding
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.characters import convincing_character
from welltempered.systems.typed.readings import Reading, system_in

LEAST_PRIMES = 3  # with a trace other than 0, for a twist to be claimed
MOST_ORDER = 24
_CLOSE = 1e-9


@dataclass(frozen=True)
class Twisting:
    """The typed values are the system's under an embedding, times eps^`tate_twist` and a character of this `order`.

    Where the order is above 1 and there is no character, one could only fit by chance.
    """

    primes: tuple[Prime, ...]  # those that were compared
    embedding: Embedding | None = None  # None where the values do not single one out
    tate_twist: int = 0
    order: int = 1
    character: Character | None = None
    chance: float | None = None  # that so simple a character fits random roots of unity

    @property
    def is_by_chance(self) -> bool:
        """Whether the values agree up to roots of unity, which no character explains."""
        return self.order > 1 and self.character is None

    @property
    def simplicity(self) -> tuple[bool, int, int]:
        """The key that sorts twists, the simplest first."""
        return self.is_by_chance, self.character.modulus.norm if self.character else 1, abs(self.tate_twist)


@dataclass(frozen=True)
class _Proposal:
    """In floating point, each typed value is the stored one times q^(k tate_twist) exp(2 pi i angle)."""

    embedding: Embedding
    tate_twist: int
    angles: dict[Operator, Fraction]

    @property
    def order(self) -> int:
        return lcm(*(angle.denominator for angle in self.angles.values()))


def _logarithm(a: flint.acb) -> complex:
    """It stays within the range of floats. It is not a number where `a` has lost its precision."""
    if a.contains(0):
        return complex("nan")
    return complex(float(abs(a).log()), cmath.phase(complex(a / abs(a))))


def _proposal(stored: HeckeSystem, typed: Mapping[Operator, complex], embedding: Embedding) -> _Proposal | None:
    """What the logarithms of the typed values suggest under one embedding, if they suggest anything."""
    powers, angles = set(), {}
    for operator, logarithm in typed.items():
        ratio = logarithm - _logarithm(embedding.of_text(stored.texts[operator]))
        if cmath.isnan(ratio):
            return None
        power, turn = ratio.real / (operator.k * log(operator.norm)), ratio.imag / (2 * pi)
        angle = Fraction(turn).limit_denominator(MOST_ORDER)
        powers.add(round(power))
        if len(powers) > 1 or abs(power - round(power)) > _CLOSE or abs(turn - angle) > _CLOSE:
            return None
        angles[operator] = angle % 1
    return _Proposal(embedding, min(powers, default=0), angles)


def _proposals(stored: HeckeSystem, reading: Reading, operators: list[Operator]) -> Iterator[_Proposal]:
    """One for each embedding that may fit at these operators."""
    visible = (operator for operator in operators if reading.exact[operator] != 0)
    typed = {operator: _logarithm(reading.numbers.complex(reading.exact[operator])) for operator in visible}
    for embedding in stored.hecke_field.embeddings():
        if proposal := _proposal(stored, typed, embedding):
            yield proposal


def embedding_of(stored: HeckeSystem, reading: Reading) -> Embedding | None:
    """The first embedding under which a system that agrees with a reading has its very values."""
    shared = [operator for operator in reading.exact if operator in stored and operator.kind in ("T", "U")]
    plain = (each for each in _proposals(stored, reading, shared) if each.order == 1 and not each.tate_twist)
    return next((each.embedding for each in plain), None)


def _is_exact(stored: HeckeSystem, reading: Reading, operators: list[Operator], proposal: _Proposal) -> bool:
    """The twist is undone on the typed side, which has a place in the complex numbers for its roots of unity."""
    numbers, order = reading.numbers, proposal.order
    values = {op: reading.exact[op] / flint.fmpq(op.norm) ** (op.k * proposal.tate_twist) for op in operators}
    if order == 2:
        values = {op: -a if proposal.angles.get(op) else a for op, a in values.items()}
    elif order > 2:
        try:
            numbers, image, zeta = numbers.with_root_of_unity(order)
            for operator, angle in proposal.angles.items():
                turn = numbers.power(zeta, int(-angle * order % order))
                values[operator] = numbers.times(numbers.substituted(values[operator], image), turn)
        except TooLargeError:
            return False
    return stored.agrees(system_in(numbers, values))


def _ramified(stored: HeckeSystem, reading: Reading, shared: list[Operator]) -> set[Prime]:
    """The primes at which the typed Euler factor is 1 and the stored one is not, as where a twist ramifies."""
    seen = {operator.prime for operator, a in reading.exact.items() if a != 0}
    blank = (operator for operator in shared if operator.k == 1 and operator.prime not in seen)
    return {Prime(operator.prime) for operator in blank if reading.rank or stored.texts[operator] != "0"}


def _named(proposal: _Proposal, found: Twisting, ramified: set[Prime], allowed: Collection[int] | None) -> Twisting:
    """The twist with its character, where one is convincing. A ramified one is at least quadratic."""
    if proposal.order == 1 and not ramified:
        return found
    order = max(proposal.order, 2)
    named = convincing_character(proposal.angles, order, {prime.norm for prime in ramified}, allowed)
    if named is None:
        return replace(found, order=order)
    return replace(found, order=order, character=Character(named[0].label), chance=float(named[1]))


def _may_be_twist(stored: HeckeSystem, reading: Reading, operators: list[Operator]) -> bool:
    """Whether both sides vanish at the same operators, have factors of one degree, and have enough traces."""
    if any((reading.exact[operator] == 0) != (stored.texts[operator] == "0") for operator in operators):
        return False
    if reading.rank and any(Operator(operator.prime, reading.rank) not in reading.exact for operator in operators):
        return False
    return sum(1 for operator in operators if operator.k == 1 and reading.exact[operator] != 0) >= LEAST_PRIMES


def twisting(stored: HeckeSystem, reading: Reading, allowed: Collection[int] | None = None) -> Twisting | None:
    """The simplest twist that fits at the good primes that both have, other than the trivial one.

    If `allowed` is given, its character ramifies only at those primes.
    """
    shared = [operator for operator in reading.exact if operator in stored and operator.kind == "T"]
    ramified = _ramified(stored, reading, shared)
    operators = [operator for operator in shared if operator.prime not in ramified]
    if not _may_be_twist(stored, reading, operators):
        return None
    primes, found = in_order({operator.prime for operator in operators}), []
    for proposal in _proposals(stored, reading, operators):
        if proposal.order <= MOST_ORDER and (proposal.order > 1 or proposal.tate_twist or ramified):
            plain = Twisting(primes, proposal.embedding, proposal.tate_twist)
            found.append((_named(proposal, plain, ramified, allowed), proposal))
    found.sort(key=lambda pair: pair[0].simplicity)
    return next((each for each, proposal in found if _is_exact(stored, reading, operators, proposal)), None)
