"""The catalogue that a user's name stands for: a SQLite file, a folder of an atlas, or the word `atlas`."""

import atexit
import fcntl
import hashlib
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import welltempered
from welltempered import storage
from welltempered.family import Family
from welltempered.newforms.labels import newspace_label
from welltempered.properties.congruent_forms import Congruences
from welltempered.results import FormResult, NewspaceResult
from welltempered_db import schema
from welltempered_db.atlas.folders import AtlasSource
from welltempered_db.atlas.shipped import NAME, atlas_at
from welltempered_db.congruences import congruences_among
from welltempered_db.entries import newspace_entry
from welltempered_db.files import CatalogueError, open_for_reading
from welltempered_db.merging import merge
from welltempered_db.tables.forms import NEWSPACES
from welltempered_db.transactions import transaction

LONG_BYTES = 10**6  # of text. For a larger atlas, the user is told why there is a wait


def _fingerprint(atlas: AtlasSource) -> str:
    """What changes whenever the catalogue of this atlas would."""
    digest = hashlib.sha256(repr((welltempered.__version__, schema.tables())).encode())
    for path in atlas.files:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _build(atlas: AtlasSource, target: Path) -> None:
    draft = target.with_name("draft.db")
    if conflicts := merge(draft, [atlas]).conflicts:
        raise CatalogueError(f"{atlas.name} contradicts itself: {conflicts[0]}")
    with closing(sqlite3.connect(draft)) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")
    os.replace(draft, target)


def _home(atlas: AtlasSource) -> Path:
    """The folder for the catalogue of this atlas: in the cache, or a passing one where that cannot be written."""
    place = hashlib.sha256(os.fsencode(atlas.path.resolve())).hexdigest()[:16]
    folder = storage.folder().absolute() / f"atlas-{place}-{_fingerprint(atlas)}"
    try:
        if not folder.exists():
            for outdated in folder.parent.glob(f"atlas-{place}-*"):
                shutil.rmtree(outdated, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "lock").touch()
    except OSError:
        folder = Path(tempfile.mkdtemp())
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def catalogue_at(name: str | Path, announce: Callable[[str], None] = lambda text: None) -> Path:
    """The path of the SQLite catalogue to read for this name.

    That of an atlas is made in the cache, once. Where that takes some seconds, `announce` is told why.
    """
    atlas = atlas_at(name)
    if atlas is None:
        return Path(name)
    target = _home(atlas) / f"{NAME}.db"
    with target.with_name("lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not target.exists():
            if sum(path.stat().st_size for path in atlas.files) > LONG_BYTES:
                announce(f"making a catalogue of {atlas.name} in the cache, once")
            _build(atlas, target)
    return target


class StoredForms:
    """Looks up the newspaces of a catalogue or an atlas, for the library's `catalogue=`. A wrong name is refused."""

    def __init__(self, name: str | Path) -> None:
        self._path, self._atlas = Path(name).absolute(), atlas_at(name)
        if self._atlas is None:
            open_for_reading(name).close()

    def newspace(self, family: Family) -> tuple[NewspaceResult, bytes] | None:
        """A family's newspace with its eigenvectors, which may be empty. None where it is not stored."""
        label = newspace_label(family)
        if self._atlas:
            entry = self._atlas.newspace(family, label)
        else:
            with closing(open_for_reading(self._path)) as connection, transaction(connection, "DEFERRED"):
                entry = newspace_entry(connection, label) if NEWSPACES.has(connection, label) else None
        return (entry.result, entry.eigenvectors) if entry else None

    def congruences(self, form: FormResult, most_degree: int) -> Congruences:
        """The congruences of a form with the stored ones, in Hecke fields up to this degree."""
        path = catalogue_at(self._atlas.path) if self._atlas else self._path
        with closing(open_for_reading(path)) as connection, transaction(connection, "DEFERRED"):
            return congruences_among(connection, form, most_degree)
