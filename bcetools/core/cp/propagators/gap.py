"""The rule `gap`: start(second) >= start(first) + lag, once for each of its ends."""

from typing import Final, final

from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import at_least, at_most, used
from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.propagators.resource import Amounts, Raises
from bcetools.core.cp.service import Service
from bcetools.core.cp.trail import Trail
from bcetools.core.packed import HUGE, Stack, filled

MAX_RAISES: Final = 12
MAX_SWEEPS: Final = 8  # over the customers, in search of a cycle


@final
class Lags:
    """All lags, by their first customers. With the used arcs they can form a cycle that gains time."""

    def __init__(self, trail: Trail, service: Service, successors: Degree) -> None:
        self.onward: list[list[tuple[int, int]]] = [[] for _ in range(successors.graph.size)]
        self._trail = trail
        self._service = service
        self._successors = successors

    def refute_cycle(self, first: i64, second: i64, lag: i64) -> bool:
        """False, with the conflict, if it finds a way back from the second that takes longer than -lag."""
        trail, graph = self._trail, self._successors.graph
        length, before, arcs = filled(graph.size, -HUGE), filled(graph.size, -1), filled(graph.size, -1)
        length[second] = lag
        waiting = Stack()
        waiting.push(second)
        at: i64 = 0
        while at < min(waiting.size, MAX_SWEEPS * graph.size) and length[first] <= 0:
            node = waiting.items[at]
            at += 1
            steps = [(head, step, -1) for head, step in self.onward[node] if self._service.is_served(head)]
            chosen = self._successors.chosen(node)
            if chosen >= 0 and graph.head[chosen] > 0:
                steps.append((graph.head[chosen], graph.travel[chosen], chosen))
            for head, step, arc in steps:
                if head != second and length[node] + step > length[head]:
                    length[head], before[head], arcs[head] = length[node] + step, node, arc
                    waiting.push(head)
        if length[first] <= 0:
            return True
        # If the way back runs into another cycle, that one gains time itself.
        reason, node = trail.begin(), first
        self._service.because_served(second)
        while before[node] >= 0:
            self._service.because_served(node)
            if arcs[node] >= 0:
                trail.because(used(arcs[node]))
            earlier = before[node]
            before[node] = -1
            node = earlier
        return trail.fail(reason)


@final
class Gap(Propagator):
    def __init__(
        self,
        name: str,
        trail: Trail,
        service: Service,
        times: Amounts,
        lags: Lags,
        first: i64,
        second: i64,
        lag: i64,
    ) -> None:
        super().__init__(name)
        lags.onward[first].append((second, lag))
        self._trail = trail
        self._service = service
        self._lags = lags
        self._first = first
        self._second = second
        self._early: i64 = times.of(first)
        self._late: i64 = times.of(second)
        self._lag = lag
        self._raises = Raises(trail, 2, MAX_RAISES)
        self._searches = Raises(trail, 1, 1)

    def start(self) -> bool:
        early, late, lag = self._trail.lower(self._early), self._trail.upper(self._late), self._lag
        return self._carry(
            0, self._first, at_least(self._early, early), self._second, at_least(self._late, early + lag)
        ) and self._carry(
            1, self._second, at_most(self._late, late), self._first, at_most(self._early, late - lag)
        )

    def propagate(self, start: i64, end: i64) -> bool:
        return self.start()

    def _carry(self, way: i64, source: i64, premise: i64, target: i64, conclusion: i64) -> bool:
        trail, service = self._trail, self._service
        if not service.is_served(source) or not service.would_learn(target, conclusion):
            return True
        if not trail.is_false(conclusion) and not self._raises.allows(way):
            return not self._searches.allows(0) or self._lags.refute_cycle(
                self._first, self._second, self._lag
            )
        reason = trail.begin()
        service.because_served(source)
        trail.because(premise)
        return service.bound(target, conclusion, reason)
