"""Joining two versions of a newspace, which may have different primes."""

from dataclasses import replace

from welltempered.arithmetic.labels import in_order
from welltempered.family import Operator
from welltempered.newforms.reach import Reach
from welltempered.newforms.saving import restored
from welltempered.newforms.tasks import FormTask
from welltempered.properties.describe import redescribed
from welltempered.properties.stored import central_text, system_of
from welltempered.results import FormResult, NewspaceResult, Notation, first_unknown_power
from welltempered.systems.written import cut_factor
from welltempered_db.entries import NewspaceEntry, Provenance
from welltempered_db.merging.report import DisagreementError, require_equal


def _check_form(stored: FormResult, offered: FormResult) -> None:
    if stored.field_polynomial != offered.field_polynomial:
        if not system_of(stored).agrees(system_of(offered)):
            raise DisagreementError(f"{stored.label} has other eigenvalues, in another field")
        return
    values, factors = dict(offered.eigenvalues), dict(offered.bad_factors)
    for operator, value in stored.eigenvalues:
        require_equal(f"{operator.label} on {stored.label}", value, values.get(operator, value))
    for prime, factor in stored.bad_factors:
        both = [factor, factors.get(prime, factor)]
        if powers := list(filter(None, map(first_unknown_power, both))):
            both = [cut_factor(each, min(powers)) for each in both]
        require_equal(f"the Euler factor of {stored.label} at {prime}", *both)


def check_agreement(stored: NewspaceResult, offered: NewspaceResult) -> None:
    """Raise a `DisagreementError` unless the two have the same forms, and the same values where both have one."""
    require_equal("the character", stored.family.character, offered.family.character)
    require_equal("the new dimension", stored.new, offered.new)
    old = ([f"{each.multiplicity} * {each.form}" for each in space.old] for space in (stored, offered))
    require_equal("the list of old forms", *old)
    dimensions = ({form.label: form.dimension for form in space.forms} for space in (stored, offered))
    require_equal("the list of forms with their dimensions", *dimensions)
    for form, other in zip(stored.forms, offered.forms, strict=True):
        _check_form(form, other)


def _contents(space: NewspaceResult) -> set[tuple[str, object]]:
    """What a version knows, as a set: one that holds another's set holds all its knowledge."""
    found: set[tuple[str, object]] = set()
    for form in space.forms:
        found.update((form.label, operator) for operator in form.operators)
        found.update((form.label, prime) for prime, _ in form.bad_factors)
        if form.lfunction_shape:
            found.add((form.label, "L-function"))
    return found


def _compared_count(form: FormResult) -> int:
    return len(form.facts.primes) if form.facts else 0


def _merit(entry: NewspaceEntry) -> tuple[object, ...]:
    """Orders the versions of a newspace, so that the one that is kept does not depend on the order of the sources."""
    space = entry.result
    compared = sum(map(_compared_count, space.forms))
    return len(_contents(space)), space.status == "proved", compared, entry.provenance


def _task(first: NewspaceResult, second: NewspaceResult) -> FormTask:
    """The task of a fill that would give all that the two have."""
    forms = (*first.forms, *second.forms)
    primes = in_order({prime for form in forms for prime in form.primes})
    task = FormTask(first.family, primes, any(form.lfunction_shape for form in forms))
    if all(form.whole_primes == form.primes for form in forms):
        return task
    shared = in_order(set.intersection(*(set(form.primes) for form in forms)))
    return replace(task, reach=Reach((1,), primes[-1].norm if task.lfunction else 0, shared))


def _with_values_of(form: FormResult, other: FormResult) -> FormResult:
    values, rank = dict(form.eigenvalues + other.eigenvalues), form.family.rank
    factors = dict(sorted(form.bad_factors + other.bad_factors, key=lambda pair: first_unknown_power(pair[1]) or rank))
    # Two parts of an Euler factor may make it whole, but for a(l,n), which the family gives.
    whole = [op.prime for op in values if op.k == 1 and all(Operator(op.prime, k) in values for k in range(2, rank))]
    values |= {Operator(l, rank): central_text(form, l) for l in whole if Operator(l, rank) not in values}
    return replace(
        form,
        facts=form.facts or other.facts,
        long_cycle=form.long_cycle or other.long_cycle,
        lfunctions=form.lfunctions or other.lfunctions,
        eigenvalues=tuple(sorted(values.items(), key=lambda pair: pair[0].sort_key)),
        bad_factors=tuple((prime.label, factors[prime]) for prime in in_order(factors)),
    )


def _united(best: NewspaceResult, other: NewspaceResult, eigenvectors: bytes) -> NewspaceEntry:
    """The forms with the values of both, and with the facts and L-functions that all those values give."""
    task, notation = _task(best, other), best.notation
    if notation and other.notation:
        notation = Notation(notation.polynomial, tuple(dict(notation.generators + other.notation.generators).items()))
    saved = restored(best.family, eigenvectors, with_vectors=False) if task.lfunction else None
    forms = []
    for place, pair in enumerate(zip(best.forms, other.forms, strict=True)):
        # Only the computation tells in which order a fill lists the L-functions.
        order = [each.number for each in saved.forms[place].hecke_field.as_listed()] if saved else []
        forms.append(redescribed(_with_values_of(*pair), task.lfunction, order))
    return NewspaceEntry(replace(best, forms=tuple(forms), notation=notation), Provenance.current(), eigenvectors)


def joined_newspace(
    stored: NewspaceEntry, offered: NewspaceEntry, is_only_copy: bool
) -> tuple[NewspaceEntry, FormTask | None]:
    """The entry to keep of two that agree, and the job for whatever that leaves out.

    Values that are written in different generators cannot be united. Then one version is kept whole: the better one,
    or the stored one if it `is_only_copy`, which no source could give back.
    """
    best, other = (offered, stored) if _merit(offered) > _merit(stored) else (stored, offered)
    fields = ([form.field_polynomial for form in each.result.forms] for each in (best, other))
    has_one_generator = next(fields) == next(fields)
    eigenvectors = best.eigenvectors or (other.eigenvectors if has_one_generator else b"")
    if other.result.status == "proved" and best.result.status != "proved":
        best = replace(best, result=replace(best.result, status="proved", reason=other.result.reason))
    if _contents(other.result) <= _contents(best.result):
        return replace(best, eigenvectors=eigenvectors), None
    if has_one_generator:
        return _united(best.result, other.result, eigenvectors), None
    return stored if is_only_copy else best, _task(best.result, other.result)
