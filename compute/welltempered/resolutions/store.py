"""The resolution of a group and the operators on it: from memory, else from the cache, else computed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from threading import RLock

import numpy as np

from welltempered.complexes import cache
from welltempered.complexes.store import complex_of, retract_of
from welltempered.errors import TooLargeError
from welltempered.lattices.lattice import Lattice
from welltempered.resolutions.hecke import HeckeMap
from welltempered.resolutions.orbits import Orbits
from welltempered.resolutions.wall import Resolution
from welltempered.resolutions.words import Words

# Change this with any change to the choice of generators: the entries refer to one another, and bases to them.
VERSION = 1

_Rows = tuple[tuple[int, ...], ...]
_building = RLock()


@dataclass(frozen=True)
class Resolved:
    """The group of a lattice, or with `special` its matrices of positive determinant over Z."""

    lattice: Lattice
    special: bool

    def boundary(self, degree: int) -> Words:
        """A word for each generator in this degree."""
        return _words(self, degree, (), cache.folder())

    def operator(self, a: np.ndarray, degree: int) -> Words:
        """The double coset of a."""
        if self.lattice.is_central(a):
            return Words.scalar(len(self.boundary(degree)), a)
        return _words(self, degree, _rows(a), cache.folder())


def _rows(a: np.ndarray) -> _Rows:
    return tuple(map(tuple, a.tolist()))


def _key(group: Resolved, degree: int, rows: _Rows) -> str:
    return f"words {VERSION} {group.lattice.key} {group.special} {rows} {degree}"


@dataclass(frozen=True)
class Entry:
    """One file of the cache: the boundary in a degree, or there the double coset of `a`."""

    group: Resolved
    degree: int
    a: _Rows = ()

    @classmethod
    def of_coset(cls, group: Resolved, degree: int, a: np.ndarray) -> "Entry":
        """The entry of the double coset of `a` in this degree. For a central `a` it is that of the boundary."""
        return cls(group, degree, () if group.lattice.is_central(a) else _rows(a))

    @property
    def path(self) -> Path:
        """The file of the cache that holds this entry."""
        return cache.path_of(_key(self.group, self.degree, self.a))

    def build(self) -> None:
        """Computes the entry and writes it to the cache, unless it is known already."""
        _words(self.group, self.degree, self.a, cache.folder())


@lru_cache(2)
def _resolution(group: Resolved) -> Resolution:
    return Resolution(Orbits(retract_of(group.lattice), group.special))


# Each degree needs the one below, and a task asks for all its operators in one degree before the next.
@lru_cache(12)
def _hecke_map(resolution: Resolution, lattice: Lattice, rows: _Rows) -> HeckeMap:
    a = np.array(rows, np.int64)
    # Over Z a sign in a diagonal matrix changes its double coset under SL_n, but not its sublattice.
    plain = abs(a) if resolution.orbits.special else a
    return HeckeMap(resolution, None if lattice.is_central(plain) else complex_of(lattice, plain), a)


def _guarded(build: Callable[[], Words], degree: int) -> Words:
    """Work that was cut short leaves the builders half way through a degree, so they are dropped."""
    with _building:
        try:
            return build()
        except BaseException as error:
            _hecke_map.cache_clear()
            _resolution.cache_clear()
            if isinstance(error, OverflowError):
                raise TooLargeError(f"degree {degree} is too high: the resolution outgrows 64-bit integers") from error
            raise


@lru_cache(64)
def _words(group: Resolved, degree: int, rows: _Rows, folder: Path) -> Words:
    def build() -> Words:
        resolution = _resolution(group)
        return _hecke_map(resolution, group.lattice, rows).words(degree) if rows else resolution.boundary(degree)

    return cache.cached(Words, _key(group, degree, rows), lambda: _guarded(build, degree))
