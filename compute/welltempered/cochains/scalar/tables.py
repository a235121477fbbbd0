"""The values of scalar cochains on many chains, each at some points, as a sparse matrix that serves every prime."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from welltempered.arithmetic.arrays import starts_of
from welltempered.cochains.layouts import Layout
from welltempered.coefficients.points import Move, Points
from welltempered.complexes.chains import Chains
from welltempered.linalg.modular.fractions import residues
from welltempered.linalg.modular.lifted import times
from welltempered.runtime import in_parallel, report, spans

ENTRIES = 2**17  # at a time


@dataclass(frozen=True, eq=False)
class Table:
    """Compressed rows. The code of an entry is the number of its coefficient times the period, plus its twist."""

    starts: np.ndarray
    columns: np.ndarray
    codes: np.ndarray
    coefficients: list[tuple[int, int]]  # numerators and denominators


def residues_of(coefficients: list[tuple[int, int]], codes: np.ndarray, zeta: np.ndarray, p: int) -> np.ndarray:
    """What some codes stand for."""
    values = residues(coefficients, p)
    if len(values) * len(zeta) < len(codes):
        return times(values[:, None], zeta, p).ravel()[codes]
    numbers, twists = np.divmod(codes.astype(np.int64), len(zeta))
    return times(values[numbers], zeta[twists], p)


def _numbered(items: Sequence[object]) -> np.ndarray:
    """The same number for the same object."""
    numbers: dict[int, int] = {}
    return np.array([numbers.setdefault(id(item), len(numbers)) for item in items], np.int64)


def table_of(
    points: Points, chains: Chains, places: Sequence[np.ndarray], layouts: Sequence[Layout], offsets: np.ndarray
) -> Table:
    """A row for each chain and each of its `places`. A term on cell i is in the columns from `offsets[i]` on.

    Chains that share their places are moved together, so a large complex with few points costs few calls.
    """
    lengths, counts = np.diff(chains.starts), np.array(list(map(len, places)), np.int64)
    firsts, owners, known = starts_of(lengths * counts), chains.owners, dict[tuple[int, int], int]()
    pairs = zip(chains.numerators.tolist(), chains.denominators[owners].tolist(), strict=True)
    bases = np.array([known.setdefault(pair, len(known)) for pair in pairs], np.int64) * points.period
    if offsets[-1] >= 2**31:
        raise OverflowError("there are 2^31 coordinates or more")
    columns, codes = (
        np.empty(firsts[-1], np.int32),
        np.empty(firsts[-1], np.min_scalar_type(len(known) * points.period)),
    )

    def jobs() -> Iterator[tuple[np.ndarray, Move, slice]]:
        kinds = _numbered(places)[owners] * len(layouts) + _numbered(layouts)[chains.cells]
        order = np.argsort(kinds, kind="stable")
        for alike in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1) if len(order) else ():
            count = int(counts[owners[alike[0]]])
            for run in spans(len(alike), max(ENTRIES // count, 16)) if count else ():
                move = points.pull(chains.matrices[alike[run]].astype(np.int64, copy=False))
                yield from ((alike[run], move, span) for span in spans(count, ENTRIES // (run.stop - run.start)))

    def fill(job: tuple[np.ndarray, Move, slice]) -> None:
        terms, move, span = job
        own, cells = owners[terms], chains.cells[terms]
        targets, twists = move(places[own[0]][span])
        layouts[cells[0]].locate(targets, twists)
        entries = np.arange(span.start, span.stop)[:, None] * lengths[own] + (firsts[own] + terms - chains.starts[own])
        columns[entries] = np.where(targets < 0, targets, targets + offsets[cells].astype(np.int32))
        codes[entries] = twists + bases[terms]

    pieces = list(jobs())
    for done, _ in enumerate((in_parallel if len(columns) > ENTRIES else map)(fill, pieces)):
        if len(columns) > 64 * ENTRIES:
            report("moving the points", done, len(pieces))
    return Table(starts_of(np.repeat(lengths, counts)), columns, codes, list(known))
