"""The powers of ten that turn an instance's numbers into integers, and how large those may get."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from bcetools.errors import InputError
from bcetools.records import Instance, Matrix, Node, Number, Rounding, fleet_of, given, kinds_of

MAX_VALUE = 10**13
MAX_DECIMALS = 6
ROUNDING_SCALES: dict[Rounding, int] = {"dimacs": 10, "round": 1, "exact": 10**6}

# From here up, a float has no digits to spare beyond the sixth decimal.
_COARSE = 1e9


EARTH_RADIUS = 6371  # km
METRES = 1000


class Scales(NamedTuple):
    """`time` serves distances too. Costs take it times `rate`, which makes the distance costs whole."""

    time: int
    load: int
    rate: int


def to_grid(value: Number, scale: int) -> int:
    fine = min(scale, 10**MAX_DECIMALS)  # a float has no more digits to give
    return int(round(round(value, MAX_DECIMALS) * fine) * (scale // fine))


def least_scale(values: Iterable[Number]) -> int:
    """The least power of ten that makes the values whole, once they are rounded to six decimals."""
    decimals = 0
    for value in values:
        while round(value, decimals) != round(value, MAX_DECIMALS):
            decimals += 1
    return int(10**decimals)


def is_geographic(instance: Instance) -> bool:
    return instance.distances is None and given(instance.nodes[0].lat) is not None


def times_of(instance: Instance) -> list[Number]:
    """All that shares the scale of times and distances, but for the matrices."""
    times = [time for node in instance.nodes for time in (node.ready, node.due or 0, node.service)]
    for one in fleet_of(instance):
        times += [one.ready or 0, one.due or 0, one.max_duration or 0, one.max_distance or 0]
    return times + lags_of(instance)


def lags_of(instance: Instance) -> list[Number]:
    """For each end of each gap, the longest that it can make a vehicle wait."""
    return [abs(lag or 0) for rule in instance.rules or () for lag in (rule.least, rule.most)]


def charges_of(instance: Instance) -> list[Number]:
    return [
        *(one.fixed_cost or 0 for one in fleet_of(instance)),
        *(node.penalty or 0 for node in instance.nodes),
    ]


def rates_of(instance: Instance) -> list[Number]:
    return [1 if one.distance_cost is None else one.distance_cost for one in fleet_of(instance)]


def rate_scale(instance: Instance, scale: int) -> int:
    return max(least_scale(rates_of(instance)), least_scale(charges_of(instance)) // scale)


def scales_of(instance: Instance) -> Scales:
    """Scales that lose nothing. Refuses an instance that would exceed `MAX_VALUE` under them."""
    nodes, fleet, times = instance.nodes, fleet_of(instance), times_of(instance)
    loads = [
        kind
        for load in (*(one.capacity for one in fleet), *(node.demand for node in nodes))
        for kind in kinds_of(load)
    ]
    if instance.distances is not None:
        distance_scale, longest = _measure(instance.distances)
    elif is_geographic(instance):
        distance_scale, longest = METRES, _widest(nodes)
    else:
        distance_scale, longest = ROUNDING_SCALES[instance.rounding], _diagonal(nodes)
    duration_scale, slowest = distance_scale, longest
    if instance.durations:
        duration_scale, slowest = _measure(instance.durations)
    elif pace(instance) != 1:
        duration_scale, slowest = distance_scale * pace(instance).denominator, longest * float(pace(instance))
        duration_scale = next(
            (10**k for k in range(MAX_DECIMALS) if 10**k % duration_scale == 0), 10**MAX_DECIMALS
        )
    scale = max(distance_scale, duration_scale, least_scale(times), coarsest_scale(instance))
    scales = Scales(scale, least_scale(loads), rate_scale(instance, scale))
    _limit("a load of", max(loads), scales.load)
    _limit("a time of", max(times), scale)
    _limit("a distance of up to", longest, scale)
    _limit("a duration of up to", slowest, scale)
    _limit(
        "a cost of up to", max(charges_of(instance)) + max(rates_of(instance)) * longest, scale * scales.rate
    )
    if any(node.due is None for node in nodes) or any(one.open and one.due is None for one in fleet):
        busy = sum(node.service for node in nodes) + len(nodes) * slowest + sum(lags_of(instance))
        ready = max(*(node.ready for node in nodes), *(one.ready or 0 for one in fleet))
        _limit("with no due time, a route's end at up to", ready + busy, scale)
    return scales


def pace(instance: Instance) -> Fraction:
    """The time for each unit of distance. With latitude and longitude, minutes for each km."""
    if not instance.speed:
        return Fraction(1)
    return (60 if given(instance.nodes[0].lat) is not None else 1) / Fraction(str(instance.speed))


def coarsest_scale(instance: Instance) -> int:
    return 10 if instance.rounding == "dimacs" else 1


def _diagonal(nodes: list[Node]) -> float:
    """No rounded distance is longer."""
    xs, ys = [node.x or 0 for node in nodes], [node.y or 0 for node in nodes]
    return math.ceil(math.hypot(max(xs) - min(xs), max(ys) - min(ys)))


def _widest(nodes: list[Node]) -> float:
    """No great circle between the nodes is longer."""
    lats, lons = [node.lat or 0 for node in nodes], [node.lon or 0 for node in nodes]
    degrees = min(180, max(lats) - min(lats) + max(lons) - min(lons))
    return math.ceil(EARTH_RADIUS * math.radians(degrees))


def _measure(rows: Matrix) -> tuple[int, float]:
    """The least scale of a matrix and its largest entry, leaving out the diagonal."""
    import numpy as np

    matrix = np.nan_to_num(np.array(rows, dtype=np.float64), copy=False)
    np.fill_diagonal(matrix, 0)
    pending = matrix[matrix != np.rint(matrix)]
    pending = np.where(pending < _COARSE, pending.round(MAX_DECIMALS), pending)
    decimals = 0
    while decimals < MAX_DECIMALS and (pending.round(decimals) != pending).any():
        decimals += 1
    return 10**decimals, float(matrix.max())


def _limit(what: str, value: Number, scale: int) -> None:
    if not value * scale <= MAX_VALUE:
        raise InputError(
            f"{what} {value:.15g} is too large: in steps of {1 / scale:g} "
            f"the limit is {MAX_VALUE // scale:,}; use larger units or fewer decimals"
        )
