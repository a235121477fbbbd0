"""The command lines that pages offer. Each is read as the program would read it, so none is offered that it refuses."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

from welltempered.arithmetic.labels import in_order
from welltempered.display.words import classical_weights
from welltempered.errors import ComputationError, RequestError, TooLargeError
from welltempered.family import Family, Operator, is_z
from welltempered.newforms.reach import LEAST_PARTIAL_RANK
from welltempered.reading.limits import Limits
from welltempered.rings.table import kind_of
from welltempered_catalogue.site import arithmetic

Program = Literal["hecke", "forms", "complex", "fill"]
Flag = tuple[str, str | None]  # such as ("--rank", "3"), or ("--forms", None) for one that takes no value

_OPERATOR_FLAGS = {"T": "--primes", "U": "--u-primes", "Tm": "--tm", "diamond": "--diamond"}
_FORMS: Flag = ("--forms", None)
_FIRST_K: Flag = ("--k", "1")
_LFUNCTION: Flag = ("--lfunction", None)
_LONG_CYCLES_TOO: Flag = ("--long-cycle-primes", "2-100")  # which otherwise get too few primes for a digit
_NO_LIMITS: tuple[Flag, ...] = (("--limit-time", "none"), ("--limit-memory", "none"))
# What to try, in turn, where the default primes are past the limits. They are ranges, so that they mean norms.
_FEWER_PRIMES = ("2-5", "2-3", "2-2", "none")
_STRETCH = 150  # a range of norms whose primes are quickly estimated, and which stands for a longer one
_MARGIN = 4  # by which the estimate from a stretch must be within the limit of time


@dataclass(frozen=True)
class Offer:
    """A command line that the program accepts, or else the reason why it refuses every line that was tried."""

    line: str | None
    refusal: str | None = None


@dataclass(frozen=True)
class Command:
    """One call of `welltempered`."""

    program: Program
    flags: tuple[Flag, ...]
    label: str | None = None  # of a form, in place of the flags that name it
    last_norm: int = 0  # where it takes forms at all the primes up to some norm, that norm

    @property
    def line(self) -> str:
        """The command as it is typed in a shell."""
        subject = "catalogue.db" if self.program == "fill" else self.label
        words = ["welltempered", self.program, subject, *(word for flag in self.flags for word in flag)]
        return shlex.join(word for word in words if word is not None)

    def with_flags(self, *flags: Flag) -> "Command":
        """The same command with these flags at its end."""
        return replace(self, flags=(*self.flags, *flags))

    def keywords(self) -> dict[str, Any]:
        """The flags as the library's keyword arguments."""
        keywords: dict[str, Any] = {}
        for flag, value in self.flags:
            name = flag.removeprefix("--").replace("-", "_")
            if name == "matrix":  # the one flag that may be repeated
                keywords[name] = (*keywords.get(name, ()), value)
            else:
                keywords[name] = True if value is None else value
        return keywords


def _fits_by_a_stretch(command: Command, keywords: dict[str, Any]) -> bool:
    """Whether the last and dearest primes of a long range show that all of it is well within the limits.

    Over a number field, to estimate thousands of primes one by one takes seconds.
    """
    from welltempered.request.forms import parse_forms

    limits, last = Limits.from_flags({}), command.last_norm
    if not 2 * _STRETCH < last <= limits.count:
        return False
    share = limits.seconds * _STRETCH / last / _MARGIN
    stretch: dict[str, Any] = {**keywords, "primes": f"{last - _STRETCH}-{last}", "limit_time": share}
    try:
        request = parse_forms(command.label, **stretch)
    except RequestError:
        return False
    return bool(request.primes)


def _check(command: Command, prime: str | None) -> None:
    """Raises what the program would raise before it starts work."""
    from welltempered.request.forms import parse_forms
    from welltempered.request.parse import parse_complex, parse_request

    keywords = command.keywords()
    if command.program == "complex":
        parse_complex(**keywords)
    elif keywords.pop("forms", False) or command.program == "forms":
        if _fits_by_a_stretch(command, keywords):
            return
        request = parse_forms(command.label, **keywords)
        request.check_total()
        # A request leaves out a prime of the level that is past its limits, and would then add nothing.
        if prime is not None and prime not in next(request.tasks()).primes:
            raise TooLargeError(f"the operators at {prime} would pass the limits of time and memory")
    else:
        parse_request(**keywords).check_total()


@lru_cache(maxsize=1 << 12)
def _refusal(command: Command, prime: str | None = None) -> RequestError | None:
    """Why the program refuses this command, or would leave out this prime. None if it does neither."""
    try:
        arithmetic.with_pari(_check, command, prime)
    except RequestError as error:
        return error.with_traceback(None)
    except ComputationError:  # PARI has not started, so there is no way to tell
        return None
    return None


def _first_accepted(commands: Iterable[Command], prime: str | None = None) -> Offer:
    """The first of these commands that the program accepts, or else its reason for refusing the last."""
    refusal = None
    for command in commands:
        if (refusal := _refusal(command, prime)) is None:
            return Offer(command.line)
    # What follows the semicolon is advice on flags, for someone who has typed the command.
    return Offer(None, str(refusal).partition("; ")[0])


def _with_primes_that_fit(command: Command) -> Offer:
    return _first_accepted([command, *(command.with_flags(("--primes", primes)) for primes in _FEWER_PRIMES)])


def _again(command: Command) -> str:
    """The line for work that has been done once. Where that was past the default limits, the line lifts them."""
    if isinstance(_refusal(command), TooLargeError):
        return command.with_flags(*_NO_LIMITS).line
    return command.line


def _joined(values: Iterable[object]) -> str:
    return ",".join(map(str, values))


def _ring_flags(ring: str) -> list[Flag]:
    """Matrices and generators depend on the polynomial of a field, so the stored one is kept."""
    if is_z(ring):
        return []
    is_standard = not kind_of(ring).levels_are_ideals or arithmetic.standard_name(ring) == ring
    return [("--ring", ring if is_standard else f"{ring} verbatim")]


def _weight_flags(family: Family) -> list[Flag]:
    if not family.highest_weight:
        return []
    if (ks := classical_weights(family)) and min(family.highest_weight) == 0:
        return [("--weight", "/".join(map(str, ks)))]
    return [("--highest-weight", "/".join(map(_joined, family.weights)))]


def family_flags(family: Family) -> tuple[Flag, ...]:
    """The flags that name a family, without those that have their default values."""
    flags: list[Flag] = [("--rank", str(family.rank)), *_ring_flags(family.ring)]
    if family.group != kind_of(family.ring).default_group:
        flags.append(("--group", family.group))
    if family.subgroup != "gamma0":
        flags.append(("--subgroup", family.subgroup))
    flags.append(("--level", family.level))
    if family.character != f"{family.level}.1":
        flags.append(("--character", family.character))
    flags += _weight_flags(family)
    if family.over != "Q":
        flags.append(("--over", family.over))
    return (*flags, *((f"--{name}", None) for name in family.marks))


def _form_flags(family: Family) -> tuple[Flag, ...]:
    """The flags that name the forms of a family, which take no group."""
    return family_flags(replace(family, group=kind_of(family.ring).default_group))


def _operator_flags(operators: Sequence[Operator], scalar_k: int) -> list[Flag]:
    if not operators:
        return [("--primes", "none")]
    flags: list[Flag] = []
    for kind, flag in _OPERATOR_FLAGS.items():
        if primes := dict.fromkeys(operator.prime for operator in operators if operator.kind == kind):
            flags.append((flag, _joined(primes)))
    ks = sorted({operator.k for operator in operators if operator.kind in ("T", "U")})
    if 0 < len(ks) < scalar_k:
        flags.append(("--k", _joined(ks)))
    return flags + [("--matrix", f"diag({operator.prime})") for operator in operators if operator.kind == "matrix"]


def space_work_flags(family: Family, degree: int, operators: Sequence[Operator]) -> tuple[Flag, ...]:
    """The flags that ask for one space with these operators."""
    operator_flags = _operator_flags(operators, arithmetic.scalar_k(family.ring, family.rank))
    return (*family_flags(family), ("--degree", str(degree)), *operator_flags)


def forms_work_flags(family: Family, primes: Sequence[str], lfunction: bool) -> tuple[Flag, ...]:
    """The flags of a fill that ask for the forms of a family at these primes."""
    flags = (_FORMS, *_form_flags(family), ("--primes", _joined(primes)))
    return (*flags, _LFUNCTION) if lfunction else flags


# What is stored, computed again


def space_command(family: Family, degree: int, operators: Sequence[Operator], method: str) -> str:
    """The line that computes a stored space again, with these operators."""
    command = Command("hecke", space_work_flags(family, degree, operators))
    return _again(command.with_flags(("--method", method)) if method == "zigzag" else command)


def newspace_command(family: Family) -> str:
    """The line that computes a stored newspace again, with as many of the default primes as fit the limits."""
    command = Command("forms", _form_flags(family))
    return _with_primes_that_fit(command).line or _again(command.with_flags(("--primes", "none")))


def form_command(row: Any, last: int | None, is_partial: bool = False) -> str:
    """The line that computes a row of `forms` again, at the primes up to the norm `last`."""
    command = Command("forms", (("--primes", f"2-{last}" if last else "none"),), row["label"], last or 0)
    command = command.with_flags(_FIRST_K) if is_partial else command
    return _again(command.with_flags(_LFUNCTION) if row["conductor"] else command)


def complex_command(row: Any) -> str:
    """The line that computes a row of `complexes` again."""
    command = Command("complex", (("--rank", str(row["rank"])), *_ring_flags(row["ring"])))
    if row["k"]:
        return _again(command.with_flags(("--prime", row["prime"]), ("--k", str(row["k"]))))
    return _again(command.with_flags(("--matrix", f"diag({row['prime']})")))


# What is not stored


def to_add_space(family: Family, degree: int | None = None) -> Offer:
    """The fill that adds a space, or without a degree the whole family."""
    command = Command("fill", family_flags(family))
    return _with_primes_that_fit(command if degree is None else command.with_flags(("--degree", str(degree))))


def to_compute_forms(family: Family, label: str | None = None) -> Offer:
    """The command that prints the forms of a family, or only the one with this label."""
    return _with_primes_that_fit(Command("forms", (), label) if label else Command("forms", _form_flags(family)))


def _forms_fill(family: Family) -> Command:
    return Command("fill", (_FORMS, *_form_flags(family)))


def to_add_forms(family: Family) -> Offer:
    """The fill that adds the forms of a family."""
    return _with_primes_that_fit(_forms_fill(family))


def _with_cheap_k(fill: Command, family: Family) -> Command:
    """The fill for a(l,1) and a(l,n-1) alone, where the others are far dearer."""
    return fill.with_flags(_FIRST_K) if family.is_over_z and family.rank >= LEAST_PARTIAL_RANK else fill


def to_add_primes(family: Family, spans: Iterable[tuple[int, int]]) -> Offer:
    """The fill that gives stored forms the primes in the first of these ranges of norms that fits the limits."""
    fill = _with_cheap_k(_forms_fill(family), family)
    return _first_accepted(replace(fill.with_flags(("--primes", f"{a}-{b}")), last_norm=b) for a, b in spans)


def to_add_bad_factor(family: Family, prime: str) -> Offer:
    """The fill that gives stored forms their Euler factors at a prime of their level, or else the start of those."""
    fill = _forms_fill(family)
    return _first_accepted(
        [each.with_flags(("--primes", prime)) for each in (fill, _with_cheap_k(fill, family))], prime
    )


def to_add_lfunctions(family: Family, has_long_cycle: bool = False) -> Offer:
    """The fill that gives stored forms their L-functions, with all the primes that those need."""
    from welltempered.lfunctions.equations import is_worth_trying, shape
    from welltempered.newforms.scope import ground_of

    if family.is_over_z and family.rank == LEAST_PARTIAL_RANK:
        fill = _forms_fill(family).with_flags(_LFUNCTION)  # its default primes are those in reach
        return _first_accepted([fill.with_flags(_LONG_CYCLES_TOO) if has_long_cycle else fill])
    needs = arithmetic.with_pari(shape, family, ())
    last = needs.terms_needed
    # A fill would leave out a prime of the level that is out of reach, and with a small one missing no digit is known.
    for prime in in_order(arithmetic.with_pari(lambda: ground_of(family).factors(family.level))):
        is_needed = not is_worth_trying(replace(needs, terms=prime.norm - 1))
        if is_needed and (bad := to_add_bad_factor(family, prime)).refusal:
            return bad
    return _first_accepted([replace(_forms_fill(family).with_flags(_LFUNCTION), last_norm=last)])
