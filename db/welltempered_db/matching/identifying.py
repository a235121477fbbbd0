"""`identify`: the candidates of each kind, each compared exactly, and no system listed twice."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.arithmetic.numbers import prime_powers
from welltempered.reading.typed import whole_number
from welltempered.systems.embeddings import Embedding
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.comparison import Comparison
from welltempered.systems.typed.readings import Reading
from welltempered.systems.typed.twisting import embedding_of, twisting
from welltempered_db.account import Account
from welltempered_db.files import open_for_reading, transaction
from welltempered_db.matching.candidates import ANCHORS, with_the_sizes, with_the_values
from welltempered_db.matching.entries import KINDS, Entry, Tables
from welltempered_db.matching.fits import Fit, Identification
from welltempered_db.matching.given import Given, read_given
from welltempered_db.matching.narrowing import add_functions

MOST_FITS = 50


def _under(fit: Fit, compared: HeckeSystem, embedding: Embedding | None) -> Fit:
    """The fit with the values of z and y, as far as they matter."""
    if embedding is None:
        return fit
    z = complex(embedding.z) if compared.field.degree > 1 else None
    y = complex(embedding.y) if any("y" in text for text in compared.texts.values()) else None
    return replace(fit, z=z, y=y)


@dataclass
class _Search:
    connection: sqlite3.Connection
    given: Given
    rank: int | None
    twists: bool
    most_degree: float
    pause: Callable[[], None]
    undecided: list[str] = field(default_factory=list)
    by_chance: set[str] = field(default_factory=set)
    listed: set[str] = field(default_factory=set)  # the forms and representations that a fit stands for

    def _is_wanted(self, entry: Entry, reading: Reading) -> bool:
        """Whether an entry is of the kind that is asked for, and its system is not listed already."""
        if not {self.rank, reading.rank} <= {None, entry.rank} or self.given.ring not in (None, entry.ring):
            return False
        if entry.characteristic:
            return entry.characteristic == reading.modulus
        if entry.kind == "form":
            return True
        query = "SELECT 1 FROM forms WHERE label = ? AND prime_count > 0"
        has_form = entry.kind == "representation" and self.connection.execute(query, [entry.form]).fetchone()
        return not has_form and self.listed.isdisjoint((entry.form, entry.representation))

    def _systems(self, tables: Tables, labels: set[str], reading: Reading) -> Iterator[tuple[Entry, HeckeSystem]]:
        """The wanted entries among these, by increasing level."""
        entries = [tables.entry(self.connection, label) for label in labels]
        entries.sort(key=lambda entry: (entry.level or inf, entry.rank, len(entry.label), entry.label))
        for entry in entries:
            self.pause()
            if self._is_wanted(entry, reading):
                yield entry, tables.system(self.connection, entry, reading.most_norm)

    def _fit(self, entry: Entry, reading: Reading, primes: tuple[Prime, ...]) -> Fit:
        """A representation that is just a form stands for that form, which is then stored without primes."""
        labels = tuple(prime.label for prime in primes)
        if entry.kind == "representation" and entry.form:
            return Fit(entry.form, "form", labels, reading.description, modulus=reading.modulus)
        return Fit(entry.label, entry.kind, labels, reading.description, modulus=reading.modulus)

    def _plain(self, entry: Entry, stored: HeckeSystem, reading: Reading) -> Fit | None:
        """A count of points on a singular model may well differ at a bad prime, so that is only reported."""
        comparison = Comparison(stored, reading, self.most_degree)
        good = [operator for operator in comparison.shared if operator not in comparison.at_bad_primes]
        operators = good or comparison.shared
        holds = bool(operators) and comparison.holds(operators)
        if holds is None:
            self.undecided.append(entry.label)
        if not holds:
            return None
        primes = in_order({operator.prime for operator in operators if operator.kind in ("T", "U")})
        differing = tuple(prime.label for prime in comparison.differing(good))
        fit, compared = replace(self._fit(entry, reading, primes), differing=differing), comparison.system(operators)
        is_rational = compared.field.degree == 1 and not any("y" in text for text in compared.texts.values())
        if reading.modulus or is_rational or not reading.exact:
            return fit
        return _under(fit, compared, embedding_of(compared, reading))

    def _allowed(self, entry: Entry) -> set[int] | None:
        """The primes at which a twist may ramify, if the bad ones are given: those, and the entry's own."""
        if self.given.bad_primes is None:
            return None
        return {Prime(label).characteristic for label in self.given.bad_primes} | {
            p for p, _ in prime_powers(entry.level or 1)
        }

    def _twisted(self, entry: Entry, stored: HeckeSystem, reading: Reading) -> Fit | None:
        found = twisting(stored, reading, self._allowed(entry))
        if found is None:
            return None
        if found.is_by_chance:
            self.by_chance.add(entry.representation or entry.label)
            return None
        fit = replace(
            self._fit(entry, reading, found.primes),
            tate_twist=found.tate_twist,
            order=found.order,
            character=found.character.label if found.character else None,
            chance=found.chance,
        )
        return _under(fit, stored.at_primes(found.primes), found.embedding)

    def fits(self, tables: Tables, reading: Reading) -> Iterator[tuple[Entry, Fit]]:
        """The fits among one kind of entry: first those without a twist."""
        plain = set()
        for entry, stored in self._systems(tables, with_the_values(self.connection, tables, reading), reading):
            if fit := self._plain(entry, stored, reading):
                plain.add(entry.label)
                yield entry, fit
        if self.twists and not reading.modulus and reading.has_only_eigenvalues:
            labels = with_the_sizes(self.connection, tables, reading) - plain
            for entry, stored in self._systems(tables, labels, reading):
                if fit := self._twisted(entry, stored, reading):
                    yield entry, fit

    def all_fits(self, most: int) -> list[Fit]:
        """The fits, best first: of each kind and reading, up to one more than `most`."""
        found: dict[tuple[str, str], Fit] = {}
        for tables in KINDS.values():
            for reading in self.given.readings:
                for _, (entry, fit) in zip(range(most + 1), self.fits(tables, reading), strict=False):
                    found.setdefault((fit.label, fit.reading), fit)
                    if entry.kind != "eigenspace":
                        self.listed.update(filter(None, (entry.form, entry.representation)))
        return sorted(found.values(), key=lambda fit: fit.merit)

    def advice(self) -> Iterator[str]:
        """Sentences on what was not compared, for when nothing fits."""
        reading = self.given.readings[0]
        if len(reading.primes) > ANCHORS:
            yield f"An entry is compared only if it has a value at one of the first {ANCHORS} primes given."
        query = "SELECT 1 FROM eigenspaces WHERE characteristic > 0 LIMIT 1"
        if not reading.modulus and self.connection.execute(query).fetchone():
            yield "Eigenspaces in characteristic p are compared only where the modulus p is given."


def _opened(catalogue: str | Path | sqlite3.Connection) -> AbstractContextManager[sqlite3.Connection]:
    """A connection, which is closed afterwards unless it was given open."""
    if isinstance(catalogue, sqlite3.Connection):
        return nullcontext(catalogue)
    from welltempered_db.named import catalogue_at

    return closing(open_for_reading(catalogue_at(catalogue)))


def identify(
    catalogue: str | Path | sqlite3.Connection,
    values: object,
    *,
    primes: object = None,
    field: str | None = None,
    modulus: object = None,
    rank: object = None,
    ring: object = None,
    bad_primes: object = None,
    twists: bool = True,
    most: object = MOST_FITS,
    most_degree: float = inf,
    pause: Callable[[], None] = lambda: None,
) -> Identification:
    """The entries of a catalogue that fit some traces or Euler factors: pasted text, a list, or a dictionary by prime.

    The keywords are the flags of `welltempered identify`. A congruence stays undecided where it needs a maximal order
    past `most_degree`. `pause` is called before each entry.
    """
    wanted = None if rank is None else whole_number(rank, "--rank", least=1)
    limit = whole_number(most, "--most", least=1)
    with _opened(catalogue) as connection:
        add_functions(connection)
        with transaction(connection, "DEFERRED"):
            given = read_given(connection, values, ring, primes, bad_primes, field or "", modulus)
            return _identified(_Search(connection, given, wanted, twists, most_degree, pause), limit)


def _identified(search: _Search, most: int) -> Identification:
    fits, readings = search.all_fits(most), search.given.readings
    found = Identification(
        [reading.description for reading in readings],
        fits[:most],
        is_all=len(fits) <= most,
        undecided=search.undecided,
        searched={f"{kind}s": tables.count(search.connection) for kind, tables in KINDS.items()},
        by_chance=len(search.by_chance - search.listed),
    )
    if not fits:
        rank = search.rank or readings[0].rank
        found.account = Account(search.connection).searched(rank, search.given.ring, eigenspaces=True)
        found.advice = list(search.advice())
    return found
