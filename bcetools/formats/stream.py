"""Writes and reads records, in JSON Lines or MessagePack."""

import sys
from collections.abc import Iterable, Iterator
from typing import BinaryIO, get_args

import msgspec

from bcetools.errors import InputError
from bcetools.formats.draft import validated
from bcetools.formats.faults import Fault
from bcetools.formats.features import squeezed
from bcetools.formats.frames import Format, Frame, decode
from bcetools.formats.overrides import Overrides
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
    type: str
    version: int = 1


class _Unmodelled(msgspec.Struct):
    """Passing over these would solve another problem."""

    rules: list[msgspec.Raw] | None = None
    instance: "_Unmodelled | None" = None


def records(frames: Iterable[Frame | CutShort], overrides: Overrides) -> Iterator[Record | CutShort]:
    """Decode and check each record of a type that we know."""
    for frame in frames:
        if isinstance(frame, CutShort):
            yield frame
            continue
        envelope = decode(frame, _Envelope, "record")
        _check_version(envelope.version, frame)
        if envelope.type in _TYPES:
            limit_fields(frame)
            record = decode(frame, _TYPES[envelope.type], envelope.type)
            if isinstance(record, Solution) and record.instance is not None:
                _check_version(record.instance.version, frame)
            if envelope.version == RICH_VERSION and isinstance(record, Instance | Solution):
                _refuse_rules(frame)
            try:
                record = _checked(record, overrides)
            except InputError as error:
                raise Fault(str(error), frame.place) from None
            yield record
        elif (meant := squeezed(envelope.type)) in _TYPES:
            raise Fault(f'the type {quoted(envelope.type)} must be written "{meant}"', frame.place)


def _check_version(version: int, frame: Frame) -> None:
    if version > RICH_VERSION:
        raise Fault(
            f"the record has version {version}, but this bcetools reads up to {RICH_VERSION}; upgrade it",
            frame.place,
        )
    if version < 1:
        raise Fault(f"there is no record version {version}", frame.place)


def _refuse_rules(frame: Frame) -> None:
    found = decode(frame, _Unmodelled, "record")
    if (found.instance or found).rules:
        raise Fault("the solver does not model rules between customers (the field rules)", frame.place)


def _checked(record: Record, overrides: Overrides) -> Record:
    if isinstance(record, Instance):
        return validated(record, overrides)
    if isinstance(record, Solution):
        for field in ("objective", "lower_bound", "gap", "seconds"):
            if not abs(getattr(record, field) or 0) < float("inf"):
                raise Fault(f"{field} is not a finite number")
        if any(not abs(start) <= MAX_VALUE for starts in record.starts or [] for start in starts):
            raise Fault(f"starts has a time beyond the limit of {MAX_VALUE:.0e}")
        limit_stops(sum(map(len, record.routes or [])))
        for route in record.routes or []:
            check_range(max(map(abs, route), default=0), "a customer number", None)
        if record.instance is not None:
            record.instance = validated(record.instance, overrides)
            record.version = max(record.version, record.instance.version)
    return record
