"""The dimensions of the spaces of a series, against the level."""

from markupsafe import Markup

from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.pictures import svg

WIDTH, HEIGHT = 720, 320
LEFT, RIGHT, TOP, BASE = 60, 696, 50, 266


def draw(catalogue: Catalogue, series: str) -> Markup:
    """A dot for each space of positive dimension, with every nebentype."""
    query = "SELECT DISTINCT degree, level, dimension FROM spaces INDEXED BY spaces_by_series WHERE series = ?"
    points = catalogue.rows(query, series)
    widest, highest = max(point[1] for point in points), max(1, *(point[2] for point in points))
    across, up, parts = (RIGHT - LEFT) / widest, (BASE - TOP) / highest, []
    for dimension in svg.ticks(highest):
        y = BASE - dimension * up
        parts += [svg.line(LEFT, y, RIGHT + 8, y, svg.FAINT), svg.text(LEFT - 10, y + 4, dimension, "end")]
    for level in svg.ticks(widest, 10):
        x = LEFT + level * across
        parts += [svg.line(x, BASE, x, BASE + 5, svg.INK), svg.text(x, BASE + 20, level)]
    degrees = sorted({degree for degree, _, dimension in points if dimension})
    size = 13 if widest <= 40 else 9 if len(points) < 2000 else 5
    for number, degree in enumerate(degrees):
        # Higher degrees are smaller dots, so that equal dimensions show as rings. A dot is a line of no length.
        dots = {(round(LEFT + n * across), round(BASE - d * up)) for i, n, d in points if i == degree and d}
        look = {"stroke": svg.colour(degree), "stroke_width": size * (1 - 0.5 * number / max(len(degrees) - 1, 1))}
        path = "".join(f"M{x} {y}h0" for x, y in sorted(dots))
        parts.append(svg.element("path", d=path, stroke_linecap="round", data_degree=degree, **look))
    parts += [
        svg.line(LEFT, BASE, RIGHT + 8, BASE, svg.INK),
        svg.text(
            (LEFT + RIGHT) / 2,
            BASE + 42,
            "norm of the level" if "." in catalogue.series()[series]["level_label"] else "level",
        ),
        *svg.legend(LEFT, 22, "Dimension in degree", ((degree, svg.colour(degree)) for degree in degrees), RIGHT),
    ]
    return svg.picture(WIDTH, HEIGHT, f"Dimension against level in {series}", parts)
