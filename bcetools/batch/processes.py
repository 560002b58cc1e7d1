"""Worker processes, as their parent sees them.

The standard pools will not do: when one worker is killed, they fail every job or wait for ever.
"""

import os
import signal
import subprocess
import sys
import time
from multiprocessing import Pipe

from bcetools.batch.job import Failure, Job, Send, ShouldStop
from bcetools.records import Solution

POLL_SECONDS = 0.05
GRACE_SECONDS = 10.0  # after which a worker that was told to stop is killed


class Worker:
    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
        try:
            # -P keeps the current folder off the import path.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "bcetools.batch.worker", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def perform(self, job: Job, send: Send, should_stop: ShouldStop) -> None:
        deadline = None
        self._tell(job)
        while True:
            if deadline is None and should_stop():
                deadline = time.monotonic() + GRACE_SECONDS
                self._tell(None)
            if deadline is not None and time.monotonic() > deadline:
                self._process.kill()
            try:
                event = self._connection.recv() if self._connection.poll(POLL_SECONDS) else None
            except (EOFError, OSError):
                event = Failure(_epitaph(self._process.wait()))
            if event is not None:
                send(event)
            if isinstance(event, Solution | Failure):
                return

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def _tell(self, message: Job | None) -> None:
        try:
            self._connection.send(message)
        except OSError:  # the next read finds out why
            self._process.kill()


class Processes:
    """Up to `count` workers, each started when it is first needed, and replaced if it dies."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._started: list[Worker] = []
        self._idle: list[Worker] = []

    def capacity(self) -> int:
        return self._count

    def perform(self, job: Job, send: Send, should_stop: ShouldStop) -> None:
        try:
            worker = self._idle_worker()
        except OSError as error:
            send(Failure(f"no worker could be started: {error.strerror}"))
            return
        worker.perform(job, send, should_stop)
        self._idle.append(worker)

    def close(self) -> None:
        for worker in self._started:
            worker.kill()

    def _idle_worker(self) -> Worker:
        while True:
            try:
                worker = self._idle.pop()
            except IndexError:
                self._started.append(worker := Worker())
                return worker
            if worker.is_alive():
                return worker


def _epitaph(code: int) -> str:
    if code >= 0:
        return f"its worker ended with exit code {code}"
    hint = ", perhaps for lack of memory" if code == -signal.SIGKILL else ""
    return f"its worker was killed by signal {-code}{hint}"
