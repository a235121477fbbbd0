"""Files for GP, Sage and Magma and LaTeX tables, from the command line and with no server."""

import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

import welltempered as wt
from welltempered_catalogue.cli import main


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result.stderr if status else result.stdout


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "forms.db"
    run("fill", path, "--forms", "--rank", 2, "--level", "11,14,23,41,63,121", "--primes", "2-80", "--quiet")
    return path


def found(stored, *boxes):
    table = run("download", stored, *(word for box in boxes for word in ("--search", box)))
    return [line.split(" & ")[0] for line in table.splitlines() if line[:1].isdecimal()]


@pytest.mark.parametrize(
    ("box", "labels"),
    [
        ("atkin_lehner=+-", ["14.2.a.a", "63.2.a.b"]),
        ("atkin_lehner=2: +1, 7: −1", ["14.2.a.a"]),
        ("atkin_lehner=11:+", ["121.2.a.b"]),
        ("inner_twists=2-", ["63.2.a.b", "121.2.a.b"]),
        ("minimal_twist=11.2.a.a", ["11.2.a.a", "121.2.a.d"]),
        ("minimal_twist=21.2.a.a", ["63.2.a.a"]),
        ("minimal_twist=no", ["63.2.a.a", "121.2.a.d"]),
    ],
)
def test_the_search_takes_signs_and_twists(stored, box, labels):
    assert found(stored, box) == labels


def test_the_tables_hold_the_values(stored):
    assert r"14.2.a.a & 14 & 1 & $\mathbb{Q}$ & $-1$ & $-2$ & $0$ & $1$ & ${+}{-}$ \\" in wt.forms(2, 14).latex()
    one = run("download", stored, "23.2.a.a", "--format", "latex")
    assert r"\sqrt{5}" in one and "23 & $1$" in one
    assert one == wt.form("23.2.a.a").latex("2-80") == run("forms", "23.2.a.a", "--primes", "2-80", "--format", "latex")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="there is no pdflatex: install texlive-latex-base")
def test_the_tables_compile(stored, tmp_path):
    awkward = r"SELECT '[a] \input{x} 5% #_^~ & é' AS 'a_b', '-y^2 + 1/2', 'x^2^3', 1e-9, NULL, label FROM forms"
    tables = [
        run("download", stored, "41.2.a.a", "--format", "latex"),
        run("download", stored, "--search", "level=1-200"),
        run("download", stored, "--sql", awkward),
        run("download", stored, "--sql", "SELECT * FROM form_eigenvalues LIMIT 90"),
        run("forms", "F3-53.a-a", "--primes", "none", "--coefficients", 9, "--format", "latex"),
        run("forms", "--rank", 2, "--level", "13,16,17", "--character", "all", "--primes", "2-7", "--format", "latex"),
    ]
    source = "\n\n".join([r"\documentclass{article}\usepackage{amssymb}\begin{document}", *tables, r"\end{document}"])
    (tmp_path / "paper.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    compiled = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=False)
    assert compiled.returncode == 0, compiled.stdout[-1500:]


def test_a_computed_form_has_the_file_of_the_stored_one(stored):
    for kind, comment in (("gp", "\\\\"), ("sage", "#"), ("magma", "//")):
        texts = (
            run("download", stored, "23.2.a.a", "--format", kind),
            run("forms", "23.2.a.a", "--primes", "2-80", "--format", kind),
        )
        first, second = ([line for line in text.splitlines() if not line.startswith(comment)] for text in texts)
        assert first == second and len(first) > 10


def test_a_file_is_written_without_datasette(stored, tmp_path):
    code = """if True:
        import sys
        from welltempered_catalogue.cli import main
        sys.modules["datasette"] = None
        main(sys.argv[1:])"""
    for words in (["11.2.a.a", "-o", tmp_path / "f.sage"], ["--search", "level=11", "-o", tmp_path / "t.tex"]):
        subprocess.run([sys.executable, "-c", code, "download", stored, *words], check=True, timeout=120)
    assert "for Sage" in (tmp_path / "f.sage").read_text() and "11.2.a.a" in (tmp_path / "t.tex").read_text()
    assert "exists" in run("download", stored, "11.2.a.a", "-o", tmp_path / "f.sage", status=2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["37.2.a.a"], "has no entry"),
        (["11.2.a.a", "14.2.a.a", "--format", "gp"], "only as a table"),
        (["--sql", "DELETE FROM forms"], "give one SELECT"),
        (["--search", "colour=red"], "is not BOX=TEXT"),
        (["--search", "atkin_lehner=2"], "cannot be read"),
        ([], "exactly one"),
    ],
)
def test_a_wrong_request_is_named(stored, words, message):
    assert message in run("download", stored, *words, status=2)
