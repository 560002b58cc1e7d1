"""Where bce-check's graphs go."""

import sys
from pathlib import Path

from bcetools.errors import InputError
from bcetools.messages import label


class Drawing:
    """Graphs follow one another in a file, or on standard output for "-"."""

    def __init__(self, target: str) -> None:
        self._path = None if target == "-" else Path(target)
        self._started = False
        # `--dot R101.txt`, with the graph's name forgotten, must not cost the instance.
        if self._path is not None and self._path.is_file() and self._path.suffix not in (".dot", ".gv"):
            with self._path.open("rb") as file:
                if file.read(len("digraph")) not in (b"", b"digraph"):
                    raise InputError(f"--dot would overwrite {label(target)}, which is not a graph")

    def add(self, graph: str) -> None:
        if self._path is None:
            sys.stdout.buffer.write(graph.encode())
            sys.stdout.buffer.flush()
        else:
            with self._path.open("ab" if self._started else "wb") as file:
                file.write(graph.encode())
        self._started = True
