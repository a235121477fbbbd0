"""The search for twists among the stored forms. Each form is looked at once, and then filed in `twist_keys`.

`welltempered.properties.twist_pairs` says how that index works.
"""

import json
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from welltempered.family import Family
from welltempered.newforms.saving import restored
from welltempered.newforms.spaces import Newspace
from welltempered.newforms.tasks import operators_at
from welltempered.properties.stored import hecke_field_of, system_of, written_system
from welltempered.properties.twist_pairs import Invariants, TwistKeys, may_be_twists, twists_between
from welltempered.systems.systems import HeckeSystem
from welltempered_db.checksums import UNREADABLE
from welltempered_db.forms import read_eigenvectors, read_form
from welltempered_db.tables.forms import FORMS, TWIST_KEYS, TWISTS, FormRow, TwistKeyRow, TwistRow
from welltempered_db.transactions import in_batches
from welltempered_db.writing import insert_rows

KEPT_SYSTEMS = 64

_UNSEARCHED = """
    SELECT label FROM forms WHERE label NOT IN (SELECT form FROM twist_keys WHERE block = 0)
    AND twist_invariants NOT NULL ORDER BY label"""
_FILED_UNDER = """
    SELECT f.label, f.twist_invariants FROM twist_keys k CROSS JOIN forms f ON f.label = k.form
    WHERE k.kind = ? AND k.whole_blocks = ? AND k.fingerprint = ?"""


def _invariants(form: FormRow) -> Invariants:
    found: Invariants = json.loads(form["twist_invariants"] or "{}")
    return found


def _kind(form: FormRow) -> str:
    return f"{form['ring']} {form['rank']} {form['highest_weight']}"


def key_rows(form: FormRow) -> list[TwistKeyRow]:
    """The rows that file a form in the index, by block."""
    keys, kind = TwistKeys.of(form["ring"], _invariants(form)), _kind(form)
    return [
        TwistKeyRow(form=form["label"], block=block, kind=kind, whole_blocks=keys.whole_blocks, fingerprint=fingerprint)
        for block, fingerprint in keys.fingerprints.items()
    ]


def unsearched(connection: sqlite3.Connection) -> list[str]:
    """The labels of the forms whose twists are still to be looked for."""
    return [label for (label,) in connection.execute(_UNSEARCHED)]


class TwistSearch:
    """Finds the twists of stored forms among those that are in the index."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._block_sets: dict[str, set[int]] = {}  # by kind, the values of `whole_blocks` in the index
        self._system = lru_cache(KEPT_SYSTEMS)(self._read_system)
        self._saved = lru_cache(KEPT_SYSTEMS)(self._read_saved)

    def _sets_of(self, kind: str) -> set[int]:
        if kind not in self._block_sets:
            query = "SELECT DISTINCT whole_blocks FROM twist_keys WHERE kind = ?"
            self._block_sets[kind] = {whole for (whole,) in self._connection.execute(query, [kind])}
        return self._block_sets[kind]

    def candidates(self, form: FormRow) -> list[str]:
        """The other forms in the index whose invariants agree with this form's, at enough primes."""
        own, kind, found = _invariants(form), _kind(form), set()
        keys = TwistKeys.of(form["ring"], own)
        for whole in self._sets_of(kind):
            for label, theirs in self._connection.execute(_FILED_UNDER, [kind, whole, keys.sought_among(whole)]):
                if label != form["label"] and may_be_twists(own, json.loads(theirs)):
                    found.add(label)
        return sorted(found)

    def _read_saved(self, family: Family, newspace: str) -> Newspace | None:
        return restored(family, read_eigenvectors(self._connection, newspace), with_vectors=False)

    def _read_system(self, label: str) -> HeckeSystem:
        """A form at its primes compared. Those that nobody asked for are kept only with its eigenvectors."""
        row, form = FORMS.one(self._connection, label), read_form(self._connection, label)
        compared = form.facts.primes if form.facts else ()
        stored = system_of(form, set(compared).difference(form.partial_primes))
        space = self._saved(form.family, row["newspace"]) if len(stored.primes) < len(compared) else None
        if space is None:
            return stored
        saved = space.forms[row["position"]]
        if saved.hecke_field.polynomial_text != form.field_polynomial:
            return stored
        known = {operator.prime for operator in space.values[saved.index]}
        more = [prime for prime in compared if prime in known and prime not in stored.primes]
        texts = {**stored.texts, **saved.system(operators_at(form.family, more)).texts}
        in_order = sorted(texts, key=lambda operator: operator.sort_key)
        return written_system(form.family, hecke_field_of(form), {operator: texts[operator] for operator in in_order})

    def unrecorded(self, label: str, other: str) -> list[TwistRow]:
        """The rows that the table `twists` lacks for two forms. A pair that is recorded is not tested again."""
        query = "SELECT form FROM twists WHERE (form = ?1 AND twist = ?2) OR (form = ?2 AND twist = ?1)"
        recorded = {form for (form,) in self._connection.execute(query, [label, other])}
        if recorded == {label, other}:
            return []
        found = twists_between((min(label, other), max(label, other)), self._system)
        return [TwistRow(form=form, twist=twist, character=chi) for form, twist, chi in found if form not in recorded]

    def record(self, label: str, has_time: Callable[[], bool]) -> None:
        """Store a form's twists, and then put it into the index. If time runs out, it stays unsearched."""
        form = FORMS.one(self._connection, label)
        for other in self.candidates(form):
            if not has_time():
                return
            insert_rows(self._connection, {TWISTS.name: self.unrecorded(label, other)})
        keys = key_rows(form)
        insert_rows(self._connection, {TWIST_KEYS.name: keys})
        self._sets_of(keys[0]["kind"]).add(keys[0]["whole_blocks"])


def record_twists(connection: sqlite3.Connection, has_time: Callable[[], bool] = lambda: True) -> None:
    """Look for the twists of the forms that are new or have changed, for as long as there is time."""
    search = TwistSearch(connection)

    def record(label: str) -> None:
        with suppress(*UNREADABLE):  # a damaged form stays unsearched, and `verify` names it
            search.record(label, has_time)

    in_batches(connection, unsearched(connection), record, has_time)
