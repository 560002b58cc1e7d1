"""CSV and TSV tables, with columns matched by name."""

import csv
import re
from typing import NamedTuple

from bcetools.formats.columns import SOLOMON_ORDER, Row, add_rows, check_last_cell, field_named, positions
from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import feature_named, squeezed
from bcetools.formats.numbers import is_number
from bcetools.formats.preamble import MAX_PREAMBLE, read_preamble
from bcetools.formats.ranges import limit_customers
from bcetools.formats.text import Document, Line, is_comment
from bcetools.messages import quoted

DELIMITERS = ";\t|,"
MAX_COLUMNS = 200

_LABEL = re.compile(r".*(name|label|address|street|city|notes?|comments?|remarks?|description)|unnamed\d*")
_KNOWN_TITLES = 3


class Layout(NamedTuple):
    """The table starts at `lines[start]`, with a header or with the depot's row."""

    start: int
    delimiter: str
    has_header: bool


def layout(document: Document) -> Layout | None:
    """None if this is no table. Tabs count only where they divide the header as they divide the first row."""
    lines = document.lines[:MAX_PREAMBLE]
    for start, line in enumerate(lines):
        for delimiter in DELIMITERS:
            if not 2 <= line.text.count(delimiter) < MAX_COLUMNS:
                continue
            cells = [cell.strip(' "') for cell in line.text.split(delimiter)]
            if sum(field_named(cell) is not None for cell in cells) >= _KNOWN_TITLES:
                following = "".join(text for _, text in lines[start + 1 : start + 2])
                aligned = following.count("\t") + 1 == len(cells) and "\t\t" not in line.text.strip()
                return Layout(start, delimiter, True) if delimiter != "\t" or aligned else None
            if delimiter != "\t" and sum(map(is_number, cells)) >= len(SOLOMON_ORDER) - 1:
                return Layout(start, delimiter, False)
    return None


def parse(document: Document, layout: Layout) -> Draft:
    above = [line for line in document.lines[: layout.start] if not line.text.lower().startswith("sep=")]
    draft = read_preamble(above, layout.delimiter)
    rows = _rows(document.lines[layout.start :], layout.delimiter)
    first = rows[0]
    if layout.has_header:
        rows = [row for row in rows[1:] if row.cells != first.cells]
        columns = _columns(first)
        width = max(k for k, title in enumerate(first.cells) if title) + 1
    else:
        columns = positions(list(SOLOMON_ORDER), first.line)
        width = len(columns)
    if not rows:
        raise Fault("the file ends before the depot's row", first.line)
    for line, cells in rows:
        if len(cells) <= max(columns.values()) or any(cells[width:]):
            hint = "; the file looks cut short" if line == rows[-1].line and len(cells) < width else ""
            raise Fault(f"expected {width} cells, not {len(cells)}{hint}", line)
    if layout.has_header:
        _check_untitled(first, rows)
    if not document.ended and len(rows[-1].cells) - 1 in columns.values():
        check_last_cell(rows)
    add_rows(draft, rows, columns, point_is_usual=layout.delimiter != ";")
    return draft


def _rows(lines: list[Line], delimiter: str) -> list[Row]:
    """A quoted cell may span lines; its row is known by the first. Comments and rules are left out."""
    lines = [lines[0], *(line for line in lines[1:] if not is_comment(line) and line.text.strip("-=|: \t"))]
    texts = (line.text + "\n" for line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    while reader.line_num < len(lines):
        number = lines[reader.line_num].number
        limit_customers(len(rows) - 1, number)
        try:
            cells = next(reader)
        except csv.Error as error:
            raise Fault(f"broken row: {error}", number) from None
        if len(cells) > MAX_COLUMNS:
            raise Fault(f"the row has more than {MAX_COLUMNS} cells", number)
        if cells[-1].endswith("\n") and reader.line_num == len(lines):
            raise Fault("a quotation mark is never closed", number)
        rows.append(Row(number, [cell.strip() for cell in cells]))
    return rows


def _columns(header: Row) -> dict[str, int]:
    """An unknown title may be a window or a service time that we failed to recognise, unless we have both."""
    fields = [field_named(title) for title in header.cells]
    complete = set(SOLOMON_ORDER[1:]) <= set(fields)
    for title, field in zip(header.cells, fields, strict=True):
        if field is not None or not squeezed(title) or _LABEL.fullmatch(squeezed(title)):
            continue
        if feature := feature_named(title):
            raise unmodelled(feature, f"column {quoted(title)}", header.line)
        if not complete:
            advice = f"remove it, or name it one of {', '.join(SOLOMON_ORDER)}"
            raise Fault(f"unknown column {quoted(title)}; {advice}", header.line)
    return positions(fields, header.line)


def _check_untitled(header: Row, rows: list[Row]) -> None:
    """Only the first column, where data frames put their index, may have values and no title."""
    for column, title in enumerate(header.cells):
        if column > 0 and not title and any(any(row.cells[column : column + 1]) for row in rows):
            raise Fault(f"column {column + 1} has values but no title", header.line)
