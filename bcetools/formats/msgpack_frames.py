"""Cuts a stream of MessagePack into its records, each as soon as it is whole."""

import re
from collections.abc import Iterable, Iterator

import msgspec

from bcetools.formats.faults import Fault
from bcetools.formats.frames import Frame, torn
from bcetools.formats.source import MAX_BYTES, CutShort, too_large
from bcetools.records import Record

_MAP = re.compile(rb"[\x81-\x8f]([\xa0-\xbf\xd9]|\Z)|[\xde\xdf](\x00|\Z)")
# How our tools begin a record, after the map's header.
_OPENING = re.compile(rb"\xa4type[\xa1-\xb0]([a-z]{1,16})\xa7version")
_OPENING_BYTES = 38
_NESTED = b"\xa8instance"


def is_msgpack(head: bytes) -> bool:
    return _MAP.match(head) is not None


def msgpack_frames(chunks: Iterable[bytes]) -> Iterator[Frame | CutShort]:
    """A record is torn if another begins within it, or if NULs have taken the place of its end."""
    import msgpack

    scanner = None
    pending = bytearray()
    searched, count = 0, 1
    for chunk in chunks:
        pending += chunk
        if scanner is not None:
            scanner.feed(chunk)
        while pending:
            place = f"record {count}"
            if scanner is None or (searched == 0 and pending[0] == 0):
                pending = pending.lstrip(b"\0")
                scanner, start = msgpack.Unpacker(max_buffer_size=2 * MAX_BYTES), 0
                scanner.feed(pending)
                continue
            size, broken = None, False
            try:
                scanner.skip()
                size = scanner.tell() - start
            except msgpack.OutOfData:
                pass
            except (ValueError, msgpack.UnpackException):
                broken = True
            following = _next_record(pending, searched, size or len(pending))
            if following is not None or (size is not None and _is_padded(pending, size)):
                yield torn(place)
                size, scanner = following or size, None
            elif broken:
                raise Fault("broken MessagePack", place)
            elif size is None:
                searched = max(1, len(pending) - _OPENING_BYTES)
                break
            else:
                yield Frame("msgpack", bytes(pending[:size]), place)
                start += size
            del pending[:size]
            searched, count = 0, count + 1
        if len(pending) > MAX_BYTES:
            raise too_large("the record", f"record {count}")
    if pending:
        yield torn(f"record {count}")


def _next_record(data: bytearray, start: int, end: int) -> int | None:
    """Where another record begins, before `end`. A solution's own instance does not count."""
    for match in _OPENING.finditer(data, max(start, 2), end + _OPENING_BYTES):
        long = data.endswith(b"\xde\x00", 0, match.start() - 1)  # the header for over 15 fields
        at = match.start() - (3 if long else 1)
        if (
            0 < at < end
            and (long or data[at] >> 4 == 8)
            and not (match[1] == b"instance" and data.endswith(_NESTED, 0, at))
        ):
            return at
    return None


def _is_padded(data: bytearray, size: int) -> bool:
    """A NUL reads as the number 0, so padding can seem to complete a record."""
    if data[size - 1] != 0 or any(data[size : size + 1]):
        return False
    if data.endswith(b"\0\0", 0, size) and len(data) > size:
        return True
    try:
        msgspec.msgpack.decode(data[:size], type=Record if len(data) > size else dict[str, msgspec.Raw])
    except msgspec.DecodeError:
        return True
    return False
