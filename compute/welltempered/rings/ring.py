"""All that the engine, a request and the site may ask of the ring of the matrices' entries."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from fractions import Fraction
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.rings.sizes import MOST_MODULUS

if TYPE_CHECKING:
    from welltempered.cochains.cochains import Cochains
    from welltempered.complexes.correspondences import Correspondence
    from welltempered.complexes.store import Formulas
    from welltempered.estimates import Sizes
    from welltempered.family import Family, Operator, Task
    from welltempered.lattices.lattice import Lattice
    from welltempered.reading.readers import RingReader
    from welltempered.results import Notation
    from welltempered.rings.ground_field import GroundField


OwnLattice = TypeVar("OwnLattice", bound="Lattice", covariant=True)


@dataclass(frozen=True)
class LocalPart:
    """The factor of an operator at one prime, whose operators of this `kind`, T or U, generate the Hecke algebra."""

    prime: str
    norm: int
    kind: str
    exponents: tuple[int, ...]  # in the n elementary divisors, decreasing
    is_whole: bool = False  # all the sublattices of that index, whatever their elementary divisors


class Ring(ABC, Generic[OwnLattice]):
    """A kind of ring is a subclass, made from a name as it was typed. Levels are whole numbers unless it says so."""

    levels_are_ideals: ClassVar[bool] = False
    default_group: ClassVar[str] = "GL"
    sums_classes: ClassVar[bool] = False  # whether its cochains are a sum over several classes of lattices
    # That of its subclass of `Theory`. It is not imported, as the theories are built on the rings.
    theory_address: ClassVar[str] = "welltempered.galois.theory:Theory"
    embeddings = 1  # a weight may have a part for each
    discriminant = 1  # a level must be prime to it

    def __init__(self, name: str) -> None:
        self.name = name  # canonical: it becomes `Family.ring`
        self._lattices: dict[int, OwnLattice] = {}

    @abstractmethod
    def reader(self) -> RingReader:
        """What reads typed levels, primes and characters into labels."""

    @property
    def ground_field(self) -> GroundField | None:
        """The arithmetic of its field of fractions, or None for a ring that has no cusp forms of its own."""
        return None

    @property
    def theory(self) -> Callable[..., Any]:
        """What makes the `galois.theory.Theory` that names the systems of one of its spaces."""
        found: Callable[..., Any] = resolve_name(self.theory_address)
        return found

    @property
    def standard_name(self) -> str:
        """The one name that requests give this ring, whatever generator they name it by."""
        return self.name

    @classmethod
    def are_same(cls, name: str, other: str) -> bool:
        """Whether two names of rings of this kind name one ring."""
        return cls(name).standard_name == cls(other).standard_name

    def reader_for(self, name: str) -> RingReader:
        """The reader for a request that gave the ring this name, in whose terms its levels and primes are typed."""
        return self.reader()

    def same_character(self, label: str, source: Ring, any_conjugate: bool = False) -> str:
        """The label here of a character of a ring with the same standard name, or of its first conjugate."""
        return label

    @abstractmethod
    def new_lattice(self, rank: int) -> OwnLattice:
        """The lattice L_0 of this rank, made anew."""

    @abstractmethod
    def cochains(self, family: Family) -> list[Cochains]:
        """Complexes of cochains for GL_n whose sum computes the family's cohomology: for SL_n(Z), one for each sign."""

    @abstractmethod
    def sizes(self, task: Task) -> Sizes:
        """The sizes that the routes estimate a task from. They are quick to find, however absurd the task."""

    @abstractmethod
    def vcd(self, rank: int) -> int:
        """The virtual cohomological dimension, which is the dimension of the retract."""

    def lattice(self, rank: int) -> OwnLattice:
        """The lattice L_0. It is always the same object, under which one-time work is remembered."""
        if rank not in self._lattices:
            self._lattices[rank] = self.new_lattice(rank)
        return self._lattices[rank]

    def lattices(self, rank: int) -> list[OwnLattice]:
        """One lattice of each class that the cohomology is summed over."""
        return [self.lattice(rank)]

    def correspondences(self, rank: int, operator: Operator) -> list[Correspondence]:
        """The operator as correspondences, one for each double coset."""
        from welltempered.complexes.correspondences import Correspondence
        from welltempered.complexes.double_cosets import double_cosets

        lattice = self.lattice(rank)
        return [Correspondence(lattice, a, lattice) for a in double_cosets(lattice, operator)]

    def terms(
        self, family: Family, operator: Operator, degree: int, sources: Container[int] | None = None
    ) -> list[Formulas]:
        """The operator on the family's cochains. It need only be right on those of the classes `sources`."""
        return [each.formulas(degree) for each in self.correspondences(family.rank, operator)]

    def moves_cells(self, rank: int, operator: Operator) -> bool:
        """Whether the operator needs a complex."""
        return operator.kind != "diamond" and operator.k != self.scalar_k(rank)

    def weight_length(self, rank: int) -> int:
        """The number of entries in a highest weight."""
        return rank

    def scalar_k(self, rank: int) -> int:
        """The largest k of an operator T(l,k), which is then the scalar l."""
        return rank

    def euler_characteristic(self, rank: int) -> Fraction | None:
        """The Euler characteristic of GL_n, where a mass formula gives it."""
        return None

    def has_ideal_classes(self, rank: int) -> bool:
        """Whether the operators are Brandt matrices on several lattices, which no one complex holds."""
        return False

    def has_unit_of_order(self, p: int) -> bool:
        """Where there are ideal classes: whether the order of one of them has a unit of this prime order."""
        raise NotImplementedError

    def transfer(self, family: Family) -> Family | None:
        """Over quaternions, the family over their centre to which Jacquet and Langlands carry its systems."""
        return None

    def transferred_copies(self, family: Family, degree: int) -> int | None:
        """How often a new form of the `transfer` occurs. None where that is not known."""
        return None

    def level_count(self, norm: int) -> int:
        """How many levels have this norm."""
        return 1

    def base_field(self, family: Family) -> BaseField:
        """The field of coefficients, which holds the values of the family's character."""
        return BaseField(family.characteristic, DirichletCharacter.from_label(family.character).order)

    def module(self, family: Family) -> Module:
        """The values of the cochains."""
        return TrivialModule()

    def check(self, family: Family) -> None:
        """Refuses, before any work, a subgroup or coefficients that the ring does not have."""

    def takes_nebentype(self, family: Family) -> bool:
        """Whether the family's subgroup may be given a character."""
        return True

    def why_undefined(self, family: Family, operator: Operator) -> str:
        """Why the operator is not defined for the family, or nothing where it is."""
        return ""

    def local_parts(self, family: Family, operator: Operator) -> tuple[list[LocalPart], list[Operator]]:
        """T_m or the operator of a matrix as a product: the parts where the relations hold, and any other factor."""
        return [], [operator]

    def check_size(self, family: Family) -> None:
        """Refuses a level past what the tables of points can hold, whatever the limits on time and memory."""

    def notation(self, operators: Iterable[Operator], family: Family | None = None) -> Notation | None:
        """What a reader needs beside the labels of the level and the primes."""
        return None

    def notes(self, family: Family) -> list[str]:
        """A note that says why all the cohomology is zero, where the group's -1 acts on the coefficients by -1."""
        module, odd = self.module(family), DirichletCharacter.from_label(family.character).is_odd
        minus_one = -np.eye(self.lattice(family.rank).size, dtype=np.int64)[None]
        if family.characteristic == 2 or module.traces(minus_one) != [module.size if odd else -module.size]:
            return []
        outcome = "killed by 2" if family.is_integral and not family.is_fast else "zero"
        cause = "odd and the weight is even" if odd else "even and the weight is odd"
        return [
            f"{outcome} by parity: the character is {cause}, so -1 lies in the group and acts on the coefficients as -1"
        ]

    def _estimated_order(self, family: Family) -> int:
        return self.base_field(family).order if family.level_norm <= MOST_MODULUS else 1
