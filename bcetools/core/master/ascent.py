"""Column generation on the proximal method, which gets near the optimum at a tenth of the simplex's cost."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.flows import Flows
from bcetools.core.master.columns import Columns
from bcetools.core.master.lagrangian import Lagrangian
from bcetools.core.master.lp import as_bound
from bcetools.core.master.master import Master
from bcetools.core.master.proximal import ProximalMaster
from bcetools.core.master.stabilisation import DualBox, mean_size
from bcetools.core.packed import zeros
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.vehicles import Route


@final
class Ascent:
    """Leaves its approximate solution where the LP's would be. Its bounds are as exact as any."""

    __deletable__ = ["_master"]  # noqa: RUF012

    def __init__(
        self, master: Master, columns: Columns, pricer: Pricer, lagrangian: Lagrangian, box: DualBox
    ) -> None:
        self._master = master
        self._columns = columns
        self._pricer = pricer
        self._lagrangian = lagrangian
        self._box = box
        self._tuning = master.strategy.tuning.ascent
        self._proximal = ProximalMaster(zeros(0), 1.0, master.limits)
        self._size = 1.0  # of the mean dual
        self._length = 0.0  # of a step, as a share of that
        self._warm = False

    def close(self) -> None:
        del self._master

    def pays(self) -> bool:
        rows = self._master.rows
        return rows.first + len(rows.active) >= self._tuning.least_rows and mean_size(self._box.centre) > 0.0

    def run(self, cutoff: i64, pool: RoutePool | None, wanted: float) -> bool:
        """True if it has converged. From the `wanted` value up, the last pass gave a bound near it."""
        self.begin(self._tuning.step if self._warm else self._tuning.first_step)
        try:
            if not self._warm:
                self._warm_up(cutoff)
            self._warm = True
            return self._converge(cutoff, pool, wanted)
        finally:
            self._hand_over()

    def begin(self, step: float) -> None:
        """Start from the last solution, with the LP's rows and columns."""
        master, columns = self._master, self._columns
        self._size = max(mean_size(self._box.centre), 1e-9)
        centre = vec[float](list(self._box.centre) + [row.dual for row in master.rows.active])
        self._proximal = ProximalMaster(centre, step * self._size, master.limits)
        self._bound_rows()
        self._add(columns.routes())
        self._proximal.start_from(columns.weights())
        # The first rows count the vehicles: in all, and of each type if there are several.
        types, first = master.network.types, master.rows.first
        counting = 0 if all(one.fixed == 0 for one in types) else 1 if len(types) == 1 else 1 + len(types)
        self._proximal.scale_rows(first, [first + k for k in range(counting)], self._tuning.count_boost)

    def estimate(self, pool: RoutePool | None, passes: i64) -> float:
        """After `begin`: the value under the current trail, after a few steps and so many quick passes."""
        self._proximal.save()
        self.descend(pool, passes)
        value = self._proximal.value() / self._master.scale
        self._proximal.restore()
        return value

    def read_flows(self, flows: Flows) -> None:
        flows.clear()
        for column, route in enumerate(self._proximal.routes):
            for arc in route.arcs:
                flows.add(arc, self._proximal.weights[column])

    def descend(self, pool: RoutePool | None, passes: i64) -> None:
        """After `begin`: go on to the current trail, and stay there."""
        lagrangian, proximal, tuning = self._lagrangian, self._proximal, self._tuning
        self._bound_rows()
        proximal.close(self._pricer.admission)
        proximal.iterate(tuning.trial_steps, tuning.sweeps)
        for _ in range(passes):
            lagrangian.take_duals(proximal.duals, 0.0)
            self._add(lagrangian.price_quickly(tuning.trial_stage, proximal.routes, pool))
            proximal.iterate(tuning.trial_steps, tuning.sweeps)

    def _warm_up(self, cutoff: i64) -> None:
        """From a mere guess at the duals, with one step for each pass. Steps shrink when they stop paying."""
        master, lagrangian, proximal, tuning = self._master, self._lagrangian, self._proximal, self._tuning
        step, best, idle = tuning.first_step, -1e30, 0
        for rounds in range(tuning.most_rounds):
            self._step(step, 1)
            lagrangian.take_duals(proximal.duals, 0.0)
            wide = rounds % tuning.wide_every == tuning.wide_every - 1
            self._add(
                lagrangian.price_quickly(tuning.wide_stage if wide else tuning.stage, proximal.routes, None)
            )
            promise = master.value - lagrangian.shortfall()
            if wide:
                self._learn()
            self._add(lagrangian.bound_early(proximal.duals, cutoff))
            idle += 1
            if promise > best + tuning.least_gain * abs(master.value):
                best, idle = promise, 0
            if idle >= tuning.patience:
                step, idle = step / 2, 0
            if step < tuning.warm_step or promise > float(cutoff):
                return

    def _converge(self, cutoff: i64, pool: RoutePool | None, wanted: float) -> bool:
        """Step, price and add. A stage gives way when it finds little, and the exact one waits for calm."""
        master, lagrangian, proximal, tuning = self._master, self._lagrangian, self._proximal, self._tuning
        stage, few = lagrangian.first_stage(pool), False
        self._length = tuning.step
        for _ in range(tuning.most_rounds if master.trail.level == 0 else tuning.node_rounds):
            calm = self._settle(cutoff, few)
            # At about the cutoff, only the simplex method can tell which side the optimum lies on.
            over = master.value > float(cutoff) or self._is_undecided(cutoff)
            if lagrangian.is_exact(stage) and not (calm or over or pool is not None or lagrangian.is_cheap()):
                stage -= 1
            if master.is_overtaken():
                return False
            routes = self._price(cutoff, stage, pool)
            few = len(routes) < tuning.few_routes
            gap = min(self._gap(cutoff), tuning.widest_gap * master.value)
            if not lagrangian.is_exact(stage):
                stage += few or lagrangian.shortfall() < tuning.negligible * gap
                if calm and not over and lagrangian.is_exact(stage) and master.value < wanted:
                    return True
                self._add(lagrangian.bound_early(proximal.duals, cutoff))
            elif not lagrangian.exact or lagrangian.bound >= cutoff or (few and self._is_undecided(cutoff)):
                return lagrangian.exact and lagrangian.bound >= cutoff
            elif (
                calm
                and not over
                and (not routes or master.value - float(lagrangian.bound) < tuning.near * gap)
            ):
                return True
            elif not few:
                stage = lagrangian.first_stage(pool)
        return False

    def _settle(self, cutoff: i64, patient: bool) -> bool:
        """Take some steps, and more if `patient`. True if the value and the weights have come to rest."""
        master, proximal, tuning = self._master, self._proximal, self._tuning
        before = master.value
        self._step(self._length, tuning.steps)
        for _ in range(tuning.extra_steps if patient else 0):
            if proximal.residual() < tuning.residual:
                break
            self._step(self._length, tuning.steps)
            before = (before + master.value) / 2
        if proximal.residual() < 3 * tuning.residual:
            self._length = max(tuning.decay * self._length, tuning.last_step)
        return abs(master.value - before) < self._tolerance(cutoff) and proximal.residual() < tuning.residual

    def _price(self, cutoff: i64, stage: i64, pool: RoutePool | None) -> list[Route]:
        """At duals under which the known routes no longer pay."""
        master, lagrangian, proximal, tuning = self._master, self._lagrangian, self._proximal, self._tuning
        exact = lagrangian.is_exact(stage)
        for _ in range(tuning.polishes if exact else 1):
            if proximal.violation() * float(master.rows.first) < 2 * self._tolerance(cutoff) * master.scale:
                break
            proximal.solve(3 * tuning.sweeps)
        lowered = lagrangian.lowering(cutoff, exact) * (1.0 if pool is None else tuning.pool_lowering)
        lagrangian.take_duals(proximal.duals, lowered + min(proximal.violation(), lowered))
        routes = lagrangian.price(stage, proximal.routes, pool)
        self._add(routes)
        return routes

    def _gap(self, cutoff: i64) -> float:
        return max(abs(float(cutoff - 1) - self._master.value), self._tuning.least_gap * self._master.value)

    def _is_undecided(self, cutoff: i64) -> bool:
        return self._gap(cutoff) <= self._tuning.least_gap * self._master.value

    def _tolerance(self, cutoff: i64) -> float:
        tuning = self._tuning
        return min(tuning.tolerance * self._gap(cutoff), tuning.most_tolerance * self._master.value)

    def _learn(self) -> None:
        """Until an exact pass has shown what it costs, the routes in use tell best which resources bind."""
        pricer, proximal = self._pricer, self._proximal
        routes = [proximal.routes[k] for k in range(len(proximal.routes)) if proximal.weights[k] > 0.0]
        if routes and self._lagrangian.exact_passes == 0 and not pricer.counted.side:
            pricer.learn_from(routes)
            for column, route in enumerate(proximal.routes):
                if not pricer.keeps_counted(route):
                    proximal.drop(column)

    def _step(self, step: float, steps: i64) -> None:
        master, proximal, tuning = self._master, self._proximal, self._tuning
        spare: i64 = tuning.spare_each * master.rows.first
        if len(proximal.routes) > 3 * spare:
            proximal.keep(spare)
        proximal.step = step * self._size
        proximal.iterate(steps, tuning.sweeps)
        proximal.solve(2 * tuning.sweeps)
        master.value = proximal.value() / master.scale
        master.listener.on_pricing()

    def _add(self, routes: list[Route]) -> None:
        self._proximal.add(routes, self._columns.written(routes))

    def _bound_rows(self) -> None:
        rows = self._master.rows
        for position, row in enumerate(rows.active):
            self._proximal.bound_row(rows.first + position, as_bound(row.lower), as_bound(row.upper))

    def _hand_over(self) -> None:
        master, proximal = self._master, self._proximal
        proximal.keep(self._tuning.spare_each * master.rows.first)
        self._columns.adopt(proximal.routes, proximal.weights)
        master.lp.duals, master.lp.activities = proximal.duals, proximal.targets
        self._columns.note_solution()
        self._box.centre = proximal.duals[: master.rows.first]
