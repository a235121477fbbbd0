"""The mathematics of a stored space: its matrices, polynomials and eigenvalues, against one another."""

from collections.abc import Iterator
from functools import reduce
from operator import mul

from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.pari import pari
from welltempered.family import Operator
from welltempered.linalg.charpoly.charpoly import charpoly
from welltempered.linalg.integral.abelian import on_free_part, on_torsion
from welltempered.results import EigenspaceResult, OperatorResult, SpaceResult
from welltempered.rings.table import ring_of
from welltempered.systems.systems import hecke_scale
from welltempered_db.algebras import ValueAlgebra, over_base, residue_field


def _has_eigenvalues_as_roots(space: SpaceResult, result: OperatorResult, p: int | None) -> bool:
    """On the torsion modulo p, or without p on the free part, modulo a large prime."""
    text, field = result.charpoly, residue_field(space.field)
    if p:
        part = on_torsion(result.matrix, space.torsion or (), p)
        text, field = charpoly(part), part.field
    factors = []
    for eigenspace in space.eigenspaces:
        if eigenspace.torsion_prime == p:
            value = ValueAlgebra(space, eigenspace, reduced=True).element(dict(eigenspace.eigenvalues)[result.operator])
            factors.append(pari().charpoly(value) ** eigenspace.multiplicity)
    return bool(reduce(mul, factors) == over_base(text, field))


def _operator_faults(space: SpaceResult, result: OperatorResult) -> Iterator[str]:
    name = result.operator.label
    if charpoly(on_free_part(result.matrix, space.dimension)) != result.charpoly:
        yield f"the matrix of {name} does not have the stored characteristic polynomial"
    for p in dict.fromkeys(eigenspace.torsion_prime for eigenspace in space.eigenspaces):
        if not _has_eigenvalues_as_roots(space, result, p):
            where = f" on the torsion modulo {p}" if p else ""
            yield f"the eigenvalues of {name} are not the roots of its characteristic polynomial{where}"


def _polynomial_faults(space: SpaceResult, eigenspace: EigenspaceResult) -> Iterator[str]:
    field, values = ValueAlgebra(space, eigenspace), dict(eigenspace.eigenvalues)
    last_k = ring_of(space.family.ring).scalar_k(space.family.rank)
    for polynomial in eigenspace.hecke_polynomials:
        stored, prime = field.element(polynomial.polynomial), Prime(polynomial.prime)
        name = f"the Hecke polynomial of {eigenspace.label} at {prime}"
        if field.element(polynomial.factored) != stored:
            yield f"{name} is not the product of its factors"
        if pari().poldegree(stored, "x") > last_k:  # over a division algebra its coefficients are not the a(l,k)
            continue
        for operator in (Operator(prime, k) for k in range(1, last_k + 1)):
            if operator in values:
                expected = hecke_scale(prime.norm, operator.k) * field.element(values[operator])
                if pari().polcoef(stored.liftall(), operator.k, "x") != expected.liftall():
                    yield f"{name} does not fit the eigenvalue of {operator.label}"


def value_faults(space: SpaceResult) -> Iterator[str]:
    """Where the matrices, characteristic polynomials, eigenvalues and Hecke polynomials of a space disagree."""
    for result in space.operators:
        yield from _operator_faults(space, result)
    for eigenspace in space.eigenspaces:
        yield from _polynomial_faults(space, eigenspace)
