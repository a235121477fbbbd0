"""The page for a label that has no entry. For a space it says what the account knows, and how to add it."""

import re
from typing import Any
from urllib.parse import quote

from welltempered.errors import ComputationError, RequestError, TooLargeError
from welltempered.family import Family
from welltempered.newforms.scope import ground_of
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages import nearby
from welltempered_catalogue.site.replies import Page, Redirect, Reply
from welltempered_catalogue.site.search.characters import orbit
from welltempered_catalogue.site.wording import commands
from welltempered_catalogue.site.wording.space_labels import family_named
from welltempered_db.account import Account, SpaceSeries, Standing, State, possible
from welltempered_db.keys import series_label

_LABEL = re.compile(
    r"(?P<family>[SG]L[1-9][0-9]?(?:-[\w.]+)?-[0-9]+\.[0-9][-\w.]*?)(?:-H(?P<degree>[0-9]{1,4})(?P<letters>-[a-z]+)?)?",
    re.ASCII,
)
_FLAG_WORDS = {"over": "coefficient ring", "highest-weight": "highest weight"}
_MOST_SHOWN = 200  # characters of a label


def reason_of(error: RequestError) -> str:
    """The message of a refusal, for a reader who has typed a label and no flag."""
    return re.sub(
        r"--([-a-z]+)", lambda flag: f"the {_FLAG_WORDS.get(flag[1], flag[1])}", str(error).partition("; ")[0]
    )


def _are_conjugate(family: Family, character: str) -> bool:
    if not possible.has_ideals(family.ring):
        return character in orbit(family.character)

    def representative(label: str) -> str | None:
        found = ground_of(family).restricted(label, family.level)
        return found[0] if found else None

    try:
        return bool(possible.with_pari(lambda: representative(character) == representative(family.character)))
    except (ComputationError, RequestError):
        return False


def _stored_conjugate(catalogue: Catalogue, family: Family, degree: int | None) -> dict[str, str] | None:
    """The label and the character of a stored space or family that differs only by a conjugate character."""
    query = """
        SELECT iif(?4 IS NULL, family, label) AS label, character FROM spaces
        WHERE series = ?1 AND level = ?2 AND level_label = ?3 AND degree = coalesce(?4, degree) AND character_index > 1
        GROUP BY character_index"""
    rows = catalogue.rows(query, series_label(family), family.level_norm, family.level, degree)
    return next((dict(row) for row in rows if _are_conjugate(family, row["character"])), None)


def _standings(catalogue: Catalogue, family: Family, degree: int | None) -> dict[Standing, list[int]]:
    """The degrees by their standing: one degree, or all of the family that a fill was asked for."""
    account = Account(catalogue.connection)
    if degree is not None:
        return {account.of_space(family.label, degree): [degree]}
    standings: dict[Standing, list[int]] = {}
    for asked, standing in account.of_family(family.label).items():
        standings.setdefault(standing, []).append(asked)
    return standings or {Standing(State.UNKNOWN): []}


def _about(catalogue: Catalogue, family: Family, degree: int | None) -> dict[str, Any]:
    vcd = possible.vcd(family.ring, family.rank)
    is_zero = degree is not None and degree > vcd and not SpaceSeries(family).has_high_torsion
    return {
        "noun": "family" if degree is None else "space",
        "standings": _standings(catalogue, family, degree),
        "vanishes_above": vcd if is_zero else None,
        "conjugate": _stored_conjugate(catalogue, family, degree),
        "characteristic": family.characteristic,
        "offer": commands.to_add_space(family, degree),
        "nearest": nearby.spaces_near(catalogue, family, degree),
    }


def absent_page(catalogue: Catalogue, typed: str, label: str) -> Reply:
    """The page for what was typed, which `label` completes, where the catalogue has nothing under either."""
    context: dict[str, Any] = {"label": typed[:_MOST_SHOWN], "nearest": []}
    if re.fullmatch(r"[0-9]+\.1(\.[a-z]+){1,2}", label):
        return Page("missing", context | {"out_of_reach": "weight 1 does not occur in cohomology"}, 404)
    if not (parts := _LABEL.fullmatch(label)):
        return Page("missing", context | {"nearest": nearby.others_near(catalogue, label)}, 404)
    if parts["letters"] and (space := catalogue.entry("spaces", label.removesuffix(parts["letters"]))):
        return Page("missing", context | {"space": space}, 404)
    try:
        family = family_named(parts["family"])
    except RequestError as error:
        key = "out_of_reach" if isinstance(error, TooLargeError) else "impossible"
        return Page("missing", context | {key: reason_of(error), "nearest": nearby.others_near(catalogue, label)}, 404)
    degree = int(parts["degree"]) if parts["degree"] else None
    if family.label != parts["family"] and catalogue.row("SELECT 1 FROM spaces WHERE family = ?", family.label):
        return Redirect(quote(family.label + label.removeprefix(parts["family"])))
    return Page("missing", context | _about(catalogue, family, degree), 404)
