"""What a form's line leaves out of its JSON, because it is usual, or its eigenvalues give it at once.

A part is left out only where it equals what is made here, so nothing is lost.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import isfinite, sqrt
from typing import Any

from welltempered.family import Family, Operator
from welltempered.newforms.weights import motivic_weight
from welltempered.properties.sato_tate import MOMENTS

Known = dict[str, Any]  # a form's facts and the like, as JSON
Eigenvalues = Sequence[tuple[Operator, str]]

TRACE_PLACES = 6
MOST_DIGITS = 15  # of an integer that a float holds exactly
HARDY_UNITS = 10**4  # in 1
USUAL_FACTS = {"self_dual": True, "dual_twist": "1.1", "lifts": [], "eisenstein_primes": []}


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


def _from_steps(steps: list[int]) -> list[float]:
    return [total / HARDY_UNITS for total in accumulate(steps)]


def _steps(values: list[float]) -> list[int] | None:
    """The differences of the points of a graph, which are short. None unless they give the very same floats."""
    if not all(map(isfinite, values)):
        return None
    steps = [b - a for a, b in pairwise([0, *(round(value * HARDY_UNITS) for value in values)])]
    return steps if repr(_from_steps(steps)) == repr(values) else None


def _expected(sato_tate: Known) -> list[int] | None:
    return list(MOMENTS[sato_tate["group"]]) if sato_tate["group"] in MOMENTS else None


def leave_out(known: Known, family: Family, eigenvalues: Eigenvalues) -> None:
    """Drops or shortens what `put_back` can restore."""
    if facts := known.get("facts"):
        compared = facts["primes"]
        if compared == list(facts["invariants"]) == _good_primes(eigenvalues)[: len(compared)] != []:
            facts["invariants"] = ",".join(facts["invariants"].values())
            del facts["primes"]
        known["facts"] = {name: each for name, each in facts.items() if (name, each) not in USUAL_FACTS.items()}
    if sato_tate := known.get("sato_tate"):
        if sato_tate["traces"] == _normalised_traces(family, eigenvalues):
            del sato_tate["traces"]
        if sato_tate["expected"] == _expected(sato_tate):
            del sato_tate["expected"]
    for lfunction in known.get("lfunctions", ()):
        if steps := _steps(lfunction.get("hardy", [])):
            lfunction["hardy_steps"] = steps
            del lfunction["hardy"]


def put_back(known: Known, family: Family, eigenvalues: Eigenvalues) -> None:
    """Undoes `leave_out`."""
    if facts := known.get("facts"):
        if "primes" not in facts:
            invariants = facts["invariants"].split(",")
            facts["primes"] = _good_primes(eigenvalues)[: len(invariants)]
            facts["invariants"] = dict(zip(facts["primes"], invariants, strict=True))
        known["facts"] = USUAL_FACTS | facts
    if sato_tate := known.get("sato_tate"):
        if "traces" not in sato_tate:
            sato_tate["traces"] = _normalised_traces(family, eigenvalues)
        sato_tate.setdefault("expected", _expected(sato_tate))
    for lfunction in known.get("lfunctions", ()):
        if "hardy_steps" in lfunction:
            lfunction["hardy"] = _from_steps(lfunction.pop("hardy_steps"))
