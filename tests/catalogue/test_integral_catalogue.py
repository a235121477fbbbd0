"""Groups over Z as a user meets them: printed, filled, verified and searched."""

import asyncio
import json
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from datasette.app import Datasette

import welltempered
from welltempered_catalogue.checks.invariants import space_faults
from welltempered_catalogue.checks.spaces import _operator_faults
from welltempered_db.files import open_for_reading
from welltempered_db.reading import read_space

SYM_14 = "--rank 2 --sym 14 --degree 1 --over Z"
LABEL = "SL2-1.1-w14.0-Z-H1"


def run(line):
    program = Path(sys.executable).with_name("welltempered")
    done = subprocess.run([program, *line.split()], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    path = tmp_path_factory.mktemp("integral") / "torsion.db"
    run(f"fill {path} {SYM_14} --primes 2 --workers 1")
    run(f"fill {path} {SYM_14} --primes 2,3 --workers 1")
    run(f"fill {path} --rank 3 --level 23 --degree 2 --over Z --fast --primes 2 --workers 1")
    return path


@pytest.fixture
def stored(catalogue):
    with closing(open_for_reading(catalogue)) as connection:
        return read_space(connection, LABEL)


def test_the_command_prints_the_group_and_its_matrices():
    (space,) = json.loads(run("hecke --rank 2 --degree 2 --over Z --primes 5 --k 1 --matrices --json"))["spaces"]
    assert (space["dimension"], space["torsion"], space["operators"][0]["matrix"]) == (0, ["12"], [["6"]])
    assert [each["torsion_prime"] for each in space["eigenspaces"]] == [2, 3]
    text = run("hecke --rank 3 --level 23 --degree 2 --over Z --fast --primes none")
    assert "Z/11" in text and "torsion at the stabilisers' primes (2, 3) is not found" in text


def test_the_library_gives_the_polynomial_on_the_free_part():
    space = welltempered.space(rank=2, sym=14, degree=1, over="Z")
    assert space.hecke_matrix(2).shape == (6, 6)
    assert space.charpoly(2) == welltempered.space(rank=2, sym=14, degree=1).charpoly(2)


def test_a_grown_catalogue_verifies(catalogue):
    report = run(f"verify {catalogue} --recompute --seed 0")
    assert "no faults in 2 spaces" in report and f"{LABEL}: zigzag agrees on the free part" in report


def changed(space, row, column):
    first, *others = space.operators
    numerators = first.matrix.numerators.copy()
    numerators[0, row, column] += 1
    return replace(space, operators=(replace(first, matrix=replace(first.matrix, numerators=numerators)), *others))


def test_verify_sees_wrong_entries_on_torsion(stored):
    assert stored.torsion == (2, 2, 156) and not space_faults(stored)
    assert any("keep the orders" in fault for fault in space_faults(changed(stored, 3, 5)))
    assert any("commute" in fault for fault in space_faults(changed(stored, 0, 5)))
    assert any("divide" in fault for fault in space_faults(replace(stored, torsion=(2, 156, 2))))
    wrong = changed(stored, 5, 5)
    assert any("torsion modulo 13" in fault for fault in _operator_faults(wrong, wrong.operators[0]))


def test_the_site_finds_spaces_and_eigenspaces_by_torsion_prime(catalogue):
    async def pages(*addresses):
        site = Datasette(immutables=[str(catalogue)])
        await site.invoke_startup()
        return [(await site.client.get(address, follow_redirects=True)).text for address in addresses]

    addresses = "/search?torsion=13", "/search?torsion=11", "/search?torsion=13&show=eigenspaces"
    thirteen, eleven, systems = asyncio.run(pages(*addresses))
    assert LABEL in thirteen and "SL3-23.1-ZS-H2" not in thirteen
    assert "SL3-23.1-ZS-H2" in eleven and LABEL not in eleven
    assert f"{LABEL}-e" in systems and f"{LABEL}-a" not in systems
