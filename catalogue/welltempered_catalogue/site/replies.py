"""What the function behind an address returns. A function that draws a page knows nothing of Datasette."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Arguments = Mapping[str, str]  # the query string


@dataclass(frozen=True)
class Page:
    """A page of HTML: the name of its template, and what the template reads."""

    template: str
    context: dict[str, Any] = field(default_factory=dict)
    status: int = 200


@dataclass(frozen=True)
class Redirect:
    """Sends the visitor to another address of the site."""

    path: str  # within the site, without the leading slash


@dataclass(frozen=True)
class File:
    """A text that is sent as it is, such as a download or a picture."""

    text: str
    content_type: str
    name: str | None = None  # where given, the browser saves the file under it
    status: int = 200


Reply = Page | Redirect | File
