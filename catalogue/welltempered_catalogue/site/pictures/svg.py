"""Writing SVG that looks the same inside a page and in a file of its own."""

from collections.abc import Callable, Iterable, Sequence
from math import floor, log10

from markupsafe import Markup, escape

NARROW = 330  # the width of a plot for a phone, where one that is only scaled down could not be read
INK, GREY, FAINT = "#1f2933", "#66727f", "#d9dee3"
# After Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b5b95", "#7a7a7a")


def colour(number: int) -> str:
    """The colour of the series with this number. The colours repeat."""
    return COLOURS[number % len(COLOURS)]


def element(name: str, *content: object, **attributes: object) -> Markup:
    """One element of SVG. Underscores in the names of attributes become hyphens.

    Content is escaped unless it is `Markup`.
    """
    values = {key: f"{value:.1f}" if isinstance(value, float) else value for key, value in attributes.items()}
    listed = "".join(f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"' for key, value in values.items())
    return Markup(f"<{name}{listed}>{''.join(map(escape, content))}</{name}>")


def line(x1: float, y1: float, x2: float, y2: float, stroke: str = GREY, **attributes: object) -> Markup:
    """A straight line between two points."""
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **attributes)


def text(x: float, y: float, words: object, anchor: str = "middle", fill: str = GREY, **attributes: object) -> Markup:
    """A label whose baseline passes through a point."""
    return element("text", words, x=x, y=y, text_anchor=anchor, fill=fill, **attributes)


def legend(x: float, y: float, title: str, keys: Iterable[tuple[object, str]], right: float) -> list[Markup]:
    """A title and coloured dots, in lines that end before `right`."""
    parts, start = [text(x, y, title, "start")], x + 7 * len(title) + 14
    x = start
    for name, fill in keys:
        width = 8 * len(str(name)) + 26
        if x + width > right + 14:
            x, y = start, y + 18
        parts += [element("circle", cx=x, cy=y - 4, r=5, fill=fill), text(x + 9, y, name, "start", INK)]
        x += width
    return parts


def ticks(top: float, most: int = 6) -> range:
    """Round whole numbers from 0 to `top`.

    >>> list(ticks(337))
    [0, 100, 200, 300]
    """
    unit = 10 ** max(floor(log10(max(top, 1) / most)), 0)
    return range(0, int(top) + 1, next(step * unit for step in (1, 2, 5, 10) if top / (step * unit) <= most))


def picture(width: int, height: int, title: str, parts: Sequence[Markup]) -> Markup:
    """A whole picture on a white ground. Its title is what a screen reader says."""
    return element(
        "svg",
        element("title", title),
        element("rect", width=width, height=height, fill="white"),
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        width=width,
        height=height,
        role="img",
        font_family="Helvetica, Arial, sans-serif",
        font_size=13,
    )


def in_two_widths(draw: Callable[..., Markup]) -> Markup:
    """A plot at its own width and at that of a phone. The style sheet shows one of them."""
    return Markup('<div class="wide">{}</div><div class="if-narrow">{}</div>').format(draw(), draw(width=NARROW))
