"""From a label, whole or not, to its page."""

import random
import re
from typing import Any
from urllib.parse import quote, urlencode

from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages import absent_forms, absent_spaces, entries, former, forms, grid, jumping
from welltempered_catalogue.site.replies import Arguments, Page, Redirect, Reply
from welltempered_db.account.possible import with_pari
from welltempered_db.aliases import stored_label
from welltempered_db.reading import parts_of

_TABLES = {
    "space": "spaces",
    "eigenspace": "eigenspaces",
    "representation": "galois_representations",
    "complex": "complexes",
    "form": "forms",
    "newspace": "newspaces",
}
_PAGES = {
    "space": entries.space_page,
    "eigenspace": entries.eigenspace_page,
    "representation": entries.representation_page,
    "complex": entries.complex_page,
    "form": forms.form_page,
    "newspace": forms.newspace_page,
    "series": grid.series_page,
    "family": grid.family_page,
}
_MOST_READ = 400  # characters of a label
# By the `kind` that /random takes, the table to draw from.
_RANDOM = {f"{kind}s": table for kind, table in _TABLES.items() if kind != "complex"} | {
    "complexes": "complexes",
    "galois_representations": "galois_representations",
}


def _as_stored(catalogue: Catalogue, label: str) -> str:
    return with_pari(stored_label, catalogue.connection, label)


def find(catalogue: Catalogue, label: str) -> tuple[str, Any] | None:
    """The kind of entry that has this label, and its row. A series or family comes with one of its spaces."""
    return _find(catalogue, label) or _find(catalogue, _as_stored(catalogue, label))


def _find(catalogue: Catalogue, label: str) -> tuple[str, Any] | None:
    for kind, table in _TABLES.items():
        if row := catalogue.entry(table, label):
            return kind, row
    for kind in ("series", "family"):
        if row := catalogue.row(f"SELECT * FROM spaces WHERE {kind} = ? LIMIT 1", label):
            return kind, row
    return None


def not_found(catalogue: Catalogue, label: str) -> Reply:
    """The page that says why there is nothing under a label."""
    return absent_spaces.absent_page(catalogue, label, jumping.meant(catalogue, jumping.tidied(label[:_MOST_READ])))


def _after_a_change(catalogue: Catalogue, label: str) -> Reply | None:
    """Where the label of a representation or an eigenspace leads, now that a fill has renamed or split it."""
    if label.startswith("rho-"):
        return former.page(catalogue, label)
    if parts := parts_of(catalogue.connection, label):
        return Redirect(parts[0]) if len(parts) == 1 else Page("split", {"label": label, "parts": parts})
    return None


def _of_several(catalogue: Catalogue, tidy: str) -> Reply | None:
    """For what names no single entry: the page of its one meaning, or a choice among several."""
    if address := _of_level(catalogue, tidy):
        return Redirect(address)
    if not (meanings := jumping.meanings(catalogue, tidy)):
        return None
    likely = [meaning for meaning in meanings if meaning.is_stored] or meanings
    return Redirect(likely[0].address) if len(likely) == 1 else Page("choices", {"label": tidy, "meanings": meanings})


def label_page(catalogue: Catalogue, arguments: Arguments, label: str) -> Reply:
    """The page of the entry with this label, the way to the one that was meant, or the reason why there is none."""
    if found := _find(catalogue, label):
        return _PAGES[found[0]](catalogue, found[1], arguments)
    tidy = jumping.tidied(label[:_MOST_READ])
    whole = jumping.meant(catalogue, tidy)
    for each in dict.fromkeys((tidy, whole)):
        if _find(catalogue, stored := _as_stored(catalogue, each)):
            return Redirect(quote(stored) + (f"?{urlencode(arguments)}" if arguments else ""))
    if sample := grid.sample_of_jobs(catalogue, tidy):
        return grid.series_page(catalogue, sample, arguments)
    if reply := _after_a_change(catalogue, whole):
        return reply
    if absent := absent_forms.absent_page(catalogue, whole):
        return absent if whole == label else Redirect(quote(whole))
    return _of_several(catalogue, tidy) or not_found(catalogue, label)


def _of_level(catalogue: Catalogue, tidy: str) -> str | None:
    """For a group and a level whose trivial character is not stored, the address of whatever else the level has."""
    if not (found := re.fullmatch(r"([SG]L([0-9]{1,2}))-([0-9]{1,15})", tidy)):
        return None
    if catalogue.row("SELECT 1 FROM spaces WHERE series = ? AND level = ?", found[1], int(found[3])):
        return f"{found[1]}?level={found[3]}#grid"
    newspace = jumping.meant(catalogue, f"F{found[2]}-{found[3]}")
    return newspace if catalogue.entry("newspaces", newspace) else None


def jump(catalogue: Catalogue, arguments: Arguments) -> Reply:
    """The box for a label. It also takes one in a near form, and the address of a page here or in the LMFDB."""
    if address := jumping.over_a_field(arguments.get("label", "")):
        return Redirect(address)
    if not (label := jumping.from_address(arguments.get("label", ""))):
        return Redirect("search")
    is_whole = _find(catalogue, label) or (absent_forms.parsed(label) and jumping.tidied(label) == label)
    return Redirect(quote(label)) if is_whole else label_page(catalogue, {}, label)


def _random_label(catalogue: Catalogue, table: str) -> str | None:
    label: str | None = None
    if count := catalogue.remember(("count", table), lambda: catalogue.value(f"SELECT count(*) FROM {table}")):
        label = catalogue.value(f"SELECT label FROM {table} LIMIT 1 OFFSET ?", random.randrange(count))
    return label


def random_entry(catalogue: Catalogue, arguments: Arguments) -> Reply:
    """A random entry of the `kind` that is asked for. Without one it is an eigenspace, or else a form or a space."""
    if not (kind := arguments.get("kind", "").strip().lower()):
        labels = (_random_label(catalogue, table) for table in ("eigenspaces", "forms", "spaces"))
        return Redirect(next(filter(None, labels), ""))
    if not (table := _RANDOM.get(kind) or _TABLES.get(kind)):
        raise RequestError(f"kind {shown(kind)} is not known: give one of {', '.join(list(_RANDOM)[:-1])}")
    if label := _random_label(catalogue, table):
        return Redirect(label)
    return Page("refused", {"heading": "There is none to choose", "message": f"The catalogue has no {kind}."}, 404)
