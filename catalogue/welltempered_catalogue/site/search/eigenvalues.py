"""The box for eigenvalues. It reads what `identify` reads, and finds the entries that are known to have every value."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.reading.ranges import Ranges
from welltempered.reading.typed import whole_number
from welltempered.systems.typed.comparison import Comparison
from welltempered.systems.typed.readings import Reading, Setting, is_small_prime, readings_of
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import MAXIMAL_DEGREE, Catalogue
from welltempered_catalogue.site.search.query import Condition
from welltempered_db.matching.entries import EIGENSPACES, FORMS, REPRESENTATIONS, Tables
from welltempered_db.matching.given import prime_named
from welltempered_db.matching.narrowing import Narrowing
from welltempered_db.values import Sql, joined

NAME = "Eigenvalues"
MOST_NARROWING = 12  # operators that are tested in SQL; the comparison takes all
_ACCEPTED = "write them like a(2,1) = -3, a(3,1) = 8, or a_2 = -2 + sqrt(-11), a_3 = -4..-1, U(11,1) = 1, T_10 = 50"
NOT_STORED = "a value that was given is not stored"
_PAST_DEGREE = (
    f"the modulus divides denominators in a field of degree above {MAXIMAL_DEGREE}, a limit that "
    "`welltempered identify --modulus` does not have"
)
_FORMS_WITHOUT_PRIME = """
    SELECT label FROM forms EXCEPT SELECT form FROM form_eigenvalues WHERE prime = ?1 AND k = 1
    EXCEPT SELECT form FROM bad_factors WHERE prime = ?1"""
_TABS = {"forms": FORMS, "representations": REPRESENTATIONS}


def read(catalogue: Catalogue, typed: str, typed_modulus: str) -> Reading:
    """The one reading of the box. A list that has two is refused."""
    modulus = whole_number(typed_modulus, "Modulo", least=2) if typed_modulus.strip() else None
    try:
        readings = readings_of(typed, Setting(modulus=modulus, prime_named=partial(prime_named, catalogue.connection)))
    except RequestError as error:
        raise type(error)(f"{NAME}: {error}; {_ACCEPTED}") from None
    if len(readings) > 1:
        raise RequestError(f"{NAME}: this list may be {readings[0].kind}, or {readings[1].kind}; {_ACCEPTED}")
    return readings[0]


def _fits(catalogue: Catalogue, tables: Tables, reading: Reading, label: str) -> bool | None:
    """Whether an entry has all the values under one embedding; None where what is stored does not tell."""
    entry = tables.entry(catalogue.connection, label)
    comparison = Comparison(tables.system(catalogue.connection, entry, reading.most_norm), reading, MAXIMAL_DEGREE)
    holds = comparison.holds(comparison.shared)
    if holds is None:
        catalogue.undecided[label] = _PAST_DEGREE
    elif holds and not comparison.is_whole:
        catalogue.undecided[label] = NOT_STORED
        return None
    return holds


def _deciding(catalogue: Catalogue, narrowing: Narrowing, reading: Reading, owner: str, checks: list[Sql]) -> Sql:
    """Calls the comparison for an entry that passes the checks, unless its integers have decided already."""
    number = catalogue.decider(partial(arithmetic.with_pari, _fits, catalogue, narrowing.tables, reading))
    passes, is_decided = joined(checks, "AND"), Sql("0")
    if reading.are_integers and len(reading.values) <= MOST_NARROWING:
        known = ((operator, "v.is_integer" if operator in reading.exact else "1") for operator in reading.values)
        is_decided = joined((narrowing.of(owner, operator, Sql(test)) for operator, test in known), "AND")
    text = f"""CASE {passes.text} WHEN 0 THEN 0
               WHEN 1 THEN CASE WHEN {is_decided.text} THEN 1 ELSE fits({number}, {owner}) END END"""
    return Sql(text, passes.parameters + is_decided.parameters)


def _is_decided_in_sql(reading: Reading) -> bool:
    """Whether each value can be tested alone, with no embedding or prime ideal to share."""
    is_stored = all(operator.kind != "Tm" for operator in reading.values) and len(reading.values) <= MOST_NARROWING
    return is_stored and reading.are_integers and not is_small_prime(reading.modulus)


def _if_integer(narrowing: Narrowing, owner: str, operator: Operator, check: Sql) -> Sql:
    """The check, but NULL where the stored value is no integer: those are compared only modulo primes."""
    is_integer = narrowing.of(owner, operator, Sql("v.is_integer"))
    return Sql(
        f"CASE {is_integer.text} WHEN 0 THEN NULL ELSE {check.text} END", is_integer.parameters + check.parameters
    )


def conditions(catalogue: Catalogue, reading: Reading, tab: str) -> list[Condition]:
    """A condition for each of the first values, and where those do not decide, a costly one for all together."""
    tables = _TABS.get(tab, EIGENSPACES)
    owner, searched = f"{tables.kind[0]}.label", "eigenspaces" if tables is EIGENSPACES else None
    narrowing, operators = Narrowing(catalogue.connection, tables, reading), list(reading.values)[:MOST_NARROWING]
    checks = [narrowing.check(owner, operator) for operator in operators]
    found = []
    for operator, check in zip(operators, checks, strict=True):
        condition = Condition(check, narrowing.source(operator), searched, doubt=NOT_STORED)
        if reading.modulus and not is_small_prime(reading.modulus):
            check = _if_integer(narrowing, owner, operator, check)
            condition = replace(condition, check=check, doubt=f"{NOT_STORED}, or is no integer")
        elif tables is FORMS and operator.kind in ("T", "U"):
            condition = replace(condition, doubtful=Sql(_FORMS_WITHOUT_PRIME, (operator.prime,)))
        found.append(condition)
    if reading.rank:
        found.append(Condition(Sql(f"+{tables.kind[0]}.{tables.rank} = ?", (reading.rank,)), None, searched))
    if _is_decided_in_sql(reading):
        return found
    return [*found, Condition(_deciding(catalogue, narrowing, reading, owner, checks), None, searched, is_costly=True)]


def remarks(reading: Reading, tab: str) -> Iterator[str]:
    """Sentences on how the box was understood."""
    if reading.kind != "eigenvalues" and reading.values:
        yield f"The eigenvalues were read as {reading.description}."
    if is_small_prime(reading.modulus):
        yield f"The congruences hold modulo one prime of the Hecke field above {reading.modulus}."
    elif reading.modulus:
        yield f"Only eigenvalues that are integers are compared modulo {reading.modulus}."
    elif not reading.are_integers:
        yield "The values are compared under every embedding, in characteristic 0."
    if any(isinstance(value, Ranges) for value in reading.values.values()):
        yield "A range finds eigenvalues that are integers, in characteristic 0."
    if any(isinstance(value, str) for value in reading.values.values()):
        yield "A value with y or z in it is compared as it is written, and not with conjugates."
    if tab == "representations":
        yield "Traces are stored at the primes below 30, in fields up to degree 24."
