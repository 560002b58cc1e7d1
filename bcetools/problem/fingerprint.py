"""Tells whether two instances hold the same data."""

import hashlib
from typing import Any

import msgspec
from msgspec.structs import astuple

from bcetools.problem.units import pace
from bcetools.records import Instance, fleet_of, given


def fingerprint(instance: Instance) -> str:
    """A digest of all that bears on the answer. Names, node ids and the spelling of numbers do not."""
    by_matrix = instance.distances is not None
    nodes = [
        [node.demand, node.ready, node.due, node.service, given(node.penalty), bool(node.depot)]
        + ([] if by_matrix else [node.x, node.y, given(node.lat), given(node.lon)])
        for node in instance.nodes
    ]
    fleet = [list(astuple(one)[1:]) for one in fleet_of(instance)]
    travel = [instance.distances or instance.rounding, instance.durations or float(pace(instance))]
    rules = [list(astuple(rule)) for rule in instance.rules or ()]
    data = _floats([nodes, fleet, travel, bool(instance.fewest_vehicles), *rules])
    return hashlib.sha256(msgspec.msgpack.encode(data)).hexdigest()


def _floats(items: list[Any]) -> list[Any]:
    return [
        _floats(one) if type(one) is list else one + 0.0 if type(one) in (int, float) else one
        for one in items
    ]
