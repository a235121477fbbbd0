"""Joining two versions of a space, which may have different operators, and different bases."""

from collections.abc import Iterator
from dataclasses import replace

from welltempered import engine
from welltempered.family import Operator, Task
from welltempered.results import UNASKED, SpaceResult
from welltempered_db import growing
from welltempered_db.entries import Provenance, SpaceEntry
from welltempered_db.merging.report import DisagreementError, require_equal
from welltempered_db.tables.history import FormerLabelRow
from welltempered_db.tables.spaces import MatchRow
from welltempered_db.tables.table import Rows
from welltempered_db.writing import Parts, carried_labels


def _operators(space: SpaceResult) -> set[Operator]:
    return {result.operator for result in space.operators}


def _has_parts(space: SpaceResult) -> bool:
    return space.split is not None and space.split.status != "unknown"


def _check_eigenspaces(stored: SpaceResult, offered: SpaceResult) -> None:
    """With the same operators, the eigenspaces and their letters are the same in every basis."""
    dimensions = ({each.label: each.dimension for each in space.eigenspaces} for space in (stored, offered))
    require_equal("the list of eigenspaces with their dimensions", *dimensions)
    for own, other in zip(stored.eigenspaces, offered.eigenspaces, strict=True):
        values = dict(other.eigenvalues) if own.field_polynomial == other.field_polynomial else {}
        for operator, value in own.eigenvalues:
            require_equal(f"{operator.label} on {own.label}", value, values.get(operator, value))


def check_agreement(stored: SpaceResult, offered: SpaceResult) -> None:
    """Raise a `DisagreementError` unless the two are the same group, with the same operators where both have one."""
    require_equal("the dimension", stored.dimension, offered.dimension)
    require_equal("the torsion", stored.torsion, offered.torsion)
    if stored.split and offered.split and _has_parts(stored) and _has_parts(offered):
        sizes = ((split.eisenstein, split.old, split.new) for split in (stored.split, offered.split))
        require_equal("the split into Eisenstein, old and new", *sizes)
    others = {result.operator: result for result in offered.operators}
    for result in stored.operators:
        name, other = result.operator.label, others.get(result.operator, result)
        require_equal(f"the characteristic polynomial of {name}", result.charpoly, other.charpoly)
        if stored.basis == offered.basis and result.matrix != other.matrix:
            raise DisagreementError(f"they have different matrices of {name}, in the same basis")
    if stored.eigenspaces and offered.eigenspaces and _operators(stored) == _operators(offered):
        _check_eigenspaces(stored, offered)


def _is_described(space: SpaceResult) -> bool:
    """Whether a fill has looked for its eigenspaces, or for its split where it has no operators."""
    return bool(space.eigenspaces) or space.split not in (None, UNASKED)


def _merit(entry: SpaceEntry) -> tuple[object, ...]:
    """Orders the versions of a space, so that the one that is kept does not depend on the order of the sources."""
    space = entry.result
    knowledge = (len(space.operators), _is_described(space), _has_parts(space), space.status == "proved")
    return *knowledge, "flow" in space.method, space.basis, entry.provenance


def _described(space: SpaceResult, galois: bool, like: SpaceEntry) -> SpaceEntry:
    result = engine.describe(replace(space, eigenspaces=()), galois)
    return replace(like, result=result, provenance=Provenance.current(), former_labels=())


def joined_space(stored: SpaceEntry, offered: SpaceEntry, is_only_copy: bool) -> tuple[SpaceEntry, Task | None]:
    """The entry to keep of two that agree, and the job for the operators that this leaves out.

    Matrices in different bases cannot be united. Then one version is kept whole: the better one, or the stored one if
    it `is_only_copy`, which no source could give back.
    """
    best, other = (offered, stored) if _merit(offered) > _merit(stored) else (stored, offered)
    galois, job = _is_described(best.result) or _is_described(other.result), None
    if not _operators(other.result) <= _operators(best.result):
        if best.result.basis == other.result.basis:
            complexes = {**other.complexes, **best.complexes}
            return _described(
                growing.joined(other.result, best.result), galois, replace(best, complexes=complexes)
            ), None
        operators = sorted(_operators(best.result) | _operators(other.result), key=lambda operator: operator.sort_key)
        job = Task(best.result.family, (best.result.degree,), tuple(operators), galois=galois)
        best = stored if is_only_copy else best
    if galois and not _is_described(best.result):
        best = _described(best.result, galois, best)
    return best, job


def _parts(earlier: SpaceResult, kept: SpaceResult) -> Parts | None:
    """Where the eigenspaces of an earlier version lie in the one that is kept. None where that lacks an operator."""
    if not _operators(earlier) <= _operators(kept):
        return None
    return {} if _operators(earlier) == _operators(kept) else growing.parts_of(earlier, kept)


def former_labels(earlier: SpaceEntry, kept: SpaceResult, rows: Rows) -> Iterator[FormerLabelRow]:
    """Every label that one version has or had, led on to the `rows` of the version that is kept."""
    space = earlier.result
    parts = _parts(space, kept)
    if parts is None:
        return
    matches = (
        MatchRow(eigenspace=eigenspace.label, position=position, representation=rho.label)
        for eigenspace in space.eigenspaces
        if eigenspace.match
        for position, rho in enumerate(eigenspace.match.representations)
    )
    operators = " ".join(result.operator.label for result in space.operators)
    yield from carried_labels(operators, earlier.former_labels, matches, parts, rows)
