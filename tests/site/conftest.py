import html
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import httpx
import numpy as np
import pytest

from welltempered.arithmetic.base_fields import BaseField, polynomial_text
from welltempered.family import Family, Operator
from welltempered.linalg.matrices import ExactMatrix
from welltempered.results import (
    CellResult,
    ComplexResult,
    EigenspaceResult,
    HeckePolynomial,
    Match,
    OperatorResult,
    Representation,
    SpaceResult,
    Summand,
    TemperamentResult,
)
from welltempered_db.files import open_for_writing
from welltempered_db.rows import complex_rows, space_rows
from welltempered_db.writing import write_complex, write_space

PROGRAM = Path(sys.executable).with_name("welltempered")
FILLS = [
    "--rank 3 --level 2-7 --character all --primes 2-3",
    "--rank 3 --level 6 --character all --primes 5",
    "--rank 3 --level 11,53 --degree 3 --primes 2-3",
    "--rank 2 --level 1-40 --primes 2-7",
    "--rank 2 --level 13,19 --character 13.4,19.4 --primes 2-3",
    "--rank 2 --level 11 --over F7 --primes 2-3",
    "--rank 2 --ring Q(sqrt(-1)) --level 1-5,65.2 --primes 2-5",
    "--rank 2 --level 1 --over Z --degree 2 --primes 5",
    "--rank 2 --level 1 --weight 3 --primes 2",
]


class Site:
    """A running server, and the file behind it."""

    def __init__(self, path, url):
        self.path, self.url = path, url
        self.client = httpx.Client(base_url=url, timeout=120, trust_env=False)

    def get(self, address, status=200, **query):
        response = self.client.get(address, params=query or None)
        assert response.status_code == status, response.text
        return response

    def words(self, address, status=200, **query):
        """The text of a page, without its markup."""
        main = re.search(r"<main.*</main>", self.get(address, status, **query).text, re.S)[0]
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", main)).split())

    def search(self, **boxes):
        """The labels found, in order."""
        found = self.get("search", format="json", **boxes).json()
        return [row["label"] for row in next(iter(found.values()))]

    def ask(self, sql, *parameters):
        with closing(sqlite3.connect(self.path)) as connection:
            return connection.execute(sql, parameters).fetchall()

    def labels(self, sql, *parameters):
        return [row[0] for row in self.ask(sql, *parameters)]


@contextmanager
def serving(path, *flags, command=(PROGRAM, "serve")):
    words = list(map(str, [*command, path, "--port", 0, *flags]))
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            url = next(found[0] for line in server.stdout if (found := re.search(r"http://\S+", line)))
            os.set_blocking(server.stdout.fileno(), False)
            site = Site(path, url)
            with site.client:
                yield site
        finally:
            server.terminate()


@pytest.fixture(scope="session")
def serve():
    return serving


@pytest.fixture(scope="session")
def program():
    return PROGRAM


@pytest.fixture(scope="session")
def filled(tmp_path_factory, private_cache):
    from click.testing import CliRunner

    from welltempered_catalogue.cli import main

    path = tmp_path_factory.mktemp("site") / "catalogue.db"
    for flags in FILLS:
        result = CliRunner().invoke(main, ["fill", str(path), "--workers", "1", *flags.split()])
        assert result.exit_code == 0, result.output
    return path


@pytest.fixture(scope="session")
def site(filled):
    with serving(filled) as running:
        yield running


@pytest.fixture(scope="session")
def form_site(tmp_path_factory, private_cache):
    path = tmp_path_factory.mktemp("forms") / "catalogue.db"
    subprocess.run([PROGRAM, "fill", path, "--plan", Path(__file__).with_name("forms.toml"), "--quiet"], check=True)
    with serving(path) as running:
        yield running


@pytest.fixture
def copy(filled, tmp_path):
    return shutil.copy(filled, tmp_path / "copy.db")


BIG = 2**64 + 13  # a prime
MARKUP = '<script>alert("note")</script>'


def _space(family, degree, values, **more):
    """A space on which T(2,1) is diagonal, with an eigenspace for each value."""
    operator, label = Operator("2", 1), family.space_label(degree)
    eigenspaces = tuple(
        EigenspaceResult(f"{label}-{letter}", 1, "y", 1, 1, True, ((operator, str(value)),), ())
        for letter, value in zip("abc", values, strict=False)
    )
    matrix = ExactMatrix(BaseField(), np.diag(np.array(values, dtype=object))[None])
    operators = (OperatorResult(operator, matrix, "x"),) if values else ()
    space = SpaceResult(family, degree, len(values), "checked", BaseField(), "basis", "flow", operators, eigenspaces)
    return replace(space, **more)


def _invent(connection):
    plain, integral = Family(2, "3", "3.1"), Family(2, "3", "3.1", over="Z")
    write_space(connection, space_rows(_space(plain, 0, [], note=MARKUP)))
    write_space(connection, space_rows(_space(plain, 1, [BIG, -BIG])))
    torsion = _space(integral, 2, [3], dimension=0, torsion=(2, 2, 5 * BIG))
    on_torsion = replace(torsion.eigenspaces[0], torsion_prime=5)
    write_space(connection, space_rows(replace(torsion, eigenspaces=(on_torsion,))))

    large = _space(Family(2, "5", "5.1", highest_weight=(10, 0), subgroup="gamma1"), 1, list(range(70)))
    long = polynomial_text([7**i for i in range(70)] + [1], "y")
    fitting = tuple(
        Representation(f"rho-e{i}", f"eps^{i}", rf"\varepsilon^{i}", (Summand("character", 2, "1.1", i),))
        for i in (1, 2)
    )
    eigenspace = replace(
        large.eigenspaces[0],
        field_polynomial=long,
        field_degree=70,
        eigenvalues=((Operator("10", 0, "Tm"), "50"), (Operator("5", 1, "U"), "y + 1")),
        hecke_polynomials=(HeckePolynomial("2", "1 - X", "1 - X", r"\nonsense{<b>}"),),
        match=Match("ambiguous", ("2",), fitting, separating_prime="3"),
    )
    write_space(connection, space_rows(replace(large, eigenspaces=(eigenspace,))))

    split = Family(2, "7", "7.1")
    write_space(connection, space_rows(_space(split, 1, [1])))
    write_space(connection, space_rows(_space(split, 1, [1, 2])), {"SL2-7.1-H1-a": ["SL2-7.1-H1-a", "SL2-7.1-H1-b"]})

    root = "polrootsreal(x^3 - x^2 + 2*x - 1)[1]"
    temperaments = (TemperamentResult(root, 0.5698, (1, 1), (2, 2)), TemperamentResult("1", 1.0, (1, 1), ()))
    cell = CellResult(0, ((1, 0),), (True,), ((1, 0), (0, 2)), 2, root, "1", ())
    complex_ = ComplexResult("W2-we3mwe2p1-5.1.1", "w^3-w^2+1", 2, Operator("5.1", 1), 6, (1,), temperaments, (cell,))
    write_complex(connection, complex_rows(complex_))
    connection.execute(
        """INSERT INTO jobs (label, kind, state, family, ring, rank, degrees, operators, galois, method, error,
                             program_version, updated_at)
           VALUES ('job', 'spaces', 'failed', 'SL2-7.1', 'Z', 2, '[0]', '', 0, 'flow', ?, '', '')""",
        [MARKUP],
    )


@pytest.fixture(scope="session")
def invented(tmp_path_factory):
    """Made-up rows, in shapes that a small fill does not reach. Its name is one of the site's own addresses."""
    path = tmp_path_factory.mktemp("invented #1?") / "search.db"
    with closing(open_for_writing(path)) as connection:
        _invent(connection)
    with serving(path) as running:
        yield running
