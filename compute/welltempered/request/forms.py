"""From the flags of `welltempered forms`, or from a label, to tasks."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, takewhile

from welltempered.arithmetic.labels import Prime
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family, Operator
from welltempered.lfunctions.equations import primes_needed, terms_needed
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.grounds.ground import Ground
from welltempered.newforms.grounds.table import ground_of
from welltempered.newforms.labels import label_parts
from welltempered.newforms.tasks import FormTask, form_estimate, primes_estimate
from welltempered.reading.limits import Limits
from welltempered.reading.readers import RingReader
from welltempered.reading.typed import as_text, shown, yes_or_no
from welltempered.request.families import parse_highest_weights
from welltempered.request.parse import LIMIT_FLAGS, Request, character_text, given_flags, parse_rank, parse_ring, spread
from welltempered.rings.table import ring_of

NAMING_FLAGS = ("ring", "rank", "level", "character", "weight", "sym", "highest_weight")
FORM_FLAGS = (*NAMING_FLAGS, "primes", "lfunction", *LIMIT_FLAGS)

CHEAP_NORM, DEAR_NORM = 100, 7  # the default primes


@dataclass(frozen=True)
class FormRequest:
    """Newspaces by level, character orbit and weight."""

    template: Family
    reader: RingReader
    levels: tuple[str, ...]
    characters: Callable[[str], list[str]]
    weights: tuple[tuple[int, ...], ...]
    primes: tuple[str, ...] | None  # None for the default
    lfunction: bool
    limits: Limits
    only: int | None = None

    def families(self, level: str) -> list[Family]:
        ground, template = ground_of(self.template), replace(self.template, level=level)
        listed = (
            replace(template, character=eta, highest_weight=w) for eta in self.characters(level) for w in self.weights
        )
        return list(dict.fromkeys(ground.home(family)[0] for family in listed))

    def tasks(self) -> Iterator[FormTask]:
        return (self.task(family) for level in self.levels for family in self.families(level))

    def _default_primes(self, family: Family) -> tuple[str, ...]:
        ground = ground_of(family)
        if self.lfunction:
            self.limits.ranges(f"2-{max(terms_needed(family), 2)}", "the L-function's range of primes", least=0)
            return primes_needed(family)
        is_cheap = ground.is_cheap(family) and (family.rank == 2 or not family.highest_weight)
        bound = CHEAP_NORM if is_cheap else DEAR_NORM
        return tuple(takewhile(lambda prime: Operator(prime, 0).norm <= bound, ground.primes()))

    def _primes_that_fit(self, task: FormTask) -> str:
        """Says how far the primes of a task that is too large stay within the limits."""
        seconds, last = newspace_estimate(task.family).seconds, None
        for norm, primes in groupby(task.primes, lambda prime: Prime(prime).norm):
            cost = primes_estimate(task.family, primes)
            seconds += cost.seconds
            if seconds > self.limits.seconds or cost.bytes > self.limits.bytes:
                break
            last = norm
        advice = "--primes none would do" if last is None else f"those up to {last} would do"
        return f"{advice}, though not for all the digits of an L-function" if task.lfunction else advice

    def task(self, family: Family) -> FormTask:
        """It is refused if it passes the limits. A bad prime that would make it pass them is left out."""
        name, cost = f"rank {family.rank} at level {shown(family.level)[1:-1]}", newspace_estimate(family)
        self.limits.check(name, cost.seconds, cost.bytes)
        primes = self._default_primes(family) if self.primes is None else self.primes
        bad = [prime for prime in ground_of(family).factors(family.level) if prime in primes]
        task = FormTask(family, tuple(prime for prime in primes if prime not in bad), self.lfunction, self.only)
        cost = form_estimate(task)
        try:
            self.limits.check(f"{name} with {len(primes):,} primes", cost.seconds, cost.bytes)
        except TooLargeError as error:
            raise TooLargeError(f"{error}; or give fewer primes: {self._primes_that_fit(task)}") from None
        seconds, dropped = cost.seconds, set()
        for prime in bad:
            more = primes_estimate(family, [prime])
            if seconds + more.seconds > self.limits.seconds or more.bytes > self.limits.bytes:
                dropped.add(prime)
            else:
                seconds += more.seconds
        return replace(task, primes=tuple(prime for prime in primes if prime not in dropped) if dropped else primes)

    def total_seconds(self) -> float:
        """From a sample. Outside the classical case few levels have forms, so their primes count once."""
        levels, solving, primes = spread(self.levels), 0.0, [0.0]
        for level in levels:
            families = self.families(level)
            picked = families[:: max(1, len(families) // 4)]
            for task in map(self.task, picked):
                share = len(self.levels) / len(levels) * len(families) / len(picked)
                solving += share * newspace_estimate(task.family).seconds
                is_classical = ground_of(task.family).is_classical(task.family)
                primes.append(primes_estimate(task.family, task.primes).seconds * (share if is_classical else 1))
        return solving + (sum if ground_of(self.template).is_classical(self.template) else max)(primes)

    def check_total(self) -> None:
        self.limits.check("the request as a whole", self.total_seconds())

    def with_primes(self, primes: object) -> "FormRequest":
        text, ring = as_text(primes, "--primes"), self.template.ring
        choices = (
            [] if text.lower() in ("none", "") and primes != "" else self.reader.primes(text, "--primes", self.limits)
        )
        for choice in choices if ring_of(ring).levels_are_ideals else ():
            if ground_of(self.template).factors(choice.label) != {choice.label: 1}:
                raise RequestError(f"--primes: the ideal {choice.label} is not prime; give primes, or a range of norms")
        return replace(self, primes=tuple(choice.label for choice in choices))


AnyRequest = Request | FormRequest


def _characters(typed: str, reader: RingReader, levels: list[str], ground: Ground) -> Callable[[str], list[str]]:
    """A nebentype may stand for several central characters, and `.c` with a number picks one."""
    nebentypes, picked = (
        reader.characters(re.sub(r"(?i)\.c[0-9]+", "", typed), levels),
        re.findall(r"(?i)[0-9.]+\.c[0-9]+", typed),
    )

    def at(level: str) -> list[str]:
        found = []
        for eta in nebentypes(level):
            own = [
                ground.extension(eta, int(label.lower().partition(".c")[2][:18]))
                for label in picked
                if label.startswith(eta + ".")
            ]
            found += own or ground.characters(eta, "all" in typed.lower())
        return found

    return at


def _labelled(label: object, limits: Limits) -> FormRequest:
    named, orbit, place = label_parts(as_text(label, "the label"))
    ring, reader = parse_ring({"ring": named.ring})
    reader = ground_of(replace(named, ring=ring.name)).reader(reader)
    (level,) = reader.levels(named.level, limits)
    family = replace(named, ring=ring.name, level=level, character=f"{level}.1")
    request = FormRequest(
        family, reader, (level,), lambda _: [family.character], (family.highest_weight,), (), False, limits
    )
    ring.check(family)
    request.task(family)  # before the characters of an absurd level are listed
    ground = ground_of(family)
    if (character := ground.orbit_representative(level, orbit)) is None:
        raise RequestError(f"there is no form {shown(label)}: the level {level} has no such orbit of characters")
    if place >= ground.most_forms(replace(family, character=character)):
        raise RequestError(f"there is no form {shown(label)}: its space has too few forms")
    return replace(request, characters=lambda _: [character], only=place)


def _of_flags(given: Mapping[str, object], limits: Limits) -> FormRequest:
    (ring, reader), rank = parse_ring(given), parse_rank(given)
    if ring.name != ring.standard_name:
        raise RequestError(f"a form has one label, which names its field as {ring.standard_name}: drop `verbatim`")
    weights = parse_highest_weights(given, ring.weight_length(rank), limits, ring.embeddings)
    levels = reader.levels(as_text(given.get("level", 1), "--level"), limits)

    def plain(level: str, character: str) -> Family:
        """Over quaternions, that of the forms which they correspond to."""
        ring.check(family := Family(rank, level, character, "GL", ring=ring.name))
        return ring.transfer(family) or family if ring.transferred_copies(family, 0) is not None else family

    own, template = {plain(level, f"{level}.1").level: level for level in levels}, plain(levels[0], f"{levels[0]}.1")
    for weight in weights:
        ring.check(Family(rank, levels[0], f"{levels[0]}.1", "GL", ring=ring.name, highest_weight=weight))
        ground = ground_of(replace(template, highest_weight=weight))
    primes = ground.reader(reader)
    request = FormRequest(template, primes, tuple(own), lambda level: [f"{level}.1"], weights[-1:], (), False, limits)
    # The trivial character goes first: at an absurd level even the order of another is out of reach.
    request.task(request.families(request.levels[-1])[0])
    characters = _characters(character_text(given.get("character", "trivial")), reader, levels, ground)

    def carried(level: str) -> list[str]:
        pairs = (character.partition(".c") for character in characters(own[level]))
        return [plain(own[level], eta).character + dot + number for eta, dot, number in pairs]

    return replace(request, characters=carried, weights=weights)


def parse_forms(label: object = None, **flags: object) -> FormRequest:
    """Read the arguments of `welltempered forms`, with underscores for hyphens. A flag that is None is not given.

    >>> [(task.label, task.primes) for task in parse_forms(rank=3, level=7, character="7.3,7.5", primes="5-7").tasks()]
    [('F3-7.d', ('5', '7'))]
    """
    given = given_flags(flags, FORM_FLAGS)
    limits = Limits.from_flags(given)
    if label is not None:
        if extra := [name for name in NAMING_FLAGS if name in given]:
            raise RequestError(f"a label names its form in full: drop --{extra[0].replace('_', '-')}, or the label")
        request = _labelled(label, limits)
    else:
        request = _of_flags(given, limits)
    request = replace(request, primes=None, lfunction=yes_or_no(given.get("lfunction", False), "--lfunction"))
    request = request.with_primes(given["primes"]) if "primes" in given else request
    request.task(request.families(request.levels[-1])[-1])
    return request
