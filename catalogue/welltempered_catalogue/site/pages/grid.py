"""The layout of the paper's Table 1, for any series: levels and nebentypes down the side, degrees across."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from heapq import merge
from typing import Any

from welltempered.arithmetic.labels import Character, Level
from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.reading.ranges import Ranges
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.replies import Arguments, Page
from welltempered_catalogue.site.search import levels
from welltempered_catalogue.site.search.levels import Levels
from welltempered_catalogue.site.search.numbers import bounds, within
from welltempered_catalogue.site.wording import names
from welltempered_catalogue.site.wording.space_labels import family_named
from welltempered_db.account import Account, Need, SpaceSeries, State, Unfinished
from welltempered_db.account.possible import has_ideals
from welltempered_db.keys import family_columns

SPACES_A_PAGE = 120
EIGENSPACES_A_CELL = 6

Cell = Any  # a row of `spaces`, or an `Unfinished`


@dataclass
class Line:
    """One family. A degree that is neither in `spaces` nor in `unfinished` has not been asked for."""

    sample: Any  # with the columns of `spaces` that name the family
    spaces: dict[int, Any] = field(default_factory=dict)
    unfinished: dict[int, State] = field(default_factory=dict)


@dataclass(frozen=True)
class Grid:
    """One page of a series."""

    degrees: list[int]
    levels: dict[str, list[Line]]
    eigenspaces: dict[str, list[Any]]  # the first few of each space
    ideals: dict[str, str]  # the generators of the levels, over a number field
    next_level: int | None  # where the next page starts


def _level_of(cell: Cell) -> Level:
    return Level(cell.level_label if isinstance(cell, Unfinished) else cell["level_label"])


def _sample_of(job: Unfinished) -> dict[str, Any]:
    """Stands in for a row of a family that has none. The order of its character is 0 where the label hides it."""
    eta, level = Character(job.character), Level(job.level_label)
    order = eta.order if eta.is_trivial or not level.is_ideal else 0
    own = {"level_index": level.number, "character_index": eta.conrey_index, "root_order": order}
    return {**vars(job), **own}


def _lines(cells: Iterable[Cell]) -> list[Line]:
    lines: dict[str, Line] = {}
    for cell in sorted(cells, key=lambda cell: isinstance(cell, Unfinished)):
        if isinstance(cell, Unfinished):
            lines.setdefault(cell.family, Line(_sample_of(cell))).unfinished[cell.degree or 0] = cell.standing.state
        else:
            lines.setdefault(cell["family"], Line(cell)).spaces[cell["degree"]] = cell
    order = ("level", "level_index", "root_order", "character_index")
    return sorted(lines.values(), key=lambda line: [line.sample[column] for column in order])


def _first_eigenspaces(catalogue: Catalogue, lines: list[Line]) -> dict[str, list[Any]]:
    query = """
        SELECT e.label, e.space, e.dimension, e.match_status, e.cuspidal_candidate, e.torsion_prime,
            e.characteristic, e.representation, e.no_lift, r.latex, r.fully_named
        FROM eigenspaces e LEFT JOIN galois_representations r ON r.label = e.representation
        WHERE e.space IN (SELECT value FROM json_each(?)) AND e.position < ? ORDER BY e.space, e.position"""
    labels = as_list(space["label"] for line in lines for space in line.spaces.values())
    eigenspaces = defaultdict(list)
    for row in catalogue.rows(query, labels, EIGENSPACES_A_CELL):
        eigenspaces[row["space"]].append(row)
    return dict(eigenspaces)


def _grid(catalogue: Catalogue, ring: str, cells: Iterable[Cell], next_level: int | None = None) -> Grid:
    lines, by_level = _lines(cells), defaultdict(list)
    for line in lines:
        by_level[line.sample["level_label"]].append(line)
    degrees = sorted({degree for line in lines for degree in (*line.spaces, *line.unfinished)})
    ideals = names.generators(catalogue, ring, by_level)
    return Grid(degrees, dict(by_level), _first_eigenspaces(catalogue, lines), ideals, next_level)


def _cells(catalogue: Catalogue, series: SpaceSeries, wanted: Levels) -> Iterator[Cell]:
    """The stored and the unfinished spaces at these levels, by increasing norm."""
    query = f"""
        SELECT * FROM spaces INDEXED BY spaces_by_series WHERE series = ? AND {within("level", wanted.norms)}
        ORDER BY level, level_index, character_index, degree"""
    lows, highs = zip(*map(bounds, wanted.norms.spans), strict=True)
    unfinished = Account(catalogue.connection).unfinished(series, Need(), min(lows), max(highs))
    with closing(catalogue.connection.execute(query, [series.title])) as stored:
        for cell in merge(stored, unfinished, key=lambda cell: _level_of(cell).norm):
            if _level_of(cell) in wanted:
                yield cell


def _page_of(catalogue: Catalogue, series: SpaceSeries, wanted: Levels) -> Grid:
    """Whole norms, until the page is full."""
    cells: list[Cell] = []
    for cell in _cells(catalogue, series, wanted):
        norm = _level_of(cell).norm
        if len(cells) >= SPACES_A_PAGE and norm != _level_of(cells[-1]).norm:
            return _grid(catalogue, series.family.ring, cells, norm)
        cells.append(cell)
    return _grid(catalogue, series.family.ring, cells)


def table_1(catalogue: Catalogue, norms: Ranges) -> Grid:
    """The grid of SL_3(Z) with trivial coefficients, at these levels."""
    return _page_of(catalogue, SpaceSeries(Family(3)), Levels(norms))


def sample_of_jobs(catalogue: Catalogue, series: str) -> dict[str, Any] | None:
    """Stands in for a row of a series that has jobs and no space. None if it has no job either."""
    family = catalogue.value("SELECT family FROM jobs WHERE state != 'done' AND series = ?", series)
    return dict(family_columns(family_named(family))) if family else None


def _polynomial(catalogue: Catalogue, sample: Any) -> str | None:
    polynomial: str | None = catalogue.value("SELECT polynomial FROM rings WHERE label = ?", sample["ring"])
    return polynomial


def series_page(catalogue: Catalogue, sample: Any, arguments: Arguments) -> Page:
    """The grid of a series, at the levels in its box."""
    typed, error = arguments.get("level", "").strip(), None
    try:
        wanted = levels.read(catalogue, typed, "Level", [sample["ring"]])
        if wanted.ideals and not has_ideals(sample["ring"]):
            raise RequestError(f"Level {wanted.ideals[0]} is an ideal of a number field: here a level is a number")
    except RequestError as problem:
        wanted, error = Levels(), str(problem)
    grid = _page_of(catalogue, SpaceSeries.of(sample), wanted)
    context = {
        "sample": sample,
        "grid": grid,
        "typed": typed,
        "error": error,
        "rest": None if grid.next_level is None else wanted.text_from(grid.next_level),
        "has_spaces": sample["series"] in catalogue.series(),
        "polynomial": _polynomial(catalogue, sample),
    }
    return Page("series", context, 400 if error else 200)


def family_page(catalogue: Catalogue, sample: Any, arguments: Arguments) -> Page:
    """The one line of a family's grid."""
    cells = catalogue.rows("SELECT * FROM spaces WHERE family = ?", sample["family"])
    place = {column: sample[column] for column in ("family", "ring", "level", "level_label", "character")}
    for degree, standing in Account(catalogue.connection).of_family(sample["family"]).items():
        cells.append(Unfinished(degree=degree, standing=standing, **place))
    grid = _grid(catalogue, sample["ring"], cells)
    return Page("family", {"sample": sample, "grid": grid, "polynomial": _polynomial(catalogue, sample)})
