"""The sum over all the classes of lattices, which is the adelic quotient. Every ideal then has its operators."""

import math
from collections.abc import Callable, Container
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Character
from welltempered.cochains.classes import Between, ClassCochains
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.vector.vector import cochains_on
from welltempered.coefficients.modules import Action, Module, TrivialModule
from welltempered.coefficients.points import Points
from welltempered.complexes.correspondences import Correspondence
from welltempered.complexes.store import Formulas, retract_of
from welltempered.errors import RequestError
from welltempered.estimates import Sizes
from welltempered.family import Family, Operator, Task
from welltempered.reading.limits import Limits
from welltempered.reading.readers import Choice
from welltempered.reading.typed import shown
from welltempered.rings.number_fields.fields import Spelling
from welltempered.rings.number_fields.hecke_characters import FiniteCharacter
from welltempered.rings.number_fields.ideals import Ideal, class_representatives, ideal_labelled
from welltempered.rings.number_fields.lattices import FieldLattice, elementary_divisors
from welltempered.rings.number_fields.reader import FieldReader
from welltempered.rings.number_fields.ring import FieldRing, options_of
from welltempered.rings.number_fields.subgroups import Transported, free_points, is_map_from
from welltempered.rings.number_fields.weights import tensor_weight


class ClassReader(FieldReader):
    """Reads ideals of every class, where `FieldReader` takes only principal ones for an operator."""

    def _any(self, typed: str, name: str, limits: Limits, suits: Callable[[Ideal], bool]) -> list[Choice]:
        named, ranged = self._ideals(typed, name, limits)
        found = sorted({*named, *filter(suits, ranged)}, key=lambda ideal: (ideal.norm, ideal.index))
        if not found:
            raise RequestError(f"{name} {shown(typed)} is a range of norms that holds no such ideal: give a wider one")
        return [Choice(ideal.label, ideal in named) for ideal in found]

    def _primes(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        return self._any(typed, name, limits, lambda ideal: ideal.is_prime)

    def elements(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        return self._any(typed, name, limits, lambda ideal: True)


class _Either(Module):
    """The module of one lattice, on which the maps from another lattice act too."""

    def __init__(self, lattice: FieldLattice, source: FieldLattice, weight: tuple[int, ...]) -> None:
        self._modules = tensor_weight(lattice, weight), tensor_weight(lattice, weight, source)
        self.size, self._is_across = self._modules[0].size, partial(is_map_from, source, lattice)

    def suits(self, p: int) -> bool:
        return self._modules[0].suits(p)

    def modulo(self, stack: np.ndarray, p: int) -> np.ndarray:
        values, is_across = np.empty((len(stack), self.size, self.size), np.uint32), self._is_across(stack)
        for module, chosen in zip(self._modules, (~is_across, is_across), strict=True):
            values[chosen] = module.modulo(stack[chosen], p)
        return values

    def action(self, stack: np.ndarray, p: int, transposed: bool = False) -> Action:
        if self._is_across(stack).all():
            return self._modules[1].action(stack, p, transposed)
        return super().action(stack, p, transposed)

    def norm(self, stack: np.ndarray) -> int:
        is_across = self._is_across(stack)
        return max(self._modules[0].norm(stack[~is_across]), self._modules[1].norm(stack[is_across]))

    def denominator(self, stack: np.ndarray) -> int:
        return self._modules[0].denominator(stack)


class ClassesRing(FieldRing):
    """T(p,k) takes the class c to c p^k, and T(p,n) is the action of the class group.

    >>> [each.source.ring for each in ClassesRing("Q(sqrt(-5)) lattice=all").correspondences(2, Operator("3.1", 1))]
    ['Q(sqrt(-5)) lattice=2.1', 'Q(sqrt(-5))']
    """

    sums_classes = True

    def __init__(self, name: str) -> None:
        plain, options = options_of(name)
        if "weights" in options:
            raise RequestError("weights change no operator's polynomial, and lattice=all has none: drop them")
        super().__init__(plain)
        if self.field.class_number > 1:
            self.name += " lattice=all"
        self._each_class = cache(self._find_lattices)
        self._correspondences = lru_cache(1024)(self._find_correspondences)

    def _reader(self, spelling: Spelling | None) -> FieldReader:
        return ClassReader(self.field, False, spelling)

    def _find_lattices(self, rank: int) -> list[FieldLattice]:
        names = (f"{self.field.name} lattice={ideal.label}" for ideal in class_representatives(self.field).values())
        return [FieldRing(name).lattice(rank) for name in names]

    def lattices(self, rank: int) -> list[FieldLattice]:
        return self._each_class(rank)

    def new_lattice(self, rank: int) -> FieldLattice:
        return self.lattices(rank)[0]

    def _find_correspondences(self, rank: int, operator: Operator) -> list[Correspondence]:
        lattices = dict(zip(class_representatives(self.field), self.lattices(rank), strict=True))
        return [
            Correspondence(lattice, lattice.with_divisors(divisors, source), source)
            for lattice in lattices.values()
            for divisors in elementary_divisors(self.field, rank, operator)
            for source in [lattices[math.prod(divisors, start=lattice.ideals[-1]).ideal_class]]
        ]

    def correspondences(self, rank: int, operator: Operator) -> list[Correspondence]:
        return self._correspondences(rank, operator)

    def terms(
        self, family: Family, operator: Operator, degree: int, sources: Container[int] | None = None
    ) -> list[Formulas]:
        lattices, terms = self.lattices(family.rank), list[Formulas]()
        for each in self.correspondences(family.rank, operator):
            target, source = lattices.index(each.lattice), lattices.index(each.source)  # type: ignore[arg-type]
            if sources is None or source in sources:
                own = each.formulas(degree)
                terms.append(Between(own.stepwise, own.flattest, target, source, operator.kind == "diamond"))
        return terms

    def moves_cells(self, rank: int, operator: Operator) -> bool:
        return super().moves_cells(rank, operator) or not ideal_labelled(self.field, operator.prime).is_principal

    def has_operators_at(self, prime: Ideal) -> bool:
        """Whether the prime has Hecke operators. On the sum over all the classes, every prime has."""
        return True

    def central_character(self, family: Family) -> FiniteCharacter:
        """The one that a family of forms names. Its character ends in `.c` and the number, unless it is trivial."""
        number = Character(family.character).extension or 0
        return FiniteCharacter(self.character(family), (False,) * self.field.signature[0], number=number)

    def base_field(self, family: Family) -> BaseField:
        if Character(family.character).extension is None:
            return super().base_field(family)
        return BaseField(family.characteristic, self.central_character(family).finite_order)

    def check(self, family: Family) -> None:
        super().check(family)
        if family.group != "GL":
            raise RequestError("for SL_n no operator joins the classes of lattices: drop lattice=all, or give GL")

    def cochains(self, family: Family) -> list[Cochains]:
        lattices, weight, field = self.lattices(family.rank), family.highest_weight, self.base_field(family)
        points, level = free_points(family, lattices[0], self.character(family), field.order), self.level(family)

        @cache
        def across(target: int, source: int) -> tuple[Points, Module]:
            ends = lattices[target], lattices[source]
            return Transported(points, level, *ends), _Either(*ends, weight) if weight else TrivialModule()

        modules = [tensor_weight(lattice, weight) if weight else TrivialModule() for lattice in lattices]
        parts = [
            cochains_on(retract_of(lattice), Transported(points, level, lattice), module, field)
            for lattice, module in zip(lattices, modules, strict=True)
        ]
        return [ClassCochains(parts, across)]

    def sizes(self, task: Task) -> Sizes:
        sizes, count = super().sizes(task), self.field.class_number
        shape = sizes.shape
        summed = replace(shape, retract_seconds=count * shape.retract_seconds, cells=count * shape.cells)
        return replace(sizes, shape=replace(summed, orbits=count * shape.orbits))
