"""The kinds of ring, one row each. A kind is imported when a name first asks for it."""

from __future__ import annotations

import re
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from welltempered.errors import RequestError
from welltempered.reading.typed import shown

if TYPE_CHECKING:
    from welltempered.lattices.lattice import Lattice
    from welltempered.reading.readers import RingReader
    from welltempered.rings.ring import Ring

_FIELD = r"(qq?|zz?) ?[(\[]|qi$|[-+( *]*[w0-9\\$]|.*(\^|\*|sqrt|√|zeta|ζ|field)"
_OVER_A_FIELD = r".+disc ?=? ?[0-9(a-z]|\(.*,.*\) ?(over|/) ?(?!qq?$)\S"
# How a name starts, in any letter case, and the class that reads it. The first row that fits is taken.
KINDS = {
    r"(z|zz|q|qq|1\.1\.1\.1)$": "welltempered.rings.integers.ring:IntegerRing",
    r"deg|disc[^,]*,? ?deg": "welltempered.rings.algebras.ring:AlgebraRing",
    _OVER_A_FIELD: "welltempered.rings.field_quaternions.ring:QuaternionRing",
    r".*lattice ?=? ?all": "welltempered.rings.number_fields.classes:ClassesRing",
    r"\([^w]*,|disc|order|m?[0-9]+_m?[0-9]+$": "welltempered.rings.algebras.ring:AlgebraRing",
    _FIELD: "welltempered.rings.number_fields.ring:FieldRing",
}


def kind_of(name: str) -> type[Ring]:
    """The class of the ring with this name. Finding it takes no arithmetic, so any thread may ask."""
    for pattern, address in KINDS.items():
        if re.match(pattern, name, re.IGNORECASE):
            found: type[Ring] = resolve_name(address)
            return found
    raise RequestError(
        f"the ring {shown(name)} is not known: give Z, a quadratic field such as Q(sqrt(-5)), "
        "a polynomial such as w^3-w^2-2*w+1, or quaternions such as (-1,7)"
    )


@cache
def ring_of(name: str) -> Ring:
    """One object for all the ways to write a ring.

    >>> ring_of("w^2+5").name, ring_of("(2,3)").name, ring_of("(-1,-1)").scalar_k(2), ring_of("QQ") is ring_of("Z")
    ('Q(sqrt(-5))', '(-1,3)', 4, True)
    """
    ring = kind_of(name)(name)
    return ring if ring.name == name else ring_of(ring.name)


def requested_ring(name: str) -> tuple[Ring, RingReader]:
    """The ring under its standard name, unless `verbatim` follows the name, and the reader of the rest of the request.

    >>> requested_ring("Q(zeta3)")[0].name, requested_ring("Q(zeta3) verbatim")[0].name
    ('Q(sqrt(-3))', 'w^2+w+1')
    """
    typed = re.sub(r"(?i),? verbatim$", "", name)
    ring = ring_of(typed if typed != name else ring_of(typed).standard_name)
    return ring, ring.reader_for(typed)


def lattice_of(ring: str, rank: int) -> Lattice:
    """The lattice L_0 of this rank over the ring with this name."""
    return ring_of(ring).lattice(rank)
