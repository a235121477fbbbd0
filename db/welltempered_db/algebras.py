"""The texts of a stored space, read into PARI: values, and polynomials over them, exactly or modulo a large prime.

This shares no code with the `HeckeField` that wrote them, so that a check by it is independent.
"""

import re
from itertools import pairwise

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.pari import Gen, pari
from welltempered.arithmetic.prime_fields import split_places
from welltempered.results import EigenspaceResult, SpaceResult

# PARI runs what it reads, and a catalogue may come from anywhere. One letter at a time cannot name a function.
_POLYNOMIAL = re.compile(r"(?:[-+*/^() 0-9]|[xXyz](?![xXyz0-9(]))+")
_TERM_START = re.compile(r"[()]| [-+] ")
_TERMS_AT_ONCE = 200


def _read(text: str) -> Gen:
    """PARI's parser recurses on each term of a sum, so a long sum is read in pieces."""
    if not _POLYNOMIAL.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not a polynomial")
    depth, starts = 0, [0]
    for found in _TERM_START.finditer(text):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if not depth and found[0] != ")":
            starts.append(found.start())
    cuts = [*starts[::_TERMS_AT_ONCE], len(text)]
    return sum(pari()(text[start:end].replace("X", "x")) for start, end in pairwise(cuts))


def over_base(text: str, field: BaseField) -> Gen:
    """A polynomial over the base field. X is read as x."""
    one = pari().Mod(1, field.characteristic) if field.characteristic else pari()(1)
    modulus = pari().Polrev(list(field.modulus), "z") * one
    z = pari().Mod(pari()("z"), modulus) if field.degree > 1 else -field.modulus[0] * one
    return pari().subst(_read(text) * one, "z", z)


def residue_field(field: BaseField) -> BaseField:
    """A finite field onto which this one maps. Characteristic polynomials cost far less there."""
    return field if field.characteristic else BaseField(next(split_places(field.order))[0], field.order)


class ValueAlgebra:
    """The field of an eigenspace's values. With `reduced` it is taken over the `residue_field`, and may be no field."""

    def __init__(self, space: SpaceResult, eigenspace: EigenspaceResult, reduced: bool = False) -> None:
        prime = eigenspace.torsion_prime
        base = BaseField(prime, space.field.order) if prime else space.field
        self.base = residue_field(base) if reduced else base
        self.modulus = over_base(eigenspace.field_polynomial, self.base)

    def element(self, text: str) -> Gen:
        """An element of the field, or a polynomial in x or X over it."""
        return over_base(text, self.base) * pari().Mod(1, self.modulus)
