"""Streams of records, in JSON Lines or MessagePack."""

import re
import sys
from collections.abc import Iterable, Iterator
from typing import BinaryIO, Literal, NamedTuple, TypeVar, get_args

import msgspec

from bcetools.errors import InputError
from bcetools.formats.draft import check_range, validated
from bcetools.formats.faults import Fault, printable, quoted
from bcetools.formats.features import squeezed
from bcetools.formats.overrides import Overrides
from bcetools.formats.source import MAX_BYTES, CutShort, too_large
from bcetools.records import VERSION, Instance, Record, Solution

Format = Literal["json", "msgpack"]
T = TypeVar("T")

_TYPES: dict[str, type[Record]] = {kind.__struct_config__.tag: kind for kind in get_args(Record)}
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_MSGPACK_MAP = re.compile(rb"[\x81-\x8f]([\xa0-\xbf\xd9]|\Z)|[\xde\xdf](\x00|\Z)")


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


class Frame(NamedTuple):
    """One record, not yet decoded."""

    format: Format
    data: bytes
    place: int | str


class _Envelope(msgspec.Struct):
    type: str
    version: int = 1


def is_msgpack(head: bytes) -> bool:
    return _MSGPACK_MAP.match(head) is not None


def msgpack_frames(chunks: Iterable[bytes]) -> Iterator[Frame]:
    import msgpack

    scanner = msgpack.Unpacker(max_buffer_size=2 * MAX_BYTES)
    pending = bytearray()
    start, count = 0, 1
    for chunk in chunks:
        scanner.feed(chunk)
        pending += chunk
        while pending:
            try:
                scanner.skip()
            except msgpack.OutOfData:
                break
            except (ValueError, msgpack.UnpackException):
                raise Fault("broken MessagePack", f"record {count}") from None
            size = scanner.tell() - start
            yield Frame("msgpack", bytes(pending[:size]), f"record {count}")
            del pending[:size]
            start, count = start + size, count + 1
        if len(pending) > MAX_BYTES:
            raise too_large("the record", f"record {count}")
    if pending:
        raise CutShort("the record is cut short", f"record {count}")


def json_frames(pieces: Iterable[str]) -> Iterator[Frame]:
    """A record ends with the line that closes its brackets. An array counts as the records in it."""
    pending: list[str] = []
    first = depth = size = 0
    for number, line in enumerate(_lines(pieces), 1):
        if not pending:
            if not line.strip():
                continue
            first, depth, size = number, 0, 0
        elif len(pending) == 1 and pending[0].startswith('{"') and line.startswith('{"type"'):
            raise Fault("the record is cut short", first)
        pending.append(line)
        size += len(line) + 1
        if size > MAX_BYTES:
            raise too_large("the record", first)
        bare = _JSON_STRING.sub("", line)
        depth += bare.count("{") + bare.count("[") - bare.count("}") - bare.count("]")
        if depth <= 0:
            frame = Frame("json", "\n".join(pending).encode(), first)
            pending = []
            if frame.data.lstrip().startswith(b"["):
                items = _decode(frame, list[msgspec.Raw], "array")
                yield from (Frame("json", bytes(item), f"record {k}") for k, item in enumerate(items, 1))
            else:
                yield frame
    if pending:
        raise CutShort("the record is cut short", first)


def _lines(pieces: Iterable[str]) -> Iterator[str]:
    start: list[str] = []
    size, number = 0, 1
    for piece in pieces:
        *ends, rest = piece.split("\n")
        for end in ends:
            yield "".join([*start, end])
            start, size, number = [], 0, number + 1
        start.append(rest)
        size += len(rest)
        if size > MAX_BYTES:
            raise too_large("the record", number)
    yield "".join(start)


def records(frames: Iterable[Frame], overrides: Overrides) -> Iterator[Record]:
    """Decode and check each record of a type that we know."""
    for frame in frames:
        envelope = _decode(frame, _Envelope, "record")
        _check_version(envelope.version, frame)
        if envelope.type in _TYPES:
            record = _decode(frame, _TYPES[envelope.type], envelope.type)
            if isinstance(record, Solution) and record.instance is not None:
                _check_version(record.instance.version, frame)
            try:
                record = _checked(record, overrides)
            except InputError as error:
                raise Fault(str(error), frame.place) from None
            yield record
        elif (meant := squeezed(envelope.type)) in _TYPES:
            raise Fault(f'the type {quoted(envelope.type)} must be written "{meant}"', frame.place)


def _decode(frame: Frame, kind: type[T], what: str) -> T:
    try:
        if frame.format == "json":
            return msgspec.json.decode(frame.data, type=kind)
        return msgspec.msgpack.decode(frame.data, type=kind)
    except msgspec.ValidationError as error:
        cause = printable(str(error))[:200]
        if "`$.routes" in cause:
            cause = f"routes must be lists of integers: {cause}"
        raise Fault(f"bad {what}: {cause}", frame.place) from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        place = frame.place
        if isinstance(place, int) and (byte := re.search(r"\(byte (\d+)\)", str(error))):
            place += frame.data.count(b"\n", 0, int(byte[1]))
        raise Fault(f"broken {what}: {printable(str(error))}", place) from None


def _check_version(version: int, frame: Frame) -> None:
    if version > VERSION:
        raise Fault(
            f"the record has version {version}, but this bcetools reads {VERSION}; upgrade it", frame.place
        )
    if version < 1:
        raise Fault(f"there is no record version {version}", frame.place)


def _checked(record: Record, overrides: Overrides) -> Record:
    if isinstance(record, Instance):
        return validated(record, overrides)
    if isinstance(record, Solution):
        for field in ("objective", "lower_bound", "gap", "seconds"):
            if not abs(getattr(record, field) or 0) < float("inf"):
                raise Fault(f"{field} is not a finite number")
        for route in record.routes or []:
            check_range(max(map(abs, route), default=0), "a customer number", None)
        if record.instance is not None:
            record.instance = validated(record.instance, overrides)
    return record
