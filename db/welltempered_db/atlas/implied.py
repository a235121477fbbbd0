"""What a form's line leaves out of its JSON, because its eigenvalues give it at once.

A part is left out only where it equals what is made here, so nothing is lost.
"""

from collections.abc import Sequence
from math import sqrt
from typing import Any

from welltempered.family import Family, Operator
from welltempered.newforms.weights import motivic_weight

Known = dict[str, Any]  # a form's facts and the like, as JSON
Eigenvalues = Sequence[tuple[Operator, str]]

TRACE_PLACES = 6
MOST_DIGITS = 15  # of an integer that a float holds exactly


def _good_primes(eigenvalues: Eigenvalues) -> list[str]:
    return [operator.prime for operator, _ in eigenvalues if operator.k == 1]


def _normalised_traces(family: Family, eigenvalues: Eigenvalues) -> list[float] | None:
    """The a(l,1) / q^(w/2), where all are small integers. Every machine rounds a square root and a quotient alike."""
    weight, traces = motivic_weight(family), []
    for operator, text in eigenvalues:
        if operator.k == 1:
            if len(text) > MOST_DIGITS or weight > MOST_DIGITS or not text.removeprefix("-").isdecimal():
                return None
            traces.append(round(int(text) / sqrt(operator.norm**weight), TRACE_PLACES) + 0.0)
    return traces


def leave_out(known: Known, family: Family, eigenvalues: Eigenvalues) -> None:
    """Drops the primes compared if they are the first that are listed, and the normalised traces of a rational form."""
    if facts := known.get("facts"):
        compared = facts["primes"]
        if compared == list(facts["invariants"]) == _good_primes(eigenvalues)[: len(compared)] != []:
            facts["invariants"] = ",".join(facts["invariants"].values())
            del facts["primes"]
    if (sato_tate := known.get("sato_tate")) and sato_tate["traces"] == _normalised_traces(family, eigenvalues):
        del sato_tate["traces"]


def put_back(known: Known, family: Family, eigenvalues: Eigenvalues) -> None:
    """Undoes `leave_out`."""
    if (facts := known.get("facts")) and "primes" not in facts:
        invariants = facts["invariants"].split(",")
        facts["primes"] = _good_primes(eigenvalues)[: len(invariants)]
        facts["invariants"] = dict(zip(facts["primes"], invariants, strict=True))
    if (sato_tate := known.get("sato_tate")) and "traces" not in sato_tate:
        sato_tate["traces"] = _normalised_traces(family, eigenvalues)
