"""The normalised Frobenius roots of an eigenspace in the complex plane."""

import json
from collections.abc import Sequence
from math import log
from typing import Any

from markupsafe import Markup

from welltempered_catalogue.site.pictures import svg

SIZE, RADIUS = 380, 110
MOST_PRIMES = 24
_TRUE_SCALE = 1.5  # roots stay within this factor of the unit circle, or the scale is bent to hold them


def draw(polynomials: Sequence[Any]) -> Markup | None:
    """The roots in some rows of `hecke_polynomials`. None where they have none, as in characteristic p."""
    roots = {row["prime"]: [complex(*pair) for pair in json.loads(row["roots"])] for row in polynomials[:MOST_PRIMES]}
    roots = {prime: found for prime, found in roots.items() if found}
    if not roots:
        return None
    middle = SIZE / 2
    spread = max((abs(log(abs(root))) for found in roots.values() for root in found if root), default=0)
    is_bent = spread > log(_TRUE_SCALE)
    parts = [
        svg.line(10, middle, SIZE - 10, middle, svg.FAINT),
        svg.line(middle, 10, middle, SIZE - 10, svg.FAINT),
        svg.element("circle", cx=middle, cy=middle, r=RADIUS, fill="none", stroke=svg.GREY),
        svg.text(middle + 0.71 * RADIUS + 8, middle - 0.71 * RADIUS - 8, "|α| = 1", "start"),
    ]
    for number, (prime, found) in enumerate(roots.items()):
        # Later primes are smaller dots, so that equal roots show as rings.
        look = {"r": 8.0 - 5 * number / max(len(roots) - 1, 3), "fill": svg.colour(number), "stroke": "white"}
        for root in found:
            place = root / abs(root) * (1 + 0.6 * log(abs(root)) / spread) if is_bent and root else root
            tip = svg.element(
                "title", f"At {prime}: {root.real:.4g} {'−' if root.imag < 0 else '+'} {abs(root.imag):.4g}i"
            )
            x, y = middle + RADIUS * place.real, middle - RADIUS * place.imag
            parts.append(svg.element("circle", tip, cx=x, cy=y, **look))
    if is_bent:
        parts.append(svg.text(SIZE - 10, 20, "logarithmic in |α|", "end"))
    parts += svg.legend(10, SIZE + 14, "Prime", ((p, svg.colour(i)) for i, p in enumerate(roots)), SIZE - 10)
    lines = 1 + sum(8 * len(prime) + 26 for prime in roots) // 280
    return svg.picture(SIZE, SIZE + 8 + 18 * lines, "The normalised Frobenius roots in the complex plane", parts)
