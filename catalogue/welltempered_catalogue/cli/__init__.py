"""The `welltempered` command. A subcommand is the `command` of the module with its name, imported when it is run."""

import importlib
import os
import sys
import threading
from typing import Any, NoReturn

import click

from welltempered import __version__
from welltempered.errors import ComputationError, RequestError, lacks_memory

# The summaries are here so that --help imports no subcommand.
COMMANDS = {
    "hecke": "Compute cohomology and its Hecke operators, and print them.",
    "forms": "Find the cusp forms of some levels, with eigenvalues and L-functions.",
    "congruences": "Find the primes modulo which cusp forms are congruent.",
    "lfunction": "Compute values, derivatives and zeros of a form's L-function.",
    "complex": "Compute one well-tempered complex, and print it.",
    "fill": "Compute what a catalogue lacks.",
    "merge": "Put catalogues together.",
    "status": "Show what is done, failed and pending in a catalogue.",
    "verify": "Check the mathematics stored in a catalogue.",
    "identify": "Find the forms in a catalogue that have some traces.",
    "export": "Write a catalogue's tables to files, or a snapshot to publish.",
    "download": "Write an entry for PARI/GP, Sage or Magma, or a LaTeX table.",
    "serve": "Publish a catalogue with Datasette.",
    "picture": "Write one of the site's pictures to a file.",
}
_WITHOUT_PARI = ("status", "export", "picture")
FAILED, WRONG_REQUEST, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141


def _stop(status: int, message: str) -> NoReturn:
    click.echo(f"welltempered: {' '.join(message.split())}", err=True)
    sys.exit(status)


def _drop_output() -> None:
    """Python flushes standard output as it exits, which would fail once more."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            raise RequestError(f"{cmd_name[:60]!r} is not a command: give one of {', '.join(COMMANDS)}")
        if cmd_name not in _WITHOUT_PARI and threading.current_thread() is threading.main_thread():
            # Before numpy starts threads, which could be handed a signal while PARI has the handlers.
            importlib.import_module("welltempered.arithmetic.pari").pari()
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except BrokenPipeError:
            _drop_output()
            sys.exit(BROKEN_PIPE)
        except SystemExit as stop:
            # A command returns its status, so this came from a library or a signal's handler.
            if stop.code:
                raise
            raise ComputationError("stopped before the work was done") from None

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """Run, and turn whatever stops the work into one line and an exit status."""
        sys.set_int_max_str_digits(0)
        try:
            status = super().main(*args, **{**kwargs, "standalone_mode": False})
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            sys.exit(WRONG_REQUEST)
        except click.UsageError as error:
            hint = f" See '{error.ctx.command_path} --help'." if error.ctx else ""
            if "extra argument" in error.message:
                hint = ". Put quotes around a value with spaces, as in --level '11, 13'."
            _stop(WRONG_REQUEST, error.format_message() + hint)
        except click.ClickException as error:
            _stop(error.exit_code, error.format_message())
        except RequestError as error:
            _stop(WRONG_REQUEST, str(error))
        except (click.Abort, KeyboardInterrupt):
            _stop(INTERRUPTED, "interrupted")
        except Exception as error:
            if os.environ.get("WELLTEMPERED_TRACEBACK"):
                raise
            if isinstance(error, OSError):
                try:
                    sys.stdout.flush()
                except OSError:
                    _drop_output()
            _stop(FAILED, _failure(error))
        sys.exit(status if isinstance(status, int) else 0)


def _failure(error: Exception) -> str:
    if lacks_memory(error):
        return "out of memory: ask for less, or work over a finite field with --over F31991"
    if isinstance(error, ComputationError | OSError):
        return str(error)
    return f"internal error, {type(error).__name__}: {error} (set WELLTEMPERED_TRACEBACK=1 to see where)"


@click.group("welltempered", cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="welltempered")
def main() -> None:
    """Hecke operators on the cohomology of arithmetic subgroups of GL_n, in every degree.

    \b
    welltempered hecke --rank 3 --level 11
    welltempered forms --rank 3 --level 53 --lfunction
    welltempered fill catalogue.db --plan table1
    welltempered identify catalogue.db '[-2, -1, 1, -2, 1, 4]'
    welltempered serve catalogue.db
    """
