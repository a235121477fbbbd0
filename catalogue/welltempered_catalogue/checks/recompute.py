"""Computing a sample of the stored spaces again, by a method that is independent of the one that filled them."""

import random
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from welltempered import engine
from welltempered.errors import ComputationError, RequestError
from welltempered.family import Task
from welltempered.results import SpaceResult
from welltempered_db import reading
from welltempered_db.keys import family_of, operator_of

CANDIDATES = 10_000  # the most spaces that are tried for a sample


@dataclass(frozen=True)
class Recomputed:
    label: str
    faults: list[str]


def recompute(
    connection: sqlite3.Connection, size: int, method: str, seconds: float, seed: int
) -> Iterator[Recomputed]:
    """Up to `size` random spaces that the method supports, each estimated to take at most `seconds`.

    Spaces with matrices go first, as a zero space tests little.
    """
    return islice(_recomputed(connection, method, seconds, random.Random(seed)), size)


def _recomputed(
    connection: sqlite3.Connection, method: str, seconds: float, generator: random.Random
) -> Iterator[Recomputed]:
    for is_zero in (0, 1):
        labels = [
            row[0] for row in connection.execute("SELECT label FROM spaces WHERE is_zero = ? ORDER BY 1", [is_zero])
        ]
        for label in generator.sample(labels, min(len(labels), CANDIDATES)):
            try:
                task = _task(connection, label, method)
                unprepared = (key for key in engine.complexes_needed(task) if not engine.is_prepared(key))
                if (
                    engine.estimate(task).seconds + sum(engine.estimate_complex(k).seconds for k in unprepared)
                    > seconds
                ):
                    continue
                fresh = engine.compute(task)[0]
            except RequestError:
                continue
            except ComputationError as error:
                yield Recomputed(label, [f"{method} fails on it: {error}"])
            else:
                yield Recomputed(label, list(_disagreements(reading.read_space(connection, label), fresh, method)))


def _task(connection: sqlite3.Connection, label: str, method: str) -> Task:
    row = connection.execute("SELECT * FROM spaces WHERE label = ?", [label]).fetchone()
    stored = connection.execute("SELECT kind, prime, k FROM hecke_matrices WHERE space = ? ORDER BY position", [label])
    return Task(family_of(row), (row["degree"],), tuple(map(operator_of, stored)), method, galois=False)


def _disagreements(stored: SpaceResult, fresh: SpaceResult, method: str) -> Iterator[str]:
    if (stored.dimension, stored.torsion) != (fresh.dimension, fresh.torsion):
        yield f"{method} gives the dimension {fresh.dimension}" + (
            f" and torsion {fresh.torsion}" * bool(fresh.torsion)
        )
        return
    results = {result.operator: result for result in fresh.operators}
    for result in stored.operators:
        # A fill may have added an operator meanwhile.
        again = results.get(result.operator, result)
        if again.charpoly != result.charpoly:
            yield f"{method} gives another characteristic polynomial for {result.operator.label}"
        elif fresh.basis == stored.basis and again.matrix != result.matrix:
            yield f"{method} gives another matrix for {result.operator.label}, in the same basis"
