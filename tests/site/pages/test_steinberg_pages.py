from click.testing import CliRunner

from welltempered_catalogue.cli import main


def run(*words):
    result = CliRunner().invoke(main, " ".join(map(str, words)).split())
    assert result.exit_code == 0, result.output
    return result.output


def test_from_a_fill_to_the_site(tmp_path, serve):
    first, second, merged = (tmp_path / name for name in ("first.db", "second.db", "merged.db"))
    run("fill", first, "--workers 1 --rank 2 --level 11 --over Z --steinberg --primes 2,3")
    run("fill", second, "--workers 1 --rank 2 --level 11 --over F5 --steinberg --primes 2-5")
    run("merge", merged, first, second)
    run("verify", merged, "--recompute")
    with serve(merged) as site:
        assert site.ask("SELECT count(*) FROM matches JOIN summands USING (representation) WHERE form = '11.2.a.a'")[0][
            0
        ]
        words = site.words("SL2-11.1-Z-St-H0")
        assert "H_1 of the Steinberg module" in words
        assert "except perhaps for the torsion at 2." in words
        assert "--steinberg" in words
        assert "no element has order 5" in site.words("SL2-11.1-F5-St-H1")
        assert "--steinberg" in site.words("SL2-13.1-F5-St-H1", 404)
        assert "--steinberg" in site.words("SL4-13.1-F5-St-H5", 404)
