"""bce-parse, and the endings that all commands share."""

import os
import signal
import zlib

import pytest
from commands import EXAMPLES, records, run, start
from samples import SOLOMON, saved

from bcetools.build import is_compiled

RANDOM25 = EXAMPLES / "random25.txt"


def test_options_and_both_formats():
    options = ["--customers", 2, "--capacity", 70, "--vehicles", 1, "--rounding", "exact"]
    packed = run("bce-parse", *options, "--format", "msgpack", stdin=SOLOMON).stdout
    done = run("bce-parse", "-", stdin=packed)
    (instance,) = records(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert b'"capacity":70,"vehicles":1,"rounding":"exact"' in done.stdout
    assert len(instance["nodes"]) == 3


def test_a_bad_file_costs_only_itself(tmp_path):
    saved(tmp_path, SOLOMON.replace("120.25", "soon"))
    done = run("bce-parse", "input", "absent", ".", RANDOM25, cwd=tmp_path)
    assert done.returncode == 2
    assert [record["name"] for record in records(done.stdout)] == ["random25"]
    assert done.stderr.splitlines() == [
        'bce-parse: input, line 12: due time "soon" is not a number',
        "bce-parse: absent: no such file or directory",
        "bce-parse: .: is a directory",
    ]


def test_a_bad_option():
    done = run("bce-parse", "--customers", -1, RANDOM25)
    assert (done.returncode, done.stdout) == (2, b"")
    assert done.stderr.startswith("bce-parse: --customers must be")


@pytest.mark.parametrize(
    ("form", "ending"), [("json", signal.SIGINT), ("msgpack", signal.SIGTERM), ("gzip", signal.SIGTERM)]
)
def test_a_record_comes_out_before_the_input_ends_and_a_signal_ends_quietly(form, ending):
    data = b"\x81\xa4type\xa6nogood" if form == "msgpack" else b'{"type": "nogood"}\n'
    if form == "gzip":
        deflater = zlib.compressobj(wbits=31)
        data = deflater.compress(data) + deflater.flush(zlib.Z_SYNC_FLUSH)
    with start("bce-parse") as process:
        process.stdin.write(data)
        process.stdin.flush()
        assert records(process.stdout.readline())[0]["type"] == "nogood"
        process.send_signal(ending)
        assert (process.wait(), process.stderr.read()) == (128 + ending, b"")


@pytest.mark.parametrize("options", [[], ["--format", "msgpack"]])
def test_a_closed_pipe_ends_quietly(options):
    with start("bce-parse", *options) as process:
        process.stdout.close()
        process.stdin.write(SOLOMON.encode())
        process.stdin.close()
        assert (process.wait(), process.stderr.read()) == (141, b"")


def test_no_standard_output():
    done = run("bce-parse", RANDOM25, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (2, "bce-parse: standard output is closed\n")


def test_version():
    assert run("bce-parse", "--version").stdout.endswith(
        b"(compiled)\n" if is_compiled() else b"(interpreted)\n"
    )


def test_a_solomon_file_needs_no_heavy_import():
    done = run("bce-parse", RANDOM25, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "msgspec" in imported
    assert not imported & {"numpy", "pydantic", "rich", "msgpack", "highspy", "bcetools.core.network"}
