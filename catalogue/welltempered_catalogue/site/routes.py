"""The site's addresses."""

from collections.abc import Callable
from typing import Any


class Site:
    def __init__(self, datasette: Any, database: Any) -> None:
        self.datasette, self.database = datasette, database

    def routes(self) -> list[tuple[str, Callable[..., Any]]]:
        return []
