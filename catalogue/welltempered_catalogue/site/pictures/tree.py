"""In rank 2 over Z, the fibres of a well-tempered complex: trees in the Klein disc.

A form (a, b, c) is drawn at ((a - c)/(a + c), 2b/(a + c)), so lines of forms stay straight. Each 2-cell is a polygon in
the coordinates (a, b, c, u), and the edges of the tree at u are the slices of these polygons.
"""

import json
import re
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, inf, isqrt, sqrt
from typing import Any

import numpy as np
from markupsafe import Markup

from welltempered.errors import RequestError
from welltempered.family import is_z
from welltempered.reading.typed import plain, shown
from welltempered.results import CellResult
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import svg
from welltempered_catalogue.site.replies import Arguments
from welltempered_db.reading import read_complex

SIZE, RADIUS = 520, 250
EDGE = 0.9985  # a polygon with no corner inside this radius is left out
KINDS = ("neither", "one", "both")  # of an edge's two minimal vectors lie in the sublattice
STROKES = (svg.colour(0), svg.colour(2), svg.colour(1))
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Polygon:
    """A 2-cell of the complex. Each corner is (a - c, 2b, a + c, u), and they go round in order."""

    kind: int  # its place in KINDS
    corners: list[list[float]]


def has_tree(row: Any) -> bool:
    """Whether the fibres of a row of `complexes` are trees that can be drawn."""
    return is_z(row["ring"]) and bool(row["rank"] == 2)


def _form(vertex: CellResult, matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """The form and u at a translate of a vertex: its minimal vectors have the value 1 in the sublattice, else u."""
    x, y = (np.array(vertex.minimal_vectors) @ matrix).T
    u = float(Fraction(vertex.u_low))
    values = [1.0 if inside else u for inside in vertex.in_sublattice]
    a, b, c = np.linalg.lstsq(np.array([x * x, 2 * x * y, y * y], float).T, values, rcond=None)[0]
    return np.array([[a, b], [b, c]]), u


def _corners(cells: tuple[CellResult, ...], cell: CellResult) -> tuple[np.ndarray, np.ndarray]:
    """The forms and the u of the corners of a 2-cell, in order."""
    found = {}
    for _, edge, outer in cell.boundary:
        for _, vertex, inner in cells[edge].boundary:
            form, u = _form(cells[vertex], np.array(inner) @ np.array(outer))
            found[cells[vertex].u_low, tuple(np.round(form.ravel(), 7) + 0.0)] = (form, u)
    forms, us = (np.array(column) for column in zip(*found.values(), strict=True))
    points = np.column_stack([forms.reshape(-1, 4), us])
    flat = np.linalg.svd(points - points.mean(0), full_matrices=False)[0]
    order = np.argsort(np.arctan2(flat[:, 1], flat[:, 0]))
    return forms[order], us[order]


def _bases(form: np.ndarray, bound: float) -> np.ndarray:
    """The h in GL_2(Z), up to sign, for which h form h^t has at most this trace. The form has determinant 1."""
    xs, ys = (isqrt(int(bound * form[i, i])) for i in (1, 0))
    x, y = np.mgrid[-xs : xs + 1, -ys : ys + 1].reshape(2, -1)
    values = form[0, 0] * x * x + 2 * form[0, 1] * x * y + form[1, 1] * y * y
    keep = (values <= bound) & (np.gcd(x, y) == 1)
    x, y, values = x[keep], y[keep], values[keep]
    is_basis = (abs(np.outer(x, y) - np.outer(y, x)) == 1) & ((x > 0) | (x == 0) & (y > 0))[:, None]
    i, j = np.nonzero(is_basis & (values[:, None] + values <= bound))
    return np.stack([x[i], y[i], x[j], y[j]], 1).reshape(-1, 2, 2)


def _translates(cell: CellResult, forms: np.ndarray, us: np.ndarray) -> list[Polygon]:
    """The cells in the orbit of a 2-cell whose sublattice is spanned by (d, 0) and (0, e), with d dividing e."""
    (p, q), (r, s) = cell.sublattice
    index, content = abs(p * s - q * r), gcd(p, q, r, s)
    unimodular = forms / np.sqrt(np.linalg.det(forms))[:, None, None]
    centre = unimodular.mean(0) / sqrt(np.linalg.det(unimodular.mean(0)))
    # A corner at the edge of the picture has this trace, and the centre's is at most `reach` times a corner's.
    reach = max(np.trace(np.linalg.solve(centre, form)) for form in unimodular)
    bases = _bases(centre, reach * 2 / sqrt(1 - EDGE**2))
    fits = np.diag([content, index // content]) @ bases @ np.array([[s, -q], [-r, p]]) % index
    bases = bases[~fits.any((1, 2))]
    moved = np.einsum("hij,vjk,hlk->hvil", bases, forms, bases)
    a, b, c = moved[..., 0, 0], moved[..., 0, 1], moved[..., 1, 1]
    corners = np.stack([a - c, 2 * b, a + c, np.broadcast_to(us, a.shape)], 2)
    visible = corners[(np.hypot(a - c, 2 * b) < EDGE * (a + c)).any(1)]
    distinct = {tuple(np.round(one.mean(0), 6) + 0.0): one for one in visible}
    return [Polygon(min(sum(cell.in_sublattice), 2), np.round(one, 8).tolist()) for one in distinct.values()]


def polygons(catalogue: Catalogue, label: str) -> list[Polygon]:
    """The 2-cells of a complex that reach into the picture."""

    def work() -> list[Polygon]:
        cells = read_complex(catalogue.connection, label).cells
        return [one for cell in cells if cell.dimension == 2 for one in _translates(cell, *_corners(cells, cell))]

    return catalogue.remember(("polygons", label), work)


def edge_at(polygon: Polygon, u: float) -> list[tuple[float, float]]:
    """The ends of a polygon's slice at u, in the unit disc, or nothing. static/slider.js does the same."""
    ends = []
    for first, second in zip(polygon.corners, polygon.corners[1:] + polygon.corners[:1], strict=True):
        before, after = first[3] - u, second[3] - u
        if abs(before) < _TOLERANCE or (before * after < 0 and abs(after) >= _TOLERANCE):
            t = 0 if abs(before) < _TOLERANCE else before / (before - after)
            x, y, trace = (first[i] + t * (second[i] - first[i]) for i in range(3))
            ends.append((x / trace, y / trace))
    return ends[:2] if len(ends) > 1 else []


def _path(cells: list[Polygon], u: float) -> str:
    edges = filter(None, (edge_at(polygon, u) for polygon in cells))
    places = ([f"{SIZE / 2 + RADIUS * x:.1f} {SIZE / 2 - RADIUS * y:.1f}" for x, y in edge] for edge in edges)
    return "".join(f"M{start}L{end}" for start, end in places)


def draw(cells: list[Polygon], u: Fraction) -> Markup:
    """The tree at u, over a shadow of the first one."""
    parts = [
        svg.element("circle", cx=SIZE / 2, cy=SIZE / 2, r=RADIUS, fill="#fbfaf7", stroke=svg.GREY),
        svg.element("path", d=_path(cells, 1), stroke=svg.FAINT, stroke_width="1.5", fill="none"),
    ]
    for kind, stroke in enumerate(STROKES):
        edges = _path([polygon for polygon in cells if polygon.kind == kind], float(u))
        look = {"stroke": stroke, "stroke_width": "1.8", "stroke_linecap": "round", "fill": "none"}
        parts.append(svg.element("path", d=edges, data_kind=kind, **look))
    return svg.picture(SIZE, SIZE, f"The fibre at u = {u}: a tree in the Klein disc", parts)


def critical_values(catalogue: Catalogue, label: str) -> list[Fraction]:
    """The critical values of u in a complex that has a tree, increasing."""
    query = "SELECT u FROM critical_temperaments WHERE complex = ? ORDER BY position"
    return list(map(Fraction, catalogue.column(query, label)))


def read_u(typed: str, critical: list[Fraction]) -> Fraction:
    """The u that a visitor has typed, as a fraction or a decimal within the complex's range. No text means 1."""
    text = plain(typed).replace(" ", "") or "1"
    is_number = re.fullmatch(r"[0-9]{0,20}\.[0-9]{1,20}|[0-9]{1,20}(/0*[1-9][0-9]{0,19})?", text)
    if not critical[0] <= (Fraction(text) if is_number else inf) <= critical[-1]:
        raise RequestError(f"u {shown(typed)} is not a temperament of this complex: give one from {critical[0]} to 1")
    return Fraction(text)


def slider(catalogue: Catalogue, row: Any, arguments: Arguments) -> dict[str, Any]:
    """What the page of a complex needs for its picture."""
    critical, cells, error = critical_values(catalogue, row["label"]), polygons(catalogue, row["label"]), None
    try:
        u = read_u(arguments.get("u", ""), critical)
    except RequestError as problem:
        u, error = Fraction(1), str(problem)
    data = {
        "size": SIZE,
        "radius": RADIUS,
        "critical": [[str(value), float(value)] for value in critical],
        "polygons": [[polygon.kind, polygon.corners] for polygon in cells],
    }
    return {
        "svg": draw(cells, u),
        "u": u,
        "typed": arguments.get("u", "").strip() or "1",
        "error": error,
        "is_critical": u in critical,
        "data": json.dumps(data, separators=(",", ":")),
        "keys": list(zip(KINDS, STROKES, strict=True)),
    }
