"""The site under a path, as behind a proxy."""

from typing import Any
from urllib.parse import unquote

from welltempered_catalogue.site.serving.guards import App, Message, Send


def without_prefix(app: App, base_url: str) -> App:
    """Datasette puts the base URL before the request's own path in its links, so that path must not hold it already."""
    prefix = base_url.encode()

    async def stripped(scope: Message, receive: Any, send: Send) -> None:
        path = scope.get("raw_path") or scope.get("path", "").encode()
        if scope["type"] == "http" and (path + b"/").startswith(prefix):
            path = b"/" + path[len(prefix) :]
            if path.startswith(prefix):
                # A database named like the base URL. Spelt with an escape, it is not stripped once more.
                path = b"/~%02X%s" % (path[1], path[2:])
            scope = {**scope, "raw_path": path, "path": unquote(path)}
        await app(scope, receive, send)

    return app if base_url == "/" else stripped
