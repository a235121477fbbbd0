"""The integers of a number field, with the class of the lattice L_0 and the paper's weights."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property, partial

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Character
from welltempered.cochains.cochains import Cochains
from welltempered.cochains.vector.vector import cochains_on
from welltempered.coefficients.modules import Module, TrivialModule
from welltempered.coefficients.points import Points
from welltempered.complexes.store import retract_of
from welltempered.errors import RequestError, TooLargeError
from welltempered.estimates import Sizes
from welltempered.family import Family, Operator, Task
from welltempered.reading.typed import shown
from welltempered.results import Notation
from welltempered.rings.ground_field import GroundField
from welltempered.rings.number_fields.fields import NumberField, Spelling, field_named
from welltempered.rings.number_fields.ideals import (
    Ideal,
    class_representatives,
    count_of_norm,
    ideal_labelled,
    ideal_written,
)
from welltempered.rings.number_fields.lattices import FieldLattice
from welltempered.rings.number_fields.names import read_field
from welltempered.rings.number_fields.place_forms import PlaceLattice, check_closure
from welltempered.rings.number_fields.points import SpecialPoints, gamma0_points
from welltempered.rings.number_fields.reader import FieldReader
from welltempered.rings.number_fields.residues import IdealCharacter, check_modulus
from welltempered.rings.number_fields.sizes import index_of, sizes
from welltempered.rings.number_fields.subgroups import Transported, check_subgroup, free_points
from welltempered.rings.number_fields.weights import check_conjugate, tensor_weight
from welltempered.rings.ring import LocalPart, Ring
from welltempered.rings.sizes import check_index
from welltempered.rings.subgroups import block_sizes, has_relations_at_level, takes_nebentype
from welltempered.runtime import remark

MAX_WEIGHT_RATIO = 1000


def field_of(ring: str) -> NumberField:
    """The number field in a ring's name, whatever options follow it."""
    return field_named(_parts(ring)[0])


def _parts(ring: str) -> list[str]:
    if found := re.fullmatch(r"(\w+?)(?:lattice([0-9.]+|all))?(?:weights([0-9_d]+))?", ring):  # as it stands in a label
        weights = f" weights={found[3].replace('_', ',').replace('d', '/')}" if found[3] else ""
        ring = found[1] + (f" lattice={found[2]}" if found[2] else "") + weights
    return re.split(r",? (lattice|weights) ?= ?", re.sub(r"(?i)lattice ?= ?all", "lattice=all", ring))


def options_of(ring: str) -> tuple[str, dict[str, str]]:
    """The name of the field, and the values of `lattice` and `weights`."""
    field, *rest = _parts(ring)
    return field, dict(zip(rest[::2], rest[1::2], strict=True))


def _spelling(field: NumberField, name: str) -> Spelling:
    return Spelling(field, field_of(name), read_field(_parts(name)[0], "the ring").variable)


def _weights(field: NumberField, text: str) -> tuple[Fraction, ...]:
    items = re.split(r" ?, ?| ", text.strip("()[] "))
    number = r"[0-9]{1,6}(/0*[1-9][0-9]{0,5}|\.[0-9]{1,6})?"
    if len(items) != field.class_number or not all(re.fullmatch(number, item) and Fraction(item) for item in items):
        labels = ", ".join(ideal.label for ideal in list(class_representatives(field).values())[:12])
        raise RequestError(
            f"the weights {text[:60]!r} do not fit {field.name}: give one positive number, such as 1 or 1/2, "
            f"for each of its {field.class_number} ideal classes ({labels})"
        )
    values = [Fraction(item) for item in items]
    if max(values) > MAX_WEIGHT_RATIO * min(values):
        raise TooLargeError(f"the weights {text[:60]!r} are too far apart: the limit is a factor of {MAX_WEIGHT_RATIO}")
    return tuple(value / max(values) for value in values) if len(set(values)) > 1 else ()


@cache
def _lattice(name: str, rank: int, steinitz: Ideal, weights: tuple[Fraction, ...]) -> FieldLattice:
    """A sum over the classes shares it, with its one-time work."""
    kind = PlaceLattice if steinitz.field.order.involution is None else FieldLattice
    return kind(name, [Ideal(steinitz.field)] * (rank - 1) + [steinitz], weights)


def _standard(name: str) -> tuple[str, bool]:
    field, options = options_of(name)
    is_summed = options.get("lattice") == "all"
    ring = FieldRing(field if is_summed else name)
    return ring.standard_name, is_summed and ring.field.class_number > 1


class FieldRing(Ring[FieldLattice]):
    """L_0 is O^(n-1) + `steinitz`. A line in the j-th class of `class_representatives` has the j-th weight.

    >>> FieldRing("w^2+5 weights=2,1 lattice=3.1").name
    'Q(sqrt(-5)) lattice=2.1 weights=1,1/2'
    """

    levels_are_ideals = True
    theory_address = "welltempered.galois.theories.number_fields:OverField"

    def __init__(self, name: str) -> None:
        _, options = options_of(name)
        self.field = field = field_of(name)
        self.steinitz, self.embeddings = Ideal(field), field.degree
        if "lattice" in options:
            # A lattice is determined by its rank and the class of its ideal.
            ideal = ideal_written(field, options["lattice"], _spelling(field, name))
            self.steinitz = class_representatives(field)[ideal.ideal_class]
        self.weights = _weights(field, options["weights"]) if "weights" in options else ()
        lattice = f" lattice={self.steinitz.label}" if self.steinitz.factors else ""
        weights = f" weights={','.join(map(str, self.weights))}" if self.weights else ""
        super().__init__(field.name + lattice + weights)

    @cached_property
    def ground_field(self) -> GroundField:
        """It is the same for every lattice."""
        from welltempered.rings.number_fields.class_ground_field import ground_field_of  # which builds on this file

        return ground_field_of(self.field)

    @property
    def standard_name(self) -> str:
        """The options hold only labels, which are the same in every generator."""
        return self.field.standard.name + self.name.removeprefix(self.field.name)

    @classmethod
    def are_same(cls, name: str, other: str) -> bool:
        if "disc" in other:  # quaternions
            return False
        first, second = (read_field(_parts(each)[0], "the ring").polynomial.numer() for each in (name, other))
        # Most names are told apart without making their fields, which would be kept.
        if first.degree() != second.degree() or not (first.discriminant() * second.discriminant()).is_square():
            return False
        return _standard(name) == _standard(other)

    def same_character(self, label: str, source: Ring, any_conjugate: bool = False) -> str:
        character = IdealCharacter.from_label(field_of(source.name), label).carried(self.field)
        if any_conjugate and character.index > 1:
            character = replace(character, index=int(character.conjugates().min()))
        return character.label

    def _reader(self, spelling: Spelling | None) -> FieldReader:
        return FieldReader(self.field, not self.steinitz.factors, spelling)

    def reader(self) -> FieldReader:
        return self._reader(None)

    def reader_for(self, name: str) -> FieldReader:
        field, spelling = self.field, _spelling(self.field, name)
        if field.order.involution is None:
            check_closure(field)
        if (typed := spelling.typed) is not field:
            remark(
                f"--ring {typed.name} is {field.name}. Generators are read in your {spelling.variable}, and shown in "
                f"its own w, a root of {field.polynomial_text}: yours is {field.text(spelling.parse('w'))}"
            )
        elif read_field(_parts(name)[0], "the ring").leaves_w_open:
            remark(f"--ring {shown(name)} is {field.name}, and w is a root of {field.polynomial_text}")
        return self._reader(spelling)

    def new_lattice(self, rank: int) -> FieldLattice:
        return _lattice(self.name, rank, self.steinitz, self.weights)

    def vcd(self, rank: int) -> int:
        """That of GL_n: the dimension of the Hermitian forms, less n. Scalar units of infinite order count."""
        real, complex_ = self.field.signature
        return real * rank * (rank + 1) // 2 + complex_ * rank**2 - rank

    def level_count(self, norm: int) -> int:
        return count_of_norm(self.field, norm)

    def character(self, family: Family) -> IdealCharacter:
        """The family's nebentype, as a character modulo its level."""
        return IdealCharacter.from_label(self.field, Character(family.character).nebentype)

    def level(self, family: Family) -> Ideal:
        """The family's level, as an ideal."""
        return ideal_labelled(self.field, family.level)

    def has_operators_at(self, prime: Ideal) -> bool:
        """Whether the prime has Hecke operators on this one class of lattices, which is when it is principal."""
        return prime.is_principal

    def base_field(self, family: Family) -> BaseField:
        return BaseField(family.characteristic, self.character(family).order)

    def module(self, family: Family) -> Module:
        weight = family.highest_weight
        return tensor_weight(self.lattice(family.rank), weight) if weight else TrivialModule()

    def check(self, family: Family) -> None:
        if family.subgroup.startswith("gens"):
            raise RequestError("--subgroup takes generators only over Z: give a name, such as gamma1")
        if family.rank == 1 and not block_sizes(family):
            raise RequestError(f"in rank 1 over a number field give gamma0 with a character, not {family.subgroup}")
        if len(family.highest_weight) > family.rank:
            check_conjugate(self.field, family.weights)

    def takes_nebentype(self, family: Family) -> bool:
        return takes_nebentype(family)

    def why_undefined(self, family: Family, operator: Operator) -> str:
        ideals = (ideal_labelled(self.field, label) for label in operator.prime.split(","))
        is_known = block_sizes(family) or (family.subgroup == "gamma1" and family.rank > 1)
        if is_known or all(ideal.is_coprime(self.level(family)) for ideal in ideals):
            return ""
        return (
            f"{operator.label} is not defined for the subgroup {family.subgroup} of level {family.level}: "
            "give an operator prime to the level, or gamma0, gamma1 or a parabolic type"
        )

    def check_size(self, family: Family) -> None:
        for factor in ideal_labelled(self.field, family.level).factors:
            check_modulus(Ideal(self.field, (factor,)))
        check_index(index_of(family, self.field), 1)
        check_subgroup(family, self.level(family))

    def local_parts(self, family: Family, operator: Operator) -> tuple[list[LocalPart], list[Operator]]:
        """A prime that has no operator of its own stays in the other factor."""
        field, level = self.field, ideal_labelled(self.field, family.level)
        divisors = [ideal_labelled(field, label) for label in operator.prime.split(",")]
        whole, parts, generator = math.prod(divisors, start=Ideal(field)), [], field.element(1)
        for prime, total in whole.factors:
            ideal = Ideal(field, ((prime, 1),))
            if self.has_operators_at(ideal) and (ideal.is_coprime(level) or has_relations_at_level(family)):
                exponents = [dict(divisor.factors).get(prime, 0) for divisor in divisors]
                divisors = [divisor // ideal**e for divisor, e in zip(divisors, exponents, strict=True)]
                padded = (*exponents[::-1], *[0] * (family.rank - len(exponents)))
                kind = "T" if ideal.is_coprime(level) else "U"
                parts.append(LocalPart(ideal.label, ideal.norm, kind, padded, operator.kind == "Tm"))
                if family.group == "SL":
                    generator = field.order.times(generator, field.order.power(ideal.generator, total))
        rest = math.prod(divisors, start=Ideal(field))
        # For SL_n an operator depends on its determinant, and that of the product may differ by a unit.
        if family.group == "SL" and field.order.times(generator, rest.generator) != whole.generator:
            return [], [operator]
        return parts, [Operator(",".join(each.label for each in divisors), 0, operator.kind)] if rest.factors else []

    def _points(self, family: Family) -> Points:
        lattice, character = self.lattice(family.rank), self.character(family)
        if family.subgroup == "gamma0":
            return gamma0_points(lattice, character)
        free = FieldRing(self.field.name).lattice(family.rank)
        return Transported(free_points(family, free, character, character.order), self.level(family), lattice)

    def cochains(self, family: Family) -> list[Cochains]:
        lattice, character = self.lattice(family.rank), self.character(family)
        retract, points = retract_of(lattice), self._points(family)
        on = partial(cochains_on, module=self.module(family), field=self.base_field(family))
        if family.group == "GL":
            return [on(retract, points)]
        moves = block_sizes(family) is None
        special, faces = SpecialPoints(points, lattice, character, sum(family.weights[0]), moves), retract.boundaries
        # The power of a fundamental unit in the determinant is a class in H^1, whose cup product weights the faces.
        weighted = (faces.numerators * powers for powers in lattice.unit_exponents(faces.matrices).T[:-1])
        cochains = on(retract, special)
        cochains.unit_classes = [
            on(replace(retract, boundaries=replace(faces, numerators=n)), special) for n in weighted
        ]
        return [cochains]

    def sizes(self, task: Task) -> Sizes:
        return sizes(task, self.field)

    def notation(self, operators: Iterable[Operator], family: Family | None = None) -> Notation:
        """
        >>> FieldRing("Q(sqrt(-5))").notation([Operator("5.1", 1)], Family(2, "2.1", "2.1.1"))
        Notation(polynomial='w^2+5', generators=(('2.1', '2,w+1'), ('5.1', 'w')))
        """
        labels = [*([family.level] if family else []), *(part for op in operators for part in op.prime.split(","))]
        texts = {label: ideal_labelled(self.field, label).text.strip("()") for label in labels}
        return Notation(self.field.polynomial_text, tuple(texts.items()))

    def notes(self, family: Family) -> list[str]:
        """The values of the character, which has no Conrey label."""
        if self.character(family).index == 1:
            return []
        return [f"the character {family.character} is the product of: {self.character(family).text}"]
