"""Jobs on a Dask cluster. Instances and results travel with the tasks, so no disk is shared."""

import contextlib
import logging
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from importlib.metadata import version
from typing import TypeVar

import distributed
from distributed.comm.addressing import resolve_address

from bcetools.batch.job import Event, Failure, Job, Notice, Send, ShouldStop
from bcetools.batch.processes import Worker
from bcetools.build import is_compiled
from bcetools.errors import InputError
from bcetools.messages import printable
from bcetools.monitor import Progress

POLL_SECONDS = 0.2
CONNECT_SECONDS = 10
REVIEW_SECONDS = 1.0  # between looks at the workers
ANSWER_SECONDS = 2.0  # that a question may take, before the worker counts as frozen for now
GRACE_SECONDS = 5.0  # for a result to come home after a signal

T = TypeVar("T")


class Cluster:
    """Runs as many jobs at once as the workers have threads, or `jobs` if that is given.

    Only workers with our own version of bcetools get any.
    """

    def __init__(self, address: str, jobs: int | None) -> None:
        logging.disable()  # Dask logs tracebacks of the same errors that we report in one line
        warnings.filterwarnings("ignore", module="distributed")
        self._address = printable(address)
        self._jobs = jobs
        self._version = version("bcetools")
        self._faults: dict[str, str | None] = {}  # by worker that has answered: why it gets no jobs
        self._asking = threading.Lock()
        try:
            resolve_address(address)  # on a malformed address, a Client hangs as it is collected
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # each protocol has errors of its own
            raise InputError(f"cannot reach the scheduler {self._address}: {_reason(error)}") from None
        self._stop = distributed.Event(f"bce-stop-{uuid.uuid4().hex}", self._client)

    def capacity(self) -> int:
        return self._jobs or max(
            1, sum(n for worker, n in self._threads().items() if not self._faults.get(worker))
        )

    def perform(self, job: Job, send: Send, should_stop: ShouldStop) -> None:
        events = None
        try:
            while events is None:
                workers = self._await_workers(send, should_stop)
                events = self._result(job, workers, should_stop) if workers else []
                if events is None:
                    send(Notice("its worker was lost, so it starts again"))
        except Exception as error:  # whatever a remote machine may raise
            events = [Failure(f"the cluster failed: {_reason(error)}")]
        for event in events:
            send(event)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            _within(ANSWER_SECONDS, self._client.close)

    def _threads(self) -> dict[str, int]:
        try:
            return dict(_within(CONNECT_SECONDS, self._client.nthreads))
        except Exception as error:
            raise InputError(f"lost the scheduler {self._address}: {_reason(error)}") from None

    def _await_workers(self, send: Send, should_stop: ShouldStop) -> list[str]:
        """The workers that can solve. Empty once it is time to stop."""
        told = False
        while not should_stop():
            with self._asking:
                present = list(self._threads())
                self._ask([worker for worker in present if worker not in self._faults], send)
            if fit := [worker for worker in present if self._faults.get(worker, "silent") is None]:
                return fit
            if present and all(worker in self._faults for worker in present):
                raise InputError(f"no worker has bcetools {self._version}")
            if not told:
                send(Notice(f"waiting for a worker to {'answer at' if present else 'join'} {self._address}"))
                told = True
            time.sleep(POLL_SECONDS)
        return []

    def _ask(self, workers: list[str], send: Send) -> None:
        """Note each worker's version. The question is a function of the standard library, which all have."""
        ask = partial(self._client.run, version, "bcetools", on_error="return")
        questions = {worker: _in_thread(partial(ask, workers=[worker])) for worker in workers}
        wait(questions.values(), ANSWER_SECONDS)
        for worker, question in questions.items():
            answer = question.result().get(worker) if question.done() and not question.exception() else None
            if isinstance(answer, str | ImportError):
                has = f"has bcetools {printable(answer)}" if isinstance(answer, str) else "lacks bcetools"
                self._faults[worker] = None if answer == self._version else has
                if answer != self._version:
                    send(
                        Notice(f"the worker {worker} {has}, and gets no jobs; install {self._version} there")
                    )

    def _result(self, job: Job, workers: list[str], should_stop: ShouldStop) -> list[Event] | None:
        """None if all these workers have gone. While one is left, Dask itself moves the job there."""
        key = f"bce-solve-{uuid.uuid4().hex}"
        future = self._client.submit(_task, job, self._stop.name, key=key, workers=workers)
        review_at = time.monotonic() + REVIEW_SECONDS
        while not future.done() and not should_stop():
            with contextlib.suppress(TimeoutError):
                future.exception(POLL_SECONDS)
            if time.monotonic() > review_at and not future.done():
                review_at = time.monotonic() + REVIEW_SECONDS
                if self._threads().keys().isdisjoint(workers):
                    future.cancel()
                    return None
        if future.done():
            return list(future.result())
        try:
            return _within(GRACE_SECONDS, partial(self._last_result, future))
        except TimeoutError:
            return [Failure("its worker does not answer, so its result is lost")]

    def _last_result(self, future: "distributed.Future[list[Event]]") -> list[Event]:
        """A task that still waits its turn has no result to give, and may wait for ever."""
        try:
            started = _within(ANSWER_SECONDS, partial(self._client.call_stack, keys=[future.key]))
        finally:
            self._stop.set()
        return list(future.result()) if started or future.done() else []


def _in_thread(call: Callable[[], T]) -> Future[T]:
    """Dask's calls wait for ever on a frozen machine. Unlike an executor's, this thread is never joined."""
    outcome: Future[T] = Future()

    def tend() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=tend, daemon=True).start()
    return outcome


def _within(seconds: float, call: Callable[[], T]) -> T:
    return _in_thread(call).result(seconds)


def _task(job: Job, stop_name: str) -> list[Event]:
    """The solve has a process of its own, so that a crash spares the Dask worker and its threads scale."""
    host, stop = distributed.get_worker(), distributed.Event(stop_name)
    state = host.state.tasks[host.get_current_task()]
    next_poll = 0.0

    def should_stop() -> bool:
        nonlocal next_poll
        if time.monotonic() < next_poll:
            return False
        next_poll = time.monotonic() + POLL_SECONDS
        return state.state == "cancelled" or bool(stop.is_set())  # cancelled: the client has gone

    events: list[Event] = (
        [] if is_compiled() else [Notice("its worker ran interpreted, which is much slower")]
    )
    worker = Worker()
    try:
        worker.perform(job, events.append, should_stop)
    finally:
        worker.kill()
    return [event for event in events if not isinstance(event, Progress)]


def _reason(error: BaseException) -> str:
    return printable(str(error).partition("\n")[0]) or type(error).__name__
