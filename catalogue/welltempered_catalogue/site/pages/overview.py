"""The pages about the catalogue as a whole: the home page, the list of complexes, and what a reader should know."""

from functools import partial
from typing import Any

from welltempered.reading.ranges import Ranges, Span
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages.extent import stored_levels
from welltempered_catalogue.site.pages.forms import listed_forms
from welltempered_catalogue.site.pages.grid import table_1
from welltempered_catalogue.site.pictures import levels, svg, tree
from welltempered_catalogue.site.replies import Arguments, Page
from welltempered_catalogue.site.search.running import ORDERS
from welltempered_catalogue.site.wording.terms import definitions

ABOUT = ("source", "completeness", "reliability", "labels", "terms")
_NO_TWIST_IS_DUAL = "self_dual = 0 AND dual_twist IS NULL AND primes_compared NOT NULL"
_PLAIN = "ring = 'Z' AND highest_weight = '' AND character_order = 1"
# What makes a form notable, the condition for that in SQL, and what it is sorted by before its level.
_NOTABLE = (
    ("rank 4, not self-dual up to a twist", f"rank = 4 AND {_NO_TWIST_IS_DUAL}", ""),
    ("rank 4, least level", f"rank = 4 AND {_PLAIN}", ""),
    ("rank 3, least level with trivial character", f"rank = 3 AND {_PLAIN}", ""),
    ("rank 3, with a weight and no lift", f"rank = 3 AND highest_weight != '' AND {_NO_TWIST_IS_DUAL}", ""),
    ("rank 3, greatest level", "rank = 3", "level DESC,"),
    ("a double central zero", "label IN (SELECT form FROM lfunctions WHERE central_order >= 2)", ""),
    ("Bianchi, least level", "rank = 2 AND ring GLOB 'Q(sqrt(-*'", ""),
    ("Hilbert, least level", "rank = 2 AND ring GLOB 'Q(sqrt([1-9]*'", ""),
    ("classical, least level", "rank = 2 AND ring = 'Z'", ""),
    ("classical, least level in weight 2", f"rank = 2 AND {_PLAIN}", ""),
    ("the largest Hecke field", "1", "dimension DESC,"),
)
_TABLE_1_LEVELS = Ranges((Span(2, 7),))


def _extent(catalogue: Catalogue) -> list[dict[str, Any]]:
    """For each series, how many spaces are stored, and from which level and degree to which."""
    query = """
        SELECT count(*) AS spaces, min(level) AS low, max(level) AS high, min(degree) AS first, max(degree) AS last
        FROM spaces WHERE series = ?"""
    return [{"sample": sample, **catalogue.row(query, series)} for series, sample in catalogue.series().items()]


def _counts(catalogue: Catalogue) -> dict[str, int]:
    tables = ("forms", "spaces", "eigenspaces", "galois_representations", "complexes")
    return {table: catalogue.value(f"SELECT count(*) FROM {table}") for table in tables}


def _kinds(catalogue: Catalogue) -> list[Any]:
    """For each rank and ring, the newspaces searched, their forms, and the least and greatest level."""
    query = """
        SELECT rank, ring, count(*) AS searched, sum(form_count) AS forms, min(level) AS low, max(level) AS high
        FROM newspaces GROUP BY rank, ring ORDER BY rank DESC, ring != 'Z', length(ring), ring"""
    return catalogue.rows(query)


def _notable_forms(catalogue: Catalogue) -> list[tuple[Any, str]]:
    """The forms that stand out among those stored, each with the reason."""
    found: dict[str, tuple[Any, str]] = {}
    for reason, condition, order in _NOTABLE:
        query = f"SELECT label FROM forms WHERE {condition} ORDER BY {order} {ORDERS['forms']} LIMIT 1"
        if (label := catalogue.value(query)) and label not in found:
            found[label] = listed_forms(catalogue, "f.label = ?", label)[0], reason
    return list(found.values())


def _forms_section(catalogue: Catalogue) -> dict[str, Any]:
    kinds = _kinds(catalogue)
    picture = svg.in_two_widths(partial(levels.draw, catalogue)) if kinds else None
    return {"kinds": kinds, "levels_picture": picture, "notable": _notable_forms(catalogue)}


def _tree(catalogue: Catalogue, complex_: Any, arguments: Arguments) -> dict[str, Any]:
    if arguments.get("u"):
        return tree.slider(catalogue, complex_, arguments)
    return catalogue.remember("tree", lambda: tree.slider(catalogue, complex_, {}))


def home(catalogue: Catalogue, arguments: Arguments) -> Page:
    """The home page. The argument `u` is the position of its slider."""
    sliding = catalogue.entry("complexes", "W2-2.1")
    context = {
        **catalogue.remember("forms at home", lambda: _forms_section(catalogue)),
        "complex": sliding,
        "tree": sliding and _tree(catalogue, sliding, arguments),
        "extent": catalogue.remember("extent", lambda: _extent(catalogue)),
        "counts": catalogue.remember("counts", lambda: _counts(catalogue)),
        "grid": table_1(catalogue, _TABLE_1_LEVELS),
        "example": catalogue.value("SELECT label FROM eigenspaces WHERE label >= 'SL3-7.6' ORDER BY label LIMIT 1"),
    }
    return Page("home", context)


def complexes(catalogue: Catalogue, arguments: Arguments) -> Page:
    """The list of all the stored complexes."""
    query = "SELECT * FROM complexes ORDER BY ring != 'Z', ring, rank, prime_norm, k, label"
    return Page("complexes", {"complexes": catalogue.rows(query)})


def _about(catalogue: Catalogue, topic: str) -> dict[str, Any]:
    if topic == "source":
        query = """
            SELECT program_version, sum(is_space), min(computed_at), max(computed_at), sum(NOT is_space) FROM (
                SELECT program_version, computed_at, 1 AS is_space FROM spaces
                UNION ALL SELECT program_version, computed_at, 0 FROM newspaces) GROUP BY 1"""
        return {"versions": catalogue.rows(query)}
    if topic == "reliability":
        return {
            "statuses": catalogue.rows("SELECT status, count(*) FROM spaces GROUP BY 1 ORDER BY 1 DESC"),
            "forms": catalogue.rows("SELECT status, count(*) FROM forms GROUP BY 1 ORDER BY 1 DESC"),
            "matches": catalogue.rows("SELECT match_status, count(*) FROM eigenspaces GROUP BY 1 ORDER BY 1 DESC"),
        }
    return {"definitions": definitions()}


def about(catalogue: Catalogue, arguments: Arguments, topic: str) -> Page:
    """The page on one of the topics in `ABOUT`."""
    if topic == "completeness":
        facts = stored_levels(catalogue)
    else:
        facts = catalogue.remember(topic, lambda: _about(catalogue, topic))
    return Page(f"about/{topic}", {"topic": topic, "topics": ABOUT, **facts})
