"""The site's addresses, and where each page is made: on a thread of its own, or in a process that can be ended."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import unquote

from datasette import Response
from datasette.utils import tilde_encode

from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.downloads.entries import download
from welltempered_catalogue.site.pages import labels, overview
from welltempered_catalogue.site.pages.congruences import congruences_page
from welltempered_catalogue.site.pages.identify import identify_page
from welltempered_catalogue.site.pictures.choice import picture_file
from welltempered_catalogue.site.replies import Arguments, Redirect, Reply
from welltempered_catalogue.site.search.page import search_page
from welltempered_catalogue.site.serving.answers import Answers, Question
from welltempered_catalogue.site.serving.guards import Receive
from welltempered_catalogue.site.serving.processes import CutOffError, PageProcesses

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
    f"{_LABEL}/congruences": congruences_page,
    rf"{_LABEL}/download\.(?P<extension>\w+)": download,
    rf"{_LABEL}\.(?P<extension>json)": download,
    rf"{_LABEL}/(?P<kind>[-\w]+)\.svg": picture_file,
}
# These compute with typed text, or with every stored form. So does the page of any label that is not stored.
_COMPUTING = (_FIXED["search"], _FIXED["identify"], _FIXED["jump"], congruences_page)
_THREADS = 3


def _without_slash(catalogue: Catalogue, arguments: Arguments, label: str) -> Reply:
    return Redirect(label)


class Site:
    """The pages of one catalogue in one Datasette."""

    def __init__(self, datasette: Any, database: Any) -> None:
        self.datasette, self.database = datasette, database
        for each in datasette.databases.values():
            if each.route in _FIXED or re.match(_LABEL, each.route):
                each.route = f"tables-{each.route}"
        place = database.path, datasette.setting("base_url"), database.route
        self._answers, self._processes = Answers(*place), PageProcesses(*place)
        self._threads = ThreadPoolExecutor(_THREADS, "welltempered")

    def routes(self) -> list[tuple[str, Callable[..., Any]]]:
        """Each address with its view. Any other single word is taken for a label, unless Datasette has such a page."""
        taken = [re.escape(tilde_encode(database.route)) for database in self.datasette.databases.values()]
        label = rf"(?!(?:{'|'.join(taken)}|-|:memory:)?(?:\.\w+)?$|favicon\.ico$)(?P<label>[^/]+)"
        pages = {**_FIXED, label: labels.label_page, f"{_LABEL}/": _without_slash}
        return [(f"/{pattern}$", self._view(page)) for pattern, page in pages.items()]

    def _view(self, page: Callable[..., Reply]) -> Callable[..., Awaitable[Response]]:
        async def view(request: Any) -> Response:
            permissions = [("view-database", self.database.name), "view-instance"]
            await self.datasette.ensure_permissions(request.actor, permissions)
            if request.method not in ("GET", "HEAD"):
                return Response.text("This site is read-only.\n", status=405, headers={"Allow": "GET, HEAD"})
            given = request.args
            arguments = {key: given[key] for key in given}
            parts = {key: unquote(value) for key, value in request.url_vars.items()}
            root = self.datasette.absolute_url(request, self._answers.url())
            return await self._answer(Question(page, arguments, parts, root), request.receive)

        return view

    async def _answer(self, question: Question, receive: Receive) -> Response:
        loop, label = asyncio.get_running_loop(), question.parts.get("label")
        is_plain = question.page not in _COMPUTING
        if is_plain and (label is None or await loop.run_in_executor(self._threads, self._answers.is_stored, label)):
            return await loop.run_in_executor(self._threads, self._answers.answer, question)
        try:
            return await self._processes.answer(question, receive)
        except CutOffError as error:
            return self._answers.cut_off(question, str(error))
