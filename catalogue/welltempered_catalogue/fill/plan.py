"""Plans: TOML files that list what to fill. Each `[[family]]` takes the flags of `welltempered fill` as keys."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.typed import plain, shown, yes_or_no
from welltempered.request import FLAGS, parse_request
from welltempered.request.forms import FORM_FLAGS, AnyRequest, parse_forms

MAX_BYTES = 1 << 22
KEYS = (*FLAGS, "forms", "lfunction", "long_cycle_primes")

_SHIPPED = files(__package__) / "plans"
_SECTIONS = ("description", "defaults", "family")
_PLURALS = {"families": "family", "levels": "level", "characters": "character", "degrees": "degree"}
# UTF-32 goes first: its little-endian mark begins with that of UTF-16.
_MARKS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
_QUOTES = str.maketrans("“”„‟«»‘’‚‛", '""""""\'\'\'\'')


def shipped_plans() -> list[str]:
    """The names of the plans that are installed with the package."""
    return sorted(entry.name.removesuffix(".toml") for entry in _SHIPPED.iterdir() if entry.name.endswith(".toml"))


def read_plan(source: str, overrides: Mapping[str, object] | None = None) -> list[AnyRequest]:
    """The requests of a plan, given as a path or as the name of a shipped one. `overrides` apply to every family."""
    data = _read(source)
    try:
        families = plan_families(data)
    except RequestError as error:
        raise type(error)(f"{source}: {error}") from None
    requests = []
    for number, flags in enumerate(families, 1):
        try:
            requests.append(parse_fill({**flags, **(overrides or {})}))
        except RequestError as error:
            raise type(error)(f"{source}, family {number}: {error}") from None
    return requests


def parse_fill(flags: Mapping[str, object]) -> AnyRequest:
    """The flags of `hecke`, or with `forms` those of `forms`."""
    own: dict[str, Any] = {name: value for name, value in flags.items() if name != "forms"}
    if not yes_or_no(flags.get("forms", False), "--forms"):
        if yes_or_no(own.pop("lfunction", False), "--lfunction"):
            raise RequestError("--lfunction belongs to --forms: add that")
        if own.pop("long_cycle_primes", None) is not None:
            raise RequestError("--long-cycle-primes belongs to --forms: add that")
        return parse_request(**own)
    if extra := [name for name in own if name not in FORM_FLAGS]:
        raise RequestError(f"--{extra[0].replace('_', '-')} is for spaces and cannot go with --forms: drop it")
    return parse_forms(**own)


def _read(source: str) -> bytes:
    path, name = Path(source), source.lower().removesuffix(".toml")
    try:
        if name in shipped_plans() and not path.is_file():
            return (_SHIPPED / f"{name}.toml").read_bytes()
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise RequestError(
            f"cannot read the plan {shown(source)} ({error.strerror}): "
            f"give a TOML file, or one of {', '.join(shipped_plans())}"
        ) from None


def plan_families(data: bytes) -> list[dict[str, object]]:
    """The flags of each family, with the plan's defaults filled in."""
    if len(data) > MAX_BYTES:
        raise TooLargeError(f"a plan may have at most {MAX_BYTES >> 20} MB: use ranges, or split it")
    plan = _keys(_parse(_decode(data)), (*_SECTIONS, *KEYS), "")
    loose = {key: value for key, value in plan.items() if key not in _SECTIONS}
    defaults = _flags(loose, "") | _flags(plan.get("defaults", {}), " in [defaults]")
    listed = plan.get("family", [{}] if defaults else [])
    if not listed:
        raise RequestError("the plan is empty: add a line [[family]], and under it keys such as rank = 3")
    listed = listed if isinstance(listed, list) else [listed]
    return [_with_defaults(_flags(table, f" in family {number}"), defaults) for number, table in enumerate(listed, 1)]


def _with_defaults(own: dict[str, object], defaults: Mapping[str, object]) -> dict[str, object]:
    """A plan may mix spaces and forms, and each takes the defaults that are its flags."""
    is_forms = yes_or_no(own.get("forms", defaults.get("forms", False)), "forms")
    return {key: v for key, v in defaults.items() if key in ("forms", *(FORM_FLAGS if is_forms else FLAGS))} | own


def _decode(data: bytes) -> str:
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:8]:
        encoding = "utf-16-be" if data[0::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # A wrong guess cannot change a result: past ASCII, a value may hold only dashes, quotes and spaces.
        text = data.decode("cp1252", errors="replace")
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")


def _number(typed: str) -> str:
    """A float of TOML, as one would type it in a flag."""
    text = typed.replace("_", "").removeprefix("+")
    if "e" not in text.lower() or len(text.lower().partition("e")[2].lstrip("+-0")) > 3:
        return text
    return format(Decimal(text), "f")


def _parse(text: str) -> dict[str, Any]:
    """Floats stay text, as the character 53.10 is not 53.1. Only what is not TOML as it stands is tidied."""
    tidied = "\n".join(plain(line.translate(_QUOTES)) for line in text.split("\n"))
    tidied = re.sub(r"(?im)^```(toml)?$", "", tidied)
    tidied = re.sub(r"(?im)(= ?)(true|false)(?= ?(?:[#,}]|$))", lambda found: found[0].lower(), tidied)
    for attempt in (text, tidied):
        try:
            return tomllib.loads(attempt, parse_float=_number)
        except (ValueError, RecursionError) as error:
            cause = str(error)
    place = re.search(r"at line (\d+)", cause)
    line = tidied.split("\n")[int(place[1]) - 1] if place else tidied.rstrip().rpartition("\n")[2]
    raise RequestError(
        f"{shown(line)} is not valid TOML: {cause}. Start each family with [[family]], give each key once, "
        'and put ranges and words in quotes, as in level = "2-7"'
    )


def _keys(table: Mapping[str, Any], known: Sequence[str], where: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for typed, value in table.items():
        key = re.sub(r"[- ]", "_", plain(typed).lower().lstrip("-"))
        key = _PLURALS.get(key, key)
        if key not in known:
            nearest = difflib.get_close_matches(key[:100], known, n=1, cutoff=0)[0]
            raise RequestError(f"the key {shown(typed)}{where} is not known: the nearest valid key is {nearest!r}")
        if key == "family" and key in found and isinstance(value, list) and isinstance(found[key], list):
            value = found[key] + value
        elif key in found:
            raise RequestError(f"the key {key!r}{where} is given twice: keep one")
        found[key] = value
    return found


def _flags(table: object, where: str) -> dict[str, object]:
    if not isinstance(table, dict):
        raise RequestError(f"{shown(table)}{where} is not a table: write keys such as rank = 3 under its heading")
    flags = _keys(table, (*KEYS, "description"), where)
    return {key: _whole(value) for key, value in flags.items() if key != "description"}


def _whole(value: object) -> object:
    """11.0 is 11. No label ends in a dot and zeros."""
    if isinstance(value, list):
        return list(map(_whole, value))
    return re.sub(r"^([-+]?\d+)\.0+$", r"\1", value) if isinstance(value, str) else value
