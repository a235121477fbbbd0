"""What keeps Datasette's SQL box, JSON and CSV safe for visitors, and the server safe from their queries."""

import json
import re
from collections.abc import Awaitable, Callable
from typing import Any

Message = dict[str, Any]
Send = Callable[[Message], Awaitable[None]]
Receive = Callable[[], Awaitable[Message]]
App = Callable[[Message, Receive, Send], Awaitable[None]]

_FIELD = re.compile(r'"(?:[^"]|"")*"|[^,\r\n]+')
_SUSPECT = re.compile(r'(?:^|[,\n])"?\s*[-=+@]')
_NUMBER_OR_POLYNOMIAL = re.compile(r"-(?:[0-9.]+e[-+]?[0-9]+|[-+*/^(). 0-9wxyzX]*)")


def _exact(digits: str) -> int | str:
    return int(digits) if len(digits) < 18 and abs(int(digits)) < 2**53 else digits


def with_exact_integers(text: str) -> str:
    """Lines of JSON with every integer from 2^53 up as a string: JavaScript would round it.

    >>> with_exact_integers("[9007199254740991, -9007199254740993]")
    '[9007199254740991, "-9007199254740993"]'
    """
    if not re.search(r"[\[ -][0-9]{16}", text) and not text[:16].isdecimal():
        return text
    return "\n".join(json.dumps(json.loads(line, parse_int=_exact)) for line in text.split("\n"))


def _inert(field: re.Match[str]) -> str:
    quote = '"' if field[0].startswith('"') else ""
    text = field[0].removeprefix(quote).removesuffix(quote)
    if text.lstrip()[:1] not in tuple("-=+@") or _NUMBER_OR_POLYNOMIAL.fullmatch(text):
        return field[0]
    return f"{quote}'{text}{quote}"


def without_formulas(rows: str) -> str:
    """Rows of CSV, with an apostrophe before what a spreadsheet would run. Numbers and polynomials stay exact.

    >>> without_formulas('=A1,"@b,c",-z - 1,-2')
    '\\'=A1,"\\'@b,c",-z - 1,-2'
    """
    return _FIELD.sub(_inert, rows) if _SUSPECT.search(rows) else rows


def guard_csv(app: App) -> App:
    """Passes CSV through `without_formulas`. Datasette sends it a whole row at a time."""

    async def guarded(scope: Message, receive: Receive, send: Send) -> None:
        status = None

        async def send_inert(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                message = {**message, "headers": [*message["headers"], (b"x-content-type-options", b"nosniff")]}
                status = message["status"]
            elif message.get("body") and status == 200:
                message = {**message, "body": without_formulas(message["body"].decode()).encode()}
            await send(message)

        await app(scope, receive, send_inert if scope.get("path", "").endswith(".csv") else send)

    return guarded
