"""`identify` looks at every kind of entry, and lists each system once."""

import pytest
from click.testing import CliRunner

from welltempered_catalogue.cli import main
from welltempered_db.matching import identify

FILLS = [
    "--forms --rank 3 --level 29 --character 29.28 --primes 2-3",
    "--rank 2 --level 11 --degree 1 --primes 2-3 --u-primes 11 --tm 4",
    "--rank 2 --level 11 --degree 1 --over F7 --primes 2-3",
]


@pytest.fixture(scope="module")
def path(tmp_path_factory, private_cache):
    path = tmp_path_factory.mktemp("matching") / "catalogue.db"
    for flags in FILLS:
        result = CliRunner().invoke(main, ["fill", str(path), "--workers", "1", *flags.split()])
        assert result.exit_code == 0, result.output
    return path


def found(path, values, **flags):
    return [(fit.kind, fit.label) for fit in identify(path, values, **flags)]


def test_a_symmetric_square_is_listed_once(path):
    assert found(path, "a_2 = -3, a_3 = -2") == [("form", "F3-29.b-a")]


def test_an_eigenspace_in_characteristic_p_is_found_modulo_p(path):
    assert found(path, {2: 5, 3: 6}, modulus=7) == [("form", "11.2.a.a"), ("eigenspace", "SL2-11.1-F7-H1-b")]
    nothing = identify(path, {2: 5, 3: 6})
    assert not nothing and "modulus p" in nothing.advice[0]


def test_t_m_and_u_are_compared_too(path):
    assert found(path, "a_2 = -2, a_3 = -1, T_4 = 2, a_6 = 2") == [("form", "11.2.a.a")]
    assert found(path, "a_2 = -2, T_4 = 3") == []
    assert found(path, "U(11,1) = 1") and not found(path, "U(11,1) = 2")
