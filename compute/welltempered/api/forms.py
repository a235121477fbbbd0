"""Cusp forms that compute what they are asked for, when they are asked, and remember it."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from welltempered.api.documents import Document, form_document
from welltempered.api.listing import SHOWING_SECONDS, Listing
from welltempered.api.stopping import Stoppable, stoppably
from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.blocks import Cell, Line
from welltempered.engine import compute_forms
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.newforms.saving import restored, saved
from welltempered.newforms.spaces import Newspace, newspace
from welltempered.newforms.tasks import FormTask, form_estimate
from welltempered.request.forms import FormRequest, parse_forms
from welltempered.results import FormFacts, FormResult, LFunction, NewspaceResult, SatoTate
from welltempered.systems.polynomials import euler_factors

if TYPE_CHECKING:
    import pandas
    import sympy


class _Work:
    """The newspace, with the eigenvectors and eigenvalues that its forms share."""

    def __init__(self, task: FormTask, data: bytes) -> None:
        self._family, self._data = task.family, data

    @cached_property
    def _space(self) -> Newspace:
        return restored(self._family, self._data) or newspace(self._family)

    def described(self, task: FormTask) -> NewspaceResult:
        return compute_forms(task, self._space)


class Form:
    """A Galois orbit of new cuspidal systems. Its values are in y, a root of `field_polynomial`, and in z."""

    def __init__(
        self, request: FormRequest, place: int, bare: FormResult, work: Stoppable[_Work], field: BaseField
    ) -> None:
        self._request, self._work, self._field = replace(request, only=place), work, field
        self.label, self.family, self.dimension, self._bare = bare.label, bare.family, bare.dimension, bare
        self._results: dict[FormTask, FormResult] = {}

    def __repr__(self) -> str:
        return f"<form {self.label} of dimension {self.dimension}>"

    def _repr_html_(self) -> str:
        """The most that has been computed. The default primes are computed for it only if that is quick."""
        from welltempered.display import forms, notebook

        with suppress(RequestError):
            if not self._results and form_estimate(self._request.task(self.family)).seconds <= SHOWING_SECONDS:
                self.result()
        known = max(
            self._results.values(), key=lambda form: (bool(form.lfunctions), len(form.primes)), default=self._bare
        )
        heading, *rest = forms.form_blocks(known, self._field)
        hint = [] if known.primes else [Line(["Call frame() to see its eigenvalues."])]
        return notebook.html([heading, Line([forms.setting_text(self.family, self._field)]), *rest, *hint])

    def _row(self) -> dict[str, Cell]:
        from welltempered.display.forms import hecke_field, setting_text

        setting, field = setting_text(self.family, self._field), hecke_field(self._bare, self._field)
        return {"form": self.label, "of": setting, "dim": str(self.dimension), "Hecke field": field}

    def result(self, primes: object = None, lfunction: bool | None = None) -> FormResult:
        """All that is known at some primes, as plain values. The defaults are those given to `forms`."""
        request = self._request if primes is None else self._request.with_primes(primes)
        task = replace(request, lfunction=request.lfunction if lfunction is None else lfunction).task(self.family)
        if task not in self._results:
            (self._results[task],) = self._work.call(form_estimate(task).seconds, _Work.described, task).forms
        return self._results[task]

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

    def frame(self, primes: object = None) -> "pandas.DataFrame":
        """A frame with a row for each prime, which holds its eigenvalues and its Euler factor."""
        from welltempered.api.frames import form_frame

        return form_frame(self.result(primes, lfunction=False))

    def as_dict(self) -> Document:
        """The dictionary that `welltempered forms --json` prints for this form."""
        return form_document(self.result())


def _found(request: FormRequest) -> list[Form]:
    def search() -> list[tuple[FormTask, NewspaceResult, bytes]]:
        tasks = (replace(task, primes=(), lfunction=False) for task in request.tasks())
        results = ((task, compute_forms(task)) for task in tasks)
        return [(task, result, saved(newspace(task.family))) for task, result in results if result.forms]

    bare = replace(request, primes=(), lfunction=False)
    bare.check_total()
    found = Listing[Form]()
    for task, result, data in stoppably(bare.total_seconds(), search, bounds=request.limits.bounds):
        work = Stoppable(_Work(task, data), bounds=request.limits.bounds)
        found += [Form(request, (task.only or 0) + i, each, work, result.field) for i, each in enumerate(result.forms)]
    return found


def forms(rank: int, level: object = 1, **flags: object) -> list[Form]:
    """The new forms of exactly these levels. The keywords are the flags of `welltempered forms`.

    >>> forms(rank=3, level="50-70")
    [<form F3-53.a-a of dimension 2>, <form F3-58.a-a of dimension 2>, <form F3-61.a-a of dimension 2>]
    """
    return _found(parse_forms(rank=rank, level=level, **flags))


def form(label: str, **flags: object) -> Form:
    """The form with this label.

    >>> form("11.2.a.a").eigenvalue(997)
    38
    """
    return _found(parse_forms(label, **flags))[0]
