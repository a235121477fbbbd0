"""From the flags of `welltempered forms`, or from a label, to tasks."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from welltempered.arithmetic.labels import Character, Prime, in_order
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family
from welltempered.lfunctions.equations import primes_needed, terms_needed
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.homes import home
from welltempered.newforms.labels import label_parts
from welltempered.newforms.methods.table import has_cheap_primes
from welltempered.newforms.reach import LEAST_PARTIAL_RANK, Reach
from welltempered.newforms.scope import ground_of, most_forms
from welltempered.newforms.tasks import FormTask, form_estimate, operators_for, primes_estimate, range_seconds
from welltempered.reading.limits import Limits
from welltempered.reading.readers import RingReader
from welltempered.reading.typed import as_text, shown, whole_number, yes_or_no
from welltempered.request.families import parse_highest_weights
from welltempered.request.parse import LIMIT_FLAGS, Request, character_text, given_flags, parse_rank, parse_ring, spread
from welltempered.results import NewspaceResult
from welltempered.rings.ground_field import GroundField
from welltempered.rings.ring import Ring

NAMING_FLAGS = ("ring", "rank", "level", "character", "weight", "sym", "highest_weight")
FORM_FLAGS = (*NAMING_FLAGS, "primes", "k", "long_cycle_primes", "lfunction", *LIMIT_FLAGS)

# The default primes go up to these norms. The second is for primes that each need a complex, or a large module.
CHEAP_NORM, DEAR_NORM = 100, 7
# In rank 4 over Z they go up to these: without a weight, with one, and for a form with a long cycle.
RANK_4_NORMS, RANK_4_NORMS_OF_FIRST_K = (13, 7, 7), (100, 31, 23)
_SAMPLED_FAMILIES = 4  # of one level, for the estimate of a whole request
_EXTENSION = r"\.[cC]([0-9]{1,18})[0-9]*"  # further digits could not bring it into range


Stored = Callable[[Family], NewspaceResult | None]  # looks a newspace up in a catalogue that the user has named


def _nothing_stored(family: Family) -> None:
    return None


@dataclass(frozen=True)
class FormRequest:
    """Newspaces by level, character orbit and weight, with the primes at which their forms are wanted."""

    template: Family  # what the families share
    reader: RingReader
    levels: tuple[str, ...]
    characters: Callable[[str], list[str]]  # those of each level
    weights: tuple[tuple[int, ...], ...]
    primes: tuple[str, ...] | None  # None for the default
    lfunction: bool
    limits: Limits
    only: int | None = None  # the place of the one form that a label names
    stored: Stored = _nothing_stored
    coefficients: int = 0  # how many a_n are wanted
    ks: tuple[int, ...] | None = None  # as for `Reach`, or None for the default
    long_primes: tuple[str, ...] | None = None

    def families(self, level: str) -> list[Family]:
        """The families of the newspaces that are wanted at this level, each once."""
        listed = (
            replace(self.template, level=level, character=character, highest_weight=weight)
            for character in self.characters(level)
            for weight in self.weights
        )
        return list(dict.fromkeys(home(family)[0] for family in listed))

    def tasks(self) -> Iterator[FormTask]:
        """One task for each newspace, by increasing level."""
        return (self.task(family) for level in self.levels for family in self.families(level))

    def task(self, family: Family) -> FormTask:
        """The task of a family, refused if it passes the limits. A bad prime that would make it do so is left out."""
        task = replace(self._task_at_primes(family), coefficients=self.coefficients)
        if self.coefficients:
            cost = form_estimate(task)
            self.limits.check(f"{task.label} with {self.coefficients:,} coefficients", cost.seconds, cost.bytes)
        return task

    def with_coefficients(self, count: object) -> "FormRequest":
        """The same request with a_1 to a_count."""
        number = whole_number(count, "--coefficients", least=1)
        self.limits.ranges(f"1-{number}", "--coefficients", least=1)
        return replace(self, coefficients=number)

    def _task_at_primes(self, family: Family) -> FormTask:
        if (task := self._stored_task(family)) is not None:
            return task
        name, cost = f"rank {family.rank} at level {shown(family.level)[1:-1]}", newspace_estimate(family)
        self.limits.check(name, cost.seconds, cost.bytes)
        primes, reach = self._primes_and_reach(family)
        bad = [prime for prime in ground_of(family).factors(family.level) if prime in primes]
        task = FormTask(family, tuple(prime for prime in primes if prime not in bad), self.lfunction, self.only)
        cost = form_estimate(task := replace(task, reach=reach))
        counted = "one prime" if len(primes) == 1 else f"{len(primes):,} primes"
        try:
            self.limits.check(f"{name} with {counted}", cost.seconds, cost.bytes)
        except TooLargeError as error:
            raise TooLargeError(f"{error}; or give fewer primes: {self._primes_that_fit(task)}") from None
        dropped = self._too_costly(task, bad, cost.seconds)
        return replace(task, primes=tuple(prime for prime in primes if prime not in dropped))

    def _stored_task(self, family: Family) -> FormTask | None:
        """The task, if what is stored answers it and so no limit applies. The default primes are then those stored."""
        space = self.stored(family)
        if space is None:
            return None
        forms = space.forms if self.only is None else space.forms[self.only : self.only + 1]
        if not forms:
            return FormTask(family, (), False, self.only)
        known = set.intersection(*(set(form.primes) for form in forms))
        if self.primes is not None:
            task = FormTask(family, self.primes, self.lfunction, self.only, reach=self._primes_and_reach(family)[1])
            return task if all(form.operators.issuperset(operators_for(task, form)) for form in forms) else None
        is_enough = all(form.lfunctions for form in forms) if self.lfunction else bool(known)
        task = FormTask(family, in_order(known), self.lfunction, self.only)
        if any(form.whole_primes != task.primes for form in forms):
            task = replace(task, primes=(), kept=tuple(form.operators for form in space.forms))
        return task if is_enough else None

    def _primes_and_reach(self, family: Family) -> tuple[tuple[str, ...], Reach]:
        """The primes that were typed or else the default ones, and what is wanted at them."""
        ground, primes, ks, long_primes = ground_of(family), self.primes, self.ks or (), self.long_primes
        if primes is None and family.is_over_z and family.rank == LEAST_PARTIAL_RANK:
            ks = (1,) if self.lfunction and self.ks is None else ks
            plain, weighted, long = RANK_4_NORMS_OF_FIRST_K if ks == (1,) else RANK_4_NORMS
            primes = ground.primes_up_to(weighted if family.highest_weight else plain)
            long_primes = ground.primes_up_to(long) if long_primes is None else long_primes
        primes = self._default_primes(family) if primes is None else primes
        terms = next(l for l in ground.primes() if l not in primes).norm - 1 if ks and self.lfunction else 0
        return primes, Reach(ks, terms, long_primes if family.rank >= LEAST_PARTIAL_RANK else None)

    def with_ks(self, typed: object) -> "FormRequest":
        """The same request for only a(l,k) and a(l,n-k), with the k typed as for `--k`."""
        rank, text = self.template.rank, as_text(typed, "--k")
        given = range(1, rank + 1) if text.lower() == "all" else self.limits.ranges(text, "--k", least=1)
        if max(given) > rank:
            raise RequestError(f"--k: there is no a(l,{max(given)}) in rank {rank}; give k from 1 to {rank}")
        ks = tuple(sorted({min(k, rank - k) for k in given} - {0}))
        if len(ks) == rank // 2 or rank < LEAST_PARTIAL_RANK:
            return replace(self, ks=())
        if not ks:
            raise RequestError(f"--k: a(l,{rank}) is only the character and the weight; give a k below {rank}")
        if not self.template.is_over_z:
            raise RequestError("--k: parts of Euler factors are kept only over Z; drop it")
        return replace(self, ks=ks)

    def _default_primes(self, family: Family) -> tuple[str, ...]:
        if self.lfunction:
            self.limits.ranges(f"2-{max(terms_needed(family), 2)}", "the L-function's range of primes", least=0)
            return primes_needed(family)
        is_cheap = has_cheap_primes(family) and (family.rank == 2 or not family.highest_weight)
        return ground_of(family).primes_up_to(CHEAP_NORM if is_cheap else DEAR_NORM)

    def _too_costly(self, task: FormTask, primes: list[str], seconds: float) -> set[str]:
        """The primes that do not fit in the limits, when they are added in turn to work of so many seconds."""
        dropped = set()
        for prime in primes:
            more = primes_estimate(task.family, [prime], task.reach)
            if seconds + more.seconds > self.limits.seconds or more.bytes > self.limits.bytes:
                dropped.add(prime)
            else:
                seconds += more.seconds
        return dropped

    def _primes_that_fit(self, task: FormTask) -> str:
        """Says how far the primes of a task that is too large stay within the limits."""
        seconds, last = newspace_estimate(task.family).seconds, None
        for norm, primes in groupby(task.primes, lambda prime: Prime(prime).norm):
            cost = primes_estimate(task.family, primes, task.reach)
            seconds += cost.seconds
            if seconds > self.limits.seconds or cost.bytes > self.limits.bytes:
                break
            last = norm
        advice = "--primes none would do" if last is None else f"those up to {last} would do"
        if task.family.is_over_z and task.family.rank >= LEAST_PARTIAL_RANK and not task.reach.ks:
            return f"{advice}, and far more with --k 1"
        return f"{advice}, though not for all the digits of an L-function" if task.lfunction else advice

    def _sample(self) -> Iterator[tuple[FormTask, float]]:
        """Some of the tasks, each with the number of tasks that it stands for."""
        levels = spread(self.levels)
        for level in levels:
            families = self.families(level)
            picked = families[:: max(1, len(families) // _SAMPLED_FAMILIES)]
            for family in (family for family in picked if self._stored_task(family) is None):
                yield self.task(family), len(self.levels) / len(levels) * len(families) / len(picked)

    def total_seconds(self) -> float:
        """The time of all the tasks, estimated from a sample."""
        return range_seconds(self._sample())

    def check_total(self) -> None:
        """Refuses tasks that pass the limit of time together."""
        self.limits.check("the request as a whole", self.total_seconds())

    def with_primes(self, primes: object, flag: str = "--primes") -> "FormRequest":
        """The same request at other primes, which are typed as for `--primes`."""
        text = as_text(primes, flag)
        if text.lower() in ("none", "") and primes != "":  # an empty list asks for none, and empty text is a slip
            return replace(self, primes=())
        labels = tuple(Prime(choice.label) for choice in self.reader.primes(text, flag, self.limits))
        ground = ground_of(self.template)
        for label in labels:
            if label.is_ideal and ground.factors(label) != {label: 1}:
                raise RequestError(f"{flag}: the ideal {label} is not prime; give primes, or a range of norms")
        return replace(self, primes=labels)


AnyRequest = Request | FormRequest


def _characters(typed: str, reader: RingReader, levels: list[str], ground: GroundField) -> Callable[[str], list[str]]:
    """The function from a level to the central characters that were typed.

    A nebentype may stand for several, and `.c` with a number picks one.
    """
    nebentypes = reader.characters(re.sub(_EXTENSION, "", typed), levels)
    picked = re.findall(f"([0-9.]+){_EXTENSION}", typed)

    def at(level: str) -> list[str]:
        found: list[str] = []
        for eta in nebentypes(level):
            own = [ground.extension(eta, int(number)) for nebentype, number in picked if nebentype == eta]
            found += own or ground.characters(eta, "all" in typed.lower())
        return found

    return at


def _trivial_character(level: str) -> list[str]:
    return [Character.of(level)]


def _labelled(label: object, limits: Limits, stored: Stored) -> FormRequest:
    """The request for the one form that has this label, with no primes."""
    named, orbit, place = label_parts(as_text(label, "the label"))
    ring, reader = parse_ring({"ring": named.ring})
    ground = ground_of(replace(named, ring=ring.name))
    reader = ground.reader(reader)
    (level,) = reader.levels(named.level, limits)
    family = replace(named, ring=ring.name, level=level, character=Character.of(level))
    request = FormRequest(family, reader, (level,), _trivial_character, (family.highest_weight,), (), False, limits)
    request = replace(request, stored=stored)
    ring.check(family)
    request.task(family)  # before the characters of an absurd level are listed
    if (character := ground.orbit_representative(level, orbit)) is None:
        raise RequestError(f"there is no form {shown(label)}: the level {level} has no such orbit of characters")
    if place >= most_forms(replace(family, character=character)):
        raise RequestError(f"there is no form {shown(label)}: its space has too few forms")
    return replace(request, characters=lambda _: [character], only=place)


def _over_the_centre(ring: Ring, rank: int, level: str, character: str) -> Family:
    """The family with this level and character. Over quaternions, it is that of the forms which they correspond to."""
    family = Family(rank, level, character, "GL", ring=ring.name)
    ring.check(family)
    if ring.transferred_copies(family, 0) is None:
        return family
    return ring.transfer(family) or family


def _of_flags(given: Mapping[str, object], limits: Limits, stored: Stored) -> FormRequest:
    """The request for the newspaces that the `NAMING_FLAGS` name, with no primes."""
    (ring, reader), rank = parse_ring(given), parse_rank(given)
    if ring.name != ring.standard_name:
        raise RequestError(f"a form has one label, which names its field as {ring.standard_name}: drop `verbatim`")
    weights = parse_highest_weights(given, ring.weight_length(rank), limits, ring.embeddings)
    levels = reader.levels(as_text(given.get("level", 1), "--level"), limits)
    family_at = partial(_over_the_centre, ring, rank)
    typed_levels = {family_at(level, Character.of(level)).level: level for level in levels}
    first = Family(rank, levels[0], Character.of(levels[0]), "GL", ring=ring.name)
    template = family_at(first.level, first.character)
    for weight in weights:
        ring.check(replace(first, highest_weight=weight))
        ground = ground_of(replace(template, highest_weight=weight))
    request = FormRequest(
        template, ground.reader(reader), tuple(typed_levels), _trivial_character, weights[-1:], (), False, limits
    )
    request = replace(request, stored=stored)
    # The trivial character goes first: at an absurd level even the order of another is out of reach.
    request.task(request.families(request.levels[-1])[0])
    typed_characters = _characters(character_text(given.get("character", "trivial")), reader, levels, ground)

    def characters(level: str) -> list[str]:
        typed_level = typed_levels[level]
        return [
            Character(family_at(typed_level, psi.nebentype).character).extended(psi.extension)
            for psi in map(Character, typed_characters(typed_level))
        ]

    return replace(request, characters=characters, weights=weights)


def parse_forms(label: object = None, stored: Stored = _nothing_stored, **flags: object) -> FormRequest:
    """Read the arguments of `welltempered forms`, with underscores for hyphens. A flag that is None is not given.

    >>> [(task.label, task.primes) for task in parse_forms(rank=3, level=7, character="7.3,7.5", primes="5-7").tasks()]
    [('F3-7.d', ('5', '7'))]
    """
    given = given_flags(flags, (*FORM_FLAGS, "coefficients"))
    limits = Limits.from_flags(given)
    if label is not None:
        if extra := [name for name in NAMING_FLAGS if name in given]:
            raise RequestError(f"a label names its form in full: drop --{extra[0].replace('_', '-')}, or the label")
        request = _labelled(label, limits, stored)
    else:
        request = _of_flags(given, limits, stored)
    request = replace(request, primes=None, lfunction=yes_or_no(given.get("lfunction", False), "--lfunction"))
    request = request.with_primes(given["primes"]) if "primes" in given else request
    request = request.with_ks(given["k"]) if "k" in given else request
    if "long_cycle_primes" in given:
        long_primes = request.with_primes(given["long_cycle_primes"], "--long-cycle-primes").primes
        request = replace(request, long_primes=long_primes)
    request = request.with_coefficients(given["coefficients"]) if "coefficients" in given else request
    request.task(request.families(request.levels[-1])[-1])
    return request
