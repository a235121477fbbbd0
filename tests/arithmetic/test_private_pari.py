"""Nothing that a user does in PARI changes a result, and nothing that we do changes the user's PARI."""

import copy
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

from welltempered.arithmetic.pari import pari

POISON = r"""
from cypari import PariError, pari

def poison():
    pari("kill(y); [w, z, y, t]; x = varlower(\"x\"); y = 2; z = 5; X = 3; a = f = m = n = 7")
    pari("w(u) = u + 1"); pari("b(u) = 0"); pari("alias(c, sin)")
    pari("addprimes([15, 1000003]); setrand(99)")
    pari.allocatemem(500_000, 500_000, silent=True)
    pari.set_real_precision(3); pari.set_default_bit_precision(64); pari.set_series_precision(2)
    defaults = {"format": "e.2", "output": 1, "factor_proven": 0, "factor_add_primes": 1, "new_galois_format": 0,
                "simplify": 0, "strictargs": 1, "linewrap": 20}
    for name, value in defaults.items():
        pari.default(name, value)

def state():
    try:
        pari("1/0")
    except PariError as error:
        return str([error, pari("[z, variable(), getrand(), addprimes(), default(debugmem)]"), pari.stacksize()])
"""

RESULTS = """
import json, welltempered as wt

def results():
    yield [form.as_dict() for form in wt.forms(2, 13, character="all", primes="2-7")]
    yield [form.as_dict() for form in wt.forms(2, 37, character="37.4", primes="2-3")]
    yield wt.space(2, 13, 1, character="13.4").as_dict(2)
    yield [form.as_dict() for form in wt.forms(2, 11, lfunction=True)]
    yield [form.as_dict() for form in wt.forms(2, "65.2", ring="Q(i)", primes="2-9")]
    yield [form.as_dict() for form in wt.forms(2, "31.1", ring="Q(sqrt(5))", primes="4-5")]
    yield wt.space(2, 23, 1, over="F7").as_dict(2)
    yield wt.space(1, 1, 0, ring="disc=23").as_dict(2)
"""


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def clean():
    found = json.loads(python(RESULTS + "print(json.dumps(list(results())))"))
    assert [form["label"] for form in found[0]] == ["13.2.e.a"] and all(found)
    return found


@pytest.mark.parametrize("start", ["", "import welltempered as wt; wt.forms(2, 14)"], ids=["before", "between"])
def test_the_users_pari_and_ours_do_not_meet(clean, start, tmp_path, monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(tmp_path))
    ending = """
poison()
before, found = state(), list(results())
assert before and state() == before
print(json.dumps(found))
"""
    assert json.loads(python(start + POISON + RESULTS + ending)) == clean


def test_each_pari_reports_its_own_errors_on_any_thread():
    code = """
from concurrent.futures import ThreadPoolExecutor
from welltempered.arithmetic.pari import pari as ours

def error(interpreter, text):
    try:
        interpreter(text)
    except RuntimeError as error:
        return error.errnum(), int(interpreter("znorder(Mod(2, 7))"))

def errors(interpreter):
    return [error(interpreter(), text) for text in ("1/0", "1 +", "error(1)", "vector(10^10)") * 50]

first = ThreadPoolExecutor().submit(errors, ours).result()
from cypari import pari as theirs
assert all(first) and first == errors(lambda: theirs) == errors(ours)
"""
    python(code)


def test_where_no_file_may_be_written_there_is_one_pari_and_it_is_ours():
    code = """
import resource
from welltempered.arithmetic.pari import pari
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
print(pari()("z + 1"))
try:
    import cypari
except ImportError:
    print("kept")
"""
    assert python(code) == "z + 1\nkept\n"


def test_no_source_imports_the_users_pari():
    root = Path(__file__).parents[2]
    sources = [path for package in ("compute", "db", "catalogue") for path in (root / package).rglob("*.py")]
    assert len(sources) > 100
    assert not [path for path in sources if re.search(r"(?m)^ *(from|import) cypari", path.read_text())]


def test_a_polynomial_is_no_integer():
    assert "TypeError" in python("""
from welltempered.arithmetic.pari import pari
try:
    int(pari()("z"))
except TypeError as error:
    print(repr(error))
""")


def test_values_and_errors_can_pass_between_processes():
    value = pari()("Mod(y, y^2 - z)")
    assert pickle.loads(pickle.dumps(value)) == value == copy.deepcopy(value)
    with pytest.raises(RuntimeError) as caught:
        pari()("1/0")
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == str(caught.value)
