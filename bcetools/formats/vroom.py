"""VROOM's request JSON. Its times are seconds, its distances metres, and its places [lon, lat]."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import count
from typing import Any

import msgspec

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import PICKUPS, SEVERAL_WINDOWS
from bcetools.formats.frames import Frame, decode
from bcetools.formats.numbers import converted
from bcetools.formats.ranges import MAX_DEPOTS, MAX_TYPES, limit_customers
from bcetools.messages import quoted
from bcetools.records import Load, Matrix, Node, Number, VehicleType

Place = int | tuple[float, float]  # a row of the matrices, or a location

_REFUSED = {
    "shipments": PICKUPS,
    "pickup": PICKUPS,
    "priority": "priorities among customers",
    "setup": "setup times",
    "setup_per_type": "setup times",
    "service_per_type": "service times that depend on the vehicle",
    "breaks": "breaks",
    "max_tasks": "a limit on a route's stops",
    "steps": "routes that are given in advance",
    "per_task_hour": "a cost for service time",
}
_HARMLESS = ("options", "type")


class _Job(msgspec.Struct):
    id: int
    description: str | None = None
    location: tuple[float, float] | None = None
    location_index: int | None = None
    service: Number = 0
    delivery: list[Number] | None = None
    amount: list[Number] | None = None
    skills: frozenset[int] = frozenset()
    time_windows: list[tuple[Number, Number]] = []


class _Costs(msgspec.Struct):
    fixed: Number = 0
    per_hour: Number = 3600
    per_km: Number = 0


class _Vehicle(msgspec.Struct):
    id: int
    description: str | None = None
    profile: str = "car"
    start: tuple[float, float] | None = None
    start_index: int | None = None
    end: tuple[float, float] | None = None
    end_index: int | None = None
    capacity: list[Number] = []
    costs: _Costs = msgspec.field(default_factory=_Costs)
    skills: frozenset[int] = frozenset()
    time_window: tuple[Number, Number] | None = None
    speed_factor: Number = 1
    max_travel_time: Number | None = None
    max_distance: Number | None = None


class _Matrices(msgspec.Struct):
    durations: Matrix | None = None
    distances: Matrix | None = None
    costs: Matrix | None = None


class _Request(msgspec.Struct):
    vehicles: list[_Vehicle]
    jobs: list[_Job] = []
    matrices: dict[str, _Matrices] = {}
    matrix: Matrix | None = None


class _Keys(msgspec.Struct):
    vehicles: list[dict[str, Any]]
    jobs: list[dict[str, Any]] = []


def parse(frame: Frame, notify: Callable[[str], None]) -> Draft:
    """Without matrices, distances are great circles and are the cost, and times become minutes."""
    request, keys = decode(frame, _Request, "VROOM request"), decode(frame, _Keys, "VROOM request")
    top = decode(frame, dict[str, msgspec.Raw], "VROOM request")
    _check_keys([{key: bytes(raw).strip(b"[] \n") for key, raw in top.items()}], _Request, notify)
    _check_keys(keys.jobs, _Job, notify)
    _check_keys(keys.vehicles, _Vehicle, notify)
    _check_keys((one.get("costs", {}) for one in keys.vehicles), _Costs, notify)
    limit_customers(len(request.jobs), None)
    if not request.vehicles:
        raise Fault("vehicles is empty")
    if len({one.profile for one in request.vehicles}) > 1 or any(
        one.speed_factor != 1 for one in request.vehicles
    ):
        raise unmodelled("vehicles of different speeds", "profile or speed_factor", None)
    matrices = request.matrices.get(request.vehicles[0].profile) or _Matrices(request.matrix)
    if matrices.durations is None and request.matrices:
        raise Fault(f"matrices has no durations for the profile {quoted(request.vehicles[0].profile)}")
    notify("every job must be served here, where VROOM may leave some unassigned")
    return _Reader(request, matrices, notify).draft


def _check_keys(
    items: Iterable[dict[str, Any]], kind: type[msgspec.Struct], notify: Callable[[str], None]
) -> None:
    for item in items:
        for key in sorted(item.keys() - {*kind.__struct_fields__, *_HARMLESS}):
            if key not in _REFUSED:
                notify(f"the field {quoted(key)} is passed over")
            elif any(item[key]) if isinstance(item[key], list) else item[key]:
                raise unmodelled(_REFUSED[key], f"field {quoted(key)}", None)


class _Reader:
    def __init__(self, request: _Request, matrices: _Matrices, notify: Callable[[str], None]) -> None:
        self.draft = Draft(rounding="round")
        self._request = request
        self._matrices = matrices
        self._time = Fraction(1) if matrices.durations else Fraction(1, 60)
        self._basis = self._cost_basis()
        ends = [self._ends(one) for one in request.vehicles]
        depots = list(dict.fromkeys(place for pair in ends for place in pair if place is not None))
        if len(depots) > MAX_DEPOTS:
            raise Fault(f"there are more than {MAX_DEPOTS} depots, which is the limit")
        places = [
            depots[0],
            *(self._place(job.location_index, job.location, f"job {job.id}") for job in request.jobs),
            *depots[1:],
        ]
        self._add_nodes(places)
        position = {place: k and len(request.jobs) + k for k, place in enumerate(depots)}
        vehicles = [
            self._vehicle(one, position[start], None if end is None else position[end])
            for one, (start, end) in zip(request.vehicles, ends, strict=True)
        ]
        self.draft.take_vehicles(vehicles)
        if matrices.durations:
            self.draft.distances = self._part(getattr(matrices, self._basis), places)
            self.draft.durations = (
                None if self._basis == "durations" else self._part(matrices.durations, places)
            )
        else:
            notify("there are no matrices, so the cost is the distance in km along great circles")

    def _cost_basis(self) -> str:
        """Which matrix a route's cost is a multiple of."""
        costs = [one.costs for one in self._request.vehicles]
        if not self._matrices.durations:
            if any(one != _Costs() and one.per_hour for one in costs):
                raise Fault("costs for each hour need a matrix of durations")
            return "distances"
        if self._matrices.costs:
            return "costs"
        if any(one.per_km for one in costs) and any(one.per_hour for one in costs):
            raise unmodelled("a cost for both time and distance", "per_km, with per_hour not 0", None)
        return "distances" if any(one.per_km for one in costs) else "durations"

    def _place(self, index: int | None, location: tuple[float, float] | None, who: str) -> Place:
        place = index if self._matrices.durations else location
        if place is None:
            raise Fault(
                f"{who} has no {'index into the matrices' if self._matrices.durations else 'location'}"
            )
        return place

    def _ends(self, one: _Vehicle) -> tuple[Place, Place | None]:
        if one.start is None and one.start_index is None:
            raise unmodelled(
                "routes that start at their first customer", f"vehicle {one.id} has no start", None
            )
        is_open = one.end is None and one.end_index is None
        start = self._place(one.start_index, one.start, f"the start of vehicle {one.id}")
        return start, None if is_open else self._place(one.end_index, one.end, f"the end of vehicle {one.id}")

    def _add_nodes(self, places: list[Place]) -> None:
        jobs, taken = self._request.jobs, {job.id for job in self._request.jobs}
        spare = (number for number in count() if number not in taken)
        known = {one.start_index: one.start for one in self._request.vehicles if one.start}
        known |= {one.end_index: one.end for one in self._request.vehicles if one.end}
        known |= {job.location_index: job.location for job in jobs if job.location}
        for k, place in enumerate(places):
            node = self._customer(jobs[k - 1]) if 0 < k <= len(jobs) else Node(id=next(spare), label="depot")
            if k > len(jobs):
                node.depot = True
            if location := known.get(place) if isinstance(place, int) else place:
                node.lon, node.lat = location
            self.draft.nodes.append(node)

    def _customer(self, job: _Job) -> Node:
        if job.time_windows[1:]:
            raise unmodelled(SEVERAL_WINDOWS, f"job {job.id}", None)
        node = Node(
            id=job.id,
            demand=_load(job.delivery or job.amount or []),
            service=converted(job.service, self._time),
        )
        if job.time_windows:
            node.ready, node.due = (converted(time, self._time) for time in job.time_windows[0])
        if job.description:
            node.label = job.description
        return node

    def _vehicle(self, one: _Vehicle, start: int, end: int | None) -> VehicleType:
        vehicle = VehicleType(capacity=_load(one.capacity), count=1, fixed_cost=one.costs.fixed or None)
        vehicle.name = one.description if len(self._request.vehicles) <= MAX_TYPES // 10 else None
        vehicle.start, vehicle.end, vehicle.open = (
            start or None,
            None if end == start else end,
            end is None or None,
        )
        if one.time_window:
            vehicle.ready, vehicle.due = (converted(time, self._time) for time in one.time_window)
        in_km = not self._matrices.durations
        rate = {"durations": converted(one.costs.per_hour, Fraction(1, 3600)), "costs": 1}.get(self._basis)
        if rate is None:
            rate = (
                1 if one.costs == _Costs() else converted(one.costs.per_km, Fraction(1, 1 if in_km else 1000))
            )
        vehicle.distance_cost = None if rate == 1 else rate
        for basis, field in (("durations", "max_travel_time"), ("distances", "max_distance")):
            if (limit := getattr(one, field)) is not None:
                if basis != self._basis:
                    raise unmodelled("a limit on a sum that is not the cost's", f"field {field}", None)
                vehicle.max_distance = converted(limit, Fraction(1, 1000 if in_km else 1))
        serves = [k for k, job in enumerate(self._request.jobs, 1) if job.skills <= one.skills]
        vehicle.serves = serves if len(serves) < len(self._request.jobs) else None
        return vehicle

    def _part(self, matrix: Matrix | None, places: list[Place]) -> Matrix:
        rows = [place for place in places if isinstance(place, int)]
        if (
            matrix is None
            or any(len(row) != len(matrix) for row in matrix)
            or not 0 <= min(rows) <= max(rows) < len(matrix)
        ):
            raise Fault(
                f"the matrix of {self._basis} must be square, with a row for each index that is named"
            )
        return [[matrix[i][j] for j in rows] for i in rows]


def _load(amounts: list[Number]) -> Load:
    return amounts if len(amounts) > 1 else sum(amounts)
