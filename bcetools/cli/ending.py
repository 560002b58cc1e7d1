"""How a command complains, and how it ends."""

import io
import os
import signal
import sys
import traceback
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, NoReturn

from bcetools.errors import InputError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

NEGATIVE_ANSWER = 1
BAD_INPUT = 2
SIGNALLED = 128  # plus the signal's number
CLOSED_PIPE = 141  # as if by SIGPIPE


def program() -> str:
    return os.path.basename(sys.argv[0])


def complain(message: object) -> None:
    """One line on standard error, after the command's name."""
    print(f"{program()}: {message}", file=sys.stderr, flush=True)


class _Lossy(io.FileIO):
    def write(self, data: "ReadableBuffer") -> int:
        try:
            written = super().write(data)
        except OSError:
            written = 0
        return written or len(memoryview(data))


def _forgive_stderr() -> None:
    """A message that cannot be written is dropped. It must neither cost a result nor land among them."""
    encoding = "utf-8" if sys.stderr is None else sys.stderr.encoding
    if sys.stderr is None:  # the next file to be opened would take its number
        os.dup2(os.open(os.devnull, os.O_RDWR), 2)
        os.set_inheritable(2, True)
    raw = io.BufferedWriter(_Lossy(2, "w", closefd=False))
    sys.stderr = io.TextIOWrapper(raw, encoding, "backslashreplace", line_buffering=True)


def _end_by_signal(number: int, _frame: FrameType | None) -> NoReturn:
    sys.exit(SIGNALLED + number)


def _drop_output(code: int) -> NoReturn:
    """Exit, and spare the interpreter's last flush from failing again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(code)


def run(app: Callable[[], object]) -> None:
    """Run a command. Bad input, a failed write, a closed pipe and a signal end it without a traceback.

    No failure of ours ends it with 1, which is an answer.
    """
    _forgive_stderr()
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
    except MemoryError:
        complain("out of memory")
        sys.exit(BAD_INPUT)
    except ImportError as error:  # as when there is no memory left to load a library into
        complain(f"cannot load {error.name or 'a library'}: {str(error).strip().splitlines()[-1]}")
        sys.exit(BAD_INPUT)
    except Exception:
        traceback.print_exc()
        complain("this is a bug; please report it, with the input")
        sys.exit(BAD_INPUT)
