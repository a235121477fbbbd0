"""The operators of a request, and which of them exist at each level."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from welltempered.errors import RequestError
from welltempered.family import Family, Operator, is_z
from welltempered.reading.limits import Limits
from welltempered.reading.matrices import matrix_texts
from welltempered.reading.readers import Choice, RingReader
from welltempered.reading.typed import as_text
from welltempered.rings.ring import Ring

_FLAGS = {"T": "primes", "U": "u_primes", "Tm": "tm", "diamond": "diamond", "matrix": "matrix"}
_UNSUITED = {
    "T": "--primes: {0} divides the level {1}, so T({0},k) is not defined; give primes that do not, "
    "a range such as 2-7 (which leaves it out), or --u-primes {0} for U",
    "U": "--u-primes: {0} does not divide the level {1}; give primes that do, or a range (which leaves it out)",
    "Tm": "--tm: {0} shares a factor with the level {1}; give m prime to it, or a range (which leaves it out)",
    "diamond": "--diamond: {0} shares a factor with the level {1}; give a unit, or a range (which leaves it out)",
    "matrix": "--matrix: the elementary divisors {0} share a factor with the level {1}; give a determinant prime to it",
}


@dataclass(frozen=True)
class Operators:
    """The choices for each kind of operator. Each T and U comes with every k in its list."""

    ring: Ring
    reader: RingReader
    choices: Mapping[str, list[Choice]]
    ks: Mapping[str, tuple[int, ...]]

    def at(self, family: Family) -> tuple[Operator, ...]:
        """The operators that are defined for this level and subgroup, in the order of `Operator.sort_key`."""
        found = {
            operator
            for kind, choices in self.choices.items()
            for choice in choices
            if self._suits(kind, choice, family.level)
            for operator in self._operators(kind, choice, family.level)
            if not self.ring.why_undefined(family, operator)
        }
        return tuple(sorted(found, key=lambda operator: operator.sort_key))

    def last(self, count: int) -> "Operators":
        """The operators of the last choices of each kind. A range ends with its costliest."""
        return replace(self, choices={kind: choices[-count:] for kind, choices in self.choices.items()})

    def check(self, families: Iterable[Family]) -> None:
        """Refuse an operator that was named but is not defined for one of the families."""
        named = [(kind, choice) for kind, choices in self.choices.items() for choice in choices if choice.named]
        for family in families if named else ():
            for kind, choice in named:
                if not self._suits(kind, choice, family.level):
                    raise RequestError(_UNSUITED[kind].format(choice.label, family.level))
                reasons = (
                    self.ring.why_undefined(family, each) for each in self._operators(kind, choice, family.level)
                )
                if reason := next(filter(None, reasons), ""):
                    raise RequestError(reason)

    def _operators(self, kind: str, choice: Choice, level: str) -> list[Operator]:
        label = self.reader.reduce(choice.label, level) if kind == "diamond" else choice.label
        return [Operator(label, k, kind) for k in self.ks.get(kind, (0,))]

    def _suits(self, kind: str, choice: Choice, level: str) -> bool:
        """Whether an operator of this kind is wanted for the choice at this level."""
        # Over a number field a range leaves out what is not prime to the level.
        if kind in ("Tm", "matrix") and (is_z(self.ring.name) or (choice.named and self.ring.levels_are_ideals)):
            return True
        label = choice.label.split(",")[-1] if kind == "matrix" else choice.label
        return self.reader.is_coprime(label, level) != (kind == "U")


def parse_operators(
    flags: Mapping[str, object], ring: Ring, rank: int, group: str, limits: Limits, reader: RingReader | None = None
) -> Operators:
    """The operators that the flags name. Where none does, they are T(l,k) for the primes from 2 to 7."""
    reader = reader or ring.reader()
    typed = {kind: flags[flag] for kind, flag in _FLAGS.items() if flag in flags} or {"T": "2-7"}
    read = {"T": reader.primes, "U": reader.primes, "Tm": reader.elements, "diamond": reader.residues}
    choices = {}
    for kind, value in typed.items():
        name = "--" + _FLAGS[kind].replace("_", "-")
        if kind == "matrix":
            divisors = (reader.elementary_divisors(text, name, rank, group) for text in matrix_texts(value, name))
            choices[kind] = [Choice(",".join(each), named=True) for each in divisors]
        elif not isinstance(value, list | tuple) or value:
            text = as_text(value, name)
            choices[kind] = [] if text.lower() == "none" else read[kind](text, name, limits)
    top = ring.scalar_k(rank)
    if "k" in flags:
        ks = tuple(limits.ranges(flags["k"], "--k", least=1, most=top))
        return Operators(ring, reader, choices, {"T": ks, "U": ks})
    # U(l,n) is eta(l) = 0, so it is computed only when asked for.
    return Operators(ring, reader, choices, {"T": tuple(range(1, top + 1)), "U": tuple(range(1, max(top, 2)))})
