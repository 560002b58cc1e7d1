"""One record of a stream, not yet decoded."""

import re
from typing import Literal, NamedTuple, TypeVar

import msgspec

from bcetools.formats.faults import Fault
from bcetools.formats.source import CutShort
from bcetools.messages import printable

Format = Literal["json", "msgpack"]
T = TypeVar("T")


class Frame(NamedTuple):
    format: Format
    data: bytes
    place: int | str


def torn(place: int | str) -> CutShort:
    """Stands among the frames for a record whose writer was killed. The records after it are still read."""
    return CutShort("the record is cut short", place)


def decode(frame: Frame, kind: type[T], what: str, strict: bool = True) -> T:
    try:
        if frame.format == "json":
            return msgspec.json.decode(frame.data, type=kind, strict=strict)
        return msgspec.msgpack.decode(frame.data, type=kind, strict=strict)
    except msgspec.ValidationError as error:
        if strict and re.match(r"Expected `int[^`]*`, got `float`", str(error)):  # 2.0 will do for 2
            return decode(frame, kind, what, strict=False)
        cause = printable(str(error))[:200]
        if "`$.routes" in cause:
            cause = f"routes must be lists of integers: {cause}"
        raise Fault(f"bad {what}: {cause}", frame.place) from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        place = frame.place
        if isinstance(place, int) and (byte := re.search(r"\(byte (\d+)\)", str(error))):
            place += frame.data.count(b"\n", 0, int(byte[1]))
        raise Fault(f"broken {what}: {printable(str(error))}", place) from None
