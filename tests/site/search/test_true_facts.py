"""A search made of any true facts of a stored entry finds it. One that cannot tell says so, and is not complete."""

import json
import random

import pytest

from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.search import running, weights
from welltempered_catalogue.site.search.page import search_page

TRIALS = 150
YES_OR_NO = {1: "yes", 0: "no"}
ENTRIES = {
    "forms": "SELECT f.*, n.level_label FROM forms f JOIN newspaces n ON n.label = f.newspace",
    "representations": "SELECT * FROM galois_representations",
    "eigenspaces": "SELECT e.*, s.* FROM eigenspaces e JOIN spaces s ON s.label = e.space",
    "spaces": "SELECT * FROM spaces",
}


def searched(catalogue, **boxes):
    with catalogue.view():
        reply = search_page(catalogue, {"format": "json"} | {box: str(typed) for box, typed in boxes.items()})
    assert reply.status == 200, (boxes, reply.text)
    return json.loads(reply.text)


def around(dice, n):
    return dice.choice([f"{n}", f"<{n + 1}", f"≥{n}", f"{n}–{n + 9}", f"..{n}", f"{n + 3}, {n}"])


def place_facts(dice, row):
    yield "rank", around(dice, row["rank"])
    yield "ring", row["ring"]
    yield "level", dice.choice([around(dice, row["level"]), row["level_label"], f"{row['level_label']}, 1"])
    yield "q", dice.choice([f"level below {row['level'] + 1}", f"level <={row['level']}", f"level {row['level']}"])
    yield "character", row["character"]
    yield "character", "trivial" if row["character"] == f"{row['level_label']}.1" else "nontrivial"
    yield "weight", weights.typed_as(row)
    yield "weight", row["highest_weight"] or "trivial"
    if weights.typed_as(row).isdecimal() and row["rank"] == 2:
        yield "weight", dice.choice(["1,{}", "1-{}", "{}, 40"]).format(weights.typed_as(row))
    yield "dimension", around(dice, row["dimension"])


def duality_facts(dice, row):
    if row["self_dual"] is not None:
        yield "self_dual", YES_OR_NO[row["self_dual"]]
        yield "q", "self-dual" if row["self_dual"] else dice.choice(["not self-dual", "non-self-dual", "Non selfdual"])


def value_facts(dice, rows):
    integers = [row for row in rows if row["is_integer"] and row["k"]]
    if chosen := dice.sample(integers, min(len(integers), 3)):
        yield "eigenvalues", ", ".join(f"a({row['prime']},{row['k']}) = {row['value']}" for row in chosen)


def summand_facts(catalogue, representation):
    for u in catalogue.rows("SELECT * FROM summands WHERE representation = ?", representation):
        yield "summand", u["kind"]
        if u["form"]:
            yield "summand", u["form"]
        if u["kind"] == "character":
            yield "summand", f"{u['character']}*eps^{u['twist']}"
    for form in catalogue.column("SELECT label FROM forms WHERE representation = ?", representation):
        yield "summand", form


def facts_of_forms(dice, catalogue, row):
    label = row["label"]
    yield from place_facts(dice, row)
    yield from duality_facts(dice, row)
    yield from value_facts(dice, catalogue.rows("SELECT * FROM form_eigenvalues WHERE form = ?", label))
    yield "q", label
    if row["hecke_field"]:
        yield "field", row["hecke_field"]
    lifts = catalogue.rows("SELECT * FROM lifts WHERE form = ?", label)
    if row["primes_compared"]:
        yield "lift", dice.choice([lifts[0]["kind"], "some"]) if lifts else "none"
    yield from (("source", lift["source"]) for lift in lifts if lift["source"])
    for order in catalogue.column("SELECT central_order FROM lfunctions WHERE form = ?", label):
        yield "central_order", around(dice, order)


def facts_of_representations(dice, catalogue, row):
    label, columns = row["label"], {"level": "conductor", "field_degree": "coefficient_degree", "rank": "dimension"}
    yield from ((box, around(dice, row[column])) for box, column in columns.items() if row[column])
    columns = {"ring": "base_field", "hodge_tate": "hodge_tate", "field": "coefficient_field"}
    yield from ((box, row[column]) for box, column in columns.items() if row[column] and row[column][0] != "F")
    if row["irreducible"] is not None:
        yield "irreducible", YES_OR_NO[row["irreducible"]]
    yield from duality_facts(dice, row)
    yield from summand_facts(catalogue, label)
    yield from value_facts(
        dice, catalogue.rows("SELECT * FROM representation_eigenvalues WHERE representation = ?", label)
    )


def facts_of_spaces(dice, catalogue, row):
    yield from place_facts(dice, row)
    yield "degree", around(dice, row["degree"])
    yield from zip(
        ("group", "subgroup", "over"), (row["linear_group"], row["subgroup"], row["coefficient_ring"]), strict=True
    )


def facts_of_eigenspaces(dice, catalogue, row):
    label = row["label"]
    yield from facts_of_spaces(dice, catalogue, row)
    yield from duality_facts(dice, row)
    yield from value_facts(dice, catalogue.rows("SELECT * FROM eigenvalues WHERE eigenspace = ? AND kind = 'T'", label))
    yield from summand_facts(catalogue, row["representation"])
    for form in catalogue.column("SELECT form FROM eigenspace_forms WHERE eigenspace = ?", label):
        yield "summand", form
    yield "field_degree", around(dice, row["field_degree"])
    if row["match_status"]:
        yield "match", row["match_status"]
        yield "cuspidal", YES_OR_NO[row["cuspidal_candidate"]]


@pytest.mark.parametrize(("name", "tab"), [*(("form_site", tab) for tab in ENTRIES), ("site", "eigenspaces")])
def test_any_true_facts_find_their_entry(request, monkeypatch, name, tab):
    catalogue, dice = Catalogue(request.getfixturevalue(name).path), random.Random(24)
    rows, used = catalogue.rows(f"{ENTRIES[tab]} ORDER BY 1"), set()
    for _ in range(TRIALS):
        row = dice.choice(rows)
        facts = list(globals()[f"facts_of_{tab}"](dice, catalogue, row))
        boxes = dict(dice.sample(facts, dice.randint(1, min(len(facts), 5))))
        if boxes.get("q", "").startswith("level"):
            boxes.pop("level", None)
        used |= set(boxes)
        # With or without starting from the rarest condition.
        monkeypatch.setattr(running, "RARE", dice.choice([0, 4000]))
        assert row["label"] in [each["label"] for each in searched(catalogue, show=tab, **boxes)[tab]], boxes
    assert len(used) >= 10


@pytest.mark.parametrize(
    ("tab", "box", "answers"),
    [
        ("forms", "self_dual", ["yes", "no"]),
        ("forms", "lift", ["some", "none"]),
        ("forms", "central_order", ["0-"]),
        ("representations", "level", ["1-"]),
        ("representations", "self_dual", ["yes", "no"]),
        ("representations", "field_degree", ["1-"]),
        ("eigenspaces", "self_dual", ["yes", "no"]),
        ("eigenspaces", "cuspidal", ["yes", "no"]),
    ],
)
def test_every_entry_has_an_answer_or_is_counted_as_left_out(form_site, tab, box, answers):
    catalogue = Catalogue(form_site.path)
    results = [searched(catalogue, show=tab, **{box: answer}) for answer in answers]
    (left_out,) = {result["completeness"]["left_out"]["count"] for result in results}
    assert sum(len(result[tab]) for result in results) + left_out == len(catalogue.rows(ENTRIES[tab]))


def test_an_irrational_value_is_left_out_modulo_a_composite(form_site):
    result = searched(Catalogue(form_site.path), show="forms", level=23, eigenvalues="a_2 = 3", modulus=10)
    assert result["completeness"]["left_out"]["first"] == ["23.2.a.a"] and not result["complete"]
