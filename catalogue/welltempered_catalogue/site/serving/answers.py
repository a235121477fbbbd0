"""From a page's function to what is sent: it reads one state of the catalogue, and fills in the template."""

import json
import re
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar
from urllib.parse import urlencode

from datasette import Response
from datasette.utils import tilde_encode
from jinja2 import Environment, PackageLoader, StrictUndefined

from welltempered import __version__
from welltempered.display import typeset, words
from welltempered.errors import RequestError
from welltempered.systems.names import as_written, radicals
from welltempered_catalogue.site.catalogue import Catalogue, is_cut_off
from welltempered_catalogue.site.pages import entries
from welltempered_catalogue.site.replies import Arguments, File, Page, Redirect, Reply
from welltempered_catalogue.site.serving.database import UNAVAILABLE
from welltempered_catalogue.site.wording import citing, names
from welltempered_catalogue.site.wording.terms import Terms
from welltempered_db.files import CatalogueError
from welltempered_db.guests import ChangedError

Value = TypeVar("Value")

TOO_LONG = "That took too long"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_LABELLED = ("forms", "newspaces", "spaces", "eigenspaces", "galois_representations", "complexes")


@dataclass(frozen=True)
class Question:
    """One request, in a form that can be sent to another process."""

    page: Callable[..., Reply]
    arguments: Arguments
    parts: dict[str, str]  # of the path, by their names in the route
    root: str  # the site's whole address


def refusal(heading: str, message: str, status: int) -> Page:
    """The page that says why a request is not answered."""
    return Page("refused", {"heading": heading, "message": message}, status)


class Answers:
    """Makes the pages of one catalogue, on any thread. `route` is the name under which Datasette has its tables."""

    def __init__(self, path: str, base_url: str, route: str) -> None:
        self._path, self._base_url, self._route = path, base_url, route
        self._local = threading.local()
        self._templates = Environment(
            loader=PackageLoader("welltempered_catalogue.site", "templates/welltempered"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._templates.filters.update(
            math=typeset.math,
            wrapping=typeset.wrapping,
            latex=typeset.latex_of,
            opening=typeset.opening,
            matrix=typeset.matrix,
            sentence=typeset.sentence,
            factored=entries.factored_charpoly,
            written=as_written,
            field_latex=typeset.field_latex,
            character_latex=typeset.character_latex,
            twists=typeset.with_characters,
            decimal=words.decimal_text,
            complex=words.complex_text,
            from_json=json.loads,
            grouped="{:,}".format,
        )
        self._templates.globals.update(
            bibtex=citing.bibtex,
            radicals=radicals,
            names=names,
            url=self.url,
            tables=self._tables,
            version=__version__,
            TEXT_LENGTH=entries.TEXT_LENGTH,
        )

    def url(self, path: str = "", **query: object) -> str:
        """The address of one of the site's pages."""
        given = urlencode({key: value for key, value in query.items() if value not in (None, "")})
        return f"{self._base_url}{path}?{given}" if given else f"{self._base_url}{path}"

    def _tables(self, table: str = "", **query: object) -> str:
        """The address of one of Datasette's own pages."""
        database = tilde_encode(self._route)
        return self.url(f"{database}/{table}" if table else database, **query)

    def _read(self, page: Callable[[Catalogue], Value]) -> Value:
        if not hasattr(self._local, "catalogue"):
            self._local.catalogue = Catalogue(self._path)
        with suppress(ChangedError), self._local.catalogue.view():
            return page(self._local.catalogue)
        with self._local.catalogue.view():
            return page(self._local.catalogue)

    def is_stored(self, label: str) -> bool:
        """Whether an entry or a series has just this label. Reading any other may take mathematics."""

        def look(catalogue: Catalogue) -> bool:
            places = [*((table, "label") for table in _LABELLED), ("spaces", "series")]
            return any(catalogue.value(f"SELECT 1 FROM {table} WHERE {column} = ?", label) for table, column in places)

        try:
            return self._read(look)
        except (CatalogueError, ChangedError):
            return False

    def answer(self, question: Question) -> Response:
        """The page that is asked for, or one that says why it cannot be shown."""
        try:
            reply = self._read(lambda catalogue: question.page(catalogue, question.arguments, **question.parts))
        except (CatalogueError, ChangedError):
            reply = refusal("That cannot be shown now", UNAVAILABLE, 503)
        except RequestError as error:
            reply = refusal("That cannot be shown", str(error), 400)
        except sqlite3.OperationalError as error:
            if not is_cut_off(error):
                raise
            return self.cut_off(question, TOO_LONG)
        return self._response(reply, question.root)

    def cut_off(self, question: Question, heading: str) -> Response:
        """The answer to a request that has passed a limit. A program that asked for a file gets no page."""
        advice = (
            "It was cut off so that the site keeps answering. A rank or a range of levels narrows a search, "
            "and `welltempered identify` on your own machine has no such limit."
        )
        reply: Reply = refusal(heading, advice, 503)
        if question.arguments.get("format") == "json":
            reply = File(json.dumps({"errors": {"limit": f"{heading}. {advice}"}}), "application/json", status=503)
        return self._response(reply, question.root)

    def _response(self, reply: Reply, root: str) -> Response:
        headers = dict(_HEADERS)
        if isinstance(reply, Redirect):
            return Response.redirect(self.url(reply.path), headers={**headers, "Cache-Control": "no-store"})
        if isinstance(reply, File):
            if reply.name:
                name = re.sub(r"[^-A-Za-z0-9._]", "_", reply.name)
                headers["Content-Disposition"] = f'attachment; filename="{name}"'
            return Response(reply.text, reply.status, headers, f"{reply.content_type}; charset=utf-8")
        html = self._templates.get_template(f"{reply.template}.html").render(
            reply.context, term=Terms(), site_address=root
        )
        return Response.html(html, status=reply.status, headers=headers)
