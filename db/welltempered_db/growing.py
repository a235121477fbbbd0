"""Extending a stored space by more operators, and following its eigenspaces into the finer ones."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import replace

from welltempered import engine
from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import ComputationError
from welltempered.family import Operator, Task
from welltempered.results import EigenspaceResult, Notation, SpaceResult
from welltempered_db.algebras import ValueAlgebra

_TRIALS = 400


def extend(task: Task, stored: Mapping[int, SpaceResult]) -> list[SpaceResult]:
    """The spaces of a task, each with the operators that it has in `stored` too. Only the task's are computed."""
    spaces = []
    for fresh in engine.compute_matrices(task):
        old = stored.get(fresh.degree)
        if old is None:
            spaces.append(engine.describe(fresh, task.galois))
            continue
        if (old.dimension, old.torsion) != (fresh.dimension, fresh.torsion):
            raise ComputationError(f"{old.label} is stored with another dimension or torsion: run `verify`")
        whole = joined(old, fresh) if old.basis == fresh.basis else _in_new_basis(old, task)
        space = engine.describe(whole, task.galois or bool(old.eigenspaces))
        charpolys = {result.operator: result.charpoly for result in space.operators}
        if any(charpolys[result.operator] != result.charpoly for result in old.operators):
            raise ComputationError(f"{old.label} is stored with other characteristic polynomials: run `verify`")
        spaces.append(space)
    return spaces


def joined(old: SpaceResult, fresh: SpaceResult) -> SpaceResult:
    """A space with the matrices of both, which are in one basis. It is still to be described."""
    results = {result.operator: replace(result, charpoly="") for result in old.operators}
    for result in fresh.operators:
        if results.setdefault(result.operator, result).matrix != result.matrix:
            raise ComputationError(
                f"{old.label} is stored with another matrix of {result.operator.label}: run `verify`"
            )
    notation = fresh.notation
    if notation and old.notation:
        notation = Notation(notation.polynomial, tuple(dict(notation.generators + old.notation.generators).items()))
    return replace(
        fresh,
        operators=tuple(sorted(results.values(), key=lambda result: result.operator.sort_key)),
        status="checked" if "checked" in (old.status, fresh.status) else fresh.status,
        method="+".join(sorted({*old.method.split("+"), fresh.method})) if old.operators else fresh.method,
        notation=notation,
    )


def _in_new_basis(old: SpaceResult, task: Task) -> SpaceResult:
    """Another version or method chose the stored basis. Matrices in two bases must not meet, so all are replaced."""
    operators = sorted({*task.operators, *(result.operator for result in old.operators)}, key=lambda op: op.sort_key)
    return engine.compute_matrices(replace(task, degrees=(old.degree,), operators=tuple(operators)))[0]


def _test_values(space: SpaceResult, eigenspace: EigenspaceResult, operators: list[Operator]) -> Iterator[Gen]:
    """The values on an eigenspace of a fixed sequence of polynomials in the operators, in finite characteristic."""
    field, texts = ValueAlgebra(space, eigenspace, reduced=True), dict(eigenspace.eigenvalues)
    values = [field.element(texts[operator]) for operator in operators]
    generator, z = random.Random(0), field.element("z")
    product = field.element("1")
    while True:
        linear = sum((generator.randrange(1000) + generator.randrange(1000) * z) * value for value in values)
        yield linear
        # Over a small field, conjugates can agree on every linear form.
        product = product * (linear + generator.randrange(1000)) + generator.choice(values)
        yield product


class _Wholes:
    """The eigenspaces of a stored space, with what tells them apart."""

    def __init__(self, space: SpaceResult) -> None:
        self._wholes = space.eigenspaces
        self._operators = [operator for operator, _ in space.eigenspaces[0].eigenvalues]
        self._values = {whole.label: _test_values(space, whole, self._operators) for whole in space.eigenspaces}
        self._polynomials: dict[str, list[Gen]] = {label: [] for label in self._values}

    def _has_root(self, label: str, trial: int, value: Gen) -> bool:
        """Whether this is a conjugate of a whole's test value."""
        known = self._polynomials[label]
        while len(known) <= trial:
            known.append(pari().charpoly(next(self._values[label])))
        return bool(pari().subst(known[trial], known[trial].variable(), value) == 0)

    def holding(self, space: SpaceResult, part: EigenspaceResult) -> str:
        """The label of the whole in which an eigenspace of the extended space lies.

        On the part, any polynomial in the old operators takes a conjugate of its old value. That rules out the others.
        """
        candidates = [
            whole.label
            for whole in self._wholes
            if whole.torsion_prime == part.torsion_prime and part.field_degree % whole.field_degree == 0
        ]
        values = _test_values(space, part, self._operators)
        for trial in range(_TRIALS):
            if len(candidates) <= 1:
                break
            value = next(values)
            candidates = [label for label in candidates if self._has_root(label, trial, value)]
        if len(candidates) != 1:
            raise ComputationError(f"{part.label} does not lie in one stored eigenspace: run `verify`")
        return candidates[0]


def parts_of(old: SpaceResult, new: SpaceResult) -> dict[str, list[str]]:
    """For each eigenspace of `old`, the labels of the eigenspaces of `new` that lie in it."""
    if not old.eigenspaces:
        return {}
    wholes = _Wholes(old)
    parts: dict[str, list[EigenspaceResult]] = {whole.label: [] for whole in old.eigenspaces}
    for part in new.eigenspaces:
        parts[wholes.holding(new, part)].append(part)
    for whole in old.eigenspaces:
        if sum(part.dimension for part in parts[whole.label]) != whole.dimension:
            raise ComputationError(f"the parts of {whole.label} do not add up to it: run `verify`")
    return {label: [part.label for part in found] for label, found in parts.items()}
