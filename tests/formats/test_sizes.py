"""Records far larger than any real one are refused before they are decoded."""

import json

import msgspec
import pytest

from bcetools import InputError
from bcetools.formats.json_frames import MAX_RECORD_LINES
from bcetools.formats.reader import read_records
from bcetools.formats.sizes import MAX_STOPS

INSTANCE = {"type": "instance", "name": "a", "capacity": 1, "nodes": [{"id": 0, "x": 0, "y": 0}]}
SOLUTION = {"type": "solution", "name": "a", "status": "feasible"}
MANY = 2_000_000


def read(tmp_path, data):
    (tmp_path / "input").write_bytes(data)
    return list(read_records(str(tmp_path / "input")))


@pytest.mark.parametrize("codec", [msgspec.json, msgspec.msgpack])
@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (lambda: INSTANCE | {"nodes": [{"id": 0}] * MANY}, "nodes is too long.*2,000 customers"),
        (lambda: SOLUTION | {"instance": INSTANCE | {"nodes": [0] * MANY}}, "nodes is too long"),
        (lambda: INSTANCE | {"distances": [[]] * 3 * MANY}, "distances is too long"),
        (lambda: SOLUTION | {"stats": {"history": [[]] * MANY}}, "stats is too long"),
        (lambda: SOLUTION | {"settings": {"a": [[0] * MANY]}}, "settings is too long"),
        (lambda: SOLUTION | {"routes": [[1] * MANY]}, "20,000 stops"),
        (lambda: SOLUTION | {"routes": [[1] * MAX_STOPS, [1]]}, "20,000 stops"),
    ],
)
def test_a_huge_field(tmp_path, codec, record, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, codec.encode(record()))


def test_huge_texts(tmp_path):
    with pytest.raises(InputError, match="20,000,000 lines"):
        read(tmp_path, b'{"type":' + b"\n" * (MAX_RECORD_LINES + MANY) + b'"cut"}')
    with pytest.raises(InputError, match=r"line 3: .*20,000 stops"):
        read(tmp_path, (b"Route #1:" + b" 1" * 7000 + b"\n") * 9)


def test_a_large_indented_record_is_read(tmp_path):
    nodes = [{"id": k, "note": '"]}'} for k in range(400)]
    instance = INSTANCE | {"nodes": nodes, "distances": [[1] * 400] * 400}
    one, other = read(tmp_path, 2 * (json.dumps(instance, indent=2) + "\n").encode())
    assert one.distances == other.distances == instance["distances"]
