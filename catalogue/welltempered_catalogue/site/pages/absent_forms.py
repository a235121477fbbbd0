"""The page for the label of a form or newspace that is not stored."""

from dataclasses import replace
from typing import NamedTuple

from welltempered.arithmetic.labels import Character
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family
from welltempered.newforms.labels import label_parts
from welltempered.newforms.scope import ground_of
from welltempered.rings.table import ring_of
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages import nearby
from welltempered_catalogue.site.pages.absent_spaces import reason_of
from welltempered_catalogue.site.pages.forms import LISTED, listed_forms, places
from welltempered_catalogue.site.replies import Page
from welltempered_catalogue.site.search.characters import MOST_MODULUS
from welltempered_catalogue.site.wording import commands
from welltempered_db.account import Account
from welltempered_db.account.possible import with_pari


class FormLabel(NamedTuple):
    """What the label of a form or of a newspace says."""

    family: Family  # with the ring as the label writes it, and no character
    orbit: int
    newspace: str


def parsed(label: str) -> FormLabel | None:
    """The parts of the label of a form or of a newspace. None for any other text."""
    separator = "-" if label.startswith("F") else "."
    for whole in (label, f"{label}{separator}a"):
        try:
            family, orbit, _ = label_parts(whole)
        except RequestError:
            continue
        return FormLabel(family, orbit, whole.rpartition(separator)[0])
    return None


def _family(named: FormLabel) -> Family:
    """The family with its character, which at a huge level is `all`. It raises where there is no such family."""
    level = named.family.level
    family = replace(named.family, ring=ring_of(named.family.ring).standard_name, character=Character.of(level))
    ground = ground_of(family)
    ground.factors(level)  # refuses the label of no ideal
    if named.orbit == 0:
        return family
    if family.level_norm > MOST_MODULUS:
        return replace(family, character="all")
    if (character := ground.orbit_representative(level, named.orbit)) is None:
        raise RequestError(f"the level {level} has no such orbit of characters")
    return replace(family, character=character)


def absent_page(catalogue: Catalogue, label: str) -> Page | None:
    """None unless the label is well formed. A classical newform has a page even so: it may be a summand."""
    if (named := parsed(label)) is None:
        return None
    is_form, newspace = label != named.newspace, catalogue.entry("newspaces", named.newspace)
    context = {"label": label, "is_form": is_form, "newspace": newspace}
    try:
        family = with_pari(_family, named)
    except RequestError as error:
        key = "out_of_reach" if isinstance(error, TooLargeError) else "impossible"
        return Page("absent_form", {**context, key: reason_of(error)}, 404)
    if newspace:
        forms = listed_forms(catalogue, "f.newspace = ? ORDER BY f.position LIMIT 200", named.newspace)
        return Page("absent_form", {**context, "forms": forms}, 404)
    occurring = "SELECT DISTINCT form FROM summands WHERE form GLOB ? LIMIT ?"
    is_ours = label.startswith("F")
    context |= {
        "standing": Account(catalogue.connection).of_newspace(named.newspace),
        "compute": commands.to_compute_forms(family, label if is_form else None),
        "add": commands.to_add_forms(family),
        "occurring": [] if is_ours else catalogue.column(occurring, f"{named.newspace}.*", LISTED),
        "nearest": nearby.forms_near(catalogue, family),
        **places(catalogue, label),
    }
    return Page("absent_form", context, 404 if is_ours else 200)
