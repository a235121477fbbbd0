"""What the boxes of all the tabs share. A reader has a method for each box, under the box's name."""

import re
from dataclasses import replace
from typing import Any, ClassVar

from welltempered.errors import RequestError
from welltempered.reading.typed import plain, shown, whole_number
from welltempered.rings.table import kind_of
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.replies import Arguments
from welltempered_catalogue.site.search import eigenvalues, levels, text, weights
from welltempered_catalogue.site.search.numbers import read_ranges, within
from welltempered_catalogue.site.search.query import LISTED, Condition, Query, Sql, Tab
from welltempered_db.account.possible import has_ideals, with_pari

_YES_OR_NO = {"yes": 1, "true": 1, "1": 1, "on": 1, "no": 0, "false": 0, "0": 0}
_MOST_OFFERED = 20  # entries of a menu, in a message


def flag(typed: str, name: str) -> int:
    """The 1 or 0 that a catalogue has for a yes or a no."""
    if typed.lower() not in _YES_OR_NO:
        raise RequestError(f"{name} {shown(typed)} is not known: give yes or no")
    return _YES_OR_NO[typed.lower()]


def _squeezed(typed: str) -> str:
    return re.sub(r"[ ()_]", "", plain(typed).lower())


def chosen(typed: str, name: str, known: list[str]) -> list[str]:
    """The entries of a menu that a text names, whatever its case, blanks and brackets. There must be one."""
    if found := [choice for choice in known if _squeezed(choice) == _squeezed(typed)]:
        return found
    have = f"has {'; '.join(known[:_MOST_OFFERED])}" if known else "has none of these entries"
    raise RequestError(f"{name} {shown(typed)} is not in this catalogue, which {have}")


def chosen_rings(typed: str, name: str, known: list[str]) -> list[str]:
    """The stored names of a ring that is typed in any way. There must be one."""
    try:
        kind = kind_of(plain(typed))
    except RequestError:
        return chosen(typed, name, known)
    alike = (ring for ring in known if kind_of(ring) is kind and not ring.startswith("order"))
    return [ring for ring in alike if with_pari(kind.are_same, ring, plain(typed))] or chosen(typed, name, known)


class Reader:
    """Builds the `query` of one tab, box by box. A box that cannot be read raises `RequestError`."""

    BOXES: ClassVar[tuple[str, ...]]

    def __init__(self, catalogue: Catalogue, arguments: Arguments, table: Tab, samples: list[Any]) -> None:
        self._catalogue, self._arguments, self._samples = catalogue, arguments, samples
        self.query = Query(table, list(samples))

    def menus(self) -> dict[str, list[str]]:
        """For each box with a menu, the values that the stored entries have."""
        return {
            "ring": list(dict.fromkeys(sample["ring"] for sample in self._samples)),
            "weight": sorted(set(map(weights.typed_as, self._samples)), key=lambda typed: (len(typed), typed)),
        }

    def _add(self, *conditions: Condition) -> None:
        self.query.conditions += conditions
        if any(condition.table == "eigenspaces" for condition in conditions):
            self.query.need = replace(self.query.need, eigenspaces=True)

    def _indexed(self, column: str, test: str, *parameters: object, doubt: str = "") -> None:
        """Add a test, with `{}` for a column of the searched table that has an index."""
        source = Sql(f"SELECT label FROM {{table}} WHERE {test.replace('{}', column)}", parameters)
        self._add(Condition(Sql(test.replace("{}", f"+{{row}}.{column}"), parameters), source, doubt=doubt))

    def _keep_series(self, column: str, values: list[str]) -> None:
        self.query.series = [sample for sample in self.query.series if sample[column] in values]

    def ring(self, typed: str) -> None:
        """Keep to one ring, under any of its names."""
        self._keep_series("ring", chosen_rings(typed, "Ring", self.menus()["ring"]))

    def weight(self, typed: str) -> None:
        """Keep to some weights."""
        self.query.weights = wanted = weights.read(typed)
        is_form = self.query.table == "forms"
        self.query.series = [sample for sample in self.query.series if wanted.fits(sample, is_form)]

    def rank(self, typed: str) -> None:
        """Keep to some ranks."""
        self.query.ranks = read_ranges(typed, "Rank")
        self.query.series = [sample for sample in self.query.series if sample["rank"] in self.query.ranks]

    def level(self, typed: str) -> None:
        """Keep to some levels, norms or ideals."""
        fields = list({sample["ring"] for sample in self.query.series if has_ideals(sample["ring"])})
        wanted = levels.read(self._catalogue, typed, "Level", fields)
        self.query.levels = wanted.norms
        if not wanted.ideals:
            return
        test = f"{{row}}.level || '.' || {{row}}.level_index {LISTED} AND +{{row}}.ring {LISTED}"
        if wanted.numbers.spans:
            test = f"({test}) OR ({within('{row}.level', wanted.numbers)})"
        else:
            self._keep_series("ring", fields)
        self._add(Condition(Sql(test, (as_list(wanted.ideals), as_list(fields)))))
        single = tuple((ideal.norm, ideal.label) for ideal in wanted.ideals if ideal.norm not in wanted.numbers)
        self.query.need = replace(self.query.need, ideals=single)

    def dimension(self, typed: str) -> None:
        """Ask for a dimension over the base field."""
        self._indexed("dimension", within("{}", read_ranges(typed, "Dimension")))

    def eigenvalues(self, typed: str) -> None:
        """Ask for some eigenvalues, modulo the number in the box `modulus` if there is one."""
        wanted = eigenvalues.read(self._catalogue, typed, self._arguments.get("modulus", ""))
        self._add(*eigenvalues.conditions(self._catalogue, wanted, self.query.table))
        self.query.remarks += eigenvalues.remarks(wanted, self.query.table)

    def modulus(self, typed: str) -> None:
        """Check the modulus, which the box for eigenvalues then uses."""
        whole_number(typed, "Modulo", least=2)
        if not self._arguments.get("eigenvalues", "").strip():
            raise RequestError("Modulo needs eigenvalues to compare: give some, such as a(2,1) = -3")

    def q(self, typed: str) -> None:
        """Ask for words of the full-text index."""
        words = text.checked_words(typed)
        column = "space" if self.query.table == "spaces" else "label"
        found = "SELECT rowid FROM search_texts_fts WHERE search_texts_fts MATCH ?"
        check = f"EXISTS (SELECT 1 FROM search_texts t WHERE t.{column} = {{row}}.label AND +t.id IN ({found}))"
        source = f"""SELECT t.{column} FROM search_texts_fts f CROSS JOIN search_texts t ON t.id = f.rowid
                     WHERE search_texts_fts MATCH ? AND t.{column} NOT NULL"""
        self._add(Condition(Sql(check, (words,)), Sql(source, (words,))))
        self.query.has_words = True
