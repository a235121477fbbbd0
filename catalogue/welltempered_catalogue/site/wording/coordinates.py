"""What the coordinates of a cell's vectors mean, over each kind of ring."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from welltempered.family import is_z
from welltempered.rings.table import ring_of
from welltempered_catalogue.site import arithmetic


def _quaternion(coordinates: Sequence[Fraction]) -> str:
    """A quaternion from its coordinates in 1, i, j and ij.

    >>> _quaternion([Fraction(1, 2), Fraction(0), Fraction(-1), Fraction(3, 2)])
    '1/2 - j + 3/2*ij'
    """
    terms = []
    for coefficient, unit in zip(coordinates, ("", "i", "j", "ij"), strict=True):
        if coefficient:
            factors = [unit] if unit and abs(coefficient) == 1 else [str(abs(coefficient)), unit]
            terms.append(("- " if coefficient < 0 else "+ ") + "*".join(filter(None, factors)))
    return " ".join(terms).removeprefix("+ ")


def _listed(elements: Iterable[str]) -> str:
    return f"({', '.join(elements)})"


def _sentences(name: str, rank: int) -> list[str]:
    from welltempered.rings.algebras.lattices import AlgebraLattice
    from welltempered.rings.algebras.quaternions import order_basis
    from welltempered.rings.number_fields.lattices import FieldLattice

    ring = ring_of(name)
    lattice = ring.lattice(rank)
    sentences = [f"A vector lists {lattice.size // rank} whole numbers for each entry in turn."]
    if isinstance(lattice, FieldLattice):
        field = lattice.field
        bases = {each.ideals[-1].label: _listed(map(field.text, each.ideals[-1].basis)) for each in ring.lattices(rank)}
        integers = _listed(field.text([1 if i == j else 0 for j in range(field.degree)]) for i in range(field.degree))
        sentences.append(f"They are its coordinates in the basis {integers} of the integers.")
        if list(bases) != ["1.1"]:
            listed = " or ".join(f"{basis} for the ideal {label}" for label, basis in bases.items())
            sentences.append(f"The last entry lies in the ideal of the cell's lattice, and has its basis: {listed}.")
    elif isinstance(lattice, AlgebraLattice) and name.startswith("("):
        basis = _listed(map(_quaternion, order_basis(ring.discriminant)))
        sentences.append(f"They are its coordinates in the basis {basis} of the maximal order.")
    else:
        sentences.append(
            "They are its coordinates in a basis of the order over Z, whose table of products is "
            f"welltempered.rings.table.lattice_of({name!r}, {rank}).order.table."
        )
    return sentences


@lru_cache(maxsize=256)
def vector_basis(ring: str, rank: int) -> str:
    """Plain sentences that say in which basis the vectors of a complex are written. Over Z there are none.

    >>> vector_basis("Q(sqrt(-1))", 2).split(". ")[1]
    'They are its coordinates in the basis (1, w) of the integers.'
    """
    return "" if is_z(ring) else " ".join(arithmetic.with_pari(_sentences, ring, rank))
