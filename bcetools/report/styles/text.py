"""Tables for a terminal."""

import textwrap
import unicodedata

from bcetools.messages import printable
from bcetools.report.table import Table, text_of

GAP = "  "
NARROWEST_WRAP = 30


def render(tables: list[Table], screen: int | None = None) -> str:
    """A last column of text wraps to fit a `screen` of so many characters."""
    return "\n".join("".join(line.rstrip() + "\n" for line in _lines(table, screen)) for table in tables)


def _lines(table: Table, screen: int | None) -> list[str]:
    grid = [[column.name for column in table.columns]]
    grid += [[printable(text_of(cell)) for cell in row] for row in table.rows]
    widths = [max(map(_width, cells)) for cells in zip(*grid, strict=True)]
    numeric = [table.is_numeric(k) for k in range(len(widths))]
    headings = []
    for group, span in table.spans():
        heading = printable(group)
        room = sum(widths[k] + len(GAP) for k in span) - len(GAP)
        widths[span[0]] += max(0, _width(heading) - room)
        headings.append(_padded(heading, room, False))
    indent = sum(widths[:-1]) + len(GAP) * (len(widths) - 1)
    if screen is not None and not numeric[-1] and screen - indent >= NARROWEST_WRAP:
        widths[-1] = min(widths[-1], screen - indent)
    grid.insert(1, ["-" * width for width in widths])

    lines = [printable(table.title), ""]
    if any(column.group for column in table.columns):
        lines.append(GAP.join(headings))
    for cells in grid:
        fits = _width(cells[-1]) <= widths[-1]
        first, *rest = [cells[-1]] if fits else textwrap.wrap(cells[-1], widths[-1]) or [""]
        lines.append(GAP.join(map(_padded, [*cells[:-1], first], widths, numeric)))
        lines += [" " * indent + more for more in rest]
    if table.notes:
        lines.append("")
    for note in map(printable, table.notes):
        lines += [note] if screen is None else textwrap.wrap(note, max(screen, NARROWEST_WRAP))
    return lines


def _width(text: str) -> int:
    """In terminal cells: an accent takes none, and an ideograph two."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding
