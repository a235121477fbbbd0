"""Cusp forms that compute what they are asked for, when they are asked, and remember it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from welltempered.api.congruences import congruences_of
from welltempered.api.documents import Document, form_document
from welltempered.api.lfunctions import FormLFunction, Setting, fixed_norm
from welltempered.api.listing import SHOWING_SECONDS, Listing
from welltempered.api.newspace_work import NewspaceWork
from welltempered.api.ranges import MOST_SEARCHED, for_each_newspace
from welltempered.api.stopping import LONG_SECONDS, Stoppable, stoppably
from welltempered.api.stored import Catalogue, bare, catalogue_named, from_stored
from welltempered.arithmetic.base_fields import BaseField
from welltempered.display.blocks import Cell, Line
from welltempered.engine import compute_forms
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family, Operator
from welltempered.lfunctions.equations import NO_TWIST
from welltempered.newforms.costs import newspace_estimate
from welltempered.newforms.saving import saved
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import (
    FormTask,
    form_estimate,
    operators_at,
    operators_estimate,
    operators_up_to,
    primes_estimate,
)
from welltempered.properties.atkin_lehner import has_signs
from welltempered.properties.coefficients import coefficient_texts
from welltempered.properties.congruent_forms import Congruences
from welltempered.properties.describe import chosen_places
from welltempered.properties.minimal import lower_families
from welltempered.properties.stored import hecke_field_of, written_system
from welltempered.request.forms import FormRequest, parse_forms
from welltempered.request.lfunctions import bounded_number, parse_twist
from welltempered.results import FormFacts, FormResult, LFunction, MinimalTwist, NewspaceResult, SatoTate
from welltempered.systems.hecke_fields import PICTURE_DEGREE
from welltempered.systems.polynomials import euler_factors
from welltempered.systems.systems import HeckeSystem

if TYPE_CHECKING:
    import pandas
    import sympy

    from welltempered.api.modular_symbols import ModularSymbol

AT_ONCE_SECONDS = 2  # by their estimate, of the primes that each newspace of a range gets unasked
# Atkin-Lehner signs are looked for with the primes up to the first number, and at most to the second times the level.
FIRST_SIGN_PRIMES, SIGN_PRIMES_PER_LEVEL = 100, 4


class Form:
    """A Galois orbit of new cuspidal systems. Its values are in y, a root of `field_polynomial`, and in z."""

    def __init__(
        self, request: FormRequest, place: int, known: FormResult, work: Stoppable[NewspaceWork], field: BaseField
    ) -> None:
        self._request, self._work, self._field = replace(request, only=place), work, field
        self._place = place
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
        return self._result_of(task)

    def _result_of(self, task: FormTask) -> FormResult:
        if task not in self._results:
            stored = from_stored(self._known, task) if self._known.primes and not task.coefficients else None
            self._results[task] = stored or self._computed(task)
        return self._results[task]

    def _computed(self, task: FormTask) -> FormResult:
        result: NewspaceResult = self._work.call(form_estimate(task).seconds, NewspaceWork.described, task)
        return result.forms[0]

    @property
    def field_polynomial(self) -> "sympy.Poly":
        """The minimal polynomial of y over the field of the character."""
        from welltempered.api import symbolic

        return symbolic.polynomial(self._bare.field_polynomial, symbolic.y)

    def _prime(self, prime: object) -> str:
        """The label of one typed prime."""
        primes = self._request.with_primes(prime).primes or ()
        if len(primes) != 1:
            raise RequestError(f"this names {len(primes)} primes: give exactly one")
        return primes[0]

    def _at(self, prime: object) -> tuple[str, FormResult]:
        """The label of one typed prime, and a result that has its whole Euler factor."""
        label = self._prime(prime)
        known = (result for result in self._results.values() if label in result.whole_primes)
        request = replace(self._request, primes=(label,), lfunction=False, ks=(), long_primes=None)
        result = next(known, None) or self._result_of(request.task(self.family))
        if label not in result.primes:
            raise RequestError(f"the Euler factor of {self.label} at {label} is past the limits: raise limit_time")
        return label, result

    def _system(self, operators: Sequence[Operator], name: str) -> HeckeSystem:
        """Its eigenvalues of some operators. `name` says in a refusal what they are for."""
        known = self._known.operators
        cost = operators_estimate(self.family, [each for each in operators if each not in known])
        self._request.limits.check(name, cost.seconds, cost.bytes)
        texts = self._work.call(cost.seconds, NewspaceWork.texts, self._place, operators)
        return written_system(self.family, hecke_field_of(self._bare), texts)

    def eigenvalue(self, prime: object, k: int = 1) -> "sympy.Expr":
        """The eigenvalue a(l,k) of T(l,k), or of U(l,k) at a prime of the level."""
        from welltempered.api import symbolic

        label, rank = self._prime(prime), self.family.rank
        known = {operator.k: operator for operator in operators_at(self.family, [label])}
        if k not in known:
            raise RequestError(
                f"{self.label} has no a({label},{k}): give k from 1 to {rank}, or to {rank - 1} at a prime of the level"
            )
        texts = (dict(result.eigenvalues).get(known[k]) for result in self._results.values())
        text = next(filter(None, texts), None) or self._system([known[k]], f"a({label},{k})").texts[known[k]]
        return symbolic.expression(text)

    def coefficients(self, count: object) -> list["sympy.Expr"]:
        """a_1 to a_count of the L-function. Over a number field, a_n sums the ideals of norm n.

        >>> form("11.2.a.a").coefficients(11)
        [1, -2, -1, 2, 1, 2, -2, 0, -2, -2, 1]
        """
        from welltempered.api import symbolic

        number = self._request.with_coefficients(count).coefficients
        system = self._system(operators_up_to(self.family, number), f"a_1 to a_{number}")
        return list(map(symbolic.expression, coefficient_texts(system, number)))

    def q_expansion(self, terms: object = 10) -> "sympy.Expr":
        """The sum of the a_n q^n of a classical form up to n = terms, with sympy's O() for the rest.

        >>> form("1.12.a.a").q_expansion(3)
        q - 24*q**2 + 252*q**3 + O(q**4)
        """
        import sympy

        if not is_classical(self.family):
            raise RequestError(f"{self.label} is no classical form, and has no q-expansion: call coefficients()")
        q, a = sympy.Symbol("q"), self.coefficients(terms)
        return sympy.Add(*(c * q**n for n, c in enumerate(a, 1)), sympy.O(q ** (len(a) + 1)))

    @property
    def atkin_lehner(self) -> dict[str, int | None] | None:
        """In rank 2 with the trivial character, the sign at each prime of the level. It adds the primes that tell.

        A sign is None where it is not decided, as at a square factor of an ideal.
        """
        if not has_signs(self.family):
            return None
        factors = ground_of(self.family).factors(self.family.level)
        if not is_classical(self.family) or self.dimension > PICTURE_DEGREE:
            return {prime: self._sign(prime) if exponent == 1 else None for prime, exponent in factors.items()}
        bound = FIRST_SIGN_PRIMES
        while True:
            signs = dict(self.result(f"2-{bound}", lfunction=False).atkin_lehner or ())
            if None not in signs.values() or bound > SIGN_PRIMES_PER_LEVEL * self.family.level_norm:
                return signs
            bound *= 2

    def _sign(self, prime: str) -> int:
        return -1 if self.eigenvalue(prime) > 0 else 1

    def _some_facts(self) -> FormFacts:
        """Its facts, even where it was asked for without primes."""
        facts = self.facts or self.result(next(ground_of(self.family).good_primes(self.family.level)), False).facts
        assert facts is not None
        return facts

    @property
    def inner_twists(self) -> tuple[str, ...] | None:
        """The characters that seem to twist it into a Galois conjugate, the trivial one first. None if undecided."""
        return self._some_facts().inner_twists

    @cached_property
    def minimal_twist(self) -> MinimalTwist | None:
        """The `form` of least level that it seems to be a twist of, and the `character`. None if primes are too few.

        >>> form("121.2.a.d").minimal_twist
        MinimalTwist(form='11.2.a.a', character='11.10')
        """
        facts = self._some_facts()
        if facts.minimal_twist:
            return facts.minimal_twist
        costs = [form_estimate(FormTask(lower, facts.primes)) for lower in lower_families(self.family)]
        seconds, size = sum(cost.seconds for cost in costs), max((cost.bytes for cost in costs), default=0)
        self._request.limits.check(f"the search for the minimal twist of {self.label}", seconds, size)
        found: MinimalTwist | None = self._work.call(seconds, NewspaceWork.minimal_twist, self._place, facts)
        return found

    @property
    def embedding_count(self) -> int:
        """The number of its complex embeddings: the degree of its Hecke field over Q."""
        return self.dimension * self._field.degree

    def lfunction(
        self, embedding: object = 1, *, twist: object = None, digits: object = None, primes: object = None
    ) -> FormLFunction:
        """Its L-function under one embedding, to be called. With `primes`, here or in `forms`, it takes no others.

        >>> form("389.2.a.a").lfunction()(1, derivative=2, digits=12)
        1.518633000577
        """
        number = bounded_number(embedding, "--embedding", 1, self.embedding_count)
        chi = NO_TWIST if twist is None else parse_twist(twist, self.family)
        fixed = (self._request if primes is None else self._request.with_primes(primes)).primes
        if primes is None and not fixed:
            fixed = None  # `none` only spares the forms their default primes
        most_norm = None if fixed is None else fixed_norm(self.family, fixed)
        setting = Setting(self.family, self._place, number, chi, most_norm, self._request.limits)
        return FormLFunction(self._bare, self._work, setting, digits)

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

    def modular_symbol(self, sign: int | None = None) -> "ModularSymbol":
        """The form as a function on modular symbols, in rank 2 or 3 over Z. In rank 2 the sign is 1 unless given.

        >>> [form("11.2.a.a").modular_symbol()(cusp) for cusp in (0, "1/2", "1/3")]
        [2, -8, -3]
        """
        from welltempered.api.modular_symbols import ModularSymbol

        return ModularSymbol(self, sign)

    def frame(self, primes: object = None) -> "pandas.DataFrame":
        """A frame with a row for each prime, which holds its eigenvalues and its Euler factor."""
        from welltempered.api.frames import form_frame

        return form_frame(self.result(primes, lfunction=False))

    def latex(self, primes: object = None) -> str:
        """A LaTeX table of its eigenvalues at some primes, or of its a_n if `forms` was given `coefficients`."""
        from welltempered.display.latex import form_table

        return form_table(self.result(primes, lfunction=False))

    def as_dict(self) -> Document:
        """The dictionary that `welltempered forms --json` prints for this form."""
        return form_document(self.result())


class Forms(Listing[Form]):
    """A list of forms."""

    def latex(self) -> str:
        """A LaTeX table with a row for each form."""
        from welltempered.display.latex import forms_table

        return forms_table([each.result(lfunction=False) for each in self])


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
    work = Stoppable(NewspaceWork(space, known.eigenvectors), bounds=request.limits.bounds)
    for place in chosen_places(space.family, len(space.forms), request.only):
        result = space.forms[place]
        forms.append(form := Form(request, place, bare(result) if known.task else result, work, space.field))
        if known.task and known.task.primes:
            form._default = replace(known.task, only=place, searches=True)
            form._results[form._default] = result
    return forms


def _found(label: str | None, name: object, flags: dict[str, object]) -> Forms:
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
    return Forms(form for task in stored for form in _forms_of(request, spaces[task]))


def _stored_space(catalogue: Catalogue | None, family: Family) -> NewspaceResult | None:
    stored = catalogue.newspace(family) if catalogue else None
    return stored[0] if stored else None


def forms(rank: int, level: object = 1, *, catalogue: object = None, **flags: object) -> Forms:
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
