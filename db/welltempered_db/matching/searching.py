"""The search of one catalogue: the candidates of each kind, each compared exactly, and no system listed twice."""

import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.arithmetic.numbers import prime_powers
from welltempered.systems.embeddings import Embedding
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.comparison import Comparison
from welltempered.systems.typed.division import MOST_NORM_DEGREE
from welltempered.systems.typed.finite_division import LEAST_FINITE_PRIMES
from welltempered.systems.typed.readings import Reading
from welltempered.systems.typed.twisting import embedding_of, twisting
from welltempered_db.matching.candidates import ANCHORS, with_the_sizes, with_the_values
from welltempered_db.matching.entries import FORMS, KINDS, Entry, Tables, form_rows
from welltempered_db.matching.finite_parts import FiniteParts, may_have_finite_parts
from welltempered_db.matching.fits import Fit
from welltempered_db.matching.given import Given
from welltempered_db.matching.parts import Parts, may_have_parts
from welltempered_db.matching.traces import ByNorm, fit_of_traces


def _under(fit: Fit, compared: HeckeSystem, embedding: Embedding | None) -> Fit:
    """The fit with the values of z and y, as far as they matter."""
    if embedding is None:
        return fit
    z = complex(embedding.z) if compared.field.degree > 1 else None
    y = complex(embedding.y) if any("y" in text for text in compared.texts.values()) else None
    return replace(fit, z=z, y=y)


@dataclass
class Search:
    """Compares the readings of what was given with the entries of one catalogue."""

    connection: sqlite3.Connection
    given: Given
    rank: int | None
    twists: bool
    most_degree: float
    pause: Callable[[], None]
    undecided: list[str] = field(default_factory=list)
    by_chance: set[str] = field(default_factory=set)
    listed: set[str] = field(default_factory=set)  # the forms and representations that a fit stands for
    parts: dict[Reading, Parts] = field(default_factory=dict)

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

    def _further_fits(self, reading: Reading) -> Iterator[Fit]:
        """The fits as parts, and those of forms by their traces to Q or by the norms of the primes."""
        connection = self.connection
        if may_have_parts(reading):
            parts = self.parts.setdefault(reading, Parts(self.given, reading, self.twists))
            yield from parts.fits(connection, self.rank, self.pause)
        elif may_have_finite_parts(reading):
            yield from FiniteParts(self.given, reading, self.twists, self.by_chance).fits(
                connection, self.rank, self.pause
            )
        elif reading.traced_degree:
            for form in form_rows(connection, self.given.rings, self.rank):
                self.pause()
                if fit := fit_of_traces(connection, form, reading):
                    yield fit
        elif reading.is_by_norm:
            by_norm, forms = ByNorm(reading, self.given.bad_primes), form_rows(connection, self.given.rings, self.rank)
            labels = {form.label for form in forms if by_norm.may_fit(connection, form)}
            for entry, stored in self._systems(FORMS, labels, reading):
                fits = (self._plain(entry, stored, placed) for placed in by_norm.placed(stored))
                if fit := next(filter(None, fits), None):
                    yield replace(fit, reading=reading.description)

    def fits(self, tables: Tables, reading: Reading) -> Iterator[tuple[Entry, Fit]]:
        """The fits among one kind of entry: first those without a twist."""
        if reading.traced_degree or reading.is_by_norm:
            return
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
        more = [fit for reading in self.given.readings for fit in islice(self._further_fits(reading), most + 1)]
        traced = {fit.label for fit in more if fit.is_trace}
        kept = [fit for fit in found.values() if not (fit.differing and fit.label in traced)]
        return sorted(kept + more, key=lambda fit: fit.merit)

    def remarks(self) -> list[str]:
        """Sentences on the parts that were found."""
        return [remark for parts in self.parts.values() for remark in parts.remarks]

    def advice(self) -> Iterator[str]:
        """Sentences on what was not compared, for when nothing fits."""
        reading = self.given.readings[0]
        if may_have_finite_parts(reading):
            yield (
                f"The parts that were tried are the eigenspaces in characteristic {reading.modulus}, where they have "
                f"whole Hecke polynomials at {LEAST_FINITE_PRIMES} or more of these primes."
            )
        elif reading.rank and reading.rank > 2 and not may_have_parts(reading):
            yield (
                f"Parts are found only in norms to Q of degree up to {MOST_NORM_DEGREE}, "
                "and modulo a prime only in factors over Q."
            )
        if reading.rank and not reading.modulus and len(reading.primes) == 1:
            yield "To look for the number field of a polynomial, give a prime modulus."
        if reading.is_by_norm:
            yield "Values by norm are compared with forms only, and without twists."
        elif len(reading.primes) > ANCHORS:
            yield f"An entry is compared only if it has a value at one of the first {ANCHORS} primes given."
        query = "SELECT 1 FROM eigenspaces WHERE characteristic > 0 LIMIT 1"
        if not reading.modulus and self.connection.execute(query).fetchone():
            yield "Eigenspaces in characteristic p are compared only where the modulus p is given."
