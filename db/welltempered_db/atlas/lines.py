"""The lines of an atlas file: fields between tabs, with a checksum as the last of them."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from welltempered_db.files import CatalogueError

FORMAT = 1
HEADING = "welltempered atlas"


@dataclass(frozen=True)
class Line:
    """A line whose checksum is right. Its first field, the `kind`, says what the others are."""

    path: Path
    number: int
    kind: str
    fields: Sequence[str]

    def error(self, cause: str) -> CatalogueError:
        """The error that names this line."""
        return _error(self.path, self.number, cause)


def _error(path: Path, number: int, cause: str) -> CatalogueError:
    return CatalogueError(f"{path}, line {number}: {cause}")


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)


def _sealed(fields: Sequence[str]) -> bytes:
    text = "\t".join(fields).encode()
    if b"\n" in text or text.count(b"\t") != len(fields) - 1:
        raise CatalogueError(f"{fields[1]} has a tab or a line break in a value, and cannot go into an atlas")
    return text + b"\t" + _checksum(text) + b"\n"


def write_lines(path: Path, records: Iterable[Sequence[str]]) -> None:
    """Write a whole file: its heading, these records and its end. It replaces an older one only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft, count = path.with_name(f".{path.name}.new"), 1
    try:
        with draft.open("wb") as file:
            file.write(f"{HEADING} {FORMAT}\n".encode())
            for fields in records:
                file.write(_sealed(fields))
                count += 1
            file.write(_sealed(["end", str(count + 1)]))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _check_heading(path: Path, first: bytes) -> None:
    heading, _, version = first.decode("utf-8-sig", "replace").strip().rpartition(" ")
    if heading != HEADING or not version.isdecimal():
        raise _error(path, 1, f"this is no file of an atlas, which starts with '{HEADING} {FORMAT}' and is in UTF-8")
    if int(version) > FORMAT:
        raise _error(path, 1, f"its format {version} is from a newer welltempered; this one reads {FORMAT}: upgrade")


def is_atlas_file(path: Path) -> bool:
    """Whether the file starts as one of an atlas does."""
    with path.open("rb") as file:
        return file.read(64).removeprefix(b"\xef\xbb\xbf").startswith(HEADING.encode())


def read_lines(path: Path) -> Iterator[Line]:
    """The records of a file. A line that is damaged, added or missing is an error. Empty lines do not count."""
    with path.open("rb") as file:
        _check_heading(path, file.readline())
        count, number, has_ended = 1, 1, False
        for number, raw in enumerate(file, 2):
            if not (whole := raw.rstrip()):
                continue
            text, _, checksum = whole.rpartition(b"\t")
            if checksum != _checksum(text):
                raise _error(path, number, "the line is damaged, as it does not fit its checksum: restore the file")
            if has_ended:
                raise _error(path, number, "the line stands after the end of the file: join atlases with `merge`")
            count += 1
            kind, *fields = text.decode("utf-8", "replace").split("\t")
            if kind != "end":
                yield Line(path, number, kind, fields)
            elif fields != [str(count)]:
                raise _error(path, number, f"the file has {count} lines, and was written with {fields[0]}: restore it")
            has_ended = kind == "end"
        if not has_ended:
            raise _error(path, number, "the file is cut short after this line: restore it")
