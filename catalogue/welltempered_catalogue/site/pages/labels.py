"""From a label to its page; for a label that has none, the reason and the nearest entries."""

import random
import re
from dataclasses import replace
from math import gcd
from typing import Any
from urllib.parse import quote, urlencode

from welltempered.family import Family
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pages import absent_forms, entries, former, forms, grid, jumping
from welltempered_catalogue.site.replies import Arguments, Page, Redirect, Reply
from welltempered_catalogue.site.wording import commands
from welltempered_db.aliases import stored_label
from welltempered_db.coverage import failure_of
from welltempered_db.keys import family_of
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
_SPACE = re.compile(
    r"(?P<head>(?P<group>[SG]L)(?P<rank>[1-9][0-9]?)(?:-[A-Za-z][\w.]*|-[0-9]+_\w+)?)"
    r"-(?P<level>[1-9][0-9]{0,14}(?:\.[0-9]+)?)\.(?P<index>[0-9]+)(?P<tail>(?:-[\w.]+)*?)"
    r"-H(?P<degree>[0-9]{1,4})(?P<letters>-[a-z]+)?",
    re.ASCII,
)
_NEAREST = 8


def _as_stored(catalogue: Catalogue, label: str) -> str:
    return arithmetic.with_pari(stored_label, catalogue.connection, label)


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


def _nearest(catalogue: Catalogue, label: str) -> list[str]:
    """Stored labels that share as long a start with this one as any do."""
    ends = [len(label), *(cut.end() for cut in reversed(list(re.finditer(r"[-.]", label))))]
    for start in [*(label[:end] for end in ends[:12]), label.partition("-")[0]]:
        for table in ("spaces", "forms", "eigenspaces", "complexes", "galois_representations") if start else ():
            query = f"SELECT label FROM {table} WHERE label >= ?1 AND label < ?1 || '~' ORDER BY label LIMIT ?2"
            if found := catalogue.column(query, start, _NEAREST):
                return found
    return []


def _absent_space(catalogue: Catalogue, parts: re.Match[str]) -> dict[str, Any]:
    """Why a well-formed label of a space or eigenspace has no page, and the command that would give it one."""
    label = parts[0].removesuffix(parts["letters"] or "")
    if catalogue.entry("spaces", label):
        return {"space": label}
    context: dict[str, Any] = {"well_formed": True, "failure": failure_of(catalogue.connection, label)}
    sample = catalogue.series().get(parts["head"] + parts["tail"])
    if sample:
        level, degree = int(parts["level"].partition(".")[0]), int(parts["degree"])
        if gcd(level, discriminant := arithmetic.discriminant(sample["ring"])) > 1:
            return {"discriminant": discriminant}
        query = "SELECT label FROM spaces WHERE series = ? ORDER BY abs(level - ?), abs(degree - ?), label LIMIT ?"
        context["nearest"] = catalogue.column(query, sample["series"], level, degree, _NEAREST)
    template = family_of(sample) if sample else Family(int(parts["rank"]), group=parts["group"])
    family = replace(template, level=parts["level"], character=f"{parts['level']}.{parts['index']}")
    if family.space_label(int(parts["degree"])) == label:
        context["command"] = commands.fill_command(family, int(parts["degree"]))
    return context


def not_found(catalogue: Catalogue, label: str) -> Page:
    tidy = jumping.meant(catalogue, jumping.tidied(label))
    context: dict[str, Any] = {"label": label[:200], "nearest": _nearest(catalogue, tidy)}
    if parts := _SPACE.fullmatch(tidy):
        context.update(_absent_space(catalogue, parts))
    elif (parts := _SPACE.fullmatch(f"{tidy}-H0")) and (command := _absent_space(catalogue, parts).get("command")):
        context.update(well_formed=True, command=command.removesuffix(" --degree 0"))
    return Page("missing", context, 404)


def label_page(catalogue: Catalogue, arguments: Arguments, label: str) -> Reply:
    if found := _find(catalogue, label):
        return _PAGES[found[0]](catalogue, found[1], arguments)
    tidy = jumping.tidied(label[:400])
    whole = jumping.meant(catalogue, tidy)
    for each in dict.fromkeys((tidy, whole)):
        if _find(catalogue, stored := _as_stored(catalogue, each)):
            return Redirect(quote(stored) + (f"?{urlencode(arguments)}" if arguments else ""))
    if whole.startswith("rho-"):
        return former.page(catalogue, whole) or not_found(catalogue, label)
    if parts := parts_of(catalogue.connection, whole):
        return Redirect(parts[0]) if len(parts) == 1 else Page("split", {"label": whole, "parts": parts})
    if absent := absent_forms.absent_page(catalogue, whole):
        return absent if whole == label else Redirect(quote(whole))
    address = _of_level(catalogue, tidy) or jumping.searched(catalogue, tidy)
    return Redirect(address) if address else not_found(catalogue, label)


def _of_level(catalogue: Catalogue, tidy: str) -> str | None:
    """For a group and a level whose trivial character is not stored: whatever else that level has."""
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


def random_entry(catalogue: Catalogue, arguments: Arguments) -> Reply:
    kind = arguments.get("kind", "")
    for table in (*[kind] * (kind in ("forms", "galois_representations")), "eigenspaces", "forms", "spaces"):
        if last := catalogue.value(f"SELECT max(rowid) FROM {table}"):
            query = f"SELECT label FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT 1"
            return Redirect(catalogue.value(query, random.randint(1, last)))
    return Redirect("")
