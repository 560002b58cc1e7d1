"""What the five commands share: their common options, and how they end."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Annotated, NoReturn

import typer

from bcetools.build import is_compiled
from bcetools.errors import InputError
from bcetools.formats.reader import Overrides, read_records
from bcetools.formats.stream import Format
from bcetools.records import Record, Rounding

NEGATIVE_ANSWER = 1
BAD_INPUT = 2
SIGNALLED = 128  # plus the signal's number
CLOSED_PIPE = 141  # as if by SIGPIPE


def program() -> str:
    return os.path.basename(sys.argv[0])


def complain(message: object) -> None:
    """One line on standard error, after the command's name."""
    print(f"{program()}: {message}", file=sys.stderr, flush=True)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"{program()} {version('bcetools')} ({'compiled' if is_compiled() else 'interpreted'})")
        raise typer.Exit


FilesArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="FILE", help="Files to read; standard input for - or none.", show_default=False),
]
CustomersOption = Annotated[
    int | None, typer.Option("--customers", metavar="N", help="Keep only the first N customers.")
]
CapacityOption = Annotated[
    float | None,
    typer.Option("--capacity", metavar="Q", help="The vehicle capacity, in place of the file's."),
]
VehiclesOption = Annotated[
    int | None,
    typer.Option("--vehicles", metavar="N", help="The most routes allowed, in place of the file's."),
]
RoundingOption = Annotated[
    Rounding | None,
    typer.Option(
        "--rounding",
        help="For distances from coordinates: dimacs truncates to one decimal, round takes the nearest "
        "integer, exact keeps six decimals. Default: the file's rule, or else dimacs.",
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="Write JSON Lines or MessagePack.")]
VersionOption = Annotated[
    bool,
    typer.Option(
        "--version",
        callback=_show_version,
        is_eager=True,
        help="Show the version and whether it is compiled, and exit.",
    ),
]


def new_app() -> typer.Typer:
    """An app for one command, with plain help."""
    return typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


class Inputs:
    """The records of a command's files. A bad file is reported, sets `failed`, and costs only itself.

    `source` is the file that is being read.
    """

    def __init__(self, files: list[str] | None, overrides: Overrides) -> None:
        self._files = files or ["-"]
        self._overrides = overrides
        self.source = self._files[0]
        self.failed = False

    def __iter__(self) -> Iterator[Record]:
        for source in self._files:
            self.source = source
            try:
                yield from read_records(self.source, self._overrides)
            except InputError as error:
                complain(error)
                self.failed = True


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
