"""The table of eigenvalues and Euler factors on a form's page, and the commands that add what it lacks."""

import re
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from welltempered.arithmetic.labels import Level, Prime, in_order
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.newforms.scope import ground_of
from welltempered.reading.ranges import Ranges
from welltempered.reading.typed import plain
from welltempered.results import FormResult
from welltempered.systems.polynomials import euler_factors
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.search.numbers import EVERYTHING, LARGEST, bounds, read_ranges, within
from welltempered_catalogue.site.wording import commands

FIRST_PRIMES = 12  # on a page at first
MOST_PRIMES = 100  # on a page when some are asked for
_PAGE_LENGTH = 60_000  # characters of the values on one page
_MOST_OFFERED_NORM = 100_000  # a request's default limit on the length of a range
_IDEAL = re.compile(r"(?<![0-9.])[1-9][0-9]{0,17}\.[1-9][0-9]{0,5}(?![0-9.])")


@dataclass(frozen=True)
class PrimeChoice:
    """The primes that a visitor asks for: ranges of norms, and over a number field also ideals by their labels."""

    norms: Ranges | None = EVERYTHING
    ideals: tuple[Prime, ...] = ()

    @classmethod
    def read(cls, typed: str, has_ideals: bool) -> "PrimeChoice":
        """What stands in the box.

        >>> choice = PrimeChoice.read("13.1, 2..5, 17.2", has_ideals=True)
        >>> choice.ideals, choice.text_from(5)
        (('13.1', '17.2'), '5..5,13.1,17.2')
        """
        text = plain(typed)
        ideals = in_order(set(_IDEAL.findall(text))) if has_ideals else ()
        if not ideals:
            return cls(read_ranges(typed, "Primes"))
        rest = re.sub(r"\s*[,;][,;\s]*", ",", _IDEAL.sub(",", text)).strip(", ")
        return cls(read_ranges(rest, "Primes") if rest else None, ideals)

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The least and the greatest norm of each range."""
        return [bounds(span) for span in self.norms.spans] if self.norms else []

    @property
    def last_norm(self) -> int:
        """The greatest norm that it names. An open range names only its start."""
        ends = [high if high < LARGEST else low for low, high in self.spans]
        return max([0, *ends, *(prime.norm for prime in self.ideals)])

    def reaches(self, norm: int) -> bool:
        """Whether it asks for any prime of this norm or a greater one."""
        return bool(self.text_from(norm))

    def text_from(self, norm: int) -> str:
        """The text for the box that asks for those of these primes that have at least this norm."""
        spans = [f"{max(low, norm)}..{high if high < LARGEST else ''}" for low, high in self.spans if high >= norm]
        return ",".join([*spans, *(prime for prime in self.ideals if prime.norm >= norm)])


@dataclass(frozen=True)
class ValueTable:
    """One page of a form's good primes."""

    values: dict[str, dict[int, str]]  # a(l,k), by l and then by k
    factors: dict[str, str]
    choice: PrimeChoice
    error: str | None  # why the box could not be read
    rest: str  # the text for the box that gives the next page; empty on the last


def _page_of_rows(catalogue: Catalogue, label: str, choice: PrimeChoice, most: int) -> tuple[list[Any], int | None]:
    """Rows of `form_eigenvalues` for whole norms until the page is full, and the norm at which the next page starts."""
    by_norm = within("+prime_norm", choice.norms) if choice.norms else "0"
    query = f"""
        SELECT * FROM form_eigenvalues
        WHERE form = ? AND ({by_norm} OR +prime IN (SELECT value FROM json_each(?))) ORDER BY position"""
    found = catalogue.connection.execute(query, [label, as_list(choice.ideals)])
    rows: list[Any] = []
    for norm, of_norm in groupby(found, lambda row: row["prime_norm"]):
        if len(rows) >= most or sum(len(row["value"]) for row in rows) > _PAGE_LENGTH:
            return rows, norm
        rows += of_norm
    return rows, None


def value_table(catalogue: Catalogue, form: Any, family: Family, typed: str) -> ValueTable:
    """The primes that the box asks for, or the first few where it is empty or cannot be read."""
    try:
        choice, error = PrimeChoice.read(typed, Level(family.level).is_ideal), None
    except RequestError as problem:
        choice, error = PrimeChoice(), str(problem)
    primes = MOST_PRIMES if typed and not error else FIRST_PRIMES
    rows, next_norm = _page_of_rows(catalogue, form["label"], choice, family.rank * primes)
    values: dict[str, dict[int, str]] = {}
    for row in rows:
        values.setdefault(row["prime"], {})[row["k"]] = row["value"]
    texts = tuple((Operator(row["prime"], row["k"]), row["value"]) for row in rows)
    factors = euler_factors(FormResult(form["label"], family, form["dimension"], form["field_polynomial"], texts))
    return ValueTable(values, factors, choice, error, choice.text_from(next_norm) if next_norm else "")


def _next_good_norm(family: Family, stored: set[str]) -> int:
    """The norm of the first good prime that is not stored."""
    return next(Prime(prime).norm for prime in ground_of(family).good_primes(family.level) if prime not in stored)


def to_add_more_primes(catalogue: Catalogue, form: Any, family: Family, table: ValueTable) -> commands.Offer | None:
    """The fill that adds the primes asked for, or else twice as many as are stored, or else at least the next one.

    It is None while the table stops short of the first prime that is missing, and of the last that is stored.
    """
    if table.rest:
        return None
    stored = catalogue.rows("SELECT prime, prime_norm FROM form_eigenvalues WHERE form = ? AND k = 1", form["label"])
    least = arithmetic.with_pari(_next_good_norm, family, {row["prime"] for row in stored})
    last = max((row["prime_norm"] for row in stored), default=least)
    if not table.choice.reaches(min(least, last)):
        return None
    ends = [end for end in (table.choice.last_norm, 2 * last) if least < end <= _MOST_OFFERED_NORM]
    return commands.to_add_primes(family, [*((2, end) for end in ends), (least, least)])


def missing_bad_factors(family: Family, stored: list[Any]) -> dict[str, commands.Offer]:
    """Each prime of the level that is not among these rows of `bad_factors`, with the fill that adds its factor."""
    primes = arithmetic.with_pari(lambda: ground_of(family).factors(family.level))
    missing = in_order(set(primes) - {row["prime"] for row in stored})
    return {prime: commands.to_add_bad_factor(family, prime) for prime in missing}
