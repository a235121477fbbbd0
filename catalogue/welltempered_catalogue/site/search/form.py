"""From the boxes of the search form to a `Query`, with a message for each box that cannot be read."""

import re

from welltempered.errors import RequestError
from welltempered.reading.typed import plain
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.replies import Arguments
from welltempered_catalogue.site.search.completeness import Need
from welltempered_catalogue.site.search.of_forms import FormReader
from welltempered_catalogue.site.search.of_representations import RepresentationReader
from welltempered_catalogue.site.search.of_spaces import SpaceReader
from welltempered_catalogue.site.search.query import Query
from welltempered_catalogue.site.search.reader import Reader

MOST_LENGTH = 4000
TABS: dict[str, type[Reader]] = {
    "forms": FormReader,
    "representations": RepresentationReader,
    "eigenspaces": SpaceReader,
    "spaces": SpaceReader,
}
BOXES = tuple(dict.fromkeys(box for reader in reversed(TABS.values()) for box in reader.BOXES))
_OF_EIGENSPACES = ("field", "field_degree", "cuspidal", "self_dual", "match", "summand", "eigenvalues")
_NUMBERED = re.compile(r"\b(rank|level|degree|dimension|weight) ?[:=]? ?([0-9]{1,15})(?: |,|$)", re.IGNORECASE)
_ENDINGS = {
    "eigenvalues": re.compile(r"\b([aTU]_?[({]?[0-9w][^=]{0,20}=.*)"),
    "summand": re.compile(r"\bcontains (.+)", re.IGNORECASE),
}


def filled_boxes(arguments: Arguments) -> dict[str, str]:
    """The boxes that hold something. Free text such as `level 53` or `a(2,1) = 3` moves to its own box."""
    boxes = {box: arguments[box].strip() for box in BOXES if plain(arguments.get(box, ""))}
    text = plain(boxes.pop("q", ""))
    for found in list(_NUMBERED.finditer(text)):
        if found[1].lower() not in boxes:
            boxes[found[1].lower()] = found[2]
            text = text.replace(found[0], " ", 1).strip()
    for box, pattern in _ENDINGS.items():
        if box not in boxes and (ending := pattern.search(text)):
            boxes[box], text = ending[1], text[: ending.start()].strip(",; ")
    return {**boxes, "q": text} if text else boxes


def tabs_for(catalogue: Catalogue, boxes: Arguments, has_forms_first: bool) -> list[str]:
    """Where no tab is chosen: those that take all the boxes, in the order in which to try them."""
    by_torsion = "torsion" in boxes and not any(box in boxes for box in _OF_EIGENSPACES)
    usual = "spaces" if by_torsion or not catalogue.row("SELECT 1 FROM eigenspaces") else "eigenspaces"
    order = ("forms", usual, "representations") if has_forms_first else (usual, "forms", "representations")
    able = [tab for tab in order if set(boxes) <= set(TABS[tab].BOXES)]
    return able[: 1 + (has_forms_first and able[:1] == ["forms"])] or [usual]


def reader_of(catalogue: Catalogue, boxes: Arguments, tab: str) -> Reader:
    samples = catalogue.kinds_of_forms() if tab == "forms" else list(catalogue.series().values())
    return TABS[tab](catalogue, boxes, tab, [] if tab == "representations" else samples)


def read_form(catalogue: Catalogue, boxes: Arguments, show: str) -> tuple[Query, dict[str, str]]:
    """`show` is a tab. Any other word leaves the choice to the boxes."""
    tab = show if show in TABS else tabs_for(catalogue, boxes, False)[0]
    reader, errors = reader_of(catalogue, boxes, tab), {}
    reader.query.need = Need(eigenspaces=tab == "eigenspaces")
    for box, typed in boxes.items():
        try:
            if len(typed) > MOST_LENGTH or "\0" in typed:
                raise RequestError(f"The box {box} holds more than {MOST_LENGTH} characters, or one that is not text")
            if box not in reader.BOXES:
                others = " or ".join(name for name, other in TABS.items() if box in other.BOXES)
                raise RequestError(f"The box {box} is not one for {tab}: empty it, or search {others}")
            getattr(reader, box)(typed)
        except RequestError as error:
            errors[box] = str(error)
    if "modulus" in errors and errors.get("eigenvalues") == errors["modulus"]:
        del errors["eigenvalues"]
    return reader.query, errors
