"""An entry of a catalogue as JSON, with the fields of `welltempered.results`. It needs a connection, and no server."""

import json
from dataclasses import asdict
from sqlite3 import Connection
from urllib.parse import quote

from welltempered.api.documents import Document, form_document, forms_document, image_document
from welltempered.arithmetic.base_fields import BaseField
from welltempered.results import EigenspaceResult, Representation
from welltempered_db import forms, reading
from welltempered_db.account.possible import with_pari

_TWISTS = "SELECT t.form, t.twist, t.character FROM forms f JOIN twists t ON t.form = f.label WHERE f.{} = ?"


def representation_document(representation: Representation) -> Document:
    """The name and summands of a representation. Its label has its ring."""
    return {name: value for name, value in asdict(representation).items() if name != "ring"}


def _eigenspace_document(eigenspace: EigenspaceResult) -> Document:
    document = asdict(eigenspace)
    if eigenspace.match:
        document["match"]["representations"] = list(map(representation_document, eigenspace.match.representations))
    return document


def _newspace(connection: Connection, label: str) -> Document:
    """What `welltempered forms --json` prints for it."""
    twists = connection.execute(_TWISTS.format("newspace"), [label]).fetchall()
    return forms_document([forms.read_newspace(connection, label)], twists)


def _form(connection: Connection, label: str) -> Document:
    found = connection.execute(_TWISTS.format("label"), [label])
    twists = [{"form": twist, "character": character} for _, twist, character in found]
    row = reading.one(connection, "forms", label)
    self_dual = None if row["self_dual"] is None else bool(row["self_dual"])
    own = {"self_dual": self_dual, "status": row["status"], "twists": twists}
    return form_document(forms.read_form(connection, label)) | own


def _eigenspace(connection: Connection, label: str) -> Document:
    eigenspace = reading.read_eigenspace(connection, label)
    space = reading.one(connection, "spaces", reading.one(connection, "eigenspaces", label)["space"])
    field = BaseField(space["characteristic"], space["root_order"])
    return _eigenspace_document(eigenspace) | with_pari(image_document, field, eigenspace)


def _representation(connection: Connection, label: str) -> Document:
    row = reading.one(connection, "galois_representations", label)
    factors = reading.children(connection, "euler_factors", "representation", label)
    return {
        **dict(row),
        **representation_document(reading.read_representation(connection, label)),
        "traces": json.loads(row["traces"] or "null"),
        "euler_factors": [{key: each[key] for key in ("prime", "is_ramified", "polynomial")} for each in factors],
    }


def _operator(space: str, operator: str, charpoly: str, entries: str | None) -> Document:
    document = {"operator": operator, "charpoly": charpoly, "matrix": json.loads(entries or "null")}
    if entries is None:
        address = f"{space}/download.gp?operator={quote(operator, safe='(),')}"
        document["matrix_omitted"] = (
            f"It is large, and is stored packed. {address} has it, as has welltempered_db.reading.read_matrix."
        )
    return document


def _space(connection: Connection, label: str) -> Document:
    space = reading.read_space(connection, label, with_matrices=False)
    query = "SELECT operator, charpoly, entries FROM hecke_matrices WHERE space = ? ORDER BY position"
    return asdict(space) | {
        "operators": [_operator(label, *row) for row in connection.execute(query, [label])],
        "eigenspaces": list(map(_eigenspace_document, space.eigenspaces)),
    }


def _complex(connection: Connection, label: str) -> Document:
    return asdict(reading.read_complex(connection, label))


WRITERS = {
    "form": _form,
    "newspace": _newspace,
    "space": _space,
    "eigenspace": _eigenspace,
    "representation": _representation,
    "complex": _complex,
}


def document(connection: Connection, kind: str, label: str) -> Document:
    """The JSON of a stored entry, whose kind is one of the `WRITERS`."""
    return {"label": label, **WRITERS[kind](connection, label)}
