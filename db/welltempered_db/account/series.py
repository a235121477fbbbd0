"""Series: what differs only in level and character. Each knows where its entries are stored, and when it has all."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from welltempered.arithmetic.labels import Character
from welltempered.arithmetic.numbers import totient
from welltempered.display.words import weight_text
from welltempered.family import Family
from welltempered_db.account import possible
from welltempered_db.keys import family_of, series_label
from welltempered_db.values import Sql

# A word, or the label of one character from each orbit that is wanted.
Characters = Literal["all", "trivial", "nontrivial"] | tuple[str, ...]

MOST_NORM = 300  # of an ideal whose characters are listed; past it, a level is not called complete for them all
_WITH_NEBENTYPE = ("gamma0", "iwahori", "parabolic")
_LISTED = "IN (SELECT value FROM json_each(?))"


@dataclass(frozen=True)
class Need:
    """What must be stored at a norm for it to count as complete."""

    characters: Characters = "all"
    degrees: tuple[int, ...] = ()  # of spaces
    eigenspaces: bool = False  # whether the spaces must be split into them
    ideals: tuple[tuple[int, str], ...] = ()  # norms at which only the ideals with these labels are wanted


@dataclass(frozen=True)
class Series(ABC):
    """Spaces or newspaces of one ring, rank and weight. The level and character of `family` mean nothing."""

    family: Family

    @property
    @abstractmethod
    def title(self) -> str:
        """Its name for a reader."""

    @abstractmethod
    def stored(self, low: int, high: int, need: Need) -> Sql:
        """A query for the norm, level and character of all that is stored as needed, by increasing norm."""

    @abstractmethod
    def unstored_jobs(self, need: Need) -> Sql:
        """The FROM and WHERE of the jobs `j` whose entry is not stored, with `d.value` for its degree."""

    @abstractmethod
    def _has_every_character(self, norm: int, level: str, stored: set[str]) -> bool: ...

    @property
    def takes_nebentype(self) -> bool:
        """Whether its subgroup has any character but the trivial one."""
        return self.family.subgroup.startswith(_WITH_NEBENTYPE)

    def is_level(self, norm: int) -> bool:
        """Whether the ring has a level of this norm."""
        return bool(possible.levels_of_norm(self.family.ring, norm))

    def is_complete(self, norm: int, stored: Mapping[str, set[str]], need: Need) -> bool:
        """Whether a norm has all that is needed, given the stored characters of each of its levels.

        Where that cannot be told, the answer is no.
        """
        levels = possible.levels_of_norm(self.family.ring, norm)
        if named := [label for own, label in need.ideals if own == norm]:
            levels = [level for level in levels if level in named]
        return all(self._has(norm, level, stored.get(level, set()), need.characters) for level in levels)

    def _has(self, norm: int, level: str, stored: set[str], wanted: Characters) -> bool:
        trivial = Character.of(level)
        if wanted == "trivial":
            return trivial in stored
        if isinstance(wanted, tuple):
            return all(self._alike(label) & stored for label in wanted if Character(label).modulus == level)
        if wanted == "all" and trivial not in stored:
            return False
        return self._has_every_character(norm, level, stored | {trivial})

    def _alike(self, character: str) -> frozenset[str]:
        """The characters that can stand for this one."""
        if possible.has_ideals(self.family.ring):
            return frozenset([character])
        return possible.conjugates(character, self.family.characteristic)


@dataclass(frozen=True)
class FormSeries(Series):
    """The newspaces of one ring, rank and weight."""

    @classmethod
    def of(cls, row: Any) -> "FormSeries":
        """The series of a row of `newspaces` or `forms`."""
        weight = tuple(int(entry) for entry in row["highest_weight"].split(",") if entry)
        return cls(Family(row["rank"], group="GL", ring=row["ring"], highest_weight=weight))

    @property
    def title(self) -> str:
        family = self.family
        weight = weight_text(family) if family.highest_weight or family.rank == 2 else "trivial weight"
        return f"rank {family.rank} over {family.ring}, {weight}"

    @property
    def condition(self) -> Sql:
        """The test that a row of `newspaces` or `forms` is in this series."""
        weight = ",".join(map(str, self.family.highest_weight))
        return Sql("ring = ? AND rank = ? AND highest_weight = ?", (self.family.ring, self.family.rank, weight))

    def stored(self, low: int, high: int, need: Need) -> Sql:
        only_trivial = "AND +character = level_label || '.1'" if need.characters == "trivial" else ""
        query = f"""
            SELECT level, level_label, character FROM newspaces
            WHERE {self.condition.text} AND level BETWEEN ? AND ? {only_trivial} ORDER BY level"""
        return Sql(query, (*self.condition.parameters, low, high))

    def unstored_jobs(self, need: Need) -> Sql:
        # A job has its weight only in the newspace's label: at the end of one of ours, and second in the LMFDB's.
        family = self.family
        ours = f"F*-{family.weight_label}" if family.highest_weight else "F*[a-z]"
        classical = f"[0-9]*.{family.weights[0][0] + 2}.[a-z]*"
        text = """
            FROM jobs j, (SELECT NULL AS value) d
            WHERE j.kind = 'forms' AND j.ring = ? AND j.rank = ? AND (j.family GLOB ? OR j.family GLOB ?)
                AND NOT EXISTS (SELECT 1 FROM newspaces WHERE label = j.family)"""
        return Sql(text, (family.ring, family.rank, ours, classical))

    def _has_every_character(self, norm: int, level: str, stored: set[str]) -> bool:
        if possible.has_ideals(self.family.ring):
            return norm <= MOST_NORM and not possible.has_more_orbits(self.family.ring, level, len(stored))
        if len(stored) == 1:
            return norm <= 2
        return len(stored) >= possible.orbit_count(norm)


@dataclass(frozen=True)
class SpaceSeries(Series):
    """The spaces of one group, type of subgroup and coefficients."""

    @classmethod
    def of(cls, row: Any) -> "SpaceSeries":
        """The series of a row of `spaces`."""
        return cls(family_of(row))

    @property
    def title(self) -> str:
        return series_label(self.family)

    @property
    def has_high_torsion(self) -> bool:
        """Whether cohomology may go on above the virtual dimension, because a stabiliser's order is not a unit."""
        family = self.family
        if family.steinberg:
            return False
        # An element of prime order p needs p - 1 dimensions over Q.
        most_prime = possible.degree_over_q(family.ring, family.rank) + 1
        return family.over == "Z" or 0 < family.characteristic <= most_prime

    def stored(self, low: int, high: int, need: Need) -> Sql:
        only_trivial = "AND +character_index = 1" if need.characters == "trivial" else ""
        split = "AND eigenspace_count NOT NULL" if need.eigenspaces else ""
        query = f"""
            SELECT level, level_label, character FROM spaces
            WHERE series = ? AND level BETWEEN ? AND ? AND +degree {_LISTED} {only_trivial} {split}
            GROUP BY level, level_index, character_index HAVING count(*) = ? ORDER BY level"""
        return Sql(query, (self.title, low, high, json.dumps(need.degrees), len(need.degrees)))

    def unstored_jobs(self, need: Need) -> Sql:
        text = """
            FROM jobs j, json_each(j.degrees) d
            WHERE j.series = ? AND NOT EXISTS (SELECT 1 FROM spaces WHERE family = j.family AND degree = d.value)"""
        if not need.degrees:
            return Sql(text, (self.title,))
        return Sql(f"{text} AND d.value {_LISTED}", (self.title, json.dumps(need.degrees)))

    def _has_every_character(self, norm: int, level: str, stored: set[str]) -> bool:
        if not self.takes_nebentype:
            return True
        if possible.has_ideals(self.family.ring):
            return norm <= MOST_NORM and possible.ideal_characters(self.family.ring, level) <= stored
        if len(stored) == 1:
            return norm <= 2
        if len(stored) < possible.orbit_count(norm):
            return False
        return len(frozenset[str]().union(*map(self._alike, stored))) == totient(norm)
