"""The page for the label of a form or newspace that is not stored."""

from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.newforms.labels import label_parts
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages.forms import LISTED, listed_forms, places
from welltempered_catalogue.site.replies import Page
from welltempered_catalogue.site.wording import commands


def parsed(label: str) -> tuple[Family, int, str] | None:
    """For the label of a form or of a newspace: its family, its orbit of characters, and the newspace's label."""
    separator = "-" if label.startswith("F") else "."
    for whole in (label, f"{label}{separator}a"):
        try:
            family, orbit, _ = label_parts(whole)
        except RequestError:
            continue
        return family, orbit, whole.rpartition(separator)[0]
    return None


def absent_page(catalogue: Catalogue, label: str) -> Page | None:
    """None unless the label is well formed. A classical newform has a page even so: it may be a summand."""
    if (parts := parsed(label)) is None:
        return None
    named, orbit, newspace = parts
    context = {"label": label, "is_form": label != newspace, "newspace": catalogue.entry("newspaces", newspace)}
    try:
        family = arithmetic.form_family(named, orbit)
    except RequestError as error:
        return Page("absent_form", {**context, "impossible": str(error)}, 404)
    query = "SELECT error FROM jobs WHERE family = ? AND state = 'failed' ORDER BY updated_at DESC"
    context |= {
        "failure": catalogue.value(query, newspace),
        "forms": listed_forms(catalogue, "f.newspace = ? ORDER BY f.position LIMIT 200", newspace),
        "command": f"welltempered forms {label}" if label != newspace else commands.forms_command(family),
        "fill": commands.forms_fill_command(family),
        "occurring": catalogue.column(
            "SELECT DISTINCT form FROM summands WHERE form > ?1 || '.' AND form < ?1 || '/' LIMIT ?2", newspace, LISTED
        ),
        **places(catalogue, label),
    }
    return Page("absent_form", context, 404 if label.startswith("F") or context["newspace"] else 200)
