"""The one file that speaks to HiGHS."""

import threading
from typing import Any, Final, final

import highspy
import numpy as np
from highspy import Highs as _Highs
from librt.vecs import append, vec
from mypy_extensions import i64
from numpy.typing import NDArray

from bcetools.core.limits import Limits, Stopped
from bcetools.core.packed import HUGE, Stack

INFINITY: Final = 1e30

_DUAL: Final = 1
_PRIMAL: Final = 4
_OPTIONS: Final[dict[str, Any]] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
}
# A long solve is cut into slices, between which the limits are polled. HiGHS's own time limit would make
# runs unrepeatable. This many nonzeros times iterations take a few tenths of a second at most.
_SLICE: Final = 100_000_000


_THREAD: Final = threading.local()


def release_threads(anyones: bool = False) -> None:
    """HiGHS keeps the thread count of its first run, and refuses the caller's models that ask for another.

    `anyones` releases the caller's too, for which a fork of this process would wait in vain.
    """
    if anyones or getattr(_THREAD, "owns_scheduler", False):
        _THREAD.owns_scheduler = False
        _Highs.resetGlobalScheduler(True)


def as_bound(value: i64) -> float:
    return INFINITY if value >= HUGE else -INFINITY if value <= -HUGE else float(value)


def _indices(items: vec[i64]) -> NDArray[np.int32]:
    return np.asarray(items).astype(np.int32)


def _floats(items: vec[float]) -> NDArray[np.float64]:
    return np.asarray(items, dtype=np.float64)


@final
class Batch:
    """Rows or columns to add. `open` begins one, and `put` gives its entries."""

    def __init__(self) -> None:
        self.costs = vec[float]()
        self.lower = vec[float]()
        self.upper = vec[float]()
        self.starts = Stack()
        self.indices = Stack()
        self.values = vec[float]()

    def open(self, lower: float, upper: float, cost: float = 0.0) -> None:
        self.costs = append(self.costs, cost)
        self.lower = append(self.lower, lower)
        self.upper = append(self.upper, upper)
        self.starts.push(self.indices.size)

    def put(self, index: i64, value: i64) -> None:
        self.indices.push(index)
        self.values = append(self.values, float(value))

    def arguments(self) -> tuple[Any, ...]:
        starts, indices = _indices(self.starts.copy()), _indices(self.indices.copy())
        return (
            _floats(self.lower),
            _floats(self.upper),
            self.indices.size,
            starts,
            indices,
            _floats(self.values),
        )


@final
class LinearProgram:
    """A minimisation LP, re-solved from its last basis. Nothing that it returns is trusted for a bound."""

    def __init__(self, limits: Limits) -> None:
        self.objective = 0.0
        self.values = vec[float]()
        self.activities = vec[float]()
        self.duals = vec[float]()  # a Farkas ray when the LP is infeasible
        self.solves: i64 = 0
        self.iterations: i64 = 0
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.limits = limits
        self._basis: Any = None
        self._solution: Any = None
        self._options: dict[str, Any] = {}
        for name, value in _OPTIONS.items():
            self._set(name, value)

    def add_rows(self, batch: Batch) -> None:
        if batch.starts.size > 0:
            _check(self.highs.addRows(batch.starts.size, *batch.arguments()))

    def add_columns(self, batch: Batch) -> None:
        if batch.starts.size > 0:
            _check(self.highs.addCols(batch.starts.size, _floats(batch.costs), *batch.arguments()))

    def delete_rows(self, ascending: vec[i64]) -> None:
        if len(ascending) > 0:
            _check(self.highs.deleteRows(len(ascending), _indices(ascending)))

    def delete_columns(self, ascending: vec[i64]) -> None:
        if len(ascending) > 0:
            _check(self.highs.deleteCols(len(ascending), _indices(ascending)))

    def bound_row(self, row: i64, lower: i64, upper: i64) -> None:
        _check(self.highs.changeRowBounds(row, as_bound(lower), as_bound(upper)))

    def bound_columns(self, columns: vec[i64], lower: vec[float], upper: vec[float]) -> None:
        if len(columns) > 0:
            _check(
                self.highs.changeColsBounds(len(columns), _indices(columns), _floats(lower), _floats(upper))
            )

    def price_columns(self, columns: vec[i64], costs: vec[float]) -> None:
        _check(self.highs.changeColsCost(len(columns), _indices(columns), _floats(costs)))

    def solve(self, primal: bool = False) -> bool:
        """True if optimal, False if infeasible. When HiGHS fails, it retries from cold and then stops."""
        for attempt in range(3):
            self._set("simplex_strategy", _PRIMAL if (primal and attempt == 0) or attempt == 2 else _DUAL)
            status = self._run_to_end()
            if status == highspy.HighsModelStatus.kOptimal and self._read_solution():
                return True
            if status == highspy.HighsModelStatus.kInfeasible and self._read_ray():
                return False
            self.forget_basis()
            self._set("threads", 0)  # HiGHS refuses any other count than the one that the process first used
        raise Stopped("lp_failure")

    def run_as(self, options: dict[str, Any]) -> None:
        """One run under other options, for those who read its outcome from `highs` themselves."""
        for name, value in options.items():
            self._set(name, value)
        if not self._start():
            self._set("threads", 0)
            self._start()

    def _start(self) -> bool:
        started: bool = self.highs.run() != highspy.HighsStatus.kError
        if started and self._options["threads"] == 1:
            _THREAD.owns_scheduler = True
        return started

    def reduced_costs(self) -> vec[float]:
        """Of the columns that the last solve had."""
        return vec[float](self._solution.col_dual)

    def forget_basis(self) -> None:
        self.highs.clearSolver()

    def remember_basis(self) -> None:
        self._basis = self.highs.getBasis()

    def recall_basis(self) -> None:
        self.highs.setBasis(self._basis)

    def estimate(self, iterations: i64) -> float:
        """The objective after some dual simplex iterations. Only good for choosing a branch."""
        self._set("simplex_strategy", _DUAL)
        if self._run(iterations) == highspy.HighsModelStatus.kInfeasible:
            return INFINITY
        return float(self.highs.getObjectiveValue())

    def _run_to_end(self) -> Any:
        piece = max(200, _SLICE // (self.highs.getNumNz() + 1000))
        patience = 100 * (self.highs.getNumRow() + self.highs.getNumCol()) + 10_000
        status = self._run(piece)
        while status == highspy.HighsModelStatus.kIterationLimit and patience > 0:
            patience -= piece
            status = self._run(piece)
        return status

    def _run(self, iterations: int) -> Any:
        self._set("simplex_iteration_limit", 1 << iterations.bit_length() - 1)
        highs = self.highs
        # A run that HiGHS refuses leaves any number as its count.
        done: i64 = max(0, highs.getInfoValue("simplex_iteration_count")[1]) if self._start() else 0
        self.solves += 1
        self.iterations += done
        size = float(highs.getNumNz() + 20 * highs.getNumRow())
        self.limits.poll(2e-4 + size * (5e-8 + 2e-9 * float(done)))
        return highs.getModelStatus()

    def _read_solution(self) -> bool:
        solution = self._solution = self.highs.getSolution()
        self.objective = self.highs.getObjectiveValue()
        self.values = vec[float](solution.col_value)
        self.activities = vec[float](solution.row_value)
        self.duals = vec[float](solution.row_dual)
        return bool(solution.value_valid and solution.dual_valid and np.isfinite(_floats(self.duals)).all())

    def _read_ray(self) -> bool:
        _, exists, ray = self.highs.getDualRay()
        largest = float(np.abs(ray).max()) if exists else 0.0
        if not 0.0 < largest < INFINITY:
            return False
        self.duals = vec[float](ray / largest)
        return True

    def _set(self, name: str, value: Any) -> None:
        if name not in self._options or self._options[name] != value:
            self._options[name] = value
            _check(self.highs.setOptionValue(name, value))


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise Stopped("lp_failure")
