"""Every command that a page offers is one that the program accepts, and adds what the page says it lacks."""

import html
import re
import shlex
import shutil

import pytest
from click.testing import CliRunner

from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family, Operator
from welltempered.request.forms import parse_forms
from welltempered.request.parse import parse_complex, parse_request
from welltempered_catalogue.cli import main
from welltempered_catalogue.site.wording import commands
from welltempered_catalogue.site.wording.space_labels import family_named

ENTRIES = ("forms", "newspaces", "spaces", "complexes")
ABSENT = [
    "F3-79.a-a",
    "F4-61.a",
    "43.4.a.a",
    "F2-Qsqrtm1-97.1.a",
    "SL3-13.1-H2",
    "SL5-3.1-H4",
    "SL2-5.1-gamma1-w10.0-F7-H1",
    "GL2-Qsqrt5-19.1.1-w1.1_2.0-H2",
    "GL1-m1_m11-3.1-H0",
    "SL3-5.1-parabolic1_2-ZS-H2",
]


def offered(site, address, status=200):
    found = re.findall(r'class="command">(welltempered .*?)<', site.get(address, status).text)
    return [html.unescape(line) for line in found]


def dry_run(line, catalogue):
    """What `fill --dry-run` prints. The other commands have none, so they are read and held against their limits."""
    _, name, *words = shlex.split(line)
    if name == "fill":
        result = CliRunner().invoke(main, [name, str(catalogue), *words[1:], "--dry-run"])
        assert result.exit_code == 0, f"{line}: {result.output}"
        return result.output
    given = main.get_command(None, name).make_context(name, words).params
    flags = {key: value for key, value in given.items() if value}
    if name == "complex":
        parse_complex(**flags)
    else:
        (parse_forms if name == "forms" else parse_request)(**flags).check_total()
    return ""


def test_every_command_passes_a_dry_run_and_no_fill_is_idle(form_site):
    stored = form_site.labels(" UNION ".join(f"SELECT label FROM {table}" for table in ENTRIES))
    lines = {line for address in ("", "complexes", *stored) for line in offered(form_site, address)}
    assert {line.split()[1] for line in lines} == {"fill", "forms", "hecke", "complex"}
    for label in ABSENT:
        own = offered(form_site, label, form_site.client.get(label).status_code)
        assert own, label
        lines.update(own)
    for line in sorted(lines):
        assert "has it all" not in dry_run(line, form_site.path), line


def test_the_commands_of_a_form_add_what_it_lacks(form_site, serve, tmp_path):
    assert "The Euler factor at 31, which divides the level, is not computed" in form_site.words("31.4.g.a")
    assert "more primes with" not in form_site.words("31.4.g.a", primes="2-7")
    more, bad = offered(form_site, "31.4.g.a?primes=17-29")[:2]
    assert more.endswith("--primes 2-29") and bad.endswith("--primes 31")
    path = shutil.copy(form_site.path, tmp_path / "copy.db")
    for line in (more, bad):
        assert CliRunner().invoke(main, ["fill", str(path), *shlex.split(line)[3:], "--workers", "1"]).exit_code == 0
    with serve(path) as site:
        assert re.findall(r'scope="row">(\d+)', site.get("31.4.g.a", primes="17-29").text) == [
            "17",
            "19",
            "23",
            "29",
            "31",
        ]
        assert "which divides the level" not in site.words("31.4.g.a")


def test_what_is_out_of_reach_is_said_to_be():
    family, huge = Family(4, "61", "61.1", "GL"), Family(4, "20011", "20011.1", "GL")
    assert commands.to_add_lfunctions(family).line.endswith("--level 61 --lfunction")
    for offer in (commands.to_add_lfunctions(huge), commands.to_add_bad_factor(huge, "20011")):
        assert offer.line is None and "limit" in offer.refusal and "--" not in offer.refusal
    assert commands.to_add_primes(family, [(2, 2000), (3, 3)]).line.endswith("--primes 3-3")
    assert commands.to_add_space(Family(6, "2", "2.1"), 1).line.split()[-2] == "--primes"
    assert commands.space_command(Family(4), 1, [Operator("101", 2)], "flow").endswith("--limit-memory none")


def test_a_refusal_for_one_prime_says_that_fewer_would_do():
    with pytest.raises(TooLargeError, match="fewer primes: those up to 3 would do"):
        parse_forms(rank=4, level=61, primes="2,3,1999")
    with pytest.raises(TooLargeError, match="fewer primes"):
        parse_request(rank=4, level=5, primes="2,199")
    with pytest.raises(TooLargeError) as refusal:
        parse_request(rank=4, level=1000003, primes="2")
    assert "fewer primes" not in str(refusal.value)


@pytest.mark.parametrize(
    "label",
    [
        "SL3-2.1-parabolic1_2-w1.0.m1-ZS",
        "SL2-7.1-gens1_1_0_1d6_0_0_1",
        "GL2-we2pwp1-7.1.1",
        "GL2-Qsqrtm5latticeall-1.1.1",
    ],
)
def test_a_label_names_its_family(label):
    assert family_named(label).label == label


@pytest.mark.parametrize("label", ["SL3-6.2", "GL1-m1_m11-11.1", "GL2-Qsqrtm1-65.9.1", "SL2-5.1-F8", "SL3"])
def test_a_label_of_no_family_is_refused(label):
    with pytest.raises(RequestError):
        family_named(label)
