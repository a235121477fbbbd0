"""A newspace as bytes, so that a later run adds primes to its eigenvectors without solving again.

It is a zip file of arrays with one entry of JSON, and is read without pickle.
"""

import io
import json
import zipfile
import zlib
from dataclasses import astuple

import numpy as np

from welltempered.arithmetic.prime_fields import Residue
from welltempered.cochains.cochains import Bases
from welltempered.complexes import cache
from welltempered.errors import ComputationError
from welltempered.family import Family, Operator
from welltempered.linalg.modular.sparse import Block
from welltempered.newforms.ambient import top_degree
from welltempered.newforms.classical.manin import manin_space
from welltempered.newforms.scope import is_classical
from welltempered.newforms.solving import cochains_of
from welltempered.newforms.spaces import Newspace, Summary, revived
from welltempered.newforms.weights import motivic_weight
from welltempered.results import Occurrence
from welltempered.systems.factoring import Factor
from welltempered.systems.quotients import flattened, nested

VERSION = 1
REACH, LOW_WEIGHT = 10**4, 12  # in a low weight, the moduli that are kept serve the primes up to this
MOST_ENTRIES = 2**24  # of eigenvectors. Past this they are left out, and solved for again when they are needed


def _hex(f: Factor) -> list[list[str]]:
    return [list(map(hex, row)) for row in f]


def _coordinates(family: Family) -> int | str:
    """The name of the coordinates that the eigenvectors have. Vectors in others are solved for again."""
    return "Manin symbols" if is_classical(family) else cache.VERSION


def _are_huge(vectors: list[list[Bases]]) -> bool:
    return sum(bases.cycles.values.size for by_embedding in vectors for bases in by_embedding) > MOST_ENTRIES


def _kept_vectors(space: Newspace) -> list[list[Bases]]:
    """The eigenvectors modulo enough primes for later runs, or none where they are huge."""
    if not space.orbits:
        return []
    eigenvalues, family = space.eigenvalues, space.family
    if eigenvalues.vectors and motivic_weight(family) <= LOW_WEIGHT and not _are_huge(eigenvalues.vectors):
        eigenvalues.enough(range(len(space.orbits)), [Operator(str(REACH), k) for k in range(1, family.rank)])
    return [] if _are_huge(eigenvalues.vectors) else eigenvalues.vectors


def saved(space: Newspace) -> bytes:
    """The newspace with its eigenvalues so far, and with its eigenvectors unless they are huge."""
    space.compute(range(len(space.orbits)), space.operators)
    vectors = _kept_vectors(space)
    header = {
        "version": VERSION,
        "cache": _coordinates(space.family),
        "operators": list(map(astuple, space.operators)),
        "old": list(map(astuple, space.old)),
        "proved": space.proved,
        "order": space.order,
        "forms": [
            {
                "polynomial": _hex(orbit.hecke_field.coefficients),
                "weights": orbit.weights,
                "values": [
                    [(op.prime, op.k, op.kind), _hex(nested(values.quotient(op).top, orbit.field.degree))]
                    for op in values
                ],
            }
            for orbit, values in zip(space.orbits, space.values, strict=True)
        ],
        "residues": [[astuple(bases.residue) for bases in by_embedding] for by_embedding in vectors],
    }
    arrays: dict = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    for bases in (bases for by_embedding in vectors for bases in by_embedding):
        for name, block in (("z", bases.cocycles), ("w", bases.cycles)):
            key = f"{name}.{bases.residue.p}.{bases.residue.root}"
            arrays[f"{key}.cells"], arrays[key] = block.cells.astype(np.int32), block.values
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def _restored(family: Family, arrays: np.lib.npyio.NpzFile, with_vectors: bool) -> Newspace | None:
    header = json.loads(arrays["header"].tobytes())
    if header["version"] != VERSION:
        return None

    def read(rows: list[list[str]]) -> Factor:
        return [[int(x, 16) for x in row] for row in rows]

    forms = [
        (
            read(form["polynomial"]),
            tuple(form["weights"]),
            {Operator(*op): flattened(read(g)) for op, g in form["values"]},
        )
        for form in header["forms"]
    ]
    operators, old = (Operator(*each) for each in header["operators"]), (Occurrence(*each) for each in header["old"])
    space = revived(family, Summary(tuple(operators), tuple(old), header["proved"], header["order"], forms))
    if with_vectors and header["residues"] and header["cache"] == _coordinates(family):
        size = manin_space(family).size if is_classical(family) else cochains_of(family).size(top_degree(family))

        def block(key: str) -> Block:
            return Block(size, arrays[f"{key}.cells"], arrays[key])

        space.eigenvalues.vectors = [
            [Bases(Residue(p, root), block(f"z.{p}.{root}"), block(f"w.{p}.{root}")) for p, root in by_embedding]
            for by_embedding in header["residues"]
        ]
        try:
            space.eigenvalues.check()
        except (ComputationError, IndexError, ValueError):  # the coordinates of another version
            del space.eigenvalues
    return space


def restored(family: Family, data: bytes, with_vectors: bool = True) -> Newspace | None:
    """The newspace that was `saved` as these bytes, or None where they are damaged or are of another version."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            return _restored(family, arrays, with_vectors)
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        return None
