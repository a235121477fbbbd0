import json
import os
import pty
import signal
import subprocess
import sys

import pytest
import sympy


def test_json_lists_every_degree_with_its_eigenspaces(run):
    done = run("hecke --rank 2 --level 11 --degree 0-2 --primes 2 --primes 3 --json")
    zero, one, two = json.loads(done.stdout)["spaces"]
    assert [space["dimension"] for space in (zero, one, two)] == [1, 3, 0]
    assert (one["label"], one["level"], one["character"], one["status"]) == ("SL2-11.1-H1", "11", "11.1", "proved")
    # The elliptic curve of conductor 11 has a_2 = -2 and a_3 = -1.
    assert {(each["prime"], each["k"]): sympy.sympify(each["charpoly"]).factor() for each in one["operators"]} == {
        ("2", 1): sympy.sympify("(x - 3)*(x + 2)^2"),
        ("2", 2): sympy.sympify("(x - 1)^3"),
        ("3", 1): sympy.sympify("(x - 4)*(x + 1)^2"),
        ("3", 2): sympy.sympify("(x - 1)^3"),
    }
    forms = {each["dimension"]: [summand.get("form") for summand in each["summands"]] for each in one["eigenspaces"]}
    assert forms == {1: [None, None], 2: ["11.2.a.a"]}


def test_printed_matrices_have_the_printed_charpolys(run):
    done = run("hecke --rank 2 --level 37 --degree 1 --primes 2 --no-galois --matrices --json")
    (space,) = json.loads(done.stdout)["spaces"]
    assert space["eigenspaces"] == [] and len(space["operators"]) == 2
    for each in space["operators"]:
        assert sympy.Matrix(each["matrix"]).charpoly("x").as_expr() == sympy.sympify(each["charpoly"])


def test_the_readable_table(run):
    done = run("hecke --rank 2 --level 11,13 --primes 2")
    assert done.returncode == 0
    for text in ("Gamma_0(11) in SL_2(Z)", "Gamma_0(13)", "H^1: dimension 3, proved", "T(2,1) = -2", "11.2.a.a"):
        assert text in done.stdout


def test_a_complex(run):
    document = json.loads(run("complex --rank 2 --prime 2 --cells --fibre 1 --json").stdout)
    assert document["critical_temperaments"] == ["1/4", "1/2", "1"]
    assert len(document["cells"]) == sum(document["orbits"])
    # Gamma_0(2) has one orbit of vertices and two of edges on the tree.
    assert document["fibre"]["orbits"] == document["fibres"][-1]["orbits"] == [1, 2]
    table = run("complex --rank 2 --prime 2 --cells").stdout
    assert ", ".join(map(str, document["orbits"])) in table and "1/4 to 1/2" in table


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("hecke --rank 3 --level 0", "--level"),
        ("hecke --rank 3 --primes 4", "not prime"),
        ("hecke --rank 3 --k 4", "from 1 to 3"),
        ("hecke --rank 3 --level 7 --character 5.2", "another modulus"),
        ("hecke --rank 3 --level 7 --primes 7", "divides the level"),
        ("hecke --rank 3 --level 10^9", "--limit-"),
        ("hecke --rank 12", "--limit-"),
        ("hecke --rank 3 --level 1-10^18", "--limit-count"),
        ("hecke --rank 3 --levle 5", "--level"),
        ("hecke --rank 3 --level 11, 13", "quotes"),
        ("heck", "not a command"),
        ("complex --rank 3 --prime 6", "not prime"),
        ("complex --rank 12 --prime 2", "--limit-"),
        ("complex --rank 2 --prime 2 --fibre 2", "from 1/4 to 1"),
    ],
)
def test_a_wrong_request_gets_one_line_and_status_2(run, tmp_path, line, cause):
    done = run(line, timeout=120)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    (message,) = done.stderr.splitlines()
    assert cause in message


def test_help_imports_no_mathematics():
    code = "import sys, welltempered_catalogue.cli as cli\ntry: cli.main(['--help'])\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "hecke" in done.stdout
    assert not {"numpy", "flint", "cypari", "sympy", "pandas", "datasette"} & set(done.stdout.split())


def test_long_work_shows_progress_and_stops_on_ctrl_c(program, tmp_path):
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [program, "complex", "--rank", "4", "--prime", "7", "--k", "2"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "WELLTEMPERED_CACHE": str(tmp_path), "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            assert b"cells" in os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT and process.stdout.read() == b""
        finally:
            process.kill()
            os.close(screen)


def test_a_reader_that_leaves_is_no_error(program):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([program, "hecke", "--rank", "2", "--primes", "none"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
