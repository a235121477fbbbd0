"""An order that the user gives by its multiplication table: checked, given a positive involution, and named."""

import hashlib
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from typing import Any

import flint
import numpy as np

from welltempered.arithmetic.pari import Gen, pari
from welltempered.errors import RequestError, TooLargeError
from welltempered.lattices.orders import Order
from welltempered.rings.algebras.algebra import Algebra, with_signs, with_unitary_units

MAX_DIMENSION = 18
MAX_ENTRY = 10**6
TRIALS = 60

_known: dict[str, Algebra] = {}


def _exact(value: object, name: str, axes: int) -> np.ndarray:
    """An array of fractions with the same length along each axis."""
    try:
        array = np.array(value.tolist() if hasattr(value, "tolist") else value, object)
    except ValueError:
        array = np.zeros(0)
    if array.ndim != axes or len(set(array.shape)) > 1 or not array.size:
        raise RequestError(f"the {name} must be nested lists of the shape {' by '.join('d' * axes)}")
    if len(array) > MAX_DIMENSION:
        raise TooLargeError(f"the {name} is too large: the order may have a rank up to {MAX_DIMENSION}")
    if not all(hasattr(x, "numerator") for x in array.flat):
        raise RequestError(f"the {name} must have exact numbers as entries, never floats")
    entries = [Fraction(int(x.numerator), int(x.denominator)) for x in array.flat]
    if max(max(abs(x.numerator), x.denominator) for x in entries) > MAX_ENTRY:
        raise TooLargeError(f"the {name} has an entry above {MAX_ENTRY}: give it in a reduced basis")
    return np.array(entries, object).reshape(array.shape)


def _cleared(array: np.ndarray) -> tuple[np.ndarray, int]:
    scale = math.lcm(*(x.denominator for x in array.flat))
    return np.array([int(x * scale) for x in array.flat], object).reshape(array.shape), scale


def _inverse(matrix: np.ndarray) -> np.ndarray:
    numerators, scale = _cleared(matrix)
    inverse = flint.fmpq_mat(numerators.tolist()).inv().tolist()
    return np.array([[Fraction(scale * int(x.p), int(x.q)) for x in row] for row in inverse], object)


def _rank(rows: list[np.ndarray]) -> int:
    return int(flint.fmpz_mat(np.array(rows).tolist()).rank())


def _left_kernel(matrix: np.ndarray) -> np.ndarray:
    basis, count = flint.fmpz_mat(_cleared(matrix.T)[0].tolist()).nullspace()
    rows = [[int(x) for x in row] for row in basis.transpose().tolist()[:count]]
    return np.array([[x // math.gcd(*row) for x in row] for row in rows], object)


def _checked_ring(table: object) -> Order:
    products, scale = _cleared(_exact(table, "table", 3))
    products, identity = products.astype(np.int64), np.eye(len(products), dtype=np.int64)
    if scale > 1:
        raise RequestError("the table has fractions, so its basis spans no order: give whole numbers")
    if (products[0] != identity).any() or (products[:, 0] != identity).any():
        raise RequestError("the first element of the basis must be 1: table[0][j] and table[j][0] are the j-th")
    left, right = np.einsum("ijs,skt->ijkt", products, products), np.einsum("jks,ist->ijkt", products, products)
    for i, j, k, _ in np.argwhere(left != right)[:1].tolist():
        raise RequestError(f"the table is not associative: (e{i} e{j}) e{k} is not e{i} (e{j} e{k})")
    return Order(products, (tuple(identity[0].tolist()),))


def _centre(order: Order) -> tuple[np.ndarray, Gen]:
    """The powers of a generator of the centre, and its polynomial in y."""
    if not flint.fmpz_mat(order.trace_form.tolist()).det():
        raise RequestError("the table is not that of a division algebra: it has a nilpotent ideal")
    basis = _left_kernel((order.table - order.table.transpose(1, 0, 2)).reshape(order.degree, -1).astype(object))
    for t in itertools.count(1):
        generator = np.array([t**i for i in range(len(basis))], object) @ basis
        powers = [np.array(order.power(tuple(generator), i), object) for i in range(len(basis))]
        if _rank(powers) == len(basis):
            break
    polynomial = pari().Polrev([int(c) for c in flint.fmpz_mat(order.left(generator).tolist()).minpoly().coeffs()], "y")
    if not polynomial.polisirreducible():
        raise RequestError("the table is not that of a division algebra: its centre is not a field")
    return np.array(powers), polynomial


def _is_split(algebra: Algebra, centre: np.ndarray, polynomial: Gen) -> bool:
    """At every finite place, by the discriminant of PARI's maximal order."""
    gp, order, rows = pari(), algebra.order, list[np.ndarray]()
    for element in np.eye(order.degree, dtype=object):
        if _rank([*rows, element]) > len(rows):
            rows += list(centre @ order.right(element.tolist()))
    basis, coordinates = np.array(rows[:: len(centre)]), _inverse(np.array(rows))
    size, field, matrices = len(basis), gp.nfinit(polynomial), []
    for x in basis:
        entries = (basis @ order.left(x) @ coordinates).reshape(size**2, -1)
        numbers = [gp.Polrev([gp(c.numerator) / c.denominator for c in entry], "y").simplify() for entry in entries]
        matrices.append(gp.matrix(size, size, numbers).mattranspose())
    split = algebra.degree**order.degree * abs(field[2]) ** size
    return bool(abs(gp.algdisc(gp.alginit(field, matrices))) == split)


def _totally_imaginary(order: Order, centre: np.ndarray, pure: np.ndarray) -> Iterator[list[int]]:
    """Ever closer guesses at a pure quaternion whose square is negative at every real place."""
    basis, form = pure.astype(float), order.trace_form.astype(float)
    generator = order.left(centre[min(1, len(centre) - 1)].tolist()).astype(float)
    roots = np.sort(np.linalg.eigvals(generator).real)[::4]
    wanted = np.zeros(order.degree)
    for root in roots:
        local = reduce(np.matmul, (generator - other * np.eye(order.degree) for other in roots[roots != root]), basis)
        values, vectors = np.linalg.eigh(local @ form @ local.T)
        part = vectors[:, 0] @ local / math.sqrt(abs(values[0]) or 1)
        wanted += part * np.sign(part[abs(part).argmax()])
    coordinates = np.linalg.lstsq(basis.T, wanted, rcond=None)[0]
    for step in range(TRIALS if coordinates.any() else 0):
        rounded = np.rint(coordinates / abs(coordinates).max() * 1.2**step)
        yield (np.array([int(c) for c in rounded], object) @ pure).tolist()


def _involutions(order: Order, centre: np.ndarray, polynomial: Gen) -> Iterator[np.ndarray]:
    """Candidates: the automorphisms of a field, or the conjugation of quaternions and its twists."""
    d, form = order.degree, order.trace_form.astype(object)
    if len(centre) == d:
        for root in pari().nfgaloisconj(polynomial):
            powers = (root**i % polynomial for i in range(d))
            images = [[Fraction(str(pari().polcoef(power, j, "y"))) for j in range(d)] for power in powers]
            yield _inverse(centre) @ np.array(images) @ centre
    elif 4 * len(centre) == d:
        conjugation = 2 * form @ centre.T @ _inverse(centre @ form @ centre.T) @ centre - np.eye(d, dtype=object)
        yield conjugation
        pure = _left_kernel(form @ centre.T)
        for m in _totally_imaginary(order, centre, pure):
            if order.norm(m):
                yield conjugation @ order.right(m) @ _inverse(order.left(m))


def _fault(order: Order, involution: np.ndarray, scale: int) -> str:
    """Why `involution / scale` is not a positive involution. It is empty if it is one."""
    d, table = order.degree, order.table.astype(object)
    if involution.shape != (d, d) or (involution @ involution != scale**2 * np.eye(d, dtype=object)).any():
        return f"it is not a {d} by {d} matrix whose square is the identity"
    gram = order.trace_form.astype(object) @ involution.T
    if any(flint.fmpz_mat(gram[:i, :i].tolist()).det() <= 0 for i in range(1, d + 1)):
        return "Tr(x x*) is not positive"
    reversed_products = np.array([involution @ order.right(image) for image in involution])
    return "(xy)* is not y* x*" if (scale * table @ involution != reversed_products).any() else ""


def _positive_involution(order: Order, given: Any, centre: np.ndarray, polynomial: Gen) -> tuple[np.ndarray, int]:
    options = _involutions(order, centre, polynomial) if given is None else [_exact(given, "involution", 2)]
    for matrix, scale in map(_cleared, options):
        if not (fault := _fault(order, matrix, scale)):
            return matrix, scale
        if given is not None:
            raise RequestError(f"the involution is not a positive involution: {fault}")
    raise RequestError(
        "no positive involution was found: give one as involution, if the algebra has one "
        "(a number field that has none is named by its polynomial)"
    )


def division_order(table: Any, involution: Any = None) -> Algebra:
    """An order in a division algebra, to be given as `ring`.

    `table[i][j]` holds the coordinates of e_i e_j, for a basis with e_0 = 1. The rows of `involution` are the e_i*,
    for a positive involution. For a field or a quaternion algebra one is looked for,
    and in degree 3 over Q none is needed.

    >>> len(division_order([[[1, 0], [0, 1]], [[0, 1], [-1, 0]]]).order.torsion_units)
    4
    """
    order = _checked_ring(table)
    centre, polynomial = _centre(order)
    has_none = involution is None and len(centre) == 1 and order.degree == 9
    matrix, scale = (np.zeros(0), 1) if has_none else _positive_involution(order, involution, centre, polynomial)
    name = "order" + hashlib.sha256(repr((order.table.tolist(), matrix.tolist())).encode()).hexdigest()[:12]
    if name not in _known:
        order = with_signs(order.table) if has_none else with_unitary_units(order.table, matrix.astype(np.int64), scale)
        algebra = Algebra(name, order, math.isqrt(order.degree // len(centre)))
        if algebra.degree > 3:
            raise TooLargeError("the algebra is too large: it may have a dimension up to 9 over its centre")
        if algebra.degree > 1 and not algebra.is_definite and _is_split(algebra, centre, polynomial):
            raise RequestError(
                "the algebra is split: it is a ring of matrices over its centre, and not a division algebra; "
                f"give the centre as the ring, with {algebra.degree} times the rank"
            )
        _known[name] = algebra
    return _known[name]


def order_named(name: str) -> Algebra:
    """The order that `division_order` made under this name, in this process."""
    if name not in _known:
        raise RequestError(f"{name[:60]!r} is known only to the program that made it with division_order")
    return _known[name]
