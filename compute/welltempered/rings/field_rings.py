"""What `Family.ring` names over a number field: the field, the class of the lattice L_0, and the paper's weights."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from welltempered.errors import RequestError, TooLargeError
from welltempered.rings.ideals import Ideal, class_representatives, ideal_written
from welltempered.rings.number_fields import NumberField, field_named

MAX_WEIGHT_RATIO = 1000


@dataclass(frozen=True)
class FieldRing:
    """L_0 is O^(n-1) + `steinitz`. A line in the j-th class of `class_representatives` has the j-th weight.

    >>> field_ring("w^2+5 weights=2,1 lattice=3.1").name
    'Q(sqrt(-5)) lattice=2.1 weights=1,1/2'
    """

    field: NumberField
    steinitz: Ideal
    weights: tuple[Fraction, ...] = ()  # empty where all are equal; else the largest is 1

    @staticmethod
    def of(field: NumberField, steinitz: Ideal | None = None, weights: str | None = None) -> "FieldRing":
        """In canonical form: a lattice is determined by its rank and the class of its ideal."""
        first = Ideal(field) if steinitz is None else class_representatives(field)[steinitz.ideal_class]
        return FieldRing(field, first, () if weights is None else _weights(field, weights))

    @property
    def name(self) -> str:
        lattice = f" lattice={self.steinitz.label}" if self.steinitz.factors else ""
        return self.field.name + lattice + (f" weights={','.join(map(str, self.weights))}" if self.weights else "")

    def vcd(self, rank: int) -> int:
        """That of GL_n: the dimension of the Hermitian forms, less n. Scalar units of infinite order count."""
        real, complex_ = self.field.signature
        return real * rank * (rank + 1) // 2 + complex_ * rank**2 - rank


def _weights(field: NumberField, text: str) -> tuple[Fraction, ...]:
    items = re.split(r" ?, ?| ", text.strip("()[] "))
    number = r"[0-9]{1,6}(/0*[1-9][0-9]{0,5}|\.[0-9]{1,6})?"
    if len(items) != field.class_number or not all(re.fullmatch(number, item) and Fraction(item) for item in items):
        labels = ", ".join(ideal.label for ideal in list(class_representatives(field).values())[:12])
        raise RequestError(
            f"the weights {text[:60]!r} do not fit {field.name}: give one positive number, such as 1 or 1/2, "
            f"for each of its {field.class_number} ideal classes ({labels})"
        )
    values = [Fraction(item) for item in items]
    if max(values) > MAX_WEIGHT_RATIO * min(values):
        raise TooLargeError(f"the weights {text[:60]!r} are too far apart: the limit is a factor of {MAX_WEIGHT_RATIO}")
    return tuple(value / max(values) for value in values) if len(set(values)) > 1 else ()


@cache
def field_ring(name: str) -> FieldRing:
    head, *rest = re.split(r",? (lattice|weights) ?= ?", name)
    field, options = field_named(head), dict(zip(rest[::2], rest[1::2], strict=True))
    steinitz = ideal_written(field, options["lattice"]) if "lattice" in options else None
    return FieldRing.of(field, steinitz, options.get("weights"))
