"""Limits on a record's fields, tested before decoding, which takes tens of bytes for each byte of input."""

import msgspec

from bcetools.formats.faults import Fault
from bcetools.formats.frames import Frame, decode
from bcetools.formats.ranges import MAX_CUSTOMERS, MAX_DEPOTS, MAX_TYPES

MAX_STOPS = 10 * MAX_CUSTOMERS
_NODES = MAX_CUSTOMERS + MAX_DEPOTS
_ARCS = _NODES * _NODES
_SMALL_BYTES = 2**16

# By field: the most entries, and the most values at all depths within them.
_LIMITS = {
    "nodes": (100 * _NODES, 500_000),
    "distances": (_NODES * 100, _ARCS + _NODES),
    "durations": (_NODES * 100, _ARCS + _NODES),
    "distance_matrix": (_NODES * 100, _ARCS + _NODES),
    "time_matrix": (_NODES * 100, _ARCS + _NODES),
    "matrix": (_NODES * 100, _ARCS + _NODES),
    "matrices": (MAX_TYPES, 3 * (_ARCS + _NODES)),
    **dict.fromkeys(("jobs", "shipments", "vehicles", "time_windows", "demands"), (100 * _NODES, 500_000)),
    "fleet": (100 * MAX_TYPES, 500_000),
    "starts": (MAX_STOPS, 2 * MAX_STOPS),
    "vehicle_types": (MAX_STOPS, MAX_STOPS),
    "unserved": (MAX_STOPS, MAX_STOPS),
    "rules": (200_000, 200_000),
    "customers": (MAX_STOPS, MAX_STOPS),
    "routes": (MAX_STOPS, 2 * MAX_STOPS),
    "stats": (200_000, 200_000),
    "settings": (200_000, 200_000),
    "violations": (200_000, 2_000_000),
    "inferences": (_ARCS, _ARCS),
    "windows": (_NODES, 3 * _NODES),
    "used": (_ARCS, 2 * _ARCS),
    "unused": (_ARCS, 2 * _ARCS),
    "terms": (_ARCS, 3 * _ARCS),
}
_WORDS = {
    "nodes": f"{MAX_CUSTOMERS:,} customers",
    "distances": f"{MAX_CUSTOMERS:,} customers",
    "routes": f"{MAX_STOPS:,} stops",
}
_NESTED = ("instance", "implied", "conflict")
_Fields = msgspec.defstruct("_Fields", [(name, msgspec.Raw, msgspec.Raw()) for name in (*_LIMITS, *_NESTED)])


def limit_stops(stops: int, line: int | None = None) -> None:
    if stops > MAX_STOPS:
        raise Fault(f"the routes have more than the limit of {MAX_STOPS:,} stops", line)


def limit_fields(frame: Frame, nested: bool = False) -> None:
    if len(frame.data) <= _SMALL_BYTES:
        return
    fields = decode(frame, _Fields, "record")
    for name, (entries, values) in _LIMITS.items():
        data = bytes(getattr(fields, name))
        if frame.format == "json":
            over = data.count(b",") >= values
        else:  # a number takes nine bytes at most, and a long list or map begins with its length
            long = data[:1] in (b"\xdd", b"\xdf") and int.from_bytes(data[1:5]) > entries
            over = long or (len(data) > 9 * values and name not in ("violations", "inferences"))
        if over:
            limit = _WORDS.get(name, f"{values:,} values")
            raise Fault(f"{name} is too long; the limit is {limit}", frame.place)
    for name in () if nested else _NESTED:
        limit_fields(frame._replace(data=bytes(getattr(fields, name))), nested=True)
