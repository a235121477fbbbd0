"""docs/paper.md names code that exists, and shows the picture that the code draws."""

import pkgutil
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/paper.md").read_text()
MAP = PAGE.split("\n## From the paper to the code")[1].split("\n## ")[0]
ROWS = [line.split("|")[1:-1] for line in MAP.splitlines() if line.startswith("| ")][1:]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0].strip())
def test_the_names_in_the_map_exist(row):
    names = re.findall(r"`([^`]+)`", "".join(row))
    assert names
    for name in names:
        assert pkgutil.resolve_name(f"welltempered.{name}") is not None


def test_the_map_has_every_definition_and_theorem():
    text = " ".join(row[0] for row in ROWS)
    for kind in ("Definition", "Theorem"):
        assert re.findall(kind + r" (\d)", text) == list("12345")
    assert [text.count(kind) for kind in ("Lemma", "Proposition", "Corollary")] == [1, 1, 3]


def test_the_picture_is_the_one_that_the_script_draws(capsys):
    runpy.run_path(str(ROOT / "scripts/draw_fibres"), run_name="__main__")
    assert capsys.readouterr().out == (ROOT / "docs/images/fibres.svg").read_text()
