"""What a catalogue lacks of the tasks of a fill, and its counts for `welltempered status`."""

import sqlite3
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from welltempered.family import Task
from welltempered.newforms.reach import EVERYTHING, LEAST_PARTIAL_RANK, Reach
from welltempered.results import UNASKED, first_unknown_power
from welltempered_db.account.account import Account
from welltempered_db.account.states import State, job_standing
from welltempered_db.aliases import stored_label

SpaceState = Literal["nonzero", "zero", "failed", "not computed"]
SPACE_STATES: tuple[SpaceState, ...] = get_args(SpaceState)


def _has_failed(connection: sqlite3.Connection, family: str, degree: int | None) -> bool:
    return Account(connection).of_work(family, degree).state == State.FAILED


def space_state(connection: sqlite3.Connection, label: str) -> SpaceState:
    """The state of the space with this label. One that is pending counts as not computed."""
    label = stored_label(connection, label)
    if row := connection.execute("SELECT is_zero FROM spaces WHERE label = ?", [label]).fetchone():
        return "zero" if row[0] else "nonzero"
    family, _, degree = label.rpartition("-H")
    return "failed" if degree.isdecimal() and _has_failed(connection, family, int(degree)) else "not computed"


def lacking_degrees(
    connection: sqlite3.Connection, family: str, degrees: Iterable[int], operators: Iterable[str], galois: bool
) -> dict[int, set[str]]:
    """The degrees that need work, each with the operators it lacks. A zero space lacks nothing."""
    wanted = set(operators)
    query = "SELECT degree, label, is_zero, eigenspace_count, split_reason FROM spaces WHERE family = ?"
    stored = {row[0]: tuple(row[1:]) for row in connection.execute(query, [family])}
    lacking = {}
    for degree in degrees:
        if degree not in stored:
            lacking[degree] = wanted
            continue
        label, is_zero, eigenspace_count, reason = stored[degree]
        if not is_zero:
            have = {
                row[0] for row in connection.execute("SELECT operator FROM hecke_matrices WHERE space = ?", [label])
            }
            is_bare = eigenspace_count is None if wanted else not have and reason == UNASKED.reason
            if wanted - have or (galois and is_bare):
                lacking[degree] = wanted - have
    return lacking


def missing_part(connection: sqlite3.Connection, task: Task) -> Task | None:
    """The degrees and operators of a task that are still to do, or None if the catalogue has it all."""
    labels = (operator.label for operator in task.operators)
    lacking = lacking_degrees(connection, task.family.label, task.degrees, labels, task.galois)
    if not lacking:
        return None
    operators = set().union(*lacking.values())
    return replace(task, degrees=tuple(lacking), operators=tuple(op for op in task.operators if op.label in operators))


def stored_primes(connection: sqlite3.Connection, newspace: str) -> tuple[set[str], bool] | None:
    """The primes that its forms have, and whether an L-function was asked for. None where it has no form stored."""
    query = "SELECT label, conductor FROM forms WHERE newspace = ? AND position = 0"
    if (row := connection.execute(query, [newspace]).fetchone()) is None:
        return None
    query = "SELECT prime FROM form_eigenvalues WHERE form = ?1 UNION SELECT prime FROM bad_factors WHERE form = ?1"
    return {each[0] for each in connection.execute(query, [row[0]])}, row[1] is not None


def lacking_primes(connection: sqlite3.Connection, newspace: str, primes: Iterable[str], reach: Reach) -> list[str]:
    """Those of these primes at which a stored form of the newspace lacks something that is in reach."""
    asked, lacking = list(primes), set[str]()
    query = "SELECT label, rank, long_cycle FROM forms WHERE newspace = ? ORDER BY position"
    for label, rank, long_cycle in connection.execute(query, [newspace]).fetchall():
        if rank < LEAST_PARTIAL_RANK:  # all the forms have the same primes, and whole factors there
            known, _ = stored_primes(connection, newspace) or ((), False)
            return [prime for prime in asked if prime not in known]
        good = set(map(tuple, connection.execute("SELECT prime, k FROM form_eigenvalues WHERE form = ?", [label])))
        bad = dict(map(tuple, connection.execute("SELECT prime, polynomial FROM bad_factors WHERE form = ?", [label])))
        for prime in reach.primes_of(asked, long_cycle is not None):
            if prime in bad:
                is_known = max(reach.at_bad_prime(rank, prime.norm)) < (first_unknown_power(bad[prime]) or rank)
            else:
                is_known = all((prime, k) in good for k in reach.at_good_prime(rank, prime.norm))
            if not is_known:
                lacking.add(prime)
    return [prime for prime in asked if prime in lacking]


def lacks_forms(
    connection: sqlite3.Connection, newspace: str, primes: Iterable[str], lfunction: bool, reach: Reach = EVERYTHING
) -> bool:
    """Whether a newspace is not stored, or its forms lack one of these primes or an L-function that is asked for."""
    if (stored := stored_primes(connection, newspace)) is None:
        return connection.execute("SELECT 1 FROM newspaces WHERE label = ?", [newspace]).fetchone() is None
    _, has_lfunction = stored
    return (lfunction and not has_lfunction) or bool(lacking_primes(connection, newspace, primes, reach))


@dataclass(frozen=True)
class Coverage:
    """How many of the spaces in a range are in each state."""

    computed: int
    failed: int
    not_computed: int

    @property
    def is_complete(self) -> bool:
        """Whether all are computed."""
        return not self.failed and not self.not_computed


def coverage(connection: sqlite3.Connection, tasks: Iterable[Task]) -> Coverage:
    """The states of the spaces of some tasks. One counts as computed when it has all that its task asks for."""
    counts: Counter[str] = Counter()
    for task in tasks:
        missing = missing_part(connection, task)
        degrees = missing.degrees if missing else ()
        counts["computed"] += len(task.degrees) - len(degrees)
        for degree in degrees:
            counts["failed" if _has_failed(connection, task.family.label, degree) else "not computed"] += 1
    return Coverage(counts["computed"], counts["failed"], counts["not computed"])


def form_coverage(connection: sqlite3.Connection, asked: Iterable[tuple[str, Iterable[str], bool, Reach]]) -> Coverage:
    """The states of some newspaces, each with the primes that are asked for, whether L-functions are, and its reach."""
    listed = list(asked)
    lacking = [each[0] for each in listed if lacks_forms(connection, *each)]
    failed = len([label for label in lacking if _has_failed(connection, label, None)])
    return Coverage(len(listed) - len(lacking), failed, len(lacking) - failed)


def overview(connection: sqlite3.Connection, filling: bool) -> dict[str, Any]:
    """Counts of spaces and jobs by state. With no fill running, a job marked so is back where it was before."""
    counts = ", ".join(f"sum(state = '{state}') AS {state.replace(' ', '_')}" for state in SPACE_STATES)
    series = connection.execute(f"SELECT series, min(level), max(level), {counts} FROM space_states GROUP BY series")
    states = [state.replace(" ", "_") for state in SPACE_STATES]
    rows = [{"series": row[0], "levels": [row[1], row[2]], **dict(zip(states, row[3:], strict=True))} for row in series]
    jobs = dict.fromkeys(("done", "failed", "pending", "running"), 0)
    query = "SELECT state, max(error), count(*) FROM jobs GROUP BY state, error IS NULL"
    for state, error, count in connection.execute(query):
        jobs[state if state == "done" else job_standing(state, error, filling).state] += count
    listing = "SELECT label, operators, failures, error, updated_at FROM jobs WHERE state = ? ORDER BY level, label"
    cut_off = [] if filling else connection.execute(listing, ["running"]).fetchall()
    return {
        "format": connection.execute("PRAGMA user_version").fetchone()[0],
        "filling": filling,
        "complexes": connection.execute("SELECT count(*) FROM complexes").fetchone()[0],
        "newspaces": connection.execute("SELECT count(*) FROM newspaces").fetchone()[0],
        "forms": connection.execute("SELECT count(*) FROM forms").fetchone()[0],
        "spaces": {state: sum(row[state] for row in rows) for state in states},
        "jobs": jobs,
        "series": rows,
        "running": list(map(dict, connection.execute(listing, ["running"]))) if filling else [],
        "failed": [
            dict(job) for job in (*connection.execute(listing, ["failed"]), *cut_off) if job["error"] is not None
        ],
    }
