"""Streams of records."""

import io
import json

import msgspec
import pytest
from samples import saved

from bcetools.errors import InputError
from bcetools.formats.overrides import Overrides
from bcetools.formats.reader import read, read_records
from bcetools.formats.stream import Writer
from bcetools.records import Assignment, Cut, Instance, Node, Nogood, Solution, Verdict

INSTANCE = Instance(name='a"{[\\', capacity=5, nodes=[Node(id=0, x=0, y=0), Node(id=1, x=3, y=4.5, demand=2)])
RECORDS = [
    INSTANCE,
    Solution(name="a", status="optimal", objective=10.8, routes=[[1]], instance=INSTANCE),
    Assignment(used=[(0, 1)]),
    Verdict(name="a", feasible=True),
    Nogood(unused=[(1, 0)]),
    Cut(kind="path", terms=[(0, 1, -1)], at_least=0),
]
PLAIN = msgspec.to_builtins(RECORDS)
FORMATS = ["json", "msgpack"]


def written(records, format):
    file = io.BytesIO()
    for record in records:
        Writer(format, file).write(record)
    return file.getvalue()


@pytest.mark.parametrize("format", FORMATS)
def test_round_trip_over_many_chunks(tmp_path, format):
    assert list(read_records(saved(tmp_path, written(RECORDS * 300, format)))) == RECORDS * 300


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(json.dumps(record, indent=2) for record in PLAIN),
        json.dumps(PLAIN, indent=0),
        "[\n" + ",\n".join(map(json.dumps, PLAIN)) + "\n]",
        written(RECORDS, "json").decode().replace("\n", "\r\n\r\n").encode("utf-16"),
    ],
    ids=["pretty", "array", "array of lines", "utf-16"],
)
def test_other_json_layouts(tmp_path, content):
    assert list(read_records(saved(tmp_path, content))) == RECORDS


@pytest.mark.parametrize("format", FORMATS)
def test_unknown_types_and_fields_are_passed_over(tmp_path, format):
    content = written(
        [{"type": "weather", "used": 3}, {"type": "nogood", "used": [[1, 2]], "mood": {}}], format
    )
    assert list(read_records(saved(tmp_path, content))) == [Nogood(used=[(1, 2)])]


def test_overrides_reach_an_embedded_instance(tmp_path):
    path = saved(tmp_path, written(RECORDS[1:], "json"))
    assert next(read_records(path, Overrides(capacity=9))).instance.capacity == 9
    assert read(path) == INSTANCE


@pytest.mark.parametrize("format", FORMATS)
def test_a_torn_last_record(tmp_path, format):
    whole, last = written(RECORDS, format), written([INSTANCE], format).rstrip(b"\n")
    for size in range(1, len(last)):
        path = saved(tmp_path, whole + last[:size])
        assert list(read_records(path, on_torn=print)) == RECORDS
        with pytest.raises(InputError, match=r"(line|record) 7: the record is cut short"):
            list(read_records(path))


@pytest.mark.parametrize("format", FORMATS)
def test_a_torn_first_record(tmp_path, format):
    for size in range(12):
        assert list(read_records(saved(tmp_path, written([INSTANCE], format)[:size]), on_torn=print)) == []


@pytest.mark.parametrize("joint", [b"\n", b""])
def test_a_tear_in_the_middle_never_passes_in_silence(tmp_path, joint):
    path = saved(tmp_path, written(RECORDS[:1], "json")[:-30] + joint + written(RECORDS, "json"))
    with pytest.raises(InputError, match="line 1: "):
        list(read_records(path))
    torn = []
    assert list(read_records(path, on_torn=torn.append)) == RECORDS
    assert torn == [f"{path}, line 1: the record is cut short"]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("record", "cause"),
    [
        ({"type": "Nogood "}, 'must be written "nogood"'),
        ({"used": []}, "is no record with a type"),
        (PLAIN[0] | {"version": 3, "nodes": "new"}, "version 3"),
        (PLAIN[1] | {"instance": PLAIN[0] | {"version": 3}}, "version 3"),
        (PLAIN[1] | {"routes": [[1.5]]}, "routes must be lists of integers"),
        (PLAIN[1] | {"routes": [1, 2]}, "routes must be lists of integers"),
        (PLAIN[1] | {"routes": [[2**62]]}, "too large"),
        (PLAIN[1] | {"instance": PLAIN[0] | {"capacity": -1}}, "capacity is negative"),
        (PLAIN[0] | {"nodes": []}, "no nodes"),
        (PLAIN[0] | {"nodes": [{"id": 0}]}, "no coordinates"),
        (PLAIN[0] | {"distances": [[0, 1], [1]]}, "2 rows of 2"),
        (PLAIN[0] | {"distances": [[0, 1], [-1, 0]]}, "from 1 to 0 is negative"),
    ],
)
def test_a_bad_record_is_refused_after_the_good_ones(tmp_path, format, record, cause):
    records = read_records(saved(tmp_path, written([INSTANCE, record], format)))
    assert next(records) == INSTANCE
    with pytest.raises(InputError, match=f"input, (line|record) 2: .*{cause}"):
        next(records)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            written([PLAIN[0] | {"capacity": float("nan")}], "msgpack"),
            "record 1: the capacity is not a number",
        ),
        (written([INSTANCE], "msgpack") + b"\xc1", "record 2: broken MessagePack"),
        ('{\n"type": "cut",\n"kind" 3\n}', "line 3: broken record"),
        ('{"a":' + "[" * 100_000 + "]" * 100_000 + "}", "line 1: broken record"),
        (b"R101  0.0 s  nodes 0\n" + written([INSTANCE], "json"), "other text before the first record"),
    ],
    ids=["nan", "reserved byte", "syntax", "deep", "log line"],
)
def test_broken_streams(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        list(read_records(saved(tmp_path, content)))
