"""The processes that make the pages which compute with what a visitor has typed.

FLINT and PARI hold Python's lock while they work, so on a thread one long call would stop every page, and the server's
own signals. A process is ended when it passes its time or memory, or when its visitor leaves.
"""

import asyncio
import time
import traceback
import weakref
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil
from datasette import Response

from welltempered.arithmetic.pari import pari
from welltempered.child import ONE_THREAD, Child, ChildDiedError
from welltempered.errors import lacks_memory
from welltempered_catalogue.site.catalogue import PAGE_SECONDS
from welltempered_catalogue.site.serving.answers import TOO_LONG, Answers, Question
from welltempered_catalogue.site.serving.guards import Receive

MOST_SECONDS = PAGE_SECONDS + 0.5  # a page's queries stop by themselves first, which spares the process
MOST_BYTES = 1e9
RETIRING_BYTES = 4e8  # a process that still holds more after a page is replaced
MOST_PROCESSES = 8
MOST_IDLE = 3
PATIENCE_SECONDS = 0.25  # of waiting for a busy process, before another is started
WAITING_SECONDS = 60  # for a process, at most
WATCH_SECONDS = 0.05

TOO_LARGE = "That needs too much memory"
TOO_BUSY = "The site is too busy"
ABANDONED = "The visitor has left"


class CutOffError(Exception):
    """A page was not made. The message is a heading that says why."""


def _serve(pipe: Connection, path: str, base_url: str, route: str) -> None:
    # It imports every page, before the first visitor's time begins.
    import welltempered_catalogue.site.serving.routes  # noqa: F401

    pari()
    answers = Answers(path, base_url, route)
    pipe.send(None)
    while True:
        question = pipe.recv()
        try:
            pipe.send(answers.answer(question))
        except Exception as error:
            pipe.send(CutOffError(TOO_LARGE) if lacks_memory(error) else RuntimeError(traceback.format_exc()))


def _own_bytes(child: Child) -> int:
    """Its memory, but for the files that it has mapped, such as the catalogue."""
    try:
        memory = psutil.Process(child.pid).memory_info()
    except psutil.Error:
        return 0
    return int(memory.rss - getattr(memory, "shared", 0))


async def _has_message(child: Child, seconds: float) -> bool:
    """Waits at most this long for the child to speak or die."""
    loop, spoke = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(number := child.connection.fileno(), spoke.set)
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await spoke.wait()
    finally:
        loop.remove_reader(number)
    return spoke.is_set()


async def _until_gone(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        await asyncio.sleep(0)


async def _reply(child: Child, gone: asyncio.Task[None]) -> object:
    """The child's next message, if it comes within the limits."""
    deadline = time.monotonic() + MOST_SECONDS
    while not await _has_message(child, WATCH_SECONDS):
        if gone.done():
            raise CutOffError(ABANDONED)
        if time.monotonic() > deadline:
            raise CutOffError(TOO_LONG)
        if _own_bytes(child) > MOST_BYTES:
            raise CutOffError(TOO_LARGE)
    try:
        return child.receive()
    except ChildDiedError:
        raise CutOffError(TOO_LARGE) from None  # FLINT and GMP abort where they find no memory


def _end_all(children: set[Child]) -> None:
    for child in children:
        child.end()


class PageProcesses:
    """The processes of one site. One is always kept, and more are started while visitors have to wait.

    They start one at a time: a start costs as much as a hundred searches, so a burst is better served by one process.
    """

    def __init__(self, path: str, base_url: str, route: str) -> None:
        self._place = path, base_url, route
        self._children: set[Child] = set()
        self._starting: Child | None = None
        self._admitted_at = 0.0
        self._idle: asyncio.LifoQueue[Child] = asyncio.LifoQueue()
        weakref.finalize(self, _end_all, self._children)
        self._start()

    def _start(self) -> None:
        if self._starting is None and len(self._children) < MOST_PROCESSES:
            self._starting = Child.spawn(_serve, *self._place, environment=ONE_THREAD)
            self._children.add(self._starting)

    def _end(self, child: Child) -> None:
        child.end()
        self._children.remove(child)

    def _admit(self) -> None:
        """Counts the newest process as idle once it says that it is ready. If it has died, it is replaced in time."""
        if (child := self._starting) is not None and child.connection.poll():
            self._starting, self._admitted_at = None, time.monotonic()
            with suppress(ChildDiedError):
                child.receive()
            self._idle.put_nowait(child)

    async def _take(self, gone: asyncio.Task[None]) -> Child:
        since = time.monotonic()
        while not gone.done():
            self._admit()
            with suppress(TimeoutError):
                async with asyncio.timeout(WATCH_SECONDS):
                    child = await self._idle.get()
                if child.is_alive:
                    return child
                self._end(child)
            if time.monotonic() > since + WAITING_SECONDS:
                raise CutOffError(TOO_BUSY)
            if time.monotonic() > max(since, self._admitted_at) + PATIENCE_SECONDS:
                self._start()
        raise CutOffError(ABANDONED)

    async def answer(self, question: Question, receive: Receive) -> Response:
        """The page, made in one of the processes. `receive` tells when the visitor leaves. Raises `CutOffError`."""
        gone, child, reply = asyncio.create_task(_until_gone(receive)), None, None
        try:
            child = await self._take(gone)
            child.send(question)
            reply = await _reply(child, gone)
        finally:
            gone.cancel()
            if child is not None:
                self._give_back(child, is_sound=isinstance(reply, Response))
        if isinstance(reply, Exception):
            raise reply
        return reply

    def _give_back(self, child: Child, is_sound: bool) -> None:
        if is_sound and self._idle.qsize() < MOST_IDLE and _own_bytes(child) < RETIRING_BYTES:
            self._idle.put_nowait(child)
            return
        self._end(child)
        if not self._children:
            self._start()
