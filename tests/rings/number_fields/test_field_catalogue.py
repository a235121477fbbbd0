import sqlite3
from contextlib import closing
from pathlib import Path

from click.testing import CliRunner

from welltempered_catalogue.cli import main
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search.summands import conditions

FILLS = [
    ["--ring", "Q(i)", "--level", "11,25.1", "--primes", "2-5", "--degree", "1"],
    ["--ring", "Q(sqrt(-5)) lattice=2.1", "--level", "3.1", "--character", "all", "--primes", "w"],
]


def test_a_fill_stores_the_ideals_and_names_that_the_site_searches(tmp_path):
    path = str(tmp_path / "catalogue.db")
    for words in [*(["fill", path, "--rank", "2", "--workers", "1", *flags] for flags in FILLS), ["verify", path]]:
        result = CliRunner().invoke(main, words)
        assert result.exit_code == 0, result.output
    with closing(sqlite3.connect(path)) as connection:
        ideals = connection.execute("SELECT label, generator FROM ideals WHERE ring LIKE '%lattice%' ORDER BY label")
        assert ideals.fetchall() == [("3.1", "3,w+1"), ("5.1", "w")]
        for typed, level in [("BC(11.2.a.a)", "121.1"), ("chi_5.1.2.t1.0", "25.1")]:
            (condition,) = conditions(Catalogue(Path(path)), typed)
            found = connection.execute(condition.source.text, condition.source.parameters)
            assert found.fetchall() == [(f"GL2-Qsqrtm1-{level}.1-H1-a",)]
