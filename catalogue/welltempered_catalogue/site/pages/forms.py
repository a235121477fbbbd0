"""The pages of a form and of a newspace."""

from collections import defaultdict
from typing import Any

from welltempered.errors import RequestError
from welltempered.family import Family, Operator
from welltempered.results import FormResult
from welltempered.systems.polynomials import euler_factors
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import hardy, sato_tate
from welltempered_catalogue.site.replies import Arguments, Page
from welltempered_catalogue.site.search.numbers import EVERYTHING, LARGEST, bounds, read_ranges, within
from welltempered_catalogue.site.wording import commands, names
from welltempered_db.forms import newspace_family

FIRST_PRIMES, MOST_PRIMES = 12, 100  # on a page: at first, and when a range is asked for
SHORT = 220  # characters of a value whose Euler factor is shown
LISTED = 30
_PAGE_LENGTH = 60_000  # characters of the values on one page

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
    return catalogue.rows(f"{LISTING.format('forms f')} WHERE {condition}", *parameters)


def _values(catalogue: Catalogue, form: Any, family: Family, typed: str) -> dict[str, Any]:
    """The rows of the table of eigenvalues, and the range that follows them."""
    error, label = None, form["label"]
    try:
        ranges = read_ranges(typed, "Primes")
    except RequestError as problem:
        ranges, error = EVERYTHING, str(problem)
    query = f"SELECT * FROM form_eigenvalues WHERE form = ? AND {within('+prime_norm', ranges)} ORDER BY position"
    stored, length, ahead = list[Any](), 0, None
    most = form["rank"] * (MOST_PRIMES if typed and not error else FIRST_PRIMES)
    for row in catalogue.connection.execute(query, [label]):
        if (len(stored) >= most or length > _PAGE_LENGTH) and row["prime_norm"] != stored[-1]["prime_norm"]:
            ahead = row["prime_norm"]
            break
        stored.append(row)
        length += len(row["value"])
    values: dict[str, dict[int, str]] = defaultdict(dict)
    for row in stored:
        values[row["prime"]][row["k"]] = row["value"]
    short = (row for row in stored if max(map(len, values[row["prime"]].values())) <= SHORT)
    own = tuple((Operator(row["prime"], row["k"]), row["value"]) for row in short)
    spans = [(max(low, ahead), high) for low, high in map(bounds, ranges.spans)] if ahead else []
    return {
        "values": dict(values),
        "factors": euler_factors(FormResult(label, family, form["dimension"], form["field_polynomial"], own)),
        "typed": typed,
        "error": error,
        "rest": ",".join(f"{low}..{high if high < LARGEST else ''}" for low, high in spans if low <= high),
    }


def _lfunctions(catalogue: Catalogue, label: str, typed: str) -> dict[str, Any]:
    listed = hardy.lfunctions(catalogue, label)
    place = hardy.embedding(typed, len(listed)) if listed else 0
    chosen = listed[place] if listed else None
    return {"lfunctions": listed, "place": place, "chosen": chosen, "hardy": chosen and hardy.draw(chosen)}


def _old_levels(catalogue: Catalogue, form: Any) -> list[Any]:
    """A level may be known by its newspace, or only by its spaces."""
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
    """Where a form occurs. It need not be stored itself."""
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
    family = newspace_family(space)
    return {
        "newspace": space,
        "family": family,
        "polynomial": catalogue.entry("rings", space["ring"])["polynomial"],
        "ideals": names.generators(catalogue, space["ring"], [space["level_label"], *primes]),
    }


def form_page(catalogue: Catalogue, form: Any, arguments: Arguments) -> Page:
    label, space = form["label"], catalogue.entry("newspaces", form["newspace"])
    family = newspace_family(space)
    values = _values(catalogue, form, family, arguments.get("primes", "").strip())
    bad = catalogue.rows("SELECT prime, polynomial FROM bad_factors WHERE form = ? ORDER BY position", label)
    last = catalogue.value("SELECT prime_norm FROM form_eigenvalues WHERE form = ? ORDER BY position DESC", label)
    context = {
        "form": form,
        "bad": bad,
        "last": last,
        "lifts": catalogue.rows("SELECT * FROM lifts WHERE form = ? ORDER BY position", label),
        "twists": catalogue.rows(
            """SELECT t.twist, t.character FROM twists t JOIN forms f ON f.label = t.twist WHERE t.form = ?
               ORDER BY f.level, f.label LIMIT 200""",
            label,
        ),
        "old_levels": _old_levels(catalogue, form),
        "histogram": sato_tate.histogram(form),
        "scatter": sato_tate.scatter(form),
        "command": commands.form_command(form, last),
        "fill": commands.forms_fill_command(family),
        "lfunction_fill": commands.forms_fill_command(family, lfunction=True),
        **values,
        **places(catalogue, label),
        **_lfunctions(catalogue, label, arguments.get("embedding", "")),
        **_setting(catalogue, space, [*values["values"], *(row["prime"] for row in bad)]),
    }
    return Page("form", context)


def newspace_page(catalogue: Catalogue, space: Any, arguments: Arguments) -> Page:
    label, place = space["label"], [space[name] for name in ("level", "ring", "rank", "level_label")]
    same = "level = ? AND +ring = ? AND +rank = ? AND level_label = ?"
    context = {
        "forms": listed_forms(catalogue, "f.newspace = ? ORDER BY f.position LIMIT 200", label),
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
        "command": commands.forms_command(newspace_family(space)),
        **_setting(catalogue, space, []),
    }
    return Page("newspace", context)
