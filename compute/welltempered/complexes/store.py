"""The one-time work for a lattice: from memory, else from the cache, else computed."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from welltempered.complexes import cache
from welltempered.complexes.cells import Complex
from welltempered.complexes.contraction import Contraction
from welltempered.complexes.formulas import Formula, build_formula, central_formula
from welltempered.complexes.tabulate import build_complex, build_retract
from welltempered.lattices.lattice import Lattice

# Flattening is given up after this many terms, and so many more for each orbit at the first temperament, up to a limit.
FLAT_TERMS, FLAT_RATIO, MOST_FLAT = 1_000_000, 3000, 4_000_000

_Rows = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class Formulas:
    """Two forms of one map. The second is flat where flattening was affordable, and otherwise equals the first."""

    stepwise: Formula
    flattest: Formula

    @staticmethod
    def of(formula: Formula) -> "Formulas":
        """A formula with its flat form, if that is affordable."""
        budget = min(FLAT_TERMS + FLAT_RATIO * len(formula.outputs.cells), MOST_FLAT)
        return Formulas(formula, formula.flattened(budget) or formula)


def _rows(a: np.ndarray) -> _Rows:
    return tuple(map(tuple, a.tolist()))


def _key(lattice: Lattice, rows: _Rows, degree: int | None = None) -> str:
    return f"complex {lattice.key} {rows}" if degree is None else f"formula {lattice.key} {rows} {degree}"


# The folder is among the arguments below so that each cache folder gets its own files.
@lru_cache(16)
def _retract(lattice: Lattice, folder: Path) -> Complex:
    return cache.cached(Complex, f"retract {lattice.key}", lambda: build_retract(lattice))


@lru_cache(4)
def _complex(lattice: Lattice, rows: _Rows, folder: Path) -> Complex:
    return cache.cached(Complex, _key(lattice, rows), lambda: build_complex(lattice, np.array(rows, np.int64)))


@lru_cache(1)
def _contraction(complex_: Complex) -> Contraction:
    return Contraction(complex_)


@lru_cache(256)
def _formulas(lattice: Lattice, rows: _Rows, degree: int, folder: Path) -> Formulas:
    a = np.array(rows, np.int64)
    if lattice.is_central(a):
        formula = central_formula(retract_of(lattice), a, degree)
        return Formulas(formula, formula)

    def build() -> Formulas:
        return Formulas.of(build_formula(retract_of(lattice), _contraction(complex_of(lattice, a)), degree))

    return cache.cached(Formulas, _key(lattice, rows, degree), build)


def retract_of(lattice: Lattice) -> Complex:
    """The well-rounded retract of a lattice."""
    return _retract(lattice, cache.folder())


def complex_of(lattice: Lattice, a: np.ndarray) -> Complex:
    """The well-tempered complex of the sublattice spanned by the rows of a."""
    return _complex(lattice, _rows(a), cache.folder())


def formulas_of(lattice: Lattice, a: np.ndarray, degree: int) -> Formulas:
    """The operator of the double coset of a, on the chains of the retract."""
    return _formulas(lattice, _rows(a), degree, cache.folder())


def files_of(lattice: Lattice, a: np.ndarray, degrees: "range | tuple[int, ...]") -> list[Path]:
    """Where the cache keeps the complex of a, its formulas in these degrees, and the retract that they refer to."""
    keys = [f"retract {lattice.key}", *(_key(lattice, _rows(a), degree) for degree in (None, *degrees))]
    return [] if lattice.is_central(a) else list(map(cache.path_of, keys))
