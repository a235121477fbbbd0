"""The dimensions of the spaces of a series, against the level."""

from markupsafe import Markup

from welltempered.arithmetic.labels import Level
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import svg

WIDTH, HEIGHT = 720, 320
LEFT, RIGHT_MARGIN, TOP, BASE = 60, 24, 50, 266


def _dot_size(step: float, count: int) -> int:
    """The diameter of the largest dots, for levels that are `step` pixels apart."""
    if step >= 15:
        return 13
    return 9 if count < 2000 else 5


def draw(catalogue: Catalogue, series: str, width: int = WIDTH) -> Markup:
    """The plot of a series, with a dot for each space of positive dimension, whatever its nebentype."""
    query = "SELECT DISTINCT degree, level, dimension FROM spaces INDEXED BY spaces_by_series WHERE series = ?"
    points = catalogue.rows(query, series)
    right, is_narrow = width - RIGHT_MARGIN, width < WIDTH
    has_ideals = Level(catalogue.series()[series]["level_label"]).is_ideal
    widest, highest = max(point[1] for point in points), max(1, *(point[2] for point in points))
    across, up, parts = (right - LEFT) / widest, (BASE - TOP) / highest, []
    for dimension in svg.ticks(highest):
        y = BASE - dimension * up
        parts += [svg.line(LEFT, y, right + 8, y, svg.FAINT), svg.text(LEFT - 10, y + 4, dimension, "end")]
    for level in svg.ticks(widest, 5 if is_narrow else 10):
        x = LEFT + level * across
        parts += [svg.line(x, BASE, x, BASE + 5, svg.INK), svg.text(x, BASE + 20, level)]
    degrees = sorted({degree for degree, _, dimension in points if dimension})
    size = _dot_size(across, len(points))
    for number, degree in enumerate(degrees):
        # Higher degrees are smaller dots, so that equal dimensions show as rings. A dot is a line of no length.
        dots = {(round(LEFT + n * across), round(BASE - d * up)) for i, n, d in points if i == degree and d}
        look = {"stroke": svg.colour(degree), "stroke_width": size * (1 - 0.5 * number / max(len(degrees) - 1, 1))}
        path = "".join(f"M{x} {y}h0" for x, y in sorted(dots))
        parts.append(svg.element("path", d=path, stroke_linecap="round", data_degree=degree, **look))
    parts += [
        svg.line(LEFT, BASE, right + 8, BASE, svg.INK),
        svg.text(
            (LEFT + right) / 2,
            BASE + 42,
            "norm of the level" if has_ideals else "level",
        ),
        *svg.legend(
            8 if is_narrow else LEFT,
            22,
            "Dimension in degree",
            ((degree, svg.colour(degree)) for degree in degrees),
            right,
        ),
    ]
    return svg.picture(width, HEIGHT, f"Dimension against level in {series}", parts)
