"""Any bytes give records or a clean error."""

import gzip
import os
import re

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import INSTANCES, MATRIX, ROUTES, VRPLIB, saved

from bcetools.errors import InputError
from bcetools.formats.reader import read_records
from bcetools.problem.scaled import scaled
from bcetools.problem.units import MAX_VALUE
from bcetools.records import Instance, Node, Solution

EXAMPLES = int(os.environ.get("BCETOOLS_FUZZ_EXAMPLES", "100"))

_INSTANCE = Instance(
    name="a", capacity=5, nodes=[Node(id=0), Node(id=1, due=9)], distances=[[0, 1.5], [2, 0]]
)
_RECORDS = [_INSTANCE, Solution(name="a", status="feasible", routes=[[1]], instance=_INSTANCE)]
_TEXTS = INSTANCES | {"matrix": MATRIX, "ceil": VRPLIB.replace("EUC", "CEIL"), "routes": ROUTES}
SEEDS = {name: text.encode() for name, text in _TEXTS.items()} | {
    "json": msgspec.json.Encoder().encode_lines(_RECORDS),
    "msgpack": b"".join(map(msgspec.msgpack.encode, _RECORDS)),
    "gzip": gzip.compress(VRPLIB.encode(), mtime=0),
    "utf-16": INSTANCES["csv"].encode("utf-16"),
}

_NUMBERS = [
    "0",
    "-1",
    "2",
    "0.1234567",
    "5e-324",
    "1e12",
    "1e13",
    "1e400",
    "nan",
    "1,5",
    "9" * 30,
    "٣",
    "null",
]
_MARKS = [
    "",
    "\n",
    "\r",
    "\t",
    "\x1c",
    "\x85",
    *' ,;|:#"<>{}[]',
    "EOF",
    "DEPOT_SECTION",
    "Route 1:",
    "capacity",
]
PIECES = st.sampled_from([piece.encode() for piece in _NUMBERS + _MARKS]) | st.binary(max_size=3)


@st.composite
def damaged(draw, seed):
    """The seed, with some of its words or lines replaced, repeated or cut off."""
    parts = re.findall(draw(st.sampled_from([rb"[\w.]+|[\s\S]", rb".*\n|.+"])), seed)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(parts) - 1))
        parts[at] = draw(PIECES | st.sampled_from(parts))
    data = b"".join(parts)
    return data[: draw(st.just(len(data)) | st.integers(0, len(data)))]


def check(folder, data):
    path = saved(folder, data)
    try:
        records = list(read_records(path))
    except InputError as error:
        assert str(error).startswith(path) and str(error).isprintable()
        return
    assert records or data.lstrip().startswith((b"{", b"[")) or data[0] >= 0x80
    for record in records:
        assert list(read_records(saved(folder, msgspec.msgpack.encode(record)))) == [record]
        if isinstance(record, Instance):
            problem = scaled(record)
            numbers = [
                *problem.demand,
                *problem.ready,
                *problem.due,
                *problem.service,
                *problem.distance.flat,
            ]
            assert all(0 <= number <= MAX_VALUE for number in numbers)


@pytest.mark.parametrize("seed", SEEDS)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_damaged_files(tmp_path, seed, data):
    check(tmp_path, data.draw(damaged(SEEDS[seed])))


@settings(max_examples=2 * EXAMPLES)
@given(st.binary(max_size=100) | st.lists(PIECES, max_size=40).map(b"".join))
def test_any_bytes(tmp_path, data):
    check(tmp_path, data)
