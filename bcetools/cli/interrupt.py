"""Ctrl-C and SIGTERM, for commands that have something to finish first."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from bcetools.cli.ending import SIGNALLED

# A wrapper such as `timeout` can deliver one signal twice. A repeat counts only after this long.
ECHO_SECONDS = 1.0
# Ctrl-C reaches a whole pipeline. A solver before us needs this long to write its best result.
LINGER_SECONDS = 3.0


class _Abandoned(BaseException):
    pass


class Interrupt:
    """The first signal is noted in `signal`. A second one ends the program."""

    def __init__(self) -> None:
        self.signal = 0
        self._since = 0.0
        self._patience: float | None = None
        self._before = {
            number: signal.signal(number, self._note) for number in (signal.SIGINT, signal.SIGTERM)
        }

    def happened(self) -> bool:
        return self.signal != 0

    def release(self) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    @contextmanager
    def abandoning(self, after: float = 0.0) -> Iterator[None]:
        """A block that may wait on input for ever, and so is left `after` seconds from a signal."""
        try:
            try:
                self._patience = after
                if self.signal and after:
                    self._count_down(after)
                yield
            finally:
                self._patience = None
                signal.setitimer(signal.ITIMER_REAL, 0)
        except _Abandoned:
            pass

    def _note(self, number: int, frame: FrameType | None) -> None:
        if self.signal:
            if time.monotonic() - self._since > ECHO_SECONDS:
                sys.exit(SIGNALLED + self.signal)
            return
        self.signal, self._since = number, time.monotonic()
        if self._patience:
            self._count_down(self._patience)
        else:
            self._abandon(number, frame)

    def _count_down(self, seconds: float) -> None:
        signal.signal(signal.SIGALRM, self._abandon)
        signal.setitimer(signal.ITIMER_REAL, seconds)

    def _abandon(self, _number: int, _frame: FrameType | None) -> None:
        if self._patience is not None:
            raise _Abandoned


@contextmanager
def lingering(piped: bool) -> Iterator[None]:
    """A filter's work. After a signal it goes on for a while if `piped`, to let the last results through."""
    interrupt = Interrupt()
    try:
        with interrupt.abandoning(after=LINGER_SECONDS if piped else 0.0):
            yield
    finally:
        interrupt.release()
        if interrupt.signal:
            sys.exit(SIGNALLED + interrupt.signal)
