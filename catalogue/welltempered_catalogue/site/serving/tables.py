"""Datasette's own pages of a catalogue: the descriptions of its tables, their facets, and the stored queries."""

import re
from functools import cache
from typing import Any

from markupsafe import Markup

from welltempered_db import schema

LABEL_COLUMNS = (
    "label",
    "space",
    "eigenspace",
    "representation",
    "complex",
    "series",
    "family",
    "form",
    "newspace",
    "twist",
    "source",
)
LABEL = re.compile(r"(?:[SG]L[0-9]|W[0-9]|rho-|F[0-9]+-|[0-9]+\.[0-9]+\.[a-z])[-\w.]*", re.ASCII)
_MOST_LATEX = 2000  # characters that are typeset in a cell
_UNLINKED = ("rings", "ideals", "jobs", "former_labels")

_SETTINGS: dict[str, dict[str, Any]] = {
    "spaces": {"facets": ["series", "degree", "status"]},
    "eigenspaces": {"facets": ["series", "degree", "match_status", "cuspidal_candidate"]},
    "complexes": {"facets": ["rank", "ring"]},
    "summands": {"facets": ["kind"]},
    "jobs": {"facets": ["state", "kind"]},
    "hecke_matrices": {"size": 20},
    "packed_matrices": {"size": 4},
    # Without this, Datasette shows a reference to a representation by its name and the label is lost.
    "galois_representations": {
        "label_column": "label",
        "facets": ["base_field", "dimension", "irreducible", "self_dual"],
    },
    "forms": {"facets": ["ring", "rank", "self_dual"], "size": 20},
    "lfunctions": {"size": 20},
    "eigenvectors": {"size": 4},
}

_TABLE_1_CELL = """coalesce(group_concat(iif(degree = {0}, entry, NULL), '; '), 'not computed') AS "H^{0}\""""
_TABLE_1 = f"""WITH entries AS (
  SELECT t.level, s.root_order, t.character, t.degree,
    CASE
      WHEN s.label IS NULL THEN t.state
      WHEN s.is_zero THEN ''
      WHEN r.name IS NULL THEN '(dim ' || coalesce(e.dimension, s.dimension) || ')'
      ELSE r.name || iif(e.dimension > 1, ' (dim ' || e.dimension || ')', '')
    END AS entry
  FROM space_states t
  LEFT JOIN spaces s ON s.label = t.label
  LEFT JOIN eigenspaces e ON e.space = s.label
  LEFT JOIN galois_representations r ON r.label = e.representation
  WHERE t.series = 'SL3' AND t.level BETWEEN 2 AND 7
  ORDER BY t.label, e.position
)
SELECT level AS N, character AS eta,
  {f",{chr(10)}  ".join(_TABLE_1_CELL.format(degree) for degree in range(4))}
FROM entries
GROUP BY level, character
ORDER BY level, max(root_order) IS NULL, max(root_order), character"""
_TABLE_1_COLUMNS = ["N", "eta", "H^0", "H^1", "H^2", "H^3"]

QUERIES: dict[str, dict[str, Any]] = {
    "table1": {
        "title": "Table 1",
        "description": "The Galois representations that seem to be attached to H^i(Gamma_0(N); eta) in SL_3(Z), for"
        " N from 2 to 7. In JSON and CSV, a zero space is an empty text.",
        "sql": _TABLE_1,
        "hide_sql": True,
    },
    "polynomials_at": {
        "title": "Factored Hecke polynomials at a level",
        "description": "Give a rank and a level.",
        "sql": """SELECT e.label AS eigenspace, e.character, e.degree, p.prime, p.factored
FROM eigenspaces e JOIN hecke_polynomials p ON p.eigenspace = e.label
WHERE e.rank = :rank AND e.level = :level
ORDER BY e.character_index, e.degree, e.series, e.position, p.position""",
    },
    "cusp_forms": {
        "title": "Cusp forms",
        "description": "The stored forms, with the order of vanishing of their L-functions at the centre.",
        "sql": """SELECT label, ring, rank, level, character, highest_weight, hecke_field, self_dual, representation,
  (SELECT min(central_order) FROM lfunctions WHERE form = label) AS central_order
FROM forms ORDER BY rank DESC, level, newspace, position""",
    },
    "cuspidal_candidates": {
        "title": "Cuspidal candidates",
        "description": "The eigenspaces from which nothing splits off, and which keep the Ramanujan bound.",
        "sql": """SELECT label, rank, level, character, degree, dimension, field_polynomial, self_dual, primes_compared
FROM eigenspaces WHERE cuspidal_candidate = 1
ORDER BY rank, level""",
    },
}


@cache
def metadata(database: str) -> dict[str, Any]:
    """Datasette's metadata for the catalogue of this name: the descriptions and settings of its tables."""
    tables = {
        name: {"description": table.description, "columns": dict(table.columns), **_SETTINGS.get(name, {})}
        for name, table in schema.tables().items()
    }
    tables["_sqlite_migrations"] = {"hidden": True, "description": "The formats that this file has been through."}
    description = "Hecke operators on the cohomology of arithmetic groups. Exact values are text that PARI/GP reads."
    return {"databases": {database: {"description": description, "tables": tables}}}


def formula(latex: str) -> Markup:
    """A cell of a column `latex`. JSON and CSV keep the source."""
    from welltempered.display import typeset

    if len(latex) > _MOST_LATEX:
        return Markup("{} <small>({:,} characters)</small>").format(
            typeset.math(typeset.first_terms(latex)), len(latex)
        )
    return typeset.wrapping(latex)


def table_1_space(row: Any, column: str) -> str | None:
    """The label of the space in a cell of the query for Table 1. None for any other cell."""
    if column not in _TABLE_1_COLUMNS[2:] or list(row.keys()) != _TABLE_1_COLUMNS:
        return None
    label = f"SL3-{row['eta']}-{column.replace('^', '')}"
    return label if LABEL.fullmatch(label) else None


def has_page(table: str | None, column: str) -> bool:
    """Whether the values of a column are labels of entries. `table` is None in the result of a query."""
    return column in LABEL_COLUMNS and table not in _UNLINKED
