"""Solomon's text format, with or without its header."""

import re

from bcetools.formats.columns import by_position, check_last_cell, is_foreign_header
from bcetools.formats.draft import Draft, Row
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import MAX_NAME, PICKUPS, feature_named, squeezed
from bcetools.formats.header import stop_titles
from bcetools.formats.numbers import integer, is_number
from bcetools.formats.overrides import Overrides
from bcetools.formats.preamble import MAX_PREAMBLE, read_preamble
from bcetools.formats.ranges import limit_customers
from bcetools.formats.stops import add_stops, check_places
from bcetools.formats.text import Document, Line, is_comment
from bcetools.formats.titles import Title, title_of
from bcetools.messages import quoted

LI_AND_LIM_COLUMNS = 9
END_MARK = "999"
# More numbers than a fleet's line has, in any dialect.
_ROW_NUMBERS = 4
_LONGEST_TITLE = 4


def parse(document: Document, overrides: Overrides) -> Draft:
    lines = document.lines
    start = next(
        (k for k, line in enumerate(lines[:MAX_PREAMBLE]) if _is_header(line, overrides) or _is_row(line)),
        None,
    )
    if start is None:
        if read_preamble(lines[:MAX_PREAMBLE]).fleet_lines:
            raise Fault("the file ends before the depot's row", lines[-1].number)
        raise Fault("this is no instance, solution or record stream in a known format", lines[0].number)
    has_header = _is_header(lines[start], overrides)
    if not has_header and sum(map(is_number, lines[start].text.split())) == LI_AND_LIM_COLUMNS:
        raise unmodelled(PICKUPS, "nine columns, as in Li and Lim's files", lines[start].number)
    above = lines[start - 1].text.split() if start and not has_header else []
    above = above if is_foreign_header(above) else []
    draft = read_preamble(lines[: start - bool(above)])
    fields = (
        _titles(lines[start], overrides)
        if has_header
        else by_position(above, lines[start - 1].number, overrides)
    )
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
    if (
        len(rows) > 1
        and rows[-1].cells[0] == END_MARK
        and not any(cell.strip("0.") for cell in rows[-1].cells[1:])
    ):
        rows.pop()  # Dumas's files for one vehicle end so
        draft.vehicles = 1 if draft.vehicles is None else draft.vehicles
        unloaded = not any(
            row.cells[k].strip("0.") for row in rows for k, t in enumerate(fields) if t.field == "demand"
        )
        draft.capacity = 0 if draft.capacity is None and unloaded else draft.capacity
    for k in [k for k, title in enumerate(fields) if title.field == "id"]:
        for row in rows:
            integer(row.cells[k].replace(",", "."), "customer number", row.line)
    check_places(fields, lines[start].number, has_matrix=False)
    add_stops(draft, fields, rows, overrides)
    return draft


def _is_row(line: Line) -> bool:
    words = line.text.split(maxsplit=LI_AND_LIM_COLUMNS)
    count = sum(map(is_number, words))
    return count >= _ROW_NUMBERS and 2 * count > len(words) and not is_comment(line)


def _is_header(line: Line, overrides: Overrides) -> bool:
    fields = {title_of(word, chosen=overrides.chosen()).field for word in line.text[:MAX_NAME].split()}
    return {"x", "y"} <= fields or {"lat", "lon"} <= fields or "xcoord" in squeezed(line.text)


def _titles(header: Line, overrides: Overrides) -> list[Title]:
    """Titles have spaces in them, so the longest run of words that names a field is one title."""
    words = re.findall(r"[^\s(\[]*\w[^\s(\[]*(?:\s*[(\[][^()\[\]]*[)\]])?", header.text[:MAX_NAME])
    titles: list[Title] = []
    while words:
        for length in range(_LONGEST_TITLE, 0, -1):
            title = title_of(" ".join(words[:length]), chosen=overrides.chosen())
            if title.field:
                break
        if not title.field and (feature := feature_named(words[0])):
            raise unmodelled(feature, f"column {quoted(words[0])}", header.number)
        titles.append(title)
        del words[:length]
    if all(title.field for title in titles):
        return stop_titles(Row(header.number, [title.text for title in titles]), [], overrides)
    return by_position([title.text for title in titles], header.number, overrides)


def _cells(line: Line, count: int, is_last: bool) -> list[str]:
    cells = line.text.partition("#")[0].split()
    if len(cells) != count:
        hint = "; the file looks cut short" if is_last and len(cells) < count else ""
        raise Fault(
            f"expected {count} numbers, not {len(cells)}: {quoted(' '.join(cells))}{hint}", line.number
        )
    return cells
