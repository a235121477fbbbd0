"""The pages of a form and of a newspace."""

from functools import partial
from typing import Any

from welltempered.display.forms import series_text
from welltempered.family import Family
from welltempered.newforms.reach import LEAST_PARTIAL_RANK
from welltempered.properties.coefficients import stored_coefficients
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages.congruences import nearby_congruences
from welltempered_catalogue.site.pages.form_values import (
    ValueTable,
    missing_bad_factors,
    to_add_more_primes,
    value_table,
)
from welltempered_catalogue.site.pictures import embeddings, hardy, sato_tate, svg
from welltempered_catalogue.site.replies import Arguments, Page
from welltempered_catalogue.site.wording import commands, names
from welltempered_db.forms import newspace_family, read_values

LISTED = 30  # entries in a list of links
MOST_FORMS = 200  # in a table, or among the twists of a form
TERMS = 20  # of a q-expansion
_MOST_SERIES_DEGREE = 20  # of a Hecke field over Q

# A form as lists show it. Its first three traces stand in `first`.
LISTING = """
    SELECT f.label, f.newspace, f.ring, f.rank, f.level, n.level_label, f.character, f.character_order,
        f.highest_weight, f.motivic_weight, f.dimension, f.field_polynomial, f.hecke_field, f.status, f.self_dual,
        f.representation, f.prime_count, f.conductor, f.digits,
        (SELECT group_concat(kind, ', ') FROM lifts WHERE form = f.label) AS lifts,
        (SELECT min(central_order) FROM lfunctions WHERE form = f.label) AS central_order,
        (SELECT json_group_array(json_array(prime, substr(value, 1, 41))) FROM form_eigenvalues
         WHERE form = f.label AND position IN (0, f.rank, 2 * f.rank)) AS first
    FROM {} CROSS JOIN newspaces n ON n.label = f.newspace"""


def listed_forms(catalogue: Catalogue, condition: str, *parameters: object) -> list[Any]:
    """The forms that satisfy a condition in SQL on `f`, with the columns that lists show."""
    return catalogue.rows(f"{LISTING.format('forms f')} WHERE {condition}", *parameters)


def _old_levels(catalogue: Catalogue, form: Any) -> list[Any]:
    """The stored levels at which a form is old. Each is known by its newspace, or only by its spaces."""
    query = """
        SELECT level_label, level, max(newspace) AS newspace, max(multiplicity) AS multiplicity,
            group_concat(space, ' ') AS spaces
        FROM (SELECT n.level_label, n.level, n.label AS newspace, o.multiplicity, NULL AS space
              FROM old_forms o JOIN newspaces n ON n.label = o.newspace WHERE o.form = ?1
              UNION ALL
              SELECT s.level_label, s.level, NULL, NULL, s.label
              FROM space_forms o JOIN spaces s ON s.label = o.space WHERE o.form = ?1 AND s.level > ?2)
        GROUP BY level_label ORDER BY level, level_label LIMIT ?3"""
    return catalogue.rows(query, form["label"], form["level"], LISTED + 1)


def places(catalogue: Catalogue, label: str) -> dict[str, Any]:
    """The eigenspaces, representations and lifts in which a form occurs. The form need not be stored itself."""
    eigenspaces = """
        SELECT e.label FROM eigenspace_forms o JOIN eigenspaces e ON e.label = o.eigenspace WHERE o.form = ?1
        ORDER BY e.level, e.degree, e.label LIMIT ?2"""
    representations = """
        SELECT DISTINCT r.label, r.latex, r.dimension, r.summand_count FROM summands u
        JOIN galois_representations r ON r.label = u.representation WHERE u.form = ?1
        ORDER BY r.summand_count, r.dimension, r.label LIMIT ?2"""
    lifts = "SELECT form, kind FROM lifts WHERE source = ?1 ORDER BY form LIMIT ?2"
    queries = {"eigenspaces": eigenspaces, "representations": representations, "lifted": lifts}
    return {name: catalogue.rows(query, label, LISTED) for name, query in queries.items()}


def _setting(catalogue: Catalogue, space: Any, primes: list[str]) -> dict[str, Any]:
    """What the pages of a newspace and of its forms share."""
    family = newspace_family(space)
    return {
        "newspace": space,
        "family": family,
        "polynomial": catalogue.entry("rings", space["ring"])["polynomial"],
        "ideals": names.generators(catalogue, space["ring"], [space["level_label"], *primes]),
    }


def _under_embedding(catalogue: Catalogue, form: Any, typed: str) -> dict[str, Any]:
    """The parts of a form's page that depend on the embedding, which `typed` chooses."""
    number, lfunctions = embeddings.read_number(typed, form), hardy.lfunctions(catalogue, form["label"])
    lfunction = lfunctions[number - 1] if lfunctions else None
    distribution = sato_tate.distribution(catalogue, form, number)
    point = None  # where there is a choice that changes something, the values of z and y
    if embeddings.count(form) > 1 and lfunction:
        point = lfunction
    elif embeddings.count(form) > 1 and distribution and form["dimension"] <= embeddings.MOST_DIMENSION:
        point = embeddings.point(form, number)
    return {
        "embedding": number,
        "embedding_count": embeddings.count(form),
        "point": point,
        "lfunctions": lfunctions,
        "chosen": lfunction,
        "hardy": lfunction and svg.in_two_widths(partial(hardy.draw, lfunction)),
        "distribution": distribution,
        "histogram": distribution and sato_tate.histogram(form, distribution),
        "scatter": distribution and sato_tate.scatter(form, distribution),
    }


def _coefficients(catalogue: Catalogue, form: Any) -> tuple[str, ...]:
    """The first a_n that a form's stored values give. In a large field they would be too long to read."""
    if not form["prime_count"] or embeddings.count(form) > _MOST_SERIES_DEGREE:
        return ()
    return arithmetic.with_pari(stored_coefficients, read_values(catalogue.connection, form["label"], TERMS), TERMS)


def _offers(catalogue: Catalogue, form: Any, family: Family, table: ValueTable, bad: list[Any]) -> dict[str, Any]:
    """The commands that add what a form's page lacks."""
    if not form["prime_count"]:
        return {"to_add_primes": commands.to_add_forms(family)}
    return {
        "to_add_primes": to_add_more_primes(catalogue, form, family, table),
        "missing_bad": missing_bad_factors(family, bad),
        "to_add_lfunctions": None if form["digits"] else commands.to_add_lfunctions(family, bool(form["long_cycle"])),
    }


def form_page(catalogue: Catalogue, form: Any, arguments: Arguments) -> Page:
    """The page of a row of `forms`. The arguments `primes` and `embedding` choose what it shows."""
    label, space = form["label"], catalogue.entry("newspaces", form["newspace"])
    family, typed = newspace_family(space), arguments.get("primes", "").strip()
    table = value_table(catalogue, form, family, typed)
    bad = catalogue.rows("SELECT prime, polynomial FROM bad_factors WHERE form = ? ORDER BY position", label)
    last = catalogue.value("SELECT prime_norm FROM form_eigenvalues WHERE form = ? ORDER BY position DESC", label)
    counts = "SELECT 1 FROM form_eigenvalues WHERE form = ? GROUP BY prime HAVING count(*) < ?"
    is_partial = form["rank"] >= LEAST_PARTIAL_RANK and bool(catalogue.rows(counts, label, form["rank"]))
    twists = """
        SELECT t.twist, t.character FROM twists t JOIN forms f ON f.label = t.twist WHERE t.form = ?
        ORDER BY f.level, f.label LIMIT ?"""
    context = {
        "form": form,
        "typed": typed,
        "table": table,
        "bad": bad,
        "last": last,
        "lifts": catalogue.rows("SELECT * FROM lifts WHERE form = ? ORDER BY position", label),
        "twists": catalogue.rows(twists, label, MOST_FORMS),
        "congruences": nearby_congruences(catalogue, form),
        "coefficients": _coefficients(catalogue, form),
        "series_text": series_text,
        "old_levels": _old_levels(catalogue, form),
        "command": commands.form_command(form, last, is_partial),
        **_under_embedding(catalogue, form, arguments.get("embedding", "")),
        **_offers(catalogue, form, family, table, bad),
        **places(catalogue, label),
        **_setting(catalogue, space, [*table.values, *(row["prime"] for row in bad)]),
    }
    return Page("form", context)


def newspace_page(catalogue: Catalogue, space: Any, arguments: Arguments) -> Page:
    """The page of a row of `newspaces`: its new and old forms, and what else is stored at its level."""
    label, place = space["label"], [space[name] for name in ("level", "ring", "rank", "level_label")]
    same = "level = ? AND +ring = ? AND +rank = ? AND level_label = ?"
    context = {
        "forms": listed_forms(catalogue, "f.newspace = ? ORDER BY f.position LIMIT ?", label, MOST_FORMS),
        "old": catalogue.rows("SELECT * FROM old_forms WHERE newspace = ? ORDER BY position", label),
        "others": catalogue.rows(
            f"""SELECT label, form_count FROM newspaces WHERE {same} AND label != ?
                ORDER BY form_count = 0, length(highest_weight), highest_weight, root_order, label LIMIT {LISTED}""",
            *place,
            label,
        ),
        "spaces": catalogue.column(
            f"""SELECT label FROM spaces INDEXED BY spaces_by_level
                WHERE {same} AND character = ? AND highest_weight = ? AND split_status NOT NULL AND NOT is_zero
                ORDER BY series, degree LIMIT {LISTED}""",
            *place,
            space["character"],
            space["highest_weight"],
        ),
        "command": commands.newspace_command(newspace_family(space)),
        **_setting(catalogue, space, []),
    }
    return Page("newspace", context)
