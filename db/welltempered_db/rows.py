"""Complexes and spaces as rows. Workers call this, so that the one writer has only to insert."""

from collections.abc import Mapping

from welltempered.arithmetic.labels import Level, Prime
from welltempered.linalg.integral.abelian import torsion_primes
from welltempered.results import ComplexResult, EigenspaceResult, Notation, SpaceResult
from welltempered_db import matrices, words
from welltempered_db.checksums import Provenance, seal
from welltempered_db.keys import (
    as_json,
    family_columns,
    flag,
    occurrence_columns,
    operator_columns,
    small,
    value_columns,
)
from welltempered_db.representations import add_representation
from welltempered_db.tables.complexes import CELLS, COMPLEXES, CRITICAL_TEMPERAMENTS, IDEALS, RINGS, ComplexRow
from welltempered_db.tables.history import SEARCH_TEXTS
from welltempered_db.tables.spaces import (
    EIGENSPACE_FORMS,
    EIGENSPACES,
    EIGENVALUES,
    HECKE_MATRICES,
    HECKE_POLYNOMIALS,
    MATCHES,
    PACKED_MATRICES,
    SPACE_FORMS,
    SPACES,
    TORSION_FACTORS,
    TORSION_PRIMES,
    EigenspaceRow,
    SpaceRow,
)
from welltempered_db.tables.table import Rows

ROOT_PLACES = 6  # the roots for pictures are rounded, so that the rows are the same on every machine


def ring_rows(ring: str, notation: Notation | None) -> Rows:
    """The rows of a ring, and of the ideals that an entry names."""
    rows: Rows = {}
    RINGS.of(rows).append({"label": ring, "polynomial": notation.polynomial if notation else None})
    for label, generator in notation.generators if notation else ():
        IDEALS.of(rows).append({"ring": ring, "label": label, "norm": small(Level(label).norm), "generator": generator})
    return rows


def _add_cells(rows: Rows, result: ComplexResult) -> None:
    for position, temperament in enumerate(result.temperaments):
        CRITICAL_TEMPERAMENTS.of(rows).append(
            {
                "complex": result.label,
                "position": position,
                "u": temperament.u,
                "approximation": float(temperament.approximation),
                "fibre": as_json(temperament.fibre),
                "fibre_above": as_json(temperament.fibre_above),
            }
        )
    positions = {temperament.u: position for position, temperament in enumerate(result.temperaments)}
    for position, cell in enumerate(result.cells):
        CELLS.of(rows).append(
            {
                "complex": result.label,
                "position": position,
                "dimension": int(cell.dimension),
                "stabiliser_order": int(cell.stabiliser_order),
                "u_low": cell.u_low,
                "u_high": cell.u_high,
                "low_position": positions[cell.u_low],
                "high_position": positions[cell.u_high],
                "minimal_vectors": as_json(cell.minimal_vectors),
                "in_sublattice": as_json(list(map(bool, cell.in_sublattice))),
                "sublattice": as_json(cell.sublattice),
                "boundary": as_json(cell.boundary),
            }
        )


def complex_rows(result: ComplexResult, provenance: Provenance | None = None) -> Rows:
    """All rows of a complex."""
    rows = ring_rows(result.ring, result.notation)
    head: ComplexRow = {
        "label": result.label,
        "ring": result.ring,
        "rank": result.rank,
        **operator_columns(result.operator),
        "sublattices": int(result.sublattices),
        "orbits": as_json(result.orbits),
        "cell_count": len(result.cells),
        "temperament_count": len(result.temperaments),
    }
    COMPLEXES.of(rows).append(head)
    _add_cells(rows, result)
    SEARCH_TEXTS.of(rows).append(words.complex_text(result))
    seal(head, rows, provenance)
    return rows


def _add_torsion(rows: Rows, space: SpaceResult) -> None:
    orders = [int(order) for order in space.torsion or ()]
    for position, order in enumerate(orders):
        TORSION_FACTORS.of(rows).append({"space": space.label, "position": position, "factor_order": str(order)})
    for p, rank in torsion_primes(orders).items():
        TORSION_PRIMES.of(rows).append({"space": space.label, "prime": str(p), "small_prime": small(p), "p_rank": rank})


def _add_matrices(rows: Rows, space: SpaceResult, complexes: Mapping[str, str]) -> None:
    for position, result in enumerate(sorted(space.operators, key=lambda result: result.operator.sort_key)):
        matrix, operator = result.matrix, result.operator.label
        HECKE_MATRICES.of(rows).append(
            {
                "space": space.label,
                **operator_columns(result.operator),
                "position": position,
                "complex": complexes.get(operator),
                "size": matrix.size,
                "blocks": as_json(matrix.blocks),
                "digest": matrices.digest(matrix),
                "charpoly": result.charpoly,
                "entries": matrices.to_text(matrix) if matrices.is_small(matrix) else None,
            }
        )
        if not matrices.is_small(matrix):
            for part, data in enumerate(matrices.pack(matrix)):
                PACKED_MATRICES.of(rows).append(
                    {"space": space.label, "operator": operator, "part": part, "data": data}
                )


def _eigenspace_row(space: SpaceRow, position: int, eigenspace: EigenspaceResult) -> EigenspaceRow:
    match, p = eigenspace.match, eigenspace.torsion_prime
    row: EigenspaceRow = {
        "label": eigenspace.label,
        "space": space["label"],
        "position": position,
        "ring": space["ring"],
        "rank": space["rank"],
        "level": space["level"],
        "level_index": space["level_index"],
        "character": space["character"],
        "character_index": space["character_index"],
        "degree": space["degree"],
        "series": space["series"],
        "dimension": int(eigenspace.dimension),
        "field_degree": int(eigenspace.field_degree),
        "multiplicity": int(eigenspace.multiplicity),
        "characteristic": small(p) if p else space["characteristic"],
        "torsion_prime": str(p) if p else None,
        "semisimple": int(eigenspace.semisimple),
        "self_dual": flag(eigenspace.self_dual),
        "dual": eigenspace.dual,
        "field_polynomial": eigenspace.field_polynomial,
        "status": eigenspace.status,
        "cuspidal_candidate": None,
        "no_lift": None,
        "match_status": None,
        "representation": None,
        "primes_compared": None,
        "separating_prime": None,
        "match_note": None,
    }
    if match:
        row["cuspidal_candidate"] = int(match.cuspidal_candidate)
        row["no_lift"] = flag(match.torsion)
        row["match_status"] = match.status
        row["representation"] = match.representations[0].label
        row["primes_compared"] = ",".join(match.primes)
        row["separating_prime"] = match.separating_prime
        row["match_note"] = match.note
    return row


def _add_values(rows: Rows, eigenspace: EigenspaceResult, characteristic: int | None, root_order: int) -> None:
    field_polynomial = eigenspace.field_polynomial if characteristic == 0 else None
    for position, (operator, value) in enumerate(eigenspace.eigenvalues):
        EIGENVALUES.of(rows).append(
            {
                "eigenspace": eigenspace.label,
                "position": position,
                "characteristic": characteristic,
                **operator_columns(operator),
                **value_columns(value, operator.norm, root_order, field_polynomial),
            }
        )
    for position, polynomial in enumerate(eigenspace.hecke_polynomials):
        # Adding 0.0 turns -0.0 into 0.0.
        roots = [[round(float(part), ROOT_PLACES) + 0.0 for part in root] for root in polynomial.roots]
        HECKE_POLYNOMIALS.of(rows).append(
            {
                "eigenspace": eigenspace.label,
                "prime": polynomial.prime,
                "position": position,
                "prime_norm": small(Prime(polynomial.prime).norm),
                "polynomial": polynomial.polynomial,
                "factored": polynomial.factored,
                "latex": polynomial.latex,
                "roots": as_json(roots),
            }
        )


def _add_eigenspace(rows: Rows, space: SpaceRow, position: int, eigenspace: EigenspaceResult) -> None:
    row = _eigenspace_row(space, position, eigenspace)
    EIGENSPACES.of(rows).append(row)
    _add_values(rows, eigenspace, row["characteristic"], space["root_order"])
    for place, form in enumerate(eigenspace.forms):
        EIGENSPACE_FORMS.of(rows).append({"eigenspace": eigenspace.label, "position": place, "form": form})
    for place, rho in enumerate(eigenspace.match.representations if eigenspace.match else ()):
        MATCHES.of(rows).append({"eigenspace": eigenspace.label, "position": place, "representation": rho.label})
        add_representation(rows, rho)


def is_zero(space: SpaceResult) -> bool:
    """Whether the group is zero, its torsion included."""
    return not space.dimension and not space.torsion


def _space_row(space: SpaceResult) -> SpaceRow:
    split = space.split
    operators = sorted((result.operator for result in space.operators), key=lambda operator: operator.sort_key)
    primes = dict.fromkeys(operator.prime for operator in operators if operator.kind == "T")
    return {
        "label": space.label,
        **family_columns(space.family),
        "degree": int(space.degree),
        "dimension": int(space.dimension),
        "torsion": None if space.torsion is None else as_json(list(map(str, space.torsion))),
        "is_zero": int(is_zero(space)),
        "status": space.status,
        "base_field": space.field.name,
        "root_order": space.field.order,
        "primes": "" if is_zero(space) else ",".join(primes),
        "eigenspace_count": 0 if is_zero(space) else len(space.eigenspaces) or None,
        "note": space.note,
        "basis": space.basis,
        "method": space.method,
        "eisenstein_dimension": split.eisenstein if split else None,
        "old_dimension": split.old if split else None,
        "new_dimension": split.new if split else None,
        "split_status": split.status if split else None,
        "split_reason": split.reason if split else None,
    }


def space_rows(
    space: SpaceResult, complexes: Mapping[str, str] | None = None, provenance: Provenance | None = None
) -> Rows:
    """All rows of a space. `complexes` gives, by an operator's label, that of the stored complex behind it."""
    rows, head = ring_rows(space.family.ring, space.notation), _space_row(space)
    SPACES.of(rows).append(head)
    for columns in occurrence_columns(space.split.forms if space.split else ()):
        SPACE_FORMS.of(rows).append({"space": space.label, **columns})
    _add_torsion(rows, space)
    if not is_zero(space):
        _add_matrices(rows, space, complexes or {})
    SEARCH_TEXTS.of(rows).append(words.space_text(space))
    for position, eigenspace in enumerate(space.eigenspaces):
        _add_eigenspace(rows, head, position, eigenspace)
        SEARCH_TEXTS.of(rows).append(words.eigenspace_text(space, eigenspace))
    seal(head, rows, provenance)
    return rows
