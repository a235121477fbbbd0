"""The files of the catalogue's package import one another in one direction, and each table has one type of row."""

import ast
import importlib
import pkgutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import welltempered_db
from welltempered_db import migrating, schema, tables
from welltempered_db.tables.table import Table

SOURCE = Path(welltempered_db.__file__).parent
# Each may import those on the lines above it.
ORDER = [
    ["schema", "tables", "transactions", "guests", "matrices", "algebras", "chunks"],
    ["keys", "words", "aliases"],
    ["checksums", "values", "reading", "representations", "conductors"],
    ["rows", "writing"],
    ["form_rows", "growing"],
    ["forms"],
    ["describing", "congruences", "twists"],
    ["corrections"],
    ["migrating"],
    ["older"],
    ["files"],
    ["following", "entries"],
    ["account", "atlas"],
    ["coverage"],
    ["jobs"],
    ["export", "merging"],
    ["named"],
    ["matching", "visitors"],
]
PLACES = {name: place for place, names in enumerate(ORDER) for name in names}


def imports():
    """Pairs of a file or folder and one that it imports, inside functions too."""
    for path in SOURCE.rglob("*.py"):
        source = path.relative_to(SOURCE).with_suffix("").parts[0]
        for node in ast.walk(ast.parse(path.read_text())):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                target = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                assert not target.startswith("welltempered_catalogue"), f"{source}: {target}"
                if target.startswith("welltempered_db."):
                    yield source, target.split(".")[1]


def test_a_file_imports_only_those_before_it():
    pairs = {(source, target) for source, target in imports() if source != target}
    assert len(pairs) > 40
    assert {(source, target) for source, target in pairs if PLACES[target] >= PLACES[source]} == set()


def classes(hint):
    """The classes of the values that an annotation allows."""
    if get_origin(hint) is Literal:
        return set(map(type, get_args(hint)))
    return set().union(*map(classes, get_args(hint))) if get_args(hint) else {hint}


def test_each_table_has_a_row_type_with_its_columns():
    modules = [
        importlib.import_module(f"{tables.__name__}.{each.name}") for each in pkgutil.iter_modules(tables.__path__)
    ]
    types = {
        each.name: each.row_type for module in modules for each in vars(module).values() if isinstance(each, Table)
    }
    assert set(types) == {name for name, table in schema.tables().items() if not table.is_view}
    kinds = {"TEXT": str, "INTEGER": int, "REAL": float, "BLOB": bytes}
    with closing(sqlite3.connect(":memory:")) as connection:
        migrating.migrate(connection)
        for table, row_type in types.items():
            hints = get_type_hints(row_type)
            columns = connection.execute(f"PRAGMA table_info({table})").fetchall()
            assert set(hints) == {column[1] for column in columns}, table
            for _, name, declared, is_required, _, is_key in columns:
                expected = {kinds[declared]} if is_required or is_key else {kinds[declared], type(None)}
                assert classes(hints[name]) == expected, f"{table}.{name}"
