"""The tables of rings and of well-tempered complexes."""

from typing import TypedDict

from welltempered_db.tables.table import OperatorColumns, Seal, Table


class RingRow(TypedDict):
    """A ring over which groups are defined."""

    label: str
    polynomial: str | None


class IdealRow(TypedDict):
    """A level or prime of a number field, with its generators."""

    ring: str
    label: str
    norm: int | None
    generator: str


class ComplexRow(OperatorColumns, Seal):
    """The well-tempered complex of a ring, a rank and an operator."""

    label: str
    ring: str
    rank: int
    sublattices: int
    orbits: str
    cell_count: int
    temperament_count: int


class TemperamentRow(TypedDict):
    """A value of u at which the fibre of a complex changes."""

    complex: str
    position: int
    u: str
    approximation: float
    fibre: str
    fibre_above: str


class CellRow(TypedDict):
    """An orbit of cells of a complex."""

    complex: str
    position: int
    dimension: int
    stabiliser_order: int
    u_low: str
    u_high: str
    low_position: int
    high_position: int
    minimal_vectors: str
    in_sublattice: str
    sublattice: str
    boundary: str


RINGS = Table("rings", RingRow)
IDEALS = Table("ideals", IdealRow)
COMPLEXES = Table("complexes", ComplexRow)
CRITICAL_TEMPERAMENTS = Table("critical_temperaments", TemperamentRow)
CELLS = Table("cells", CellRow)
