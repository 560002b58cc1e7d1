"""Cuts a stream of JSON into its records, each as soon as it is whole."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice

import msgspec

from bcetools.formats.faults import Fault
from bcetools.formats.frames import Frame, decode, torn
from bcetools.formats.source import CHUNK_BYTES, MAX_BYTES, CutShort, too_large

# An indented matrix for 2,000 customers has four million lines, and as many values.
MAX_RECORD_LINES = 20_000_000
MAX_ARRAY_VALUES = 10_000_000
MAX_GLUED = 1000  # records on one line

_OPENING = '{"type"'
_LINE = re.compile(r"[^\s\0][^\n\0]*")
# Turns each bracket into the signed byte 1 or -1.
_STEPS = bytes.maketrans(b"{[}]", b"\x01\x01\xff\xff")
_NO_BRACKET = bytes(set(range(256)) - set(b"{[}]"))


def json_frames(pieces: Iterable[str]) -> Iterator[Frame | CutShort]:
    """A record ends with the line that closes its brackets. An array counts as the records in it."""
    pending: list[str] = []
    first = depth = size = 0
    for number, block in _blocks(pieces):
        if pending:
            if size + len(block) > MAX_BYTES:
                raise too_large("the record", first)
            if number - first > MAX_RECORD_LINES:
                raise Fault(f"the record has more than the limit of {MAX_RECORD_LINES:,} lines", first)
            lowest, last = _depths(block, depth)
            if lowest > 0 and "\0" not in block and _OPENING not in block:
                pending.append(block)
                size, depth = size + len(block), last
                continue
        at = 0
        for match in () if block.isspace() else _LINE.finditer(block):
            line, gap, at = match[0], block[at : match.start()], match.end()
            number += gap.count("\n")
            if pending and ("\0" in gap or _is_followed(pending, gap, line)):
                yield torn(first)
                pending = []
            if pending:
                pending += [gap, line]
                size += len(gap) + len(line)
            elif _is_whole(data := line.encode()):
                yield from _unpacked(Frame("json", data, number))
                continue
            elif line.startswith("{") and (parts := _unglued(line, number)):
                yield from parts
                continue
            else:
                pending, first, depth, size = [line], number, 0, len(line)
            depth = _depths(line, depth)[1]
            if depth <= 0:
                yield from _unpacked(Frame("json", "".join(pending).encode(), first))
                pending = []
        if pending:
            pending.append(block[at:])
            size += len(block) - at
    if pending:
        yield torn(first)


def _blocks(pieces: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Whole lines, many at a time, with the number of the first."""
    start: list[str] = []
    size, number = 0, 1
    for piece in pieces:
        lines, newline, rest = piece.rpartition("\n")
        if newline:
            block = "".join([*start, lines, newline])
            start, size = [], 0
            yield number, block
            number += block.count("\n")
        start.append(rest)
        size += len(rest)
        if size > MAX_BYTES:
            raise too_large("the record", number)
    yield number, "".join(start)


def _depths(text: str, depth: int) -> tuple[int, int]:
    """The least depth of brackets along the text, and the last."""
    data = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    lowest, quotes = depth, 0
    for start in range(0, len(data), CHUNK_BYTES):
        parts = data[start : start + CHUNK_BYTES].split(b'"')
        steps = memoryview(b"".join(parts[quotes % 2 :: 2]).translate(_STEPS, _NO_BRACKET)).cast("b")
        quotes += len(parts) - 1
        depths = list(accumulate(steps, initial=depth))
        lowest, depth = min(lowest, min(depths)), depths[-1]
    return lowest, depth


def _is_followed(pending: list[str], gap: str, line: str) -> bool:
    """Whether one unfinished line is followed by the start of another record."""
    unindented = not gap.strip("\n")
    if not (unindented and line.startswith(_OPENING) and pending[0][:2] in ("{", '{"')):
        return False
    return not any(part.strip() for part in islice(pending, 1, None))


def _is_whole(data: bytes) -> bool:
    try:
        msgspec.json.decode(data, type=msgspec.Raw)
    except (ValueError, RecursionError):
        return False
    return True


def _unpacked(frame: Frame) -> Iterator[Frame]:
    if not frame.data.startswith(b"["):
        yield frame
        return
    if frame.data.count(b",") > MAX_ARRAY_VALUES:
        raise Fault(f"the array has more than the limit of {MAX_ARRAY_VALUES:,} values", frame.place)
    for count, item in enumerate(decode(frame, list[msgspec.Raw], "array"), 1):
        yield Frame("json", bytes(item), f"record {count}")


def _unglued(line: str, number: int) -> list[Frame | CutShort]:
    """The parts of a line on which records were appended to a torn one. Empty if none of them is whole."""
    found = islice(re.finditer(re.escape(_OPENING), line), MAX_GLUED)
    edges = sorted({0, *(match.start() for match in found), len(line)})
    parts: list[Frame | CutShort] = []
    at = 0
    while len(edges) > 2 and at + 1 < len(edges):
        start, at = edges[at], at + 1
        nested = line.endswith('"instance":', 0, start) and line.startswith('{"type":"instance"', start)
        for end in range(at, min(at + 2, len(edges))):  # a solution has its instance within it
            if (not nested or edges[end] == len(line)) and _is_whole(
                data := line[start : edges[end]].encode()
            ):
                parts.append(Frame("json", data, number))
                at = end
                break
        else:
            if not parts or isinstance(parts[-1], Frame):
                parts.append(torn(number))
    if len(parts) == 2 and nested and isinstance(parts[0], CutShort):  # all but a solution's last brace
        return parts[:1]
    return parts if any(isinstance(part, Frame) for part in parts) else []
