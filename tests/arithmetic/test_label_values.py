"""Levels, primes and characters know what their labels say, and pass for those labels."""

import json
import pickle
import sqlite3
from contextlib import closing

import pytest

from welltempered.arithmetic.labels import Character, Level, Prime, in_order


@pytest.mark.parametrize("value", [Level("65.2"), Prime(7), Character("13.1.5.c2")])
def test_a_value_passes_for_its_label(value):
    label = value.label
    assert type(label) is str and value == label and {label: 1}[value] and repr(value) == repr(label)
    assert json.dumps({value: value}) == json.dumps({label: label})
    with closing(sqlite3.connect(":memory:")) as connection:
        assert connection.execute("select ?", [value]).fetchone() == (label,)
    assert type(pickle.loads(pickle.dumps(value))) is type(value)


def test_primes():
    found = [(p.norm, p.characteristic, p.residue_degree) for p in map(Prime, ["7", "8.1", "5.2"])]
    assert found == [(7, 7, 1), (8, 2, 3), (5, 5, 1)]
    assert in_order(["11.10", "11.2", "9.1"]) == ("9.1", "11.2", "11.10")


@pytest.mark.parametrize(
    ("label", "modulus", "index", "extension", "is_trivial"),
    [
        ("1.1", "1", 1, None, True),
        ("7.3", "7", 3, None, False),
        ("65.2.1", "65.2", 1, None, True),
        ("1.1.1.s11", "1.1", 1, None, False),
        ("1.1.1.c1", "1.1", 1, 1, False),
        ("8.1.2.t0.1", "8.1", 2, None, False),
        ("9.2.4.s01.c3", "9.2", 4, 3, False),
    ],
)
def test_characters(label, modulus, index, extension, is_trivial):
    chi = Character(label)
    assert (chi.modulus, chi.conrey_index, chi.extension, chi.is_trivial) == (modulus, index, extension, is_trivial)
    assert chi.nebentype == Character.of(modulus, index)


def test_the_order_of_a_character_of_a_field_is_not_guessed():
    assert (Character("7.2").order, Character("13.1.1").order) == (3, 1)
    with pytest.raises(ValueError, match="number field"):
        Character("13.1.5").order  # noqa: B018
