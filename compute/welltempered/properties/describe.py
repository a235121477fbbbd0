"""From a newspace to its plain results."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import comb

from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.lfunctions import lfunctions
from welltempered.newforms.occurrences import certainty
from welltempered.newforms.spaces import Newform, Newspace
from welltempered.newforms.tasks import FormTask, operators_at, primes_estimate
from welltempered.newforms.weights import motivic_weight
from welltempered.properties import twists
from welltempered.properties.congruences import eisenstein_primes
from welltempered.properties.lifts import lifts
from welltempered.properties.samples import Sample, norm_of
from welltempered.properties.sato_tate import sato_tate
from welltempered.results import FormFacts, FormResult, LFunction, LFunctionShape, NewspaceResult
from welltempered.runtime import report
from welltempered.systems.hecke_fields import PICTURE_DEGREE, HeckeField
from welltempered.systems.polynomials import rising_text

SAMPLE_PRIMES = 20
SAMPLE_SECONDS = 1  # what primes that were not asked for may cost


def sample_primes(space: Newspace, asked: Sequence[str]) -> tuple[str, ...]:
    """Those that tell the forms apart, and of the first good primes those that are asked for or cheap."""
    family, chosen, seconds = space.family, dict.fromkeys(operator.prime for operator in space.operators), 0.0
    for prime in islice(space.ground.good_primes(family.level), SAMPLE_PRIMES):
        is_cheap = space.ground.is_cheap(family)
        if prime in asked or (
            is_cheap and (seconds := seconds + primes_estimate(family, [prime]).seconds) < SAMPLE_SECONDS
        ):
            chosen[prime] = None
    return tuple(chosen)


def sample_of(form: Newform, primes: Sequence[str]) -> Sample:
    return Sample(form.space.family, tuple(primes), form.system(operators_at(form.space.family, primes)))


def facts_of(sample: Sample) -> FormFacts:
    duality = twists.dual_twist(sample)
    return FormFacts(
        sample.primes,
        twists.is_self_dual(sample),
        duality.label if duality else None,
        lifts(sample, duality),
        eisenstein_primes(sample),
        tuple(twists.invariants(sample).items()),
    )


def euler_factors(form: Newform, primes: Sequence[str]) -> dict[str, list[Gen]]:
    """The numerators of the coefficients. At a bad prime U takes the place of T (Kondo and Yasuda)."""
    operators = operators_at(form.space.family, primes)
    orbit = form.system(operators)
    factors = {prime: [orbit.denominator] for prime in primes}
    for operator, numerator in zip(operators, orbit.numerators, strict=True):
        factors[operator.prime].append((-1) ** operator.k * operator.norm ** comb(operator.k, 2) * numerator)
    return factors


def _lfunctions(
    form: Newform, field: HeckeField, primes: Sequence[str]
) -> tuple[LFunctionShape, tuple[LFunction, ...]]:
    """Under every embedding, or under none."""
    family, found = form.space.family, []
    shape = lfunctions.shape(family, set(primes))
    if not lfunctions.is_worth_trying(shape):
        return shape, ()
    factors = euler_factors(form, [prime for prime in primes if norm_of(prime) <= shape.terms])
    for done, embedding in enumerate(field.as_listed()):
        report("L-functions", done, field.absolute_degree)
        embedded = {prime: field.embedded(numerators, embedding) for prime, numerators in factors.items()}
        z, shown = (pari()(complex(each)) for each in (embedding.z, embedding.y))
        if (result := lfunctions.lfunction(family, shape.terms, z, shown, embedded)) is None:
            return shape, ()
        found.append(result)
    digits = min(digits for _, digits in found)
    return replace(shape, digits=digits), tuple(lfunctions.rounded(each, digits) for each, _ in found)


def _form(form: Newform, task: FormTask, sampled: Sequence[str]) -> FormResult:
    family, operators = task.family, operators_at(task.family, task.primes)
    field, values = form.space.orbits[form.index].hecke_field, form.system(operators).numerators
    good = {operator: value for operator, value in zip(operators, values, strict=True) if operator.kind == "T"}
    bad = euler_factors(form, [prime for prime in task.primes if Operator(prime, 1) not in good])
    facts, distribution = facts_of(sample_of(form, sampled)) if sampled else None, None
    if facts and good and form.degree <= PICTURE_DEGREE:
        firsts, (embedding,) = [operator for operator in good if operator.k == 1], field.as_listed(1)
        embedded = zip(firsts, field.embedded([good[operator] for operator in firsts], embedding), strict=True)
        traces = [complex(a / pari().sqrt(op.norm ** motivic_weight(family))) for op, a in embedded]
        distribution = sato_tate(family.rank, facts, traces)
    return FormResult(
        form.label,
        family,
        form.degree,
        field.polynomial_text,
        tuple((operator, field.text(value)) for operator, value in good.items()),
        tuple((prime, rising_text(list(map(field.text, numerators)))) for prime, numerators in bad.items()),
        facts,
        distribution,
        *(_lfunctions(form, field, task.primes) if task.lfunction else (None, ())),
    )


def chosen_forms(space: Newspace, task: FormTask) -> Sequence[Newform]:
    if task.only is None:
        return space.forms
    if task.only >= len(space.forms):
        known = (
            f"its forms run from {space.forms[0].label} to {space.forms[-1].label}" if space.forms else "it has none"
        )
        raise RequestError(
            f"there is no form {space.ground.form_label(task.family, task.only)} in {space.label}: {known}"
        )
    return space.forms[task.only : task.only + 1]


def describe_forms(space: Newspace, task: FormTask) -> NewspaceResult:
    forms = chosen_forms(space, task)
    sampled = sample_primes(space, task.primes) if forms and task.primes else ()
    if sampled:
        primes = sorted({*task.primes, *sampled}, key=lambda prime: Operator(prime, 0).sort_key)
        space.systems([form.index for form in forms], operators_at(task.family, primes))
    return NewspaceResult(
        space.label,
        task.family,
        space.ground.base_field(task.family),
        sum(orbit.degree for orbit in space.orbits),
        space.old,
        *certainty(space),
        tuple(_form(form, task, sampled) for form in forms),
        space.ground.ring.notation([Operator(prime, 1) for prime in task.primes] if forms else [], task.family),
    )
