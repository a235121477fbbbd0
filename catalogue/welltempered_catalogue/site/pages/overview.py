"""The pages about the catalogue as a whole: the home page, the list of complexes, and what a reader should know."""

from typing import Any

from welltempered.reading.ranges import Ranges, Span
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages.extent import stored_levels
from welltempered_catalogue.site.pages.forms import listed_forms
from welltempered_catalogue.site.pages.grid import table_1
from welltempered_catalogue.site.pictures import tree
from welltempered_catalogue.site.replies import Arguments, Page
from welltempered_catalogue.site.search.running import ORDERS
from welltempered_catalogue.site.wording.terms import definitions

ABOUT = ("source", "completeness", "reliability", "labels", "terms")
_FORMS = 14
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


def _first_forms(catalogue: Catalogue) -> list[Any]:
    """The forms of the home page. The higher ranks come first, then the number fields, then the classical ones."""
    found: list[Any] = []
    for condition in ("rank > 2", "rank = 2 AND ring != 'Z'", "rank = 2 AND ring = 'Z'"):
        first = f"SELECT label FROM forms WHERE {condition} ORDER BY {ORDERS['forms']} LIMIT {_FORMS - len(found)}"
        found += listed_forms(catalogue, f"f.label IN ({first}) ORDER BY f.rank, f.level, f.newspace, f.position")
    return found


def _tree(catalogue: Catalogue, complex_: Any, arguments: Arguments) -> dict[str, Any]:
    if arguments.get("u"):
        return tree.slider(catalogue, complex_, arguments)
    return catalogue.remember("tree", lambda: tree.slider(catalogue, complex_, {}))


def home(catalogue: Catalogue, arguments: Arguments) -> Page:
    """The home page. The argument `u` is the position of its slider."""
    sliding = catalogue.entry("complexes", "W2-2.1")
    context = {
        "forms": catalogue.remember("first forms", lambda: _first_forms(catalogue)),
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
