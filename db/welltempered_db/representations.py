"""Galois representations as rows. They depend on the label alone, so it does not matter which space stores them."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from welltempered.arithmetic.labels import Prime
from welltempered.results import FormResult, Representation
from welltempered_db.keys import as_json, flag, size_key, small, value_columns
from welltempered_db.tables.representations import (
    EULER_FACTORS,
    REPRESENTATION_EIGENVALUES,
    REPRESENTATIONS,
    SUMMANDS,
    EulerFactorRow,
    InvariantColumns,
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


def _trace_key(trace: ValueColumns, norm: int, size: str | None) -> str | None:
    """The twist key of a trace. `size` is the mean of its |a|^2, where that is known already."""
    minimal = f"x - ({trace['value']})" if trace["is_integer"] else trace["minimal_polynomial"]
    if minimal is None:
        return None
    return _twist_key(minimal, norm) if size is None else size_key(size, norm)


def _own_sizes(rho: Representation, stored: Mapping[str, FormResult]) -> dict[str, str]:
    """By prime, the mean of |trace|^2, where the representation is that of a stored form without a twist."""
    summand, *others = rho.summands
    form = stored.get(summand.form or "")
    if others or summand.twist or summand.kind == "sym2" or form is None or form.facts is None:
        return {}
    return dict(form.facts.invariants) if form.family.ring == rho.base_ring else {}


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
    head, sizes = _undescribed_row(rho), _own_sizes(rho, stored)
    if head["self_dual"] is None:
        head = {**head, "self_dual": invariant_columns(rho, found.real_forms)["self_dual"]}
    REPRESENTATIONS.of(rows).append(
        {
            **head,
            "coefficient_field": found.coefficient_field,
            "coefficient_degree": found.degree,
            "root_order": found.order,
            "field_polynomial": found.field_polynomial,
            "traces": as_json({each.prime: each.eigenvalues[0] for each in found.factors if each.eigenvalues}),
        }
    )
    listed = REPRESENTATION_EIGENVALUES.of(rows)
    for position, factor in enumerate(found.factors):
        norm = Prime(factor.prime).norm
        EULER_FACTORS.of(rows).append(
            EulerFactorRow(
                representation=rho.label,
                position=position,
                prime=factor.prime,
                is_ramified=int(not factor.eigenvalues),
                polynomial=factor.polynomial,
                factored=factor.factored,
            )
        )
        for k, value in enumerate(factor.eigenvalues, 1):
            columns = value_columns(value, norm, found.order, found.field_polynomial)
            listed.append(
                {
                    "representation": rho.label,
                    "position": len(listed),
                    "prime": factor.prime,
                    "prime_norm": small(norm),
                    "k": k,
                    **columns,
                    "twist_key": _trace_key(columns, norm, sizes.get(factor.prime)) if k == 1 else None,
                }
            )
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
    if REPRESENTATIONS.name in extended:  # a described row comes later, and has all that the plain one has
        extended[REPRESENTATIONS.name] = list({row["label"]: row for row in REPRESENTATIONS.of(extended)}.values())
    return extended
