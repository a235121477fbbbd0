"""Finding stored eigenvalues by a typed one, in SQL. The tests narrow by an index; `values.comparing` then decides."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import flint

from welltempered.family import Operator
from welltempered.systems.written import in_one_variable, key_text, quotient
from welltempered_db.keys import LARGEST as LARGEST


@dataclass(frozen=True)
class Sql:
    """A piece of a query, with the values for its question marks."""

    text: str
    parameters: tuple[object, ...] = ()


def joined(parts: Iterable[Sql], word: str) -> Sql:
    """The pieces joined by a word such as AND or UNION. No pieces give a condition that always holds."""
    listed = list(parts)
    brackets = "{}" if word.startswith("UNION") else "({})"
    text = f" {word} ".join(brackets.format(part.text) for part in listed) or "1"
    return Sql(text, tuple(parameter for part in listed for parameter in part.parameters))


def any_of(tests: Iterable[Sql]) -> Sql:
    """An expression that is 1 if a test holds, and else 0. Outside a CASE, SQLite would work out every test."""
    either = joined(tests, "OR")
    return Sql(f"CASE WHEN {either.text} THEN 1 ELSE 0 END", either.parameters)


def are_congruent_integers(first: str, second: str, modulus: str | int) -> bool:
    """The SQL function `congruent`. FLINT reads integers of any length, and Python stops at 4300 digits."""
    return bool((flint.fmpz(first) - flint.fmpz(second)) % flint.fmpz(modulus) == 0)


def is_small_prime(modulus: int | None) -> bool:
    """Whether the modulus is a prime below 2^53. Modulo any other number, only integers are compared."""
    return modulus is not None and modulus < LARGEST and bool(flint.fmpz(modulus).is_prime())


@lru_cache(maxsize=1 << 18)
def _key_polynomial(text: str) -> flint.fmpz_poly:
    return in_one_variable(quotient.__wrapped__(text.replace("x", "X"))[0]).numer()


@dataclass(frozen=True)
class ValueTable:
    """A table of eigenvalues, whose rows are called `v`."""

    name: str
    owner: str  # the column with the label of what has the eigenvalue
    has_operators: bool = False  # and a characteristic; else it has only the T(l,k), in characteristic 0

    def at(self, operator: Operator, indexed: bool = True) -> Sql:
        """The condition that a row is of this operator. Without `indexed`, no index is used for it."""
        if self.has_operators:
            return Sql("v.operator = ?", (operator.label,))
        plus = "" if indexed else "+"
        return Sql(f"{plus}v.prime = ? AND {plus}v.k = ?", (operator.prime, operator.k if operator.kind == "T" else -1))

    def owners(self, operator: Operator, tests: Iterable[Sql]) -> Sql:
        """A query for the labels of the owners whose value of the operator passes one of the tests."""
        at = self.at(operator)
        start = f"SELECT v.{self.owner} AS label FROM {self.name} v WHERE {at.text} AND "
        return joined((Sql(start + test.text, at.parameters + test.parameters) for test in tests), "UNION ALL")

    def of(self, owner: str, operator: Operator, what: Sql) -> Sql:
        """Something of the value that one owner has, which is NULL if it has none."""
        at = self.at(operator, indexed=False)
        text = f"(SELECT {what.text} FROM {self.name} v WHERE v.{self.owner} = {owner} AND {at.text} LIMIT 1)"
        return Sql(text, what.parameters + at.parameters)

    @property
    def irrational(self) -> str:
        """The condition that a value is no integer, with every column that the table's index needs."""
        return "v.is_integer = 0" if self.has_operators else "v.is_integer = 0 AND v.small_value IS NULL"

    def within(self, *characteristics: int) -> str:
        """The condition that a value has one of these characteristics."""
        return f"+v.characteristic IN ({', '.join(map(str, characteristics))})" if self.has_operators else "1"

    def _integers(self, value: int, modulus: int | None) -> list[Sql]:
        """In characteristic p, an integer stands for its residue."""
        large = "v.is_integer = 1 AND v.small_value IS NULL"
        if modulus is None:
            exact = Sql("v.is_integer = 1 AND v.small_value = ?", (value,))
            reduced = Sql("v.characteristic > 0 AND (v.small_value - ?) % v.characteristic = 0", (value,))
            if abs(value) >= LARGEST:
                exact = Sql(f"{large} AND v.value = ?", (str(value),))
                test = "CASE WHEN v.characteristic > 0 THEN congruent(v.small_value, ?, v.characteristic) ELSE 0 END"
                reduced = Sql(f"v.characteristic > 0 AND v.small_value NOT NULL AND {test}", (str(value),))
            return [exact, reduced] if self.has_operators else [exact]
        # A value modulo p says nothing modulo any other number.
        comparable = self.within(0, modulus if modulus < LARGEST else 0)
        slow = "CASE WHEN v.is_integer THEN congruent(v.value, ?, ?) ELSE 0 END"
        if modulus >= LARGEST:
            return [Sql(f"v.is_integer = 1 AND {comparable} AND {slow}", (str(value), str(modulus)))]
        return [
            Sql(f"v.is_integer = 1 AND (v.small_value - ?) % ? = 0 AND {comparable}", (value % modulus, modulus)),
            Sql(f"{large} AND {comparable} AND {slow}", (str(value), modulus)),
        ]

    def _sharing_a_root(self, connection: sqlite3.Connection, operator: Operator, own: flint.nmod_poly) -> list[str]:
        at, p = self.at(operator), own.modulus()
        query = f"SELECT DISTINCT v.minimal_polynomial FROM {self.name} v WHERE {at.text} AND {self.irrational}"
        stored = (row[0] for row in connection.execute(query, at.parameters) if row[0])
        return [text for text in stored if flint.nmod_poly(_key_polynomial(text), p).gcd(own).degree() > 0]

    def tests(
        self, connection: sqlite3.Connection, operator: Operator, minimal: flint.fmpq_poly, modulus: int | None
    ) -> list[Sql]:
        """A value that is, or is congruent to, a root of this polynomial passes one. Each is served by an index.

        For an integer they decide, unless the modulus is a prime.
        """
        unkeyed = f"{self.irrational} AND v.minimal_polynomial IS NULL"
        is_integer = minimal.degree() == 1 and minimal.denom() == 1
        if modulus is None or not is_small_prime(modulus):
            if is_integer:
                return self._integers(-int(minimal[0].p), modulus)
            keyed = Sql(f"{self.irrational} AND v.minimal_polynomial = ?", (key_text(minimal),))
            return [keyed, Sql(f"{unkeyed} AND {self.within(0)}")]
        own = flint.nmod_poly(minimal.numer(), modulus)
        keys = json.dumps(self._sharing_a_root(connection, operator, own))
        return [
            *(test for root, _ in own.roots() for test in self._integers(int(root), modulus)),
            Sql(f"{self.irrational} AND v.minimal_polynomial IN (SELECT value FROM json_each(?))", (keys,)),
            Sql(f"{unkeyed} AND {self.within(0, modulus)}"),
        ]


OF_EIGENSPACES = ValueTable("eigenvalues", "eigenspace", has_operators=True)
OF_FORMS = ValueTable("form_eigenvalues", "form")
OF_REPRESENTATIONS = ValueTable("representation_eigenvalues", "representation")
