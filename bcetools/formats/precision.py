"""Whether an instance's numbers survive rounding."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from bcetools.problem.units import MAX_DECIMALS, charges_of, is_geographic, rates_of, times_of
from bcetools.records import Instance, Number, Rounding, fleet_of, kinds_of

MOST_ERASED = 0.04  # of the distances between neighbours. On whole coordinates it is under 0.025
SAMPLE = 60
DEGREES_SPAN = 20


def fitting_rounding(instance: Instance, notify: Callable[[str], None]) -> Rounding:
    """For an instance that names no rule."""
    points = sorted({(node.x or 0, node.y or 0) for node in instance.nodes})
    if (
        instance.distances is not None
        or is_geographic(instance)
        or len(points) < 2
        or _fit(chain(*points), 0)
    ):
        return "dimacs"
    nearest = [
        min(math.dist(point, other) for other in points if other is not point)
        for point in points[:: 1 + len(points) // SAMPLE]
    ]
    erased = sum(length - math.floor(10 * length + 1e-9) / 10 for length in nearest) > MOST_ERASED * sum(
        nearest
    )
    if erased:
        notify("truncating to one decimal would erase much of these distances, so --rounding exact is used")
    if _look_like_degrees(points, 1 if erased else 3):
        notify("x and y look like degrees, but are read as a plane; if they are, call them lon and lat")
    return "exact" if erased else "dimacs"


def _look_like_degrees(points: list[tuple[Number, Number]], decimals: int) -> bool:
    xs, ys = ([abs(value) for value in axis] for axis in zip(*points, strict=True))
    in_range = min(max(xs), max(ys)) <= 90 and max(*xs, *ys) <= 180 and max(min(xs), min(ys)) > 1
    return (
        in_range
        and max(max(xs) - min(xs), max(ys) - min(ys)) < DEGREES_SPAN
        and not _fit(chain(xs, ys), decimals)
    )


def _fit(values: Iterable[Number | None], decimals: int) -> bool:
    """Noise such as that of 0.1 + 0.2 does not count."""
    scale = 10**decimals
    return not any(
        isinstance(value, float)
        and 1e-6 + 4e-16 * abs(value * scale) < value * scale % 1 < 1 - 1e-6 - 4e-16 * abs(value * scale)
        for value in values
    )


def note_rounded(instance: Instance, notify: Callable[[str], None]) -> None:
    if rounded := [name for name, values in _numbers(instance) if not _fit(values, MAX_DECIMALS)]:
        notify(f"some {' and '.join(rounded)} have more decimals, and are rounded to six decimals")


def _numbers(instance: Instance) -> Iterator[tuple[str, Iterable[Number | None]]]:
    loads = [*(node.demand for node in instance.nodes), *(one.capacity for one in fleet_of(instance))]
    yield "loads", chain.from_iterable(map(kinds_of, loads))
    yield "times", chain(times_of(instance), *instance.durations or ())
    yield "distances", chain.from_iterable(instance.distances or ())
    yield "costs", chain(charges_of(instance), rates_of(instance))
