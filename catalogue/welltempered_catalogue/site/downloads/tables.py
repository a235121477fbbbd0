"""Stored forms as LaTeX tables."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace

from welltempered.display import latex
from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_db.forms import read_form, read_values

EXTENSIONS = {"gp": "gp", "sage": "sage", "magma": "m", "json": "json", "latex": "tex"}  # by the name of the format
MOST_ROWS = 1000
_LISTED_NORM = 30  # enough for the first primes of any ring


def stored_form_table(catalogue: Catalogue, label: str) -> str:
    """The table of one form's eigenvalues."""
    return arithmetic.with_pari(latex.form_table, read_form(catalogue.connection, label))


def stored_forms_table(catalogue: Catalogue, labels: Sequence[str], notes: Iterable[str] = ()) -> str:
    """The table with a row for each of these forms."""
    forms = []
    for label in labels:
        if (row := catalogue.entry("forms", label)) is None:
            raise RequestError(f"the catalogue has no form {shown(label)}")
        signs = row["atkin_lehner"] and tuple(json.loads(row["atkin_lehner"]).items())
        forms.append(replace(read_values(catalogue.connection, label, _LISTED_NORM), atkin_lehner=signs))
    return arithmetic.with_pari(latex.forms_table, forms, notes)
