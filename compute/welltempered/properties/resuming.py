"""Going on from stored forms, so that no eigenvalue that a catalogue has is computed again."""

from collections.abc import Iterator

from welltempered.arithmetic.labels import Prime
from welltempered.errors import ComputationError
from welltempered.family import Operator
from welltempered.newforms.saving import restored
from welltempered.newforms.spaces import Newform, Newspace, newspace
from welltempered.properties.stored import system_with_bad_primes
from welltempered.results import FormResult, NewspaceResult


def _solved_again(stored: NewspaceResult) -> Newspace:
    """The newspace, with values of its own: the process's one copy must not learn anything from a file."""
    solved = newspace(stored.family)
    own = Newspace(solved.family, solved.operators, solved.orbits, solved.old, solved.proved)
    own.values, own.order = [values.only(values) for values in solved.values], solved.order
    if solved.orbits:
        own.eigenvalues = solved.eigenvalues
    return own


def _texts(form: FormResult) -> Iterator[tuple[Operator, str]]:
    """The stored eigenvalues that take computing: those of the T(l,k) and U(l,k) for k below the rank."""
    yield from ((operator, text) for operator, text in form.eigenvalues if operator.k < form.family.rank)
    if form.bad_factors:
        system = system_with_bad_primes(form, max(Prime(prime).norm for prime, _ in form.bad_factors))
        for operator in system.operators:
            if operator.kind == "U":
                yield operator, system.hecke_field.text(system[operator])


def _teach(form: Newform, stored: FormResult) -> None:
    """Give a form the stored values that it lacks, where they are written in its own generator."""
    field, known = form.hecke_field, form.space.values[form.index]
    if field.polynomial_text != stored.field_polynomial:
        return
    for operator, text in _texts(stored):
        if operator not in known:
            known[operator] = field.number(text)
        elif operator in form.space.operators and field.text(known[operator]) != text:
            raise ComputationError(f"{stored.label} is stored with another {operator.label}: run `verify`")


def resumed(stored: NewspaceResult, eigenvectors: bytes = b"") -> Newspace:
    """The newspace of some stored forms, with all their eigenvalues. Without saved eigenvectors it is solved again."""
    space = restored(stored.family, eigenvectors) or _solved_again(stored)
    if [(form.label, form.degree) for form in space.forms] != [(form.label, form.dimension) for form in stored.forms]:
        raise ComputationError(f"{stored.label} is stored with other forms: run `verify`")
    space.compute(range(len(space.orbits)), space.operators)  # these tell whether the stored values are the form's
    for form, result in zip(space.forms, stored.forms, strict=True):
        _teach(form, result)
    return space
