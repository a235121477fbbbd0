"""Quaternions over totally real fields, against GL_2 by the well-tempered complex and against elliptic curves."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pytest

import welltempered as wt
from welltempered.arithmetic.pari import pari
from welltempered.newforms import solving
from welltempered.newforms.ambient import is_definite
from welltempered.newforms.methods.table import method_of
from welltempered.newforms.spaces import newspace
from welltempered.rings.field_quaternions.ideal_classes import ideal_classes
from welltempered.rings.number_fields.ground_field import NumberGroundField
from welltempered.rings.number_fields.ideals import Ideal, ideal_labelled
from welltempered.rings.table import ring_of

FIVE, CUBIC = "Q(sqrt(5))", "w^3-w^2-2*w+1"


@pytest.mark.parametrize(
    "name",
    [
        f"{FIVE} disc=1",
        "Q(sqrt(3)) disc=1",
        "Q(sqrt(10)) disc=1",
        f"{FIVE} disc=44.1",
        f"{CUBIC} disc=41.1",
        "Q(sqrt(21)) disc=1",
    ],
)
def test_the_classes_have_eichlers_mass(name):
    ring = ring_of(name)
    field, classes = ring.field, ideal_classes(ring.quaternions, Ideal(ring.field))
    mass = (
        abs(Fraction(str(pari().bestappr(pari().lfun(field.nf, -1), 10**4))))
        * field.class_number
        / 2 ** (field.degree - 1)
    )
    for prime, _ in ring.ramification.discriminant.factors:
        mass *= prime.norm - 1
    assert sum(Fraction(1, len(ideal.units)) for ideal in classes.ideals) == mass


def traces(ring, curve, primes):
    field = ring_of(ring).field
    own = pari().ellinit(pari()(curve), field.nf)
    return [int(pari().ellap(own, ideal_labelled(field, l).factors[0][0].gen)) for l in primes]


@pytest.mark.parametrize(
    ("name", "level", "degree"),
    [("disc=1", "5*w-2", 0), ("disc=5*w-2 split=10", "1", 1), ("disc=5*w-2 split=01", "1", 2)],
)
def test_every_kind_of_algebra_holds_the_curve_of_norm_31(name, level, degree):
    primes = ["4.1", "5.1"]
    (cusp,) = (e for e in wt.space(1, level, degree, ring=f"{FIVE} {name}").eigenspaces(primes) if e.forms)
    assert list(map(cusp.eigenvalue, primes)) == traces(FIVE, "[1, w+1, w, w, 0]", primes)
    assert cusp.representation.name == f"({cusp.forms[0]})" and cusp.forms[0].startswith("F2-Qsqrt5-31.")


@pytest.mark.parametrize(
    ("field", "level", "character"),
    [(FIVE, "61.1", "all"), (FIVE, "80.1", "trivial"), ("Q(sqrt(2))", "34.1", "trivial")],
)
def test_brandt_matrices_and_the_complex_give_the_same_forms(field, level, character, monkeypatch):
    def values():
        for remembered in (is_definite, solving.cochains_of, method_of, newspace):
            remembered.cache_clear()
        primes = "4-5" if field == FIVE else "2-7"
        return [
            form.result().eigenvalues + form.result().bad_factors
            for form in wt.forms(2, level, ring=field, character=character, primes=primes)
        ]

    found = values()
    monkeypatch.setattr(NumberGroundField, "definite_family", lambda self, family: None)
    assert found and values() == found
    monkeypatch.undo()
    values()


def test_a_hilbert_form_has_the_lfunction_of_its_curve():
    (form,) = wt.forms(2, "5*w-2", ring=FIVE)
    (found,) = form.lfunctions("2-300")
    wanted = pari().lfun(pari().ellinit(pari()("[1, w+1, w, w, 0]"), ring_of(FIVE).field.nf), 1)
    assert found.central_value[0] == pytest.approx(float(wanted), abs=1e-2) and found.root_number[0] == pytest.approx(
        1, abs=1e-2
    )


def test_in_odd_degree_the_algebra_ramifies_at_the_level():
    """The curve of conductor (2 - w)(2) over the cubic field of discriminant 49 is the base change of 14a."""
    (form,), primes = wt.forms(2, "56.1", ring=CUBIC, primes="13-29"), ["13.1", "13.2", "27.1", "29.3"]
    assert list(map(form.eigenvalue, primes)) == traces(CUBIC, "[1, 0, 1, 4, -6]", primes)
    assert [form.euler_factor(prime).all_coeffs() for prime in ("7.1", "8.1")] == [[-1, 1], [1, 1]]


def test_the_class_group_acts_and_the_eisenstein_systems_are_named():
    space = wt.space(1, 1, 0, ring="Q(sqrt(10)) disc=1")
    names = {each.representation.name for each in space.eigenspaces("2-13") if not each.forms}
    assert names == {"1 + eps", "chi_1.1.1.c1 + chi_1.1.1.c1 eps"} and space.split.eisenstein == 2


def test_the_forms_of_an_algebra_are_those_of_its_centre():
    assert [form.label for form in wt.forms(1, 1, ring=f"{FIVE} disc=31.1 split=10")] == ["F2-Qsqrt5-31.1.a-a"]


def test_a_catalogue_stores_and_verifies_them(tmp_path):
    program, path = Path(sys.executable).with_name("welltempered"), tmp_path / "catalogue.db"
    for ring, level in (
        ("(-1,-1) over Q(sqrt(5))", "29-31"),
        (f"{CUBIC} disc=7.1", "8-13"),
        (f"{FIVE} disc=2 split=10", "1"),
    ):
        subprocess.run(
            [program, "fill", path, "--ring", ring, "--rank", "1", "--level", level, "--primes", "5-8"], check=True
        )
    subprocess.run([program, "verify", path], check=True)
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute(
            "SELECT dimension FROM spaces WHERE label = 'GL1-Qsqrt5disc1.1-31.1.1-H0'"
        ).fetchall() == [(2,)]
    assert ring_of("Qsqrt5disc4.1split10").name == f"{FIVE} disc=4.1 split=10"


@pytest.mark.parametrize(
    ("ring", "flags", "cause"),
    [
        (f"{FIVE} disc=2", {}, "must be even"),
        (f"(1,w) over {FIVE}", {}, "is split"),
        ("(-1,-1) over Q(i)", {}, "not totally real"),
        (f"{FIVE} disc=2 split=1", {}, "a digit for each"),
        (f"(0,1) over {FIVE}", {}, "other than 0"),
        (f"{FIVE} disc=1", {"weight": 4}, "trivial weight"),
        (f"{FIVE} disc=44.1", {"level": "2"}, "shares a prime"),
        ("Q(sqrt(3)) disc=2.1 split=10", {}, "narrow class number"),
    ],
)
def test_what_is_no_such_algebra_is_refused(ring, flags, cause):
    with pytest.raises(wt.RequestError, match=cause):
        wt.spaces(1, ring=ring, **flags)
