"""The stored forms whose Euler factors, or their norms, divide the given ones."""

import sqlite3
from collections.abc import Callable, Iterator
from itertools import islice

from welltempered.display.words import complex_text
from welltempered.systems.systems import HeckeSystem
from welltempered.systems.typed.division import MOST_NORM_DEGREE, Division, EulerFactors
from welltempered.systems.typed.readings import Reading
from welltempered.systems.typed.twisting import LEAST_PRIMES
from welltempered_db.matching.entries import FORMS, FormRow, form_rows
from welltempered_db.matching.fits import Fit
from welltempered_db.matching.given import Given
from welltempered_db.values import key_trace, value_keys


def may_have_parts(reading: Reading) -> bool:
    """Whether a reading has exact Euler factors that are divided."""
    return bool(reading.rank and not reading.modulus and 2 < reading.rank <= MOST_NORM_DEGREE // reading.numbers.degree)


class Parts:
    """Finds the parts of one reading, in any number of catalogues."""

    def __init__(self, given: Given, reading: Reading, allows_twists: bool) -> None:
        self._given, self._reading, self._allows_twists = given, reading, allows_twists
        self._factors = EulerFactors.of(reading)
        self._primes = {prime.label: prime for prime in self._factors.polynomials}
        self._left: EulerFactors | None = self._factors  # by all the parts together; None once they overlap
        self._count = 0

    def _tate_twists(self, connection: sqlite3.Connection, form: FormRow) -> set[int]:
        """Those that the stored traces allow, at the first primes that both have."""
        keys = value_keys(connection, form.label, self._reading.most_norm)
        shared = ((self._primes[prime], key) for prime, k, key in keys if k == 1 and prime in self._primes)
        allowed: set[int] | None = None if self._allows_twists else {0}
        for prime, key in islice(shared, LEAST_PRIMES):
            trace = key_trace(key, form.degree) if key else None
            own = self._factors.divisors(prime).tate_twists(form.rank * form.degree, form.weight, trace)
            if not (allowed := own if allowed is None else allowed & own):
                break
        return allowed or set()

    def _fit(self, label: str, stored: HeckeSystem, division: Division) -> Fit:
        z, y = division.place or (None, None)
        bad = {operator.prime for operator in stored.operators if operator.kind == "U"}
        return Fit(
            label,
            "form",
            tuple(prime.label for prime in division.left.polynomials),
            self._reading.description,
            division.tate_twist,
            z=z if stored.field.degree > 1 else None,
            y=y if stored.degree > 1 else None,
            differing=tuple(prime for prime in self._primes if prime in bad),
            conjugates=division.conjugates,
            field_degree=stored.absolute_degree,
            left_name=division.left.name,
            left_over=division.left.texts,
        )

    def _take_out(self, stored: HeckeSystem, division: Division) -> None:
        rest = next(self._left.divided_by(stored, [division.tate_twist]), None) if self._left else None
        self._left, self._count = rest.left if rest else None, self._count + 1

    def fits(self, connection: sqlite3.Connection, rank: int | None, pause: Callable[[], None]) -> Iterator[Fit]:
        """The forms of one catalogue that divide, by increasing level."""
        factors = self._factors
        for form in form_rows(connection, self._given.rings, rank) if self._primes else ():
            if form.rank >= factors.degree or form.rank * form.degree > factors.degree * factors.numbers.degree:
                continue
            pause()
            if twists := self._tate_twists(connection, form):
                stored = FORMS.system(connection, FORMS.entry(connection, form.label), self._reading.most_norm)
                for division in factors.divided_by(stored, twists):
                    if len(division.left.polynomials) >= min(LEAST_PRIMES, len(self._primes)):
                        self._take_out(stored, division)
                        yield self._fit(form.label, stored, division)

    @property
    def remarks(self) -> Iterator[str]:
        """Sentences on the parts that were found."""
        if self._count > 1 and self._left:
            yield f"Together, the {self._count} parts leave {self._left.name}."
        elif self._count > 1:
            yield "These parts do not divide the factors together: more primes may rule some out."
        if self._count and self._factors.numbers.degree > 1:
            polynomial = str(self._factors.numbers.polynomial).replace("y", "a")
            root = complex(self._factors.numbers.root)
            yield f"In what is left over, a is the root {complex_text((root.real, root.imag), 4)} of {polynomial}."
