"""The coordinates of the cochains on one cell: the orbits of points under the cell's stabiliser."""

import threading

import numpy as np

from welltempered import _native
from welltempered.coefficients.points import Points

CHUNK = 2**18  # moved points at a time
KEPT = 2**22  # points, up to which the table of slots is never released
MAPPED = 2**23 + 1  # slots, from which on glibc gives a freed table back at once


class Layout:
    """f(point) = zeta^twist times the coordinate `row`, as `locate` gives them. The row is -1 where f is zero."""

    firsts: np.ndarray  # the least point of each coordinate's orbit
    fixers: np.ndarray  # how many of the matrices fix that point

    def __init__(self, points: Points, matrices: np.ndarray, signs: np.ndarray) -> None:
        self._points, self._matrices, self._signs, self.group_order = points, matrices, signs, len(matrices)
        self._lock = threading.Lock()
        self._slots: np.ndarray | None = self._sieve()

    def __len__(self) -> int:
        return len(self.firsts)

    def _sieve(self) -> np.ndarray:
        """Only points whose orbit is not yet known are moved, so the work does not grow with the group."""
        size, period, move = self._points.size, self._points.period, self._points.pull(self._matrices)
        flips = np.where(self._signs < 0, period // 2, 0).astype(np.int32)
        kind = np.int32 if size << (period - 1).bit_length() < 2**31 else np.int64
        slots = np.empty(max(size, MAPPED) if size > KEPT else size, kind)[:size]
        slots.fill(-2)
        firsts, fixers = [], []
        start, rows, step = 0, 0, max(min(CHUNK, size // 4 + 2**12) // len(flips), 64)
        while start < size:
            ahead = slots[start : start + 16 * step]
            fresh = (np.flatnonzero(ahead == -2)[:step] + start).astype(np.int32)
            start = int(fresh[-1]) + 1 if len(fresh) == step else start + len(ahead)
            found = _native.claim_orbits(fresh, *move(fresh), flips, slots, rows, period)
            firsts.append(fresh[found > 0])
            fixers.append(found[found > 0])
            rows += len(firsts[-1])
        self.firsts, self.fixers = np.concatenate(firsts), np.concatenate(fixers)
        return slots

    @property
    def slots(self) -> np.ndarray:
        """The row and the twist of each point, in one word."""
        with self._lock:
            if self._slots is None:
                self._slots = self._sieve()
            return self._slots

    def release(self) -> None:
        """Gives up a large table, which is made again on demand."""
        if self._points.size > KEPT:
            self._slots = None

    def locate(self, targets: np.ndarray, twists: np.ndarray) -> None:
        """Replaces points by their rows, and adds to their twists."""
        _native.locate(targets, twists, self.slots, self._points.period)
