"""The lists that the library returns. A notebook shows one as a table."""

from typing import TypeVar

from welltempered.display.blocks import Line, table_of

Item = TypeVar("Item")

SHOWING_SECONDS = 5  # the most work, by its estimate, that showing a space or a form may start


class Listing(list[Item]):
    """A list of spaces, eigenspaces or forms, which a notebook shows as a table."""

    def _repr_html_(self) -> str | None:
        """None leaves it to `repr`, as when the user has added other things."""
        from welltempered.display.notebook import MOST_ROWS, html

        if len(set(map(type, self))) != 1 or not hasattr(self[0], "_row"):
            return None
        rows = [item._row() for item in self[:MOST_ROWS]]  # type: ignore[attr-defined]
        rest = [Line([f"and {len(self) - MOST_ROWS:,} more"])] if len(self) > MOST_ROWS else []
        return html([table_of(list(rows[0]), [list(row.values()) for row in rows]), *rest])
