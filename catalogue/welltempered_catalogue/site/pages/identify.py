"""The page that finds the forms with some pasted traces or Euler factors."""

import json
from functools import partial
from typing import Any

from welltempered.errors import RequestError
from welltempered.family import is_z
from welltempered.reading.typed import shown
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import MAXIMAL_DEGREE, Catalogue, as_list
from welltempered_catalogue.site.pages.forms import listed_forms
from welltempered_catalogue.site.replies import Arguments, File, Page, Reply
from welltempered_db.matching import identify

BOXES = ("values", "primes", "bad_primes", "field", "modulus", "rank", "ring")


def _entries(catalogue: Catalogue, labels: list[str]) -> dict[str, Any]:
    """The rows of the forms and representations among these labels."""
    listed = "label IN (SELECT value FROM json_each(?))"
    representations = catalogue.rows(f"SELECT * FROM galois_representations WHERE {listed}", as_list(labels))
    return {row["label"]: row for row in (*representations, *listed_forms(catalogue, f"f.{listed}", as_list(labels)))}


def identify_page(catalogue: Catalogue, arguments: Arguments) -> Reply:
    """The form for pasting values, with what fits those that were pasted; or that as JSON."""
    boxes = {box: arguments[box] for box in BOXES if arguments.get(box, "").strip()}
    if (kind := arguments.get("format", "")) not in ("", "json"):
        raise RequestError(f"format {shown(kind)} is not known: give json")
    rings = dict.fromkeys(row["ring"] for row in catalogue.kinds_of_forms() if not is_z(row["ring"]))
    context: dict[str, Any] = {"boxes": boxes, "rings": list(rings), "found": None, "error": None}
    if "values" not in boxes and not kind:
        return Page("identify", context)
    given: dict[str, Any] = {"values": "", **boxes, "most_degree": MAXIMAL_DEGREE, "may_compute": False}
    try:
        found = arithmetic.with_pari(partial(identify, catalogue.connection, **given, pause=catalogue.check_time))
    except RequestError as error:
        message = str(error).replace("--", "")
        if kind:
            return File(json.dumps({"errors": {"values": message}}), "application/json", status=400)
        return Page("identify", context | {"error": message}, 400)
    if kind:
        return File(json.dumps(found.as_dict()), "application/json")
    return Page("identify", context | {"found": found, "entries": _entries(catalogue, [fit.label for fit in found])})
