"""Which stored forms and representations have some given traces or Euler factors."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import asdict, dataclass, field, replace
from itertools import takewhile
from math import gcd, inf
from pathlib import Path
from typing import Any

from welltempered.arithmetic.numbers import primes as rational_primes
from welltempered.display.words import complex_text
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.newforms.grounds.table import ground_of
from welltempered.reading.limits import Limits
from welltempered.reading.typed import as_text, shown, whole_number
from welltempered.rings.table import requested_ring
from welltempered.systems.comparing import System, are_congruent, are_equal
from welltempered.systems.typed.evidence import MOST_PRIMES, Evidence, Key, norm_of, read_evidence
from welltempered.systems.typed.twisting import LEAST_PRIMES, MOST_CONDUCTOR, Twisting, twisting
from welltempered.systems.written import (
    KEY_DEGREE,
    KEY_NORM,
    X,
    by_power,
    mean_square,
    quotient,
    twist_key,
    value_field,
)
from welltempered_db.files import open_for_reading, transaction
from welltempered_db.values import (
    OF_FORMS,
    OF_REPRESENTATIONS,
    Sql,
    ValueTable,
    any_of,
    are_congruent_integers,
    is_small_prime,
    joined,
)

MOST_FITS = 50
# An entry is looked for at each of so many first primes, since it may be bad at some. So many narrow the search.
_ANCHORS, _NARROWING = 5, 7
_RANKS = {
    OF_FORMS: "SELECT max(rank) FROM forms",
    OF_REPRESENTATIONS: "SELECT max(dimension) FROM galois_representations",
}
_OWNERS = {
    OF_FORMS: """
        SELECT label, label AS form, rank, level, ring, character_order AS root_order, field_polynomial
        FROM forms WHERE label = ?""",
    # One that is just a form stands for that form, where that is stored without primes.
    OF_REPRESENTATIONS: """
        SELECT r.label, r.dimension AS rank, r.conductor AS level, iif(base_field = 'Q', 'Z', base_field) AS ring,
            root_order, field_polynomial, (
                SELECT u.form FROM summands u WHERE u.representation = r.label AND r.summand_count = 1
                    AND r.label IN ('rho-e0_f' || u.form, 'rho-e0_c' || replace(u.form, '-', '_'))) AS form
        FROM galois_representations r WHERE r.label = ?""",
}


@dataclass(frozen=True)
class Fit:
    """The given values are those of the entry under the embedding (z, y), times eps^`tate_twist` and a character."""

    label: str
    kind: str  # "form" or "representation"
    primes: tuple[str, ...]  # those that were compared
    reading: str  # how the text was read
    tate_twist: int = 0
    order: int = 1  # of the character
    character: str | None = None  # the one of least conductor that fits; None if it is trivial or was not found
    z: complex | None = None  # None where the values are all rational, or only congruent
    y: complex | None = None
    modulus: int | None = None
    differing: tuple[str, ...] = ()  # primes of the level at which the traces differ

    @property
    def relation(self) -> str:
        """How the given values come from the entry's, in words."""
        twists = [f"chi_{self.character}"] if self.character else []
        if self.order > 1 and not self.character:
            twists = [f"roots of unity of order {self.order} (no character up to conductor {MOST_CONDUCTOR} fits)"]
        twists += ["eps" + f"^{self.tate_twist}" * (self.tate_twist != 1)] * bool(self.tate_twist)
        parts = [f"twisted by {' and '.join(twists)}" if twists else "equal"]
        if self.modulus:
            parts = [f"congruent modulo {'a prime above ' * is_small_prime(self.modulus)}{self.modulus}"]
        parts += [
            f"at {name} = {complex_text((a.real, a.imag), 4)}"
            for name, a in (("z", self.z), ("y", self.y))
            if a is not None
        ]
        bad = f"; but not at the bad prime{'s' * (len(self.differing) > 1)} {', '.join(self.differing)}"
        return ", ".join(parts) + bad * bool(self.differing)


@dataclass
class Identification(Sequence[Fit]):
    """The fits, best first. `undecided` are entries whose fields were too large to test a congruence in."""

    readings: list[str]
    fits: list[Fit] = field(default_factory=list)
    is_all: bool = True  # else the search stopped at its limit
    undecided: list[str] = field(default_factory=list)
    searched: dict[str, int] = field(default_factory=dict)  # how many forms and representations have values

    def as_dict(self) -> dict[str, Any]:
        """What `welltempered identify --json` prints. Complex numbers are [real, imaginary]."""
        pairs = [{name: None if a is None else [a.real, a.imag] for name, a in (("z", f.z), ("y", f.y))} for f in self]
        return asdict(self) | {"fits": [asdict(fit) | own for fit, own in zip(self, pairs, strict=True)]}

    def __len__(self) -> int:
        return len(self.fits)

    def __getitem__(self, place: Any) -> Any:
        return self.fits[place]


def _last_position(key: Key, absent: Sequence[Key], rank: int) -> int | None:
    """How far down its table an entry without these keys can have this one. The index tests that with no look-up."""
    if "." in key[0] or norm_of(key[0]) > KEY_NORM:
        return None
    lower = takewhile(lambda prime: prime < norm_of(key[0]), rational_primes())
    return rank * sum((str(prime), 1) not in absent for prime in lower) + key[1] - 1


def _candidates(
    connection: sqlite3.Connection, table: ValueTable, tests: Sequence[tuple[Key, list[Sql]]], is_twisted: bool
) -> Iterator[str]:
    """The entries that pass at one of the first keys, and fail at none."""
    rank = connection.execute(_RANKS[table]).fetchone()[0] or 0
    # A value without a key for twists decides nothing.
    checks = [table.of("a.label", Operator(*key), own[0] if is_twisted else any_of(own)) for key, own in tests]
    for place, (key, own) in enumerate(tests[:_ANCHORS]):
        # Whatever can be tested at an earlier key was found there.
        conditions = [Sql(f"{check.text} IS NULL", check.parameters) for check in checks[:place]]
        conditions += [Sql(f"{check.text} IS NOT 0", check.parameters) for check in checks[place + 1 :]]
        if (last := _last_position(key, [earlier for earlier, _ in tests[:place]], rank)) is not None:
            own = [Sql(f"{test.text} AND v.position <= ?", (*test.parameters, last)) for test in own]
        source, where = table.owners(Operator(*key), own), joined(conditions, "AND")
        query = f"SELECT a.label FROM ({source.text}) a WHERE {where.text}"
        yield from (row[0] for row in connection.execute(query, source.parameters + where.parameters).fetchall())


def _tests(
    connection: sqlite3.Connection, table: ValueTable, evidence: Evidence, twists: bool
) -> Iterator[list[tuple[Key, list[Sql]]]]:
    """The ways to narrow the search: by the values, and then by what all their twists share."""
    first = {prime: (prime, k) for prime, k in reversed(evidence.values) if not _divides(evidence.modulus, prime)}
    keys = [first[prime] for prime in evidence.primes if prime in first]
    own = evidence.system(()).field

    def minimal(key: Key) -> Any:
        return own.minimal_polynomial(str(evidence.values[key]))

    yield [(key, table.tests(connection, Operator(*key), minimal(key), evidence.modulus)) for key in keys[:_NARROWING]]
    visible = [key for key in keys if key[1] == 1 and evidence.values[key] != 0][:_NARROWING]
    if twists and not evidence.modulus and len(visible) >= LEAST_PRIMES:
        sizes = [(key, mean_square(minimal(key))) for key in visible]
        known = [(key, twist_key(size, norm_of(key[0]))) for key, size in sizes if size is not None]
        yield [(key, [Sql("v.twist_key = ?", (text,))]) for key, text in known]


def _divides(modulus: int | None, prime: str) -> bool:
    """There is no Frobenius at the characteristic."""
    return gcd(modulus or 1, norm_of(prime)) > 1


class _Search:
    def __init__(
        self, connection: sqlite3.Connection, twists: bool, most_degree: float, pause: Callable[[], None]
    ) -> None:
        self._pause = pause
        self._connection, self._twists, self._most_degree = connection, twists, most_degree
        self.undecided: list[str] = []

    def _stored(self, table: ValueTable, label: str, evidence: Evidence) -> dict[Key, str]:
        query = f"SELECT prime, k, value FROM {table.name} WHERE {table.owner} = ? AND prime_norm <= ?"
        rows = self._connection.execute(query, [label, max(map(norm_of, evidence.primes))])
        return {(prime, k): value for prime, k, value in rows}

    def _congruence(self, row: Any, stored: Mapping[Key, str], evidence: Evidence) -> tuple[str, ...]:
        """The primes compared, if it holds."""
        keys = [key for key in evidence.values if key in stored and not _divides(evidence.modulus, key[0])]
        own = System(row["root_order"], row["field_polynomial"], tuple(stored[key] for key in keys))
        typed, modulus = evidence.system(keys), evidence.modulus or 0
        if not is_small_prime(modulus):
            holds: bool | None = all(
                a.lstrip("-").isdecimal() and are_congruent_integers(a, b, modulus)
                for a, b in zip(own.values, typed.values, strict=True)
            )
        elif (holds := are_congruent(own, typed, modulus, self._most_degree)) is None:
            self.undecided.append(row["form"] or row["label"])
        return tuple(dict.fromkeys(prime for prime, _ in keys)) if holds else ()

    def _differing(self, row: Any, stored: Mapping[Key, str], found: Twisting, evidence: Evidence) -> Iterator[str]:
        """A count of points on a singular model may well differ there, so that is only reported."""
        own, keys = value_field(row["root_order"], row["field_polynomial"]), [k for k in evidence.values if k in stored]
        query = """
            SELECT prime, polynomial FROM bad_factors WHERE form = ?1
            UNION ALL SELECT prime, polynomial FROM euler_factors WHERE representation = ?1 AND is_ramified"""
        is_plain = found.order == 1 and not found.tate_twist and own.degree <= KEY_DEGREE
        for prime, text in self._connection.execute(query, [row["label"]]).fetchall() if is_plain else ():
            if (prime, 1) in evidence.values:
                trace = -[*by_power(quotient(text)[0], X), 0 * X][1]
                system = System(own.base.order, own.text, (*(stored[key] for key in keys), str(trace)))
                if not are_equal(system, evidence.system([*keys, (prime, 1)])):
                    yield prime

    def fit(self, table: ValueTable, row: Any, evidence: Evidence) -> Fit | None:
        self._pause()
        stored = self._stored(table, row["label"], evidence)
        plain = Fit(row["form"] or row["label"], "form" if row["form"] else "representation", (), evidence.reading)
        if evidence.modulus:
            primes = self._congruence(row, stored, evidence)
            return replace(plain, primes=primes, modulus=evidence.modulus) if primes else None
        own = value_field(row["root_order"], row["field_polynomial"])
        if (found := twisting(own, stored, evidence, self._twists)) is None:
            return None
        texts = " ".join(stored[key] for key in evidence.values if key in stored)
        return replace(
            plain,
            primes=found.primes,
            tate_twist=found.tate_twist,
            order=found.order,
            character=found.character,
            z=found.z if own.base.degree > 1 else None,
            y=found.y if "y" in texts else None,
            differing=tuple(self._differing(row, stored, found, evidence)),
        )

    def rows(self, table: ValueTable, evidence: Evidence) -> Iterator[Any]:
        """The candidates without a twist come first, each kind by increasing level."""
        seen: set[str] = set()
        for is_twisted, tests in enumerate(_tests(self._connection, table, evidence, self._twists)):
            labels = set(_candidates(self._connection, table, tests, bool(is_twisted))) - seen
            rows = [self._connection.execute(_OWNERS[table], [label]).fetchone() for label in labels]
            rows.sort(key=lambda row: (row["level"] or inf, row["rank"], len(row["label"]), row["label"]))
            for row in rows:
                if is_twisted or evidence.modulus or self._may_be_equal(table, row, evidence):
                    seen.add(row["label"])
                    yield row

    def _may_be_equal(self, table: ValueTable, row: Any, evidence: Evidence) -> bool:
        """No index narrows the values in a large field, and its embeddings are dear. Means of conjugates are cheap."""
        self._pause()
        own, typed = value_field(row["root_order"], row["field_polynomial"]), evidence.system(()).field
        if own.degree <= KEY_DEGREE:
            return True
        stored = self._stored(table, row["label"], evidence)
        shared = (key for key, value in evidence.values.items() if key in stored and value != 0)
        return all(own.mean(stored[key]) == typed.mean(str(evidence.values[key])) for key in shared)

    def has_primes(self, form: str | None) -> bool:
        query = "SELECT 1 FROM forms WHERE label = ? AND prime_count > 0"
        return self._connection.execute(query, [form]).fetchone() is not None


def _pasted(values: object) -> str:
    if hasattr(values, "tolist"):
        values = values.to_dict() if hasattr(values, "to_dict") else values.tolist()
    if isinstance(values, Mapping):
        return "\n".join(
            f"a({key[0]},{key[1]}) = {a}" if isinstance(key, tuple) else f"{key}: {_item(a)}"
            for key, a in values.items()
        )
    return values if isinstance(values, str) else _item(values)


def _item(value: Any) -> str:
    if isinstance(value, list | tuple | Iterator):
        return f"[{', '.join(map(_item, value))}]"
    return str(value.as_expr() if hasattr(value, "as_expr") else value)


def _evidence(
    values: object, ring: object, primes: object, letters: str, modulus: object
) -> tuple[list[Evidence], str | None]:
    """With the standard name of the ring, if one is given."""
    own, reader = requested_ring(as_text("Z" if ring is None else ring, "--ring"))
    ground = ground_of(Family(2, ring=own.name))
    named = []
    if primes is not None:
        choices = ground.reader(reader).primes(as_text(primes, "--primes"), "--primes", Limits.from_flags({}))
        named = [choice.label for choice in choices]
    default = ground.primes if own.levels_are_ideals else lambda: map(str, rational_primes())
    readings = read_evidence(_pasted(values), default, named[: MOST_PRIMES + 1], letters, modulus)
    for each in readings:
        if (
            each.modulus
            and not is_small_prime(each.modulus)
            and any(a.degrees()[1] > 0 or a[0, 0, 0].q != 1 for a in each.values.values())
        ):
            raise RequestError(
                f"the modulus {shown(each.modulus)} is not a prime below 2^53, so the values must be integers"
            )
        if len({"." in prime for prime in each.primes}) > 1 or (
            ring is not None and ("." in each.primes[0]) != own.levels_are_ideals
        ):
            raise RequestError("over Z a prime is a number, and over a number field it is a label such as 5.1")
    return readings, None if ring is None else ground.ring.name


def identify(
    catalogue: str | Path | sqlite3.Connection,
    values: object,
    *,
    primes: object = None,
    field: str | None = None,
    modulus: object = None,
    rank: object = None,
    ring: object = None,
    twists: bool = True,
    most: object = MOST_FITS,
    most_degree: float = inf,
    pause: Callable[[], None] = lambda: None,
) -> Identification:
    """The forms and representations of a catalogue that fit some traces or Euler factors: pasted text, a list, or a
    dictionary by prime. The keywords are the flags of `welltempered identify`.

    A congruence stays undecided where it needs a maximal order past `most_degree`. `pause` is called before each entry.
    """
    readings, ring_name = _evidence(values, ring, primes, field or "", modulus)
    wanted = None if rank is None else whole_number(rank, "--rank", least=1)
    limit = whole_number(most, "--most", least=1)
    with (
        nullcontext(catalogue)
        if isinstance(catalogue, sqlite3.Connection)
        else closing(open_for_reading(catalogue)) as opened
    ):
        return _identified(opened, readings, wanted, ring_name, _Search(opened, twists, most_degree, pause), limit)


def _identified(
    connection: sqlite3.Connection,
    readings: list[Evidence],
    rank: int | None,
    ring: str | None,
    search: _Search,
    most: int,
) -> Identification:
    with suppress(sqlite3.OperationalError):  # a connection that is busy has it already
        connection.create_function("congruent", 3, are_congruent_integers, deterministic=True)
    result = Identification([each.reading for each in readings], undecided=search.undecided)
    with transaction(connection, "DEFERRED"):
        for evidence, table in ((evidence, table) for table in _OWNERS for evidence in readings):
            count = 0
            for row in search.rows(table, evidence):
                is_wanted = {rank, evidence.rank} <= {None, row["rank"]} and ring in (None, row["ring"])
                if not is_wanted or (table is OF_REPRESENTATIONS and search.has_primes(row["form"])):
                    continue
                if count > most:
                    break
                if found := search.fit(table, row, evidence):
                    result.fits.append(found)
                    count += 1
        result.searched = {
            "forms": connection.execute("SELECT count(*) FROM forms WHERE prime_count > 0").fetchone()[0],
            "representations": connection.execute(
                "SELECT count(*) FROM galois_representations WHERE traces != '{}'"
            ).fetchone()[0],
        }
    result.fits.sort(key=_merit)
    result.fits, result.is_all = result.fits[:most], len(result.fits) <= most
    return result


def _merit(fit: Fit) -> tuple[object, ...]:
    """A twist may be left out at the primes where it ramifies, so the count of primes comes after it."""
    conductor = int(fit.character.partition(".")[0]) if fit.character else inf
    return fit.order > 1, bool(fit.tate_twist), fit.kind, -len(fit.primes), len(fit.differing), conductor
