import pytest
from cypari import pari
from hypothesis import given
from hypothesis import strategies as st

from welltempered import RequestError, TooLargeError
from welltempered.reading.ranges import parse_ranges
from welltempered.reading.typed import as_text


@pytest.mark.parametrize(
    "typed",
    [
        "2-7",
        "2..7",
        "2...7",
        "2–7",
        "2—7",
        "2−7",
        "2…7",
        " 2 - 7 ",
        "2\u00a0–\u00a07",
        "2 to 7",
        "[2..7]",
        "２-７",
        "\ufeff2-7",
        "2,3,4,5,6,7",
        "2 3 4 5 6 7",
        "7, 2-4; 4..6,",
        range(2, 8),
        [2, "3-5", range(6, 8)],
    ],
)
def test_ranges_are_read_as_people_type_them(typed):
    assert list(parse_ranges(typed)) == [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("typed", ["10^3", "10**3", "1e3", "10³", "1_000", 1000.0])
def test_powers_are_one_number(typed):
    assert list(parse_ranges(typed)) == [1000]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("", "cannot be read"),
        ("two", "cannot be read"),
        ("2.5", "cannot be read"),
        ("2-3-4", "cannot be read"),
        ("2,,3", "cannot be read"),
        ("7-2", "runs backwards"),
        ("2-", "open end"),
        ("<5", "open end"),
        ("10,007", "thousands separator"),
        (True, "cannot be a bool"),
    ],
)
def test_what_is_unclear_is_refused(typed, cause):
    with pytest.raises(RequestError, match=cause):
        parse_ranges(typed)


def test_a_huge_range_is_counted_without_being_listed():
    ranges = parse_ranges("1-10^18, 5")
    assert ranges.count == 10**18 and 10**17 in ranges and ranges.named == {5}
    with pytest.raises(TooLargeError):
        parse_ranges("9^99999999999")


def test_open_ends_keep_their_meaning():
    ranges = parse_ranges("<5, >=9", open_ended=True)
    assert [n for n in range(3, 11) if n in ranges] == [3, 4, 9, 10]


@given(st.lists(st.tuples(st.integers(-30, 30), st.integers(0, 9), st.sampled_from(["-", "..", " – "])), min_size=1))
def test_a_list_of_ranges_is_their_union(spans):
    ranges = parse_ranges(", ".join(f"{low}{dash}{low + length}" for low, length, dash in spans))
    members = sorted({n for low, length, _ in spans for n in range(low, low + length + 1)})
    assert list(ranges) == members and ranges.count == len(members)


def test_numbers_and_vectors_of_pari_are_read():
    assert as_text(pari(11), "--level") == "11" and as_text(pari("[2, 3]"), "--primes") == "2,3"
    assert [as_text(pari(text), "--ring") for text in ("11/2", "w^2+1")] == ["11/2", "w^2 + 1"]
