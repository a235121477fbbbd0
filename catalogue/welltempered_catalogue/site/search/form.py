"""From the boxes of the search form to a `Query`, with a message for each box that cannot be read."""

from welltempered.errors import RequestError
from welltempered.reading.typed import plain
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.replies import Arguments
from welltempered_catalogue.site.search.of_forms import FormReader
from welltempered_catalogue.site.search.of_representations import RepresentationReader
from welltempered_catalogue.site.search.of_spaces import SpaceReader
from welltempered_catalogue.site.search.query import Query, Tab
from welltempered_catalogue.site.search.reader import Reader
from welltempered_catalogue.site.search.text import with_text_moved
from welltempered_db.account import Need

MOST_LENGTH = 4000
TABS: dict[Tab, type[Reader]] = {
    "forms": FormReader,
    "representations": RepresentationReader,
    "eigenspaces": SpaceReader,
    "spaces": SpaceReader,
}
BOXES = tuple(dict.fromkeys(box for reader in reversed(TABS.values()) for box in reader.BOXES))
KEPT = "kept_"  # in an address, before the name of a box that waits for a tab that takes it
_OF_EIGENSPACES = ("field", "field_degree", "cuspidal", "self_dual", "match", "summand", "eigenvalues")


def tab_named(show: str) -> Tab | None:
    """The tab with this name, if there is one."""
    return next((tab for tab in TABS if tab == show), None)


def _holding_something(arguments: Arguments, prefix: str) -> dict[str, str]:
    return {box: arguments[prefix + box].strip() for box in BOXES if plain(arguments.get(prefix + box, ""))}


def filled_boxes(arguments: Arguments) -> dict[str, str]:
    """The boxes that hold something. Free text such as `level 53` or `a(2,1) = 3` moves to its own box."""
    boxes = _holding_something(arguments, "")
    return boxes if len(boxes.get("q", "")) > MOST_LENGTH else with_text_moved(boxes)


def kept_boxes(arguments: Arguments) -> dict[str, str]:
    """The boxes that were filled on another tab, and are carried along without being searched."""
    return _holding_something(arguments, KEPT)


def arguments_for(tab: Tab, boxes: Arguments) -> dict[str, str]:
    """The query string that opens a tab with these boxes. Those that it does not take are kept."""
    return {"show": tab} | {box if box in TABS[tab].BOXES else KEPT + box: typed for box, typed in boxes.items()}


def tabs_for(catalogue: Catalogue, boxes: Arguments, has_forms_first: bool) -> list[Tab]:
    """Where no tab is chosen: one that takes all the boxes, and on a page one more to try if nothing fits."""
    is_by_torsion = "torsion" in boxes and not any(box in boxes for box in _OF_EIGENSPACES)
    usual: Tab = "spaces" if is_by_torsion or not catalogue.row("SELECT 1 FROM eigenspaces") else "eigenspaces"
    order: list[Tab] = ["forms", usual, "representations"] if has_forms_first else [usual, "forms", "representations"]
    able = [tab for tab in order if set(boxes) <= set(TABS[tab].BOXES)] or [usual]
    return able[:2] if has_forms_first else able[:1]


def reader_of(catalogue: Catalogue, boxes: Arguments, tab: Tab) -> Reader:
    """A reader for a tab, which starts with all the stored series."""
    if tab == "representations":
        return TABS[tab](catalogue, boxes, tab, [])
    samples = catalogue.kinds_of_forms() if tab == "forms" else list(catalogue.series().values())
    return TABS[tab](catalogue, boxes, tab, samples)


def _read_box(reader: Reader, box: str, typed: str) -> None:
    if len(typed) > MOST_LENGTH or "\0" in typed:
        raise RequestError(f"The box {box} holds more than {MOST_LENGTH} characters, or one that is not text")
    if box not in reader.BOXES:
        others = " or ".join(name for name, other in TABS.items() if box in other.BOXES)
        raise RequestError(f"The box {box} is not one for {reader.query.table}: empty it, or search {others}")
    getattr(reader, box)(typed)


def read_form(catalogue: Catalogue, boxes: Arguments, show: str) -> tuple[Query, dict[str, str]]:
    """The query, and the error in each box that has one. Unless `show` names a tab, the boxes choose it."""
    tab = tab_named(show) or tabs_for(catalogue, boxes, has_forms_first=False)[0]
    reader, errors = reader_of(catalogue, boxes, tab), {}
    reader.query.need = Need(eigenspaces=tab == "eigenspaces")
    for box, typed in boxes.items():
        try:
            _read_box(reader, box, typed)
        except RequestError as error:
            errors[box] = str(error)
    if "modulus" in errors and errors.get("eigenvalues") == errors["modulus"]:
        del errors["eigenvalues"]
    return reader.query, errors
