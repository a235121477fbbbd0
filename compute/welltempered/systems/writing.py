"""The texts of many numbers of one Hecke field. They are those of `HeckeField.text`, which takes one at a time.

In a small field, going from the numerators to the generator of the texts is a linear map, so one product does it all.
"""

from collections.abc import Sequence
from functools import lru_cache

from flint import fmpz_mat, nmod_mat

from welltempered.arithmetic.pari import pari
from welltempered.arithmetic.prime_fields import split_places
from welltempered.systems.elements import base_one, gp_function
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.quotients import UNIT, Flat, Quotient, QuotientTable, flat_text

Written = tuple[str, Quotient]  # a number's text, and its coordinates in the y of that text

_LINEAR = 2  # up to this degree over the base field every number is a y + b, which no field writes as a quotient
# The coordinates of c r^j z^i, end to end, after their common denominator.
_MULTIPLES = """(c, r, z, d, e) -> my(v = concat(concat(
    [[concat([Vecrev(a, e) | a <- Vecrev(Pol(liftall(c * s * t), 'y), d)]) | t <- powers(z, e - 1)]
    | s <- powers(r, d - 1)])), m = denominator(v)); concat(m, m * v)"""


@lru_cache(64)
def _to_written(field: HeckeField) -> tuple[fmpz_mat, int]:
    """The matrix from numerators to the coordinates of the texts, and its denominator."""
    z, size = base_one(field.base) * pari()("z"), field.absolute_degree
    denominator, *entries = map(
        int, gp_function(_MULTIPLES)(field.written_over_one, field.simplest[1], z, field.degree, field.base.degree)
    )
    return fmpz_mat(size, size, entries), denominator


def _in_powers(field: HeckeField, numerators: Sequence[Flat]) -> list[Written]:
    matrix, denominator = _to_written(field)
    rows, bottom = (fmpz_mat(list(numerators)) * matrix).tolist(), (denominator,)
    return [(flat_text(row, field.base.degree, denominator), Quotient(row, bottom)) for row in rows]


def _as_quotients(field: HeckeField, numerators: Sequence[Flat]) -> list[Written]:
    """Nearly all are written over f'. One prime shows which of them might be a y + b instead."""
    e, (p, root) = field.base.degree, next(split_places(field.base.order))
    # Long integers are slow to cross into FLINT, so they do it once.
    rows = fmpz_mat(list(numerators)).tolist()
    tops = [Quotient(field.derivative), *map(Quotient, rows)]
    f, (one, *images) = QuotientTable(field.coefficients, tops).modulo(p, root)
    known = [[each[j] for j in range(_LINEAR + 1)] for each in (one, one.left_shift(1) % f)]
    bottom, written = flat_text(field.derivative, e), []
    for flat, row, image in zip(numerators, rows, images, strict=True):
        number = Quotient(flat, field.derivative)
        may_be_short = nmod_mat([*known, [image[j] for j in range(_LINEAR + 1)]], p).det() == 0
        text = field.text(field.of_quotient(number)) if may_be_short else f"({flat_text(row, e)})/({bottom})"
        written.append((text, Quotient(row, field.derivative)))
    return written


def _is_constant(number: Quotient) -> bool:
    return number.bottom == UNIT or not any(number.top)


def written(field: HeckeField, numbers: Sequence[Quotient]) -> list[Written]:
    """Some numbers in characteristic 0, each of which is a whole numerator over f' or lies in Z[z]."""
    e, one_way = field.base.degree, _as_quotients if field.is_large and field.degree > _LINEAR else _in_powers
    numerators = [number.top for number in numbers if not _is_constant(number)]
    others = iter(one_way(field, numerators) if numerators else ())
    return [
        (flat_text(each.top[:e], e), Quotient(each.top[:e])) if _is_constant(each) else next(others) for each in numbers
    ]
