"""Instances in JSON as people write them: with other names for fields, and fields of their own."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import msgspec

from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import PICKUPS, SEVERAL_WINDOWS, SOFT_WINDOWS, feature_named
from bcetools.formats.frames import Frame, decode
from bcetools.formats.titles import FLEET_TITLES, RULE_TITLES, STOP_TITLES, is_label, title_of
from bcetools.messages import quoted
from bcetools.records import Instance, Node, Rule, VehicleType

Notify = Callable[[str], None]

_INFINITY = re.compile(rb'"(?:[^"\\]++|\\.)*+"|(?<![-\w])\+?Infinity')
_INSTANCE_TITLES = {
    **dict.fromkeys(("capacity", "vehiclecapacity"), "capacity"),
    **{title: field for title, field in STOP_TITLES.items() if field == "vehicles"},
    **dict.fromkeys(("distances", "distancematrix"), "distances"),
    **dict.fromkeys(
        ("durations", "durationmatrix", "timematrix", "traveltimes", "traveltimematrix"), "durations"
    ),
    **dict.fromkeys(("fleet", "vehicletypes"), "fleet"),
    **{
        field.replace("_", ""): field
        for field in ("nodes", "name", "speed", "rounding", "fewest_vehicles", "rules")
    },
}


def without_infinity(frame: Frame) -> Frame:
    """Python writes Infinity where we write null: for no deadline, no limit or no road."""
    if frame.format != "json" or b"Infinity" not in frame.data:
        return frame
    return frame._replace(
        data=_INFINITY.sub(lambda match: match[0] if match[0][:1] == b'"' else b"null", frame.data)
    )


def tidied(frame: Frame, notify: Notify) -> tuple[Frame, bool]:
    """An instance record with our names for its fields, and whether it names its rounding."""
    fields: dict[str, Any] = decode(frame, dict[str, msgspec.Raw], "instance")
    found = _renamed(fields, ("type", *Instance.__struct_fields__), _INSTANCE_TITLES, "the instance", notify)
    changed = found.keys() != fields.keys()
    for name, tidy in (("nodes", _nodes), ("fleet", _fleet), ("rules", _rules)):
        items = decode(frame._replace(data=bytes(found[name])), object, "instance") if name in found else None
        if isinstance(items, list) and all(isinstance(item, dict) for item in items):
            found[name] = tidy(items, notify)
            changed |= found[name] != items
    encode = msgspec.json.encode if frame.format == "json" else msgspec.msgpack.encode
    return frame._replace(data=encode(found)) if changed else frame, "rounding" in found


def fleet_from(data: bytes, notify: Notify) -> list[VehicleType]:
    frame = without_infinity(Frame("json", data, 1))
    items = _fleet(decode(frame, list[dict[str, Any]], "fleet"), notify)
    return decode(frame._replace(data=msgspec.json.encode(items)), list[VehicleType], "fleet")


def rules_from(data: bytes, notify: Notify) -> list[Rule]:
    frame = without_infinity(Frame("json", data, 1))
    items = _rules(decode(frame, list[dict[str, Any]], "rules"), notify)
    return decode(frame._replace(data=msgspec.json.encode(items)), list[Rule], "rules")


def _rules(items: list[dict[str, Any]], notify: Notify) -> list[dict[str, Any]]:
    """To pass over a field of a rule would change what it says."""
    for position, item in enumerate(items):
        for key in map(str, item):
            if title_of(key, RULE_TITLES).field is None and not is_label(key):
                fields = ", ".join(Rule.__struct_fields__)
                raise Fault(f"rules[{position}] has the field {quoted(key)}, but a rule has only {fields}")
    return [_renamed(item, Rule.__struct_fields__, RULE_TITLES, "a rule", notify) for item in items]


def _fleet(items: list[dict[str, Any]], notify: Notify) -> list[dict[str, Any]]:
    return [
        _renamed(item, VehicleType.__struct_fields__, FLEET_TITLES, "a vehicle type", notify)
        for item in items
    ]


def _nodes(items: list[dict[str, Any]], notify: Notify) -> list[dict[str, Any]]:
    nodes = [
        _renamed(item, (*Node.__struct_fields__, "window", "type"), STOP_TITLES, "a node", notify)
        for item in items
    ]
    worded = any(isinstance(node.get("id"), str) and not node["id"].isdigit() for node in nodes)
    for k, node in enumerate(nodes):
        if worded:
            node["label"], node["id"] = node.get("label") or str(node.get("id", "")), k
        if (kind := node.pop("type", None)) is not None:
            if k and str(kind).lower() == "depot":
                node["depot"] = True
            elif feature_named(str(kind)) == PICKUPS:
                raise unmodelled(PICKUPS, f"a node of type {quoted(str(kind))}", None)
        if window := node.pop("window", None):
            if isinstance(window, list) and isinstance(window[0], list):
                if window[1:]:
                    raise unmodelled(SEVERAL_WINDOWS, f"nodes[{k}]", None)
                window = window[0]
            if not isinstance(window, list) or len(window) != 2 or node.keys() & {"ready", "due"}:
                raise Fault(f"the window of nodes[{k}] must be [ready, due], in place of those fields")
            node["ready"], node["due"] = window
    return nodes


def _renamed(
    item: dict[str, Any], fields: tuple[str, ...], titles: Mapping[str, str], owner: str, notify: Notify
) -> dict[str, Any]:
    found = {key: value for key, value in item.items() if key in fields}
    for key in [str(key) for key in item if key not in fields]:
        title, feature = title_of(key, titles), feature_named(key)
        if title.field in fields and title.field not in found and not title.unit:
            found[title.field] = item[key]
        elif title.field in fields and title.field not in ("id", "label", "name"):
            cause = "has a unit, which records do not convert" if title.unit else "repeats another"
            raise Fault(f"the field {quoted(key)} of {owner} {cause}; give {title.field} alone")
        elif feature in (SOFT_WINDOWS, SEVERAL_WINDOWS, PICKUPS) and item.get(key):
            raise unmodelled(feature or "", f"field {quoted(key)}", None)
        elif not is_label(key):
            notify(f"the field {quoted(key)} of {owner} is passed over")
    return found
