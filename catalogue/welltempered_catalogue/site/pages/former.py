"""The labels that representations had before cusp forms had labels, and before a field had one standard name."""

import re
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from welltempered.errors import RequestError
from welltempered.family import slug
from welltempered.galois.search.names import representation
from welltempered.results import Representation, Summand
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.replies import Page, Redirect, Reply
from welltempered_db.reading import parts_of

_SHAPE = re.compile(r"rho-(?:(?P<ring>(?!em?[0-9])[\w.]{1,80})-)?u(?P<rank>[1-9][0-9]?)", re.ASCII)


def _successors(catalogue: Catalogue, label: str) -> list[Any]:
    """The representations that stand today where one with this label stood."""
    query = """
        SELECT DISTINCT r.* FROM former_labels f JOIN eigenspaces e ON e.label = f.eigenspace
        JOIN galois_representations r ON r.label = e.representation WHERE f.label = ? ORDER BY r.conductor, r.label"""
    if found := catalogue.rows(query, label):
        return found
    # A catalogue that never had the label has the same representation under the label of a form.
    pattern = re.sub(r"_c[SG]L([0-9]+)_([0-9]+)\.([0-9]+)((?:_w[0-9.]+)?)_H[0-9]+_[a-z]+", _form_pattern, label)
    query = "SELECT * FROM galois_representations WHERE label GLOB ? AND summand_count = ? ORDER BY label"
    is_old = pattern != label and re.fullmatch(r"[-\w.]+", label)
    return catalogue.rows(query, pattern, label.count("-")) if is_old else []


def _form_pattern(old: re.Match[str]) -> str:
    """For a summand that was named by its eigenspace, the GLOB pattern of the forms that it may be."""
    return f"_cF{old[1]}_{old[2]}.{'a' if old[3] == '1' else '[b-z]*'}{old[4]}_[a-z]*"


def _standard(ring: str) -> str:
    """A ring's part in a label, under its standard name."""
    try:
        return slug(arithmetic.standard_name(ring))
    except RequestError:
        return ring


def renamed(catalogue: Catalogue, label: str) -> str | None:
    """Today's label of the same representation, if there is just one."""
    # The index of a character may depend on the field's polynomial.
    if (parts := re.fullmatch(r"rho-(w[0-9wemp]{1,80})-(.+)", label)) and "_x" not in label:
        standard = f"rho-{_standard(parts[1])}-{parts[2]}"
        if catalogue.entry("galois_representations", standard):
            return standard
    found = _successors(catalogue, label) if re.search(r"-u[0-9]|_c[SG]L", label) else []
    return found[0]["label"] if len(found) == 1 else None


def shape(catalogue: Catalogue, label: str) -> tuple[Representation, list[str]] | None:
    """What a label such as rho-u3 says, and the representations of the cusp forms that it stood for."""
    if not (parts := _SHAPE.fullmatch(label)):
        return None
    query = """
        SELECT r.label, r.base_field FROM summands u JOIN galois_representations r ON r.label = u.representation
        WHERE u.kind = 'unmatched' AND u.form NOT NULL AND u.dimension = ? AND r.summand_count = 1"""
    ring = _standard(parts["ring"]) if parts["ring"] else "Q"
    found = [name for name, field in catalogue.rows(query, int(parts["rank"])) if slug(field) == ring]
    return (replace(representation([Summand("unmatched", int(parts["rank"]))]), label=label), found) if found else None


def page(catalogue: Catalogue, label: str) -> Reply | None:
    """What stands at a representation's former label: a redirect, or a list. None if it never was a label."""
    if new := renamed(catalogue, label):
        return Redirect(quote(new))
    if found := _successors(catalogue, label):
        context = {"label": label, "found": found[:100], "eigenspaces": parts_of(catalogue.connection, label)[:100]}
        return Page("renamed", context)
    if known := shape(catalogue, label):
        return Page("renamed", {"label": label, "found": [], "rank": known[0].summands[0].dimension})
    return None
