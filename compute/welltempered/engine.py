"""From a task to its results: the one entry to the mathematics for the library, the commands and the workers."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from welltempered.complexes import store
from welltempered.complexes.correspondences import Correspondence
from welltempered.complexes.description import cell_results, sublattice_count, temperament_results
from welltempered.errors import reporting_memory
from welltempered.estimates import Estimate
from welltempered.family import ComplexKey, Task
from welltempered.hecke_module import HeckeModule
from welltempered.linalg.charpoly.charpoly import charpoly
from welltempered.linalg.integral.abelian import on_free_part
from welltempered.processes import in_processes
from welltempered.results import UNASKED, CellResult, ComplexResult, NewspaceResult, OperatorResult, SpaceResult, Split
from welltempered.rings.table import lattice_of, ring_of
from welltempered.routes import relations
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import cohomology_of, complexes_needed
from welltempered.runtime import threads

if TYPE_CHECKING:
    from welltempered.newforms.spaces import Newspace
    from welltempered.newforms.tasks import FormTask

# Complexes are built side by side from this much time in all, and within this much memory.
SIDE_BY_SIDE = Estimate(seconds=4, bytes=6e9)
LARGE_POLYNOMIALS = 300  # the degree from which on they are found side by side
LONG_ENTRIES = 4  # entries past a machine word make a polynomial as costly as one of so many times the degree


def _shared_out(seconds: dict[ComplexKey, float], count: int) -> list[list[ComplexKey]]:
    """The complexes in so many shares of about equal time: the dearest goes first, each to the lightest share."""
    shares: list[list[ComplexKey]] = [[] for _ in range(count)]
    for key in sorted(seconds, key=seconds.__getitem__, reverse=True):
        min(shares, key=lambda share: sum(seconds[each] for each in share)).append(key)
    return shares


def _worth_building_side_by_side(task: Task) -> dict[ComplexKey, float]:
    """The missing complexes that fit in memory together, with their seconds. Empty where all is quick."""
    costs = {key: estimate_complex(key) for key in complexes_needed(task)}
    if threads() == 1 or sum(cost.seconds for cost in costs.values()) < SIDE_BY_SIDE.seconds:
        return {}
    most_bytes = SIDE_BY_SIDE.bytes / threads()
    return {key: cost.seconds for key, cost in costs.items() if cost.bytes < most_bytes and not is_prepared(key)}


def builds_side_by_side(task: Task) -> bool:
    """Whether several costly complexes of the task are missing, so that it has a use for all the cores."""
    return len(_worth_building_side_by_side(task)) > 1


def _prepare_side_by_side(task: Task, module: HeckeModule) -> None:
    """Where several costly complexes are missing, each core builds some into the cache."""
    missing = _worth_building_side_by_side(task)
    if len(missing) < 2:
        return
    degrees = [space.degree for space in module.spaces(task.degrees) if space.dimension]
    if not degrees:
        return

    def build(share: list[ComplexKey]) -> None:
        for key in share:
            prepare(key, degrees)

    list(in_processes(build, _shared_out(missing, min(threads(), len(missing)))))


@reporting_memory()
def compute_matrices(task: Task, module: HeckeModule | None = None) -> list[SpaceResult]:
    """The spaces with their Hecke matrices, but without polynomials or eigenspaces. `module` may be open already."""
    module = module or cohomology_of(task)
    _prepare_side_by_side(task, module)
    return [
        relations.derive(task, space) for space in module.spaces(task.degrees, relations.direct_part(task).operators)
    ]


def _split(space: SpaceResult, galois: bool) -> Split | None:
    if space.family.subgroup != "gamma0" or space.family.characteristic:
        return None
    if not space.dimension:
        return Split(0, 0, 0, (), "proved", "the space is zero")
    if not galois:
        return UNASKED
    from welltempered.newforms.occurrences import split_of

    return split_of(space)


@reporting_memory()
def describe(space: SpaceResult, galois: bool) -> SpaceResult:
    """The space with its characteristic polynomials, and with `galois` its split, eigenspaces and their names."""

    def polynomial(each: OperatorResult) -> str:
        return each.charpoly or charpoly(on_free_part(each.matrix, space.dimension))

    is_long = any(each.matrix.is_long for each in space.operators)
    size = space.dimension * space.field.degree * (LONG_ENTRIES if is_long else 1)
    is_large = not space.family.characteristic and size >= LARGE_POLYNOMIALS
    texts = (in_processes if is_large else map)(polynomial, space.operators)
    operators = tuple(replace(each, charpoly=text) for each, text in zip(space.operators, texts, strict=True))
    space = replace(space, operators=operators)
    space = replace(space, split=_split(space, galois))
    if not galois or not operators or not operators[0].matrix.size:
        return space
    from welltempered.galois.decompose import eigenspaces
    from welltempered.galois.torsion import integral_eigenspaces

    return replace(space, eigenspaces=(integral_eigenspaces if space.torsion else eigenspaces)(space, compute))


def compute(task: Task) -> list[SpaceResult]:
    """The spaces of a task, one for each degree, with all that it asks for."""
    return [describe(space, task.galois) for space in compute_matrices(task)]


@reporting_memory()
def compute_forms(task: "FormTask", space: "Newspace | None" = None) -> NewspaceResult:
    """The new forms of one level. `space` may hold their eigenvectors already."""
    from welltempered.newforms.spaces import newspace
    from welltempered.properties.describe import describe_forms

    return describe_forms(space or newspace(task.family), task)


def _correspondences(key: ComplexKey) -> list[Correspondence]:
    return ring_of(key.ring).correspondences(key.rank, key.operator)


def _degrees(key: ComplexKey, degrees: Iterable[int] | None) -> tuple[int, ...]:
    vcd = lattice_of(key.ring, key.rank).vcd
    return tuple(d for d in (range(vcd + 1) if degrees is None else degrees) if d <= vcd)


def prepare(key: ComplexKey, degrees: Iterable[int] | None = None) -> None:
    """Puts a complex into the cache, with its steps in these degrees or in all."""
    wanted = _degrees(key, degrees)
    for each in _correspondences(key):
        if not each.is_central:
            each.complex()
        for degree in wanted:
            each.formulas(degree)


def cache_files(key: ComplexKey, degrees: Iterable[int] | None = None) -> list[Path]:
    """Where the cache keeps what `prepare` makes. The files need not exist."""
    wanted = _degrees(key, degrees)
    return [path for each in _correspondences(key) for path in each.files(wanted)]


def is_prepared(key: ComplexKey) -> bool:
    """Whether the complex is in the cache. Its steps cost far less, and are made on demand."""
    return all(path.exists() for path in cache_files(key, ()))


@reporting_memory()
def describe_complex(key: ComplexKey) -> ComplexResult:
    """The cells and temperaments of an operator's complex, or of the union of those of its cosets and classes."""
    parts = _correspondences(key)
    complexes, lattice = [each.complex() for each in parts], parts[0].lattice
    firsts = (complex_ for each, complex_ in zip(parts, complexes, strict=True) if each.lattice is lattice)
    cells: list[CellResult] = []
    for complex_ in complexes:
        cells += cell_results(complex_, len(cells))
    return ComplexResult(
        key.label,
        key.ring,
        key.rank,
        key.operator,
        sum(sublattice_count(complex_, store.retract_of(lattice)) for complex_ in firsts),
        tuple(np.bincount([cell.dimension for cell in cells]).tolist()),
        tuple(temperament_results(complexes)),
        tuple(cells),
        ring_of(key.ring).notation([key.operator]),
    )
