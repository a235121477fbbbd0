"""Exact matrices as the catalogue keeps them: small ones as text that SQL can read, large ones compressed."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

import numpy as np

from welltempered.arithmetic.base_fields import BaseField
from welltempered.linalg.matrices import ExactMatrix

TEXT_LIMIT = 64  # the most rows of a matrix that is stored as text
PART_BYTES = 1 << 24  # SQLite refuses a value of 1 GB

_TERM = re.compile(r"([+-]?)(?:(\d+(?:/\d+)?)(?:\*(?=z))?)?(z(?:\^(\d+))?)?")


def is_small(matrix: ExactMatrix) -> bool:
    """Whether the matrix is stored as text, and not packed."""
    return matrix.size <= TEXT_LIMIT


def to_text(matrix: ExactMatrix) -> str:
    """The rows as JSON, with each entry a polynomial in z."""
    if matrix.denominator == 1 and len(matrix.numerators) == 1:
        rows = [list(map(str, row)) for row in matrix.numerators[0].tolist()]
    else:
        rows = matrix.entries()
    return json.dumps(rows, separators=(",", ":"))


def _coordinates(entry: str, degree: int) -> list[Fraction | int]:
    coordinates: list[Fraction | int] = [0] * degree
    for text in re.split(r"(?<=.)(?=[+-])", entry.replace(" ", "")):
        term = _TERM.fullmatch(text)
        if not term or not (term[2] or term[3]):
            raise ValueError(f"{entry!r} is not a polynomial in z")
        number = term[1] + (term[2] or "1")
        coordinates[int(term[4] or 1) if term[3] else 0] += Fraction(number) if "/" in number else int(number)
    return coordinates


def _array(values: Iterable[int], shape: tuple[int, ...]) -> np.ndarray:
    array = np.array(list(values), dtype=object).reshape(shape)
    return array.astype(np.int64) if not array.size or abs(array).max() < 2**62 else array


def from_text(text: str, field: BaseField, blocks: tuple[int, ...]) -> ExactMatrix:
    """The matrix that `to_text` wrote."""
    rows = json.loads(text)
    known = {entry: _coordinates(entry, field.degree) for entry in {entry for row in rows for entry in row}}
    denominator = lcm(*(value.denominator for entry in known.values() for value in entry))
    values = (int(known[entry][j] * denominator) for j in range(field.degree) for row in rows for entry in row)
    return ExactMatrix(field, _array(values, (field.degree, len(rows), len(rows))), denominator, blocks)


def _canonical_bytes(matrix: ExactMatrix) -> bytes:
    """The same for equal matrices: lowest terms, in the narrowest integers that hold them, else in hexadecimal."""
    numerators, denominator = matrix.numerators, int(matrix.denominator)
    if denominator != 1:
        content = int(np.gcd.reduce(numerators.ravel())) if numerators.size else 0
        common = gcd(content, denominator)
        numerators, denominator = numerators // common if content else numerators, denominator // common
    largest = max(int(numerators.max()), -int(numerators.min())) if numerators.size else 0
    layout = next((f"<i{width}" for width in (1, 2, 4, 8) if largest < 2 ** (8 * width - 1)), "hex")
    if layout == "hex":
        body = " ".join(f"{value:x}" for value in numerators.ravel().tolist()).encode()
    else:
        body = numerators.astype(layout).tobytes()
    header = {"layout": layout, "shape": numerators.shape, "denominator": f"{denominator:x}"}
    return json.dumps(header).encode() + b"\n" + body


def digest(matrix: ExactMatrix) -> str:
    """A checksum of the entries, which does not depend on how they are stored."""
    return hashlib.sha256(_canonical_bytes(matrix)).hexdigest()[:32]


def in_parts(data: bytes) -> list[bytes]:
    """Bytes cut into pieces that SQLite can hold."""
    return [data[start : start + PART_BYTES] for start in range(0, len(data), PART_BYTES)]


def pack(matrix: ExactMatrix) -> list[bytes]:
    """The matrix compressed, in parts that SQLite can hold."""
    return in_parts(zlib.compress(_canonical_bytes(matrix), 1))


def unpack(parts: Iterable[bytes], field: BaseField, blocks: tuple[int, ...]) -> ExactMatrix:
    """The matrix that `pack` wrote."""
    line, _, body = zlib.decompress(b"".join(parts)).partition(b"\n")
    header = json.loads(line)
    shape = tuple(header["shape"])
    if header["layout"] == "hex":
        numerators = _array((int(word, 16) for word in body.split()), shape)
    else:
        numerators = np.frombuffer(body, header["layout"]).astype(np.int64).reshape(shape)
    return ExactMatrix(field, numerators, int(header["denominator"], 16), blocks)
