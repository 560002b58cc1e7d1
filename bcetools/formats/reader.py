"""Reads any input, and tells its format by its content."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import chain

from msgspec.structs import replace

from bcetools.errors import InputError
from bcetools.formats import cordeau, routes, solomon, stream, table, tsptw, vrplib
from bcetools.formats.draft import Draft
from bcetools.formats.faults import IS_MATRIX, Fault
from bcetools.formats.finishing import finished
from bcetools.formats.json_frames import json_frames
from bcetools.formats.msgpack_frames import is_msgpack, msgpack_frames
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.source import ZIP, CutShort, all_bytes, opened
from bcetools.formats.text import Document, decoded, document, whole
from bcetools.messages import label
from bcetools.records import Instance, Number, Record, Rounding, Solution

_JSON = re.compile(r"\s*+(\{|\[\s*+\{)")
_RECORD_LINE = re.compile(r'^\{( ?"|$)', re.MULTILINE)
_XML = re.compile(r"\s*+<")
_UNDECIDED = re.compile(r"\s*+\[?\s*+")
_MAX_UNDECIDED = 2**20
MAX_NOTICES = 30  # for one file


def read_records(
    source: str,
    overrides: Overrides = AS_WRITTEN,
    *,
    on_torn: Callable[[str], None] | None = None,
    on_notice: Callable[[str], None] | None = None,
) -> Iterator[Record]:
    """The records of a file, or of standard input for "-", each as soon as it has arrived.

    An instance file gives one `Instance`, and a solution file one `Solution`. With `on_torn`, a record
    that is cut short, as when its writer was killed, costs only itself and a message to that function.
    `on_notice` hears, once each, what was passed over or assumed.
    """
    if on_notice is not None:
        overrides = replace(overrides, notify=_once_each(on_notice, label(source)))
    try:
        for record in _records(source, overrides):
            if not isinstance(record, CutShort):
                yield record
            elif on_torn is None:
                raise record
            else:
                on_torn(record.message(label(source)))
    except Fault as fault:
        if on_torn is None or not isinstance(fault, CutShort):
            raise InputError(fault.message(label(source))) from None
        on_torn(fault.message(label(source)))
    except InputError as error:
        raise InputError(f"{label(source)}: {error}") from None


def _once_each(on_notice: Callable[[str], None], file: str) -> Callable[[str], None]:
    said: set[str] = set()

    def notify(message: str) -> None:
        if message not in said and len(said) <= MAX_NOTICES:
            said.add(message)
            on_notice(f"{file}: {message if len(said) <= MAX_NOTICES else 'further notices are left out'}")

    return notify


def _log(message: str) -> None:
    import logging

    logging.getLogger("bcetools").warning("%s", message)


def read(
    path: str | os.PathLike[str],
    *,
    customers: int | None = None,
    capacity: Number | None = None,
    vehicles: int | None = None,
    rounding: Rounding | None = None,
    speed: Number | None = None,
    fewest_vehicles: bool = False,
    distances: str | os.PathLike[str] | None = None,
    durations: str | os.PathLike[str] | None = None,
    fleet: str | os.PathLike[str] | None = None,
    rules: str | os.PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
) -> Instance:
    """The first instance in a file of any format. Raises `InputError` on bad input.

    Whatever is passed over or assumed goes to the logger "bcetools" as a warning.
    """
    source = os.fspath(path)
    distances, durations, fleet, rules = (
        None if one is None else os.fspath(one) for one in (distances, durations, fleet, rules)
    )
    chosen = [f"{title}={field}" for title, field in (columns or {}).items()]
    overrides = Overrides(
        customers,
        capacity,
        vehicles,
        rounding,
        speed,
        fewest_vehicles,
        distances,
        durations,
        fleet,
        chosen,
        rules,
    )
    for record in read_records(source, overrides, on_notice=_log):
        instance = record.instance if isinstance(record, Solution) else record
        if isinstance(instance, Instance):
            return instance
    raise InputError(f"{label(source)} holds no instance")


def _records(source: str, overrides: Overrides) -> Iterator[Record | CutShort]:
    head, chunks = opened(source)
    if is_msgpack(head):
        yield from stream.records(msgpack_frames(chunks), overrides, _stem(source))
        return
    if head == ZIP:
        from bcetools.formats import workbook

        yield finished(workbook.parse(all_bytes(chunks), overrides), overrides, _stem(source))
        return
    pieces = decoded(head, chunks)
    start = ""
    for piece in pieces:
        start += piece
        if len(start) > _MAX_UNDECIDED or not _UNDECIDED.fullmatch(start):
            break
    if _JSON.match(start):
        yield from stream.records(json_frames(chain([start], pieces)), overrides, _stem(source))
        return
    text = whole(chain([start], pieces))
    try:
        yield _parse(text, overrides, _stem(source))
    except Fault:
        if _RECORD_LINE.search(text):
            raise InputError("there is other text before the first record; remove it") from None
        raise


def _stem(source: str) -> str:
    return "stdin" if source == "-" else os.path.splitext(os.path.basename(source).removesuffix(".gz"))[0]


def _parse(text: str, overrides: Overrides, name: str) -> Record:
    if _XML.match(text):
        from bcetools.formats import vrprep

        return finished(vrprep.parse(text), overrides, name)
    lines = document(text)
    if not lines.lines:
        raise CutShort("the input is empty")
    if routes.recognises(lines):
        return routes.parse(lines, name)
    return finished(_draft(lines, overrides), overrides, name)


def _draft(lines: Document, overrides: Overrides) -> Draft:
    if vrplib.recognises(lines):
        return vrplib.parse(lines, overrides.rounding)
    if tsptw.recognises(lines):
        return tsptw.parse(lines)
    if _is_matrix(lines):
        raise Fault(IS_MATRIX)
    if (layout := table.layout(lines, overrides)) is not None:
        return table.parse(lines, layout, overrides)
    if (start := cordeau.start(lines)) is not None:
        return cordeau.parse(lines, start)
    return solomon.parse(lines, overrides)


def _is_matrix(document: Document) -> bool:
    """Square, with or without labels, and with zeros down its diagonal."""
    lines = document.lines
    delimiter = next((mark for mark in table.DELIMITERS if mark in lines[-1].text), None)
    rows = (line.text.split(delimiter) for line in lines[1:])
    square = (
        len(row) == len(lines) and re.fullmatch(r'[ "]*0([.,]0*)?[ "]*', row[k])
        for k, row in enumerate(rows, 1)
    )
    return len(lines) > 3 and all(square)
