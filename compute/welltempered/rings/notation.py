"""What a reader needs beside the labels of ideals and characters."""

from collections.abc import Iterable

from welltempered.family import Family, Operator, ring_kind
from welltempered.results import Notation
from welltempered.rings.field_rings import field_ring
from welltempered.rings.ideals import ideal_labelled
from welltempered.rings.quotients import IdealCharacter


def notation_of(ring: str, operators: Iterable[Operator], family: Family | None = None) -> Notation | None:
    """The polynomial of w, and the generators of the level and of the operators' ideals.

    >>> notation_of("Q(sqrt(-5))", [Operator("5.1", 1)], Family(2, "2.1", "2.1.1"))
    Notation(polynomial='w^2+5', generators=(('2.1', '2,w+1'), ('5.1', 'w')))
    """
    if ring_kind(ring) != "field":
        return None
    field = field_ring(ring).field
    labels = [*([family.level] if family else []), *(part for each in operators for part in each.prime.split(","))]
    texts = {label: ideal_labelled(field, label).text.strip("()") for label in labels}
    return Notation(field.polynomial_text, tuple(texts.items()))


def character_note(family: Family) -> str:
    """The values of a character that has no Conrey label."""
    if ring_kind(family.ring) != "field" or family.character.endswith(".1"):
        return ""
    character = IdealCharacter.from_label(field_ring(family.ring).field, family.character)
    return f"the character {character.label} is the product of: {character.text}"
