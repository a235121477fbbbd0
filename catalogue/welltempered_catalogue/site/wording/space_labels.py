"""From the label of a family back to the family, whether or not any of its spaces is stored."""

import re

from welltempered.errors import RequestError
from welltempered.family import MARKS, Family
from welltempered.reading.typed import shown
from welltempered_catalogue.site import arithmetic

_FAMILY = re.compile(
    r"""(?P<group>[SG]L)(?P<rank>[1-9][0-9]?)
    (?:-(?P<ring>[A-Za-z][\w.]*|[0-9]+_\w+))?
    -(?P<level>[1-9][0-9]{0,17}(?:\.[0-9]+)?)\.(?P<index>[0-9]+)
    (?:-(?P<subgroup>gamma1|principal|iwahori|parabolic[0-9_]+|gens[0-9_d]+))?
    (?:-w(?P<weight>[m0-9._]+))?
    (?:-(?P<over>F[0-9]+|ZS?))?"""
    + "".join(f"(?P<{name}>-{part})?" for name, part in MARKS.items()),
    re.ASCII | re.VERBOSE,
)
_NO_LIMITS = {"limit_time": "none", "limit_memory": "none"}


def _subgroup(part: str, rank: int) -> str:
    """The subgroup that a part of a label stands for, as `--subgroup` reads it.

    >>> _subgroup("parabolic1_2", 3), _subgroup("gens1_1_0_1d2_0_0_1", 2)
    ('parabolic(1,2)', 'gens(1,1;0,1/2,0;0,1)')
    """
    if part.startswith("parabolic"):
        return f"parabolic({part.removeprefix('parabolic').replace('_', ',')})"
    if not part.startswith("gens"):
        return part
    matrices = []
    for matrix in part.removeprefix("gens").split("d"):
        entries = matrix.split("_")
        matrices.append(";".join(",".join(entries[i : i + rank]) for i in range(0, len(entries), rank)))
    return f"gens({'/'.join(matrices)})"


def _family(parts: re.Match[str]) -> Family:
    from welltempered.request.parse import parse_request

    rank, ring, weight = int(parts["rank"]), parts["ring"], parts["weight"]
    request = parse_request(
        rank=rank,
        group=parts["group"],
        ring=f"{ring} verbatim" if ring else None,
        level=parts["level"],
        character=f"{parts['level']}.{parts['index']}",
        subgroup=_subgroup(parts["subgroup"] or "gamma0", rank),
        highest_weight=weight.translate(str.maketrans("m._", "-,/")) if weight else None,
        over=parts["over"],
        **{name: bool(parts[name]) for name in MARKS},
        primes="none",
        degree=None if parts["steinberg"] else 0,  # its own degrees are the two highest
        **_NO_LIMITS,
    )
    return next(request.tasks()).family


def family_named(label: str) -> Family:
    """The family that a label names, in canonical form. A `RequestError` says why there is none.

    >>> family = family_named("SL2-5.1-gamma1-w10.0-F7")
    >>> family.level, family.subgroup, family.highest_weight, family.over
    ('5', 'gamma1', (10, 0), 'F7')
    """
    if (parts := _FAMILY.fullmatch(label)) is None:
        raise RequestError(f"{shown(label)} is not the label of a family: give one such as SL3-7.6")
    return arithmetic.with_pari(_family, parts)
