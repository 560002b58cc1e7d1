"""Writes and reads records, in JSON Lines or MessagePack."""

import sys
from collections.abc import Iterable, Iterator
from typing import BinaryIO, get_args

import msgspec
from msgspec.structs import replace

from bcetools.errors import InputError
from bcetools.formats.faults import IS_MATRIX, Fault
from bcetools.formats.features import squeezed
from bcetools.formats.finishing import finished, validated
from bcetools.formats.frames import Format, Frame, decode
from bcetools.formats.loose_json import tidied, without_infinity
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.ranges import check_range
from bcetools.formats.sizes import limit_fields, limit_stops
from bcetools.formats.source import CutShort
from bcetools.messages import quoted
from bcetools.problem.units import MAX_VALUE
from bcetools.records import RICH_VERSION, Instance, Record, Solution

_TYPES: dict[str, type[Record]] = {kind.__struct_config__.tag: kind for kind in get_args(Record)}


class Writer:
    """Writes records to standard output, or to `file`, and flushes each."""

    def __init__(self, format: Format = "json", file: BinaryIO | None = None) -> None:
        self._format = format
        self._file = file or sys.stdout.buffer

    def write(self, record: Record) -> None:
        if self._format == "json":
            data = msgspec.json.encode(record) + b"\n"
        else:
            try:
                data = msgspec.msgpack.encode(record)
            except OverflowError:
                raise InputError("a record holds an integer too large for MessagePack") from None
        rest = memoryview(data)
        while rest:  # an unbuffered pipe may take only a part
            rest = rest[self._file.write(rest) :]
        self._file.flush()


class _Envelope(msgspec.Struct):
    type: str | None = None
    version: int = 1


def records(
    frames: Iterable[Frame | CutShort], overrides: Overrides, name: str
) -> Iterator[Record | CutShort]:
    """Decode and check each record of a type that we know. An instance from another tool gets `name`."""
    skipped, known = None, False
    for frame in frames:
        if isinstance(frame, CutShort):
            known = True
            yield frame
            continue
        frame = without_infinity(frame)
        envelope = decode(frame, _Envelope, "record")
        _check_version(envelope.version, frame)
        if envelope.type is None or envelope.type in _TYPES:
            known = True
            limit_fields(frame)
            try:
                record = (
                    _foreign(frame, overrides, name)
                    if envelope.type is None
                    else _own(frame, envelope.type, overrides)
                )
            except InputError as error:
                raise Fault(str(error), getattr(error, "place", None) or frame.place) from None
            yield record
        elif (meant := squeezed(envelope.type)) in _TYPES:
            raise Fault(f'the type {quoted(envelope.type)} must be written "{meant}"', frame.place)
        else:
            skipped = skipped or Fault(
                f"nothing was read: the type {quoted(envelope.type)} is not one of {', '.join(_TYPES)}",
                frame.place,
            )
    if skipped and not known:
        raise skipped


def _own(frame: Frame, kind: str, overrides: Overrides) -> Record:
    if kind == "instance":
        frame, names_rounding = tidied(frame, overrides.notify)
        return validated(decode(frame, Instance, kind), overrides, names_rounding)
    record = decode(frame, _TYPES[kind], kind)
    if isinstance(record, Solution):
        if record.instance is not None:
            _check_version(record.instance.version, frame)
        _check_solution(record, overrides)
    return record


def _foreign(frame: Frame, overrides: Overrides, name: str) -> Instance:
    keys = list(decode(frame, dict[str, msgspec.Raw], "record"))
    if "vehicles" in keys and {"jobs", "shipments"} & set(keys):
        from bcetools.formats import vroom

        return finished(vroom.parse(frame, overrides.notify), overrides, name)
    if {"distance_matrix", "time_matrix"} & set(keys) and "nodes" not in keys:
        from bcetools.formats import or_tools

        return finished(or_tools.parse(frame, keys, overrides.notify), overrides, name)
    if {"nodes", "routes"} & set(keys):
        raise Fault(f'the record has no type; add "type": "{"instance" if "nodes" in keys else "solution"}"')
    if {"distances", "durations"} & set(keys):
        raise Fault(IS_MATRIX)
    fields = ", ".join(map(quoted, keys[:2])) or "nothing"
    raise Fault(
        f"this JSON, with {fields}, is no record with a type, VROOM request, or OR-Tools model with a matrix"
    )


def _check_version(version: int, frame: Frame) -> None:
    if version > RICH_VERSION:
        raise Fault(
            f"the record has version {version}, but this bcetools reads up to {RICH_VERSION}; upgrade it",
            frame.place,
        )
    if version < 1:
        raise Fault(f"there is no record version {version}", frame.place)


def _check_solution(record: Solution, overrides: Overrides) -> None:
    for field in ("objective", "lower_bound", "gap", "seconds"):
        if not abs(getattr(record, field) or 0) < float("inf"):
            raise Fault(f"{field} is not a finite number")
    if any(not abs(start) <= MAX_VALUE for starts in record.starts or [] for start in starts):
        raise Fault(f"starts has a time beyond the limit of {MAX_VALUE:.0e}")
    limit_stops(sum(map(len, record.routes or [])))
    for route in record.routes or []:
        check_range(max(map(abs, route), default=0), "a customer number", None)
    if record.instance is not None:
        # Whatever there was to say of it was said when it was solved.
        record.instance = validated(record.instance, replace(overrides, notify=AS_WRITTEN.notify))
        record.version = max(record.version, record.instance.version)
