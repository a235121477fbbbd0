"""The image of one top cochain under an operator that comes as a long chain, in pieces.

The cochain is not zero at only a few points, so those are pushed along each matrix and the result is averaged. The
matrices refer to the standard symbol, which `frame` takes to the one top cell.
"""

import threading
from collections.abc import Mapping, Sequence

import numpy as np

from welltempered import _native
from welltempered.arithmetic.arrays import inverses, product
from welltempered.arithmetic.prime_fields import Residue, powers_of_zeta
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.scalar.scalar import ScalarCochains
from welltempered.cochains.vector.vector import VectorCochains
from welltempered.cochains.vector.vector_steps import Run
from welltempered.coefficients.points import Points
from welltempered.complexes.chains import Chain
from welltempered.linalg.modular import modular
from welltempered.linalg.modular.lifted import times
from welltempered.runtime import in_parallel, report, spans
from welltempered.symbols.reduction import Piece

ENTRIES = 2**16  # pairs of a point and a matrix at a time, which stay in the processor's cache


def _push(points: Points, matrices: np.ndarray, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    move = points.push(matrices)
    assert move is not None
    return move(sources.astype(np.int32))


class _Scalars:
    def __init__(self, cochains: ScalarCochains, frame: np.ndarray, cochain: Mapping[int, int]) -> None:
        self._points, (self._layout,) = cochains.points, cochains.layouts(len(cochains.retract.orbits) - 1)
        # The layout, for points in the coordinates of the standard symbol.
        targets, twists = _push(self._points, frame[None], np.arange(self._points.size))
        _native.locate(targets, twists, self._layout.slots, self._points.period)
        self._slots = np.hstack([targets, twists])
        self._sources = [(np.flatnonzero(self._slots[:, 0] == row), value) for row, value in cochain.items()]

    def images(self, pieces: Sequence[Piece], residues: Sequence[Residue]) -> list[np.ndarray]:
        layout, period, tallies = self._layout, self._points.period, dict[int, np.ndarray]()

        def count(piece: Piece) -> None:
            if (thread := threading.get_ident()) not in tallies:
                tallies[thread] = np.zeros((len(layout), period), np.int64)
            chain = piece()
            for sources, value in self._sources:
                starts = np.ascontiguousarray(self._slots[sources, 1])
                for span in spans(len(chain), ENTRIES // len(sources) * 4):
                    moved = _push(self._points, chain.matrices[span], sources)
                    _native.tally(*moved, starts, chain.numerators[span] * value, self._slots, tallies[thread])

        for done, _ in enumerate(in_parallel(count, pieces)):
            report("modular symbols", done, len(pieces))
        total, images = sum(tallies.values()), []
        for p in dict.fromkeys(residue.p for residue in residues):
            zetas = np.array([powers_of_zeta(each, self._points.order) for each in residues if each.p == p])
            sums = modular.product(np.asarray(total % p, np.uint32), zetas.T, p)
            images += list(times(times(sums.T, layout.fixers, p), pow(layout.group_order, -1, p), p))
        return images


class _Vectors:
    def __init__(self, cochains: VectorCochains, frame: np.ndarray, cochain: Mapping[int, int]) -> None:
        self._cochains, self._frame, self._top = cochains, frame, len(cochains.retract.orbits) - 1
        self._coordinates = np.zeros((cochains.size(self._top), 1), np.uint32)
        self._coordinates[list(cochain), 0] = list(cochain.values())

    def images(self, pieces: Sequence[Piece], residues: Sequence[Residue]) -> list[np.ndarray]:
        cochains, orbits = self._cochains, self._cochains.orbits(self._top)
        run = Run(cochains.module, orbits, list(map(cochains.roots, residues)), 1)
        values, sums = run.zeros(cochains.points.size), run.zeros(cochains.points.size)
        run.spread([self._coordinates] * len(residues), values)
        sources = np.flatnonzero(np.logical_or.reduce([each.any(axis=(1, 2)) for each in values]))
        for done, piece in enumerate(pieces):
            report("modular symbols", done, len(pieces))
            whole = piece()
            matrices = product(product(inverses(self._frame[None]), whole.matrices), self._frame)
            for span in spans(len(whole), 2**22 // cochains.module.size**2 + 2**10):
                chain = Chain(whole.cells[span], matrices[span], whole.numerators[span])
                targets, twists = _push(cochains.points, chain.matrices, sources)
                which, terms = np.nonzero(targets >= 0)
                run.add(sums, values, (targets[which, terms], sources[which]), -twists[which, terms], chain, terms)
        return [image[:, 0] for image in run.gather([cochains.retract.stabilisers.halved[orbits.first_cell]], 0, sums)]


Pusher = _Scalars | _Vectors


def pusher(cochains: Cochains, frame: np.ndarray, cochain: Mapping[int, int]) -> Pusher:
    """What moves the cochain with these small coordinates. Its `images` are coordinates under each residue."""
    if isinstance(cochains, ScalarCochains):
        return _Scalars(cochains, frame, cochain)
    assert isinstance(cochains, VectorCochains)
    return _Vectors(cochains, frame, cochain)
