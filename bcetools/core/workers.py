"""Forked copies of the solve, each of which does one task and sends back its result.

Compiled code holds the GIL, so threads would not help; and a fork needs no main guard, and no pickled
constraints. When a result is taken up depends on counts of work and never on the clock, so a run repeats.
"""

import contextlib
import ctypes
import gc
import mmap
import os
import pickle
import signal
import struct
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NoReturn, TypeVar

from bcetools.core.limits import Limits

T = TypeVar("T")
R = TypeVar("R")

CAN_FORK = sys.platform == "linux"  # elsewhere a fork is unsafe, or a worker could outlive a killed solve
POLL_SECONDS = 0.002
# The ranks of tasks. Each is paused for those before it.
URGENT, PRESSING, USEFUL, SPARE = range(4)
# By rank: a result is due when the solve has done so many times its work, so that it seldom has to wait.
LAGS = (1.15, 1.0, 1.2, 2.0)
_SET_DEATH_SIGNAL = 1


class Lost(Exception):
    """The worker has died or failed. Whoever needs its task must do it."""


class Task:
    def __init__(self, job: Callable[[], object], limits: Limits, rank: int) -> None:
        self.rank = rank
        self.work = 0.0  # that it took
        self.began = limits.work
        self.paused_at: float | None = None
        self.pid = 0  # once it is over
        self._limits = limits
        self._outcome: bytes | None = None
        self._pulse = mmap.mmap(-1, 8)  # its work so far
        reading, writing = os.pipe()
        self._pipe = Connection(reading, writable=False)
        parent, mask = os.getpid(), signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of other threads
                self.pid = os.fork()
            if self.pid == 0:
                self._serve(job, parent, writing)
        finally:
            os.close(writing)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def is_due(self) -> bool:
        """It waits until it can tell whether the task's work fits into the time that it has had."""
        allowed = (self._limits.work - self.began) / LAGS[self.rank]
        while (
            self.paused_at is None
            and not self._has_ended(0.0)
            and struct.unpack("d", self._pulse)[0] <= allowed
        ):
            self._has_ended(POLL_SECONDS)
            self._limits.poll()
        return self.paused_at is None and self._outcome is not None and self.work <= allowed

    def result(self) -> Any:
        """The time spent waiting for it counts as work."""
        while not self._has_ended(POLL_SECONDS):
            self._limits.poll()
        self._limits.work = max(self._limits.work, self.began + self.work)
        if not self._outcome:
            raise Lost
        return pickle.loads(self._outcome)

    def tell(self, number: signal.Signals) -> None:
        with contextlib.suppress(ProcessLookupError):
            if self.pid > 0:
                os.kill(self.pid, number)

    def end(self) -> None:
        self.tell(signal.SIGKILL)
        with contextlib.suppress(ChildProcessError):  # the host may reap its children itself
            if self.pid > 0:
                os.waitpid(self.pid, 0)
        self.pid = 0
        self._pipe.close()

    def _has_ended(self, seconds: float) -> bool:
        if self._outcome is None and self._pipe.poll(seconds):
            try:
                self._outcome = self._pipe.recv_bytes()
                self.work = struct.unpack("d", self._pulse)[0]
            except (EOFError, OSError):
                self._outcome = b""
        return self._outcome is not None

    def _serve(self, job: Callable[[], object], parent: int, writing: int) -> NoReturn:
        """Signals stay blocked: the solve handles them, and kills its workers. So does its death."""
        try:
            ctypes.CDLL(None).prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)
            if os.getppid() == parent:
                gc.disable()  # it would copy every page
                self._limits.detach(self._beat)
                outcome = pickle.dumps(job())
                self._beat()
                Connection(writing, readable=False).send_bytes(outcome)
        finally:
            os._exit(0)

    def _beat(self) -> None:
        memoryview(self._pulse).cast("d")[0] = self._limits.work - self.began


class Workers:
    """At most `count` run at once. With none, every `start` declines, and the caller does the task itself."""

    def __init__(self, count: int, limits: Limits, on_notice: Callable[[str], None]) -> None:
        self.count = count
        self.in_worker = False
        self._limits = limits
        self._on_notice = on_notice
        self._tasks: list[Task] = []

    def free(self, rank: int = URGENT) -> int:
        return self.count - sum(task.rank <= rank for task in self._tasks)

    def start(self, job: Callable[[], object], rank: int = PRESSING) -> Task | None:
        def alone() -> object:
            for task in self._tasks:
                task.pid = 0
            self.count, self.in_worker, self._tasks = 0, True, []
            return job()

        if self.free(rank) <= 0:
            return None
        try:
            self._tasks.append(task := Task(alone, self._limits, rank))
        except OSError as error:
            self.count = min(self.count, len(self._tasks))
            self._on_notice(
                f"cannot start a process ({error.strerror}), so the solve uses {self.count + 1} at most"
            )
            return None
        self._share_cores()
        return task

    def finish(self, task: Task) -> Any:
        """Waits for its result. Raises `Lost`."""
        if task.paused_at is not None:
            task.rank = URGENT
            self._tasks.sort(key=lambda other: other is not task)
            self._share_cores()
        try:
            return task.result()
        except Lost:
            self._on_notice("a worker process was lost, and its work is done again")
            raise
        finally:
            self.cancel(task)

    def cancel(self, task: Task) -> None:
        task.end()
        self._tasks = [other for other in self._tasks if other is not task]
        self._share_cores()

    def share(self, job: Callable[[list[T]], list[R]], items: Sequence[T]) -> list[R]:
        """Deals the items out to the free workers and this process, and joins the results."""
        hands = [list(items[k :: self.free() + 1]) for k in range(min(self.free() + 1, len(items)))]
        tasks = [self.start(partial(job, hand), URGENT) for hand in hands[1:]]
        results = job(hands[0]) if hands else []
        for hand, task in zip(hands[1:], tasks, strict=True):
            try:
                results += job(hand) if task is None else self.finish(task)
            except Lost:
                results += job(hand)
        return results

    def close(self) -> None:
        while self._tasks:
            self._tasks.pop().end()

    def _share_cores(self) -> None:
        """The tasks that have no core are paused, and so is their count of time."""
        for place, task in enumerate(sorted(self._tasks, key=lambda task: task.rank)):
            if place >= self.count and task.paused_at is None:
                task.paused_at = self._limits.work
                task.tell(signal.SIGSTOP)
            elif place < self.count and task.paused_at is not None:
                task.began, task.paused_at = task.began + self._limits.work - task.paused_at, None
                task.tell(signal.SIGCONT)
