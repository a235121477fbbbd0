"""Galois representations as rows. They depend on the label alone, so it does not matter which space stores them."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from welltempered.arithmetic.labels import Prime
from welltempered.results import FormResult, Representation
from welltempered_db.keys import as_json, flag, small, value_columns
from welltempered_db.tables.representations import (
    EULER_FACTORS,
    REPRESENTATION_EIGENVALUES,
    REPRESENTATIONS,
    SUMMANDS,
    EulerFactorRow,
    InvariantColumns,
    RepresentationEigenvalueRow,
    RepresentationRow,
    SummandRow,
)
from welltempered_db.tables.table import Rows, ValueColumns

# These need the forms in the name. They are NULL until a worker, a migration or the end of a fill has found them.
DESCRIBED_COLUMNS = ("self_dual", "coefficient_field", "coefficient_degree", "root_order", "field_polynomial", "traces")


def invariant_columns(rho: Representation, real_forms: dict[str, bool] | None = None) -> InvariantColumns:
    """What the name of a representation decides. `real_forms` says which of its forms are known to be real."""
    from welltempered.galois.representations.invariants import invariants

    found = invariants(rho, real_forms)
    weights = ";".join(",".join(map(str, each)) for each in found.hodge_tate) if found.hodge_tate else None
    return InvariantColumns(
        base_field=found.base_field,
        conductor=small(found.conductor) if found.conductor else None,
        hodge_tate=weights,
        determinant=found.determinant,
        determinant_character=found.determinant_character,
        irreducible=flag(found.irreducible),
        self_dual=flag(found.self_dual),
    )


@lru_cache(maxsize=1 << 10)
def _undescribed_row(rho: Representation) -> RepresentationRow:
    return {
        "label": rho.label,
        "name": rho.name,
        "latex": rho.latex,
        "dimension": sum(summand.dimension for summand in rho.summands),
        "summand_count": len(rho.summands),
        "fully_named": int(all(summand.kind != "unmatched" or summand.form for summand in rho.summands)),
        **invariant_columns(rho),
        "coefficient_field": None,
        "coefficient_degree": None,
        "root_order": None,
        "field_polynomial": None,
        "traces": None,
    }


def add_representation(rows: Rows, rho: Representation) -> None:
    """Add the rows that the name of a representation gives, which cost no computation."""
    REPRESENTATIONS.of(rows).append(_undescribed_row(rho))
    SUMMANDS.of(rows).extend(
        SummandRow(
            representation=rho.label,
            position=position,
            kind=summand.kind,
            dimension=summand.dimension,
            character=summand.character,
            twist=summand.twist,
            form=summand.form,
        )
        for position, summand in enumerate(rho.summands)
    )


@lru_cache(maxsize=1 << 12)
def _twist_key(minimal: str, norm: int) -> str | None:
    """The key that a trace with this minimal polynomial shares with its twists."""
    from welltempered.systems.written import in_one_variable, mean_square, quotient, twist_key

    size = mean_square(in_one_variable(quotient(minimal.replace("x", "X"))[0]))
    return None if size is None else twist_key(size, norm)


def _add_eigenvalue(rows: Rows, label: str, prime: Prime, k: int, value: ValueColumns) -> None:
    listed = REPRESENTATION_EIGENVALUES.of(rows)
    minimal = f"x - ({value['value']})" if value["is_integer"] else value["minimal_polynomial"]
    row: RepresentationEigenvalueRow = {
        "representation": label,
        "position": len(listed),
        "prime": prime.label,
        "prime_norm": small(prime.norm),
        "k": k,
        **value,
        "twist_key": _twist_key(minimal, prime.norm) if k == 1 and minimal else None,
    }
    listed.append(row)


def described_rows(rho: Representation, stored: Mapping[str, FormResult]) -> Rows:
    """The rows of a representation with its coefficient field and Euler factors.

    This computes the forms in its name, unless they are among the `stored` with enough primes.
    """
    from welltempered.galois.representations.frobenius import frobenius

    rows: Rows = {}
    found = frobenius(rho, stored.get)
    if found is None:
        REPRESENTATIONS.of(rows).append({**_undescribed_row(rho), "traces": "{}"})
        return rows
    REPRESENTATIONS.of(rows).append(
        {
            **_undescribed_row(rho),
            **invariant_columns(rho, found.real_forms),
            "coefficient_field": found.coefficient_field,
            "coefficient_degree": found.degree,
            "root_order": found.order,
            "field_polynomial": found.field_polynomial,
            "traces": as_json({each.prime: each.eigenvalues[0] for each in found.factors if each.eigenvalues}),
        }
    )
    for position, factor in enumerate(found.factors):
        prime = Prime(factor.prime)
        EULER_FACTORS.of(rows).append(
            EulerFactorRow(
                representation=rho.label,
                position=position,
                prime=prime.label,
                is_ramified=int(not factor.eigenvalues),
                polynomial=factor.polynomial,
                factored=factor.factored,
            )
        )
        for k, value in enumerate(factor.eigenvalues, 1):
            columns = value_columns(value, prime.norm, found.order, found.field_polynomial)
            _add_eigenvalue(rows, rho.label, prime, k, columns)
    return rows


@lru_cache(maxsize=1 << 10)
def _computed_rows(rho: Representation) -> Rows:
    """The `described_rows` of a representation that many spaces may name."""
    return described_rows(rho, {})


def with_frobenius(rows: Rows, representations: Iterable[Representation], forms: Iterable[FormResult] = ()) -> Rows:
    """The rows of a space, or of a newspace with these forms, and the `described_rows` of some representations."""
    stored = {form.label: form for form in forms}
    extended = {table: list(listed) for table, listed in rows.items()}
    for rho in dict.fromkeys(representations):
        for table, listed in (described_rows(rho, stored) if stored else _computed_rows(rho)).items():
            extended.setdefault(table, []).extend(listed)
    return extended
