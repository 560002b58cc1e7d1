"""Column generation on the simplex method: price, add and solve, until the bound holds."""

from typing import final

from mypy_extensions import i64

from bcetools.core.limits import Stopped
from bcetools.core.master.columns import Columns
from bcetools.core.master.lagrangian import Lagrangian
from bcetools.core.master.master import Master
from bcetools.core.master.stabilisation import DualBox
from bcetools.core.pricing.pool import RoutePool


@final
class ColumnGeneration:
    """Exact to the last digit, and slow on a large LP. It finishes what `Ascent` cannot settle."""

    __deletable__ = ["_master"]  # noqa: RUF012

    def __init__(self, master: Master, columns: Columns, lagrangian: Lagrangian, box: DualBox) -> None:
        self._master = master
        self._columns = columns
        self._lagrangian = lagrangian
        self._box = box
        self._tuning = master.strategy.tuning.pricing

    def close(self) -> None:
        del self._master

    def run(self, cutoff: i64, pool: RoutePool | None) -> None:
        """Until an exact pass finds nothing new, fails, or proves enough."""
        master, box = self._master, self._box
        if pool is None:
            box.place()
        self._solve_lp(False)
        while self._generate(cutoff, pool):
            box.move(master.lp.duals)
            self._solve_lp(True)
        box.lift()
        self._columns.note_solution()
        box.centre = master.lp.duals[: master.rows.first]

    def _generate(self, cutoff: i64, pool: RoutePool | None) -> bool:
        """True if the box binds, and must move."""
        master, lagrangian, box = self._master, self._lagrangian, self._box
        stage = lagrangian.first_stage(pool)
        while not master.is_overtaken():
            exact = lagrangian.is_exact(stage)
            lagrangian.take_duals(
                master.lp.duals, 0.0 if pool is not None else lagrangian.lowering(cutoff, exact)
            )
            routes = lagrangian.price(stage, self._columns.routes(), pool)
            if exact and (not lagrangian.exact or lagrangian.bound >= cutoff):
                return False
            if exact and float(lagrangian.bound) >= master.value - 1e-6:
                return box.binds()
            if self._columns.add(routes) > 0:
                self._columns.clean()
                self._solve_lp(True)
                stage = (
                    lagrangian.first_stage(pool) if exact else stage + (len(routes) < self._tuning.few_routes)
                )
            elif box.binds() and (exact or master.value < float(cutoff)):
                return True
            elif exact:
                return False
            else:
                stage += 1
        return False

    def _solve_lp(self, primal: bool) -> None:
        master = self._master
        if not master.lp.solve(primal):  # artificial variables keep it feasible
            raise Stopped("lp_failure")
        master.value = master.lp.objective / master.scale
        master.listener.on_pricing()
