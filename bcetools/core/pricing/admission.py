"""Which routes the CP model still allows."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.vehicles import NO_TYPE, Route


@final
class Admission:
    """A route may use no arc that the trail has removed, and `by_windows` must keep its windows too.

    That is for rules on times, whose decisions narrow windows. Pricing must then count time.
    """

    def __init__(self, model: Model, by_windows: bool) -> None:
        self.by_windows = by_windows
        self._trail = model.trail
        self._times = model.times
        self._network = model.network

    def admits(self, route: Route) -> bool:
        for arc in route.arcs:
            if self._trail.is_unused(arc):
                return False
        return not self.by_windows or route.kind == NO_TYPE or self._keeps_windows(route.arcs, 0, route.kind)

    def admits_from(self, arcs: vec[i64], first: i64, kind: i64) -> bool:
        """The route that stands in `arcs` from there up to the depot."""
        at, heads = first, self._network.head
        while not self._trail.is_unused(arcs[at]):
            if heads[arcs[at]] == 0:
                return not self.by_windows or self._keeps_windows(arcs, first, kind)
            at += 1
        return False

    def _keeps_windows(self, arcs: vec[i64], at: i64, kind: i64) -> bool:
        trail, heads, vehicle = self._trail, self._network.head, self._network.types[kind]
        time = vehicle.ready
        while heads[arcs[at]] > 0:
            variable = self._times.of(heads[arcs[at]])
            time = max(time + vehicle.travel[arcs[at]], trail.lower(variable))
            if time > trail.upper(variable):
                return False
            at += 1
        return time + vehicle.travel[arcs[at]] <= vehicle.due
