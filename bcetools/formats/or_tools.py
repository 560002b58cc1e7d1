"""The data model of OR-Tools' routing guides, as JSON."""

from collections.abc import Callable

import msgspec

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import PICKUPS, feature_named
from bcetools.formats.frames import Frame, decode
from bcetools.formats.ranges import MAX_VEHICLES
from bcetools.formats.titles import is_label
from bcetools.messages import printable, quoted
from bcetools.records import Matrix, Node, Number, VehicleType

_REFUSED = {
    "pickups_deliveries": PICKUPS,
    "depot_capacity": "a limit on the vehicles at a depot",
    "vehicle_load_time": "a limit on the vehicles at a depot",
    "vehicle_unload_time": "a limit on the vehicles at a depot",
}


class _Model(msgspec.Struct):
    name: str = ""
    distance_matrix: Matrix | None = None
    time_matrix: Matrix | None = None
    time_windows: list[tuple[Number, Number | None]] | None = None
    demands: list[Number] | None = None
    service_time: Number | list[Number] | None = None
    service_times: list[Number] | None = None
    vehicle_capacities: list[Number] | None = None
    vehicle_capacity: Number | None = None
    num_vehicles: int | None = None
    depot: int = 0
    starts: list[int] | None = None
    ends: list[int] | None = None


def parse(frame: Frame, keys: list[str], notify: Callable[[str], None]) -> Draft:
    """The cost is the distance, or without one the time. A depot's window bounds only the start, as there."""
    for key in keys:
        if key not in _Model.__struct_fields__ and not is_label(key):
            if feature := _REFUSED.get(key) or feature_named(key):
                raise unmodelled(feature, f"field {quoted(key)}", None)
            notify(f"the field {quoted(key)} is passed over")
    model = decode(frame, _Model, "OR-Tools model")
    costs = model.distance_matrix or model.time_matrix or []
    size, vehicles = len(costs), _vehicles(model)
    services = model.service_times or model.service_time or 0
    lists = {
        "time_windows": model.time_windows,
        "demands": model.demands,
        "service_times": services,
        "time_matrix": model.time_matrix,
    }
    for name, values in [
        *lists.items(),
        *(("a matrix's row", row) for row in (*costs, *(model.time_matrix or ()))),
    ]:
        if isinstance(values, list) and len(values) != size:
            raise Fault(f"{name} has {len(values)} entries, but the matrix has {size} rows")
    depots = list(dict.fromkeys(depot or 0 for one in vehicles for depot in (one.start, one.end))) or [
        model.depot
    ]
    if not all(0 <= depot < size for depot in depots):
        raise Fault(f"depot, starts and ends must be among the nodes 0 to {size - 1}")
    draft = Draft(name=printable(model.name), rounding="round", distances=costs)
    draft.durations = model.time_matrix if model.distance_matrix else None
    for k in range(size):
        ready, due = model.time_windows[k] if model.time_windows else (0, None)
        service = services[k] if isinstance(services, list) else 0 if k in depots else services
        node = Node(
            id=k, demand=model.demands[k] if model.demands else 0, ready=ready, due=due, service=service
        )
        if k in depots and due is not None:
            node.due = None
            notify("as in OR-Tools' guide, a depot's window bounds the start of a route and not its end")
        draft.add(node, 1)
    draft.put_first(depots)
    position = {node.id: k for k, node in enumerate(draft.nodes)}
    for one in vehicles:
        one.start, one.end = (
            position[one.start or 0] or None,
            None if one.end == one.start else position[one.end or 0],
        )
    draft.take_vehicles(vehicles)
    if not vehicles:
        draft.vehicles = 0
    if model.demands and model.vehicle_capacities is None and model.vehicle_capacity is None:
        raise Fault("there are demands, but no vehicle_capacities")
    draft.lines = []
    return draft


def _vehicles(model: _Model) -> list[VehicleType]:
    lists = {"vehicle_capacities": model.vehicle_capacities, "starts": model.starts, "ends": model.ends}
    count = next((len(values) for values in lists.values() if values is not None), None)
    if count is None:
        return [
            VehicleType(
                capacity=model.vehicle_capacity or 0,
                count=model.num_vehicles,
                start=model.depot,
                end=model.depot,
            )
        ]
    count = count if model.num_vehicles is None else model.num_vehicles
    for name, values in lists.items():
        if values is not None and not len(values) == count <= MAX_VEHICLES:
            raise Fault(
                f"{name} has {len(values)} entries, for {count} vehicles; the limit is {MAX_VEHICLES:,}"
            )
    starts = model.starts or [model.depot] * count
    capacities = model.vehicle_capacities or [model.vehicle_capacity or 0] * count
    return [
        VehicleType(capacity=capacity, count=1, start=start, end=end)
        for capacity, start, end in zip(capacities, starts, model.ends or starts, strict=True)
    ]
