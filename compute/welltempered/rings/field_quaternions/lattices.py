"""The order as a lattice of rank 1, where some real place splits. Its forms are a product over the real places."""

import itertools
from math import lcm

import flint
import numpy as np

from welltempered import _native
from welltempered.arithmetic.pari import pari
from welltempered.arithmetic.real_fields import RealField
from welltempered.arithmetic.real_roots import RealRoot
from welltempered.errors import RequestError
from welltempered.family import Operator
from welltempered.lattices.orders import Element, Order, OrderLattice, hermite_basis
from welltempered.lattices.real_forms import RealFormLattice
from welltempered.rings.algebras.algebra import with_unitary_units
from welltempered.rings.algebras.free_bases import MOST_VECTORS, shells
from welltempered.rings.field_quaternions.orders import Quaternions
from welltempered.rings.number_fields.fields import NumberField
from welltempered.rings.number_fields.ideals import ideal_labelled
from welltempered.rings.number_fields.polynomials import written


class QuaternionLattice(OrderLattice):
    """A quaternion order, as a lattice of rank 1 over itself."""

    def __init__(self, ring: str, quaternions: Quaternions, order: Order) -> None:
        self.quaternions = quaternions
        super().__init__(ring, order, [np.eye(quaternions.size, dtype=np.int64)])

    @property
    def key(self) -> str:
        return f"{super().key} {self.quaternions.fingerprint}"

    def orientation(self, matrices: np.ndarray) -> np.ndarray:
        """For each matrix, the product over the split places of the signs of its reduced norm."""
        norms = (self.quaternions.norm(row) for row in matrices[:, 0].astype(object))
        return np.array([1 if self.quaternions.field.order.norm(a) > 0 else -1 for a in norms], np.int8)

    def is_central(self, a: np.ndarray) -> bool:
        return bool((self.order.left(a[0].tolist()) == a).all())

    def sublattices(self, operator: Operator) -> list[np.ndarray]:
        """Every left ideal is principal, and those of one prime norm are one orbit."""
        algebra, identity = self.quaternions, np.eye(self.size, dtype=object)
        prime = ideal_labelled(algebra.field, operator.prime)
        if operator.k != 1:
            return [self.order.right(np.array(prime.generator, object) @ algebra.centre).astype(np.int64)]
        basis = np.array(hermite_basis([*algebra.left_ideals(prime)[0], *algebra.times_ideal(prime, identity)]), object)
        for x in (x for shell in shells(basis @ algebra.definite_gram @ basis.T, MOST_VECTORS) for x in shell @ basis):
            if abs(algebra.field.order.norm(algebra.norm(x))) == prime.norm:
                return [self.order.right(x).astype(np.int64)]
        raise RequestError(f"no element of norm {prime.label} was found in {self.ring}: give another prime")


def _real_embeddings(field: NumberField) -> tuple[RealField, list[np.ndarray]]:
    """The Galois closure, and by increasing w a multiple of the images there of the field's basis."""
    gp, own = pari(), field.nf.nf_get_pol().subst("w", "x")
    modulus = gp.polredabs(gp.nfsplitting(own))
    reals, least = RealField(RealRoot(tuple(map(int, modulus.Vecrev())), 0)), gp.polrootsreal(modulus, precision=256)[0]
    images = []
    for root in sorted(gp.nfisincl(own, modulus), key=lambda root: root.subst("x", least)):
        rows = [gp.Vecrev(gp(written(a)).subst("w", root) % modulus, reals.degree) for a in field.basis]
        common = lcm(*(int(c.denominator()) for row in rows for c in row))
        images.append(np.array([[int(c * common) for c in row] for row in rows], object))
    return reals, images


class MixedLattice(RealFormLattice, QuaternionLattice):
    """Where some real places split and others do not, no one involution is positive."""

    def _set_forms(self) -> None:
        algebra, (reals, embeddings) = self.quaternions, _real_embeddings(self.quaternions.field)
        fixed, span = list[Element](), list[list[int]]()
        for h in (algebra.twisted_scale * np.eye(self.size, dtype=object) + algebra.twisted).tolist():
            multiples = (algebra.centre @ algebra.order.left(h)).tolist()
            if flint.fmpz_mat(span + multiples).rank() > len(span):
                fixed.append(tuple(h))
                span += multiples
        forms, definite = [], []
        for is_split, embedding in zip(algebra.ramification.split, embeddings, strict=True):
            pairings = [algebra.pairing(algebra.twisted, h) for h in fixed] if is_split else [algebra.norm_form]
            for i, pairing in enumerate(pairings):
                form = np.moveaxis(pairing @ embedding, 2, 0)
                forms.append((form // np.gcd.reduce(form, axis=None)).astype(np.int64))
                definite.append(int(not i))
        self._take_forms(reals, forms, definite)


def _unitary(algebra: Quaternions) -> tuple[Element, ...]:
    """The units that keep the forms at every place, with 1 first."""
    gram, one = algebra.definite_gram, algebra.order.one
    short = (
        _native.short_vectors(list(gram.flat), np.eye(algebra.size, dtype=np.int64), gram[0, 0] * 9 // 8, 2**40) or []
    )
    signed = (np.array(x, object) * sign for x, sign in itertools.product(short, (1, -1)))
    fits = (x for x in signed if (x @ algebra.twisted == algebra.twisted_scale * x @ algebra.conjugation).all())
    return one, *sorted({tuple(x.tolist()) for x in fits if algebra.norm(x) == algebra.field.order.one} - {one})


def quaternion_lattice(ring: str, algebra: Quaternions) -> QuaternionLattice:
    """The algebra's order as a lattice, with a positive involution that suits its split places."""
    split, table = algebra.ramification.split, algebra.order.table
    if all(split):
        order = with_unitary_units(table, algebra.twisted.astype(np.int64), algebra.twisted_scale)
    elif not any(split):
        order = Order(table, algebra.order.torsion_units, algebra.conjugation.astype(np.int64))
    else:
        return MixedLattice(ring, algebra, Order(table, _unitary(algebra)))
    return QuaternionLattice(ring, algebra, order)
