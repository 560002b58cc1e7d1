"""From bytes to text, and from text to numbered lines."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from bcetools.formats.faults import Fault
from bcetools.formats.source import MAX_BYTES, too_large

MAX_LINES = 1_000_000
MAX_LINE_LENGTH = 1_000_000

_CODE_PAGE = re.compile(
    rb"""<\?xml[^>]*?encoding=["']((?:windows|cp|iso-8859|koi8|gb|big5|shift|euc)[\w-]*)""", re.IGNORECASE
)
_UNDECODED = re.compile("[\udc80-\udcff]")
# Byte-order marks that joining files left inside, zero-width spaces, and DOS's end-of-file mark.
_INVISIBLE = ("\ufeff", "\u200b", "\x1a")


class Line(NamedTuple):
    number: int
    text: str


class Document(NamedTuple):
    """The lines that are not blank. `ended` says whether a line ending follows the last of them."""

    lines: list[Line]
    ended: bool


def decoded(head: bytes, chunks: Iterator[bytes]) -> Iterator[str]:
    """The text in pieces, with every line ending as a newline."""
    first = next(chunks, b"")
    encoding = _declared(first) or _encoding(head)
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if encoding == "utf-8" else "replace")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    for chunk in chain([first], chunks):
        yield _repaired(newlines.decode(chunk))
    yield _repaired(newlines.decode(b"", final=True))


def _declared(start: bytes) -> str | None:
    """The code page that an XML declaration names, if we know it."""
    match = _CODE_PAGE.match(start)
    try:
        return codecs.lookup(match[1].decode()).name if match else None
    except LookupError:
        return None


def _encoding(head: bytes) -> str:
    """Told by a byte-order mark, or else by where the zero bytes of plain letters fall."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        start = head.decode(encoding, "replace")
        if start.startswith("\ufeff") or (start and max(start) <= "\xff"):
            return encoding
    return "utf-8"


def _repaired(text: str) -> str:
    """Bytes that are not UTF-8 are read as Windows-1252. That can change a name, but never a digit."""
    if not text.isascii():
        text = _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
    for char in _INVISIBLE:
        text = text.replace(char, "")
    return text


def whole(pieces: Iterable[str]) -> str:
    kept, size = [], 0
    for piece in pieces:
        size += len(piece)
        if size > MAX_BYTES:
            raise too_large("the file")
        kept.append(piece)
    return "".join(kept)


def document(text: str) -> Document:
    """Rows of empty cells count as blank."""
    if "\0" in text:
        raise Fault("this is binary data, not text", text.count("\n", 0, text.index("\0")) + 1)
    if text.count("\n") > MAX_LINES:
        raise Fault(f"the file has more than {MAX_LINES:,} lines")
    lines = []
    rows = text.split("\n")
    for number, row in enumerate(rows, 1):
        if len(row) > MAX_LINE_LENGTH:
            raise Fault(f"the line is longer than {MAX_LINE_LENGTH:,} characters", number)
        if row.strip().strip(',;|" \t'):
            lines.append(Line(number, row))
    return Document(lines, ended=not lines or lines[-1].number < len(rows))


def is_comment(line: Line) -> bool:
    return line.text.lstrip().startswith(("#", "//"))
