"""What the forms of one newspace share in the library: stored values, and the newspace that computes more."""

from collections.abc import Sequence
from functools import cached_property

from welltempered.engine import compute_forms
from welltempered.family import Operator
from welltempered.newforms.spaces import Newspace
from welltempered.newforms.tasks import FormTask, operators_at
from welltempered.properties.minimal import searched_minimal_twist
from welltempered.properties.resuming import resumed
from welltempered.properties.stored import system_with_bad_primes, written_system
from welltempered.results import FormFacts, MinimalTwist, NewspaceResult
from welltempered.systems.systems import HeckeSystem


class NewspaceWork:
    """The newspace, with the eigenvectors and eigenvalues that its forms share. A form is named by its place."""

    def __init__(self, known: NewspaceResult, eigenvectors: bytes) -> None:
        self._known, self._eigenvectors = known, eigenvectors
        self._asked: dict[int, set[Operator]] = {}

    @cached_property
    def _space(self) -> Newspace:
        return resumed(self._known, self._eigenvectors)

    def described(self, task: FormTask) -> NewspaceResult:
        """All that a task asks."""
        return compute_forms(task, self._space)

    def _stored(self, place: int, operators: Sequence[Operator]) -> HeckeSystem:
        norm = max((operator.norm for operator in operators), default=0)
        return system_with_bad_primes(self._known.forms[place], norm)

    def unknown(self, place: int, operators: Sequence[Operator]) -> list[Operator]:
        """Those of the operators whose eigenvalues on a form are neither stored nor computed yet."""
        stored, asked = self._stored(place, operators), self._asked.get(place, set())
        return [operator for operator in operators if operator not in stored and operator not in asked]

    def system(self, place: int, operators: Sequence[Operator]) -> HeckeSystem:
        """A form's eigenvalues as they are written. Nothing is solved where they are all stored."""
        stored = self._stored(place, operators)
        if all(operator in stored for operator in operators):
            return stored.only(operators)
        system = self._space.forms[place].system(operators).as_written()
        self._asked.setdefault(place, set()).update(operators)
        return system

    def texts(self, place: int, operators: Sequence[Operator]) -> dict[Operator, str]:
        """The texts of that `system`, which can travel between processes."""
        return dict(self.system(place, operators).texts)

    def minimal_twist(self, place: int, facts: FormFacts) -> MinimalTwist | None:
        """A form's minimal twist, by a search of all the lower levels at the primes of its facts."""
        system = self.system(place, operators_at(self._known.family, facts.primes))
        system = written_system(system.family, system.hecke_field, system.texts)
        return searched_minimal_twist(self._known.forms[place].label, system, dict(facts.invariants))
