"""The site's addresses. Pages are made on threads of their own, so visitors' SQL cannot hold them up."""

import asyncio
import json
import re
import sqlite3
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlencode

from datasette import Response
from datasette.utils import tilde_encode
from jinja2 import Environment, PackageLoader, StrictUndefined

from welltempered import __version__
from welltempered.display import typeset, words
from welltempered.errors import RequestError
from welltempered.systems.names import as_written, radicals
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue, is_cut_off
from welltempered_catalogue.site.downloads.entries import download
from welltempered_catalogue.site.pages import entries, labels, overview
from welltempered_catalogue.site.pages.identify import identify_page
from welltempered_catalogue.site.pictures.choice import picture_file
from welltempered_catalogue.site.replies import Arguments, File, Page, Redirect, Reply
from welltempered_catalogue.site.search.page import search_page
from welltempered_catalogue.site.serving.database import UNAVAILABLE
from welltempered_catalogue.site.wording import citing, names
from welltempered_catalogue.site.wording.terms import Terms
from welltempered_db.files import CatalogueError
from welltempered_db.guests import ChangedError

_LABEL = r"(?P<label>(?:[SG]L[0-9]|W[0-9]|rho-|F[0-9]+-|[0-9]+\.[0-9]+\.[a-z]+)[^/]*)"
_FIXED: dict[str, Callable[..., Reply]] = {
    "": overview.home,
    "search": search_page,
    "identify": identify_page,
    "jump": labels.jump,
    "random": labels.random_entry,
    "complexes": overview.complexes,
    f"about/(?P<topic>{'|'.join(overview.ABOUT)})": overview.about,
    "about": lambda catalogue, arguments: Redirect("about/source"),
    rf"{_LABEL}/download\.(?P<extension>\w+)": download,
    rf"{_LABEL}\.(?P<extension>json)": download,
    rf"{_LABEL}/(?P<kind>[-\w]+)\.svg": picture_file,
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_THREADS = 3


class Site:
    """The pages of one catalogue in one Datasette."""

    def __init__(self, datasette: Any, database: Any) -> None:
        self.datasette, self.database = datasette, database
        arithmetic.start()
        self._pool, self._local = ThreadPoolExecutor(_THREADS, "welltempered"), threading.local()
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
            url=self._url,
            tables=self._tables,
            version=__version__,
            TEXT_LENGTH=entries.TEXT_LENGTH,
        )

    def routes(self) -> list[tuple[str, Callable[..., Any]]]:
        """Any other single word is taken for a label, unless Datasette has a page of that name."""
        taken = []
        for database in self.datasette.databases.values():
            if database.route in _FIXED or re.match(_LABEL, database.route):
                database.route = f"tables-{database.route}"
            taken.append(re.escape(tilde_encode(database.route)))
        label = rf"(?!(?:{'|'.join(taken)}|-|:memory:)?(?:\.\w+)?$|favicon\.ico$)(?P<label>[^/]+)"
        pages = {**_FIXED, label: labels.label_page, f"{_LABEL}/": lambda catalogue, arguments, label: Redirect(label)}
        return [(f"/{pattern}$", self._view(page)) for pattern, page in pages.items()]

    def _url(self, path: str = "", **query: object) -> str:
        given = urlencode({key: value for key, value in query.items() if value not in (None, "")})
        return f"{self.datasette.setting('base_url')}{path}{'?' * bool(given)}{given}"

    def _tables(self, table: str = "", **query: object) -> str:
        """The address of one of Datasette's own pages."""
        return self._url(tilde_encode(self.database.route) + f"/{table}" * bool(table), **query)

    def _view(self, page: Callable[..., Reply]) -> Callable[..., Awaitable[Response]]:
        async def view(request: Any) -> Response:
            permissions = [("view-database", self.database.name), "view-instance"]
            await self.datasette.ensure_permissions(request.actor, permissions)
            if request.method not in ("GET", "HEAD"):
                return Response.text("This site is read-only.\n", status=405, headers={"Allow": "GET, HEAD"})
            given = request.args
            arguments = {key: given[key] for key in given}
            parts = {key: unquote(value) for key, value in request.url_vars.items()}
            root = self.datasette.absolute_url(request, self._url())
            loop = asyncio.get_running_loop()
            return await loop.run_in_executor(self._pool, self._answer, page, arguments, parts, root)

        return view

    def _read(self, page: Callable[[Catalogue], Reply]) -> Reply:
        if not hasattr(self._local, "catalogue"):
            self._local.catalogue = Catalogue(self.database.path)
        with suppress(ChangedError), self._local.catalogue.view():
            return page(self._local.catalogue)
        with self._local.catalogue.view():
            return page(self._local.catalogue)

    def _answer(self, page: Callable[..., Reply], arguments: Arguments, parts: dict[str, str], root: str) -> Response:
        try:
            reply = self._read(lambda catalogue: page(catalogue, arguments, **parts))
        except (CatalogueError, ChangedError):
            reply = Page("refused", {"heading": "That cannot be shown now", "message": UNAVAILABLE}, 503)
        except RequestError as error:
            reply = Page("refused", {"heading": "That cannot be shown", "message": str(error)}, 400)
        except sqlite3.OperationalError as error:
            if not is_cut_off(error):
                raise
            message = "It was cut off so that the site keeps answering. A rank or a range of levels narrows a search."
            reply = Page("refused", {"heading": "That took too long", "message": message}, 503)
        return self._response(reply, root)

    def _response(self, reply: Reply, root: str) -> Response:
        headers = dict(_HEADERS)
        if isinstance(reply, Redirect):
            return Response.redirect(self._url(reply.path), headers={**headers, "Cache-Control": "no-store"})
        if isinstance(reply, File):
            if reply.name:
                name = re.sub(r"[^-A-Za-z0-9._]", "_", reply.name)
                headers["Content-Disposition"] = f'attachment; filename="{name}"'
            return Response(reply.text, reply.status, headers, f"{reply.content_type}; charset=utf-8")
        html = self._templates.get_template(f"{reply.template}.html").render(
            reply.context, term=Terms(), site_address=root
        )
        return Response.html(html, status=reply.status, headers=headers)
