"""The vehicles of a VRPLIB file, as PyVRP writes them: a value for all, or a section with a row for each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault
from bcetools.formats.numbers import integer, number
from bcetools.formats.ranges import MAX_VEHICLES, check_range
from bcetools.formats.text import Line
from bcetools.records import Number, VehicleType

_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_ALLOWED_CLIENTS": "serves",
}
SETTINGS = set(_FIELDS) - {"VEHICLES_ALLOWED_CLIENTS"}
SECTIONS = {f"{key}_SECTION" for key in _FIELDS}


class Entry(NamedTuple):
    """A keyword's line and value, and a section's rows."""

    line: int
    value: str
    rows: list[Line]


Entries = dict[str, Entry]


def kinds_of_load(entries: Entries) -> int:
    if (section := entries.get("CAPACITY_SECTION")) and section.rows:
        return len(section.rows[0].text.split()) - 1
    return len(entries["CAPACITY"].value.split()) if "CAPACITY" in entries else 1


def read(draft: Draft, entries: Entries) -> None:
    """The draft's nodes are in their final order."""
    if entry := entries.get("VEHICLES"):
        draft.set_fleet("vehicles", integer(entry.value, "VEHICLES", entry.line), entry.line)
    if entry := entries.get("CAPACITY"):
        loads = _numbers("CAPACITY", entry.value.split(), entry.line)
        if len(loads) > 1 and not isinstance(draft.nodes[0].demand, list):
            raise Fault("CAPACITY has several kinds of load, but DEMAND_SECTION has one", entry.line)
        draft.set_fleet("capacity", loads if len(loads) > 1 else loads[0], entry.line)
    if draft.nodes[-1].depot and not entries.keys() & {"VEHICLES_DEPOT", "VEHICLES_DEPOT_SECTION"}:
        cause = "there are several depots, but no VEHICLES_DEPOT_SECTION says where the vehicles are"
        raise Fault(cause, entries["DEPOT_SECTION"].line)
    keys = entries.keys() & (SECTIONS | SETTINGS) - {"CAPACITY"}
    if keys:
        draft.take_vehicles(_vehicles(draft, entries, min(entries[key].line for key in keys)))


def _vehicles(draft: Draft, entries: Entries, line: int) -> list[VehicleType]:
    listed = bool(entries.keys() & SECTIONS)
    if listed and not 0 < (draft.vehicles or 0) <= MAX_VEHICLES:
        raise Fault(f"a section with a row for each vehicle needs VEHICLES, from 1 to {MAX_VEHICLES:,}", line)
    if not entries.keys() & {"CAPACITY", "CAPACITY_SECTION"}:
        raise Fault("the vehicles have no CAPACITY or CAPACITY_SECTION", line)
    count = (draft.vehicles or 0) if listed else 1
    vehicles = [VehicleType(capacity=0, count=1 if listed else draft.vehicles) for _ in range(count)]
    positions = {node.id: k for k, node in enumerate(draft.nodes)}
    for key, field in _FIELDS.items():
        for vehicle, words, at in _rows(entries, key, count):
            value: object
            if field in ("start", "serves"):
                nodes = [_position(draft, positions, key, word, at) for word in words]
                value = sorted(set(nodes)) if field == "serves" else _one(key, nodes, at) or None
            else:
                values = _numbers(key, words, at)
                value = values if field == "capacity" and len(values) > 1 else _one(key, values, at)
            setattr(vehicles[vehicle], field, value)
    return vehicles


def _rows(entries: Entries, key: str, count: int) -> Iterator[tuple[int, list[str], int]]:
    """Each vehicle's position, its words, and their line."""
    setting, section = entries.get(key), entries.get(f"{key}_SECTION")
    if setting and section:
        raise Fault(f"both {key} and {key}_SECTION are given", section.line)
    if setting:
        yield from ((vehicle, setting.value.split(), setting.line) for vehicle in range(count))
    if section:
        if len(section.rows) != count:
            raise Fault(f"{key}_SECTION has {len(section.rows)} rows, but VEHICLES is {count}", section.line)
        for vehicle, (line, text) in enumerate(section.rows):
            first, *words = text.split()
            if integer(first, "vehicle number", line) != vehicle + 1:
                raise Fault(f"expected the row of vehicle {vehicle + 1} in {key}_SECTION", line)
            yield vehicle, words, line


def _numbers(key: str, words: list[str], line: int) -> list[Number]:
    values = [number(word, key, line) for word in words or [""]]
    check_range(min(values), "the capacity" if key == "CAPACITY" else key, line)
    return values


def _one(key: str, values: Sequence[Number], line: int) -> Number:
    if len(values) != 1:
        raise Fault(f"{key} takes one number for a vehicle, not {len(values)}", line)
    return values[0]


def _position(draft: Draft, positions: dict[int, int], key: str, word: str, line: int) -> int:
    label, wants_depot = integer(word, "node number", line), key == "VEHICLES_DEPOT"
    position = positions.get(label)
    if position is None or wants_depot != (position == 0 or bool(draft.nodes[position].depot)):
        raise Fault(f"{key} names node {label}, which is no {'depot' if wants_depot else 'customer'}", line)
    return position
