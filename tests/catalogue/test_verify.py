import json
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from welltempered.arithmetic.base_fields import BaseField
from welltempered.linalg.matrices import ExactMatrix
from welltempered_catalogue.checks.invariants import modular_image
from welltempered_db import matrices, reading, writing
from welltempered_db.algebras import over_base
from welltempered_db.files import open_for_writing
from welltempered_db.rows import space_rows

SPACE = "SL3-7.6-H2"


def test_one_changed_matrix_entry_is_noticed_wherever_it_is(filled):
    where = f"WHERE space = '{SPACE}' AND operator = 'T(3,1)'"
    [(text,)] = filled.ask(f"SELECT entries FROM hecke_matrices {where}")
    for i, j in ((0, 0), (0, 2), (2, 0)):
        rows = json.loads(text)
        rows[i][j] += " + 1"
        filled.ask(f"UPDATE hecke_matrices SET entries = ? {where}", json.dumps(rows))
        *faults, _ = filled.run("verify", filled.path, status=1).stdout.splitlines()
        assert faults and all(fault.startswith(SPACE) for fault in faults) and "T(3,1)" in "".join(faults)


@pytest.mark.parametrize(
    "change",
    [
        f"UPDATE spaces SET dimension = 4 WHERE label = '{SPACE}'",
        "UPDATE spaces SET is_zero = 0 WHERE label = 'SL3-7.6-H1'",
        "DELETE FROM spaces WHERE label = 'SL3-7.6-H1'",
        f"DELETE FROM hecke_matrices WHERE space = '{SPACE}' AND k = 2",
        f"UPDATE hecke_matrices SET entries = 'nonsense' WHERE space = '{SPACE}'",
        f"UPDATE eigenvalues SET small_value = 5 WHERE eigenspace = '{SPACE}-a'",
        "UPDATE summands SET twist = 2 WHERE form = '7.3.b.a'",
        "UPDATE cells SET stabiliser_order = 7 WHERE position = 0",
        "UPDATE critical_temperaments SET fibre = '[1]' WHERE position = 1",
        "DROP TABLE matches",
    ],
)
def test_changed_rows_are_noticed(filled, change):
    filled.ask(change)
    assert "no faults" not in filled.run("verify", filled.path, status=1).stdout


def test_a_damaged_file_is_noticed(filled):
    data = bytearray(filled.path.read_bytes())
    data[len(data) // 2 :] = bytes(len(data) - len(data) // 2)
    filled.path.write_bytes(data)
    assert "fault" in filled.run("verify", filled.path, status=1).stdout


def rewrite(path, change):
    """Store a wrong space with right checksums, as a faulty program would."""
    with closing(open_for_writing(path)) as connection:
        rows = space_rows(change(reading.read_space(connection, SPACE)), reading.complexes_of(connection, SPACE))
        writing.write_space(connection, rows)


def with_first(items, **changes):
    return (replace(items[0], **changes), *items[1:])


def wrong_eigenvalue(space):
    (operator, _), *others = space.eigenspaces[0].eigenvalues
    return replace(space, eigenspaces=with_first(space.eigenspaces, eigenvalues=((operator, "100"), *others)))


def wrong_factors(space):
    polynomials = with_first(space.eigenspaces[0].hecke_polynomials, factored="(1 - X)^3")
    return replace(space, eigenspaces=with_first(space.eigenspaces, hecke_polynomials=polynomials))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda space: replace(space, eigenspaces=space.eigenspaces[1:]), "do not add up"),
        (lambda space: replace(space, operators=with_first(space.operators, charpoly="x^3")), "does not have the"),
        (lambda space: replace(space, operators=with_first(space.operators, charpoly="x^3 + 1/2")), "not integral"),
        (wrong_eigenvalue, "are not the roots"),
        (wrong_eigenvalue, "does not fit the eigenvalue of T(2,1)"),
        (wrong_factors, "is not the product of its factors"),
    ],
)
def test_wrong_mathematics_is_noticed_without_checksums(filled, change, message):
    rewrite(filled.path, change)
    report = filled.run("verify", filled.path, status=1).stdout
    assert message in report and "checksum" not in report


def test_recomputing_finds_what_is_consistent_and_wrong(filled):
    flags = ("verify", filled.path, "--recompute", "--method", "flow", "--seed", 1, "--sample")
    assert "Recomputed 3 of the spaces by flow, with --seed 1: 3 agree" in filled.run(*flags, 3).stdout
    rewrite(filled.path, lambda space: replace(space, dimension=0, operators=(), eigenspaces=()))
    filled.run("verify", filled.path)
    assert f"{SPACE}: flow gives the dimension 3" in filled.run(*flags, 100, status=1).stdout


def test_stored_text_is_never_run():
    with pytest.raises(ValueError, match="not a polynomial"):
        over_base("print(1)", BaseField())
    field = BaseField(0, 3)
    assert over_base(" + ".join(["(z + 1)*x"] * 50_000), field) == over_base("-50000*z^2*x", field)


@given(
    st.sampled_from([BaseField(), BaseField(0, 5), BaseField(7, 3), BaseField(2, 7)]),
    st.integers(0, 3),
    st.sampled_from([1, 7, 31, 62, 63, 200]),
    st.randoms(use_true_random=False),
)
def test_matrices_survive_both_kinds_of_storage(field, size, bits, generator):
    p = field.characteristic
    values = [generator.randint(-(2**bits), 2**bits) for _ in range(field.degree * size * size)]
    numerators = np.array([value % p if p else value for value in values], object).reshape(field.degree, size, size)
    matrix = ExactMatrix(field, numerators, 1 if p else generator.choice([1, 6]))
    for copy in (
        matrices.from_text(matrices.to_text(matrix), field, ()),
        matrices.unpack(matrices.pack(matrix), field, ()),
    ):
        assert copy == matrix and matrices.digest(copy) == matrices.digest(matrix)


@pytest.mark.parametrize("field", [BaseField(0, 12), BaseField(5, 12), BaseField(2, 7)])
def test_the_modular_image_of_z_is_a_root_of_its_polynomial(field):
    z = modular_image(ExactMatrix(field, np.eye(field.degree, dtype=np.int64)[1].reshape(-1, 1, 1)))
    assert not any(int(entry) for entry in sum((z**k * c for k, c in enumerate(field.modulus)), z * 0).entries())


def test_a_changed_packed_matrix_is_noticed(bench):
    bench.run("fill", bench.path, "--rank", 2, "--level", 401, "--degree", 1, "--primes", 2, "--no-galois")
    bench.run("verify", bench.path)
    with closing(open_for_writing(bench.path)) as connection:
        matrix = reading.read_matrix(connection, "SL2-401.1-H1", "T(2,1)")
        matrix.numerators[0, 0, -1] += 1
        changed = connection.execute(
            "UPDATE packed_matrices SET data = ? WHERE operator = 'T(2,1)'", matrices.pack(matrix)
        )
        assert changed.rowcount == 1
    assert "T(2,1)) does not fit its checksum" in bench.run("verify", bench.path, status=1).stdout
