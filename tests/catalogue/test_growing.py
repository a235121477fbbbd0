from contextlib import closing
from dataclasses import replace

import pytest

from welltempered import engine
from welltempered.errors import ComputationError
from welltempered.request import parse_request
from welltempered_db import growing, reading
from welltempered_db.files import open_for_reading


def task_of(**flags):
    [task] = parse_request(**flags).tasks()
    return task


def test_rows_do_not_depend_on_the_order_of_work(bench):
    (bench.folder / "plan.toml").write_text(
        'rank = 3\nlevel = "2-7"\ncharacter = "all"\n'
        '[[family]]\nprimes = "none"\ndegree = 2\n'
        '[[family]]\nprimes = "3-4"\nk = 2\nno_galois = true\n'
        '[[family]]\nprimes = "1-2"\ndegree = "2-3"\n'
    )
    bench.run("fill", bench.path, "--plan", bench.folder / "plan.toml")
    stored = set(bench.ask("SELECT space, operator, entries FROM hecke_matrices"))
    bench.assert_recovers()
    assert stored and stored < set(bench.ask("SELECT space, operator, entries FROM hecke_matrices"))


def test_an_old_label_leads_to_its_parts(bench):
    """The newforms 37.2.a.a and 37.2.a.b have a_7 = -1 both, and a_2 = -2 and 0."""
    flags = ("fill", bench.path, "--rank", 2, "--level", 37, "--degree", 1, "--primes")
    having = "SELECT eigenspace FROM eigenvalues WHERE operator = ? AND value = ?"
    bench.run(*flags, 7)
    [(old,)] = bench.ask(having, "T(7,1)", "-1")
    for primes in ("2", "3"):
        bench.run(*flags, primes)
        parts = {label for value in ("-2", "0") for (label,) in bench.ask(having, "T(2,1)", value)}
        with closing(open_for_reading(bench.path)) as connection:
            assert set(reading.parts_of(connection, old, "T(7,1) T(7,2)")) == parts and len(parts) == 2
    bench.run("verify", bench.path)


@pytest.mark.parametrize(
    "flags",
    [
        {"level": 113},
        {"level": 61, "character": "61.13"},
        {"level": 113, "over": "F5"},
        {"level": 61, "character": "61.13", "over": "F5"},
    ],
)
def test_parts_have_the_old_eigenvalues(flags):
    [old], [new] = (engine.compute(task_of(rank=2, degree=1, primes=primes, **flags)) for primes in ("7", "2,3,7"))
    parts, by_label = growing.parts_of(old, new), {part.label: part for part in new.eigenspaces}
    assert sorted(label for labels in parts.values() for label in labels) == sorted(by_label)
    for whole in old.eigenspaces:
        for part in (by_label[label] for label in parts[whole.label]):
            if part.field_degree == 1:
                assert set(whole.eigenvalues) < set(part.eigenvalues)


def test_a_space_in_another_basis_is_replaced_whole_and_one_that_disagrees_is_not_extended():
    first, second, both = (task_of(rank=2, level=37, degree=1, primes=primes) for primes in ("2", "3", "2,3"))
    [old] = engine.compute(first)
    result, *others = old.operators
    transposed = replace(result, matrix=replace(result.matrix, numerators=result.matrix.numerators.transpose(0, 2, 1)))
    foreign = replace(old, basis="other", operators=(transposed, *others))
    assert growing.extend(second, {1: foreign})[0].operators == engine.compute(both)[0].operators
    with pytest.raises(ComputationError, match="other characteristic polynomials"):
        growing.extend(second, {1: replace(old, operators=(replace(result, charpoly="x^5"), *others))})
