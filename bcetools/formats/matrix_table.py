"""Distances or durations as a square table, a from/to list, or OSRM's table reply."""

from collections.abc import Callable
from typing import NamedTuple

import msgspec

from bcetools.formats.draft import Row
from bcetools.formats.faults import Fault
from bcetools.formats.frames import Frame, decode
from bcetools.formats.numbers import decimal_mark, is_number, number, ungrouped
from bcetools.formats.titles import plain, title_of
from bcetools.messages import quoted
from bcetools.records import Matrix, Number

_NO_ROAD = {"", "-", "inf", "infinity", "null", "none", "na", "n/a", "nan", "x"}
_TITLES = {
    title: field
    for field, titles in {
        "from": "from origin source fromid originid fromnode i origen desde origem de "
        "origine depart von start",
        "to": "to destination target dest toid destinationid tonode j destino hasta para a "
        "arrivee vers nach ziel",
        "distances": "distance distances dist km meters metres miles distancia distanz entfernung strecke",
        "durations": "duration durations time traveltime drivingtime minutes seconds tiempo duracion tempo "
        "duracao temps duree zeit dauer fahrzeit",
    }.items()
    for title in titles.split()
}


class Found(NamedTuple):
    """A labelled matrix is in the order of the instance's nodes, and any other in the file's."""

    rows: Matrix
    unit: str = ""
    labelled: bool = False


class _Reply(msgspec.Struct):
    distances: Matrix | None = None
    durations: Matrix | None = None


def from_json(data: bytes, what: str) -> Found:
    """OSRM, whose replies have a code, gives metres and seconds."""
    frame = Frame("json", data, 1)
    if data.lstrip().startswith(b"["):
        return Found(decode(frame, Matrix, "matrix"))
    rows = getattr(decode(frame, _Reply, "table reply"), what)
    if rows is None:
        raise Fault(f"it has no {what}; ask OSRM for annotations=duration,distance")
    from_osrm = b'"code"' in data or b'"sources"' in data
    return Found(rows, ("m" if what == "distances" else "s") if from_osrm else "")


def from_rows(
    rows: list[Row],
    what: str,
    names: list[str],
    places: dict[str, int],
    point_is_usual: bool,
    notify: Callable[[str], None],
) -> Found:
    """`names` are for messages, and `places` has each node under its ids and names."""
    titles = [title_of(text, _TITLES) for text in rows[0].cells]
    fields = [title.field for title in titles]
    if "from" in fields and "to" in fields and len(fields) < 20:
        values = [k for k, field in enumerate(fields) if field == what] or [
            k for k, field in enumerate(fields) if field is None
        ]
        if len(values) != 1:
            raise Fault(f"the list needs one column of {what}", rows[0].line)
        columns = (fields.index("from"), fields.index("to"), values[0])
        _check_widths(rows, len(fields))
        entries = [Row(row.line, [row.cells[k] for k in columns]) for row in rows[1:]]
        return Found(_listed(entries, names, places, point_is_usual, notify), titles[values[0]].unit, True)
    if len(fields) == 3 and len(rows) > 4:
        _check_widths(rows, 3)
        return Found(_listed(rows, names, places, point_is_usual, notify), "", True)
    return _square(rows, names, places, point_is_usual, notify)


def _check_widths(rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row.cells) != width:
            raise Fault(f"expected {width} cells, not {len(row.cells)}", row.line)


def _square(
    rows: list[Row],
    names: list[str],
    places: dict[str, int],
    point_is_usual: bool,
    notify: Callable[[str], None],
) -> Found:
    width, first = len(rows[-1].cells), rows[0].cells
    worded = not all(is_number(text) or text.lower() in _NO_ROAD for text in first[1:])
    has_heads = worded or len(rows) > width or len(first) < width
    has_heads |= len(rows) == width != len(names) and (
        not is_number(first[0]) or places.keys() >= {*map(plain, first[1:])}
    )
    has_heads |= (
        len(rows) == width
        and not is_number(first[0])
        and not is_number(rows[-1].cells[0])
        and rows[-1].cells[0].lower() not in _NO_ROAD
    )
    body = rows[has_heads:]
    _check_widths(body, width)
    has_tails = width == len(body) + 1
    if width - has_tails != len(body):
        raise Fault(f"the matrix has {len(body)} rows of {width} cells, but must be square")
    matrix = _values([Row(row.line, row.cells[has_tails:]) for row in body], point_is_usual)
    unit = title_of(first[0]).unit if has_heads and has_tails and len(first) == width else ""
    if not (has_heads or has_tails):
        return Found(_mirrored(matrix, notify))
    tails = [row.cells[0] for row in body] if has_tails else first
    heads = first[-len(body) :] if has_heads else tails
    if sorted(map(plain, heads)) == sorted(map(plain, tails)) and heads != tails:
        across = [[*map(plain, heads)].index(plain(tail)) for tail in tails]
        matrix, heads = [[row[k] for k in across] for row in matrix], tails
    matrix = _mirrored(matrix, notify)
    down, across = _positions(tails, names, places), _positions(heads, names, places)
    return Found([[matrix[i][j] for j in across] for i in down], unit, True)


def _positions(labels: list[str], names: list[str], places: dict[str, int]) -> list[int]:
    """By node: where its label stands. Labels of other stops are passed over."""
    found: dict[int, int] = {}
    for k, label in enumerate(labels):
        if plain(label) in places and found.setdefault(places[plain(label)], k) != k:
            raise Fault(f"the label {quoted(label)} is repeated")
    for node, name in enumerate(names):
        if node not in found:
            raise Fault(f"no label is the id or name of the stop {quoted(name)}")
    return [found[node] for node in range(len(names))]


def _listed(
    entries: list[Row],
    names: list[str],
    places: dict[str, int],
    point_is_usual: bool,
    notify: Callable[[str], None],
) -> Matrix:
    _positions(
        list({places.get(plain(text)): text for row in entries for text in row.cells[:2]}.values()),
        names,
        places,
    )
    values = _values([Row(row.line, row.cells[2:]) for row in entries], point_is_usual)
    given: dict[tuple[int, int], Number | None] = {}
    for row, (value,) in zip(entries, values, strict=True):
        tail, head = places.get(plain(row.cells[0])), places.get(plain(row.cells[1]))
        if (
            tail is not None
            and head is not None
            and tail != head
            and given.setdefault((tail, head), value) != value
        ):
            raise Fault(f"a second value from {quoted(row.cells[0])} to {quoted(row.cells[1])}", row.line)
    if not any((head, tail) in given for tail, head in given):
        notify("no pair is listed both ways, so each value is taken for both")
        given |= {(head, tail): value for (tail, head), value in given.items()}
    if missing := len(names) * (len(names) - 1) - len(given):
        notify(f"{missing} pairs are not listed, and are taken to have no road")
    return [[0 if i == j else given.get((i, j)) for j in range(len(names))] for i in range(len(names))]


def _mirrored(matrix: Matrix, notify: Callable[[str], None]) -> Matrix:
    size = range(len(matrix))
    for half in (int.__lt__, int.__gt__):
        if len(matrix) > 2 and all(matrix[i][j] is None for i in size for j in size if half(i, j)):
            notify("half of the matrix is blank, so each value is taken for both ways")
            return [[matrix[j][i] if half(i, j) else matrix[i][j] for j in size] for i in size]
    if blanks := sum(row.count(None) - (row[i] is None) for i, row in enumerate(matrix)):
        notify(f"{blanks} cells have no number, and are taken to have no road")
    return matrix


def _values(rows: list[Row], point_is_usual: bool) -> Matrix:
    lines = {text: row.line for row in reversed(rows) for text in row.cells}
    plain_texts = ungrouped(lines)
    mark = decimal_mark(((line, plain_texts.get(text, text)) for text, line in lines.items()), point_is_usual)
    values: dict[str, Number | None] = {
        text: None
        if text.lower() in _NO_ROAD
        else number(plain_texts.get(text, text), "the entry", line, mark)
        for text, line in lines.items()
    }
    return [[values[text] for text in row.cells] for row in rows]
