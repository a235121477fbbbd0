"""The layout of the paper's Table 1, for any series: levels and nebentypes down the side, degrees across."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from welltempered.errors import RequestError
from welltempered.reading.ranges import Ranges
from welltempered_catalogue.site.catalogue import Catalogue, as_list
from welltempered_catalogue.site.replies import Arguments, Page
from welltempered_catalogue.site.search.numbers import EVERYTHING, LARGEST, bounds, read_ranges, within
from welltempered_catalogue.site.wording import names

SPACES_A_PAGE = 120
EIGENSPACES_A_CELL = 6


@dataclass
class Line:
    """One family. A degree is in `spaces`, or its job has failed, or it is not computed."""

    sample: Any
    spaces: dict[int, Any] = field(default_factory=dict)
    failed: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Grid:
    degrees: list[int]
    levels: dict[str, list[Line]]
    eigenspaces: dict[str, list[Any]]  # the first few of each space
    ideals: dict[str, str]
    next_level: int | None  # where the next page starts


def _spaces(catalogue: Catalogue, series: str, levels: Ranges) -> tuple[list[Any], int | None]:
    """Whole levels, until the page is full."""
    query = f"""
        SELECT * FROM spaces INDEXED BY spaces_by_series WHERE series = ? AND {within("level", levels)}
        ORDER BY level, level_index, character_index, degree"""
    spaces: list[Any] = []
    for row in catalogue.connection.execute(query, [series]):
        if len(spaces) >= SPACES_A_PAGE and row["level"] != spaces[-1]["level"]:
            return spaces, row["level"]
        spaces.append(row)
    return spaces, None


def grid_of(catalogue: Catalogue, spaces: list[Any], next_level: int | None = None) -> Grid:
    lines: dict[str, Line] = {}
    for row in sorted(spaces, key=lambda s: (s["level"], s["level_index"], s["root_order"], s["character_index"])):
        lines.setdefault(row["family"], Line(row)).spaces[row["degree"]] = row
    failures = """
        SELECT family, degrees FROM jobs INDEXED BY jobs_by_family
        WHERE family IN (SELECT value FROM json_each(?)) AND state = 'failed'"""
    for family, failed in catalogue.rows(failures, as_list(lines)):
        lines[family].failed.update(json.loads(failed))
    query = """
        SELECT e.label, e.space, e.dimension, e.match_status, e.cuspidal_candidate, e.torsion_prime,
            r.latex, r.fully_named
        FROM eigenspaces e LEFT JOIN galois_representations r ON r.label = e.representation
        WHERE e.space IN (SELECT value FROM json_each(?)) AND e.position < ? ORDER BY e.space, e.position"""
    eigenspaces, levels = defaultdict(list), defaultdict(list)
    for row in catalogue.rows(query, as_list(row["label"] for row in spaces), EIGENSPACES_A_CELL):
        eigenspaces[row["space"]].append(row)
    for line in lines.values():
        levels[line.sample["level_label"]].append(line)
    degrees = sorted({degree for line in lines.values() for degree in (*line.spaces, *line.failed)})
    ideals = names.generators(catalogue, spaces[0]["ring"], levels) if spaces else {}
    return Grid(degrees, dict(levels), dict(eigenspaces), ideals, next_level)


def series_grid(catalogue: Catalogue, series: str, levels: Ranges) -> Grid:
    return grid_of(catalogue, *_spaces(catalogue, series, levels))


def series_page(catalogue: Catalogue, sample: Any, arguments: Arguments) -> Page:
    typed, error = arguments.get("level", "").strip(), None
    try:
        levels = read_ranges(typed, "Level")
    except RequestError as problem:
        levels, error = EVERYTHING, str(problem)
    grid = series_grid(catalogue, sample["series"], levels)
    rest = None
    if grid.next_level is not None:
        spans = [(max(low, grid.next_level), high) for low, high in map(bounds, levels.spans)]
        rest = ",".join(f"{low}..{high if high < LARGEST else ''}" for low, high in spans if low <= high)
    context = {"sample": sample, "grid": grid, "typed": typed, "error": error, "rest": rest}
    context["polynomial"] = catalogue.entry("rings", sample["ring"])["polynomial"]
    return Page("series", context, 400 if error else 200)


def family_page(catalogue: Catalogue, sample: Any, arguments: Arguments) -> Page:
    grid = grid_of(catalogue, catalogue.rows("SELECT * FROM spaces WHERE family = ?", sample["family"]))
    polynomial = catalogue.entry("rings", sample["ring"])["polynomial"]
    return Page("family", {"sample": sample, "grid": grid, "polynomial": polynomial})
