"""Merging: any order gives the rows of one fill, and a disagreement is named."""

import shlex
import shutil
import signal
from contextlib import closing
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from welltempered_db import files, forms, reading, writing
from welltempered_db.entries import CatalogueSource
from welltempered_db.merging import merge
from welltempered_db.rows import space_rows

FORMATS = Path(__file__).with_name("formats")
FORMS = "--forms --rank 2 --level 11,23,99"
SPACES = "--rank 2 --level 37 --degree 1"
PARTS = {
    "a": [f"{FORMS} --primes 2-7", f"{SPACES} --primes 2 --k 2"],
    "b": ["--forms --rank 2 --level 11,23 --primes 5-100 --lfunction", f"{SPACES} --primes 3"],
    "c": ["--forms --rank 2 --level 99 --primes 11-100", "--forms --rank 3 --level 52-53 --primes 2-5"],
}


@pytest.fixture(scope="module")
def parts(tmp_path_factory, private_cache, run):
    """Three catalogues that overlap, and the one that all their fills make together."""
    folder = tmp_path_factory.mktemp("parts")
    for name, fills in {**PARTS, "whole": [flags for part in PARTS.values() for flags in part]}.items():
        (plan := folder / "plan.toml").write_text("".join(map(as_family, fills)))
        run("fill", folder / f"{name}.db", "--plan", plan, "--workers", 1)
    return {name: folder / f"{name}.db" for name in (*PARTS, "whole")}


def as_family(flags):
    pairs = (flag.strip().partition(" ") for flag in flags.split("--")[1:])
    return "[[family]]\n" + "".join(
        f"{name} = {value!r}\n" if value else f"{name} = true\n" for name, _, value in pairs
    )


def everything(bench, path):
    """The mathematics, with the twists and the words that a search finds."""
    rows = bench.mathematics(path)
    for table, columns in {"twists": "*", "twist_keys": "*", "search_texts": "label, kind, space, text"}.items():
        rows[table] = sorted(bench.query(path, f"SELECT {columns} FROM {table}"))
    return rows


class WithoutEigenvectors:
    """A source such as an atlas: newspaces alone, with no eigenvectors and no checksums."""

    def __init__(self, path):
        self.name, self._catalogue = f"bare {path.name}", CatalogueSource(path)

    def entries(self):
        return (replace(each, eigenvectors=b"", twists=None, digest=None) for each in self._catalogue.newspaces())


def test_any_order_gives_the_rows_of_one_fill(bench, parts):
    expected, histories = everything(bench, parts["whole"]), []
    assert ("11.2.a.a", "99.2.a.d", "3.2") in expected["twists"] and expected["lfunctions"]
    for number, order in enumerate(permutations(PARTS)):
        report = merge(path := bench.folder / f"{number}.db", [parts[name] for name in order])
        assert not report.conflicts and not report.queued
        assert everything(bench, path) == expected
        histories.append(sorted(bench.query(path, "SELECT * FROM former_labels")))
    assert all(history == histories[0] for history in histories)
    with closing(files.open_for_reading(path)) as connection:
        assert len(reading.parts_of(connection, "SL2-37.1-H1-a", "T(2,2)")) == 3
    assert bench.query(path, "SELECT 1 FROM search_texts_fts(?)", '"23.2.a.a"')
    assert bench.query(path, "SELECT DISTINCT state FROM jobs") == [("done",)]
    bench.run("verify", path)
    assert "nothing was added" in bench.run("merge", path, *parts.values()).stdout
    assert "nothing to do" in bench.run("fill", path, *FORMS.split(), "--primes", "2-100").stdout


def test_forms_without_eigenvectors_are_whole_and_get_more_primes(bench, parts):
    merge(bench.path, [WithoutEigenvectors(parts[name]) for name in "ca"])
    assert not bench.ask("SELECT 1 FROM eigenvectors")
    assert ("11.2.a.a", "99.2.a.d", "3.2") in bench.ask("SELECT * FROM twists")
    bench.run("verify", bench.path)
    bench.run("fill", bench.path, *PARTS["b"][0].split(), "--workers", 1)
    query = "SELECT label, digest FROM newspaces WHERE level != 37 ORDER BY label"
    assert bench.ask(query) == bench.query(parts["whole"], query)
    bench.run("verify", bench.path)


def test_catalogues_of_released_formats_are_merged_and_left_as_they_are(bench):
    sources = [shutil.copy(FORMATS / f"format_{number}.sqlite", bench.folder) for number in (1, 2)]
    bench.run("merge", bench.path, *sources)
    bench.run("merge", other := bench.folder / "other.db", *sources[::-1])
    assert everything(bench, bench.path) == everything(bench, other)
    bench.run("verify", bench.path)
    for plan in ("plan.toml", "forms.toml"):
        assert "nothing to do" in bench.run("fill", bench.path, "--plan", FORMATS / plan).stdout
    assert all(Path(source).read_bytes() == (FORMATS / Path(source).name).read_bytes() for source in sources)


@pytest.mark.parametrize("has_checksum", [True, False])
@pytest.mark.parametrize("step", [1, -1])
def test_a_disagreement_names_the_entry_and_both_sources(bench, parts, has_checksum, step):
    shutil.copy(parts["a"], wrong := bench.folder / "wrong.db")
    bench.query(wrong, "UPDATE form_eigenvalues SET value = '0' WHERE form = '11.2.a.a' AND prime = '5' AND k = 1")
    if has_checksum:
        with closing(files.open_for_writing(wrong)) as connection:
            forms.write_newspace(connection, forms.newspace_rows(forms.read_newspace(connection, "11.2.a")))
    message = bench.run("merge", bench.path, *[wrong, parts["b"]][::step], status=1).stderr
    assert all(str(word) in message for word in ("T(5,1) on 11.2.a.a", wrong, parts["b"]))
    assert len(message.splitlines()) == 1 and bench.ask("SELECT 1 FROM forms WHERE level = 99")


def rewrite(path, change):
    with closing(files.open_for_writing(path)) as connection:
        space = change(reading.read_space(connection, "SL2-37.1-H1"))
        writing.write_space(connection, space_rows(space, reading.complexes_of(connection, space.label)))


def reversed_basis(space, name):
    matrices = (
        replace(each.matrix, numerators=np.flip(each.matrix.numerators, (1, 2)), blocks=()) for each in space.operators
    )
    return replace(
        space, basis=name, operators=tuple(map(lambda a, b: replace(a, matrix=b), space.operators, matrices))
    )


def test_operators_in_another_basis_are_queued(bench, parts):
    shutil.copy(parts["b"], other := bench.folder / "other.db")
    rewrite(other, lambda space: reversed_basis(space, "another"))
    *_, command = bench.run("merge", bench.path, parts["a"], other).stdout.splitlines()
    assert bench.ask("SELECT operators FROM jobs WHERE state = 'pending' ORDER BY 1 DESC")[0][0].startswith("T(2,2)")
    bench.run("verify", bench.path)
    bench.run(*shlex.split(command)[1:], "--workers", 1)
    query = "SELECT operator, charpoly FROM hecke_matrices"
    assert set(bench.ask(query)) >= set(bench.query(parts["whole"], query))
    assert bench.ask("SELECT DISTINCT state FROM jobs") == [("done",)]

    shutil.copy(parts["b"], other)
    rewrite(other, lambda space: reversed_basis(space, space.basis))
    message = bench.run("merge", bench.folder / "new.db", parts["b"], other, status=1).stderr
    assert "SL2-37.1-H1" in message and "different matrices of T(3,1)" in message


KILLED = """
import os, signal, sys
from welltempered_db import transactions
from welltempered_db.merging import merge

transactions.BATCH_SECONDS, entries = 0, iter(range(int(sys.argv[1])))
merge(sys.argv[2], sys.argv[3:], lambda source: next(entries, None) is None and os.kill(os.getpid(), signal.SIGKILL))
"""


def test_a_killed_merge_leaves_a_sound_file_and_is_finished(bench, parts):
    sources = [parts[name] for name in PARTS]
    count = len(list(CatalogueSource(sources[0]).entries())) + 2
    assert (
        bench.spawn(bench.program.with_name("python"), "-c", KILLED, count, bench.path, *sources).wait()
        == -signal.SIGKILL
    )
    assert "are missing: the next fill looks for them" in bench.run("verify", bench.path).stdout
    bench.run("merge", bench.path, *sources)
    assert everything(bench, bench.path) == everything(bench, parts["whole"])


def test_a_wrong_merge_writes_nothing(bench, parts):
    (text := bench.folder / "notes.txt").write_text("no catalogue")
    for source, cause in {"none.db": "does not exist", text: "not a welltempered catalogue"}.items():
        assert cause in bench.run("merge", bench.path, parts["a"], source, status=2).stderr
    assert "not a welltempered catalogue" in bench.run("merge", text, parts["a"], status=2).stderr
    assert "name it once" in bench.run("merge", parts["a"], parts["a"], status=2).stderr
    with files.writer_lock(bench.path):
        assert "is writing" in bench.run("merge", bench.path, parts["a"], status=2).stderr
    assert not bench.path.exists() and text.read_text() == "no catalogue"
