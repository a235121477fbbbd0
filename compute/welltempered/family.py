"""What to compute, as validated plain values. They are the keys of the catalogue, and their labels are permanent."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from welltempered.arithmetic.labels import Level

ALL_LATTICES = " lattice=all"  # ends the name of a ring whose cohomology is summed over the classes of lattices

# The marks that a family may have, with their parts in a label, which come in this order before the degree.
# Each is a flag of a request and a truth value in `Family` under the same name.
MARKS = {"irreducible": "Irr", "steinberg": "St"}


def slug(text: str) -> str:
    """A ring or subgroup as part of a label: letters, digits, dots and underscores.

    >>> slug("Q(sqrt(-5))"), slug("(-1,7)"), slug("w^3-w^2+1")
    ('Qsqrtm5', 'm1_7', 'we3mwe2p1')
    """
    return re.sub(r"[^A-Za-z0-9._]", "", text.translate(str.maketrans("-+^,;:/", "mpe___d")))


def is_z(ring: str) -> bool:
    """Whether this canonical name of a ring is that of Z."""
    return ring == "Z"


def ring_label(ring: str) -> str:
    """The ring's part in a label. Z has none."""
    return "" if is_z(ring) else slug(ring)


def ring_labelled(label: str) -> str:
    """The name of Z or of a number field's ring, from its part in a label. Any other part is given back as it is.

    >>> ring_labelled("Qsqrtm5latticeall"), ring_labelled("we3m2wp1")
    ('Q(sqrt(-5)) lattice=all', 'w^3-2*w+1')
    """
    if label.endswith(slug(ALL_LATTICES)):
        return ring_labelled(label.removesuffix(slug(ALL_LATTICES))) + ALL_LATTICES
    if quadratic := re.fullmatch(r"Qsqrt(m?[0-9]+)", label):
        return f"Q(sqrt({quadratic[1].replace('m', '-')}))"
    if re.fullmatch(r"[0-9wemp]+", label):
        return re.sub(r"(?<=[0-9])w", "*w", label).translate(str.maketrans("emp", "^-+"))
    return label or "Z"


@dataclass(frozen=True, order=True)
class Family:
    """A group with its coefficients: everything about a space but the degree. Every text is in canonical form.

    >>> Family(3, "7", "7.6").space_label(2)
    'SL3-7.6-H2'
    >>> Family(2, "11", "11.1", group="GL", highest_weight=(2, 0), over="F7").space_label(1)
    'GL2-11.1-w2.0-F7-H1'
    >>> Family(3, highest_weight=(10, 4, 0), over="F7", irreducible=True).space_label(3)
    'SL3-1.1-w10.4.0-F7-Irr-H3'
    """

    rank: int
    level: str = "1"  # N in decimal; over a number field, the LMFDB label of the ideal
    character: str = "1.1"  # the level, a dot, and the character's index (over Z, Conrey's)
    group: str = "SL"
    subgroup: str = "gamma0"
    ring: str = "Z"
    highest_weight: tuple[int, ...] = ()  # empty for trivial coefficients; see `weights`
    over: str = "Q"  # "Q" for Q(eta), "F31991", "Z", or "ZS" for Z with the stabilisers' primes inverted
    irreducible: bool = False  # over F_p, the irreducible module of the highest weight in place of the dual Weyl module
    steinberg: bool = False  # the Steinberg homology H_j in place of the cohomology in degree vcd - j

    @property
    def marks(self) -> tuple[str, ...]:
        """The names of the `MARKS` that it has."""
        return tuple(name for name in MARKS if getattr(self, name))

    def with_marks(self, marks: Container[str]) -> "Family":
        """The same family with these marks and no others."""
        values: dict[str, Any] = {name: name in marks for name in MARKS}
        return replace(self, **values)

    @property
    def in_characteristic_zero(self) -> "Family":
        """The family over Q(eta) with the same subgroup and highest weight. No mark makes a difference there."""
        return replace(self, over="Q").with_marks(())

    @property
    def level_norm(self) -> int:
        """The norm of the level, which over Z is N."""
        return Level(self.level).norm

    @property
    def is_over_z(self) -> bool:
        """Whether the entries of its matrices are in Z. For the coefficients, see `is_integral`."""
        return is_z(self.ring)

    @property
    def ring_label(self) -> str:
        """The ring's part in a label. Z has none."""
        return ring_label(self.ring)

    @property
    def weights(self) -> tuple[tuple[int, ...], ...]:
        """One highest weight for all the embeddings, or else one for each. Over quaternions it is that of GL_2n.

        >>> Family(2).weights, Family(2, ring="Q(sqrt(5))", highest_weight=(1, 1, 2, 0)).weights
        (((0, 0),), ((1, 1), (2, 0)))
        """
        weight = self.highest_weight
        if len(weight) <= self.rank or self.ring.startswith(("(", "order")):
            return (weight or (0,) * self.rank,)
        return tuple(weight[i : i + self.rank] for i in range(0, len(weight), self.rank))

    @property
    def weight_label(self) -> str:
        """The weight's part in a label. The trivial weight has none."""
        return "w" + slug("_".join(".".join(map(str, each)) for each in self.weights)) if self.highest_weight else ""

    @property
    def characteristic(self) -> int:
        """The characteristic of the coefficients."""
        return int(self.over[1:]) if self.over.startswith("F") else 0

    @property
    def is_integral(self) -> bool:
        """Whether the coefficients are over Z, so that the cohomology is an abelian group with torsion."""
        return self.over == "Z" or self.is_fast

    @property
    def is_fast(self) -> bool:
        """Whether the primes of the stabilisers' orders are inverted in Z."""
        return self.over == "ZS"

    @property
    def label(self) -> str:
        """What the labels of its spaces start with."""
        parts = [
            f"{self.group}{self.rank}",
            self.ring_label,
            self.character,
            slug(self.subgroup) if self.subgroup != "gamma0" else "",
            self.weight_label,
            self.over if self.over != "Q" else "",
            *(MARKS[name] for name in self.marks),
        ]
        return "-".join(part for part in parts if part)

    def space_label(self, degree: int) -> str:
        """The label of its cohomology in this degree."""
        return f"{self.label}-H{degree}"


@lru_cache(4096)
def _last_norm(labels: str) -> int:
    return abs(Level(labels.rpartition(",")[2]).norm)


@dataclass(frozen=True)
class Operator:
    """A Hecke operator. Kind "T" is T(l,k): the sum over the sublattices M of L with L/M = (Z/l)^k.

    The other kinds are "U" (the same sum, for l dividing the level), "Tm" (all sublattices of index m), "diamond",
    and "matrix" (the double coset of an integer matrix, with its elementary divisors as `prime`, such as "1,1,6").
    For SL_n, a minus sign before these stands for a negative determinant. Over a division algebra, T(l,k) sums over
    the M between lL and L of reduced norm l^k.

    >>> Operator("2", 1).label, Operator("10", 0, "Tm").label
    ('T(2,1)', 'T_10')
    """

    prime: str  # l in decimal; over a number field, the LMFDB label of the ideal
    k: int
    kind: str = "T"

    @property
    def norm(self) -> int:
        """The norm of l or m, or of the last elementary divisor."""
        return _last_norm(self.prime)

    @property
    def unsigned(self) -> "Operator":
        """The operator on the same sublattices with a positive determinant."""
        return Operator(self.prime.removeprefix("-"), self.k, self.kind)

    @property
    def sort_key(self) -> tuple[bool, str, list[int], int]:
        """The key that puts the T(l,k) first, by l and then by k."""
        return self.kind != "T", self.kind, [int(part) for part in re.findall(r"-?\d+", self.prime)], self.k

    @property
    def label(self) -> str:
        """The operator as it is printed and stored."""
        forms = {"Tm": "T_{l}", "diamond": "<{l}>", "matrix": "T[{l}]"}
        return forms.get(self.kind, "{kind}({l},{k})").format(kind=self.kind, l=self.prime, k=self.k)


@dataclass(frozen=True)
class Task:
    """Some degrees of one family, with the operators wanted on each. One task is one job of a fill."""

    family: Family
    degrees: tuple[int, ...]
    operators: tuple[Operator, ...] = ()
    method: str = "flow"
    galois: bool = True


@dataclass(frozen=True)
class ComplexKey:
    """Names the well-tempered complex of one operator: one piece of one-time work.

    >>> ComplexKey("Z", 3, Operator("2", 1)).label
    'W3-2.1'
    """

    ring: str
    rank: int
    operator: Operator

    @property
    def label(self) -> str:
        """The complex's name in the cache and in a catalogue."""
        operator = slug(self.operator.prime) + (f".{self.operator.k}" if self.operator.k else "")
        return "-".join(filter(None, [f"W{self.rank}", ring_label(self.ring), operator]))
