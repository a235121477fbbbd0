"""The Euler factors that are read off a form's texts are those that the arithmetic of any sum gives."""

import pytest

import welltempered as wt
from welltempered.galois.representations import frobenius
from welltempered.galois.representations.of_forms import representation_of


@pytest.mark.parametrize("label", ["23.2.a.a", "13.2.e.a", "5.4.a.a", "F3-53.a-a", "F2-Qsqrt5-61.1.a-a"])
def test_both_routes_agree(label, monkeypatch):
    form = wt.form(label, primes="2-30").result()
    rho, stored, read = representation_of(form), {label: form}.get, []
    read_off = frobenius._Sum._read_off
    monkeypatch.setattr(frobenius._Sum, "_read_off", lambda *given: read.append(read_off(*given)) or None)
    general = frobenius.frobenius(rho, stored)
    assert read == [general] and general.factors
