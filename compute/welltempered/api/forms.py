"""Cusp forms that compute what they are asked for, when they are asked, and remember it."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from welltempered.api.congruences import congruences_of
from welltempered.api.documents import Document, form_document
from welltempered.api.listing import SHOWING_SECONDS, Listing
from welltempered.api.ranges import MOST_SEARCHED, for_each_newspace
from welltempered.api.stopping import LONG_SECONDS, Stoppable, stoppably
from welltempered.api.stored import Catalogue, bare, catalogue_named, from_stored
from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.blocks import Cell, Line
from welltempered.engine import compute_forms
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family, Operator
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.saving import saved
from welltempered.newforms.spaces import Newspace, newspace
from welltempered.newforms.tasks import FormTask, form_estimate, primes_estimate
from welltempered.properties.congruent_forms import Congruences
from welltempered.properties.describe import chosen_places
from welltempered.properties.resuming import resumed
from welltempered.request.forms import FormRequest, parse_forms
from welltempered.results import FormFacts, FormResult, LFunction, NewspaceResult, SatoTate
from welltempered.systems.polynomials import euler_factors

if TYPE_CHECKING:
    import pandas
    import sympy

AT_ONCE_SECONDS = 2  # by their estimate, of the primes that each newspace of a range gets unasked


class _Work:
    """The newspace, with the eigenvectors and eigenvalues that its forms share."""

    def __init__(self, known: NewspaceResult, eigenvectors: bytes) -> None:
        self._known, self._eigenvectors = known, eigenvectors

    @cached_property
    def _space(self) -> Newspace:
        return resumed(self._known, self._eigenvectors)

    def described(self, task: FormTask) -> NewspaceResult:
        return compute_forms(task, self._space)


class Form:
    """A Galois orbit of new cuspidal systems. Its values are in y, a root of `field_polynomial`, and in z."""

    def __init__(
        self, request: FormRequest, place: int, known: FormResult, work: Stoppable[_Work], field: BaseField
    ) -> None:
        self._request, self._work, self._field = replace(request, only=place), work, field
        self.label, self.family, self.dimension = known.label, known.family, known.dimension
        self._known, self._bare = known, bare(known)  # the first has primes only if it was stored
        self._results: dict[FormTask, FormResult] = {}
        self._default: FormTask | None = None  # the task of the defaults, where that came with a range

    def __repr__(self) -> str:
        return f"<form {self.label} of dimension {self.dimension}>"

    def _repr_html_(self) -> str:
        """The most that has been computed. The default primes are computed for it only if that is quick."""
        from welltempered.display import forms, notebook

        with suppress(RequestError):
            if not self._results and (self._known.primes or self._is_quick()):
                self.result()
        known = max(
            self._results.values(), key=lambda form: (bool(form.lfunctions), len(form.primes)), default=self._bare
        )
        heading, *rest = forms.form_blocks(known, self._field)
        hint = [] if known.primes else [Line(["Call frame() to see its eigenvalues."])]
        return notebook.html([heading, Line([forms.setting_text(self.family, self._field)]), *rest, *hint])

    def _is_quick(self) -> bool:
        return form_estimate(self._request.task(self.family)).seconds <= SHOWING_SECONDS

    def _row(self) -> dict[str, Cell]:
        from welltempered.display.forms import hecke_field, setting_text

        setting, field = setting_text(self.family, self._field), hecke_field(self._bare, self._field)
        return {"form": self.label, "of": setting, "dim": str(self.dimension), "Hecke field": field}

    def result(self, primes: object = None, lfunction: bool | None = None) -> FormResult:
        """All that is known at some primes, as plain values. The defaults are those given to `forms`."""
        if self._default and primes is None and lfunction in (None, self._default.lfunction):
            return self._results[self._default]
        request = self._request if primes is None else self._request.with_primes(primes)
        task = replace(request, lfunction=request.lfunction if lfunction is None else lfunction).task(self.family)
        if task not in self._results:
            stored = from_stored(self._known, task) if self._known.primes else None
            self._results[task] = stored or self._computed(task)
        return self._results[task]

    def _computed(self, task: FormTask) -> FormResult:
        result: NewspaceResult = self._work.call(form_estimate(task).seconds, _Work.described, task)
        return result.forms[0]

    @property
    def field_polynomial(self) -> "sympy.Poly":
        """The minimal polynomial of y over the field of the character."""
        from welltempered.api import symbolic

        return symbolic.polynomial(self._bare.field_polynomial, symbolic.y)

    def _at(self, prime: object) -> tuple[str, FormResult]:
        """The label of one typed prime, and a result that has it."""
        primes = self._request.with_primes(prime).primes or ()
        if len(primes) != 1:
            raise RequestError(f"this names {len(primes)} primes: give exactly one")
        known = (result for result in self._results.values() if primes[0] in result.primes)
        result = next(known, None) or self.result(prime, lfunction=False)
        if primes[0] not in result.primes:
            raise RequestError(f"the Euler factor of {self.label} at {primes[0]} is past the limits: raise limit_time")
        return primes[0], result

    def eigenvalue(self, prime: object, k: int = 1) -> "sympy.Expr":
        """The eigenvalue a(l,k), at a prime that does not divide the level."""
        from welltempered.api import symbolic

        label, result = self._at(prime)
        if (value := dict(result.eigenvalues).get(Operator(label, k))) is None:
            raise RequestError(
                f"{self.label} has no a({label},{k}): give k from 1 to {self.family.rank} and a prime that does not "
                "divide the level, or call euler_factor()"
            )
        return symbolic.expression(value)

    def euler_factor(self, prime: object) -> "sympy.Poly":
        """The Hecke polynomial, in X, at a good or a bad prime."""
        from welltempered.api import symbolic

        label, result = self._at(prime)
        return symbolic.polynomial(euler_factors(result)[label], symbolic.X)

    @property
    def facts(self) -> FormFacts | None:
        """What the eigenvalues say of its duality, lifts and Eisenstein primes. None without primes."""
        return self.result(lfunction=False).facts

    def sato_tate(self, primes: object = None) -> SatoTate | None:
        """The distribution of a(l,1) over some primes, under embedding 1. None without a good prime."""
        return self.result(primes, lfunction=False).sato_tate

    def lfunctions(self, primes: object = None) -> tuple[LFunction, ...]:
        """The L-function under each embedding. With no primes here or in `forms`, it takes those that 8 digits need."""
        result = self.result(primes, lfunction=True)
        if not result.lfunctions and result.lfunction_shape:
            needed = result.lfunction_shape.terms_needed
            raise RequestError(f"the L-function of {self.label} needs more primes: give all up to {needed}")
        return result.lfunctions

    def congruences(
        self, other: "Form | None" = None, *, among: object = None, primes: object = None, most_degree: object = None
    ) -> Congruences:
        """The primes modulo which it is congruent to another form, or to the forms of the catalogue `among`.

        >>> [each.prime for each in form("1.12.a.a").congruences(form("11.2.a.a"))]
        [11]
        """
        return congruences_of(self, other, among, primes, most_degree)

    def frame(self, primes: object = None) -> "pandas.DataFrame":
        """A frame with a row for each prime, which holds its eigenvalues and its Euler factor."""
        from welltempered.api.frames import form_frame

        return form_frame(self.result(primes, lfunction=False))

    def as_dict(self) -> Document:
        """The dictionary that `welltempered forms --json` prints for this form."""
        return form_document(self.result())


class _Known(NamedTuple):
    """A newspace with all its forms, and its saved eigenvectors."""

    space: NewspaceResult
    eigenvectors: bytes
    task: FormTask | None = None  # that it was computed for; None if it was stored


def _first_task(request: FormRequest, labels_only: FormTask, is_long: bool) -> FormTask:
    """What is computed at once. In a range that includes the primes where they are quick, as all the cores help."""
    with suppress(TooLargeError):
        task = request.task(labels_only.family)
        if primes_estimate(task.family, task.primes).seconds <= AT_ONCE_SECONDS:
            return replace(task, searches=not is_long)
    return labels_only


def _solved(task: FormTask) -> _Known:
    """The task's newspace. A quick one is solved again when it must be, which costs less than saving them all."""
    result = compute_forms(replace(task, only=None))
    is_kept = result.forms and newspace_estimate(task.family).seconds >= LONG_SECONDS
    return _Known(result, saved(newspace(task.family)) if is_kept else b"", task)


def _all_solved(request: FormRequest, tasks: list[FormTask]) -> list[_Known]:
    firsts = (_first_task(request, task, len(tasks) > MOST_SEARCHED) if len(tasks) > 1 else task for task in tasks)
    return list(for_each_newspace(_solved, firsts, request.limits))


def _forms_of(request: FormRequest, known: _Known) -> list[Form]:
    """The forms of a newspace that the request names. A label past the last form is refused."""
    space, forms = known.space, []
    work = Stoppable(_Work(space, known.eigenvectors), bounds=request.limits.bounds)
    for place in chosen_places(space.family, len(space.forms), request.only):
        result = space.forms[place]
        forms.append(form := Form(request, place, bare(result) if known.task else result, work, space.field))
        if known.task and known.task.primes:
            form._default = replace(known.task, only=place, searches=True)
            form._results[form._default] = result
    return forms


def _found(label: str | None, name: object, flags: dict[str, object]) -> list[Form]:
    """The forms of a request. Those that the catalogue with this name lacks are computed, and are not stored."""
    catalogue = None if name is None else catalogue_named(name)
    request = parse_forms(label, partial(_stored_space, catalogue), **flags)
    labels_only = replace(request, primes=(), lfunction=False, coefficients=0)
    labels_only.check_total()
    stored = {task: catalogue.newspace(task.family) if catalogue else None for task in labels_only.tasks()}
    spaces = {task: _Known(*found) for task, found in stored.items() if found}
    if missing := [task for task in stored if task not in spaces]:
        seconds = labels_only.total_seconds() if len(missing) == 1 else LONG_SECONDS
        solved = stoppably(seconds, partial(_all_solved, request, missing), bounds=request.limits.bounds)
        spaces |= zip(missing, solved, strict=True)
    return Listing(form for task in stored for form in _forms_of(request, spaces[task]))


def _stored_space(catalogue: Catalogue | None, family: Family) -> NewspaceResult | None:
    stored = catalogue.newspace(family) if catalogue else None
    return stored[0] if stored else None


def forms(rank: int, level: object = 1, *, catalogue: object = None, **flags: object) -> list[Form]:
    """The new forms of exactly these levels. The keywords are the flags of `welltempered forms`.

    With a `catalogue`, a path or the word "atlas", they start from what is stored there.

    >>> forms(rank=3, level="50-70")
    [<form F3-53.a-a of dimension 2>, <form F3-58.a-a of dimension 2>, <form F3-61.a-a of dimension 2>]
    """
    return _found(None, catalogue, {"rank": rank, "level": level, **flags})


def form(label: str, *, catalogue: object = None, **flags: object) -> Form:
    """The form with this label. With a `catalogue`, a path or the word "atlas", it starts from what is stored there.

    >>> form("11.2.a.a").eigenvalue(997)
    38
    """
    return _found(label, catalogue, flags)[0]
