"""Rows of customers, which Solomon files and tables share: the names of columns, and the cells under them."""

from typing import NamedTuple

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import MIXED_FLEET, squeezed
from bcetools.formats.numbers import decimal_mark, integer, number
from bcetools.formats.validation import FIELD_NAMES
from bcetools.messages import quoted
from bcetools.records import Node

SOLOMON_ORDER = ("id", "x", "y", "demand", "ready", "due", "service")

_ALIASES = {
    "id": "id no nr number index cust custno custnr custid custnumber customer customerno customerid "
    "customernumber node nodeid nodeno client clientid stop stopid",
    "x": "x xcoord xcoordinate coordx cx xpos posx",
    "y": "y ycoord ycoordinate coordy cy ypos posy",
    "demand": "demand demands quantity qty load",
    "ready": "ready readytime earliest earliesttime earlieststart earliestarrival early open opens opentime "
    "start starttime twstart twearly twopen windowstart timewindowstart",
    "due": "due duedate duetime latest latesttime lateststart latestarrival late close closes closetime end "
    "endtime deadline twend twlate twclose windowend timewindowend",
    "service": "service servicetime serviceduration servtime duration",
    "capacity": "capacity vehiclecapacity",
    "vehicles": "vehicles vehiclenumber numvehicles numberofvehicles fleetsize",
}
_FIELDS = {alias: field for field, aliases in _ALIASES.items() for alias in aliases.split()}

# A last cell is taken for cut short only against this many whole ones.
_WITNESSES = 3


class Row(NamedTuple):
    line: int
    cells: list[str]


def field_named(title: str) -> str | None:
    return _FIELDS.get(squeezed(title))


def positions(fields: list[str | None], line: int) -> dict[str, int]:
    """The column of each field that a header names."""
    found: dict[str, int] = {}
    for column, field in enumerate(fields):
        if field in found:
            raise Fault(f"two columns give the {FIELD_NAMES[field]}", line)
        if field is not None:
            found[field] = column
    for field in ("x", "y", "demand"):
        if field not in found:
            raise Fault(f'no column gives the {FIELD_NAMES[field]}; name one "{field}"', line)
    return found


def add_rows(draft: Draft, rows: list[Row], columns: dict[str, int], point_is_usual: bool = True) -> None:
    """Each row has a cell for each column. With no id column, the rows are numbered from 0."""
    mark = decimal_mark(((row.line, row.cells[k]) for row in rows for k in columns.values()), point_is_usual)
    for line, cells in rows:
        node = Node(id=len(draft.nodes))
        for field, column in columns.items():
            if field not in SOLOMON_ORDER and not cells[column]:
                continue
            parse = integer if field in ("id", "vehicles") else number
            value = parse(cells[column], FIELD_NAMES[field], line, mark)
            if field in SOLOMON_ORDER:
                setattr(node, field, value)
            elif getattr(draft, field) is None:
                draft.set_fleet(field, value, line)
            elif getattr(draft, field) != value:
                raise unmodelled(MIXED_FLEET, f"{field} {getattr(draft, field)} and {value}", line)
        draft.add(node, line)


def check_last_cell(rows: list[Row]) -> None:
    """For a file with no final line ending: refuse a last "9" where all other customers have "90"."""
    others = {row.cells[-1] for row in rows[1:-1]}
    if len(rows) >= _WITNESSES + 2 and len(others) == 1:
        usual, last = others.pop(), rows[-1].cells[-1]
        if usual != last and usual.startswith(last):
            cause = (
                f"the file looks cut short: it ends in {quoted(last)} where other rows have {quoted(usual)}"
            )
            raise Fault(f"{cause}; if that is right, end the line", rows[-1].line)
