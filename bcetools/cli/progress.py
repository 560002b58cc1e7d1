"""What bce-solve shows on standard error while it works."""

import os
import sys
import threading
import time
from contextlib import suppress

from bcetools.batch.job import Job
from bcetools.cli.ending import complain
from bcetools.messages import amount, printable
from bcetools.monitor import Progress
from bcetools.records import Solution

REWRITE_SECONDS = 0.1
# In a log, the pause between lines grows with the solve, from the least to the most.
LOG_SHARE, LEAST_LOG_SECONDS, MOST_LOG_SECONDS = 0.2, 1.0, 60.0
MAX_NAME = 24

_ERASE = "\r\x1b[K"


class Display:
    """On a terminal, one line that is rewritten. Elsewhere, if `verbose`, a line now and then."""

    def __init__(self, verbose: bool) -> None:
        self._rewrites = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._shown = verbose or sys.stderr.isatty()
        self._next_line: dict[Job, float] = {}  # for each running job, in its own seconds
        self._next_rewrite = 0.0
        self._line_is_open = False
        self._lock = threading.RLock()

    def update(self, job: Job, progress: Progress) -> None:
        if not self._shown:
            return
        due = self._next_line.setdefault(job, 0.0)
        if self._rewrites:
            self._rewrite(job, progress)
        elif progress.seconds >= due:
            pause = min(max(LOG_SHARE * progress.seconds, LEAST_LOG_SECONDS), MOST_LOG_SECONDS)
            self._next_line[job] = progress.seconds + pause
            self._write(_line(job, progress) + "\n")

    def conclude(self, job: Job, solution: Solution | None) -> None:
        self._next_line.pop(job, None)
        if solution is not None and self._shown:
            nodes, stopped = solution.stats.get("nodes", 0), solution.stats.get("stopped")
            last = Progress(solution.seconds, nodes, solution.lower_bound, solution.objective, solution.gap)
            cause = f" ({stopped.replace('_', ' ')})" if stopped else ""
            self._write(f"{_line(job, last)}  {solution.status}{cause}\n")

    def say(self, message: str) -> None:
        with self._lock:
            self.clear()
            complain(printable(message))

    def clear(self) -> None:
        """Make way for other output on the same terminal."""
        if self._line_is_open:
            self._write("")

    def _rewrite(self, job: Job, progress: Progress) -> None:
        """The line follows the job that has run longest."""
        if job is next(iter(self._next_line)) and time.monotonic() >= self._next_rewrite:
            self._next_rewrite = time.monotonic() + REWRITE_SECONDS
            others = len(self._next_line) - 1
            line = _line(job, progress) + (f"  (+{others} running)" if others else "")
            with suppress(OSError):  # the terminal has gone
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                self._write(line[: width - 1], leave_open=True)

    def _write(self, text: str, leave_open: bool = False) -> None:
        with self._lock:
            sys.stderr.write((_ERASE if self._line_is_open else "") + text)
            sys.stderr.flush()
            self._line_is_open = leave_open


def _line(job: Job, progress: Progress) -> str:
    bound, best = ("-" if value is None else amount(value) for value in (progress.bound, progress.best))
    gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
    name = printable(job.instance.name)[:MAX_NAME]
    return f"{name}  {progress.seconds:.1f} s  nodes {progress.nodes}  bound {bound}  best {best}  gap {gap}"
