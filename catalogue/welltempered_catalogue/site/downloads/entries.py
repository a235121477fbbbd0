"""The addresses of the downloads. `scripts` and `documents` write the files."""

import json
from typing import cast, get_args

from welltempered.api.documents import Document
from welltempered.errors import RequestError
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.downloads import documents, scripts, tables
from welltempered_catalogue.site.downloads.dialects import DIALECTS
from welltempered_catalogue.site.pages import former, labels
from welltempered_catalogue.site.replies import Arguments, File, Reply
from welltempered_catalogue.site.serving import guards


def _json_file(document: Document) -> File:
    return File(guards.with_exact_integers(json.dumps(document)), "application/json")


def _former(catalogue: Catalogue, label: str, extension: str) -> Reply:
    """A shape such as rho-u3 keeps its files when all its eigenspaces have got the labels of their forms."""
    if not (found := former.shape(catalogue, label)) or extension not in (*DIALECTS, "json"):
        return labels.not_found(catalogue, label)
    shape, successors = found
    if extension == "json":
        return _json_file(documents.representation_document(shape))
    text = scripts.shape_script(catalogue.connection, shape, successors, extension)
    return File(text, "text/plain", f"{label}.{extension}")


def download(catalogue: Catalogue, arguments: Arguments, label: str, extension: str) -> Reply:
    """The file of the entry with this label. The argument `operator` cuts a space's script to one matrix."""
    found = labels.find(catalogue, label) or labels.find(catalogue, former.renamed(catalogue, label) or label)
    if found is None:
        return _former(catalogue, label, extension)
    kind, row = found
    if extension == "json" and kind in documents.WRITERS:
        return _json_file(documents.document(catalogue.connection, kind, row["label"]))
    if (kind, extension) == ("form", "tex"):
        return File(tables.stored_form_table(catalogue, row["label"]), "text/plain", f"{row['label']}.tex")
    if extension not in DIALECTS or kind not in get_args(scripts.Kind):
        raise RequestError(
            "A form, space, eigenspace, representation or complex has download.gp, .sage, .m and .json. "
            "A form also has the LaTeX table download.tex."
        )
    operator = arguments.get("operator")
    text = scripts.script(catalogue.connection, cast(scripts.Kind, kind), row["label"], extension, operator)
    return File(text, "text/plain", f"{row['label']}.{extension}")
