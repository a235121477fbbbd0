"""The box for the Hecke field: any name that `--ring` takes for a field, or a stored polynomial in y and z."""

import re

import flint

from welltempered.arithmetic.base_fields import polynomial_text
from welltempered.reading.typed import plain
from welltempered.rings.number_fields.names import read_field
from welltempered.systems.names import canonical_name, same_field
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.polynomials import discriminant, integer_polynomial
from welltempered_catalogue.site.search.query import Condition, Sql, on_eigenspaces

NAME = "Hecke field"
MOST_DEGREE = 12  # of a field that is recognised under another polynomial


def _stored_alike(catalogue: Catalogue, polynomial: flint.fmpz_poly) -> list[str]:
    """The stored polynomials over Z that define the same field."""
    degree, own = polynomial.degree(), polynomial.discriminant()
    if degree == 1 or degree > MOST_DEGREE:
        return [polynomial_text(polynomial.coeffs(), "y") if degree > 1 else "y"]
    query = "SELECT DISTINCT field_polynomial FROM eigenspaces WHERE field_polynomial BETWEEN ?1 || ' ' AND ?1 || '!'"
    stored = catalogue.remember(("fields", degree), lambda: catalogue.column(query, f"y^{degree}"))
    likely = (text for text in stored if discriminant(text) and (discriminant(text) * own).is_square())
    return [text for text in likely if same_field(polynomial, integer_polynomial(text, "y") or polynomial)]


def _cyclotomic_orders(polynomial: flint.fmpz_poly) -> list[int]:
    """The orders of the roots of unity that generate the same field."""
    degree = polynomial.degree()
    orders = (m for m in range(1, 8 * degree) if flint.fmpz(m).euler_phi() == degree)
    if degree > MOST_DEGREE:
        found = polynomial.is_cyclotomic()
        return [m for m in orders if found and m in (found, 2 * found, found // 2)]
    return [m for m in orders if degree == 1 or same_field(polynomial, flint.fmpz_poly.cyclotomic(m))]


def relative(typed: str) -> str | None:
    """A polynomial with z in it is over the base field, and is compared as it is written."""
    text = plain(typed).replace(" ", "")
    if re.fullmatch(r"[-+*/^()0-9z]*[xy][-+*/^()0-9xyz]*", text) and "z" in text:
        return re.sub(r"(?<=[^(])([-+])", r" \1 ", text.replace("x", "y"))
    return None


def _polynomial(typed: str, name: str) -> flint.fmpz_poly:
    polynomial = arithmetic.with_pari(read_field, typed, name).polynomial.numer()
    return flint.fmpz_poly(polynomial // (polynomial.content() * (1 if polynomial.leading_coefficient() > 0 else -1)))


def absolute(typed: str, name: str = NAME) -> tuple[str | None, str]:
    """The name under which forms and representations have a field, where that is one of a kind, and it as typed."""
    polynomial = _polynomial(typed, name)
    is_known = polynomial.is_cyclotomic() or (polynomial.degree() <= MOST_DEGREE and polynomial.height_bits() < 200)
    known = arithmetic.with_pari(canonical_name, flint.fmpq_poly(polynomial)) if is_known else None
    return known, polynomial_text(polynomial.coeffs(), "y")


def condition(catalogue: Catalogue, typed: str) -> Condition:
    """For eigenspaces. The field is taken over Q: it is a stored polynomial's over Q, or the base field itself."""
    if (stored := relative(typed)) is not None:
        return on_eigenspaces("e.field_polynomial = ?", stored)
    polynomial = _polynomial(typed, NAME)
    alike, orders = as_list(_stored_alike(catalogue, polynomial)), _cyclotomic_orders(polynomial)
    listed = "IN (SELECT value FROM json_each(?))"
    order = "(SELECT root_order FROM spaces WHERE label = e.space)"
    check = f"""CASE
        WHEN e.field_degree = 1 THEN {int(bool(orders))} AND +e.characteristic = 0 AND {order} {listed}
        WHEN e.field_degree = {polynomial.degree()}
            THEN e.field_polynomial {listed} AND e.characteristic = 0 AND {order} <= 2 END"""
    source = f"""
        SELECT label FROM eigenspaces WHERE field_polynomial {listed} UNION ALL
        SELECT e.label FROM spaces s CROSS JOIN eigenspaces e ON e.space = s.label
        WHERE s.root_order {listed} AND +e.field_degree = 1"""
    return Condition(Sql(check, (as_list(orders), alike)), Sql(source, (alike, as_list(orders))), "eigenspaces")
