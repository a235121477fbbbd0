"""The ways to get eigenvalues, one row each. A family takes the first that applies."""

from functools import lru_cache

from welltempered.estimates import Estimate
from welltempered.family import Family, Operator
from welltempered.newforms.methods.brandt import ByBrandtMatrices
from welltempered.newforms.methods.complexes import ByComplex
from welltempered.newforms.methods.descent import ByDescent
from welltempered.newforms.methods.heilbronn import ByHeilbronn
from welltempered.newforms.methods.method import EigenvalueMethod
from welltempered.newforms.methods.sharblies import BySharblies
from welltempered.newforms.methods.symbols import BySymbols

METHODS: list[type[EigenvalueMethod]] = [ByDescent, ByHeilbronn, BySymbols, BySharblies, ByBrandtMatrices, ByComplex]


@lru_cache(64)
def method_of(family: Family) -> type[EigenvalueMethod]:
    """The way in which the forms of a family get their eigenvalues."""
    return next(method for method in METHODS if method.applies(family))


def has_cheap_primes(family: Family) -> bool:
    """Whether the family's forms get a further prime without building a complex for it."""
    return not method_of(family).needs_complexes


def operator_estimate(family: Family, operator: Operator) -> Estimate:
    """The cost of one eigenvalue of all the family's forms. At a good prime, a(l,n-k) comes free with a(l,k)."""
    if operator.k == family.rank or (operator.kind == "T" and 2 * operator.k > family.rank):
        return Estimate(0, 0)
    return method_of(family).estimate(family, operator)
