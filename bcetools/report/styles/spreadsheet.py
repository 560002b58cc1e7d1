"""A table as CSV."""

import csv
import io

from bcetools.messages import printable
from bcetools.report.table import Cell, Table


def render(table: Table) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(_cell(str(column)) for column in table.columns)
    writer.writerows(map(_cell, row) for row in table.rows)
    return output.getvalue()


def _cell(cell: Cell) -> str | float | None:
    """Numbers keep their digits. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(cell, str):
        text = printable(cell)
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return None if cell is None else cell.value
