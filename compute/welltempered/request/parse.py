"""From flags to tasks. Everything is checked here, once, before any work starts or anything is written."""

import difflib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import gcd

from welltempered.arithmetic.labels import Character
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import MARKS, ComplexKey, Family, Operator, Task
from welltempered.reading.limits import Bounds, Limits
from welltempered.reading.matrices import matrix_texts
from welltempered.reading.readers import RingReader
from welltempered.reading.typed import as_text, naming, one_of, shown, whole_number, yes_or_no
from welltempered.request.costs import check_complex, check_task, seconds_of
from welltempered.request.families import parse_highest_weights, parse_over, parse_subgroup, with_marks
from welltempered.request.operators import Operators, parse_operators
from welltempered.rings.ring import Ring
from welltempered.rings.table import requested_ring
from welltempered.routes import steinberg
from welltempered.routes.table import check_route, methods
from welltempered.runtime import threads

LIMIT_FLAGS = ("limit_time", "limit_memory", "limit_count")
FAMILY_FLAGS = ("rank", "level", "character", "group", "subgroup", "weight", "sym", "highest_weight", "over", "ring")
OPERATOR_FLAGS = ("primes", "k", "tm", "u_primes", "diamond", "matrix")
FLAGS = (*FAMILY_FLAGS, "fast", *MARKS, "degree", *OPERATOR_FLAGS, "method", "no_galois", *LIMIT_FLAGS)
COMPLEX_FLAGS = ("rank", "prime", "k", "matrix", "ring", *LIMIT_FLAGS)
MAX_RANK = 100
# How many of a request's levels, characters and weights are estimated.
_SAMPLED_LEVELS, _SAMPLED_CHARACTERS, _SAMPLED_WEIGHTS = 24, 4, 8
_FEW_OPERATORS = 2000


@dataclass(frozen=True)
class Request:
    """Families by level, character and weight, with the same degrees and each with the operators defined for it."""

    template: Family  # what the families share, with the largest of the weights
    weights: tuple[tuple[int, ...], ...]
    levels: tuple[str, ...]
    characters: Callable[[str], list[str]]
    costliest_character: Callable[[str], str]
    subgroup: Callable[[str], str]
    degrees: tuple[int, ...]
    operators: Operators
    method: str
    galois: bool
    limits: Limits
    any_conjugate: bool = False  # no character was named, so any of its Galois orbit would serve

    def tasks(self) -> Iterator[Task]:
        """One task a family, by increasing level."""
        for level in self.levels:
            for character in self.characters(level):
                yield from _with_weights(self.task(level, character), self.weights)

    def task(self, level: str, character: str) -> Task:
        """The task at this level and character, with the largest of the weights."""
        family = self.family(level, character)
        return Task(family, self.degrees, self.operators.at(family), self.method, self.galois)

    def family(self, level: str, character: str) -> Family:
        """The family at this level and character, with the largest of the weights."""
        return replace(self.template, level=level, character=character, subgroup=self.subgroup(level))

    def operators_for(self, task: Task, **flags: object) -> tuple[Operator, ...]:
        """Other operators for one of the tasks, checked as those of the request were."""
        given, family = given_flags(flags, OPERATOR_FLAGS), task.family
        operators = parse_operators(
            given, self.operators.ring, family.rank, family.group, self.limits, self.operators.reader
        )
        operators.check([family])
        check_task(replace(task, operators=operators.at(family)), self.limits)
        check_route(replace(task, operators=operators.at(family)))
        return operators.at(family)

    def check_each(self) -> None:
        """Refuse a task past the limits. The largest levels are estimated, and some spread over the rest."""
        if max(map(len, self.operators.choices.values()), default=0) > _FEW_OPERATORS:
            # Listing very many operators takes seconds, and a part of them may be too much already.
            level = self.levels[-1]
            part = replace(self, operators=self.operators.last(_FEW_OPERATORS))
            check_task(part.task(level, Character.of(level)), self.limits)
        for level in dict.fromkeys([*reversed(self.levels[-_SAMPLED_LEVELS:]), *spread(self.levels)]):
            # The trivial character goes first: at an absurd level even the order of another is out of reach.
            check_task(self.task(level, Character.of(level)), self.limits)
            if (character := self.costliest_character(level)) != Character.of(level):
                check_task(self.task(level, character), self.limits)

    def check_supported(self) -> None:
        """Refuse, at any level, what would otherwise be found only once the work has begun."""
        # A route looks at operators only for a negative weight, and at characters only where a stabiliser may matter.
        is_negative = min(self.template.highest_weight, default=0) < 0
        for level in self.levels:
            characters: list[str] = [Character.of(level)]
            if self.template.over != "Q":
                characters.append(self.costliest_character(level))
            self.operators.ring.check_size(self.family(level, characters[0]))
            for character in dict.fromkeys(characters):
                family = self.family(level, character)
                check_route(Task(family, self.degrees, self.operators.at(family) if is_negative else (), self.method))

    def check_total(self) -> None:
        """Refuse tasks that pass the limit of time together. A fill counts only what its catalogue lacks."""
        self.limits.check("the request as a whole", self.total_seconds())

    def total_seconds(self) -> float:
        """The time of all the tasks, estimated from a sample."""
        levels, sample = spread(self.levels), []
        for level in levels:
            characters = self.characters(level)
            picked = characters[:: max(1, len(characters) // _SAMPLED_CHARACTERS)]
            weights = self.weights[:: -max(1, len(self.weights) // _SAMPLED_WEIGHTS)]
            share = len(self.levels) / len(levels) * len(characters) / len(picked) * len(self.weights) / len(weights)
            sample += [(task, share) for each in picked for task in _with_weights(self.task(level, each), weights)]
        return seconds_of(sample)


def spread(levels: Sequence[str]) -> Sequence[str]:
    """A sample of the levels, evenly spaced down from the largest."""
    return levels[:: -max(1, len(levels) // _SAMPLED_LEVELS)]


def _with_weights(task: Task, weights: Sequence[tuple[int, ...]]) -> Iterator[Task]:
    return (replace(task, family=replace(task.family, highest_weight=weight)) for weight in weights)


def parse_request(**flags: object) -> Request:
    """Read the flags of `welltempered hecke`, with underscores for hyphens. A flag that is None is not given.

    >>> [task.family.label for task in parse_request(rank=3, level="5,7", character="5.2,7.6").tasks()]
    ['SL3-5.2', 'SL3-7.6']
    """
    given = given_flags(flags, FLAGS)
    limits, (ring, reader), rank = Limits.from_flags(given), parse_ring(given), parse_rank(given)
    _check_environment()
    over = parse_over(given.get("over", "Q"), yes_or_no(given.get("fast", False), "--fast"))
    p = Family(rank, over=over).characteristic
    weights = parse_highest_weights(given, ring.weight_length(rank), limits, ring.embeddings, p)
    template = Family(
        rank,
        group=one_of(given.get("group", ring.default_group), "--group", ("SL", "GL")),
        ring=ring.name,
        highest_weight=weights[-1],
        over=over,
    )
    template = with_marks(template, given)
    levels = reader.levels(as_text(given.get("level", 1), "--level"), limits)
    character = character_text(given.get("character", "trivial"))
    if "degree" in given:
        degrees = tuple(limits.ranges(given["degree"], "--degree", least=0, most=10**6))
    else:
        degrees = steinberg.degrees_of(rank) if template.steinberg else tuple(range(ring.vcd(rank) + 1))
    if template.steinberg:
        steinberg.check(Task(template, degrees))
    request = Request(
        template,
        weights,
        tuple(levels),
        reader.characters(character, levels),
        partial(reader.costliest_character, character),
        parse_subgroup(given.get("subgroup", "gamma0"), rank),
        degrees,
        parse_operators(given, ring, rank, template.group, limits, reader),
        one_of(given.get("method", "flow"), "--method", methods()),
        not yes_or_no(given.get("no_galois", False), "--no-galois"),
        limits,
        not any(map(str.isdigit, character)),
    )
    _check(request, character)
    return request


def _check(request: Request, typed_character: str) -> None:
    """Refuses a request that is not defined, is too large, or has no route. The cheapest checks come first."""
    ring, levels = request.operators.ring, request.levels
    for level in levels:
        ring.check(request.family(level, Character.of(level)))
    for weight in request.weights:
        ring.check(replace(request.family(levels[0], Character.of(levels[0])), highest_weight=weight))
    request.operators.check(request.family(level, Character.of(level)) for level in levels)
    request.check_each()
    # What is left may cost time in proportion to a level, so it comes after the check of size.
    for level in levels:
        subgroup = request.subgroup(level)
        is_trivial = "all" not in typed_character.lower() and request.characters(level) == [Character.of(level)]
        if not ring.takes_nebentype(replace(request.template, subgroup=subgroup)) and not is_trivial:
            raise RequestError(f"--subgroup {shown(subgroup)} has no nebentype: drop --character, or use gamma0")
    request.check_supported()


def parse_complex(**flags: object) -> ComplexKey:
    """Read the flags of `welltempered complex`.

    >>> parse_complex(rank=3, prime=2).label
    'W3-2.1'
    """
    given = given_flags(flags, COMPLEX_FLAGS)
    limits, (ring, reader), rank = Limits.from_flags(given), parse_ring(given), parse_rank(given)
    if ("prime" in given) == ("matrix" in given) or ("k" in given and "matrix" in given):
        raise RequestError("a complex belongs to one operator: give --prime (and --k), or else --matrix")
    if "matrix" in given:
        texts = matrix_texts(given["matrix"], "--matrix")
        found = [Operator(",".join(reader.elementary_divisors(t, "--matrix", rank, "GL")), 0, "matrix") for t in texts]
    else:
        primes = reader.primes(as_text(given["prime"], "--prime"), "--prime", limits)
        ks = limits.ranges(given.get("k", 1), "--k", least=1, most=ring.scalar_k(rank))
        found = [Operator(prime.label, k) for prime in primes for k in ks]
    if len(found) != 1:
        raise RequestError("a complex belongs to one operator: give one prime and one k, or one matrix")
    key = ComplexKey(ring.name, rank, found[0])
    check_complex(key, limits)
    return key


def given_flags(flags: Mapping[str, object], known: Sequence[str]) -> dict[str, object]:
    """The flags that have a value. One that is not known is refused, with the nearest that is."""
    for key in flags:
        if key not in known:
            nearest = difflib.get_close_matches(key.lower().replace("-", "_"), known, n=1)
            hint = f"did you mean {nearest[0]}?" if nearest else f"give {', '.join(known)}"
            raise RequestError(f"{shown(key)} is not a known setting: {hint}")
    # Click gives an empty tuple for a repeatable flag that is absent.
    absent = {key for key, value in flags.items() if key == "matrix" and isinstance(value, tuple) and not value}
    return {key: value for key, value in flags.items() if value is not None and key not in absent}


def bounds_of(flags: Mapping[str, object]) -> Bounds:
    """The limits of time and memory that the flags name, at which work that has begun is stopped."""
    return Limits.from_flags({key: value for key, value in flags.items() if value is not None}).bounds


def _check_environment() -> None:
    threads()
    if "WELLTEMPERED_NEWFORM_LIMIT" in os.environ:
        from welltempered.galois.search.newforms import newform_limit

        newform_limit()


def parse_ring(given: Mapping[str, object]) -> tuple[Ring, RingReader]:
    """The ring that `--ring` names, and the reader of the request's levels, primes and characters."""
    typed = given.get("ring", "Z")
    name = as_text(getattr(typed, "name", typed), "--ring")  # `division_order` gives an object with a name
    with naming("--ring"):
        return requested_ring(name)


def parse_rank(given: Mapping[str, object]) -> int:
    """The n of GL_n, which every request must give."""
    if "rank" not in given:
        raise RequestError("--rank is missing: give the n of GL_n, such as --rank 3")
    rank = whole_number(given["rank"], "--rank", least=1)
    if rank > MAX_RANK:
        raise TooLargeError(f"--rank is too large: the limit is {MAX_RANK}, and ranks above 5 are out of reach")
    return rank


def character_text(value: object) -> str:
    """The value of `--character` as text. A float will do, unless it may have lost a zero: 53.10 is not 53.1."""
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, float) and 0 < item < 1e15:
            whole, _, decimals = str(item).partition(".")
            modulus, longer_index = int(whole), 10 * int(decimals or 0)
            if 0 < longer_index < modulus and gcd(modulus, 10) == 1:
                raise RequestError(f'--character {item} as a number could also be {item}0: give it as text, "{item}"')
    return as_text(value, "--character")
