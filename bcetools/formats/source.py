"""The bytes of a file or of standard input, decompressed, as they arrive."""

import io
import sys
import zlib
from collections.abc import Iterator
from itertools import chain

from bcetools.formats.faults import Fault

MAX_BYTES = 128 * 2**20
CHUNK_BYTES = 2**16
HEAD_BYTES = 4
ZIP = b"PK\x03\x04"

_GZIP = b"\x1f\x8b"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_CONTAINERS = {
    b"\xd0\xcf\x11\xe0": "an old or a locked workbook; save it as xlsx, or save the sheet as CSV",
    b"\xfd7zX": "compressed with xz; unpack it first",
    b"BZh9": "compressed with bzip2; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
}


class CutShort(Fault):
    """The input ends inside a record or a compressed block."""


def too_large(what: str, place: int | str | None = None) -> Fault:
    return Fault(f"{what} is larger than the limit of {MAX_BYTES // 2**20} MiB", place)


def opened(source: str) -> tuple[bytes, Iterator[bytes]]:
    """The first few bytes, and all the bytes in chunks."""
    head, chunks = _peeked(_chunks(source))
    if head == bytes(HEAD_BYTES):
        head, chunks = _peeked(_unpadded(chunks))
    if head.startswith(_GZIP):
        head, chunks = _peeked(_inflated(chunks))
    if head in _CONTAINERS:
        raise Fault(f"this is {_CONTAINERS[head]}")
    return head, chunks


def all_bytes(chunks: Iterator[bytes]) -> bytes:
    data = bytearray()
    for chunk in chunks:
        data += chunk
        if len(data) > MAX_BYTES:
            raise too_large("the file")
    return bytes(data)


def _chunks(source: str) -> Iterator[bytes]:
    if source == "-" and sys.stdin is None:
        raise Fault("it is closed")
    try:
        with io.FileIO(sys.stdin.fileno(), closefd=False) if source == "-" else io.FileIO(source) as file:
            while chunk := file.read(CHUNK_BYTES):
                yield chunk
    except OSError as error:
        raise Fault((error.strerror or str(error)).lower()) from None


def _unpadded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Without the NULs that a crash can leave in place of a file's first record."""
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > MAX_BYTES:
            raise Fault("this is binary data, not text")
        if chunk := chunk.lstrip(b"\0"):
            yield chunk
            yield from chunks


def _peeked(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    start = b""
    while len(start) < HEAD_BYTES and (chunk := next(chunks, b"")):
        start += chunk
    return start[:HEAD_BYTES], chain([start], chunks)


def _inflated(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Unlike `gzip.open`, this never waits for more input than it needs."""
    inflater = zlib.decompressobj(_GZIP_WINDOW)
    for chunk in chunks:
        while True:
            if inflater.eof:
                chunk = chunk.lstrip(b"\0")
                if not chunk:
                    break
                inflater = zlib.decompressobj(_GZIP_WINDOW)
            try:
                data = inflater.decompress(chunk, CHUNK_BYTES)
            except zlib.error:
                raise Fault("the gzip data is damaged") from None
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            if data:
                yield data
            elif not chunk:
                break
    if not inflater.eof:
        raise CutShort("the gzip data is cut short")
