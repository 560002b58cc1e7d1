"""Tells whether two instances hold the same data."""

import hashlib
from collections.abc import Sequence

import msgspec

from bcetools.records import Instance, Number


def fingerprint(instance: Instance) -> str:
    """A digest of all that bears on the answer. Names, node ids and the spelling of numbers do not."""
    given = instance.distances
    rows: list[Sequence[Number | None]] = [[instance.capacity, instance.vehicles], *(given or [])]
    for node in instance.nodes:
        place = [node.x, node.y] if given is None else []
        rows.append([*place, node.demand, node.ready, node.due, node.service])
    numbers = [[None if value is None else value + 0.0 for value in row] for row in rows]
    rounding = instance.rounding if given is None else None
    return hashlib.sha256(msgspec.msgpack.encode([rounding, numbers])).hexdigest()
