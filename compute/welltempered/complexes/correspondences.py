"""One double coset of an operator, with its one-time work. Its sublattices may be of another class than the lattice.

The well-tempered complex does not ask that M be a copy of L: its last fibre is the retract of M, whatever that is.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from welltempered.complexes import cache, store, tabulate
from welltempered.complexes.cells import Complex
from welltempered.complexes.contraction import Contraction
from welltempered.complexes.formulas import build_formula
from welltempered.complexes.store import Formulas
from welltempered.lattices.lattice import Lattice


@dataclass(frozen=True, eq=False)
class Correspondence:
    """The rows of `a` are the images of the basis of `source`, and span M_0."""

    lattice: Lattice
    a: np.ndarray
    source: Lattice

    @property
    def is_central(self) -> bool:
        """Whether the double coset is that of a scalar, which moves no cell."""
        return self.source is self.lattice and self.lattice.is_central(self.a)

    def _key(self, degree: int | None = None) -> str:
        rest = f"{self.lattice.key} {self.a.tolist()} from {self.source.key}"
        return f"complex {rest}" if degree is None else f"formula {rest} {degree}"

    def complex(self) -> Complex:
        """A cell at the last temperament is given as one of the source's retract."""
        if self.source is self.lattice:
            return store.complex_of(self.lattice, self.a)
        return cache.cached(Complex, self._key(), lambda: tabulate.build_complex(self.lattice, self.a, self.source))

    def formulas(self, degree: int) -> Formulas:
        """Across classes, the nodes start with the lattice's cells and then the source's, whose outputs are empty."""
        if self.source is self.lattice:
            return store.formulas_of(self.lattice, self.a, degree)
        return _remembered(self, degree, cache.folder())

    def files(self, degrees: tuple[int, ...]) -> list[Path]:
        """Where the cache keeps the complex, its formulas in these degrees, and the retracts that they refer to."""
        if self.source is self.lattice:
            return store.files_of(self.lattice, self.a, degrees)
        retracts = (f"retract {each.key}" for each in (self.lattice, self.source))
        return list(map(cache.path_of, (*retracts, *map(self._key, (None, *degrees)))))


@lru_cache(1024)
def _remembered(each: Correspondence, degree: int, folder: Path) -> Formulas:
    return cache.cached(Formulas, each._key(degree), lambda: _formulas_across(each, degree))


def _formulas_across(each: Correspondence, degree: int) -> Formulas:
    own, other = store.retract_of(each.lattice), store.retract_of(each.source)
    return Formulas.of(build_formula(own, Contraction(each.complex()), degree, other))
