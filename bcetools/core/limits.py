"""When to stop. This module stays interpreted: signal handlers run only while the interpreter does."""

import copy
import math
import resource
import sys
import time
from collections.abc import Callable

REPORT_SECONDS = 0.25
TIGHT_MEMORY_MB = 2000


def peak_memory_mb() -> int:
    """Of the whole process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


class Stopped(Exception):
    """Unwinds the search. Whatever was being worked on stays open."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


class Limits:
    """The deadline, the user's interrupt, and a count of the work done.

    `work` estimates seconds from operation counts. The solver shares out its effort by `work` and never
    by the clock, so that a run can be repeated.
    """

    def __init__(
        self,
        seconds: float | None = None,
        should_stop: Callable[[], bool] | None = None,
        report: Callable[[], None] | None = None,
    ) -> None:
        self.began = time.perf_counter()
        self.work = 0.0
        self._most_work = math.inf
        self._report = report
        self._seconds = seconds
        self._should_stop = should_stop
        self._next_report = 0.0
        self._memory_before = peak_memory_mb()

    def part(self, most_work: float = math.inf) -> "Limits":
        """The same deadline, with a count of its own."""
        part = copy.copy(self)
        part.work, part._most_work = 0.0, most_work
        return part

    def detach(self, on_work: Callable[[], object]) -> None:
        """In a worker. The solve watches the limits for it, and need only hear of its work."""
        self._seconds = self._report = None
        self._should_stop = lambda: bool(on_work())

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def memory_is_tight(self) -> bool:
        return peak_memory_mb() - self._memory_before > TIGHT_MEMORY_MB

    def poll(self, work: float = 0.0) -> None:
        """Count some work, and raise `Stopped` if it is time. Long loops call this often."""
        self.work += work
        elapsed = self.elapsed()
        if self._should_stop is not None and self._should_stop():
            raise Stopped("interrupted")
        if self._seconds is not None and elapsed >= self._seconds:
            raise Stopped("time_limit")
        if self.work > self._most_work:
            raise Stopped("work")
        if self._report is not None and elapsed >= self._next_report:
            self._next_report = elapsed + REPORT_SECONDS
            self._report()
