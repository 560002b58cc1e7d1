"""CSV and TSV tables, with columns matched by name."""

import csv
from typing import NamedTuple

from bcetools.formats.columns import SOLOMON_ORDER, by_position, check_last_cell, is_foreign_header
from bcetools.formats.draft import Draft, Row
from bcetools.formats.faults import Fault
from bcetools.formats.header import stop_titles
from bcetools.formats.numbers import is_number
from bcetools.formats.overrides import Overrides
from bcetools.formats.preamble import MAX_PREAMBLE, read_preamble
from bcetools.formats.ranges import MAX_CUSTOMERS, MAX_DEPOTS, limit_customers
from bcetools.formats.stops import add_stops, check_places
from bcetools.formats.text import Document, Line, is_comment
from bcetools.formats.titles import title_of

DELIMITERS = ";\t|,"
MAX_COLUMNS = 200


class Layout(NamedTuple):
    """The table starts at `lines[start]`, with a header or with the depot's row."""

    start: int
    delimiter: str
    has_header: bool


def is_header(cells: list[str], overrides: Overrides, has_matrix: bool) -> bool:
    chosen = overrides.chosen()
    fields = [field for text in cells if (field := title_of(text, chosen=chosen).field)]
    return (
        len(fields) >= 3
        or {"lat", "lon"} <= set(fields)
        or (has_matrix and len(set(fields) - {"capacity", "vehicles"}) == 2)
    )


def layout(document: Document, overrides: Overrides) -> Layout | None:
    """None if this is no table. Tabs count only where they divide the header as they divide the first row."""
    lines, has_matrix = document.lines[:MAX_PREAMBLE], bool(overrides.distances or overrides.durations)
    for start, line in enumerate(lines):
        for delimiter in DELIMITERS:
            if not 1 <= line.text.count(delimiter) < MAX_COLUMNS:
                continue
            cells = _split(line, delimiter)
            if delimiter != "\t" and sum(map(is_number, cells)) >= len(SOLOMON_ORDER) - 1:
                return Layout(start, delimiter, False)
            if is_header(cells, overrides, has_matrix):
                following = "".join(text for _, text in lines[start + 1 : start + 2])
                aligned = following.count("\t") + 1 == len(cells) and "\t\t" not in line.text.strip()
                return Layout(start, delimiter, True) if delimiter != "\t" or aligned else None
    return None


def parse(document: Document, layout: Layout, overrides: Overrides) -> Draft:
    above = [line for line in document.lines[: layout.start] if not line.text.lower().startswith("sep=")]
    rows = rows_of(
        document.lines[layout.start :], layout.delimiter, MAX_CUSTOMERS + MAX_DEPOTS + 1, MAX_COLUMNS
    )
    for line in document.lines[layout.start + 1 :]:
        if is_comment(line) and line.text.count(layout.delimiter) + 1 >= len(rows[0].cells):
            overrides.notify(
                f"line {line.number} is passed over as a comment; if it is a stop, quote its first cell"
            )
    header = rows.pop(0) if layout.has_header else None
    if (
        header is None
        and above
        and len(cells := _split(above[-1], layout.delimiter)) > 2
        and not any(map(is_number, cells))
        and all(cells)
    ):
        header = Row(above.pop().number, cells) if len(cells) == len(rows[0].cells) else None
    draft = read_preamble(above, layout.delimiter)
    if not document.ended and rows and (header is None or len(rows[-1].cells) == len(header.cells)):
        check_last_cell(rows)
    add_table(draft, header, rows, overrides, point_is_usual=layout.delimiter != ";")
    return draft


def add_table(
    draft: Draft, header: Row | None, rows: list[Row], overrides: Overrides, point_is_usual: bool
) -> None:
    has_matrix = bool(overrides.distances or overrides.durations or draft.context.sheets.keys() - {"fleet"})
    if header is None:
        titles = by_position([], rows[0].line, overrides)
    else:
        rows = [row for row in rows if row.cells != header.cells]
        if not rows:
            raise Fault("the file ends before the depot's row", header.line)
        if (
            is_header(header.cells, overrides, has_matrix)
            or len(header.cells) != len(SOLOMON_ORDER)
            or not is_foreign_header(header.cells)
        ):
            titles = stop_titles(header, rows, overrides)
        else:
            titles = by_position(header.cells, header.line, overrides)
        check_places(titles, header.line, has_matrix)
    width = max(k for k, title in enumerate(titles) if title.text) + 1
    needed = max((k for k, title in enumerate(titles) if title.field), default=0)
    for line, cells in rows:
        if len(cells) <= needed or any(cells[width:]):
            hint = "; the file looks cut short" if line == rows[-1].line and len(cells) < width else ""
            raise Fault(f"expected {width} cells, not {len(cells)}{hint}", line)
    add_stops(draft, titles, rows, overrides, point_is_usual)


def _split(line: Line, delimiter: str) -> list[str]:
    return [cell.strip(' "') for cell in line.text.split(delimiter)]


def rows_of(lines: list[Line], delimiter: str, most_rows: int, most_cells: int) -> list[Row]:
    """A quoted cell may span lines; its row is known by the first. Comments and rules are left out."""
    lines = [lines[0], *(line for line in lines[1:] if not is_comment(line) and line.text.strip("-=|: \t"))]
    reader = csv.reader((line.text + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    while reader.line_num < len(lines):
        number = lines[reader.line_num].number
        if len(rows) >= most_rows:
            limit_customers(len(rows), number)
        try:
            cells = next(reader)
        except csv.Error as error:
            raise Fault(f"broken row: {error}", number) from None
        if len(cells) > most_cells:
            raise Fault(f"the row has more than {most_cells} cells", number)
        if cells[-1].endswith("\n") and reader.line_num == len(lines):
            raise Fault("a quotation mark is never closed", number)
        rows.append(Row(number, [cell.strip() for cell in cells]))
    return rows
