"""Terms that open their definitions, by the browser's own popovers."""

import tomllib
from functools import cache
from importlib.resources import files

from markupsafe import Markup

from welltempered.display.typeset import prose


@cache
def definitions() -> dict[str, tuple[str, Markup]]:
    """The title and text of each term."""
    entries = tomllib.loads((files(__package__) / "terms.toml").read_text(encoding="utf-8"))
    return {key: (entry["title"], prose(entry["text"])) for key, entry in entries.items()}


class Terms:
    """Called in a template as `term(key)` or `term(key, words)`. The page ends with the definitions it has used."""

    def __init__(self) -> None:
        self.used: dict[str, tuple[str, Markup]] = {}

    def __call__(self, key: str, words: str | None = None) -> Markup:
        """The button that opens a definition. It shows these words, or else the term's title."""
        title, _ = self.used[key] = definitions()[key]
        return Markup('<button type="button" class="term" popovertarget="term-{}">{}</button>').format(
            key, words or title
        )
