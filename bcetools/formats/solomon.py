"""Solomon's text format, with or without its header."""

from bcetools.formats.columns import SOLOMON_ORDER, Row, add_rows, check_last_cell, field_named, positions
from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import MAX_NAME, PICKUPS, feature_named, squeezed
from bcetools.formats.numbers import is_number
from bcetools.formats.preamble import MAX_PREAMBLE, read_preamble
from bcetools.formats.ranges import limit_customers
from bcetools.formats.text import Document, Line, is_comment
from bcetools.messages import quoted

LI_AND_LIM_COLUMNS = 9
# More numbers than a fleet's line has, in any dialect.
_ROW_NUMBERS = 4
_LONGEST_TITLE = 3


def parse(document: Document) -> Draft:
    lines = document.lines
    start = next(
        (k for k, line in enumerate(lines[:MAX_PREAMBLE]) if _is_header(line) or _is_row(line)), None
    )
    if start is None:
        if read_preamble(lines[:MAX_PREAMBLE]).fleet_lines:
            raise Fault("the file ends before the depot's row", lines[-1].number)
        raise Fault("this is no instance, solution or record stream in a known format", lines[0].number)
    has_header = _is_header(lines[start])
    if not has_header and len(lines[start].text.split()) == LI_AND_LIM_COLUMNS:
        raise unmodelled(PICKUPS, "nine columns, as in Li and Lim's files", lines[start].number)
    draft = read_preamble(lines[:start])
    fields = _fields(lines[start]) if has_header else list(SOLOMON_ORDER)
    rows: list[Row] = []
    for line in lines[start + has_header :]:
        if is_comment(line) or not line.text.strip("-=_ \t") or line.text.strip().upper() == "EOF":
            continue
        limit_customers(len(rows), line.number)
        rows.append(Row(line.number, _cells(line, len(fields), line is lines[-1])))
    if not rows:
        raise Fault("the file ends before the depot's row", lines[-1].number)
    if not document.ended and rows[-1].line == lines[-1].number:
        check_last_cell(rows)
    add_rows(draft, rows, positions(list(fields), lines[start].number))
    return draft


def _is_row(line: Line) -> bool:
    words = line.text.split(maxsplit=LI_AND_LIM_COLUMNS)
    count = sum(map(is_number, words))
    return count >= _ROW_NUMBERS and 2 * count > len(words) and not is_comment(line)


def _is_header(line: Line) -> bool:
    return {"x", "y"} <= {field_named(word) for word in line.text[:MAX_NAME].split()} or (
        "xcoord" in squeezed(line.text)
    )


def _fields(header: Line) -> list[str]:
    """Titles have spaces in them, so the longest run of words that names a field is one title."""
    words = [word for word in header.text[:MAX_NAME].split() if squeezed(word)]
    fields: list[str] = []
    unknown: list[str] = []
    while words:
        for length in range(_LONGEST_TITLE, 0, -1):
            if field := field_named("".join(words[:length])):
                fields.append(field)
                break
        else:
            if feature := feature_named(words[0]):
                raise unmodelled(feature, f"column {quoted(words[0])}", header.number)
            unknown.append(words[0])
        del words[:length]
    if not unknown:
        return fields
    if fields != [field for field in SOLOMON_ORDER if field in fields]:
        raise Fault(f"unknown column {quoted(unknown[0])}", header.number)
    return list(SOLOMON_ORDER)


def _cells(line: Line, count: int, is_last: bool) -> list[str]:
    cells = line.text.partition("#")[0].split()
    if len(cells) != count:
        hint = "; the file looks cut short" if is_last and len(cells) < count else ""
        raise Fault(
            f"expected {count} numbers, not {len(cells)}: {quoted(' '.join(cells))}{hint}", line.number
        )
    return cells
