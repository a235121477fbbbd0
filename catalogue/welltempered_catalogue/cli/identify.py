"""`welltempered identify`: find the stored entries that have some traces or Euler factors."""

import codecs
import difflib
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import click

from welltempered.display.blocks import Block, Line, table_of
from welltempered.display.words import listed
from welltempered.errors import RequestError
from welltempered.reading.typed import shown
from welltempered_catalogue.cli.catalogues import readable
from welltempered_catalogue.cli.fitting import fitted, width_for
from welltempered_catalogue.cli.options import AS_JSON, LIMITS
from welltempered_catalogue.cli.terminal import showing_remarks, stopping_at_once
from welltempered_db.account.wording import counted
from welltempered_db.matching import MOST_FITS, Identification, identify

_MOST_BYTES = 1 << 22
_SHOWN_FACTORS = 3  # of those that a part leaves over
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how they start


def _decoded(data: bytes, source: str) -> str:
    """The text of a file. Excel on Windows saves CSV in its own code page."""
    if len(data) > _MOST_BYTES:
        raise RequestError(f"{source} has more than {_MOST_BYTES >> 20} MB: give the values at the first primes")
    if data.startswith(_WORKBOOKS):
        raise RequestError(f"{source} is a workbook or an archive: save the table as CSV")
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if is_wide else ("utf-8-sig", "cp1252"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    raise RequestError(f"{source} is not text in UTF-8 or UTF-16: save it as plain text")


def _values(words: tuple[str, ...], context: click.Context) -> str:
    """The text in the words, in the file that they name, or on the standard input.

    A list may start with a minus sign, so click passes on the flags that it does not know.
    """
    if wrong := next((word.partition("=")[0] for word in words if re.match(r"--[A-Za-z]", word)), None):
        known = [flag for option in context.command.params for flag in option.opts if flag.startswith("--")]
        raise click.NoSuchOption(wrong, possibilities=difflib.get_close_matches(wrong, known), ctx=context)
    if words in ((), ("-",)):
        if not words and sys.stdin.isatty():
            raise RequestError("there are no values: give them after the catalogue, as in '[-2, -1, 1, -2]', or a file")
        return _decoded(sys.stdin.buffer.read(_MOST_BYTES + 1), "the standard input")
    if len(words) == 1 and re.search("[A-Za-z]", words[0]) and os.path.exists(words[0]):
        if os.path.isdir(words[0]):
            raise RequestError(f"{shown(words[0])} is a folder: give the values, or a file that has them")
        with open(words[0], "rb") as file:
            return _decoded(file.read(_MOST_BYTES + 1), words[0])
    if len(words) == 1 and re.fullmatch(r"[-\w./ ]+\.(txt|csv|tsv|gp|sage|m|dat|out)", words[0]):
        raise RequestError(f"the file {shown(words[0])} does not exist")
    return " ".join(words)


def _fits(found: Identification) -> Iterator[Block]:
    rows = []
    for fit in found:
        reading = fit.reading.partition(",")[0] if len(found.readings) > 1 else ""
        name = f"{fit.label} (computed)" if fit.is_computed else fit.label
        rows.append([name, str(len(fit.primes)), fit.relation, reading])
    yield table_of(["what fits", "primes", "your values are", "read as"], rows, 1)
    for fit in found:
        if fit.left_over and fit.left_name != "nothing":
            first = (f"{factor} at {prime}" for prime, factor in islice(fit.left_over.items(), _SHOWN_FACTORS))
            more = "; ..." if len(fit.left_over) > _SHOWN_FACTORS else ""
            yield Line([f"{fit.label} leaves {'; '.join(first)}{more}"], 1)
    yield Line(["A fit is exact at the primes compared, and is no proof beyond them."])


def _nothing(found: Identification) -> Iterator[Block]:
    counts = listed([counted(count, kind.removesuffix("s")) for kind, count in found.searched.items()])
    yield Line([f"Nothing fits, of {counts} with stored traces. If the list leaves out bad primes, give --bad-primes."])
    for sentence in [*(found.account.sentences if found.account else ()), *found.advice]:
        yield Line([sentence], 1)


def _blocks(found: Identification) -> Iterator[Block]:
    yield Line([f"Read as {'; and as '.join(found.readings)}."])
    yield from _fits(found) if found else _nothing(found)
    yield from (Line([remark]) for remark in found.remarks)
    if found.remark_on_chance:
        yield Line([found.remark_on_chance])
    if not found.is_all:
        yield Line(["More entries fit: give more values, or raise --most."])
    if found.undecided:
        yield Line([f"The congruence was not decided for {listed(found.undecided)}."])


@click.command("identify", context_settings={"ignore_unknown_options": True})
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("values", nargs=-1, type=click.UNPROCESSED)
@click.option("--primes", metavar="LIST", help="The primes of a bare list.  [default: 2, 3, 5, ...]")
@click.option(
    "--bad-primes", metavar="LIST", help="Not compared. A twist ramifies only there and at the entry's level."
)
@click.option("--field", metavar="POLYNOMIAL", help="Defines a letter in the values, as a^2 - a + 3 does.")
@click.option("--modulus", metavar="P", help="Find congruences modulo a prime above P.")
@click.option("--rank", metavar="N", help="Only entries of this dimension.")
@click.option("--ring", metavar="RING", help="Only entries over this ring, whose primes a bare list then follows.")
@click.option("--twists/--no-twists", default=True, help="Allow a character and a Tate twist.  [default: twists]")
@click.option("--most", metavar="N", default=str(MOST_FITS), show_default=True, help="The most fits to print.")
@click.option("--conductor", metavar="LIST", help="Also compute the forms of these levels that the catalogue lacks.")
@click.option("--weight", metavar="LIST", help="Their weights in rank 2.  [default: the least even one that can fit]")
@click.option("--highest-weight", metavar="W", help="Their highest weight, such as 2,1,0.")
@click.option("--character", metavar="LIST", help="Their characters, as for forms.  [default: trivial]")
@LIMITS[0]
@LIMITS[1]
@AS_JSON
@click.pass_context
def command(context: click.Context, file: Path, values: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Find the forms, representations and eigenspaces in the catalogue FILE with these traces or Euler factors.

    VALUES is text as PARI, Sage or Magma print it, a file with it, or a label. Without it, standard input is read.

    \b
    welltempered identify catalogue.db '[-2, -1, 1, -2, 1, 4, -2]'
    welltempered identify catalogue.db 'a_2 = -2 + sqrt(-11), a_5 = 1'
    welltempered identify catalogue.db traces.txt --modulus 5
    welltempered identify catalogue.db 'x^4 - x^3 - 3*x + 4' --modulus 13
    welltempered identify atlas '[-2, -3, -4, -4, -6, -4]' --conductor 5000-5100
    """
    with stopping_at_once(), showing_remarks():
        found = identify(readable(file), _values(values, context), **flags)
    click.echo(json.dumps(found.as_dict()) if as_json else "\n".join(fitted(_blocks(found), width_for(None))))
