"""Dual eigenspaces over Z.

The dual of a system has a*(l,k) = l^(kc) a(l,n-k) / a(l,n), for c the sum of the first and last entries of the highest
weight. It occurs in the same degree, for the inverse nebentype and the highest weight c - w reversed. Unlike
`HeckeSystem.dual`, this works with whichever eigenvalues a space happens to have.
"""

from dataclasses import replace
from functools import cached_property

from welltempered.arithmetic.character_orbits import letters, power
from welltempered.arithmetic.labels import Character, Prime
from welltempered.arithmetic.pari import pari
from welltempered.family import Family, Operator
from welltempered.galois.theory import Theory
from welltempered.systems.elements import Trace
from welltempered.systems.hecke_fields import Number
from welltempered.systems.systems import HeckeSystem

_Key = tuple[int, tuple[Trace, ...]]  # the degree and the traces, by which eigenspaces get their letters


class Duals:
    """The duals of the systems of one space."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._shift = theory.highest_weight[0] + theory.highest_weight[-1]

    @cached_property
    def family(self) -> Family:
        """The family in which the duals lie."""
        family = self._theory.family
        weight = tuple(self._shift - w for w in reversed(family.highest_weight))
        eta = power(Character(family.character).dirichlet, -1)
        return replace(family, character=eta.label, highest_weight=weight)

    def _eigenvalue(self, system: HeckeSystem, operator: Operator) -> Number | None:
        """The dual's eigenvalue of an operator. None where it is not determined, or is too dear in a large field."""
        if operator.kind != "T":
            return None
        values, field, l = self._theory.eigenvalues(system, operator.prime), system.hecke_field, Prime(operator.prime)
        opposite, central = values[self._theory.family.rank - operator.k], values[-1]
        if opposite is None or central is None or central == 0 or l.norm == field.base.characteristic:
            return None
        if field.is_large and field.as_constant(central) is None:
            return None
        return field.quotient(opposite * pari()(l.norm) ** (operator.k * self._shift), central)

    @cached_property
    def _eigenvalues(self) -> dict[HeckeSystem, dict[Operator, Number]]:
        """For each system, the eigenvalues of its dual that are known."""
        found = {}
        for system in self._theory.spectrum.orbits:
            values = {operator: self._eigenvalue(system, operator) for operator in system.operators}
            found[system] = {operator: value for operator, value in values.items() if value is not None}
        return found

    def is_self_dual(self, system: HeckeSystem) -> bool | None:
        """Whether the system is its own dual, with no twist by a character. None where the operators do not tell."""
        if self.family != self._theory.family and not system.field.characteristic:
            return False
        dual = self._eigenvalues[system]
        if any(system[operator] != value for operator, value in dual.items()):
            return False
        return True if any(operator.k < self._theory.family.rank for operator in dual) else None

    @cached_property
    def _keys(self) -> dict[HeckeSystem, _Key]:
        """The key of each system's dual, where all the dual's eigenvalues are known."""
        return {
            system: (system.degree, tuple(map(system.hecke_field.trace, dual.values())))
            for system, dual in self._eigenvalues.items()
            if len(dual) == len(system.operators)
        }

    @cached_property
    def _is_isomorphism(self) -> bool:
        """Whether duality is an isomorphism of spaces: it must keep the subgroup, the module and the sign of GL_n."""
        family, p = self._theory.family, self._theory.space.field.characteristic
        # Modulo p the dual of a dual Weyl module is a Weyl module, but that of an irreducible one is irreducible.
        keeps_module = not p or not family.highest_weight or (family.irreducible and family.level_norm % p != 0)
        return (
            (family.subgroup in ("gamma0", "gamma1") or (family.subgroup == "iwahori" and self.family == family))
            and (family.group == "SL" or self._shift % 2 == 0)
            and keeps_module
        )

    def label(self, system: HeckeSystem) -> str | None:
        """The label of the dual eigenspace, or None where the operators at hand do not determine it."""
        if (key := self._keys.get(system)) is None:
            return None
        theory, keys = self._theory, list(self._keys.values())
        labels = dict(zip(theory.spectrum.orbits, theory.labels, strict=True))
        is_own_family = self.family == theory.family
        if is_own_family and self.is_self_dual(system):
            return labels[system]
        if not self._is_isomorphism or len(keys) < len(labels) or keys.count(key) != 1:
            return None
        if is_own_family:
            return next((label for other, label in labels.items() if (other.degree, other.traces) == key), None)
        if theory.family.is_integral:
            return None
        return f"{self.family.space_label(theory.space.degree)}-{letters(sorted(keys).index(key))}"
