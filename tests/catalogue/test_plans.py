import codecs

import pytest

from welltempered.errors import RequestError
from welltempered_catalogue.fill.plan import read_plan, shipped_plans

PLAN = """# Schönnenbeck's levels
[defaults]
primes = "2-5"

[[family]]
rank = "3"
level = "11-13"
no_galois = true

[[family]]
rank = "2"
level = "53"
character = "53.10"
group = "GL"
over = "F7"
"""
FORMS = {
    "byte-order mark": codecs.BOM_UTF8 + PLAN.encode(),
    "utf-16": PLAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + PLAN.encode("utf-16-be"),
    "utf-16 unmarked": PLAN.encode("utf-16-le"),
    "utf-32": PLAN.encode("utf-32"),
    "windows": PLAN.replace("-", "–").replace("\n", "\r\n").encode("cp1252"),
    "carriage returns": PLAN.replace("\n", "\r").encode(),
    "smart dashes": PLAN.replace("-", " — ").replace("no_galois", "no–galois").encode(),
    "smart quotes": PLAN.replace('= "', "=\xa0“").replace('"', "”").encode(),
    "pasted from a page": f"```toml\n{PLAN}```\n".encode(),
    "upper case": PLAN.upper().encode(),
    "lower case": PLAN.lower().encode(),
    "mixed headings": PLAN.replace("[[family]]", "[[Family]]", 1).encode(),
    "numbers": PLAN.replace('"3"', "3").replace('"53"', "53.0").replace('"53.10"', "53.10").encode(),
    "lists": PLAN.replace('"11-13"', '[11, "12", 13]').replace("true", '"yes"').encode(),
    "no defaults heading": PLAN.replace("[defaults]", "").encode(),
}


def tasks_of(tmp_path, data):
    (tmp_path / "plan.toml").write_bytes(data)
    return [task for request in read_plan(str(tmp_path / "plan.toml")) for task in request.tasks()]


@pytest.mark.parametrize("form", FORMS)
def test_a_plan_means_the_same_however_it_is_saved(tmp_path, form):
    tasks = tasks_of(tmp_path, FORMS[form])
    assert tasks == tasks_of(tmp_path, PLAN.encode())
    assert [task.family.label for task in tasks] == ["SL3-11.1", "SL3-12.1", "SL3-13.1", "GL2-53.10-F7"]
    assert [(len(task.operators), task.galois) for task in tasks] == [(9, False), (3, False), (9, False), (6, True)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[family]]\nrank = 3\nlevle = 5", "'levle' in family 1 is not known: the nearest valid key is 'level'"),
        ("[[familly]]\nrank = 3", "the nearest valid key is 'family'"),
        ("[[family]]\nrank = 3\nRank = 2", "'rank' in family 1 is given twice"),
        ("[[family]]\nrank = 3\nlevel = 2-7", "'level = 2-7' is not valid TOML.*in quotes"),
        ("[[family]]\nrank = 3\n[[family]]\nrank = 3\nlevel = 0", "family 2: --level '0' is out of range"),
        ("family = 3", "is not a table"),
        ("# nothing", "the plan is empty"),
        ("rank = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_a_wrong_plan_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(RequestError, match=message):
        tasks_of(tmp_path, text.encode())


def test_the_shipped_plans_are_found_by_name():
    assert shipped_plans() == [
        "bianchi",
        "classical",
        "hilbert",
        "irreducible",
        "lifted",
        "rank3",
        "rank4",
        "rank4-further",
        "rank5",
        "records",
        "standard",
        "start",
        "steinberg",
        "survey",
        "table1",
    ]
    assert all(read_plan(name, {"limit_memory": "none"}) for name in shipped_plans())
    assert sum(1 for request in read_plan("Table1.toml") for _ in request.tasks()) == 14
    with pytest.raises(RequestError, match=r"one of .*rank3, .*, table1"):
        read_plan("table2")


@pytest.mark.parametrize("number", ["1e+3", "1E3", "+1_000", "1_000.0", "0.1e4", "10000e-1", "0x3e8", "+1e0_3"])
def test_every_number_of_toml(tmp_path, number):
    (tmp_path / "plan").write_text(f"rank = 2\nlevel = {number}\nlimit_time = {number}\nlimit_memory = 8e+9")
    (request,) = read_plan(str(tmp_path / "plan"))
    assert (request.levels, request.limits.seconds, request.limits.bytes) == (("1000",), 1000, 8e9)
