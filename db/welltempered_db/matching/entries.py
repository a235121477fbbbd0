"""The three kinds of entry that have eigenvalues: where their rows are, and the system of one entry."""

import sqlite3
from dataclasses import dataclass
from typing import Literal, NamedTuple

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.numbers import totient
from welltempered.family import Family, Operator
from welltempered.results import first_unknown_power
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.factors import stored_eigenvalue
from welltempered_db.values import Sql

Kind = Literal["form", "representation", "eigenspace"]


@dataclass(frozen=True)
class Entry:
    """What is needed of a stored entry to sort it and to read its values."""

    kind: Kind
    label: str
    rank: int
    level: int | None  # for a representation its conductor, if that is known
    ring: str
    root_order: int
    field_polynomial: str
    characteristic: int
    representation: str | None  # the one that belongs to it
    form: str | None  # the cusp form whose system it is


@dataclass(frozen=True)
class Tables:
    """Where the entries of one kind are stored. Rows of values are called `v`, and those of bad factors `b`."""

    kind: Kind
    entries: str
    values: str
    columns: str  # those of an `Entry` after its label, from the row `e`
    with_values: str  # the condition that an entry has some
    bad_factors: str | None  # None where the U(l,k) are among the values
    is_bad: str = "1"  # the condition that a row of those factors is at a bad prime

    @property
    def has_operators(self) -> bool:
        """Whether it has all kinds of operators and characteristics, and not just the T(l,k) in characteristic 0."""
        return self.kind == "eigenspace"

    @property
    def rank(self) -> str:
        """The column of `entries` that has the degree of the Euler factors."""
        return "dimension" if self.kind == "representation" else "rank"

    def entry(self, connection: sqlite3.Connection, label: str) -> Entry:
        """The entry with this label."""
        query = f"SELECT e.label, {self.columns} FROM {self.entries} e WHERE e.label = ?"
        return Entry(self.kind, *connection.execute(query, [label]).fetchone())

    def count(self, connection: sqlite3.Connection) -> int:
        """The number of entries that have values."""
        return int(connection.execute(f"SELECT count(*) FROM {self.entries} WHERE {self.with_values}").fetchone()[0])

    def system(self, connection: sqlite3.Connection, entry: Entry, most_norm: int) -> HeckeSystem:
        """Its values at the primes up to a norm, with the U(l,k) of its bad factors, and at any other operators."""
        if self.has_operators:
            query = "SELECT prime, k, kind, value FROM eigenvalues WHERE eigenspace = ?"
            rows = connection.execute(query, [entry.label])
        else:
            query = f"SELECT prime, k, 'T', value FROM {self.values} WHERE {self.kind} = ? AND prime_norm <= ?"
            rows = connection.execute(query, [entry.label, most_norm])
        texts = {Operator(prime, k if kind in ("T", "U") else 0, kind): value for prime, k, kind, value in rows}
        if self.bad_factors:
            query = f"SELECT prime, polynomial FROM {self.bad_factors} b WHERE {self.kind} = ? AND {self.is_bad}"
            for prime, factor in connection.execute(query, [entry.label]):
                for k in range(1, first_unknown_power(factor) or entry.rank + 1):
                    texts[Operator(prime, k, "U")] = stored_eigenvalue(factor, Prime(prime).norm, k)
        field = HeckeField.from_text(entry.root_order, entry.field_polynomial, entry.characteristic)
        return HeckeSystem.from_texts(Family(entry.rank, ring=entry.ring), field, texts)


FORMS = Tables(
    "form",
    "forms",
    "form_eigenvalues",
    "rank, level, ring, character_order, field_polynomial, 0, representation, label",
    "prime_count > 0",
    "bad_factors",
)
REPRESENTATIONS = Tables(
    "representation",
    "galois_representations",
    "representation_eigenvalues",
    """dimension, conductor, CASE base_field WHEN 'Q' THEN 'Z' ELSE base_field END, root_order, field_polynomial, 0,
       label, (SELECT u.form FROM summands u WHERE u.representation = e.label AND e.summand_count = 1
               AND e.label IN ('rho-e0_f' || u.form, 'rho-e0_c' || replace(u.form, '-', '_')))""",
    "traces != '{}'",
    "euler_factors",
    "b.is_ramified",
)
EIGENSPACES = Tables(
    "eigenspace",
    "eigenspaces",
    "eigenvalues",
    """rank, level, ring, (SELECT root_order FROM spaces WHERE label = e.space), field_polynomial,
       coalesce(characteristic, 0), representation,
       (SELECT min(form) FROM eigenspace_forms WHERE eigenspace = e.label)""",
    "1",
    None,
)
KINDS: dict[Kind, Tables] = {tables.kind: tables for tables in (FORMS, REPRESENTATIONS, EIGENSPACES)}


class FormRow(NamedTuple):
    """What is needed of a stored form to tell whether its traces can fit."""

    label: str
    ring: str
    rank: int
    degree: int  # of its Hecke field over Q
    weight: int  # the motivic one


def form_rows(connection: sqlite3.Connection, rings: Sql, rank: int | None) -> list[FormRow]:
    """The forms with primes, by increasing level, that have this rank if one is given, and a `ring` that passes."""
    query = f"""SELECT label, ring, rank, dimension, character_order, motivic_weight FROM forms
                WHERE prime_count > 0 AND rank = coalesce(?, rank) AND {rings.text}
                ORDER BY level, rank, newspace, position"""
    rows = connection.execute(query, (rank, *rings.parameters))
    return [FormRow(label, ring, n, size * totient(order), weight) for label, ring, n, size, order, weight in rows]
