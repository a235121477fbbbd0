"""The distribution of a(l,1) / q^(w/2) under one embedding, beside the one that is expected."""

from collections.abc import Sequence

from welltempered.results import FormFacts, SatoTate

# The means of |t|^2, |t|^4 and |t|^6, for t the trace on each group. A twist does not change them.
MOMENTS = {
    "SU(2)": (1, 2, 5),
    "N(U(1))": (1, 3, 10),
    "SU(3)": (1, 2, 6),
    "SO(3)": (1, 3, 15),
    "SU(4)": (1, 2, 6),
    "USp(4)": (1, 3, 14),
    "Sym^3 SU(2)": (1, 4, 34),
}


def expected_group(rank: int, facts: FormFacts) -> str | None:
    """Up to scalars of finite order. None where the facts do not decide it."""
    kinds = {lift.kind for lift in facts.lifts}
    if "induced" in kinds:
        return "N(U(1))" if rank == 2 else None
    if rank == 2 or facts.dual_twist is None:
        return f"SU({rank})" if rank <= 4 else None
    return "SO(3)" if rank == 3 else "Sym^3 SU(2)" if "sym3" in kinds else "USp(4)" if "symplectic" in kinds else None


def sato_tate(rank: int, facts: FormFacts, traces: Sequence[complex]) -> SatoTate:
    group = expected_group(rank, facts)
    return SatoTate(
        tuple(round(sum(abs(t) ** m for t in traces) / len(traces), 4) for m in (2, 4, 6)),
        group,
        MOMENTS[group] if group else None,
        tuple((round(t.real, 6) + 0.0, round(t.imag, 6) + 0.0) for t in traces),
    )
