"""What an earlier run has done already."""

import os
from pathlib import Path

from bcetools.errors import InputError
from bcetools.formats.frames import Format, Frame
from bcetools.formats.json_frames import json_frames
from bcetools.formats.msgpack_frames import is_msgpack, msgpack_frames
from bcetools.formats.reader import read_records
from bcetools.messages import label
from bcetools.problem.fingerprint import fingerprint
from bcetools.records import Instance, Solution
from bcetools.settings import Settings, recorded


class EarlierRun:
    """The finished results with these settings in a file, which may be absent, empty or torn."""

    def __init__(self, path: Path, settings: Settings) -> None:
        self.torn: list[str] = []  # a message for each
        self._path = path
        self._settings = recorded(settings)
        self._has_routes: dict[tuple[str, str], bool] = {}
        self._empty = not path.exists() or (path.is_file() and path.stat().st_size == 0)
        if not self._empty:
            self._read()

    def has_routes(self, instance: Instance) -> bool | None:
        """Whether the earlier run found routes. None if it did not finish this instance."""
        return self._has_routes.get((instance.name, fingerprint(instance))) if self._has_routes else None

    def is_output(self, descriptor: int) -> bool:
        return self._path.is_file() and os.path.samestat(self._path.stat(), os.fstat(descriptor))

    def prepare_to_append(self, descriptor: int, format: Format) -> bool:
        """Make the file end with a whole record. True if a torn one was cut off."""
        if self._empty:
            return False
        data = self._path.read_bytes()
        start = data.lstrip(b"\0")
        if start and not (is_msgpack(start) if format == "msgpack" else start.lstrip()[:1] in (b"{", b"")):
            raise InputError(f"cannot append to {label(str(self._path))}: it is not plain --format {format}")
        size = _whole_records(data, format) if self.torn else len(data)
        os.ftruncate(descriptor, size)
        os.lseek(descriptor, 0, os.SEEK_END)
        if format == "json" and size and data[size - 1 : size] != b"\n":
            os.write(descriptor, b"\n")
        return bool(data[size:].strip())

    def _read(self) -> None:
        for record in read_records(str(self._path), on_torn=self.torn.append):
            if (
                isinstance(record, Solution)
                and record.instance is not None
                and record.settings == self._settings
                and record.stats.get("stopped") != "interrupted"
            ):
                self._has_routes[record.name, fingerprint(record.instance)] = record.routes is not None


def _whole_records(data: bytes, format: Format) -> int:
    """Where the last whole record ends."""
    frames = json_frames([data.decode(errors="replace")]) if format == "json" else msgpack_frames([data])
    end = 0
    for frame in frames:
        if isinstance(frame, Frame):
            start = data.find(frame.data, end)
            if start < 0:  # it has bytes that are no UTF-8, so nothing is cut
                return len(data)
            end = start + len(frame.data)
    return end
