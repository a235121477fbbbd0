"""The mathematics of a stored newspace."""

from collections.abc import Iterator
from dataclasses import replace

from welltempered import engine
from welltempered.newforms.cuspidality import is_cuspidal
from welltempered.newforms.labels import form_label
from welltempered.newforms.saving import restored
from welltempered.newforms.tasks import FormTask, operators_at
from welltempered.newforms.weights import motivic_weight
from welltempered.results import FormResult, NewspaceResult

MOST_DEGREE = 24  # past this, the bound is tested at the first prime alone


def _content(form: FormResult) -> tuple[object, ...]:
    return form.label, form.field_polynomial, form.eigenvalues, form.bad_factors


def disagreements(stored: NewspaceResult, fresh: NewspaceResult, source: str) -> Iterator[str]:
    """At the primes that the second has."""
    if (stored.new, stored.old, len(stored.forms)) != (fresh.new, fresh.old, len(fresh.forms)):
        yield f"{source} other dimensions"
        return
    for form, again in zip(stored.forms, fresh.forms, strict=True):
        primes = set(again.primes)
        values = tuple((operator, value) for operator, value in form.eigenvalues if operator.prime in primes)
        factors = tuple((prime, factor) for prime, factor in form.bad_factors if prime in primes)
        if _content(replace(form, eigenvalues=values, bad_factors=factors)) != _content(again):
            yield f"{source} other values for {form.label}"


def newspace_faults(stored: NewspaceResult, eigenvectors: bytes) -> Iterator[str]:
    family = stored.family
    if [form.label for form in stored.forms] != [form_label(family, i) for i in range(len(stored.forms))]:
        yield "its forms do not have its labels"
    if sum(form.dimension for form in stored.forms) != stored.new:
        yield "the dimensions of its forms do not add up to it"
    for form in stored.forms:
        digits = form.lfunction_shape.digits if form.lfunction_shape else 0
        if any(abs(abs(complex(*each.root_number)) - 1) > 2 * 10.0**-digits for each in form.lfunctions):
            yield f"a root number of {form.label} is not on the unit circle"
    if not stored.forms or not stored.forms[0].primes:
        return
    space = restored(family, eigenvectors, with_vectors=False)
    primes = stored.forms[0].primes
    operators = [operator for operator in operators_at(family, primes) if operator.k < family.rank]
    if space is None or any(operator not in values for values in space.values for operator in operators):
        yield "the values that are kept with its eigenvectors are damaged or missing"
        return
    fresh = engine.compute_forms(FormTask(family, primes), space)
    yield from disagreements(stored, fresh, "the values that are kept with its eigenvectors give")
    for own, form in zip(space.forms, stored.forms, strict=True):
        good = [operator for operator, _ in form.eigenvalues if operator.k == 1]
        for first in good if own.degree <= MOST_DEGREE else good[:1]:
            orbit = own.system(operators_at(family, [first.prime]))
            if not is_cuspidal(orbit, first.prime, motivic_weight(family)):
                yield f"{form.label} breaks the bound for cusp forms at {first.prime}"
