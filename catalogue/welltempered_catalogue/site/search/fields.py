"""The box for the Hecke field: any name that `--ring` takes for a field, or a stored polynomial in y and z."""

import re

import flint

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.arithmetic.numbers import totient
from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown
from welltempered.rings.number_fields.names import read_field
from welltempered.systems.names import canonical_name, same_field
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.polynomials import discriminant, integer_polynomial
from welltempered_catalogue.site.search.query import LISTED, Condition, Sql, on_eigenspaces, or_undecided
from welltempered_db.account.possible import with_pari

NAME = "Hecke field"
MOST_DEGREE = 12  # of a field that is recognised under another polynomial
_MOST_BITS = 200  # of the coefficients of a polynomial whose field is given its one name
_UNRECOGNISED = "the field has the same degree, and is stored in a form that cannot be compared"
# A lone letter would be read as a variable, and so as a polynomial for Q.
_NO_NUMBER_FIELD = re.compile(r"[a-pr-v]|cc|rr|q_?(p|[0-9]+)|(g?f) ?_?[({]?([0-9]+|[pq])[)}]?|q-?bar", re.IGNORECASE)


def _relative(typed: str) -> str | None:
    """A polynomial with z in it, as it is stored. It is over the base field, and is compared as it is written."""
    text = plain(typed).replace(" ", "")
    if re.fullmatch(r"[-+*/^()0-9z]*[xy][-+*/^()0-9xyz]*", text) and "z" in text:
        return re.sub(r"(?<=[^(])([-+])", r" \1 ", text.replace("x", "y"))
    return None


def _polynomial(typed: str, name: str) -> flint.fmpz_poly:
    """The primitive polynomial over Z of a typed number field."""
    if _NO_NUMBER_FIELD.fullmatch(plain(typed)):
        raise RequestError(
            f"{name} {shown(typed)} is not a number field: give one such as Q, Q(sqrt(-11)) or x^3 - x - 1, or leave "
            "the box empty for any. Finite fields are in the box Over"
        )
    polynomial = with_pari(read_field, typed, name).polynomial.numer()
    sign = 1 if polynomial.leading_coefficient() > 0 else -1
    return flint.fmpz_poly(polynomial // (sign * polynomial.content()))


def _stored_name(polynomial: flint.fmpz_poly) -> str | None:
    """The name under which forms and representations have this field, where it has just one."""
    is_small = polynomial.degree() <= MOST_DEGREE and polynomial.height_bits() < _MOST_BITS
    return with_pari(canonical_name, flint.fmpq_poly(polynomial)) if is_small or polynomial.is_cyclotomic() else None


def _orders_within(degree: int) -> list[int]:
    """The orders of the roots of unity whose degree divides this one."""
    return [order for order in range(1, 8 * degree) if degree % totient(order) == 0]


def _has_degree(degree: int, order: str, relative_degree: str) -> Sql:
    """The test that a field has this degree over Q, from SQL for the order of z and for its degree over Q(z)."""
    pairs = (f"{own} {degree // totient(own)}" for own in _orders_within(degree))
    return Sql(f"{order} || ' ' || {relative_degree} {LISTED}", (as_list(pairs),))


def of_forms(typed: str) -> Condition:
    """The condition that a form has this Hecke field."""
    if (relative := _relative(typed)) is not None:
        source = Sql("SELECT label FROM forms WHERE field_polynomial = ?", (relative,))
        return Condition(Sql("+f.field_polynomial = ?", (relative,)), source)
    polynomial = _polynomial(typed, NAME)
    name, text = _stored_name(polynomial), polynomial_text(polynomial.coeffs(), "y")
    fits = Sql("hecke_field = ? OR (field_polynomial = ? AND character_order <= 2)", (name, text))
    source = Sql(f"SELECT label FROM forms WHERE {fits.text}", fits.parameters)
    if name and polynomial.degree() <= MOST_DEGREE:
        return Condition(Sql(f"coalesce({fits.text}, 0)", fits.parameters), source)
    is_alike = _has_degree(polynomial.degree(), "f.character_order", "f.dimension")
    return Condition(or_undecided(fits, is_alike), source, doubt=_UNRECOGNISED)


def of_representations(typed: str) -> Condition:
    """The condition that the traces of a representation generate this field."""
    doubt = "the coefficient field is not known"
    if (relative := _relative(typed)) is not None:
        return Condition(Sql("r.field_polynomial = ?", (relative,)), doubt=doubt)
    polynomial = _polynomial(typed, "Coefficient field")
    name, degree = _stored_name(polynomial), polynomial.degree()
    if name and degree <= MOST_DEGREE:
        source = Sql("SELECT label FROM galois_representations WHERE coefficient_field = ?", (name,))
        check = Sql("+r.coefficient_field = ? AND r.coefficient_degree = ?", (name, degree))
        return Condition(check, source, doubt=doubt)
    text = polynomial_text(polynomial.coeffs(), "y")
    written = "? IN (r.field_polynomial, replace(r.coefficient_field, 'x', 'y'))"
    fits = Sql(f"r.coefficient_field = ? OR {written}", (name, text))
    is_alike = Sql("coalesce(r.coefficient_degree = ?, 1)", (degree,))
    return Condition(or_undecided(fits, is_alike), doubt=f"{doubt}, or {_UNRECOGNISED}")


def _stored_alike(catalogue: Catalogue, polynomial: flint.fmpz_poly) -> list[str]:
    """The polynomials over Z of stored eigenspaces that define the same field."""
    degree, own = polynomial.degree(), polynomial.discriminant()
    if degree == 1:
        return ["y"]
    if degree > MOST_DEGREE:
        return [polynomial_text(polynomial.coeffs(), "y")]
    query = "SELECT DISTINCT field_polynomial FROM eigenspaces WHERE field_polynomial BETWEEN ?1 || ' ' AND ?1 || '!'"
    stored = catalogue.remember(("fields", degree), lambda: catalogue.column(query, f"y^{degree}"))
    likely = (text for text in stored if discriminant(text) and (discriminant(text) * own).is_square())
    return [text for text in likely if same_field(polynomial, integer_polynomial(text, "y") or polynomial)]


def _cyclotomic_orders(polynomial: flint.fmpz_poly) -> list[int]:
    """The orders of the roots of unity that generate the same field."""
    degree = polynomial.degree()
    orders = [order for order in _orders_within(degree) if totient(order) == degree]
    if degree > MOST_DEGREE:
        own = polynomial.is_cyclotomic()
        return [order for order in orders if own in (order, 2 * order) or order == 2 * own]
    return [order for order in orders if degree == 1 or same_field(polynomial, flint.fmpz_poly.cyclotomic(order))]


def of_eigenspaces(catalogue: Catalogue, typed: str) -> Condition:
    """The condition that an eigenspace has this Hecke field, in characteristic 0.

    A field over Q is recognised where it is the base field itself, or where the base field is Q.
    """
    if (relative := _relative(typed)) is not None:
        return on_eigenspaces("e.field_polynomial = ?", relative)
    polynomial = _polynomial(typed, NAME)
    degree = polynomial.degree()
    alike, orders = as_list(_stored_alike(catalogue, polynomial)), as_list(_cyclotomic_orders(polynomial))
    order = "(SELECT root_order FROM spaces WHERE label = e.space)"
    fits = f"""CASE
        WHEN e.field_degree = 1 THEN ? != '[]' AND +e.characteristic = 0 AND {order} {LISTED}
        WHEN e.field_degree = {degree} THEN e.field_polynomial {LISTED} AND e.characteristic = 0 AND {order} <= 2
        ELSE 0 END"""
    source = f"""
        SELECT label FROM eigenspaces WHERE field_polynomial {LISTED} UNION ALL
        SELECT e.label FROM spaces s CROSS JOIN eigenspaces e ON e.space = s.label
        WHERE s.root_order {LISTED} AND +e.field_degree = 1"""
    condition = Condition(Sql(fits, (orders, orders, alike)), Sql(source, (alike, orders)), "eigenspaces")
    if degree < 4 or (degree <= MOST_DEGREE and flint.fmpz(degree).is_prime()):
        return condition
    is_alike = _has_degree(degree, order, "e.field_degree")
    is_unrecognised = "1" if degree > MOST_DEGREE else f"e.field_degree BETWEEN 2 AND {degree - 1}"
    is_open = Sql(f"{is_unrecognised} AND e.characteristic = 0 AND {is_alike.text}", is_alike.parameters)
    return Condition(or_undecided(condition.check, is_open), condition.source, "eigenspaces", doubt=_UNRECOGNISED)
