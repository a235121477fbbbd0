"""Cohomology spaces that compute what they are asked for, when they are asked, and remember it."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from welltempered.api.documents import Document, space_document
from welltempered.api.eigenspaces import Eigenspace
from welltempered.api.listing import SHOWING_SECONDS, Listing
from welltempered.api.ranges import for_each_family
from welltempered.api.reading_ahead import Question, ReadingAhead
from welltempered.api.stopping import InPlace, Stoppable, stoppably
from welltempered.api.subspaces import Subspace, part_of, spanned_by
from welltempered.arithmetic.base_fields import BaseField
from welltempered.coefficients.user_modules import own_module
from welltempered.display.blocks import Cell, Line
from welltempered.display.words import coefficient_ring, size_text
from welltempered.engine import compute, compute_matrices, describe, is_prepared
from welltempered.errors import RequestError
from welltempered.estimates import Estimate
from welltempered.family import Operator, Task
from welltempered.hecke_module import HeckeModule
from welltempered.linalg.charpoly.charpoly import charpoly
from welltempered.linalg.integral.abelian import on_free_part
from welltempered.linalg.matrices import ExactMatrix
from welltempered.rates import Search
from welltempered.request.costs import check_task
from welltempered.request.parse import OPERATOR_FLAGS, Request, parse_request
from welltempered.request.representations import with_representation
from welltempered.results import OperatorResult, ProofStatus, SpaceResult, Split
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import cohomology_of, complexes_needed, estimate

if TYPE_CHECKING:
    import pandas
    import sympy

    from welltempered.api.classes import Classes, Cochain
    from welltempered.api.degeneracy import DegeneracyMap


def _search_seconds(task: Task, dimension: int) -> float:
    """A guess at the time that the eigenspaces and their names take."""
    if not task.galois:
        return 0
    level = min(task.family.level_norm, Search.MOST_LEVEL)
    return dimension * (Search.CLASS_PAIR_SECONDS * dimension + Search.LEVEL_SECONDS * level)


def _without_matrices(space: SpaceResult) -> SpaceResult:
    empty = ExactMatrix.scalar(space.field, 0)
    return replace(space, operators=tuple(replace(each, matrix=empty) for each in space.operators))


class _Work:
    """The steps that may take long, with the Hecke module that they share. It serves every degree."""

    def __init__(self, task: Task) -> None:
        self._task = task

    @cached_property
    def _module(self) -> HeckeModule:
        return cohomology_of(self._task)

    def matrices(self, degree: int, operators: tuple[Operator, ...]) -> SpaceResult:
        return compute_matrices(replace(self._task, degrees=(degree,), operators=operators), self._module)[0]

    def described(self, space: SpaceResult) -> SpaceResult:
        return describe(space, self._task.galois)

    def charpoly(self, matrix: ExactMatrix) -> str:
        return charpoly(matrix)


@dataclass
class _Known:
    """What has been computed of one space."""

    bare: SpaceResult | None = None
    matrices: dict[Operator, OperatorResult] = dataclasses.field(default_factory=dict)
    charpolys: dict[Operator, str] = dataclasses.field(default_factory=dict)
    described: dict[tuple[Operator, ...], SpaceResult] = dataclasses.field(default_factory=dict)

    def add(self, other: "_Known") -> None:
        self.bare = self.bare or other.bare
        self.matrices |= other.matrices
        self.charpolys |= other.charpolys
        self.described |= other.described


def _work_on(request: Request, task: Task) -> Stoppable[_Work]:
    return Stoppable(_Work(task), own_module(task.family), bounds=request.limits.bounds)


class Space:
    """One H^i(Gamma, M). All its matrices are in one basis, and act on row vectors.

    An operator is named by `prime` and `k` (1 unless given), or by one of `tm=`, `u_primes=`, `diamond=`, `matrix=`.
    """

    def __init__(
        self,
        request: Request,
        task: Task,
        degree: int,
        defaults: dict[str, object],
        work: Stoppable[_Work] | None = None,
        expect: Callable[[Question, bool], None] | None = None,
    ) -> None:
        """`expect` is told of each question and whether it is open, and may have the answer computed elsewhere."""
        self._request, self._task, self._defaults = request, replace(task, degrees=(degree,)), defaults
        self.family, self.degree, self.label = task.family, degree, task.family.space_label(degree)
        self._known, self._work, self._expect = _Known(), work or _work_on(request, task), expect

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_classes"} | {"_expect": None}

    def __repr__(self) -> str:
        return f"<space {self.label} of dimension {self.dimension} over {coefficient_ring(self._bare)}>"

    def _repr_html_(self) -> str:
        """The most that has been computed. The default operators are computed for it only if that is quick."""
        from welltempered.display import notebook, spaces

        known = max(self._known.described.values(), key=lambda space: len(space.operators), default=self._bare)
        if not known.operators:
            with suppress(RequestError):
                seconds = self._seconds(self._operators({})) + _search_seconds(self._task, self.dimension)
                known = self.result() if seconds <= SHOWING_SECONDS else known
        hint = [Line(["Call eigenspaces() to see more."])] if known.dimension and not known.operators else []
        return notebook.html([*spaces.family_blocks(known), *spaces.space_blocks(known, with_values=False), *hint])

    def _row(self) -> dict[str, Cell]:
        size = size_text(self._bare).removeprefix("dimension ")
        over = coefficient_ring(self._bare)
        return {"space": self.label, "dimension or group": size, "over": over, "status": self.status}

    def _ask(self, is_open: bool, method: str, /, *arguments: object, **keywords: object) -> None:
        if self._expect:
            self._expect(Question(self.degree, method, arguments, keywords), is_open)

    @property
    def _bare(self) -> SpaceResult:
        return self._without_operators()

    def _without_operators(self) -> SpaceResult:
        self._ask(self._known.bare is None, "_without_operators")
        return self._known.bare or self._compute(())

    def _seconds(self, operators: tuple[Operator, ...]) -> float:
        task = replace(self._task, operators=operators)
        missing = (key for key in complexes_needed(task) if not is_prepared(key))
        return estimate(task).seconds + sum(estimate_complex(key).seconds for key in missing)

    def _compute(self, operators: tuple[Operator, ...]) -> SpaceResult:
        result = self._work.call(self._seconds(operators), _Work.matrices, self.degree, operators)
        self._known.matrices |= {each.operator: each for each in result.operators}
        self._known.bare = replace(result, operators=())
        return result

    def _with(self, operators: tuple[Operator, ...]) -> SpaceResult:
        if missing := tuple(operator for operator in operators if operator not in self._known.matrices):
            self._compute(missing)
        return replace(self._bare, operators=tuple(self._known.matrices[operator] for operator in operators))

    def _operators(self, flags: dict[str, object]) -> tuple[Operator, ...]:
        return self._request.operators_for(self._task, **(flags or self._defaults))

    def _operators_of(self, primes: object, **other: object) -> tuple[Operator, ...]:
        return self._operators(other if primes is None else {"primes": primes, **other})

    @property
    def dimension(self) -> int:
        """The dimension over the base field. Over Z it is the free rank."""
        return self._bare.dimension

    @property
    def torsion(self) -> tuple[int, ...] | None:
        """The orders of the finite cyclic factors over Z, and None over a field."""
        return self._bare.torsion

    @property
    def field(self) -> BaseField:
        """The base field, in which the entries of the matrices lie."""
        return self._bare.field

    @property
    def status(self) -> ProofStatus:
        """Whether the dimension is `proved`, or only `checked` modulo primes."""
        return self._bare.status

    @property
    def split(self) -> Split | None:
        """Its Eisenstein, old and new dimensions, with its forms. None unless it is of Gamma_0 in characteristic 0."""
        return self.result(primes="none").split

    def operator(self, prime: object = None, k: int | None = None, **other: object) -> Operator:
        """The one operator that these arguments name."""
        if prime is None and not other:
            raise RequestError("no operator is named: give a prime, such as 2, and k")
        found = self._operators({"primes": prime, "k": 1 if k is None else k, **other})
        if len(found) != 1:
            raise RequestError(f"these arguments name {len(found)} operators on {self.label}: give exactly one")
        return found[0]

    def exact_matrix(self, prime: object = None, k: int | None = None, **other: object) -> ExactMatrix:
        """The matrix as numpy's integers over one denominator, which suits large spaces."""
        operator = self.operator(prime, k, **other)
        self._ask(operator not in self._known.matrices, "exact_matrix", prime, k, **other)
        return self._with((operator,)).operators[0].matrix

    def hecke_matrix(self, prime: object = None, k: int | None = None, **other: object) -> "sympy.Matrix":
        """The matrix of one operator, as sympy's."""
        from welltempered.api import symbolic

        return symbolic.matrix(self.exact_matrix(prime, k, **other))

    def charpoly(self, prime: object = None, k: int | None = None, **other: object) -> "sympy.Poly":
        """The characteristic polynomial, in x. Over Z it is that on the free part."""
        from welltempered.api import symbolic

        return symbolic.polynomial(self._charpoly(prime, k, **other), symbolic.x, self.family.characteristic)

    def _charpoly(self, prime: object, k: int | None, **other: object) -> str:
        operator, known = self.operator(prime, k, **other), self._known.charpolys
        self._ask(operator not in known, "_charpoly", prime, k, **other)
        if operator not in known:
            matrix = on_free_part(self._with((operator,)).operators[0].matrix, self.dimension)
            known[operator] = self._work.call(self._seconds((operator,)), _Work.charpoly, matrix)
        return known[operator]

    def result(self, primes: object = None, **other: object) -> SpaceResult:
        """All that is known under some operators, as plain values. The default operators are those given to `space`."""
        operators = self._operators_of(primes, **other)
        self._ask(operators not in self._known.described, "result", primes, **other)
        if operators not in self._known.described:
            space = self._with(operators)
            seconds = self._seconds(operators) + _search_seconds(self._task, space.dimension)
            self._known.described[operators] = self._work.call(seconds, _Work.described, space)
        return self._known.described[operators]

    def eigenspaces(self, primes: object = None, **other: object) -> list[Eigenspace]:
        """The common generalised eigenspaces of some operators, one for each Galois orbit."""
        if not self._task.galois:
            raise RequestError("no_galois stops at the characteristic polynomials: drop it to get eigenspaces")
        return Listing(Eigenspace(self, each) for each in self.result(primes, **other).eigenspaces)

    def cuspidal_subspace(self) -> Subspace:
        """The part that cusp forms fill, old and new."""
        return part_of(self, "cuspidal")

    def eisenstein_subspace(self) -> Subspace:
        """The one complement of the cuspidal subspace that the operators keep."""
        return part_of(self, "Eisenstein")

    def old_subspace(self) -> Subspace:
        """The part that the cusp forms of lower levels fill."""
        return part_of(self, "old")

    def new_subspace(self) -> Subspace:
        """The part that the new cusp forms fill."""
        return part_of(self, "new")

    def subspace(self, vectors: object) -> Subspace:
        """The span of some row vectors over the base field."""
        return spanned_by(self, vectors)

    @cached_property
    def _classes(self) -> "Classes":
        from welltempered.api.classes import Classes

        return Classes(self, self._task)

    def cochain(self, vector: object) -> "Cochain":
        """A cocycle in the class with these coordinates, as a function on cells and points."""
        from welltempered.api.classes import Cochain

        return Cochain(self._classes, vector)

    def modular_symbol(self, *symbol: object, value: object = None) -> "sympy.Matrix":
        """The class of a symbol, as a row: of two cusps in rank 2, or of n integer vectors, times a `value`."""
        return self._classes.symbol(symbol, value)

    def at_level(self, level: object) -> "Space":
        """The space of another level over Z, with the same Dirichlet character and all else the same."""
        from welltempered.api.degeneracy import family_at

        task = replace(self._task, family=family_at(self.family, level), operators=())
        check_task(task, self._request.limits)
        return Space(self._request, task, self.degree, {})

    def degeneracy_map(self, level: object, d: object = 1) -> "DegeneracyMap":
        """The map to a multiple or a divisor of the level, or to that level's space. d divides their ratio."""
        from welltempered.api.degeneracy import DegeneracyMap

        return DegeneracyMap(self, level if isinstance(level, Space) else self.at_level(level), d)

    def as_dict(self, matrices: bool = False) -> Document:
        """The dictionary that `welltempered hecke --json` prints for this space."""
        return space_document(self.result(), matrices)

    def frame(self, primes: object = None, **other: object) -> "pandas.DataFrame":
        """A frame with a row for each eigenspace, and a column of eigenvalues for each operator."""
        from welltempered.api.frames import frame_of

        return frame_of([self.result(primes, **other)])


class _Range:
    """The spaces of a request by family. A loop that asks each the same is served by all the cores."""

    def __init__(self, request: Request, defaults: dict[str, object]) -> None:
        self._request, self._defaults, self._tasks = request, defaults, list(request.tasks())
        shared = [own_module(request.template)]
        self._ahead = ReadingAhead(len(self._tasks), self._answers, self._cost, request.limits, shared)
        self._known: list[list[_Known]] = []

    def spaces(self) -> Iterator[Space]:
        for place, task in enumerate(self._tasks):
            work, expect = _work_on(self._request, task), partial(self._expect, place)
            family = [Space(self._request, task, each, self._defaults, work, expect) for each in task.degrees]
            self._known.append([space._known for space in family])
            yield from family

    def _expect(self, place: int, question: Question, is_open: bool) -> None:
        if answers := self._ahead.expect(place, question, is_open):
            for known, answer in zip(self._known[place], answers, strict=True):
                known.add(answer)

    def _cost(self, place: int, questions: Sequence[Question]) -> Estimate:
        """That of the family with the operators that are asked for."""
        task = self._tasks[place]
        space, operators = Space(self._request, task, task.degrees[0], self._defaults), set[Operator]()
        for question in questions:
            if question.method == "result":
                operators.update(space._operators_of(*question.arguments, **question.keywords))
            elif question.arguments:
                operators.add(space.operator(*question.arguments, **question.keywords))  # type: ignore[arg-type]
        return estimate(replace(task, operators=tuple(operators)))

    def _answers(self, place: int, questions: Sequence[Question]) -> list[_Known]:
        task = self._tasks[place]
        work = InPlace(_Work(task))
        family = {each: Space(self._request, task, each, self._defaults, work) for each in task.degrees}
        for degree, method, arguments, keywords in questions:
            getattr(family[degree], method)(*arguments, **keywords)
        return [space._known for space in family.values()]


def spaces(rank: int, level: object = 1, degree: object = None, **flags: object) -> list[Space]:
    """Every space that these flags name, by level, character, weight and degree. None is computed yet."""
    representation = flags.pop("representation", None)
    defaults = {name: flags[name] for name in OPERATOR_FLAGS if flags.get(name) is not None}
    # The default primes count against the limits only when they are used.
    unnamed = {"primes": "none"} if defaults.keys() <= {"k"} else {}
    request = parse_request(rank=rank, level=level, degree=degree, **(flags | unnamed))
    if representation is not None:
        request = with_representation(request, representation)
    return Listing(_Range(request, defaults).spaces())


def space(rank: int, level: object = 1, degree: int | None = None, **flags: object) -> Space:
    """One space. The keywords are the flags of `welltempered hecke`, with underscores for hyphens.

    With `representation`, a function from matrices to matrices gives the coefficients.

    >>> H = space(rank=2, level=11, degree=1)
    >>> H.dimension, H.charpoly(2).as_expr().factor()
    (3, (x - 3)*(x + 2)**2)
    """
    found = spaces(rank, level, degree, **flags)
    if len(found) != 1:
        raise RequestError(
            f"these arguments name {len(found)} spaces: give one level, character and degree, or call spaces()"
        )
    return found[0]


def frame(rank: int, level: object = 1, degree: object = None, **flags: object) -> "pandas.DataFrame":
    """A table of many spaces: one row for each eigenspace, or for a space that has none."""
    from welltempered.api.frames import frame_of

    representation = flags.pop("representation", None)
    request = parse_request(rank=rank, level=level, degree=degree, **flags)
    if representation is not None:
        request = with_representation(request, representation)
    request.check_total()

    def results() -> list[SpaceResult]:
        families = for_each_family(lambda task: list(map(_without_matrices, compute(task))), request)
        return [space for family in families for space in family]

    module = own_module(request.template)
    return frame_of(stoppably(request.total_seconds(), results, module, bounds=request.limits.bounds))
