"""The CP subproblem of Figure 2, put together."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.analysis import Analysis
from bcetools.core.cp.engine import Engine
from bcetools.core.cp.propagators.apart import Apart
from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.propagators.docks import Docks
from bcetools.core.cp.propagators.fleet import Fleet
from bcetools.core.cp.propagators.gap import Gap, Lags
from bcetools.core.cp.propagators.load import load_propagators, load_variables
from bcetools.core.cp.propagators.no_subtour import NoSubtour
from bcetools.core.cp.propagators.time_windows import time_propagators, time_variables
from bcetools.core.cp.propagators.together import Together
from bcetools.core.cp.service import Service
from bcetools.core.network import Network
from bcetools.core.packed import Marks, gathered


@final
class Model:
    """Add any further propagators to `engine`, then call `engine.start()`.

    When `certifying`, it has only the degrees and the times, which the checker of certificates has too.
    """

    def __init__(self, network: Network, both_sides: bool = False, certifying: bool = False) -> None:
        engine = Engine(network.arcs)
        trail = engine.trail
        successors, predecessors = Degree(trail, network.forward), Degree(trail, network.backward)
        times, loads = time_variables(trail, network), load_variables(trail, network)
        self.network = network
        self.engine = engine
        self.trail = trail
        self.analysis = Analysis(engine)
        self.service = Service(trail, network)
        self.successors = successors
        self.predecessors = predecessors
        self.times = times
        self.loads = loads
        self.ordered = network.timed  # the customers on whose routes a constraint may mind the order
        # Set by the first inference that uses the incumbent's cost. From then on, what the model infers
        # may hold only for cheaper solutions.
        self.rests_on_incumbent = False

        engine.add(successors)
        engine.add(predecessors)
        if not certifying:
            engine.add(NoSubtour(trail, successors, predecessors))
        for resource in time_propagators(trail, network, times, successors, predecessors, both_sides):
            engine.add(resource)
        if certifying:
            return
        for resource in load_propagators(trail, network, loads, successors, predecessors):
            engine.add(resource)
        if network.vehicles < network.size - 1:
            engine.add(Fleet(trail, network.forward, network.vehicles))
            engine.add(Fleet(trail, network.backward, network.vehicles))
        self._add_rules()

    def _add_rules(self) -> None:
        """A rule's propagator is named by its position."""
        engine, trail, service, times = self.engine, self.trail, self.service, self.times
        lags = Lags(trail, service, self.successors)
        for position, rule in enumerate(self.network.rules):
            name, members = f"rules[{position}]", vec[i64](list(rule.customers))
            if rule.kind == "apart":
                engine.add(Apart(name, trail, members, self.successors, self.predecessors))
            elif rule.kind == "together":
                engine.add(Together(name, trail, members, self.successors, self.predecessors))
            elif rule.kind == "docks" and rule.at_once < len(members):
                engine.add(
                    Docks(
                        name,
                        trail,
                        service,
                        times,
                        members,
                        gathered(self.network.service, members),
                        rule.at_once,
                    )
                )
            for first, second, lag in rule.lags():
                engine.add(Gap(name, trail, service, times, lags, first, second, lag))

    def shrink_network(self) -> None:
        """At the root: hand the removed arcs and tightened windows to the network, for the cuts to use."""
        network, trail = self.network, self.trail
        gone = Marks(network.arcs)
        count: i64 = 0
        for node in range(network.size):
            if node > 0:
                network.narrow(node, trail.lower(self.times.of(node)), trail.upper(self.times.of(node)))
            for arc in network.forward.leaving[node]:
                if trail.is_unused(arc):
                    gone.add(arc)
                    count += 1
        if count > network.size // 2:  # fewer do not pay for new shortest times
            network.remove(gone)
