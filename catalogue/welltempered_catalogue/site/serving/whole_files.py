"""A file from Datasette is whole, or an error.

Left alone, Datasette gives the first page of a table or a query as its CSV, an empty file for a query that fails, and
ends a stream that fails as if it were complete.
"""

from contextvars import ContextVar
from urllib.parse import parse_qsl, urlencode

from welltempered_catalogue.site.serving.guards import App, Message, Receive, Send

MOST_ROWS = 100_000  # of a query, in a file
_BARE_SHAPES = ("array", "arrayfirst", "object")  # the shapes of JSON that have no key `truncated`

# Whether the reply to this request has no way to say that a query was cut short.
must_be_whole: ContextVar[bool] = ContextVar("must_be_whole", default=False)


class BrokenOffError(Exception):
    """A download has failed after its start. The server drops the connection, so that the client knows."""


def _all_pages(query: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The query string for all the rows of a table, unless it asks for a number of them.

    Datasette's own link adds `_size=max` to the address of whichever page it is on.
    """
    sizes = [value for key, value in query if key == "_size"]
    if "sql" in dict(query) or (sizes and "max" not in sizes):
        return query
    others = [(key, value) for key, value in query if key not in ("_size", "_next", "_stream")]
    return [*others, ("_size", "max"), ("_stream", "1")]


def _breaking_off(send: Send) -> tuple[Send, list[str]]:
    """A `send` for a stream of rows, and a list that gets the fault if there is one."""
    faults: list[str] = []

    async def checked(message: Message) -> None:
        body = message.get("body", b"")
        # Datasette sends one row at a time. In place of a row it sends the text of any error, with no end of line.
        if message.get("more_body") and body and not body.endswith(b"\r\n"):
            faults.append(" ".join(body.decode().split()))
            await send({**message, "body": f"ERROR: this file is cut short: {faults[0]}\r\n".encode()})
        elif not faults:
            await send(message)

    return checked, faults


def whole_files(app: App, may_stream: bool) -> App:
    """Makes a table's CSV run through all its pages, and marks the requests for which `must_be_whole` holds."""

    async def whole(scope: Message, receive: Receive, send: Send) -> None:
        path, faults = scope.get("path", ""), list[str]()
        if not path.endswith((".csv", ".json")):
            return await app(scope, receive, send)
        query = parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True)
        if path.endswith(".csv") and not dict(query).get("_trace"):
            send, faults = _breaking_off(send)
            if may_stream:
                scope = {**scope, "query_string": urlencode(_all_pages(query)).encode()}
        token = must_be_whole.set(path.endswith(".csv") or dict(query).get("_shape") in _BARE_SHAPES)
        try:
            await app(scope, receive, send)
        finally:
            must_be_whole.reset(token)
        if faults:
            raise BrokenOffError(f"{path}: {faults[0]}")

    return whole
