"""The entries that may have the values of a reading, in SQL. Indexes narrow; `Comparison` then decides."""

import json
import sqlite3
from collections.abc import Iterable
from contextlib import suppress

import flint

from welltempered.family import Operator
from welltempered.reading.ranges import Ranges
from welltempered.results import first_unknown_power
from welltempered.systems.typed.comparison import has_value
from welltempered.systems.typed.factors import stored_eigenvalue
from welltempered.systems.typed.readings import Reading, is_small_prime
from welltempered.systems.written import key_text
from welltempered_db.keys import LARGEST
from welltempered_db.matching.entries import Tables
from welltempered_db.values import Sql, any_of, joined, key_polynomial

_LISTED = "IN (SELECT value FROM json_each(?))"


def _are_congruent(first: str, second: str, modulus: str | int) -> bool:
    """FLINT reads integers of any length, and Python stops at 4300 digits."""
    return bool((flint.fmpz(first) - flint.fmpz(second)) % flint.fmpz(modulus) == 0)


def add_functions(connection: sqlite3.Connection) -> None:
    """Gives a connection the SQL function `congruent`, which the tests of large integers call."""
    with suppress(sqlite3.OperationalError):  # a connection that is busy has it already
        connection.create_function("congruent", 3, _are_congruent, deterministic=True)


def first_known(*choices: Sql) -> Sql:
    """The first of some expressions that is not NULL."""
    parameters = tuple(parameter for choice in choices for parameter in choice.parameters)
    return Sql(f"coalesce({', '.join(choice.text for choice in choices)})", parameters)


class Narrowing:
    """Tests in SQL that every entry of one kind passes if it has the values of a reading."""

    def __init__(self, connection: sqlite3.Connection, tables: Tables, reading: Reading) -> None:
        self._connection, self.tables, self._reading = connection, tables, reading
        self._tests: dict[Operator, list[Sql]] = {}
        self._factors: dict[Operator, str] = {}

    def _at(self, operator: Operator, is_indexed: bool = True) -> Sql:
        """The condition that the row `v` is of this operator."""
        if self.tables.has_operators:
            return Sql("v.operator = ?", (operator.label,))
        if operator.kind != "T":
            return Sql("0")
        plus = "" if is_indexed else "+"
        return Sql(f"{plus}v.prime = ? AND {plus}v.k = ?", (operator.prime, operator.k))

    def owners(self, operator: Operator, tests: Iterable[Sql]) -> Sql:
        """A query for the labels of the entries whose stored value of an operator passes one of the tests."""
        at, tables = self._at(operator), self.tables
        start = f"SELECT v.{tables.kind} AS label FROM {tables.values} v WHERE {at.text} AND "
        return joined((Sql(start + test.text, at.parameters + test.parameters) for test in tests), "UNION ALL")

    def of(self, owner: str, operator: Operator, what: Sql) -> Sql:
        """An expression in the row `v` that the entry with the label `owner` has for an operator; NULL without one."""
        at, tables = self._at(operator, is_indexed=False), self.tables
        text = f"(SELECT {what.text} FROM {tables.values} v WHERE v.{tables.kind} = {owner} AND {at.text} LIMIT 1)"
        return Sql(text, what.parameters + at.parameters)

    @property
    def _irrational(self) -> str:
        """The condition that a value is no integer, with every column that the table's index needs."""
        return "v.is_integer = 0" if self.tables.has_operators else "v.is_integer = 0 AND v.small_value IS NULL"

    def _within(self, *characteristics: int) -> str:
        return f"+v.characteristic IN ({', '.join(map(str, characteristics))})" if self.tables.has_operators else "1"

    def _equal_to(self, value: int) -> list[Sql]:
        """In characteristic p, an integer stands for its residue."""
        exact = Sql("v.is_integer = 1 AND v.small_value = ?", (value,))
        reduced = Sql("v.characteristic > 0 AND (v.small_value - ?) % v.characteristic = 0", (value,))
        if abs(value) >= LARGEST:
            digits = str(flint.fmpz(value))
            exact = Sql("v.is_integer = 1 AND v.small_value IS NULL AND v.value = ?", (digits,))
            test = "CASE WHEN v.characteristic > 0 THEN congruent(v.small_value, ?, v.characteristic) ELSE 0 END"
            reduced = Sql(f"v.characteristic > 0 AND v.small_value NOT NULL AND {test}", (digits,))
        return [exact, reduced] if self.tables.has_operators else [exact]

    def _congruent_to(self, value: int, modulus: int) -> list[Sql]:
        """A value in characteristic p says nothing modulo any other number."""
        comparable, residue = self._within(0, modulus if modulus < LARGEST else 0), value % modulus
        slow = "CASE WHEN v.is_integer THEN congruent(v.value, ?, ?) ELSE 0 END"
        if modulus >= LARGEST:
            return [Sql(f"v.is_integer = 1 AND {comparable} AND {slow}", (str(residue), str(modulus)))]
        return [
            Sql(f"v.is_integer = 1 AND (v.small_value - ?) % ? = 0 AND {comparable}", (residue, modulus)),
            Sql(f"v.is_integer = 1 AND v.small_value IS NULL AND {comparable} AND {slow}", (str(residue), modulus)),
        ]

    def _sharing_a_root(self, operator: Operator, own: flint.nmod_poly) -> str:
        """As JSON, the stored minimal polynomials that have a root in common with this one modulo p."""
        at, p = self._at(operator), own.modulus()
        query = f"SELECT DISTINCT v.minimal_polynomial FROM {self.tables.values} v WHERE {at.text} AND "
        stored = (row[0] for row in self._connection.execute(query + self._irrational, at.parameters) if row[0])
        return json.dumps([text for text in stored if flint.nmod_poly(key_polynomial(text), p).gcd(own).degree() > 0])

    def _of_number(self, operator: Operator, minimal: flint.fmpq_poly) -> list[Sql]:
        """The tests for a root of this polynomial. For an integer they decide, unless the modulus is a prime."""
        modulus, unkeyed = self._reading.modulus, f"{self._irrational} AND v.minimal_polynomial IS NULL"
        if modulus and is_small_prime(modulus):
            own = flint.nmod_poly(minimal.numer(), modulus)
            return [
                *(test for root, _ in own.roots() for test in self._congruent_to(int(root), modulus)),
                Sql(f"{self._irrational} AND v.minimal_polynomial {_LISTED}", (self._sharing_a_root(operator, own),)),
                Sql(f"{unkeyed} AND {self._within(0, modulus)}"),
            ]
        if minimal.degree() == 1 and minimal.denom() == 1:
            value = -int(minimal[0].p)
            return self._congruent_to(value, modulus) if modulus else self._equal_to(value)
        keyed = Sql(f"{self._irrational} AND v.minimal_polynomial = ?", (key_text(minimal),))
        return [keyed, Sql(f"{unkeyed} AND {self._within(0)}")]

    def tests(self, typed: Operator, stored: Operator | None = None) -> list[Sql]:
        """Tests of the row `v` of `stored`, each served by an index. It passes one if it has the value of `typed`."""
        stored, value = stored or typed, self._reading.values[typed]
        if isinstance(value, str):
            return [Sql("v.is_integer = 0 AND replace(v.value, ' ', '') = ?", (value,))]
        if isinstance(value, Ranges):
            between = f"v.is_integer = 1 AND v.small_value BETWEEN ? AND ? AND {self._within(0)}"
            return [Sql(between, (span.low, span.high)) for span in value.spans]
        if stored != typed:
            return self._of_number(stored, self._reading.minimal_polynomial(typed))
        if typed not in self._tests:
            self._tests[typed] = self._of_number(typed, self._reading.minimal_polynomial(typed))
        return self._tests[typed]

    def _bad_factors(self, operator: Operator) -> str:
        """As JSON, the stored bad factors at an operator's prime that may have its value."""
        if operator not in self._factors:
            tables, reading = self.tables, self._reading
            query = f"SELECT DISTINCT polynomial FROM {tables.bad_factors} b WHERE prime = ? AND {tables.is_bad}"
            passing = []
            for (factor,) in self._connection.execute(query, [operator.prime]):
                text = stored_eigenvalue(factor, operator.norm, operator.k)
                is_known = operator.k < (first_unknown_power(factor) or operator.k + 1)
                if not is_known or has_value(text, reading.values[operator], reading.modulus) is not False:
                    passing.append(factor)
            self._factors[operator] = json.dumps(passing)
        return self._factors[operator]

    def bad_owners(self, operator: Operator) -> Sql:
        """A query for the entries that are bad at the prime of a T(l,k) or U(l,k), and may have its value there."""
        tables, bad = self.tables, Operator(operator.prime, operator.k, "U")
        if tables.has_operators:
            return self.owners(bad, self.tests(operator, bad))
        query = f"""SELECT b.{tables.kind} AS label FROM {tables.bad_factors} b
                    WHERE b.prime = ? AND b.polynomial {_LISTED} AND {tables.is_bad}"""
        return Sql(query, (operator.prime, self._bad_factors(operator)))

    def _bad_check(self, owner: str, operator: Operator) -> Sql:
        tables, bad = self.tables, Operator(operator.prime, operator.k, "U")
        if tables.has_operators:
            return self.of(owner, bad, any_of(self.tests(operator, bad)))
        query = f"""(SELECT b.polynomial {_LISTED} FROM {tables.bad_factors} b
                     WHERE b.{tables.kind} = {owner} AND +b.prime = ? AND +{tables.is_bad})"""
        return Sql(query, (self._bad_factors(operator), operator.prime))

    def check(self, owner: str, operator: Operator) -> Sql:
        """An expression that is 0 where an entry lacks the typed value, NULL where it has none stored, and else 1.

        A value of T_m that is not stored may follow from Euler factors, so it passes.
        """
        stored = self.of(owner, operator, any_of(self.tests(operator)))
        if operator.kind == "Tm":
            return first_known(stored, Sql("1"))
        if operator.kind == "U":
            return first_known(self._bad_check(owner, operator), self.of(owner, Operator(operator.prime, 1), Sql("0")))
        if operator.kind == "T":
            choices = [stored, self._bad_check(owner, operator)]
            if operator.k > 1 and not self.tables.has_operators:  # a good prime has every k that there is
                choices.append(self.of(owner, Operator(operator.prime, 1), Sql("0")))
            return first_known(*choices)
        return stored

    def source(self, operator: Operator) -> Sql | None:
        """A query for the labels of all entries whose `check` is 1; None where no index lists them."""
        if operator.kind == "Tm":
            return None
        if operator.kind == "U":
            return self.bad_owners(operator)
        stored = self.owners(operator, self.tests(operator))
        return joined([stored, self.bad_owners(operator)], "UNION ALL") if operator.kind == "T" else stored
