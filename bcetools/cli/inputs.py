"""The files that a command reads."""

from collections.abc import Iterator

from bcetools.cli.ending import complain
from bcetools.errors import InputError
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.reader import read_records
from bcetools.records import Record


class Inputs:
    """The records of a command's files. A bad file is reported, sets `failed`, and costs only itself.

    `source` is the file that is being read.
    """

    def __init__(self, files: list[str] | None, overrides: Overrides = AS_WRITTEN) -> None:
        self._files = files or ["-"]
        self._overrides = overrides
        self.source = self._files[0]
        self.failed = False

    def check_beside(self, *others: str | None) -> None:
        """`others` are the files that options name."""
        if others.count("-") + ("-" in self._files) > 1:
            raise InputError("standard input can be read only once")

    def __iter__(self) -> Iterator[Record]:
        for source in self._files:
            self.source = source
            try:
                yield from read_records(self.source, self._overrides)
            except InputError as error:
                complain(error)
                self.failed = True
