"""Any bytes give records or a clean error."""

import gzip
import io
import os
import re
import zipfile
from datetime import time
from functools import cache

import msgspec
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import INSTANCES, MATRIX, ROUTES, VRPLIB, saved

from bcetools.errors import InputError
from bcetools.formats.overrides import AS_WRITTEN, Overrides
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
    "planner": b"name;lat;lon;weight (kg);window;service;type\nA;1,5;2,5;1.200,5;8:00-9 PM;5 min;shop\n"
    b"Depot;1;2;;2026-03-31 07:00 to 2026-03-31 22:00;;depot\n",
    "tsptw": b"2\n0 1.5\n2 0\n0 9\n1 5\n",
    "printout": b"Objective: 5\nRoute for vehicle 0:\n0 Load(0) -> 1 Load(2) -> 0\nTotal distance: 5m\n",
    "loose json": b'{"type":"instance","name":"a","vehicle_types":[{"capacity":2.0,"maxDuration":Infinity}],'
    b'"nodes":[{"id":"W","x":0,"y":0,"time_window":[0,9]},{"id":"A","x":1,"y":1,"dueTime":5}]}',
    "vroom": b'{"vehicles":[{"id":1,"start_index":0,"end_index":1,"capacity":[4],"costs":{"fixed":2}}],'
    b'"jobs":[{"id":1,"location_index":1,"delivery":[2],"time_windows":[[0,9]]}],"matrix":[[0,1],[2,0]]}',
    "or-tools": b'{"time_matrix":[[0,1],[2,0]],"time_windows":[[0,5],[1,7]],"demands":[0,2],'
    b'"vehicle_capacities":[3,4],"starts":[0,0],"num_vehicles":2,"depot":0}',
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


def check(folder, data, overrides=AS_WRITTEN):
    path = saved(folder, data)
    try:
        records = list(read_records(path, overrides))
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
    overrides = Overrides(capacity=9, speed=30) if seed == "planner" else AS_WRITTEN
    check(tmp_path, data.draw(damaged(SEEDS[seed])), overrides)


@settings(max_examples=2 * EXAMPLES)
@given(st.binary(max_size=100) | st.lists(PIECES, max_size=40).map(b"".join))
def test_any_bytes(tmp_path, data):
    check(tmp_path, data)


SIDE_FILES = [
    (
        "fleet",
        b"name,count,capacity (kg),start,until,max duration (h),skills,open\nvan,2,9,W,17:00,8,a;b,no\n",
    ),
    ("fleet", b'[{"name":"van","capacity":[9],"start":0,"serves":[1]}]'),
    ("rules", b"kind,customers,first,second,least,most,at_once\ndocks,A,,,,,1\ngap,,A,W,-5,0:10,\n"),
    ("rules", b'[{"kind":"docks","customers":[1],"at_once":1}]'),
    ("distances", b",W,A\nW,0,1.5\nA,2,0\n"),
    ("distances", b"from;to;km\nW;A;1,5\nA;W;2\n"),
    ("durations", b'{"code":"Ok","durations":[[0,1.5],[null,0]]}'),
]
STOPS = b"id,x,y,demand,due\nW,0,0,0,18:00\nA,1,1,2,09:00\n"


@pytest.mark.parametrize(("option", "seed"), SIDE_FILES, ids=range(len(SIDE_FILES)))
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_damaged_fleets_and_matrices(tmp_path, option, seed, data):
    (tmp_path / "side").write_bytes(data.draw(damaged(seed)))
    check(
        tmp_path,
        STOPS,
        Overrides(capacity=None if option == "fleet" else 9, **{option: str(tmp_path / "side")}),
    )


@cache
def workbook_parts():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["x", "y", "due"], [0, 0, time(18)], [1.5, 1, time(9)]):
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}


@settings(max_examples=EXAMPLES // 2)
@given(data=st.data())
def test_damaged_workbooks(tmp_path, data):
    victim, file = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", *workbook_parts()])), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in workbook_parts().items():
            archive.writestr(name, data.draw(damaged(part)) if name == victim else part)
    check(tmp_path, file.getvalue())
