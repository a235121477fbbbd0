"""What the function behind an address returns. A function that draws a page knows nothing of Datasette."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Arguments = Mapping[str, str]  # the query string


@dataclass(frozen=True)
class Page:
    template: str
    context: dict[str, Any] = field(default_factory=dict)
    status: int = 200


@dataclass(frozen=True)
class Redirect:
    path: str  # within the site, without the leading slash


@dataclass(frozen=True)
class File:
    text: str
    content_type: str
    name: str | None = None  # where given, the browser saves the file under it
    status: int = 200


Reply = Page | Redirect | File
