"""The files that a command reads."""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress

from bcetools.cli.ending import complain
from bcetools.errors import InputError
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.reader import read_records
from bcetools.messages import label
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

    def is_piped(self) -> bool:
        """Whether another program may be writing to us."""
        for source in self._files:
            with suppress(OSError, ValueError):
                mode = os.stat(0 if source == "-" else source).st_mode
                if stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode):
                    return True
        return False

    def fail(self, message: object) -> None:
        complain(message)
        self.failed = True

    def __iter__(self) -> Iterator[Record]:
        for source in self._files:
            self.source = source
            try:
                yield from read_records(self.source, self._overrides, on_torn=self.fail, on_notice=complain)
            except InputError as error:
                self.fail(error)
            except MemoryError:
                self.fail(f"{label(source)}: out of memory")
