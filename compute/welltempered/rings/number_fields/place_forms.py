"""Hermitian forms over a number field with no positive involution: one form for each real or complex place.

Their coordinates lie in the real subfield K of the Galois closure.
"""

from functools import cache
from math import lcm

import flint
import numpy as np

from welltempered.arithmetic.pari import Gen, pari
from welltempered.arithmetic.real_fields import RealField
from welltempered.arithmetic.real_roots import RealRoot, real_intervals
from welltempered.errors import ComputationError, TooLargeError
from welltempered.lattices.real_forms import RealFormLattice
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.lattices import FieldLattice
from welltempered.rings.number_fields.polynomials import written

MAX_CLOSURE = 24


def check_closure(field: NumberField) -> None:
    """Refuses a field whose Galois closure is too large to compute in."""
    degree = int(pari().polgalois(field.nf.nf_get_pol())[0]) if field.degree < 8 else None
    if degree is None or degree > MAX_CLOSURE:
        raise TooLargeError(
            f"the field {field.name} is too large: one that is neither totally real nor CM may have degree at most 7, "
            f"and a Galois closure of degree at most {MAX_CLOSURE}"
        )


def _coordinates(a: Gen, degree: int) -> list[flint.fmpq]:
    return [flint.fmpq(int(c.numerator()), int(c.denominator())) for c in pari().Vecrev(a.lift(), degree)]


class _Closure:
    """The Galois closure, placed in the complex numbers by way of a real root of its subfield K."""

    def __init__(self, field: NumberField) -> None:
        gp = pari()
        check_closure(field)
        own = field.nf.nf_get_pol().subst("w", "x")
        self.modulus = gp.polredabs(gp.nfsplitting(own))
        self.degree = int(self.modulus.poldegree())
        self.roots = sorted((gp.Mod(root, self.modulus) for root in gp.nfisincl(own, self.modulus)), key=str)
        # The closure has no real place, so an involution whose fixed field has one is complex conjugation there.
        group = gp.galoisinit(self.modulus)
        for permutation in sorted(group[5], key=lambda each: str(gp.galoispermtopol(group, each))):
            if gp.permorder(permutation) == 2:
                fixed, generator = gp.galoisfixedfield(group, permutation)
                reduced, change = gp.polredabs(fixed, 1)
                coefficients = tuple(int(c) for c in gp.Vecrev(reduced))
                if real_intervals(coefficients, 64):
                    break
        else:
            raise ComputationError(f"the Galois closure of {field.name} has no complex conjugation")
        self.reals = RealField(RealRoot(coefficients, 0))
        self._conjugation = gp.Mod(gp.galoispermtopol(group, permutation), self.modulus)
        t = gp.modreverse(change).lift().subst("x", generator)
        self._powers = flint.fmpq_mat([_coordinates(t**i, self.degree) for i in range(self.reals.degree)])
        self._projection = self._powers.transpose() * (self._powers * self._powers.transpose()).inv()

    def conjugate(self, a: Gen) -> Gen:
        return pari().Mod(a.lift().subst("x", self._conjugation), self.modulus)

    def trace(self, a: Gen) -> list[flint.fmpq]:
        """a plus its conjugate, in K."""
        row = flint.fmpq_mat([_coordinates(a + self.conjugate(a), self.degree)])
        if row * self._projection * self._powers != row:
            raise ComputationError("a real number is not in the real subfield")
        return (row * self._projection).entries()


@cache
def _place_blocks(field: NumberField) -> tuple[RealField, list[list[np.ndarray]]]:
    """For each place, the pairing Tr(h x y*) on the integers, for h = 1 and at a complex place for an imaginary h."""
    closure, places = _Closure(field), []
    for i, root in enumerate(closure.roots):
        mirror = closure.conjugate(root)
        if mirror in closure.roots[:i]:
            continue
        images = [pari().Mod(pari()(written(a)).subst("w", root), closure.modulus) for a in field.basis]
        blocks = []
        for h in (1,) if mirror == root else (1, root - mirror):
            entries = [c for a in images for b in images for c in closure.trace(h * a * closure.conjugate(b))]
            common = lcm(*(int(c.q) for c in entries))
            blocks.append(np.array([int(c * common) for c in entries], np.int64).reshape(len(images), len(images), -1))
        places.append(blocks)
    return closure.reals, places


class PlaceLattice(RealFormLattice, FieldLattice):
    """A lattice over a number field, whose Hermitian forms have one component at each real or complex place.

    >>> from welltempered.rings.table import lattice_of
    >>> lattice = lattice_of("w^3-w^2+1", 2)
    >>> lattice.forms.shape, str(lattice.reals.generator)
    ((7, 6, 6, 3), 'polrootsreal(x^3 - x^2 + 1)[1]')
    """

    def _set_forms(self) -> None:
        reals, places = _place_blocks(self.field)
        n, d, forms = self.rank, self.field.degree, []
        definite = []
        for blocks in places:
            for i, j in zip(*np.triu_indices(n), strict=True):
                for block in blocks[:1] if i == j else blocks:
                    form = np.zeros((reals.degree, n, d, n, d), np.int64)
                    form[:, i, :, j], form[:, j, :, i] = block.transpose(2, 0, 1), block.transpose(2, 1, 0)
                    forms.append(form.reshape(-1, self.size, self.size))
                    definite.append(int(i == j))
        self._take_forms(reals, forms, definite)
