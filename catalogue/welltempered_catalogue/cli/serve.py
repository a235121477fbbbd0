"""`welltempered serve`: publish a catalogue with Datasette."""

import errno
import socket
import threading
import webbrowser
from pathlib import Path

import click
import uvicorn
from datasette.app import Datasette

from welltempered.errors import RequestError
from welltempered_catalogue.cli.catalogues import readable
from welltempered_catalogue.site.serving.database import CatalogueFile
from welltempered_db.files import open_for_reading

_LONGEST_REQUEST = 1 << 20  # bytes: pasted traces travel in the address


def publish(path: Path, settings: dict[str, object] | None = None) -> Datasette:
    """A Datasette with this catalogue as its one database."""
    open_for_reading(path).close()
    datasette = Datasette(settings=settings)
    datasette.remove_database("_memory")
    datasette.add_database(CatalogueFile(datasette, path), name=path.stem)
    return datasette


def _listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno in (errno.EADDRINUSE, errno.EACCES):
            cause = "is in use" if error.errno == errno.EADDRINUSE else "needs privileges"
            raise RequestError(f"port {port} {cause}: give another with --port, or --port 0 for any free one") from None
        raise RequestError(
            f"--host {host[:60]!r} is not an address of this machine: give one such as 127.0.0.1, or 0.0.0.0 for all"
        ) from None
    # asyncio sets this only on sockets of its own making. Without it, each reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@click.command("serve")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on; 0.0.0.0 for all.")
@click.option("--port", type=click.IntRange(0, 65535), default=8001, show_default=True, help="0 takes any free port.")
@click.option("--base-url", default="/", metavar="PATH", help="The path of the site behind a proxy, such as /hecke/.")
@click.option(
    "--sql-time-limit",
    type=click.IntRange(1, 3_600_000),
    default=1000,
    show_default=True,
    metavar="MS",
    help="Cut off a visitor's SQL after so many milliseconds.",
)
@click.option("--open", "open_browser", is_flag=True, help="Open the site in a browser.")
def command(file: Path, host: str, port: int, base_url: str, sql_time_limit: int, open_browser: bool) -> None:
    """Publish the catalogue FILE with Datasette. The site only reads, and shows what a running fill adds."""
    base_url = f"/{base_url.strip('/')}/".replace("//", "/")
    app = publish(readable(file), {"base_url": base_url, "sql_time_limit_ms": sql_time_limit}).app()
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        url = f"http://{f'[{address}]' if ':' in address else address}:{port}{base_url}"
        click.echo(f"Serving {file} at {url} (Ctrl-C stops it)")
        if open_browser:
            # A browser in the terminal would not return before the page had been served.
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        config = uvicorn.Config(
            app,
            log_level="warning",
            lifespan="on",
            timeout_graceful_shutdown=3,
            h11_max_incomplete_event_size=_LONGEST_REQUEST,
        )
        uvicorn.Server(config).run([listener])
