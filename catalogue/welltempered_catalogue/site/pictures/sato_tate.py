"""The normalised traces of a form, beside the distribution that its Sato-Tate group would give."""

from functools import cache, lru_cache
from itertools import combinations
from math import isqrt
from typing import Any

import numpy as np
from markupsafe import Markup

from welltempered.properties.sato_tate import sato_tate_at
from welltempered.results import SatoTate
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import embeddings, svg
from welltempered_db.forms import read_form

WIDTH, HEIGHT = 360, 290
LEFT, RIGHT, TOP, BASE = 44, 348, 40, 250
_SEEN, _EXPECTED = svg.colour(5), svg.colour(1)
_SYMMETRIC = ("SU(2)", "N(U(1))", "USp(4)", "Sym^3 SU(2)", "SO(4)", "O(4)")  # with -1, and real traces
_STEPS = {1: 20_001, 2: 301, 3: 49}  # of the grid on a torus of each dimension


def _torus(dimension: int) -> list[np.ndarray]:
    """A grid of angles on a torus. Each axis has its own offset, so that the points avoid the edges of the bars."""
    steps = _STEPS[dimension]
    axes = [2 * np.pi * (np.arange(steps) + 0.37 + 0.11 * axis) / steps for axis in range(dimension)]
    return [grid.ravel() for grid in np.meshgrid(*axes)]


@cache
def haar(group: str) -> tuple[np.ndarray, np.ndarray] | None:
    """Traces on the group, with weights that add up to 1, by Weyl's integration formula."""
    if group in ("SU(3)", "SU(4)"):
        angles = _torus(int(group[3]) - 1)
        roots = [np.exp(1j * angle) for angle in (*angles, -sum(angles))]
        traces, weights = sum(roots), np.prod([abs(a - b) ** 2 for a, b in combinations(roots, 2)], axis=0)
    elif group == "USp(4)":
        a, b = _torus(2)
        traces, weights = 2 * np.cos(a) + 2 * np.cos(b), ((np.cos(a) - np.cos(b)) * np.sin(a) * np.sin(b)) ** 2
    elif group in ("SO(4)", "O(4)"):
        a, b = _torus(2)
        traces, weights = 4 * np.cos(a) * np.cos(b), (np.sin(a) * np.sin(b)) ** 2
        if group == "O(4)":  # on the other component the trace is that of SU(2)
            traces, weights = np.append(traces, 2 * np.cos(a)), np.append(weights, weights)
    elif group in (*_SYMMETRIC, "SO(3)"):
        (a,) = _torus(1)
        traces = {"SO(3)": 1 + 2 * np.cos(2 * a), "Sym^3 SU(2)": 2 * np.cos(3 * a) + 2 * np.cos(a)}.get(
            group, 2 * np.cos(a)
        )
        weights = np.sin(a) ** 2
        if group == "N(U(1))":  # the trace is 0 on the other component
            traces, weights = np.append(traces, 0), np.append(np.ones(len(a)), len(a))
    else:
        return None
    return np.asarray(traces), weights / weights.sum()


def _shares(traces: np.ndarray, weights: np.ndarray | None, low: int, high: int, count: int) -> np.ndarray:
    """The share of the traces in each of `count` equal intervals. From a `low` of 0, absolute values are counted."""
    values = np.clip(traces.real if low else abs(traces), low, high)
    counts = np.histogram(values, count, (low, high), weights=weights)[0]
    return np.asarray(counts / counts.sum())


@lru_cache(maxsize=256)
def _expected(group: str, low: int, high: int, count: int) -> np.ndarray | None:
    measure = haar(group)
    return None if measure is None else _shares(*measure, low, high, count)


def distribution(catalogue: Catalogue, form: Any, embedding: int) -> SatoTate | None:
    """The normalised traces of a row of `forms` under the embedding with this number.

    It is None where no traces are stored, and in a large field under any embedding but the first, which is stored.
    """
    if not form["normalised_traces"] or (embedding > 1 and form["dimension"] > embeddings.MOST_DIMENSION):
        return None

    def work() -> SatoTate | None:
        stored = read_form(catalogue.connection, form["label"])
        if embedding == 1:
            return stored.sato_tate
        return arithmetic.with_pari(sato_tate_at, stored, embedding)

    return catalogue.remember(("distribution", form["label"], embedding), work)


def _traces(found: SatoTate) -> np.ndarray:
    return np.array([complex(*pair) for pair in found.traces])


def _bars(seen: np.ndarray, primes: int, up: float) -> list[Markup]:
    """A bar for each share of the primes. A share of 1 would be `up` pixels high."""
    width, bars = (RIGHT - LEFT) / len(seen), []
    for place, share in enumerate(map(float, seen)):
        box = {"x": LEFT + place * width + 1, "y": BASE - share * up, "width": width - 2, "height": share * up}
        tip = svg.element("title", f"{round(share * primes)} of {primes} primes")
        bars.append(svg.element("rect", tip, fill=_SEEN, **box))
    return bars


def _outline(expected: np.ndarray, up: float) -> Markup:
    """The line along the tops of the bars that are expected."""
    steps = "".join(f"V{BASE - share * up:.1f}h{(RIGHT - LEFT) / len(expected):.2f}" for share in expected)
    return svg.element("path", d=f"M{LEFT} {BASE}{steps}V{BASE}", fill="none", stroke=_EXPECTED, stroke_width="2")


def _axis(low: int, high: int) -> list[Markup]:
    """The axis of t, or of |t| where it starts at 0."""
    step = (RIGHT - LEFT) / (high - low)
    return [
        *(svg.text(LEFT + step * (t - low), BASE + 17, str(t).replace("-", "−")) for t in range(low, high + 1)),
        svg.line(LEFT, BASE, RIGHT, BASE, svg.INK),
        svg.text((LEFT + RIGHT) / 2, BASE + 34, "t" if low else "|t|"),
    ]


def histogram(form: Any, found: SatoTate) -> Markup:
    """The histogram of t where that is real and its sign means something, and else of |t|, which no twist changes."""
    traces, group, high = _traces(found), found.group or "", form["rank"]
    low = -high if group in _SYMMETRIC and not traces.imag.any() else 0
    count = min(max(isqrt(len(traces)), 5), 39) | 1  # odd, so that 0 lies within a bar
    seen, expected = _shares(traces, None, low, high, count), _expected(group, low, high, count)
    top = max(seen.max(), 0 if expected is None else expected.max())
    up, parts = (BASE - TOP) / top, []
    for percent in svg.ticks(100 * top, 5):
        y = BASE - percent / 100 * up
        parts += [svg.line(LEFT, y, RIGHT, y, svg.FAINT), svg.text(LEFT - 6, y + 4, f"{percent}%", "end")]
    parts += _bars(seen, len(traces), up)
    keys = [("1 prime" if len(traces) == 1 else f"{len(traces)} primes", _SEEN)]
    if expected is not None:
        parts.append(_outline(expected, up))
        keys.append((f"expected for {group}", _EXPECTED))
    parts += _axis(low, high) + svg.legend(LEFT - 10, 20, "", keys, WIDTH)
    return svg.picture(WIDTH, HEIGHT, "The normalised traces, beside the expected distribution", parts)


def scatter(form: Any, found: SatoTate) -> Markup | None:
    """The traces in the complex plane, within the region that they must lie in. None where they are all real."""
    traces, rank = _traces(found), form["rank"]
    if not traces.imag.any():
        return None
    middle, scale = HEIGHT / 2, (HEIGHT / 2 - 14) / rank
    turns = np.exp(2j * np.pi * np.arange(240) / 240)
    # With the determinant 1, the traces of SU(n) fill a hypocycloid.
    edge = (rank - 1) * turns + turns ** (1 - rank) if form["character_order"] == 1 and rank > 2 else rank * turns
    points = " ".join(f"{middle + scale * t.real:.1f},{middle - scale * t.imag:.1f}" for t in edge)
    parts = [
        svg.element("polygon", points=points, fill="#fdf3ec", stroke=svg.colour(1), stroke_width="1.5"),
        svg.line(4, middle, HEIGHT - 4, middle, svg.FAINT),
        svg.line(middle, 4, middle, HEIGHT - 4, svg.FAINT),
        svg.text(middle + scale * rank, middle + 18, rank),
    ]
    # A dot is a line of no length.
    dots = "".join(f"M{middle + scale * t.real:.1f} {middle - scale * t.imag:.1f}h0" for t in traces)
    size = 6 if len(traces) < 200 else 3
    parts.append(svg.element("path", d=dots, stroke=svg.colour(0), stroke_width=size, stroke_linecap="round"))
    return svg.picture(HEIGHT, HEIGHT, "The normalised traces in the complex plane", parts)
