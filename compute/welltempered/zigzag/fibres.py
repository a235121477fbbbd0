"""A fibre of the well-tempered complex, from its vertices. Its cells are dual to the faces of the Hecketope."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

import cdd

from welltempered.zigzag.forms import psi
from welltempered.zigzag.lattices import Matrix, inverse, rank_of, times, up_to_sign
from welltempered.zigzag.orbits import (
    REMEMBERED,
    Cell,
    Chain,
    Term,
    frame,
    incidence,
    locate,
    representative,
    stabiliser,
)


@lru_cache(REMEMBERED)
def interior_facets(vectors: Matrix) -> list[Matrix]:
    """The facets of one face of the Hecketope that meet the positive definite forms: those whose vectors span.

    The weights only stretch each psi(x), so the answer is the same at every temperament.
    """
    if len(frame(vectors)) == len(vectors):
        facets = {vectors[:i] + vectors[i + 1 :] for i in range(len(vectors))}
    else:
        dual = cdd.Matrix([[0, *psi(x)] for x in vectors], number_type="fraction")
        dual.rep_type = cdd.RepType.INEQUALITY
        incidences = cdd.Polyhedron(dual).get_incidence()
        facets = {tuple(x for i, x in enumerate(vectors) if i in tight) for tight in incidences} - {vectors}
    return sorted(facet for facet in facets if rank_of(facet) == len(vectors[0]))


@lru_cache(REMEMBERED)
def _cofaces(cell: Cell) -> dict[Cell, set[Matrix]]:
    """The representatives one dimension up, each with the minimal vectors of its faces in this cell's orbit."""
    found: dict[Cell, set[Matrix]] = defaultdict(set)
    for vectors in interior_facets(cell.vectors):
        coface, g = representative(Cell(vectors, cell.sublattice))
        face = up_to_sign(times(cell.vectors, inverse(g)))
        if face not in found[coface]:
            found[coface].update(up_to_sign(times(face, h)) for h in stabiliser(coface))
    return dict(found)


class Fibre:
    """The orbits of all the cells that touch some vertices, given by their representatives."""

    def __init__(self, vertices: Iterable[Cell]) -> None:
        self.cells: list[list[Cell]] = []  # by dimension
        self.faces: dict[Cell, set[Matrix]] = {}
        layer: dict[Cell, set[Matrix]] = {vertex: set() for vertex in vertices}
        while layer:
            self.cells.append(sorted(layer))
            self.faces |= layer
            layer = {}
            for cell in self.cells[-1]:
                for coface, faces in _cofaces(cell).items():
                    layer.setdefault(coface, set()).update(faces)

    def layer(self, dimension: int) -> list[Cell]:
        """The representative cells of this dimension."""
        return self.cells[dimension] if 0 <= dimension < len(self.cells) else []

    @property
    def orbits(self) -> tuple[int, ...]:
        """How many there are in each dimension."""
        return tuple(map(len, self.cells))

    @property
    def open_edges(self) -> list[Cell]:
        """The edges that lack a vertex."""
        return [edge for edge in self.layer(1) if len(self.faces[edge]) != 2]

    @property
    def is_closed(self) -> bool:
        """The fibre is connected, so where every edge has both its ends, no cell is missing."""
        return bool(self.cells) and not self.open_edges

    @cached_property
    def boundaries(self) -> dict[Cell, Chain]:
        """The boundary of each representative cell, as a chain."""
        return {cell: [_face_term(cell, face) for face in sorted(faces)] for cell, faces in self.faces.items()}


def _face_term(cell: Cell, face: Matrix) -> Term:
    term = locate(Cell(face, cell.sublattice))
    return term._replace(sign=term.sign * incidence(cell.vectors, face))
