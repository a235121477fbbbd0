"""The pages of a space, an eigenspace, a Galois representation and a complex."""

import json
from collections import defaultdict
from functools import partial
from typing import Any

from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.factoring import factored
from welltempered.family import is_z
from welltempered.galois.images import Image, image_of
from welltempered.rings.table import kind_of
from welltempered.systems.hecke_fields import HeckeField
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.pages.forms import listed_forms
from welltempered_catalogue.site.pictures import roots, ruler, svg, tree
from welltempered_catalogue.site.replies import Arguments, Page
from welltempered_catalogue.site.search.running import FORMS, STATUS, occurrences
from welltempered_catalogue.site.wording import commands, coordinates, names
from welltempered_db.keys import family_of, operator_of
from welltempered_db.reading import parts_of

# A page holds no more than this. The downloads and the tables hold everything.
MATRIX_ROWS = 16
TEXT_LENGTH = 4000
EIGENSPACES = 60
POLYNOMIALS = 60
CELLS = 40
OCCURRENCES = 30
FACTORED_DEGREE = 64


def _head(column: str) -> str:
    """Selects the start of a text that may run to megabytes: one character more than a page shows."""
    return f"substr({column}, 1, {TEXT_LENGTH + 1}) AS {column}"


def factored_charpoly(text: str, space: Any) -> str:
    """A characteristic polynomial in factors. One that `_head` has cut is another polynomial, and stays as it is."""
    field = BaseField(space["characteristic"], space["root_order"])
    return text if len(text) > TEXT_LENGTH else factored(text, field, FACTORED_DEGREE)


def _polynomials(catalogue: Catalogue, eigenspace: Any) -> list[Any]:
    query = f"""
        SELECT prime, {_head("factored")}, {_head("latex")}, roots FROM hecke_polynomials
        WHERE eigenspace = ? ORDER BY position"""
    return catalogue.rows(query, eigenspace["label"])


def _setting(catalogue: Catalogue, space: Any) -> dict[str, Any]:
    """What the pages of a space and of its eigenspaces share."""
    query = "SELECT kind, prime, k FROM hecke_matrices WHERE space = ? ORDER BY position"
    operators = [operator_of(row) for row in catalogue.rows(query, space["label"])]
    return {
        "space": space,
        "polynomial": catalogue.entry("rings", space["ring"])["polynomial"],
        "ideals": names.generators(catalogue, space["ring"], [space["level_label"], *(op.prime for op in operators)]),
        "command": commands.space_command(family_of(space), space["degree"], operators, space["method"]),
    }


def space_page(catalogue: Catalogue, space: Any, arguments: Arguments) -> Page:
    """The page of a row of `spaces`: its split, eigenspaces, Hecke polynomials and matrices."""
    label = space["label"]
    matrices = catalogue.rows(
        f"""SELECT operator, kind, prime, k, complex, size, {_head("charpoly")},
                iif(size <= {MATRIX_ROWS} AND length(entries) <= {4 * TEXT_LENGTH}, entries, NULL) AS entries
            FROM hecke_matrices WHERE space = ? ORDER BY position""",
        label,
    )
    eigenspaces = catalogue.rows(
        f"""SELECT e.*, r.latex, r.fully_named, {FORMS} AS forms
           FROM eigenspaces e LEFT JOIN galois_representations r ON r.label = e.representation
           WHERE e.space = ? ORDER BY e.position LIMIT ?""",
        label,
        EIGENSPACES,
    )
    polynomials: dict[str, list[Any]] = {}
    for eigenspace in eigenspaces:
        if sum(map(len, polynomials.values())) < POLYNOMIALS and (found := _polynomials(catalogue, eigenspace)):
            polynomials[eigenspace["label"]] = found
    query = "SELECT label, degree, is_zero FROM spaces WHERE family = ? ORDER BY degree"
    context = {
        "matrices": matrices,
        "forms": catalogue.rows("SELECT * FROM space_forms WHERE space = ? ORDER BY position LIMIT 200", label),
        "eigenspaces": eigenspaces,
        "polynomials": polynomials,
        "stored_duals": _stored(catalogue, [eigenspace["dual"] for eigenspace in eigenspaces]),
        "degrees": catalogue.rows(query, space["family"]),
        "torsion_primes": catalogue.column(
            "SELECT prime FROM torsion_primes WHERE space = ? ORDER BY small_prime", label
        ),
    }
    return Page("space", {**_setting(catalogue, space), **context})


def _stored(catalogue: Catalogue, labels: list[str | None]) -> set[str]:
    """The labels among these that belong to stored eigenspaces."""
    query = "SELECT label FROM eigenspaces WHERE label IN (SELECT value FROM json_each(?))"
    return set(catalogue.column(query, as_list(labels)))


def _summands(catalogue: Catalogue, representation: str | None, ring: str) -> dict[str, Any]:
    summands = catalogue.rows("SELECT * FROM summands WHERE representation = ? ORDER BY position", representation)
    # Over a number field a character's label is not Conrey's.
    return {"summands": summands, "dirichlet": not kind_of(ring).levels_are_ideals}


def _image(catalogue: Catalogue, eigenspace: Any, space: Any) -> Image | None:
    """What the Frobenius classes of a system modulo p show of its image."""
    if not (p := int(eigenspace["torsion_prime"] or space["characteristic"])):
        return None
    query = "SELECT prime, polynomial FROM hecke_polynomials WHERE eigenspace = ? ORDER BY position"
    polynomials = dict(map(tuple, catalogue.rows(query, eigenspace["label"])))
    field = HeckeField.from_text(space["root_order"], eigenspace["field_polynomial"], p)
    return arithmetic.with_pari(image_of, field, polynomials)


def eigenspace_page(catalogue: Catalogue, eigenspace: Any, arguments: Arguments) -> Page:
    """The page of a row of `eigenspaces`: the representations that fit it, its polynomials and its eigenvalues."""
    label, representation = eigenspace["label"], eigenspace["representation"]
    space = catalogue.entry("spaces", eigenspace["space"])
    query = f"SELECT kind, prime, k, {_head('value')} FROM eigenvalues WHERE eigenspace = ? ORDER BY position"
    by_prime: dict[str, dict[int, str]] = defaultdict(dict)
    others = []
    for row in catalogue.rows(query, label):
        if row["kind"] == "T":
            by_prime[row["prime"]][row["k"]] = row["value"]
        else:
            others.append(row)
    polynomials = _polynomials(catalogue, eigenspace)
    matches = catalogue.rows(
        """SELECT r.* FROM matches m JOIN galois_representations r ON r.label = m.representation
           WHERE m.eigenspace = ? ORDER BY m.position""",
        label,
    )
    context = {
        "eigenspace": eigenspace,
        "status": catalogue.value(
            f"SELECT {STATUS} FROM eigenspaces e JOIN spaces s ON s.label = e.space WHERE e.label = ?", label
        ),
        "forms": catalogue.column("SELECT form FROM eigenspace_forms WHERE eigenspace = ? ORDER BY position", label),
        "by_prime": dict(by_prime),
        "ks": sorted({k for values in by_prime.values() for k in values}),
        "others": others,
        "polynomials": polynomials,
        "matches": matches,
        "elsewhere": occurrences(catalogue, representation, 11) if matches and matches[0]["fully_named"] else None,
        "stored_duals": _stored(catalogue, [eigenspace["dual"]]),
        "former_parts": parts_of(catalogue.connection, label),
        "roots": roots.draw(polynomials),
        "image": _image(catalogue, eigenspace, space),
        **_summands(catalogue, representation, eigenspace["ring"]),
    }
    return Page("eigenspace", {**_setting(catalogue, space), **context})


def _best_occurrence(rows: list[Any]) -> Any:
    """The eigenspace that stands for a representation: if possible one that it alone fits, in characteristic 0."""
    return min(rows, key=lambda row: (row["match_status"] != "unique", row["characteristic"] != 0), default=None)


def _dual_representation(catalogue: Catalogue, eigenspace: Any) -> Any:
    """The representation of the dual of an eigenspace. None unless both have just one."""
    if eigenspace["match_status"] != "unique":
        return None
    query = """
        SELECT r.* FROM eigenspaces e JOIN galois_representations r ON r.label = e.representation
        WHERE e.label = ? AND e.match_status = 'unique'"""
    return catalogue.row(query, eigenspace["dual"])


def representation_page(catalogue: Catalogue, representation: Any, arguments: Arguments) -> Page:
    """The page of a row of `galois_representations`, which may occur in no eigenspace and belong to a form alone."""
    label = representation["label"]
    found = occurrences(catalogue, label, OCCURRENCES)
    factors = catalogue.rows("SELECT * FROM euler_factors WHERE representation = ? ORDER BY position", label)
    forms = listed_forms(catalogue, "f.representation = ? ORDER BY f.level LIMIT ?", label, OCCURRENCES)
    # The space or newspace that gives the ring, and the date of a citation.
    stored = None
    polynomials: list[Any] = []
    context: dict[str, Any] = {"dual": None}
    if first := _best_occurrence(found.rows):
        stored = catalogue.entry("spaces", first["space"])
        polynomials = [] if factors else _polynomials(catalogue, first)
        context = {**_setting(catalogue, stored), "dual": _dual_representation(catalogue, first)}
    elif forms:
        stored = catalogue.entry("newspaces", forms[0]["newspace"])
    ring = stored["ring"] if stored else "Z"
    context |= {
        "representation": representation,
        "found": found,
        "first": first,
        "forms": forms,
        "factors": factors,
        "traces": json.loads(representation["traces"] or "{}"),
        "polynomials": polynomials,
        "renamed": parts_of(catalogue.connection, label)[:OCCURRENCES],
        "stored": stored,
        "polynomial": catalogue.value("SELECT polynomial FROM rings WHERE label = ?", ring),
        "ideals": names.generators(catalogue, ring, [row["prime"] for row in (*factors, *polynomials)]),
        **_summands(catalogue, label, ring),
    }
    return Page("representation", context)


def _dual_complex(catalogue: Catalogue, complex_: Any) -> str | None:
    """The label of the complex of T(l,n-k), if it is stored. Only over Z is that the mirror image."""
    if not is_z(complex_["ring"]):
        return None
    query = "SELECT label FROM complexes WHERE ring = ? AND rank = ? AND prime = ? AND kind = ? AND k = ? AND k > 0"
    same = [complex_[column] for column in ("ring", "rank", "prime", "kind")]
    label: str | None = catalogue.value(query, *same, complex_["rank"] - complex_["k"])
    return label


def complex_page(catalogue: Catalogue, complex_: Any, arguments: Arguments) -> Page:
    """The page of a row of `complexes`. Where it has a tree, the argument `u` chooses the fibre that is drawn."""
    label = complex_["label"]
    temperaments = ruler.temperaments(catalogue, label)
    context = {
        "complex": complex_,
        "orbits": json.loads(complex_["orbits"]),
        "temperaments": temperaments,
        "ruler": svg.in_two_widths(partial(ruler.draw, temperaments)),
        "basis": coordinates.vector_basis(complex_["ring"], complex_["rank"]),
        "cells": catalogue.rows("SELECT * FROM cells WHERE complex = ? ORDER BY position LIMIT ?", label, CELLS),
        "dual": _dual_complex(catalogue, complex_),
        "polynomial": catalogue.entry("rings", complex_["ring"])["polynomial"],
        "ideals": names.generators(catalogue, complex_["ring"], [complex_["prime"]]),
        "command": commands.complex_command(complex_),
        "tree": tree.slider(catalogue, complex_, arguments) if tree.has_tree(complex_) else None,
    }
    return Page("complex", context)
