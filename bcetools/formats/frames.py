"""Cuts a stream of JSON or MessagePack into its records, each as soon as it is whole."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeVar

import msgspec

from bcetools.formats.faults import Fault
from bcetools.formats.source import MAX_BYTES, CutShort, too_large
from bcetools.messages import printable

Format = Literal["json", "msgpack"]
T = TypeVar("T")

_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_MSGPACK_MAP = re.compile(rb"[\x81-\x8f]([\xa0-\xbf\xd9]|\Z)|[\xde\xdf](\x00|\Z)")


class Frame(NamedTuple):
    """One record, not yet decoded."""

    format: Format
    data: bytes
    place: int | str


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
                items = decode(frame, list[msgspec.Raw], "array")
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


def decode(frame: Frame, kind: type[T], what: str) -> T:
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
