"""The pictures show what is stored, and the trees are those of the paper's definition."""

import re
from collections import Counter
from fractions import Fraction
from math import gcd, hypot
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from welltempered_catalogue.cli import main
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import roots, tree

SVG = "{http://www.w3.org/2000/svg}"
INSIDE = 0.97


def edges(site, l, u):
    found = filter(None, (tree.edge_at(cell, float(u)) for cell in tree.polygons(Catalogue(site.path), f"W2-{l}.1")))
    rounded = {tuple(sorted((round(x, 4) + 0.0, round(y, 4) + 0.0) for x, y in edge)) for edge in found}
    return {edge for edge in rounded if edge[0] != edge[1]}


def valences(site, l, u):
    counts = Counter(end for edge in edges(site, l, u) for end in edge)
    return {count for end, count in counts.items() if hypot(*end) < INSIDE}


def test_the_trees_are_trivalent_except_at_the_critical_temperament(site):
    # The paper's figure for T_2, around 1/u = 2.
    assert [valences(site, 2, Fraction(u)) for u in ("1", "0.6", "0.4", "1/4")] == [{3}] * 4
    assert 4 in valences(site, 2, Fraction(1, 2))
    assert ((0, -0.5), (0, 0.5)) in edges(site, 2, 1)


@pytest.mark.parametrize(("l", "u"), [(2, 0.7), (3, 0.2), (5, 0.3), (7, 0.9), (7, 0.11), (7, 0.03)])
def test_every_edge_is_well_rounded_and_none_is_missing(site, l, u):
    vectors = [(m, n) for m in range(-14, 15) for n in range(15) if gcd(m, n) == 1 and (n, m) > (0, 0)]
    inner = [edge for edge in edges(site, l, u) if min(hypot(*end) for end in edge) < INSIDE]
    assert len(inner) > 4 and valences(site, l, u) == {3}
    for first, second in inner:
        x, y = (first[0] + second[0]) / 2, (first[1] + second[1]) / 2
        lengths = sorted(((1 + x) * m * m + 2 * y * m * n + (1 - x) * n * n) / (u if n % l else 1) for m, n in vectors)
        assert lengths[1] == pytest.approx(lengths[0], rel=0.01)


def test_the_roots_of_a_cusp_form_lie_on_the_circle(site):
    picture = ElementTree.fromstring(site.get(f"{site.search(rank=3, cuspidal='yes')[0]}/roots.svg").text)
    dots = [dot for dot in picture.iter(f"{SVG}circle") if len(dot)]
    radii = [hypot(float(dot.get("cx")) - roots.SIZE / 2, float(dot.get("cy")) - roots.SIZE / 2) for dot in dots]
    assert radii == pytest.approx([roots.RADIUS] * 6, abs=0.1)


def test_the_ruler_and_the_dimensions(site):
    ruler = site.get("W3-2.1/ruler.svg").text
    assert re.findall(r"At u = ([\d/]+)", ruler) == ["1", "3/4", "1/2", "1/4"]
    path = ElementTree.fromstring(site.get("SL3/dimensions.svg").text).find(f"{SVG}path[@data-degree='3']")
    assert path.get("d").count("M") == len({4, 5, 6, 7, 11, 53})


def test_the_command_writes_the_same_pictures(site, tmp_path):
    for label, flags, address in [
        ("W2-2.1", ["--u", "1/2"], "tree.svg?u=1/2"),
        ("W2-2.1", ["--kind", "ruler"], "ruler.svg"),
        ("SL3-7.6-H2-a", [], "roots.svg"),
        ("SL3", [], "dimensions.svg"),
    ]:
        result = CliRunner().invoke(main, ["picture", str(site.path), label, *flags, "-o", str(tmp_path / "a.svg")])
        assert result.exit_code == 0 and (tmp_path / "a.svg").read_text() == site.get(f"{label}/{address}").text + "\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("W9-2.1", "not in this catalogue"),
        ("W3-2.1 --kind tree", "give ruler"),
        ("W2-2.1 --u 1/5", "from 1/4 to 1"),
        ("W2-2.1 --u 1/0", "from 1/4 to 1"),
        ("SL2-11.1-F7-H1-a", "no complex roots"),
        ("SL3 -o a.png", "ends in .svg"),
    ],
)
def test_the_command_refuses(filled, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, ["picture", str(filled), "-o", "a.svg", *arguments.split()])
    assert result.exit_code == 2 and cause in result.stderr and not list(tmp_path.iterdir())
