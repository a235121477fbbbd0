"""Which pictures an entry has. The site and `welltempered picture` both ask here."""

from typing import Any

from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages import labels
from welltempered_catalogue.site.pictures import dimensions, hardy, roots, ruler, sato_tate, tree
from welltempered_catalogue.site.replies import Arguments, File, Reply

KINDS = ("tree", "ruler", "roots", "dimensions", "hardy", "sato-tate", "traces")


def kinds_of(entry: str, row: Any) -> list[str]:
    """The first is the default."""
    if entry == "complex":
        return ["tree", "ruler"] if tree.has_tree(row) else ["ruler"]
    if entry == "form":
        return ["hardy", "sato-tate", "traces"] if row["digits"] else ["sato-tate", "traces", "hardy"]
    return {"eigenspace": ["roots"], "representation": [], "newspace": []}.get(entry, ["dimensions"])


def _of_form(catalogue: Catalogue, form: Any, kind: str, embedding: str) -> str:
    if kind == "hardy":
        if not (stored := hardy.lfunctions(catalogue, form["label"])):
            raise RequestError(f"{form['label']} has no L-function stored: fill it with --forms --lfunction")
        return hardy.draw(stored[hardy.embedding(embedding, len(stored))])
    if not form["normalised_traces"]:
        raise RequestError(f"{form['label']} has no complex traces stored: fill it with --forms and some primes")
    if (picture := sato_tate.histogram(form) if kind == "sato-tate" else sato_tate.scatter(form)) is None:
        raise RequestError(f"the traces of {form['label']} are all real: give the picture sato-tate")
    return picture


def draw(catalogue: Catalogue, label: str, kind: str | None = None, u: str = "", embedding: str = "") -> str:
    """A picture as the text of an SVG file. A space or a family has the picture of its series."""
    found = labels.find(catalogue, label)
    if found is None:
        raise RequestError(
            f"{shown(label)} is not in this catalogue: give the label of a complex, a form, an eigenspace or a series, "
            "such as W2-2.1, F3-53.a-a, SL3-7.6-H2-a or SL3"
        )
    row, kinds = found[1], kinds_of(*found)
    label = row["label"] if found[0] in ("complex", "eigenspace") else label
    if not kinds:
        others = "its forms" if found[0] == "newspace" else "the forms or eigenspaces where it occurs"
        raise RequestError(f"{label} has no picture: give one of {others}")
    if (kind := kind or kinds[0]) not in kinds:
        raise RequestError(f"{label} has no picture {shown(kind)}: give {' or '.join(kinds)}")
    if embedding and kind != "hardy":
        raise RequestError(f"an embedding is for the picture hardy of a form: drop it for the picture {kind}")
    if kind == "tree":
        return tree.draw(tree.polygons(catalogue, label), tree.read_u(u, tree.critical_values(catalogue, label)))
    if u:
        raise RequestError(f"u is for the tree of a complex of rank 2: drop it for the picture {kind}")
    if found[0] == "form":
        return _of_form(catalogue, row, kind, embedding)
    if kind == "ruler":
        return ruler.draw(ruler.temperaments(catalogue, label))
    if kind == "dimensions":
        return catalogue.remember((kind, row["series"]), lambda: dimensions.draw(catalogue, row["series"]))
    query = "SELECT prime, roots FROM hecke_polynomials WHERE eigenspace = ? ORDER BY position"
    if (picture := roots.draw(catalogue.rows(query, label))) is None:
        raise RequestError(f"{label} has no complex roots stored: they need characteristic 0, and T(l,k) for every k")
    return picture


def picture_file(catalogue: Catalogue, arguments: Arguments, label: str, kind: str) -> Reply:
    if labels.find(catalogue, label) is None:
        return labels.not_found(catalogue, label)
    return File(draw(catalogue, label, kind, arguments.get("u", ""), arguments.get("embedding", "")), "image/svg+xml")
