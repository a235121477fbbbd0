"""Dual eigenspaces over Z.

The dual of a system has a*(l,k) = l^(kc) a(l,n-k) / a(l,n), for c the sum of the first and last entries of the highest
weight. It occurs in the same degree, for the inverse nebentype and the highest weight c - w reversed.
"""

from dataclasses import replace
from functools import cached_property

from welltempered.arithmetic.character_orbits import letters, power
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family
from welltempered.galois.theory import Theory
from welltempered.systems.elements import base_one
from welltempered.systems.hecke_fields import REDUCED_DEGREE
from welltempered.systems.systems import SystemOrbit


class Duals:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._shift = theory.highest_weight[0] + theory.highest_weight[-1]

    @cached_property
    def family(self) -> Family:
        """Where the duals lie."""
        family = self._theory.family
        weight = tuple(self._shift - w for w in reversed(family.highest_weight))
        eta = power(DirichletCharacter.from_label(family.character), -1)
        return replace(family, character=eta.label, highest_weight=weight)

    def _numerator(self, orbit: SystemOrbit, prime: str, k: int) -> Gen | None:
        values, one = self._theory.eigenvalues(orbit, prime), base_one(orbit.field)
        opposite, top, p = values[-1 - k], values[-1], orbit.field.characteristic
        if opposite is None or top is None or top == 0 or int(prime) == p:
            return None
        scaled = opposite * pari()(prime) ** (k * self._shift) * one
        if (constant := orbit.as_constant(top)) is not None:
            return orbit.reduced(scaled / constant)
        if not p and orbit.absolute_degree > REDUCED_DEGREE:
            return None
        return orbit.reduced((pari().Mod(scaled * orbit.denominator, orbit.polynomial * one) / top).lift())

    @cached_property
    def _systems(self) -> dict[SystemOrbit, list[Gen | None]]:
        operators = self._theory.spectrum.operators
        return {
            orbit: [self._numerator(orbit, op.prime, op.k) if op.kind == "T" else None for op in operators]
            for orbit in self._theory.spectrum.orbits
        }

    def is_self_dual(self, orbit: SystemOrbit) -> bool | None:
        """Whether the system is its own dual, with no twist by a character."""
        if self.family != self._theory.family and not orbit.field.characteristic:
            return False
        triples = zip(self._theory.spectrum.operators, orbit.numerators, self._systems[orbit], strict=True)
        known = [(op.k, a == b) for op, a, b in triples if b is not None]
        if not all(same for _, same in known):
            return False
        return True if any(k < self._theory.family.rank for k, _ in known) else None

    @cached_property
    def _keys(self) -> dict[SystemOrbit, object]:
        """The start of each dual's sort key, where it is known."""
        complete = ((orbit, values) for orbit, values in self._systems.items() if all(a is not None for a in values))
        return {orbit: (orbit.degree, tuple(map(orbit.trace, values))) for orbit, values in complete}

    def label(self, orbit: SystemOrbit) -> str | None:
        theory, family, key = self._theory, self._theory.family, self._keys.get(orbit)
        labels = dict(zip(theory.spectrum.orbits, theory.labels, strict=True))
        if self.family == family and self.is_self_dual(orbit) and key is not None:
            return labels[orbit]
        # Duality is an isomorphism of spaces only where it keeps the subgroup, the module and the sign of GL_n.
        is_isomorphism = (
            (family.subgroup in ("gamma0", "gamma1") or (family.subgroup == "iwahori" and self.family == family))
            and (family.group == "SL" or self._shift % 2 == 0)
            and not (orbit.field.characteristic and family.highest_weight)
        )
        keys = list(self._keys.values())
        if not is_isomorphism or len(keys) < len(labels) or keys.count(key) != 1:
            return None
        if self.family == family:
            return next((label for other, label in labels.items() if other.sort_key[:2] == key), None)
        if family.is_integral:
            return None
        return f"{self.family.space_label(theory.space.degree)}-{letters(sorted(keys).index(key))}"  # type: ignore[type-var]
