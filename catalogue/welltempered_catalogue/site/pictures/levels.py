"""The forms of a catalogue against their level, with a row for each ring and rank."""

from collections.abc import Iterable
from math import log10

from markupsafe import Markup

from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import svg

WIDTH, ROW, TOP, BOTTOM, RIGHT_MARGIN = 600, 26, 52, 46, 18
LEFT, NARROW_LEFT = 130, 112
TALLEST = 20  # pixels, for the level with most forms
_LEVELS = """
    SELECT rank, ring, level, sum(form_count) AS forms FROM newspaces
    GROUP BY rank, ring, level ORDER BY rank DESC, ring != 'Z', length(ring), ring"""


def _marks(bars: Iterable[tuple[int, int]], base: int, stroke: str) -> Markup:
    """Upright strokes from a base line, each by its place and its height. A negative height points down."""
    path = "".join(f"M{x} {base}v{-height}" for x, height in sorted(bars))
    return svg.element("path", d=path, stroke=stroke, stroke_width=1.5)


def _name(rank: int, ring: str) -> str:
    return f"GL{rank} {ring}".replace("sqrt(", "√").replace("))", ")").replace("-", "−")[:16]


def draw(catalogue: Catalogue, width: int = WIDTH) -> Markup:
    """A bar for each level with forms, over a grey mark for each level that was searched. There must be one."""
    rows: dict[tuple[int, str], dict[int, int]] = {}
    for rank, ring, level, forms in catalogue.rows(_LEVELS):
        rows.setdefault((rank, ring), {})[level] = forms
    left, right, axis = LEFT if width == WIDTH else NARROW_LEFT, width - RIGHT_MARGIN, TOP + ROW * len(rows) - 14
    decades = log10(max(10, *(max(levels) for levels in rows.values())))
    most = max(2, *(max(levels.values()) for levels in rows.values()))

    def place(level: int) -> int:
        return round(left + (right - left) * log10(level) / decades)

    parts = svg.legend(8, 18, "Levels", [("with forms", svg.colour(0)), ("searched", svg.GREY)], right)
    for level in (10**power for power in range(int(decades) + 1)):
        parts += [svg.line(place(level), TOP - TALLEST, place(level), axis + 5, svg.FAINT)]
        parts += [svg.text(place(level), axis + 19, level)]
    for number, ((rank, ring), levels) in enumerate(rows.items()):
        base, heights = TOP + ROW * number, dict[int, int]()
        for level, forms in ((level, forms) for level, forms in levels.items() if forms):
            height = round(4 + (TALLEST - 4) * log10(forms) / log10(most))
            heights[place(level)] = max(height, heights.get(place(level), 0))
        parts += [
            svg.text(left - 8, base, _name(rank, ring), "end", svg.INK),
            _marks({(place(level), -3) for level in levels}, base, svg.GREY),
            _marks(heights.items(), base, svg.colour(0)),
        ]
    parts.append(svg.text((left + right) / 2, axis + 38, "level, or its norm"))
    return svg.picture(width, axis + BOTTOM, "The cusp forms against their level, by rank and ring", parts)
