"""The box for summands: `11.2.a.a`, `7.6*eps^2`, `sym2`, or several of those with commas."""

import re
from dataclasses import dataclass, field, replace

from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.search.characters import conrey_labels, primitive_label
from welltempered_catalogue.site.search.query import LISTED, Condition, Sql, or_undecided
from welltempered_db.values import joined

NAME = "Contains"
KINDS = ("character", "newform", "sym2", "cuspidal", "unmatched")
MOST = 10
UNSEARCHED = "the search for representations was not run, or was cut short"
IS_UNSEARCHED = Sql("e.match_status IS NULL OR e.match_status = 'cut short'")

_ACCEPTED = (
    "give a newform such as 11.2.a.a, a character such as 7.6, either with a twist as in 11.2.a.a*eps^2, "
    f"the label of a form or representation, or one of {', '.join(KINDS)}"
)
_IS_BASE_CHANGE = "u.kind = 'newform' AND u.representation NOT LIKE 'rho-e%'"
_IS_LIFT = f"(u.kind = 'sym2' OR {_IS_BASE_CHANGE})"


@dataclass
class _Summand:
    """One item of the box. Its tests are on a row `u` of `summands`."""

    tests: list[Sql] = field(default_factory=list)
    forms: tuple[str, str] | None = None  # where the item is just a form or newspace, the range of those labels
    may_be_lift: bool = False  # it is a form that may be stored under the name of a lift, and the catalogue cannot tell


def of_representation(label: str) -> Condition:
    """The condition that the representation with this label fits an eigenspace."""
    check = "EXISTS (SELECT 1 FROM matches m WHERE m.eigenspace = e.label AND +m.representation = ?)"
    source = "SELECT eigenspace FROM matches WHERE representation = ?"
    return Condition(Sql(check, (label,)), Sql(source, (label,)), "eigenspaces")


def _form_labels(factor: str) -> tuple[str, str] | None:
    """The first and last label that a form or a newspace can stand for. None if the factor is neither."""
    if re.fullmatch(r"[0-9]+\.[0-9]+(\.[a-z]+){1,2}", label := factor.lower()):
        return label, f"{label}.~"
    if re.fullmatch(r"[Ff][0-9][-\w.]+", factor):
        return (label := "F" + factor[1:]), f"{label}-~"
    return None


def _is_form(catalogue: Catalogue, labels: tuple[str, str]) -> Sql:
    """The test that a summand is one of these forms. One that seems to be a lift stands under the name of the lift."""
    query = """
        SELECT own.kind, own.form, r.base_field FROM forms f
        JOIN galois_representations r ON r.label = f.representation AND r.summand_count = 1
        JOIN summands own ON own.representation = r.label WHERE f.label BETWEEN ? AND ? AND own.form != f.label"""
    lifts = catalogue.rows(query, *labels)
    named = Sql("u.form BETWEEN ? AND ?", labels)
    if not lifts:
        return named
    base_field = "(SELECT base_field FROM galois_representations WHERE label = u.representation)"
    test = f"u.form {LISTED} AND u.kind || ' ' || u.form || ' ' || {base_field} {LISTED}"
    lifted = Sql(test, (as_list(row["form"] for row in lifts), as_list(" ".join(row) for row in lifts)))
    return joined([named, lifted], "OR")


def _may_be_lift(catalogue: Catalogue, labels: tuple[str, str]) -> bool:
    query = "SELECT count(*), count(representation) FROM forms WHERE label BETWEEN ? AND ?"
    stored, named = catalogue.row(query, *labels)
    return labels[0].startswith("F") and (stored == 0 or named < stored)


def _test(factor: str, word: str) -> Sql:
    """The test for a factor that is no form and no power of eps. `word` is the factor in lower case, without chi."""
    if word == "bc":
        return Sql(_IS_BASE_CHANGE)
    if word in KINDS:
        return Sql("u.kind = ?", (word,))
    if re.fullmatch(r"[SG]L[0-9][-\w.]+", factor):
        # Format 1 names a form of lower rank by an eigenspace.
        return Sql(
            "u.form IN (SELECT ? UNION SELECT form FROM eigenspace_forms WHERE eigenspace = ?)", (factor, factor)
        )
    if re.fullmatch(r"[0-9]+\.[0-9]+\.[0-9]+(\.s[01]+)?(\.c[0-9]+)?(\.t[0-9.]+)?", word):
        return Sql("u.character = ?", (word,))
    if re.fullmatch(r"[0-9]+\.([0-9]+|[a-z]+)", word):
        # A summand is stored under the primitive character, whichever induced one is typed.
        return Sql(f"u.character {LISTED}", (as_list(map(primitive_label, conrey_labels(word, NAME))),))
    raise RequestError(f"{NAME}: {shown(factor)} cannot be read; {_ACCEPTED}")


def _read(catalogue: Catalogue, item: str) -> _Summand:
    summand, twists = _Summand(), []
    factors = re.findall(r"[^ *⊗()]+", re.sub(r"sym\^? ?2", "sym2 ", item, flags=re.IGNORECASE))
    for factor in factors:
        word = re.sub(r"^(chi|χ)_?\{?|\}$", "", factor.lower())
        if power := re.fullmatch(r"(?:eps(?:ilon)?|ε)(?:\^\{?(-?[0-9]{1,9}))?", word):
            twists.append(int(power[1] or 1))
        elif word == "1":
            twists.append(0)
        elif labels := _form_labels(factor):
            summand.tests.append(_is_form(catalogue, labels))
            summand.may_be_lift = _may_be_lift(catalogue, labels)
            summand.forms = labels if len(factors) == 1 else None
        else:
            summand.tests.append(_test(factor, word))
    if not summand.tests and not twists:
        raise RequestError(f"{NAME}: {shown(item)} cannot be read; {_ACCEPTED}")
    if not summand.tests:
        summand.tests.append(Sql("u.kind = 'character' AND u.character IN ('1.1', '1.1.1')"))
    if twists:
        summand.tests.append(Sql("u.twist = ?", (sum(twists),)))
    return summand


def _unindexed(test: Sql) -> str:
    """Its text for one representation's few summands, where an index would only mislead."""
    return test.text.replace("u.", "+u.")


def _for_representations(summand: _Summand) -> Condition:
    fits = joined(summand.tests, "AND")
    has = "EXISTS (SELECT 1 FROM summands u WHERE u.representation = r.label AND {})"
    check = Sql(has.format(_unindexed(fits)), fits.parameters)
    source = Sql(f"SELECT representation FROM summands u WHERE {fits.text}", fits.parameters)
    if summand.forms:
        own = Sql(
            "SELECT representation FROM forms WHERE label BETWEEN ? AND ? AND representation NOT NULL", summand.forms
        )
        check = joined([check, Sql(f"r.label IN ({own.text})", own.parameters)], "OR")
        source = joined([source, own], "UNION ALL")
    if summand.may_be_lift:
        return Condition(or_undecided(check, Sql(has.format(_IS_LIFT))), source, doubt="a lift in it may be that form")
    return Condition(check, source)


def _for_eigenspaces(summand: _Summand) -> Condition:
    fits = joined(summand.tests, "AND")
    has = """EXISTS (SELECT 1 FROM matches m CROSS JOIN summands u ON u.representation = m.representation
                     WHERE m.eigenspace = e.label AND {})"""
    check = Sql(has.format(_unindexed(fits)), fits.parameters)
    holders = f"SELECT m.eigenspace FROM summands u CROSS JOIN matches m USING (representation) WHERE {fits.text}"
    source = Sql(holders, fits.parameters)
    if summand.forms:
        own = Sql("SELECT eigenspace FROM eigenspace_forms WHERE form BETWEEN ? AND ?", summand.forms)
        check = joined([check, Sql(f"e.label IN ({own.text})", own.parameters)], "OR")
        source = joined([source, own], "UNION ALL")
    is_open, doubt = IS_UNSEARCHED, UNSEARCHED
    if summand.may_be_lift:
        is_open, doubt = Sql(f"{is_open.text} OR {has.format(_IS_LIFT)}"), f"{doubt}, or a lift in it may be that form"
    return Condition(or_undecided(check, is_open), source, "eigenspaces", doubt=doubt)


def _fitted_by(label: str) -> Condition:
    """Like `of_representation`, but a label that a later fill has replaced still finds the eigenspaces that had it."""
    now, formerly = of_representation(label), "SELECT eigenspace FROM former_labels WHERE label = ?"
    either = Sql(f"{now.check.text} OR e.label IN ({formerly})", (label, label))
    source = now.source and joined([now.source, Sql(formerly, (label,))], "UNION ALL")
    return replace(now, check=or_undecided(either, IS_UNSEARCHED), source=source, doubt=UNSEARCHED)


def _condition(catalogue: Catalogue, item: str, of_eigenspaces: bool) -> Condition:
    if item.startswith("rho-") and of_eigenspaces:
        return _fitted_by(item)
    if item.startswith("rho-"):
        return Condition(Sql("r.label = ?", (item,)), Sql("SELECT ?", (item,)))
    summand = _read(catalogue, item)
    return _for_eigenspaces(summand) if of_eigenspaces else _for_representations(summand)


def conditions(catalogue: Catalogue, typed: str, of_eigenspaces: bool = True) -> list[Condition]:
    """One condition for each typed summand: that a representation has it, or one that fits an eigenspace."""
    text = re.sub(r"^contains ", "", plain(typed), flags=re.IGNORECASE)
    items = [item.strip() for item in re.split(r"[,;+⊕]| and ", text) if item.strip()]
    if not 0 < len(items) <= MOST:
        raise RequestError(f"{NAME}: give from 1 to {MOST} summands; {_ACCEPTED}")
    return [_condition(catalogue, item, of_eigenspaces) for item in items]
