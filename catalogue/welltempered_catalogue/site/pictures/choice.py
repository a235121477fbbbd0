"""Which pictures an entry has. The site and `welltempered picture` both ask here."""

from typing import Any

from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages import labels
from welltempered_catalogue.site.pictures import dimensions, embeddings, hardy, roots, ruler, sato_tate, svg, tree
from welltempered_catalogue.site.replies import Arguments, File, Reply

KINDS = ("tree", "ruler", "roots", "dimensions", "hardy", "sato-tate", "traces")


def kinds_of(entry: str, row: Any) -> list[str]:
    """The pictures that this kind of entry has. The first is the default."""
    if entry == "complex":
        return ["tree", "ruler"] if tree.has_tree(row) else ["ruler"]
    if entry == "form":
        return ["hardy", "sato-tate", "traces"] if row["digits"] else ["sato-tate", "traces", "hardy"]
    return {"eigenspace": ["roots"], "representation": [], "newspace": []}.get(entry, ["dimensions"])


def _chosen_kind(label: str, entry: str, row: Any, kind: str | None) -> str:
    """The picture that is asked for, or the entry's default. One that the entry lacks is refused."""
    kinds = kinds_of(entry, row)
    if not kinds:
        others = "its forms" if entry == "newspace" else "the forms or eigenspaces where it occurs"
        raise RequestError(f"{label} has no picture: give one of {others}")
    if kind and kind not in kinds:
        raise RequestError(f"{label} has no picture {shown(kind)}: give {' or '.join(kinds)}")
    return kind or kinds[0]


def _of_form(catalogue: Catalogue, form: Any, kind: str, embedding: int) -> str:
    if kind == "hardy":
        if not (stored := hardy.lfunctions(catalogue, form["label"])):
            raise RequestError(f"{form['label']} has no L-function stored: fill it with --forms --lfunction")
        return hardy.draw(stored[embedding - 1])
    if not form["normalised_traces"]:
        raise RequestError(f"{form['label']} has no complex traces stored: fill it with --forms and some primes")
    if (found := sato_tate.distribution(catalogue, form, embedding)) is None:
        raise RequestError(f"the field of {form['label']} is so large that its traces are drawn only under embedding 1")
    if kind == "sato-tate":
        return sato_tate.histogram(form, found)
    if (picture := sato_tate.scatter(form, found)) is None:
        raise RequestError(f"the traces of {form['label']} are all real: give the picture sato-tate")
    return picture


def _of_eigenspace(catalogue: Catalogue, label: str) -> str:
    query = "SELECT prime, roots FROM hecke_polynomials WHERE eigenspace = ? ORDER BY position"
    if (picture := roots.draw(catalogue.rows(query, label))) is None:
        raise RequestError(f"{label} has no complex roots stored: they need characteristic 0, and T(l,k) for every k")
    return picture


def draw(
    catalogue: Catalogue, label: str, kind: str | None = None, u: str = "", embedding: str = "", is_narrow: bool = False
) -> str:
    """A picture as the text of an SVG file. A space or a family has the plot of its series, which may be narrow."""
    if (found := labels.find(catalogue, label)) is None:
        raise RequestError(
            f"{shown(label)} is not in this catalogue: give the label of a complex, a form, an eigenspace or a series, "
            "such as W2-2.1, F3-53.a-a, SL3-7.6-H2-a or SL3"
        )
    entry, row = found
    kind = _chosen_kind(label, entry, row, kind)
    if embedding and entry != "form":
        raise RequestError(f"an embedding is for the pictures of a form: drop it for the picture {kind}")
    if u and kind != "tree":
        raise RequestError(f"u is for the tree of a complex of rank 2: drop it for the picture {kind}")
    if entry == "form":
        return _of_form(catalogue, row, kind, embeddings.read_number(embedding, row))
    if kind == "tree":
        critical = tree.critical_values(catalogue, row["label"])
        return tree.draw(tree.polygons(catalogue, row["label"]), tree.read_u(u, critical))
    if kind == "ruler":
        return ruler.draw(ruler.temperaments(catalogue, row["label"]))
    if kind == "roots":
        return _of_eigenspace(catalogue, row["label"])
    width = svg.NARROW if is_narrow else dimensions.WIDTH
    return catalogue.remember((kind, row["series"], width), lambda: dimensions.draw(catalogue, row["series"], width))


def picture_file(catalogue: Catalogue, arguments: Arguments, label: str, kind: str) -> Reply:
    """The reply at /LABEL/KIND.svg."""
    if labels.find(catalogue, label) is None:
        return labels.not_found(catalogue, label)
    picture = draw(
        catalogue, label, kind, arguments.get("u", ""), arguments.get("embedding", ""), "narrow" in arguments
    )
    return File(picture, "image/svg+xml")
