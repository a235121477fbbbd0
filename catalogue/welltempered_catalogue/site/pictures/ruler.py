"""The critical temperaments on a ruler, with the cell counts of the fibres. Duality mirrors the logarithmic scale."""

import json
import re
from dataclasses import dataclass
from itertools import pairwise
from math import log

from markupsafe import Markup

from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import svg

WIDTH, HEIGHT = 720, 300
LEFT, RIGHT_MARGIN, TOP, BASE = 50, 24, 56, 240


@dataclass(frozen=True)
class Temperament:
    """A critical temperament, with the orbits of cells by dimension in its fibre and in those just above it."""

    u: str
    approximation: float
    fibre: list[int]
    fibre_above: list[int]

    @property
    def is_rational(self) -> bool:
        """Whether u is written as a fraction."""
        return re.fullmatch(r"[0-9/]+", self.u) is not None

    @property
    def root(self) -> tuple[str, str] | None:
        """For an algebraic number, its minimal polynomial and its place among the real roots, from 1."""
        found = re.fullmatch(r"polrootsreal\((.+)\)\[([0-9]+)\]", self.u)
        return (found[1], found[2]) if found else None

    @property
    def short(self) -> str:
        """u as a short label: exact where that is short, and else to four figures."""
        return self.u if self.is_rational and len(self.u) < 10 else f"≈{self.approximation:.4g}"


def temperaments(catalogue: Catalogue, label: str) -> list[Temperament]:
    """The critical temperaments of a complex, from the first, at u = 1, to the last."""
    query = "SELECT u, approximation, fibre, fibre_above FROM critical_temperaments WHERE complex = ? ORDER BY position"
    rows = reversed(catalogue.rows(query, label))
    return [Temperament(u, value, json.loads(fibre), json.loads(above)) for u, value, fibre, above in rows]


def _stack(left: float, width: float, counts: list[int], scale: float, tip: str, opacity: str) -> Markup:
    """One bar, with a part for the cells of each dimension."""
    bars, top = [], float(BASE)
    for dimension, count in enumerate(counts):
        top -= count * scale
        bars.append(svg.element("rect", x=left, y=top, width=width, height=count * scale, fill=svg.colour(dimension)))
    return svg.element("g", svg.element("title", f"{tip}: {', '.join(map(str, counts))}"), *bars, opacity=opacity)


def _labels(critical: list[Temperament], places: list[float]) -> list[Markup]:
    """A tick for each temperament, and as many labels as fit: the two ends first, and then the simplest."""
    parts, taken = [], list[tuple[float, float]]()
    for i in sorted(range(len(places)), key=lambda i: (0 < i < len(places) - 1, len(critical[i].short))):
        half = 3.6 * len(critical[i].short) + 4
        fits = all(abs(places[i] - place) > half + other for place, other in taken)
        parts.append(svg.line(places[i], BASE, places[i], BASE + (9 if fits else 5), svg.INK))
        if fits:
            taken.append((places[i], half))
            parts.append(svg.text(places[i], BASE + 23, critical[i].short, fill=svg.INK))
    return parts


def draw(critical: list[Temperament], width: int = WIDTH) -> Markup:
    """The ruler of a complex, from its `temperaments`."""
    end = width - RIGHT_MARGIN
    title = "Orbits of cells, by dimension" if width >= WIDTH else "Dimension"
    first, last = log(critical[0].approximation), log(critical[-1].approximation)
    places = [LEFT + (end - LEFT) * (log(t.approximation) - first) / ((last - first) or 1) for t in critical]
    most = max(1, *(sum(counts) for t in critical for counts in (t.fibre, t.fibre_above)))
    scale, parts = (BASE - TOP) / most, []
    for count in svg.ticks(most, 5):
        y = BASE - count * scale
        parts += [svg.line(LEFT - 6, y, end + 6, y, svg.FAINT), svg.text(LEFT - 12, y + 4, count, "end")]
    for (left, right), (before, after) in zip(pairwise(places), pairwise(critical), strict=True):
        tip = f"Between u = {before.short} and {after.short}"
        parts.append(_stack(left, right - left, after.fibre_above, scale, tip, "0.4"))
    bar = max(1.0, min(7.0, width / 5 / len(places)))
    for place, t in zip(places, critical, strict=True):
        parts.append(_stack(place - bar / 2, bar, t.fibre, scale, f"At u = {t.short}", "1"))
    dimensions = range(max(len(counts) for t in critical for counts in (t.fibre, t.fibre_above)))
    parts += [
        svg.line(LEFT - 6, BASE, end + 6, BASE, svg.INK),
        *_labels(critical, places),
        svg.text((LEFT + end) / 2, BASE + 48, "u = 1/τ², on a logarithmic scale"),
        *svg.legend(LEFT - 6, 22, title, ((d, svg.colour(d)) for d in dimensions), end),
    ]
    return svg.picture(width, HEIGHT, "The critical temperaments, with the cell counts of the fibres", parts)
