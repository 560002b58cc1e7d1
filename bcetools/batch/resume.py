"""What an earlier run has done already."""

import contextlib
import os
from pathlib import Path

from bcetools.errors import InputError
from bcetools.formats.frames import Format, is_msgpack, msgpack_frames
from bcetools.formats.reader import read_records
from bcetools.formats.source import CutShort, opened
from bcetools.messages import label
from bcetools.problem.fingerprint import fingerprint
from bcetools.records import Instance, Solution
from bcetools.settings import Settings, recorded


class EarlierRun:
    """The finished results with these settings in a file, which may be absent, empty or torn at its end."""

    def __init__(self, path: Path, settings: Settings) -> None:
        self.torn = False
        self._path = path
        self._settings = recorded(settings)
        self._has_routes: dict[tuple[str, str], bool] = {}
        self._empty = not path.exists() or (path.is_file() and path.stat().st_size == 0)
        if self._empty:
            return
        try:
            self._read(torn_ok=False)
        except InputError:
            if not path.is_file():  # a pipe cannot be read again
                raise
            self._read(torn_ok=True)
            self.torn = True

    def has_routes(self, instance: Instance) -> bool | None:
        """Whether the earlier run found routes. None if it did not finish this instance."""
        return self._has_routes.get((instance.name, fingerprint(instance))) if self._has_routes else None

    def is_output(self, descriptor: int) -> bool:
        return self._path.is_file() and os.path.samestat(self._path.stat(), os.fstat(descriptor))

    def prepare_to_append(self, descriptor: int, format: Format) -> None:
        """Make the file end with a whole record, so that the next one is not joined to a torn one."""
        if self._empty:
            return
        data = self._path.read_bytes()
        if not (is_msgpack(data) if format == "msgpack" else data.lstrip()[:1] in (b"{", b"")):
            raise InputError(f"cannot append to {label(str(self._path))}: it is not plain --format {format}")
        if self.torn:
            data = data[: self._whole_records(data, format)]
            os.ftruncate(descriptor, len(data))
        os.lseek(descriptor, 0, os.SEEK_END)
        if format == "json" and data and not data.endswith(b"\n"):
            os.write(descriptor, b"\n")

    def _read(self, torn_ok: bool) -> None:
        for record in read_records(str(self._path), torn_ok=torn_ok):
            if (
                isinstance(record, Solution)
                and record.instance is not None
                and record.settings == self._settings
                and record.stats.get("stopped") != "interrupted"
            ):
                self._has_routes[record.name, fingerprint(record.instance)] = record.routes is not None

    def _whole_records(self, data: bytes, format: Format) -> int:
        """How many bytes come before the torn record."""
        if format == "json":
            return data.rfind(b"\n{") + 1
        size = 0
        with contextlib.suppress(CutShort):
            for frame in msgpack_frames(opened(str(self._path))[1]):
                size += len(frame.data)
        return size
