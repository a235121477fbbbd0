"""Data flows one way, and what was released keeps its address."""

import ast
import importlib
from pathlib import Path

import pytest

import welltempered

SOURCE = Path(welltempered.__file__).parent
SHARED = [
    "_native",
    "errors",
    "runtime",
    "storage",
    "child",
    "remembering",
    "processes",
    "family",
    "rates",
    "estimates",
]
LABELS = "arithmetic.labels"  # plain values, which any module may import
# Each may import those on the lines above it.
ORDER = [
    ["reading"],
    ["arithmetic"],
    ["linalg"],
    ["results"],
    ["lattices"],
    ["complexes"],
    ["resolutions", "symbols", "coefficients"],
    ["cochains"],
    ["rings"],
    ["hecke_module"],
    ["cohomology", "zigzag"],
    ["steinberg"],
    ["routes"],
    ["systems"],
    ["newforms"],
    ["galois"],
    ["lfunctions"],
    ["properties"],
    ["display"],
    ["request"],
    ["engine"],
    ["api"],
]
PLACES = {name: place for place, names in enumerate([*([name] for name in SHARED), *ORDER]) for name in names}
KINDS = {path.parent.name for path in SOURCE.glob("rings/*/ring.py")}
NAMING_A_KIND = (
    "cohomology.brandt",
    "zigzag",
    "steinberg",
    "galois.theories",
    "newforms.methods",
    "rings.algebras",
    "rings.field_quaternions",
    "rings.lattices",
    "rings.number_fields.ground_field",
    "galois.representations.invariants",
)


def imports():
    """Pairs of modules, those inside functions and those for type checking included."""
    for path in SOURCE.rglob("*.py"):
        source = ".".join(path.relative_to(SOURCE).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text())) if source != "__init__" else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{source} has a relative import"
                for alias in node.names:
                    target = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                    assert not target.startswith(("welltempered_", "sqlite", "datasette")), f"{source}: {target}"
                    if target.startswith("welltempered."):
                        yield source, target.removeprefix("welltempered.")


def test_a_package_imports_only_those_before_it():
    packages = {(source.split(".")[0], target.split(".")[0]) for source, target in imports() if LABELS not in target}
    assert len(packages) > 100
    assert {(a, b) for a, b in packages if a != b and PLACES[b] >= PLACES[a]} == set()
    assert {b for a, b in packages if a == "systems" and PLACES[b] > PLACES["results"]} == {"systems"}
    assert ("request", "engine") not in packages


def test_a_kind_of_ring_is_reached_through_the_table():
    assert {"integers", "number_fields", "algebras"} <= KINDS
    for source, target in imports():
        for kind in (f"rings.{kind}." for kind in KINDS):
            assert not target.startswith(kind) or source.startswith((kind, *NAMING_A_KIND)), f"{source}: {target}"
            assert not (source.startswith(kind) and target.startswith("rings.table")), source


@pytest.mark.parametrize(
    "name",
    [
        *(f"welltempered.{name}" for name in welltempered.__all__),
        "welltempered.errors.TooLargeError",
        "welltempered.family.Family",
        "welltempered.cohomology.spaces.Cohomology",
        "welltempered.coefficients.points.Points",
        "welltempered.processes.in_processes",
        "welltempered.galois.decompose.eigenspaces",
        "welltempered.galois.decompose.theory_of",
        "welltempered.galois.theory.Theory",
        "welltempered.rings.lattices.Lattice",
        "welltempered.rings.lattices.IntegerLattice",
        "welltempered_db.files.open_for_reading",
        "welltempered_db.reading.read_eigenspace",
        "welltempered_db.coverage.space_state",
        "welltempered_catalogue.cli.main",
    ],
)
def test_a_released_name_keeps_its_address(name):
    module, _, attribute = name.rpartition(".")
    assert callable(getattr(importlib.import_module(module), attribute))
