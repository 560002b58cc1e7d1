"""What bce-check and bce-cuts share in giving their answers."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from bcetools.cli.ending import BAD_INPUT, NEGATIVE_ANSWER, complain
from bcetools.cli.inputs import Inputs
from bcetools.errors import InputError
from bcetools.formats.frames import Format
from bcetools.formats.stream import Writer
from bcetools.messages import label, printable
from bcetools.records import Instance, Record

AccountOption = Annotated[
    bool, typer.Option("--verbose", "-v", help="Give the account even when standard error is no terminal.")
]


class Answers:
    """Records go to standard output, unless `format` is None, and the account of them to standard error."""

    def __init__(self, inputs: Inputs, format: Format | None, verbose: bool) -> None:
        self.negative = False
        self._inputs = inputs
        self._writer = None if format is None else Writer(format)
        self._shown = verbose or sys.stderr.isatty()
        self._instance: Instance | None = None

    def write(self, records: Iterable[Record], about: Instance | None = None) -> None:
        """The instance that records are `about` goes before the first of them."""
        if self._writer is None:
            return
        if about is not None and about is not self._instance:
            self._writer.write(about)
            self._instance = about
        for record in records:
            self._writer.write(record)

    def tell(self, lines: Iterable[str]) -> None:
        if self._shown:
            print("\n".join(map(printable, lines)), file=sys.stderr, flush=True)

    @contextmanager
    def surviving(self, source: str | None = None) -> Iterator[None]:
        """Bad input within costs one record only. It is blamed on `source`, or on the file being read."""
        try:
            yield
        except InputError as error:
            complain(f"{label(source or self._inputs.source)}: {printable(str(error))}")
            self._inputs.failed = True
        except MemoryError:
            complain(f"{label(source or self._inputs.source)}: out of memory")
            self._inputs.failed = True

    def exit(self) -> typer.Exit:
        return typer.Exit(BAD_INPUT if self._inputs.failed else NEGATIVE_ANSWER if self.negative else 0)
