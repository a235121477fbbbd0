"""Galois representations as rows. They depend on the label alone, so it does not matter which space stores them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from welltempered.family import Operator
from welltempered.results import Representation
from welltempered_db.keys import Row, Rows, as_json, flag, numbered, small, value_columns

# These need the forms in the name. They are NULL until a worker, a migration or the end of a fill has found them.
_DEAR_COLUMNS = ("coefficient_field", "coefficient_degree", "root_order", "field_polynomial", "traces")
DESCRIBED_COLUMNS = ("self_dual", *_DEAR_COLUMNS)


def invariant_columns(rho: Representation, real_forms: dict[str, bool] | None = None) -> Row:
    from welltempered.galois.representations.invariants import invariants

    found = invariants(rho, real_forms)
    return {
        "base_field": found.base_field,
        "conductor": found.conductor and small(found.conductor),
        "hodge_tate": found.hodge_tate and ";".join(",".join(map(str, each)) for each in found.hodge_tate),
        "determinant": found.determinant,
        "determinant_character": found.determinant_character,
        "irreducible": flag(found.irreducible),
        "self_dual": flag(found.self_dual),
    }


@lru_cache(maxsize=1 << 10)
def _head(rho: Representation) -> Row:
    return {
        "label": rho.label,
        "name": rho.name,
        "latex": rho.latex,
        "dimension": sum(summand.dimension for summand in rho.summands),
        "summand_count": len(rho.summands),
        "fully_named": int(all(summand.kind != "unmatched" or summand.form for summand in rho.summands)),
        **invariant_columns(rho),
        **dict.fromkeys(_DEAR_COLUMNS),
    }


def add_representation(rows: Rows, rho: Representation) -> None:
    rows["galois_representations"].append(_head(rho))
    rows["summands"] += numbered(
        {"representation": rho.label},
        (
            {"kind": s.kind, "dimension": s.dimension, "character": s.character, "twist": s.twist, "form": s.form}
            for s in rho.summands
        ),
    )


def _eigenvalue_row(prime: str, k: int, value: str, order: int, polynomial: str) -> Row:
    from welltempered.systems.written import in_one_variable, mean_square, quotient, twist_key

    norm = Operator(prime, k).norm
    row = {"prime": prime, "prime_norm": small(norm), "k": k} | value_columns(value, norm, order, polynomial)
    minimal = f"X - ({value})" if row["is_integer"] else str(row["minimal_polynomial"] or "")
    size = mean_square(in_one_variable(quotient(minimal.replace("x", "X"))[0])) if k == 1 and minimal else None
    return row | {"twist_key": None if size is None else twist_key(size, norm)}


@lru_cache(maxsize=1 << 10)
def described_rows(rho: Representation) -> Rows:
    """The representation with its coefficient field and Euler factors. This computes its forms."""
    from welltempered.galois.representations.frobenius import frobenius

    if (found := frobenius(rho)) is None:
        return {"galois_representations": [_head(rho) | {"traces": "{}"}]}
    traces = as_json({each.prime: each.eigenvalues[0] for each in found.factors if each.eigenvalues})
    values = (found.coefficient_field, found.degree, found.order, found.field_polynomial, traces)
    head = _head(rho) | invariant_columns(rho, found.real_forms) | dict(zip(_DEAR_COLUMNS, values, strict=True))
    factors = (
        {"prime": f.prime, "is_ramified": int(not f.eigenvalues), "polynomial": f.polynomial, "factored": f.factored}
        for f in found.factors
    )
    eigenvalues = (
        _eigenvalue_row(factor.prime, k, value, found.order, found.field_polynomial)
        for factor in found.factors
        for k, value in enumerate(factor.eigenvalues, 1)
    )
    return {
        "galois_representations": [head],
        "euler_factors": numbered({"representation": rho.label}, factors),
        "representation_eigenvalues": numbered({"representation": rho.label}, eigenvalues),
    }


def with_frobenius(rows: Rows, representations: Iterable[Representation]) -> Rows:
    """The rows of a space or a newspace, with `described_rows` for each of its representations."""
    described: Rows = defaultdict(list)
    for rho in dict.fromkeys(representations):
        for table, listed in described_rows(rho).items():
            described[table] += listed
    return rows | described
