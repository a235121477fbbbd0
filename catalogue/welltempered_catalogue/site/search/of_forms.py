"""The boxes of the tab for forms."""

import re
from dataclasses import replace

from welltempered.errors import RequestError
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


class FormReader(Reader):
    """Reads the boxes for cusp forms."""

    BOXES = (
        *("rank", "ring", "level", "character", "weight", "dimension", "eigenvalues", "modulus", "self_dual"),
        *("lift", "central_order", "field", "source", "q", "cuspidal", "field_degree"),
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
