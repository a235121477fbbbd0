"""The cohomology summed over the classes of lattices, on which the operator of every ideal acts."""

from welltempered.cohomology.solutions import Terms
from welltempered.cohomology.spaces import Cohomology
from welltempered.family import Operator


class ClassCohomology(Cohomology):
    """The Hecke module of a family over all the classes of lattices."""

    def _terms(self, operator: Operator, degree: int) -> Terms:
        return self.ring.terms(self.family, operator, degree)
