"""Leaves the calling process as it was found."""

import atexit
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

EXIT_SECONDS = 10.0  # that the end of the program waits for other threads' solves


class _Solves:
    """Python kills a daemon thread as it returns from HiGHS or PyVRP, and C++ then aborts the process.

    So at exit the solves of other threads are interrupted, and waited for.
    """

    def __init__(self) -> None:
        self.running = 0
        self.changed = threading.Condition()
        self.exiting: int | None = None  # the thread that ends the program
        atexit.register(self._wind_up)

    def _wind_up(self) -> None:
        self.exiting = threading.get_ident()
        with self.changed:
            self.changed.wait_for(lambda: self.running == 0, EXIT_SECONDS)


_SOLVES = _Solves()


@contextmanager
def hosted(should_stop: Callable[[], bool] | None) -> Iterator[Callable[[], bool]]:
    """Around one solve. Gives the test of whether to stop."""
    thread = threading.get_ident()
    with _SOLVES.changed:
        counted = _SOLVES.exiting is None  # a later one stops before it reaches either library
        _SOLVES.running += counted
    try:
        yield lambda: _SOLVES.exiting not in (None, thread) or (should_stop is not None and should_stop())
    finally:
        with _SOLVES.changed:
            _SOLVES.running -= counted
            _SOLVES.changed.notify_all()
