"""How a command complains, and how it ends."""

import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import NoReturn

from bcetools.errors import InputError

NEGATIVE_ANSWER = 1
BAD_INPUT = 2
SIGNALLED = 128  # plus the signal's number
CLOSED_PIPE = 141  # as if by SIGPIPE


def program() -> str:
    return os.path.basename(sys.argv[0])


def complain(message: object) -> None:
    """One line on standard error, after the command's name."""
    print(f"{program()}: {message}", file=sys.stderr, flush=True)


def _end_by_signal(number: int, _frame: FrameType | None) -> NoReturn:
    sys.exit(SIGNALLED + number)


def _drop_output(code: int) -> NoReturn:
    """Exit, and spare the interpreter's last flush from failing again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(code)


def run(app: Callable[[], object]) -> None:
    """Run a command. Bad input, a failed write, a closed pipe and a signal end it without a traceback."""
    if sys.stdout is None:
        complain("standard output is closed")
        sys.exit(BAD_INPUT)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _end_by_signal)
    try:
        try:
            app()
        except SystemExit as ending:
            if isinstance(ending.__context__, BrokenPipeError):  # typer turns it into exit code 1
                raise ending.__context__ from None
            sys.stdout.flush()
            raise
    except InputError as error:
        complain(error)
        sys.exit(BAD_INPUT)
    except BrokenPipeError:
        _drop_output(CLOSED_PIPE)
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error)
        _drop_output(BAD_INPUT)
