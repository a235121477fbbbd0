"""What the lines of an atlas say: a newspace, and each of its forms."""

import dataclasses
import json
import re
import zlib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from typing import cast, get_args, get_type_hints

from welltempered.arithmetic.base_fields import BaseField
from welltempered.family import Family, Operator
from welltempered.results import CuspidalStatus, FormResult, NewspaceResult, Occurrence
from welltempered_db.atlas import implied
from welltempered_db.atlas.plain import codec_of
from welltempered_db.checksums import Provenance

Twists = tuple[tuple[str, str], ...]  # of one form: the label of each twist, with the character that gives it

NOTHING = "-"  # an empty field, which a reader can see
# These parts of a form have fields of their own. All the others share one, as JSON.
_OWN_FIELDS = ("label", "family", "dimension", "field_polynomial", "eigenvalues", "bad_factors")
_KNOWN = {name: codec_of(kind) for name, kind in get_type_hints(FormResult).items() if name not in _OWN_FIELDS}
_DEFAULTS = {field.name: field.default for field in dataclasses.fields(FormResult)}
_VALUES = re.compile(r"[0-9yzXOD+\-*/^().:;,]*")
_operator = lru_cache(maxsize=1 << 12)(Operator)  # forms that share their operators travel faster to a worker


def reason_key(reason: str) -> str:
    """The short name by which a file's newspaces refer to a reason for their status."""
    return f"{zlib.crc32(reason.encode()):08x}"[:6]


def _listed(field: str, separator: str) -> list[str]:
    return [] if field == NOTHING else field.split(separator)


def newspace_fields(space: NewspaceResult, provenance: Provenance) -> list[str]:
    """The fields of a newspace's line. Its ring and rank are those of its file."""
    family = space.family
    old = (f"{each.form}:{each.level}:{each.dimension}:{each.multiplicity}" for each in space.old)
    return [
        space.label,
        family.level,
        family.character,
        str(space.field.order),
        ",".join(map(str, family.highest_weight)) or NOTHING,
        str(len(space.forms)),
        ";".join(old) or NOTHING,
        space.status,
        reason_key(space.reason),
        provenance.program_version,
        provenance.computed_at,
    ]


def read_newspace(
    fields: Sequence[str], ring: str, rank: int, reasons: Mapping[str, str]
) -> tuple[NewspaceResult, int, Provenance]:
    """A newspace without its forms, how many those are, and its provenance."""
    label, level, character, order, weight, count, old, status, reason, version, date = fields
    if status not in get_args(CuspidalStatus):
        raise ValueError(f"{status} is no status")
    family = Family(rank, level, character, "GL", ring=ring, highest_weight=tuple(map(int, _listed(weight, ","))))
    parts = (each.split(":") for each in _listed(old, ";"))
    occurrences = tuple(Occurrence(form, home, int(size), int(times)) for form, home, size, times in parts)
    field, certainty = BaseField(0, int(order)), cast(CuspidalStatus, status)
    space = NewspaceResult(label, family, field, 0, occurrences, certainty, reasons[reason])
    return space, int(count), Provenance(version, date)


def _denominator(form: FormResult) -> str:
    """The one denominator of the values in a large field, or nothing in a small one."""
    quotients = (text.partition(")/(") for _, text in form.eigenvalues)
    return next((bottom[:-1] for _, bar, bottom in quotients if bar), "")


def _shortened(text: str, denominator: str) -> str:
    """A value without its spaces, and with D for the form's denominator."""
    return (text.replace(f"/({denominator})", "/D") if denominator else text).replace(" ", "")


def _restored(text: str, denominator: str = "") -> str:
    spaced = text[:1] + text[1:].replace("+", " + ").replace("-", " - ")
    return spaced.replace("( - ", "(-").replace("/D", f"/({denominator})")


def _eigenvalue_field(form: FormResult, denominator: str) -> str:
    """For each prime l, `l:` and its a(l,1), a(l,2), ... One that is not known leaves its place empty."""
    parts = []
    for prime, listed in groupby(form.eigenvalues, key=lambda pair: pair[0].prime):
        values = {operator.k: _shortened(text, denominator) for operator, text in listed}
        parts.append(f"{prime}:" + ",".join(values.get(k, "") for k in range(1, max(values) + 1)))
    return ";".join(parts) or NOTHING


def form_fields(form: FormResult, twists: Twists) -> list[str]:
    """The fields of a form's line."""
    denominator = _denominator(form)
    given = ((name, getattr(form, name)) for name in _KNOWN)
    known = {name: _KNOWN[name].write(value) for name, value in given if value != _DEFAULTS[name]}
    implied.leave_out(known, form.family, form.eigenvalues)
    return [
        form.label,
        str(form.dimension),
        _shortened(form.field_polynomial, ""),
        _shortened(denominator, "") or NOTHING,
        _eigenvalue_field(form, denominator),
        ";".join(f"{prime}:{_shortened(text, denominator)}" for prime, text in form.bad_factors) or NOTHING,
        ";".join(f"{twist}:{character}" for twist, character in twists) or NOTHING,
        json.dumps(known, separators=(",", ":")),
    ]


def _pairs(field: str) -> list[tuple[str, str]]:
    return [(key, value) for key, value in (each.split(":") for each in _listed(field, ";"))]


@lru_cache(maxsize=1 << 14)
def _eigenvalues_at(item: str, denominator: str) -> tuple[tuple[Operator, str], ...]:
    """The values in one item of the list of eigenvalues. Most items occur in many forms."""
    prime, values = item.split(":")
    texts = enumerate(values.split(","), 1)
    return tuple((_operator(prime, k), _restored(text, denominator)) for k, text in texts if text)


def read_form(fields: Sequence[str], family: Family) -> tuple[FormResult, Twists]:
    """A form of this family, and its twists."""
    label, dimension, polynomial, denominator, good, bad, twists, known = fields
    # These texts reach PARI and the downloads, so they must be numbers and nothing else.
    if not all(map(_VALUES.fullmatch, (polynomial, denominator, good, bad))):
        raise ValueError("a value is no polynomial in y, z and X")
    denominator = _restored(denominator)
    eigenvalues = tuple(pair for item in _listed(good, ";") for pair in _eigenvalues_at(item, denominator))
    bad_factors = tuple((prime, _restored(text, denominator)) for prime, text in _pairs(bad))
    given = json.loads(known)
    implied.put_back(given, family, eigenvalues)
    rest = {name: _KNOWN[name].read(value) for name, value in given.items()}
    form = FormResult(label, family, int(dimension), _restored(polynomial), eigenvalues, bad_factors, **rest)
    return form, tuple(_pairs(twists))
