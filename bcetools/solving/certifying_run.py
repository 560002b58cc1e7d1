"""A run that makes only the inferences that the checker of certificates can repeat."""

from collections.abc import Callable

from bcetools.certifying.certificate import certificate
from bcetools.core.cp.model import Model
from bcetools.core.network import Network
from bcetools.core.pricing.pricer import can_price
from bcetools.core.strategy import Strategy, strategy_for
from bcetools.errors import InputError
from bcetools.records import Instance
from bcetools.settings import MasterName
from bcetools.solving.run import Run


class CertifyingRun(Run):
    """It has the route master alone. The checker's routes are always among those that it priced."""

    def certify(self, instance: Instance, deliver: Callable[[bytes], None]) -> None:
        search = self.bounds.searches.get("routes")
        master = None if search is None else search.master
        try:
            content, target = certificate(
                instance, self.problem, self.network, self.incumbent, master, self.bounds.floor
            )
        except MemoryError:
            self._notice("there is no memory left for the certificate")
            return
        if target < self.bounds.bound():
            proved = self.problem.cost_text(target * self.network.grid)
            self._notice(f"the certificate proves less than the solve did: a bound of {proved}")
        deliver(content)

    def _prepare(self) -> None:
        """A plain reason for infeasibility is kept for its words, but the proof may still take a search."""
        problem, network, bounds = self.problem, self.network, self.bounds
        if self._is_plain() and self.incumbent.routes is not None:
            return
        bounds.floor = 0
        if not can_price(network):
            raise InputError("a certificate cannot cover so many customers who lie no time apart")
        for kind, demand in enumerate(problem.demands if problem.required() else ()):
            capacity = max(1, *(vehicle.capacities[kind] for vehicle in problem.fleet))
            load = sum(demand[customer] for customer in problem.required())
            self.fewest_routes = max(self.fewest_routes, 1, -(-load // capacity))
        model = Model(network, True, certifying=True)
        if self.fewest_routes > problem.vehicles or not model.engine.start():
            bounds.refute(bounds.explanation)
            return
        self._start_heuristic()
        self._model, self._master = model, "routes"

    def _strategy(self, master: MasterName) -> Strategy:
        return strategy_for(self._settings, master, self._tuning, certifying=master == "routes")

    def _give_up_pricing(self) -> None:
        """The arc master needs the whole CP model. It finishes the solve, and adds nothing to the proof."""
        super()._give_up_pricing()
        self.network = Network(self.problem)
        self._model = Model(self.network, True)
        if not self._model.engine.start():
            self._model = None
            self.bounds.refute(self.bounds.explanation)
