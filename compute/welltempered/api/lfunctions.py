"""The L-function of a form under one embedding. It computes the primes that each question needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar

from welltempered.api.documents import Document
from welltempered.api.newspace_work import NewspaceWork
from welltempered.api.stopping import LONG_SECONDS, Stoppable
from welltempered.arithmetic.character_orbits import product
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.errors import TooLargeError
from welltempered.family import Family
from welltempered.lfunctions import answers
from welltempered.lfunctions.approximations import Approximations
from welltempered.lfunctions.critical import MOST_DEGREE, critical_points
from welltempered.lfunctions.equations import FunctionalEquation
from welltempered.lfunctions.results import Centre, Decimals, Point, Ratio, Value, ZeroList
from welltempered.newforms.methods.table import has_cheap_primes
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.tasks import operators_estimate, operators_up_to
from welltempered.properties.stored import hecke_field_of
from welltempered.reading.limits import Limits
from welltempered.request import lfunctions as typed
from welltempered.results import FormResult
from welltempered.systems.systems import HeckeSystem

if TYPE_CHECKING:
    import sympy

Answer = TypeVar("Answer")

CHEAP_DIGITS, DEAR_DIGITS = 15, 8  # by default, where primes are cheap and where they are not
RATIO_DIGITS = 20  # for a classical form: for each coefficient of a relation, and once more


@dataclass(frozen=True)
class Setting:
    """Which L-function of a newspace is meant, and what it may compute."""

    family: Family
    place: int  # of the form
    embedding: int
    twist: DirichletCharacter
    most_norm: int | None  # of the primes, where those are fixed
    limits: Limits


def _eigenvalues(work: NewspaceWork, setting: Setting, wanted: int, seconds: float) -> tuple[HeckeSystem, int]:
    """The form's system for so many terms, or for all that fixed primes give, and that number of terms."""
    family, limits, name = setting.family, setting.limits, f"the L-function, with its primes up to {wanted:,},"
    if wanted > limits.count:
        raise TooLargeError(f"{name} is past the limit of {limits.count:,} terms: raise it with --limit-count")
    terms = wanted if setting.most_norm is None else min(wanted, setting.most_norm)
    operators = operators_up_to(family, terms)
    cost = operators_estimate(family, work.unknown(setting.place, operators))
    try:
        limits.check(name, cost.seconds + seconds, cost.bytes)
    except TooLargeError as error:
        raise TooLargeError(f"{error}; or ask for fewer --digits, or fix the --primes") from None
    return work.system(setting.place, operators), terms


def _answer(work: NewspaceWork, setting: Setting, question: Callable[..., Answer], *arguments: object) -> Answer:
    function = Approximations(setting.family, setting.embedding, setting.twist, partial(_eigenvalues, work, setting))
    return question(function, *arguments)


def _ratios(function: Approximations, form: FormResult, digits: int) -> list[Ratio]:
    return answers.critical_ratios(function, hecke_field_of(form), digits)


def _real(text: str) -> "sympy.Expr":
    import sympy

    figures = len(text.lstrip("-0.").replace(".", ""))
    return sympy.Float(text, figures) if figures else sympy.Integer(0)


def _number(value: Decimals) -> "sympy.Expr":
    import sympy

    return _real(value.real) + _real(value.imaginary) * sympy.I


def _floats(value: complex) -> list[float]:
    return [value.real + 0.0, value.imag + 0.0]


class FormLFunction:
    """L(s), the product of 1 / P_l(l^-s), under one embedding and perhaps twisted. Call it for a value.

    Its numbers are sympy's floats with `digits` decimal places, all justified. They have fewer only where the primes
    were fixed.
    """

    def __init__(self, form: FormResult, work: Stoppable[NewspaceWork], setting: Setting, digits: object) -> None:
        self._form, self._work, self._setting = form, work, setting
        self.embedding, self.character = setting.embedding, setting.twist.label
        is_cheap = has_cheap_primes(form.family) and form.family.rank <= 3
        self.digits = CHEAP_DIGITS if is_cheap else DEAR_DIGITS
        self.digits = self._digits(digits)
        equation = self._equation = FunctionalEquation.of(form.family, setting.twist)
        self.conductor, self.gamma_shifts, self.weight = equation.conductor, equation.gamma_shifts, equation.weight

    def __repr__(self) -> str:
        return f"<{self.name} under embedding {self.embedding}>"

    @property
    def name(self) -> str:
        """What it is the L-function of, in words."""
        chi = self._setting.twist
        return f"L-function of {self._form.label}" + (f" twisted by chi_{chi.label}" if chi.order > 1 else "")

    def _digits(self, digits: object) -> int:
        return self.digits if digits is None else typed.bounded_number(digits, "--digits", 1, typed.MOST_DIGITS)

    def _ask(self, question: Callable[..., Answer], *arguments: object) -> Answer:
        answer: Answer = self._work.call(LONG_SECONDS, _answer, self._setting, question, *arguments)
        return answer

    def twist(self, character: object) -> "FormLFunction":
        """The twist by the primitive Dirichlet character of a Conrey label, which is prime to the form's conductor."""
        chi = product(self._setting.twist, typed.parse_twist(character, self._form.family))
        return FormLFunction(self._form, self._work, replace(self._setting, twist=chi), self.digits)

    def values(self, points: Sequence[object], derivative: object = 0, digits: object = None) -> list[Value]:
        """A derivative of L at some points, as plain values. They share their work."""
        exact = [s if isinstance(s, Point) else typed.parse_point(s) for s in points]
        order, places = typed.bounded_number(derivative, "--derivative", 0, typed.MOST_DERIVATIVE), self._digits(digits)
        return self._ask(answers.values, exact, order, places) if exact else []

    def __call__(self, s: object, derivative: object = 0, digits: object = None) -> "sympy.Expr":
        """L(s), or a derivative there. The point is a number, or text such as "3/2 + 5*i"."""
        return _number(self.values([s], derivative, digits)[0].value)

    @property
    def centre(self) -> Fraction:
        """The point (w + 1) / 2, which the functional equation fixes."""
        return Fraction(self.weight + 1, 2)

    @cached_property
    def at_the_centre(self) -> Centre:
        """The root number, the order at the centre and the leading coefficient, as plain values."""
        return self._ask(answers.centre, self.digits)

    @property
    def root_number(self) -> "sympy.Expr":
        """Lambda(s) is this times the dual's Lambda(w + 1 - s). A root number of 1 or -1 is an integer."""
        import sympy

        root = self.at_the_centre.root_number
        return sympy.Integer(round(float(root.real))) if complex(root) in (1, -1) else _number(root)

    @property
    def central_order(self) -> int:
        """The number r of derivatives that vanish at the centre. It is numerical, and not proved."""
        return self.at_the_centre.order

    @property
    def leading_coefficient(self) -> "sympy.Expr":
        """The r-th derivative at the centre over r!, for r the `central_order`."""
        return _number(self.at_the_centre.leading_coefficient)

    def zero_list(self, height: object, digits: object = None) -> ZeroList:
        """The zeros up to a height as plain values, with their `count` by the argument principle and `is_complete`."""
        return self._ask(answers.zero_list, typed.parse_height(height), self._digits(digits))

    def zeros(self, height: object, digits: object = None) -> list["sympy.Expr"]:
        """The t from -height to height with a zero at the centre plus i t. `zero_list` says whether those are all."""
        return list(map(_real, self.zero_list(height, digits).heights))

    @property
    def critical_points(self) -> tuple[int, ...]:
        """The integers that are critical in Deligne's sense."""
        return critical_points(self._equation)

    def critical_values(self, digits: object = None) -> dict[int, "sympy.Expr"]:
        """L at each of the `critical_points`."""
        return {int(each.s.real): _number(each.value) for each in self.values(self.critical_points, 0, digits)}

    def critical_ratios(self, digits: object = None) -> list[Ratio]:
        """Lambda(m) / Lambda(m + 2) for the critical m, as numbers of the Hecke field: recognised, and not proved.

        A point where L vanishes is passed over. For a classical form, the default is enough digits to find most.
        """
        places = self._digits(digits)
        if digits is None and is_classical(self._form.family):
            degree = hecke_field_of(self._form).absolute_degree
            places = max(places, RATIO_DIGITS * (2 + (degree if degree <= MOST_DEGREE else 0)))
        return self._ask(_ratios, self._form, places)

    def as_dict(
        self, at: Sequence[object] = (), derivative: object = 0, zeros: object = None, critical: bool = False
    ) -> Document:
        """The dictionary that `welltempered lfunction --json` prints for this embedding, with these flags."""
        values = self.values([*at, *(self.critical_points if critical else ())], derivative)
        found = None if zeros is None else self.zero_list(zeros)
        middle, point = self.at_the_centre, hecke_field_of(self._form).embeddings(self.embedding)[-1]
        parts: list[Centre | Value | ZeroList] = [middle, *values, *([found] if found else [])]
        return {
            "embedding": self.embedding,
            "y": _floats(complex(point.y)),
            "z": _floats(complex(point.z)),
            "conductor": self.conductor,
            "gamma_shifts": list(self.gamma_shifts),
            "weight": self.weight,
            "root_number": _floats(complex(middle.root_number)),
            "central_order": middle.order,
            "leading_coefficient": _floats(complex(middle.leading_coefficient)),
            "leading_decimals": list(middle.leading_coefficient),
            "digits": min(part.digits for part in parts),
            "terms": max(part.terms for part in parts),
            "zeros": list(map(float, found.heights)) if found else [],
            "zero_decimals": list(found.heights) if found else [],
            "zero_count": found.count if found else None,
            "zeros_complete": found.is_complete if found else None,
            "critical_points": list(self.critical_points),
            "values": [
                {"s": list(map(float, each.s)), "derivative": each.derivative, "value": list(each.value)}
                for each in values
            ],
            "ratios": [vars(each) | {"status": each.status} for each in (self.critical_ratios() if critical else ())],
        }


def fixed_norm(family: Family, primes: Sequence[str]) -> int:
    """The norm up to which these primes leave none out."""
    given = set(primes)
    return next(prime for prime in ground_of(family).primes() if prime not in given).norm - 1
