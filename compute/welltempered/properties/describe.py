"""From a newspace to its plain results.

A form's exact values are written first. All the rest is read from those texts, so that it can be made again from them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.lfunctions.equations import FunctionalEquation, is_worth_trying, shape
from welltempered.lfunctions.values import lfunctions_of
from welltempered.newforms.labels import form_label, newspace_label
from welltempered.newforms.occurrences import certainty
from welltempered.newforms.reach import EVERYTHING
from welltempered.newforms.scope import ground_of
from welltempered.newforms.spaces import Newform, Newspace
from welltempered.newforms.tasks import FormTask, operators_at, operators_up_to
from welltempered.properties import twists
from welltempered.properties.atkin_lehner import atkin_lehner
from welltempered.properties.coefficients import coefficient_texts
from welltempered.properties.compared import compared_primes
from welltempered.properties.congruences import eisenstein_primes
from welltempered.properties.inner import inner_twists
from welltempered.properties.lifts import lifts
from welltempered.properties.minimal import minimal_twist
from welltempered.properties.sato_tate import distribution, sato_tate_at
from welltempered.properties.stored import system_of, system_with_bad_primes, with_partial_primes
from welltempered.results import FormFacts, FormResult, NewspaceResult, with_embedding_numbers, with_order
from welltempered.systems.polynomials import rising_text
from welltempered.systems.quotients import Quotient
from welltempered.systems.systems import HeckeSystem, hecke_scale
from welltempered.systems.writing import written


def facts_of(system: HeckeSystem, label: str = "", searches: bool = True, form: FormResult | None = None) -> FormFacts:
    """What the system of the cusp form with this label says of it. The system has all the T(l,k) at its primes.

    Those may be few. Where the `form` lists only some a(l,k) at further primes, they can refute a duality or a lift.
    """
    wider = with_partial_primes(system, form) if form else system
    duality, invariants = twists.dual_twist(wider), twists.invariants(system)
    return FormFacts(
        primes=tuple(prime.label for prime in system.primes),
        self_dual=twists.is_self_dual(system),
        dual_twist=duality.label if duality else None,
        lifts=lifts(system, duality, wider),
        eisenstein_primes=eisenstein_primes(system),
        invariants=tuple(invariants.items()),
        inner_twists=inner_twists(system, duality),
        minimal_twist=minimal_twist(label, system, invariants, searches),
    )


def with_facts(form: FormResult, facts: FormFacts | None) -> FormResult:
    """The form with these facts, and with the Sato-Tate data and Atkin-Lehner signs that its values give."""
    form = replace(form, facts=facts)
    form = replace(form, sato_tate=sato_tate_at(form))
    return replace(form, atkin_lehner=atkin_lehner(form))


def _with_lfunctions(form: FormResult) -> FormResult:
    """The form with its L-functions under every embedding in the order of their numbers, or under none."""
    known = shape(form.family, set(form.primes), form.partial_primes)
    if not is_worth_trying(known):
        return replace(form, lfunction_shape=known, lfunctions=())
    system = system_with_bad_primes(form, known.terms)
    found, digits = lfunctions_of(system, FunctionalEquation.of(form.family), known.terms, known.height)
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
    listed = {operator.prime for operator, _ in form.eigenvalues}.difference(form.partial_primes)
    compared = compared_primes(form.family, listed)
    if listed.issuperset(compared):
        form = with_facts(form, facts_of(system_of(form, compared), form.label, form=form))
    elif form.facts is None and listed:
        form = with_facts(form, facts_of(system_of(form, listed), form.label, form=form))
    else:
        form = with_facts(form, form.facts)
    if not lfunction:
        return form
    own = [each.embedding for each in with_embedding_numbers(form.lfunctions) if each.embedding]
    return _listed_in(_with_lfunctions(form), order or own)


def _bad_factor(system: HeckeSystem, prime: str) -> str:
    """The text of the Euler factor at a prime of the level, as far as the system has its U(l,k)."""
    field, scaled, rank = system.hecke_field, [], system.family.rank
    length = next((k for k in range(1, rank) if Operator(prime, k, "U") not in system), rank)
    for k in range(1, length):
        top, bottom = system.quotient(Operator(prime, k, "U"))
        scaled.append(Quotient([a * hecke_scale(Prime(prime).norm, k) for a in top], bottom))
    factor = rising_text(["1", *(text for text, _ in written(field, scaled))])
    return factor if length == rank else with_order(factor, length)


@dataclass(frozen=True)
class _Wanted:
    """The operators that the forms of a task share: all of them, and those of good primes by their use."""

    every: list[Operator]
    listed: list[Operator]
    compared: list[Operator]
    bad_primes: list[str]
    long_cycle: int | None = None

    @classmethod
    def of(cls, task: FormTask) -> "_Wanted":
        """Those of a task. Without primes it has no facts either."""
        family, bad = task.family, ground_of(task.family).factors(task.family.level)
        compared = set(compared_primes(family, task.primes) if task.primes else ())
        listed, every = set(task.primes), operators_at(family, in_order({*task.primes, *compared}))
        return cls(
            every,
            [operator for operator in every if operator.kind == "T" and operator.prime in listed],
            [operator for operator in every if operator.prime in compared],
            [prime for prime in task.primes if prime in bad],
        )

    @classmethod
    def in_part(cls, task: FormTask, form: Newform, place: int) -> "_Wanted":
        """Those of one form, where the task limits its reach or keeps what each form has."""
        family, reach, long_cycle = task.family, task.reach, None
        if len(reach.primes_of(task.primes, has_long_cycle=True)) < len(task.primes):
            long_cycle = form.space.eigenvalues.long_cycles()[form.index]
        listed = {*operators_at(family, reach.primes_of(task.primes, long_cycle is not None), reach)}
        listed.update(task.kept[place] if task.kept else ())
        whole = [l for l in {op.prime for op in listed} if all(Operator(l, k) in listed for k in range(1, family.rank))]
        listed.update(Operator(prime, family.rank) for prime in whole)
        compared = operators_at(family, compared_primes(family, whole) if listed else ())
        every = sorted({*listed, *compared}, key=lambda operator: operator.sort_key)
        good = [operator for operator in every if operator.kind == "T" and operator in listed]
        bad = dict.fromkeys(operator.prime for operator in every if operator.kind == "U")
        return cls(every, good, compared, list(bad), long_cycle)


def _described(form: Newform, system: HeckeSystem, task: FormTask, wanted: _Wanted) -> FormResult:
    stored = system.only(operator for operator in wanted.every if operator.kind == "T").as_written()
    listed = stored.only(wanted.listed)
    result = FormResult(
        form.label,
        task.family,
        form.degree,
        stored.hecke_field.polynomial_text,
        tuple(listed.texts.items()),
        tuple((prime, _bad_factor(system, prime)) for prime in wanted.bad_primes),
        long_cycle=wanted.long_cycle,
    )
    if wanted.compared:
        facts = facts_of(stored.only(wanted.compared), form.label, task.searches, result)
        result = replace(result, facts=facts, sato_tate=distribution(listed, facts))
    result = replace(result, atkin_lehner=atkin_lehner(result))
    if count := task.coefficients:
        series = form.system(operators_up_to(task.family, count))
        result = replace(result, coefficients=coefficient_texts(series, count))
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


def _described_in_part(space: Newspace, task: FormTask, places: range) -> tuple[FormResult, ...]:
    """Some forms, each at operators of its own. An operator is applied once for all that lack it."""
    wanted = {space.forms[place]: _Wanted.in_part(task, space.forms[place], place) for place in places}
    shared: dict[tuple[int, ...], list[Operator]] = {}
    for operator in dict.fromkeys(operator for own in wanted.values() for operator in own.every):
        asking = (form.index for form, own in wanted.items() if operator in own.every)
        shared.setdefault(tuple(sorted(i for i in asking if operator not in space.values[i])), []).append(operator)
    for lacking in filter(None, shared):
        space.compute(lacking, shared[lacking])
    return tuple(_described(form, form.system(own.every), task, own) for form, own in wanted.items())


def describe_forms(space: Newspace, task: FormTask) -> NewspaceResult:
    """The newspace with all that the task asks of its forms."""
    family, ground = task.family, ground_of(task.family)
    places, forms = chosen_places(family, len(space.orbits), task.only), tuple[FormResult, ...]()
    if task.reach != EVERYTHING or task.kept:
        forms = _described_in_part(space, task, places)
    elif places:
        wanted = _Wanted.of(task)
        if task.only is None:
            space.compute(places, wanted.every)  # in one pass, which also has most of what the order needs
        if task.only is None and task.coefficients:
            space.compute(places, operators_up_to(family, task.coefficients))
        chosen = [space.forms[place] for place in places]
        systems = space.systems([form.index for form in chosen], wanted.every)
        forms = tuple(_described(form, system, task, wanted) for form, system in zip(chosen, systems, strict=True))
    status, reason = certainty(space)
    return NewspaceResult(
        label=space.label,
        family=family,
        field=ground.base_field(family),
        new=sum(form.degree for form in space.forms),
        old=space.old,
        status=status,
        reason=reason,
        forms=forms,
        notation=ground.ring.notation([Operator(prime, 1) for prime in task.primes] if forms else [], family),
    )
