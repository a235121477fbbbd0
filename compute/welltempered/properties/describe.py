"""From a newspace to its plain results.

A form's exact values are written first. All the rest is read from those texts, so that it can be made again from them.
"""

from collections.abc import Sequence
from dataclasses import replace

from welltempered.arithmetic.labels import in_order
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.lfunctions.equations import FunctionalEquation, is_worth_trying, shape
from welltempered.lfunctions.values import lfunctions_of
from welltempered.newforms.labels import form_label, newspace_label
from welltempered.newforms.occurrences import certainty
from welltempered.newforms.scope import ground_of
from welltempered.newforms.spaces import Newform, Newspace
from welltempered.newforms.tasks import FormTask, operators_at
from welltempered.properties import twists
from welltempered.properties.compared import compared_primes
from welltempered.properties.congruences import eisenstein_primes
from welltempered.properties.lifts import lifts
from welltempered.properties.sato_tate import sato_tate_at
from welltempered.properties.stored import hecke_field_of, system_of, system_with_bad_primes, written_system
from welltempered.results import FormFacts, FormResult, NewspaceResult, with_embedding_numbers
from welltempered.systems.polynomials import rising_text
from welltempered.systems.systems import HeckeSystem


def facts_of(system: HeckeSystem) -> FormFacts:
    """What a cusp form's system says of it. The system has all the T(l,k) at its primes."""
    duality = twists.dual_twist(system)
    return FormFacts(
        primes=tuple(prime.label for prime in system.primes),
        self_dual=twists.is_self_dual(system),
        dual_twist=duality.label if duality else None,
        lifts=lifts(system, duality),
        eisenstein_primes=eisenstein_primes(system),
        invariants=tuple(twists.invariants(system).items()),
    )


def _with_facts(form: FormResult, facts: FormFacts | None) -> FormResult:
    form = replace(form, facts=facts)
    return replace(form, sato_tate=sato_tate_at(form))


def _with_lfunctions(form: FormResult) -> FormResult:
    """The form with its L-functions under every embedding in the order of their numbers, or under none."""
    known = shape(form.family, set(form.primes))
    if not is_worth_trying(known):
        return replace(form, lfunction_shape=known, lfunctions=())
    system = system_with_bad_primes(form, known.terms)
    found, digits = lfunctions_of(system, FunctionalEquation.of(form.family), known.terms)
    return replace(form, lfunction_shape=replace(known, digits=digits), lfunctions=found)


def _listed_in(form: FormResult, order: Sequence[int]) -> FormResult:
    """The form with its L-functions moved from the order of their numbers into this one, if it is given."""
    if not order or not form.lfunctions:
        return form
    return replace(form, lfunctions=tuple(form.lfunctions[number - 1] for number in order))


def redescribed(form: FormResult, lfunction: bool = False, order: Sequence[int] = ()) -> FormResult:
    """The form with its facts, Sato-Tate data and, if asked, L-functions made again from its exact values alone.

    Nothing is solved. A form that lists too few primes keeps the facts that it has, which came from primes that its
    family fixes; if it has none, they are read from what it lists. Without `lfunction`, its L-functions are kept.

    The order in which a computation lists the embeddings is the one thing that the values do not tell. `order` gives it
    by their numbers. By default it is that of the form's own L-functions, or else that of the numbers.
    """
    listed = {operator.prime for operator, _ in form.eigenvalues}
    compared = compared_primes(form.family, listed)
    if listed.issuperset(compared):
        form = _with_facts(form, facts_of(system_of(form, compared)))
    elif form.facts is None and listed:
        form = _with_facts(form, facts_of(system_of(form)))
    else:
        form = _with_facts(form, form.facts)
    if not lfunction:
        return form
    own = [each.embedding for each in with_embedding_numbers(form.lfunctions) if each.embedding]
    return _listed_in(_with_lfunctions(form), order or own)


def _written(form: Newform, primes: Sequence[str]) -> FormResult:
    """The form's exact values at these primes, as texts."""
    family = form.space.family
    system = form.system(operators_at(family, primes))
    field, bad = system.hecke_field, ground_of(family).factors(family.level)
    factors = {
        prime: rising_text(list(map(field.text, system.euler_factor(prime)))) for prime in primes if prime in bad
    }
    good = system.only(operator for operator in system.operators if operator.kind == "T")
    return FormResult(
        form.label, family, form.degree, field.polynomial_text, tuple(good.texts.items()), tuple(factors.items())
    )


def _described(form: Newform, task: FormTask, compared: Sequence[str]) -> FormResult:
    result = _written(form, task.primes)
    if compared:
        texts = dict(result.eigenvalues)
        operators = operators_at(task.family, compared)
        texts |= form.system([operator for operator in operators if operator not in texts]).texts
        system = written_system(task.family, hecke_field_of(result), {each: texts[each] for each in operators})
        result = _with_facts(result, facts_of(system))
    if task.lfunction and (result := _with_lfunctions(result)).lfunctions:
        result = _listed_in(result, [embedding.number for embedding in form.system([]).hecke_field.as_listed()])
    return result


def chosen_places(family: Family, count: int, only: int | None) -> range:
    """The places of all the `count` forms of a family, or of the one that is named. One past the last is refused."""
    if only is None:
        return range(count)
    if only >= count:
        first, last = form_label(family, 0), form_label(family, max(count - 1, 0))
        known = f"its forms run from {first} to {last}" if count else "it has none"
        raise RequestError(f"there is no form {form_label(family, only)} in {newspace_label(family)}: {known}")
    return range(only, only + 1)


def describe_forms(space: Newspace, task: FormTask) -> NewspaceResult:
    """The newspace with all that the task asks of its forms."""
    family, ground = task.family, ground_of(task.family)
    forms = [space.forms[place] for place in chosen_places(family, len(space.forms), task.only)]
    compared = compared_primes(family, task.primes) if forms and task.primes else ()
    if compared:
        # The forms share the work of each operator, so it is done for all of them first.
        space.systems([form.index for form in forms], operators_at(family, in_order({*task.primes, *compared})))
    status, reason = certainty(space)
    return NewspaceResult(
        label=space.label,
        family=family,
        field=ground.base_field(family),
        new=sum(form.degree for form in space.forms),
        old=space.old,
        status=status,
        reason=reason,
        forms=tuple(_described(form, task, compared) for form in forms),
        notation=ground.ring.notation([Operator(prime, 1) for prime in task.primes] if forms else [], family),
    )
