"""The well-tempered complex as a second route to the forms. A fixed sample of families takes it, and `verify` all."""

import zlib
from collections.abc import Sequence
from functools import partial

import numpy as np

from welltempered.arithmetic.prime_fields import embeddings, split_primes
from welltempered.cohomology.solutions import ModularSolver
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.modular.krylov import charpoly
from welltempered.newforms.ambient import is_bianchi, top_degree
from welltempered.newforms.classical.manin import ManinReduction, manin_space
from welltempered.newforms.scope import ground_of, is_classical
from welltempered.newforms.solving import cochains_of, terms_of

BOTH_ROUTES = 5  # up to this norm, an operator may also be applied through its complex
SAMPLED, SAMPLED_CLASSICAL = 8, 64  # one family in so many
SAMPLED_DISCRIMINANT = 11  # of an imaginary quadratic field; past it the complexes cost more than the forms do


def is_sampled(family: Family) -> bool:
    """Whether every computation of the family's forms takes both routes."""
    if is_bianchi(family) and abs(ground_of(family).discriminant) > SAMPLED_DISCRIMINANT:
        return False
    return zlib.crc32(family.label.encode()) % (SAMPLED_CLASSICAL if is_classical(family) else SAMPLED) == 0


def disagreement(family: Family, operator: Operator) -> ComputationError:
    """The error for an operator on which the routes differ."""
    return ComputationError(f"the two routes disagree on {operator.label} at {family.label}")


def confirm_symbols(family: Family, operators: Sequence[Operator]) -> None:
    """Raises ComputationError unless Manin symbols and the complex give the same polynomials modulo one prime."""
    order = ground_of(family).base_field(family).order
    residue = embeddings(next(split_primes(order)), order)[0]
    terms = [partial(terms_of, family, operator) for operator in operators]
    solution = ModularSolver(cochains_of(family), residue).solve(top_degree(family), terms)
    reduction = ManinReduction(manin_space(family), residue)
    for operator, (layers, _) in zip(operators, solution.matrices, strict=True):
        own = reduction.matrix([operator.norm], [1])
        if charpoly(own, residue.p) != charpoly(layers[0].astype(np.uint32), residue.p):
            raise disagreement(family, operator)
