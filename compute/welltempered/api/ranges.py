"""The tasks of a request on all cores, with their results in order. The commands and the library share it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from welltempered import engine
from welltempered.coefficients.user_modules import own_module
from welltempered.estimates import Estimate
from welltempered.family import Operator, Task
from welltempered.processes import Job, side_by_side
from welltempered.rates import PROCESS_BYTES
from welltempered.request.parse import Request
from welltempered.results import FormResult, NewspaceResult
from welltempered.routes.table import estimate
from welltempered.runtime import reporting_on

if TYPE_CHECKING:
    from welltempered.newforms.tasks import FormTask
    from welltempered.reading.limits import Limits
    from welltempered.request.forms import FormRequest

Item = TypeVar("Item")
Result = TypeVar("Result")
Twist = tuple[str, str, str]  # a form, its twist, and the character

MOST_SEARCHED = 12  # newspaces in a request whose minimal twists are searched for, as that slows a long table


def job_of(item: Item, cost: Estimate, kin: object = None) -> Job[Item]:
    """The job of an item with this estimate."""
    return Job(item, cost.seconds, max(cost.bytes, PROCESS_BYTES), kin)


def for_each_family(work: Callable[[Task], Result], request: Request) -> Iterator[Result]:
    """The results of some work on each task of a request. Its progress is reported with the family's label."""

    def labelled(task: Task) -> Result:
        with reporting_on(task.family.label):
            return work(task)

    tasks = request.tasks()
    for first in tasks:
        # Workers would all wait for the same complex, where one task builds several at once.
        if not engine.builds_side_by_side(first):
            jobs = (job_of(task, estimate(task)) for task in chain([first], tasks))
            yield from side_by_side(labelled, jobs, request.limits.bytes, [own_module(request.template)])
            return
        yield labelled(first)


def table_tasks(request: "FormRequest") -> Iterator["FormTask"]:
    """The tasks of a request. Minimal twists are searched for only where they are few."""
    families = (family for level in request.levels for family in request.families(level))
    searches = len(list(islice(families, MOST_SEARCHED + 1))) <= MOST_SEARCHED
    return (replace(task, searches=searches) for task in request.tasks())


def for_each_newspace(
    work: Callable[["FormTask"], Result], tasks: Iterable["FormTask"], limits: "Limits"
) -> Iterator[Result]:
    """The results of some work on each of the tasks. Its progress is reported with the newspace's label."""
    from welltempered.newforms.ambient import is_bianchi
    from welltempered.newforms.tasks import form_estimate

    def labelled(task: "FormTask") -> Result:
        with reporting_on(task.label):
            return work(task)

    def job(task: "FormTask") -> Job["FormTask"]:
        """Conjugate levels have one norm, and share their bound on the cusp forms."""
        return job_of(task, form_estimate(task), task.family.level_norm if is_bianchi(task.family) else None)

    return side_by_side(labelled, map(job, tasks), limits.bytes)


class Described(NamedTuple):
    """A newspace, with what it takes to find its forms' twists."""

    space: NewspaceResult
    unlisted: dict[str, dict[Operator, str]]  # by form, the eigenvalues behind its facts that it does not list


def described(task: "FormTask") -> Described:
    """The new forms of one level."""
    from welltempered.newforms.spaces import newspace
    from welltempered.newforms.tasks import operators_at

    result, unlisted = engine.compute_forms(task, space := newspace(task.family)), {}
    own = {form.label: form for form in space.forms}
    for form in result.forms:
        if form.facts and (primes := [prime for prime in form.facts.primes if prime not in task.primes]):
            unlisted[form.label] = dict(own[form.label].system(operators_at(task.family, primes)).texts)
    return Described(result, unlisted)


def twists_in(spaces: Iterable[Described]) -> list[Twist]:
    """The twists among the forms of some newspaces, compared at the primes of their facts."""
    from welltempered.properties.stored import hecke_field_of, written_system
    from welltempered.properties.twist_pairs import twists_among
    from welltempered.systems.systems import HeckeSystem

    forms: dict[str, tuple[FormResult, dict[Operator, str]]] = {
        form.label: (form, each.unlisted.get(form.label, {})) for each in spaces for form in each.space.forms
    }

    @cache
    def system(label: str) -> HeckeSystem:
        form, unlisted = forms[label]
        primes = set(form.facts.primes if form.facts else ())
        texts = {operator: text for operator, text in form.eigenvalues if operator.prime in primes} | unlisted
        in_order = sorted(texts, key=lambda operator: operator.sort_key)
        return written_system(form.family, hecke_field_of(form), {operator: texts[operator] for operator in in_order})

    listed = [(form.family, label, dict(form.facts.invariants)) for label, (form, _) in forms.items() if form.facts]
    return twists_among(listed, system)
