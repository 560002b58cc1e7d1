"""The program that a worker process runs: it solves the jobs that arrive on a socket."""

import contextlib
import signal
import sys
import time
from multiprocessing.connection import Connection

from bcetools.batch.job import perform

POLL_SECONDS = 0.02


class _Orders:
    """During a job, any message means stop. So does the parent's death, which closes the socket."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._next_poll = 0.0
        self._stop = False
        signal.signal(signal.SIGTERM, self._terminate)

    def should_stop(self) -> bool:
        if not self._stop and (now := time.monotonic()) >= self._next_poll:
            self._next_poll = now + POLL_SECONDS
            self._stop |= self._connection.poll()
        return self._stop

    def _terminate(self, *_: object) -> None:
        self._stop = True


def serve(connection: Connection) -> None:
    # Ctrl-C reaches the parent too, which passes it on. Both signals were blocked while we started.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(EOFError, OSError):
        while True:
            if (job := connection.recv()) is not None:
                orders = _Orders(connection)
                signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
                perform(job, connection.send, orders.should_stop)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
