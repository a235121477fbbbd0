"""The distribution of t = a(l,1) / q^(w/2) under one embedding, beside the one that is expected. It needs no PARI."""

from functools import lru_cache

import flint

from welltempered.errors import RequestError
from welltempered.newforms.weights import motivic_weight
from welltempered.properties.stored import hecke_field_of, system_of
from welltempered.results import FormFacts, FormResult, SatoTate
from welltempered.systems.embeddings import first_embedding
from welltempered.systems.hecke_fields import PICTURE_DEGREE
from welltempered.systems.systems import HeckeSystem

SCALE_BITS = 128
POWERS = (2, 4, 6)
MOMENT_DIGITS, TRACE_DIGITS = 4, 6
# The means of those powers of |t|, for t the trace on each group. A twist does not change them.
MOMENTS = {
    "SU(2)": (1, 2, 5),
    "N(U(1))": (1, 3, 10),
    "SU(3)": (1, 2, 6),
    "SO(3)": (1, 3, 15),
    "SU(4)": (1, 2, 6),
    "USp(4)": (1, 3, 14),
    "SO(4)": (1, 4, 25),
    "O(4)": (1, 3, 15),
    "Sym^3 SU(2)": (1, 4, 34),
}


def expected_group(rank: int, facts: FormFacts) -> str | None:
    """The Sato-Tate group that a form's facts suggest, up to scalars. None where they do not decide it."""
    kinds = {lift.kind for lift in facts.lifts}
    if "induced" in kinds:
        return "N(U(1))" if rank == 2 else None
    if rank == 2 or facts.dual_twist is None:
        return f"SU({rank})" if rank <= 4 else None
    if rank == 3:
        return "SO(3)"
    groups = {"sym3": "Sym^3 SU(2)", "symplectic": "USp(4)", "tensor": "SO(4)", "asai": "O(4)"}
    return next((group for kind, group in groups.items() if kind in kinds), None)


@lru_cache(4096)
def _scale(norm: int, weight: int) -> flint.arb:
    """1 / q^(w/2), to far more digits than a float has."""
    with flint.ctx.workprec(SCALE_BITS):
        return flint.arb(norm**weight).rsqrt()


def sato_tate_at(form: FormResult, embedding: int = 1) -> SatoTate | None:
    """The distribution over all the form's good primes, under the embedding with this number.

    It is None for a form without facts or good primes, and in a Hecke field that is too large for pictures.
    """
    if form.facts is None or not form.eigenvalues or form.dimension > PICTURE_DEGREE:
        return None
    field = hecke_field_of(form)
    if not 1 <= embedding <= field.absolute_degree:
        raise RequestError(f"{form.label} has no embedding {embedding}: give one from 1 to {field.absolute_degree}")
    return distribution(system_of(form), form.facts, embedding)


def distribution(system: HeckeSystem, facts: FormFacts, embedding: int = 1) -> SatoTate | None:
    """The same for a form's system at good primes, as it is written."""
    field, weight, operators = system.hecke_field, motivic_weight(system.family), system.operators
    if not operators or field.degree > PICTURE_DEGREE:
        return None
    point = first_embedding(field.written, facts.self_dual) if embedding == 1 else field.embeddings(embedding)[-1]
    firsts = [operator for operator in operators if operator.k == 1]
    with flint.ctx.workprec(point.bits):
        values = zip(firsts, system.table(firsts).at(point.z, point.y), strict=True)
        traces = [complex(value * _scale(operator.norm, weight)) for operator, value in values]
    group = expected_group(system.family.rank, facts)
    return SatoTate(
        moments=tuple(round(sum(abs(t) ** m for t in traces) / len(traces), MOMENT_DIGITS) for m in POWERS),
        group=group,
        expected=MOMENTS[group] if group else None,
        traces=tuple((round(t.real, TRACE_DIGITS) + 0.0, round(t.imag, TRACE_DIGITS) + 0.0) for t in traces),
    )
