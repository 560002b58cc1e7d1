"""Where bce-solve puts its certificates: in one file, or in a folder if there are several."""

import os
from contextlib import suppress
from pathlib import Path

from bcetools.errors import InputError
from bcetools.messages import label
from bcetools.report.file_names import free_name, stem_of


class Certificates:
    def __init__(self, path: str, files: list[str]) -> None:
        self._path = Path(path)
        self._is_folder = len(files) > 1 or path.endswith(os.sep) or os.path.isdir(path)
        self._first: str | None = None  # the name of the one at `path`, while it is the only one
        self._taken: set[str] = set()
        if path in ("", "-"):
            raise InputError("--certificate takes a file or a folder, as standard output has the solutions")
        if self._is_folder and os.path.exists(path) and not os.path.isdir(path):
            raise InputError(
                f"several instances need a folder for their certificates, but {label(path)} is a file"
            )
        for file in [*files, "/dev/stdin", "/dev/stdout"]:
            if os.path.isfile(path) and os.path.exists(file) and os.path.samefile(path, file):
                raise InputError(f"--certificate would overwrite {label(file)}")

    def has(self, name: str) -> bool:
        """Whether an earlier run left one for this instance."""
        return os.path.isfile(
            self._path / f"{stem_of(name, 'instance')}.proof" if self._is_folder else self._path
        )

    def save(self, name: str, content: bytes) -> None:
        """Raises OSError."""
        if self._first is not None and not self._is_folder:
            self._make_folder(self._first)
        if self._is_folder:
            self._path.mkdir(parents=True, exist_ok=True)
        target = self._path / self._free_name(name) if self._is_folder else self._path
        _write_whole(target, content)
        self._first = name

    def _make_folder(self, first: str) -> None:
        """One file or stream has turned out to hold several instances."""
        if not self._path.is_file() or self._path.is_symlink():
            raise OSError(0, "several instances need a folder for their certificates")
        aside = self._path.rename(_beside(self._path))
        self._path.mkdir()
        aside.rename(self._path / self._free_name(first))
        self._is_folder = True

    def _free_name(self, name: str) -> str:
        return f"{free_name(stem_of(name, 'instance'), self._taken)}.proof"


def _beside(path: Path) -> Path:
    return path.with_name(f".bcetools-{os.getpid()}.part")


def _write_whole(target: Path, content: bytes) -> None:
    if target.exists() and not target.is_file():  # a pipe or a device, which must not be replaced
        target.write_bytes(content)
        return
    target = target.resolve()
    part = _beside(target)
    try:
        with part.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        part.replace(target)
    finally:
        with suppress(OSError):
            part.unlink()
