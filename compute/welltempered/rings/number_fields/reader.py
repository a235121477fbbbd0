"""The reader for a number field. An ideal is typed by its label or its generators, and a range is one of norms."""

import itertools
import math
import re
from collections.abc import Callable, Iterator

from welltempered.arithmetic.labels import Level
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError, TooLargeError
from welltempered.lattices.orders import Element
from welltempered.reading.limits import Limits
from welltempered.reading.ranges import Ranges
from welltempered.reading.readers import Choice, require_characters
from welltempered.reading.typed import NUMBER, naming, number, shown
from welltempered.rings.number_fields.fields import NumberField, Spelling
from welltempered.rings.number_fields.ideals import (
    MAX_NORM,
    Ideal,
    generated_by,
    ideal_labelled,
    ideal_written,
    ideals_of_norm,
)
from welltempered.rings.number_fields.lattices import principal_ideal
from welltempered.rings.number_fields.polynomials import split_outside_brackets
from welltempered.rings.number_fields.residues import IdealCharacter, orbit_representatives, unit_count
from welltempered.runtime import remark

MAX_MATRIX_RANK = 6
_RANGE = re.compile(rf"{NUMBER} ?(-|\.\.\.?|to) ?{NUMBER}|{NUMBER} ?(-|\.\.)|(\.\.|[<>]=?) ?{NUMBER}")


def _sort_key(label: str) -> tuple[int, int]:
    return Level(label).sort_key


class FieldReader:
    """The `RingReader` of a number field: levels and primes are ideals.

    >>> from welltempered.rings.table import ring_of
    >>> ring_of("Q(i)").reader().levels("7-4*w, 65.1, 4-5", Limits.from_flags({}))
    ['4.1', '5.1', '5.2', '65.1', '65.2']
    """

    def __init__(self, field: NumberField, is_free: bool = True, spelling: Spelling | None = None) -> None:
        self._field, self._is_free, self.spelling = field, is_free, spelling or Spelling(field, field)

    def _remark_on_numbers(self, items: list[str], name: str) -> None:
        """A number alone is a generator, and in a range a norm."""
        numbers = [n for item in items if re.fullmatch(NUMBER, item) and (n := number(item, name)) > 1]
        if numbers:
            n, others = numbers[0], ", and likewise the other numbers" if len(numbers) > 1 else ""
            remark(
                f"{name} {n} is read as the ideal ({n}), of norm {n**self._field.degree}{others}; "
                f"for the ideals of norm {n}, give {name} {n}-{n}"
            )

    def _ideals(self, typed: str, name: str, limits: Limits) -> tuple[list[Ideal], Iterator[Ideal]]:
        """The ideals that the text names, and the ideals whose norms lie in its ranges."""
        items = split_outside_brackets(re.sub(r"(?<=[0-9]) (?=[0-9])", ",", typed))
        ranges = ",".join(item for item in items if _RANGE.fullmatch(item))
        norms = limits.ranges(ranges, name, least=0, most=MAX_NORM - 1) if ranges else Ranges(())
        with naming(name):
            named = [ideal_written(self._field, item, self.spelling) for item in items if not _RANGE.fullmatch(item)]
        self._remark_on_numbers(items, name)
        return named, (ideal for norm in norms if norm for ideal in ideals_of_norm(self._field, norm))

    def levels(self, typed: str, limits: Limits) -> list[str]:
        """The labels of the typed ideals and of those in the typed ranges of norms, by increasing norm."""
        labels = {ideal.label for ideal in itertools.chain(*self._ideals(typed, "--level", limits))}
        if not labels:
            raise RequestError(f"--level {shown(typed)}: no ideal of {self._field.name} has its norm in this range")
        return sorted(labels, key=_sort_key)

    def _character_items(self, typed: str) -> tuple[set[str], dict[str, list[str]]]:
        words: set[str] = set()
        labels: dict[str, list[str]] = {}
        for item in re.split(r" ?[,;] ?| ", typed.lower()):
            if item in ("trivial", "all"):
                words.add(item)
            elif re.fullmatch(r"[0-9]+\.[0-9]+\.[0-9]+", item):
                with naming("--character"):
                    character = IdealCharacter.from_label(self.spelling.typed, item).carried(self._field)
                if character.label != item and self.spelling.typed is not self._field:
                    remark(f"--character {item} is {character.label} over {self._field.name}")
                labels.setdefault(character.modulus.label, []).append(character.label)
            else:
                raise RequestError(
                    f"--character {shown(item)} cannot be read: over a number field give trivial, all, "
                    "or the level's label with an index, such as 13.1.5"
                )
        return words, labels

    def characters(self, typed: str, levels: list[str]) -> Callable[[str], list[str]]:
        """The function from a level to the labels of the characters asked for. Every level is checked first."""
        words, labels = self._character_items(typed)
        for modulus in labels.keys() - set(levels):
            raise RequestError(
                f"--character {shown(labels[modulus][0])} has another modulus than the level: "
                f"give a label that starts with that of the level, such as {levels[0]}.1, or --level {modulus}"
            )
        require_characters(typed, [] if words else levels, labels)

        def at(level: str) -> list[str]:
            found = [f"{level}.1"] if "trivial" in words else []
            if "all" in words:
                found += (eta.label for eta in orbit_representatives(ideal_labelled(self._field, level)))
            return list(dict.fromkeys(found + labels.get(level, [])))

        return at

    def costliest_character(self, typed: str, level: str) -> str:
        """The label of a character of about the largest order that the text asks for at this level."""
        words, labels = self._character_items(typed)
        found = [IdealCharacter.from_label(self._field, label) for label in labels.get(level, [f"{level}.1"])]
        if "all" in words:
            modulus = ideal_labelled(self._field, level)
            count = unit_count(modulus)
            found += (IdealCharacter(modulus, count - j) for j in range(min(count, 8)))
        return max(found, key=lambda eta: eta.order).label

    def _principal(self, typed: str, name: str, limits: Limits, suits: Callable[[Ideal], bool]) -> list[Choice]:
        named, ranged = self._ideals(typed, name, limits)
        with naming(name):
            labels = {principal_ideal(self._field, ideal.label).label for ideal in named}
        found = sorted(labels | {ideal.label for ideal in ranged if suits(ideal)}, key=_sort_key)
        if not found:
            every = (ideal for norm in itertools.count(2) for ideal in ideals_of_norm(self._field, norm))
            least = next(ideal for ideal in every if ideal.is_principal)
            raise RequestError(
                f"{name} {shown(typed)} is a range of norms that holds no suitable principal ideal of "
                f"{self._field.name}: give a wider one, or a generator such as {least.text} (norm {least.norm})"
            )
        return [Choice(label, label in labels) for label in found]

    def _primes(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        """Any principal ideal may be named. A range holds those that are not products of two."""
        return self._principal(typed, name, limits, lambda ideal: ideal.is_irreducible)

    def primes(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        """The prime ideals that the text names, or whose norms lie in its ranges."""
        found = self._primes(typed, name, limits)
        if found[0].label == "1.1":
            raise RequestError(f"{name} {shown(typed)} names a unit: give a prime, or a range of norms such as 2-7")
        return found

    def elements(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        """The principal ideals m that the text gives for operators T_m."""
        return self._principal(typed, name, limits, lambda ideal: ideal.is_principal)

    def residues(self, typed: str, name: str, limits: Limits) -> list[Choice]:
        """A diamond operator is that of the generator of a principal ideal."""
        return FieldReader.elements(self, typed, name, limits)

    def reduce(self, residue: str, level: str) -> str:
        """The label of a residue modulo the level, which over a number field is the residue as it was given."""
        return residue

    def _matrix(self, typed: str, name: str, rank: int) -> list[list[Element]]:
        text = typed.replace(" ", "")
        if found := re.fullmatch(r"diag[(\[](.*)[)\]]", text, re.IGNORECASE):
            diagonal = found[1].split(",")
            rows = [[entry if i == j else "0" for j in range(len(diagonal))] for i, entry in enumerate(diagonal)]
        else:
            rows = [row.split(",") for row in re.split(r";|\],?\[", text.strip("[]"))]
        example = "in rank 2, write it like diag(1,1+w) or [1,w;0,2]"
        if len(rows) != rank or any(len(row) != rank for row in rows):
            raise RequestError(f"{name} {shown(typed)} is not a {rank} by {rank} matrix: {example}")
        try:
            return [[self.spelling.parse(entry) for entry in row] for row in rows]
        except ValueError as error:
            raise RequestError(f"{name} {shown(typed)} has an entry that cannot be read ({error}): {example}") from None

    def elementary_divisors(self, typed: str, name: str, rank: int, group: str) -> list[str]:
        """The labels of the ideals that are a typed matrix's elementary divisors, each dividing the next."""
        if rank > MAX_MATRIX_RANK:
            raise TooLargeError(f"{name} over a number field is limited to rank {MAX_MATRIX_RANK}")
        field, matrix = self._field, self._matrix(typed, name, rank)
        if not self._is_free and any(any(row[-1]) for row in [*matrix[:-1], *([a] for a in matrix[-1][:-1])]):
            raise RequestError(f"{name} {shown(typed)}: on a lattice that is not free, give a diagonal matrix")

        def minors(size: int) -> list[Element]:
            choices = itertools.product(itertools.combinations(range(rank), size), repeat=2)
            entries = ([field.to_pari(matrix[i][j]) for i in rows for j in columns] for rows, columns in choices)
            return [field.from_pari(pari().matrix(size, size, each).matdet()) for each in entries]

        (determinant,) = minors(rank)
        if not any(determinant):
            raise RequestError(f"{name} {shown(typed)} has determinant 0: give an invertible matrix")
        with naming(name):
            contents = [Ideal(field), *(generated_by(field, minors(size)) for size in range(1, rank + 1))]
        # In SL_n the elementary divisors determine the double coset only together with the determinant.
        if group == "SL" and determinant != contents[-1].generator:
            raise RequestError(
                f"{name} {shown(typed)} has determinant {field.text(determinant)}: for SL, scale a row by a unit "
                f"so that it is {field.text(contents[-1].generator)}, or use --group GL"
            )
        return [(larger // smaller).label for smaller, larger in itertools.pairwise(contents)]

    def is_coprime(self, label: str, level: str) -> bool:
        """Whether the ideal with this label is prime to the level."""
        if math.gcd(Level(label).norm, Level(level).norm) == 1:
            return True
        return ideal_labelled(self._field, label).is_coprime(ideal_labelled(self._field, level))
