"""The forms that are congruent to one: those of related levels on its page, and all on a page of their own."""

import json
from functools import partial
from typing import Any
from urllib.parse import quote

from welltempered.arithmetic.numbers import totient
from welltempered.errors import RequestError
from welltempered.properties.congruent_forms import MOST_DEGREE, Congruences
from welltempered.reading.typed import shown
from welltempered.systems.written import KEY_NORM
from welltempered_catalogue.site.arithmetic import with_pari
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.replies import Arguments, File, Page, Redirect, Reply
from welltempered_db.congruences import congruences_among
from welltempered_db.forms import read_values
from welltempered_db.values import EVERY_ROW, Sql

# A form's own page must be quick, so it compares only so many forms, in Hecke fields up to this degree.
NEAR_FORMS, NEAR_DEGREE = 40, 8


def _search(catalogue: Catalogue, label: str, most_degree: int, among: Sql) -> Congruences | None:
    """None where the form has no good prime to compare."""
    form = read_values(catalogue.connection, label, KEY_NORM)
    if not form.eigenvalues:
        return None
    return with_pari(partial(congruences_among, catalogue.connection, form, most_degree, among, catalogue.check_time))


def nearby_congruences(catalogue: Catalogue, form: Any) -> Congruences | None:
    """Those with the first forms whose levels divide this one's, or are multiples of it. None if it is not searched."""
    if form["dimension"] * totient(form["character_order"]) > NEAR_DEGREE:
        return None
    query = """SELECT label FROM forms WHERE ring = ?1 AND rank = ?2 AND (level % ?3 = 0 OR ?3 % level = 0)
               AND dimension <= ?4 AND prime_count > 0 AND label != ?5
               ORDER BY motivic_weight != ?6, character_order != ?7, level, label LIMIT ?8"""
    own = (form["ring"], form["rank"], form["level"], NEAR_DEGREE, form["label"])
    labels = catalogue.column(query, *own, form["motivic_weight"], form["character_order"], NEAR_FORMS)
    among = Sql("label IN (SELECT value FROM json_each(?))", (as_list(labels),))
    search = partial(_search, catalogue, form["label"], NEAR_DEGREE, among)
    return catalogue.remember(("congruences", form["label"]), search)


def congruences_page(catalogue: Catalogue, arguments: Arguments, label: str) -> Reply:
    """The congruences of a stored form with all the others, or those as JSON."""
    if (kind := arguments.get("format", "")) not in ("", "json"):
        raise RequestError(f"format {shown(kind)} is not known: give json")
    found = _search(catalogue, label, MOST_DEGREE, EVERY_ROW) if catalogue.entry("forms", label) else None
    if found is None:
        return Redirect(quote(label))  # which says what is missing
    if kind:
        return File(json.dumps(found.as_dict()), "application/json")
    return Page("congruences", {"found": found})
