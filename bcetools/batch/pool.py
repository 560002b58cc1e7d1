"""Keeps several jobs going at once, and keeps their records apart."""

import contextlib
import pickle
import signal
import tempfile
import threading
from collections.abc import Callable
from typing import Protocol, Self

from bcetools.batch.job import Event, Failure, Job, Notice, Send, ShouldStop
from bcetools.monitor import Progress
from bcetools.records import Solution

POLL_SECONDS = 0.5
SPOOL_BYTES = 2**22  # a job's records beyond this wait on disk


class Workforce(Protocol):
    def capacity(self) -> int:
        """How many jobs may run at once, just now."""

    def perform(self, job: Job, send: Send, should_stop: ShouldStop) -> None:
        """Returns when the job is over. Several threads call this at once."""

    def close(self) -> None:
        """Leave nothing running."""


class _Aborted(BaseException):
    """Gets the main thread out of whatever it waits for."""


class Pool:
    """A thread tends each job. `handle` is called by one at a time, and gets a job's records in one piece.

    When `handle` raises, as on a closed pipe, the `with` block ends at once with the same error.
    """

    def __init__(
        self, workforce: Workforce, handle: Callable[[Job, Event], None], should_stop: ShouldStop
    ) -> None:
        self._workforce = workforce
        self._handle = handle
        self._should_stop = should_stop
        self._handling = threading.Lock()
        self._ended = threading.Semaphore(0)
        self._running: set[Job] = set()
        self._error: Exception | None = None

    def __enter__(self) -> Self:
        signal.signal(signal.SIGUSR1, self._abort)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """Waits for the running jobs; after an exception, gives them up in silence."""
        try:
            with contextlib.suppress(_Aborted):
                while kind is None and self._running:
                    self._ended.acquire(timeout=POLL_SECONDS)
                signal.signal(signal.SIGUSR1, signal.SIG_IGN)
        finally:
            self._handle = lambda job, event: None
            self._workforce.close()
        if self._error is not None:
            raise self._error from None

    def submit(self, job: Job) -> None:
        """Waits for a free place. Once it is time to stop, no job is started."""
        while not self._should_stop():
            if len(self._running) < self._workforce.capacity():
                self._running.add(job)
                threading.Thread(target=self._tend, args=[job], daemon=True).start()
                return
            self._ended.acquire(timeout=POLL_SECONDS)

    def _abort(self, *_: object) -> None:
        if self._error is not None:
            signal.signal(signal.SIGUSR1, signal.SIG_IGN)
            raise _Aborted

    def _tend(self, job: Job) -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])  # for the main thread
        try:
            self._perform(job)
        except Exception as error:
            self._error = self._error or error
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)
        finally:
            self._running.remove(job)
            self._ended.release()

    def _perform(self, job: Job) -> None:
        with tempfile.SpooledTemporaryFile(SPOOL_BYTES) as spool:

            def send(event: Event) -> None:
                if not isinstance(event, Solution | Progress | Notice | Failure):
                    pickle.dump(event, spool)
                    return
                with self._handling:
                    if isinstance(event, Solution):
                        end = spool.tell()
                        spool.seek(0)
                        while spool.tell() < end:
                            self._handle(job, pickle.load(spool))
                    self._handle(job, event)

            self._workforce.perform(job, send, self._should_stop)
