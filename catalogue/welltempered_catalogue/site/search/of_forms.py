"""The boxes of the tab for forms."""

import re
from dataclasses import replace

from welltempered.errors import RequestError
from welltempered.newforms.labels import label_parts
from welltempered.reading.typed import plain, shown
from welltempered_catalogue.site.catalogue import as_list
from welltempered_catalogue.site.search import characters, fields
from welltempered_catalogue.site.search.numbers import read_ranges, within
from welltempered_catalogue.site.search.query import LISTED, Condition, Sql, or_undecided
from welltempered_catalogue.site.search.reader import Reader, chosen, flag

LIFTS = ("none", "some", "sym2", "sym3", "base change", "induced", "symplectic", "tensor", "asai")

_WITHOUT_PRIMES = "the form is stored without primes"
_HAS_LIFT = "EXISTS (SELECT 1 FROM lifts WHERE form = f.label AND {})"
_HAS_NO_FACTS = Sql("f.primes_compared IS NULL")
_SIGN = r"([-+])1?|1"


def _signs(typed: str) -> list[tuple[str | None, int]]:
    """Signs as `+-` for all the primes of a level in order, or as `2: +1, 7: -1` for some, each with its prime.

    >>> _signs("+ -"), _signs("2: +1, 7 = -1")
    ([(None, 1), (None, -1)], [('2', 1), ('7', -1)])
    """
    text = re.sub(r'[{}\[\]"\']', "", plain(typed)).strip()
    named = rf"([1-9][0-9]{{0,17}}(?:\.[0-9]{{1,6}})?) ?[:=] ?(?:{_SIGN})"
    for pattern in (named, rf"()(?:{_SIGN})"):
        if re.fullmatch(rf"(?:(?:{pattern})[,; ]*){{1,20}}", text) and "11" not in re.sub(named, "", text):
            return [(prime or None, -1 if sign == "-" else 1) for prime, sign in re.findall(pattern, text)]
    raise RequestError(f"Atkin-Lehner signs {shown(typed)} cannot be read: give +- for all, or 2:+1, 7:-1 for some")


class FormReader(Reader):
    """Reads the boxes for cusp forms."""

    BOXES = (
        *("rank", "ring", "level", "character", "weight", "dimension", "eigenvalues", "modulus", "self_dual"),
        *("lift", "central_order", "field", "source", "q", "cuspidal", "field_degree"),
        *("atkin_lehner", "inner_twists", "minimal_twist"),
    )

    def menus(self) -> dict[str, list[str]]:
        """For each box with a menu, the values that a form can have."""
        return {**super().menus(), "lift": list(LIFTS)}

    def character(self, typed: str) -> None:
        """Keep to some orbits of characters."""
        wanted = characters.read(typed)
        self.query.need = replace(self.query.need, characters=wanted)
        if isinstance(wanted, tuple):
            self._add(*characters.conditions(wanted))
        elif wanted != "all":
            self._add(Condition(Sql("+f.character_order = 1" if wanted == "trivial" else "+f.character_order > 1")))

    def field(self, typed: str) -> None:
        """Ask for a Hecke field."""
        self._add(fields.of_forms(typed))

    def field_degree(self, typed: str) -> None:
        """Ask for the degree of the Hecke field over the field of the character, which is the form's dimension."""
        self._indexed("dimension", within("{}", read_ranges(typed, "Field degree")))

    def cuspidal(self, typed: str) -> None:
        """Every form is cuspidal, so a yes takes all and a no takes none."""
        self._add(Condition(Sql(str(flag(typed, "Cuspidal")))))

    def self_dual(self, typed: str) -> None:
        """Ask whether the form is its own dual."""
        self._add(Condition(Sql("f.self_dual = ?", (flag(typed, "Self-dual"),)), doubt=_WITHOUT_PRIMES))

    def lift(self, typed: str) -> None:
        """Ask for a kind of lift, for any, or for none."""
        (kind,) = chosen(typed.replace("^", ""), "Lift", list(LIFTS))
        if kind == "none":
            is_none = f"CASE WHEN f.primes_compared NOT NULL THEN NOT {_HAS_LIFT.format('1')} END"
            self._add(Condition(Sql(is_none), doubt=_WITHOUT_PRIMES))
            return
        test, parameters = ("kind NOT NULL", ()) if kind == "some" else ("kind = ?", (kind,))
        check = or_undecided(Sql(_HAS_LIFT.format(f"+{test}"), parameters), _HAS_NO_FACTS)
        self._add(Condition(check, Sql(f"SELECT form FROM lifts WHERE {test}", parameters), doubt=_WITHOUT_PRIMES))

    def source(self, typed: str) -> None:
        """Ask for the lifts of a classical newform, or of any in a newspace.

        A lift is stored under one twist of its source, so the known twists count too.
        """
        label = plain(typed).lower()
        if not (parts := re.fullmatch(r"[0-9]+(\.[0-9]+\.)[a-z]+(\.[a-z]+)?", label)):
            raise RequestError(f"Lift of {shown(typed)} cannot be read: give a newform such as 29.2.b.a, or 29.2.b")
        ends = (label, f"{label}.~")
        twists = self._catalogue.column("SELECT twist FROM twists WHERE form BETWEEN ? AND ?", *ends)
        test, parameters = f"(source BETWEEN ? AND ? OR source {LISTED})", (*ends, as_list(twists))
        # Two stored forms with primes are twists only if the table says so.
        compared = "SELECT 1 FROM forms own WHERE own.twist_invariants NOT NULL AND own.label"
        is_compared = f"EXISTS ({compared} = source) AND EXISTS ({compared} BETWEEN ? AND ?)"
        may_be_twist = f"source GLOB ? AND NOT ({is_compared})"
        is_unnamed = "source IS NULL AND kind IN ('sym2', 'sym3', 'base change')"
        is_open = f"{_HAS_NO_FACTS.text} OR {_HAS_LIFT.format(f'({is_unnamed} OR {may_be_twist})')}"
        check = or_undecided(Sql(_HAS_LIFT.format(test), parameters), Sql(is_open, (f"*{parts[1]}[a-z]*", *ends)))
        doubt = f"{_WITHOUT_PRIMES}, or it lifts a form that may be a twist of {label}"
        self._add(Condition(check, Sql(f"SELECT form FROM lifts WHERE {test}", parameters), doubt=doubt))

    def central_order(self, typed: str) -> None:
        """Ask for the order of vanishing of an L-function at the centre."""
        test = within("central_order", read_ranges(typed, "Order at the centre"))
        has_one = "EXISTS (SELECT 1 FROM lfunctions WHERE form = f.label AND {})"
        check = or_undecided(Sql(has_one.format(f"+{test}")), Sql(f"NOT {has_one.format('1')}"))
        self._add(Condition(check, Sql(f"SELECT form FROM lfunctions WHERE {test}"), doubt="no L-function is stored"))
        self.query.remarks.append("The order of vanishing is numerical.")

    def atkin_lehner(self, typed: str) -> None:
        """Ask for the signs at some primes of the level, or at all of them in order."""
        signs = _signs(typed)
        self.query.series = [sample for sample in self.query.series if sample["rank"] == 2]
        self._add(Condition(Sql("+f.character_order = 1")))
        doubt = "the form's stored primes do not tell that sign"
        if signs[0][0] is None:
            count = "CASE WHEN f.atkin_lehner NOT NULL THEN (SELECT count(*) FROM json_each(f.atkin_lehner)) = ? END"
            self._add(Condition(Sql(count, (len(signs),)), doubt=doubt))
        for place, (prime, sign) in enumerate(signs):
            row, key = ("WHERE key = ?", prime) if prime else ("ORDER BY id LIMIT 1 OFFSET ?", place)
            listed = f"FROM json_each(f.atkin_lehner) {row}"
            check = f"""CASE WHEN f.atkin_lehner IS NULL THEN NULL
                WHEN EXISTS (SELECT 1 FROM (SELECT 1 {listed})) THEN (SELECT value {listed}) = ? ELSE 0 END"""
            self._add(Condition(Sql(check, (key, key, sign)), doubt=doubt))

    def inner_twists(self, typed: str) -> None:
        """Ask for the number of inner twists, of which the trivial one is the first."""
        test = within("json_array_length(f.inner_twists)", read_ranges(typed, "Inner twists"))
        check = Sql(f"CASE WHEN f.inner_twists NOT NULL THEN {test} END")
        self._add(Condition(check, doubt="the form has too few primes to tell its inner twists"))
        self.query.remarks.append("The inner twists include the trivial one.")

    def minimal_twist(self, typed: str) -> None:
        """Ask for the forms with this minimal twist; or with yes or no, whether a form is its own."""
        doubt, text = "the form's minimal twist is not decided", plain(typed).lower()
        if text in ("yes", "no"):
            self._add(Condition(Sql("(f.minimal_twist = f.label) = ?", (flag(text, "Minimal twist"),)), doubt=doubt))
            return
        label_parts(typed)
        self._add(Condition(Sql("lower(f.minimal_twist) = ?", (text,)), doubt=doubt))
