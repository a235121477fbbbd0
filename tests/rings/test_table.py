from pathlib import Path

import pytest

import welltempered as wt
from welltempered.rings import table


def test_a_new_kind_of_ring_needs_only_its_row(monkeypatch):
    with pytest.raises(wt.RequestError, match="'toy' is not known"):
        wt.space(rank=2, level=11, degree=1, ring="toy")
    monkeypatch.syspath_prepend(Path(__file__).parent / "toy")
    monkeypatch.setitem(table.KINDS, "toy", "toy_ring.ToyRing")
    try:
        space = wt.space(rank=2, level=11, degree=1, ring="TOY")
        assert space.label == "GL2-toy-11.1-H1"
        with pytest.raises(wt.RequestError, match="there are no forms over toy"):
            wt.forms(2, 11, ring="toy")
        assert space.charpoly(2) == wt.space(rank=2, level=11, degree=1, group="GL").charpoly(2)
        assert {each.match.note for each in space.eigenspaces("2,3")} == {"no summands are known over this ring"}
        integral = [wt.space(rank=2, level=11, degree=2, group="GL", over="Z", ring=ring) for ring in ("toy", "Z")]
        assert integral[0].torsion == integral[1].torsion != ()
        assert wt.well_tempered_complex(2, 3, ring="toy").orbits == wt.well_tempered_complex(2, 3).orbits
    finally:
        table.ring_of.cache_clear()


@pytest.mark.parametrize("name", ["banana", "", "R", "F7"])
def test_an_unknown_kind_is_no_number_field(name):
    with pytest.raises(wt.RequestError, match=r"is not known: give Z"):
        table.kind_of(name)
