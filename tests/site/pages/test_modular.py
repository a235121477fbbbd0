"""Spaces with irreducible coefficients and systems modulo p, from a fill to the site and `identify`."""

import pytest
from click.testing import CliRunner

from welltempered import RequestError
from welltempered_catalogue.cli import main
from welltempered_db.matching import identify

IRREDUCIBLE = "SL3-1.1-w10.4.0-F7-Irr-H3"
FILLS = [
    "--rank 3 --degree 3 --over F7 --highest-weight 10,4,0 --irreducible --primes 2",
    "--rank 3 --degree 3 --over F7 --highest-weight 10,4,0 --primes 2",
    "--rank 3 --level 53 --degree 3 --over F23 --primes 2,3",
    "--rank 2 --degree 1 --over F23 --highest-weight 11,1 --primes 2-13",
    "--rank 2 --level 9 --degree 1 --over F23 --weight 12 --irreducible --primes 2-13",
]


def run(*words):
    result = CliRunner().invoke(main, list(map(str, words)))
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture(scope="module")
def path(tmp_path_factory, private_cache):
    folder = tmp_path_factory.mktemp("modular")
    plan = "".join("[[family]]\n" + "".join(map(as_key, flags.split("--")[1:])) for flags in FILLS)
    (folder / "plan.toml").write_text(plan)
    run("fill", folder / "own.db", "--plan", folder / "plan.toml", "--workers", 1)
    run("merge", folder / "catalogue.db", folder / "own.db")
    return folder / "catalogue.db"


def as_key(flag):
    name, *value = flag.split()
    return f'{name} = "{value[0]}"\n' if value else f"{name} = true\n"


@pytest.fixture(scope="module")
def modular(path, serve):
    with serve(path) as running:
        yield running


def test_a_merged_catalogue_keeps_the_two_modules_apart(path, modular):
    assert "no faults" in run("verify", path)
    assert modular.search(show="spaces", rank=3, mark="irreducible") == [IRREDUCIBLE]
    assert IRREDUCIBLE not in modular.search(show="spaces", mark="none")
    assert "F(10, 4, 0), irreducible" in modular.words(IRREDUCIBLE) and "--irreducible" in modular.words(IRREDUCIBLE)
    assert "--irreducible" not in modular.words(IRREDUCIBLE.replace("-Irr", ""))
    assert modular.get("jump", 302, label=IRREDUCIBLE.lower()).headers["location"].endswith(IRREDUCIBLE)


def test_a_missing_space_offers_its_command(modular):
    assert "--over F7 --irreducible --degree 3" in modular.words("SL3-2.1-w8.4.0-F7-Irr-H3", 404)
    assert "names a module over F_p" in modular.words("SL3-2.1-w8.4.0-Irr-H3", 404)


def test_a_system_that_no_sum_fits_has_a_page_and_is_found(path, modular):
    label, *_ = modular.search(show="eigenspaces", match="unmatched", over="F23", lifts="yes")
    words = modular.words(label)
    assert "no sum fits modulo 23" in modular.words("SL3-F23") and "F(10,4,0)" in modular.words("SL3-w10.4.0-F7-Irr")
    assert "no sum fits modulo 23" in words and "it is the reduction of a system in characteristic 0" in words
    assert "Projective order" in words and "No twist of it is its dual" in words
    assert modular.get(f"{label}/download.json").json()["image"]["not_self_dual"]
    assert label not in modular.search(show="eigenspaces", lifts="no")
    traces = dict(modular.ask("SELECT prime, value FROM eigenvalues WHERE eigenspace = ? AND k = 1", label))
    assert label in [fit.label for fit in identify(path, traces, modulus=23)]
    typed = ", ".join(f"a_{prime} = {value}" for prime, value in traces.items())
    assert label in modular.search(show="eigenspaces", eigenvalues=typed, modulus=23)


def test_a_number_field_finds_its_systems(path, modular):
    """Modulo 23, Delta has the representation of the cubic field of discriminant -23 (Wilton)."""
    found = identify(path, "x^3 - x + 1", modulus=23, bad_primes="3")
    twists = {(fit.label.rpartition("-H")[0], fit.tate_twist, fit.character, fit.left_name) for fit in found}
    assert twists == {
        ("SL2-1.1-w11.1-F23", 10, None, "1"),
        ("SL2-9.1-w10.0-F23-Irr", 0, None, "1"),
        ("SL2-9.1-w10.0-F23-Irr", 0, "3.2", "1"),
    }
    assert all(1 / 200 < fit.chance < 1 / 5 for fit in found)
    assert [fit.character for fit in identify(path, "x^3 - x + 1 mod 23", twists=False)] == [None]
    assert "divisible by its Euler factors modulo 23, twisted by" in modular.words(
        "identify", values="x^3 - x + 1", modulus=23
    )


@pytest.mark.parametrize("polynomial", ["t^3 - 4*t + 8", "8*x^3 - 2*x + 1", "(x^3 - x + 1)*(x^2 + 1)"])
def test_any_polynomial_for_the_field_finds_them_at_2_as_well(path, polynomial):
    fit = next(fit for fit in identify(path, polynomial, modulus=23) if fit.label.startswith("SL2-1.1"))
    assert ("2" in fit.primes) == ("x^2" not in polynomial)


def test_another_field_finds_nothing(path):
    found = identify(path, "x^3 + x + 1", modulus=23)
    assert not found and any("characteristic 23" in sentence for sentence in found.advice)
    with pytest.raises(RequestError, match="repeated root"):
        identify(path, "3*(x + 1)^2", modulus=23)
