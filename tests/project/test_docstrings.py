"""Every public class and function says what it is."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ["compute/welltempered", "db/welltempered_db", "catalogue/welltempered_catalogue"]
DEFINITIONS = (ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


def public(node):
    return [each for each in node.body if isinstance(each, DEFINITIONS) and not each.name.startswith("_")]


def is_documented(node):
    """An example alone does not say what a thing is."""
    text = ast.get_docstring(node)
    return bool(text) and not text.startswith(">>>")


def base_names(cls):
    bases = (base.value if isinstance(base, ast.Subscript) else base for base in cls.bases)
    return {ast.unparse(base).rpartition(".")[2] for base in bases}


def undocumented(trees):
    """The public names with no docstring, apart from methods that a base class documents."""
    classes = {}
    for node in (node for tree in trees.values() for node in tree.body if isinstance(node, ast.ClassDef)):
        classes.setdefault(node.name, []).append(node)

    def documented_methods(cls, seen=()):
        bases = (base for name in base_names(cls) for base in classes.get(name, []) if base not in seen)
        own = {method.name for method in public(cls) if is_documented(method)}
        return own.union(*(documented_methods(base, (*seen, cls)) for base in bases))

    for path, tree in trees.items():
        for node in public(tree):
            if not is_documented(node):
                yield f"{path}: {node.name}"
            if isinstance(node, ast.ClassDef):
                missing = {method.name for method in public(node)} - documented_methods(node)
                yield from (f"{path}: {node.name}.{name}" for name in sorted(missing))


def test_only_a_sentence_or_a_documented_base_counts():
    source = """
class Base:
    "A base."
    def size(self): "The size."
class Child(Base):
    ">>> Child()"
    def size(self): ...
    def _private(self): ...
class Stranger(dict):
    "No child of the base."
    def size(self): ...
"""
    assert list(undocumented({"a.py": ast.parse(source)})) == ["a.py: Child", "a.py: Stranger.size"]


def test_every_public_class_and_function_has_a_docstring():
    trees = {}
    for package in PACKAGES:
        paths = sorted((ROOT / package).rglob("*.py"))
        assert paths, package
        trees |= {path.relative_to(ROOT): ast.parse(path.read_bytes()) for path in paths}
    assert list(undocumented(trees)) == []
