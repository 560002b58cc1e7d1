"""A label's resources beyond time and one load: further sums with a limit, and the route's duration."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.packed import (
    copied,
    filled,
)
from bcetools.core.pricing.resources import Resource
from bcetools.core.vehicles import VehicleGraph


@final
class Extras:
    """They take the last `count` words of a label's states. Less is better in each.

    The duration takes two: the least time on the road so far, and the negated latest time of leaving the
    depot (Tilk and Irnich 2017). In every word, two labels of opposite directions fit together if theirs add
    up to at most the limit.
    """

    def __init__(self, vehicle: VehicleGraph, time: Resource, backward: bool) -> None:
        limits = copied(vehicle.limits)
        for _ in range(2 if vehicle.max_duration >= 0 else 0):
            limits = append(limits, vehicle.max_duration)
        self.count: i64 = 0
        self.total: i64 = len(limits)
        self._limits = limits
        self._sums = vehicle.sums
        self._time = time
        self._backward = backward

    def switch(self, on: bool) -> None:
        self.count = self.total if on else 0

    def start(self, states: vec[i64], at: i64) -> None:
        """At the depot."""
        for k in range(self.count):
            states[at + k] = 0
        if self.count > len(self._sums):
            states[at + self.count - 1] = self._time.least[0] if self._backward else -self._time.most[0]

    def extend(self, states: vec[i64], following: vec[i64], at: i64, arc: i64, head: i64) -> bool:
        """False if the arc breaks a limit. The two may be the same."""
        sums: i64 = len(self._sums)
        for k in range(sums):
            following[at + k] = states[at + k] + self._sums[k][arc]
            if following[at + k] > self._limits[k]:
                return False
        if self.count == sums:
            return True
        time = self._time
        ready, due = (
            (-time.most[head], -time.least[head]) if self._backward else (time.least[head], time.most[head])
        )
        arrival, leaving = states[at + sums] + time.steps[arc], states[at + sums + 1]
        following[at + sums] = max(arrival, ready + leaving)
        following[at + sums + 1] = max(leaving, arrival - due)
        return following[at + sums] <= self._limits[sums]

    def within(self, records: vec[i64], record: i64, states: vec[i64], at: i64) -> bool:
        for k in range(self.count):
            if records[record + k] > states[at + k]:
                return False
        return True

    def fit(self, records: vec[i64], record: i64, states: vec[i64], at: i64) -> bool:
        for k in range(self.count):
            if records[record + k] + states[at + k] > self._limits[k]:
                return False
        return True

    def allows(self, route: vec[i64], heads: vec[i64]) -> bool:
        """Going forward, and switched on."""
        states = filled(self.count, 0)
        self.start(states, 0)
        for arc in route:
            if not self.extend(states, states, 0, arc, heads[arc]):
                return False
        return True
