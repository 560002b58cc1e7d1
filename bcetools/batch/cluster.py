"""Jobs on a Dask cluster. Instances and results travel with the tasks, so no disk is shared."""

import contextlib
import logging
import time
import uuid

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


class Cluster:
    """Runs as many jobs at once as the workers have threads, or `jobs` if that is given."""

    def __init__(self, address: str, jobs: int | None) -> None:
        logging.disable()  # Dask logs tracebacks of the same errors that we report in one line
        self._address = printable(address)
        self._jobs = jobs
        try:
            resolve_address(address)  # on a malformed address, a Client hangs as it is collected
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # each protocol has errors of its own
            raise InputError(f"cannot reach the scheduler {self._address}: {_reason(error)}") from None
        self._stop = distributed.Event(f"bce-stop-{uuid.uuid4().hex}", self._client)

    def capacity(self) -> int:
        return self._jobs or max(1, self._threads())

    def perform(self, job: Job, send: Send, should_stop: ShouldStop) -> None:
        try:
            if not self._threads():
                send(Notice(f"waiting for a worker to join {self._address}"))
            events = self._result(job, should_stop)
        except Exception as error:  # whatever a remote machine may raise
            events = [Failure(f"the cluster failed: {_reason(error)}")]
        for event in events:
            send(event)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._client.close()

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except Exception as error:
            raise InputError(f"lost the scheduler {self._address}: {_reason(error)}") from None

    def _result(self, job: Job, should_stop: ShouldStop) -> list[Event]:
        future = self._client.submit(_task, job, self._stop.name, key=f"bce-solve-{uuid.uuid4().hex}")
        while not future.done() and not should_stop():
            with contextlib.suppress(TimeoutError):
                future.exception(POLL_SECONDS)
        if not future.done():
            # A task that still waits its turn has no result to give, and may wait for ever.
            started = self._client.call_stack(keys=[future.key])
            self._stop.set()
            if not started and not future.done():
                return []
        events: list[Event] = future.result()
        return events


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
