"""Hardy's function Z(t) of a form on the critical line, with its zeros."""

import json
from math import floor, log10
from typing import Any

from markupsafe import Markup

from welltempered.display.words import decimal_text
from welltempered.results import embedding_place
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import svg
from welltempered_db.forms import read_shape

WIDTH, HEIGHT = 640, 280
LEFT, RIGHT_MARGIN, TOP, BASE = 44, 16, 26, 246
_NUMBERS = ("z", "y", "root_number", "central_value", "zeros", "hardy")
TICK = 5  # the step between the marked heights


def lfunctions(catalogue: Catalogue, label: str) -> list[dict[str, Any]]:
    """A form's rows of `lfunctions` with their JSON read, in the order of the numbers of their embeddings."""
    stored = catalogue.rows("SELECT * FROM lfunctions WHERE form = ? ORDER BY position", label)
    shape = read_shape(catalogue.connection, label)
    listed = [
        dict(row, height=shape and shape.height) | {name: json.loads(row[name]) for name in _NUMBERS} for row in stored
    ]
    return sorted(listed, key=lambda row: embedding_place(row["z"], row["y"]))


def draw(row: Any, width: int = WIDTH) -> Markup:
    """The graph of Z(t) for one of the rows that `lfunctions` gives."""
    values, zeros, right = row["hardy"], row["zeros"], width - RIGHT_MARGIN
    reach = row["height"]
    low, high = min(*values, 0), max(*values, 0)
    span = (high - low) or 1

    def across(t: float) -> float:
        return LEFT + (right - LEFT) * (t + reach) / (2 * reach)

    def up(value: float) -> float:
        return BASE - 8 - (BASE - TOP - 16) * (value - low) / span

    unit = 10.0 ** floor(log10(span / 6))
    step = next(each * unit for each in (1, 2, 5, 10) if span / (each * unit) <= 6)
    parts = []
    for value in (j * step for j in range(-floor(-low / step), floor(high / step) + 1)):
        parts.append(svg.line(LEFT, up(value), right, up(value), svg.FAINT if value else svg.GREY))
        parts.append(svg.text(LEFT - 8, up(value) + 4, decimal_text(value, 6).replace("-", "−"), "end"))
    for t in range(-reach, reach + 1, min(reach, TICK)):
        parts.append(svg.line(across(t), TOP, across(t), BASE, svg.FAINT))
        parts.append(svg.text(across(t), BASE + 18, f"t = {t}" if not t else str(t).replace("-", "−")))
    heights = (reach * (2 * j / (len(values) - 1) - 1) for j in range(len(values)))
    points = " ".join(f"{across(t):.1f},{up(value):.1f}" for t, value in zip(heights, values, strict=True))
    parts.append(svg.element("polyline", points=points, fill="none", stroke=svg.colour(0), stroke_width="2"))
    for t in dict.fromkeys(zeros):
        tip = svg.element("title", f"A zero at t = {decimal_text(t, 6)}")
        parts.append(svg.element("circle", tip, cx=across(t), cy=up(0), r=4, fill=svg.colour(1), data_zero=str(t)))
    parts.append(svg.text(LEFT, 16, "Z(t)", "start", svg.INK))
    return svg.picture(width, HEIGHT, "Z(t) on the critical line, with its zeros", parts)
