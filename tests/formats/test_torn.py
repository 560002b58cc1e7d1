"""A writer that is killed costs the record that it was writing, and no other."""

import io

import pytest
from commands import records, run
from running import PAPER, small
from tiny import tiny

from bcetools import Solution
from bcetools.formats.reader import read_records
from bcetools.formats.stream import Writer

formats = pytest.mark.parametrize("format", ["json", "msgpack"])


def written(name, format):
    instance = tiny(1, 2)
    instance.distances[2][0] = 7.25
    solution = Solution(name=name, status="feasible", objective=1.5, routes=[[1, 2]], instance=instance)
    Writer(format, file := io.BytesIO()).write(solution)
    return file.getvalue()


@formats
@pytest.mark.parametrize("padding", [b"", bytes(100)], ids=["glued", "padded"])
@pytest.mark.parametrize("before", ["", "a"])
def test_a_tear_at_any_byte(tmp_path, format, padding, before):
    path, whole = tmp_path / "run", written("b", format)
    # In a file's first three bytes, a tear also hides what format it has.
    for cut in range(0 if before else 4, len(whole)):
        start = written(before, format) if before else b""
        path.write_bytes(start + whole[:cut] + padding + written("c", format) + written("d", format))
        torn = []
        found = list(read_records(str(path), on_torn=torn.append))
        names = "".join(record.name for record in found)
        assert names.replace("b", "") == before + "cd", cut
        assert all(record.instance == found[-1].instance for record in found), cut
        assert len(torn) == ("b" not in names and cut > 0), cut


@formats
@pytest.mark.parametrize("padding", [0, 4096])
def test_resuming_through_tee(tmp_path, format, padding):
    path, files = tmp_path / "run", [small(tmp_path, name) for name in "abc"]
    solve = ["bce-solve", *PAPER, "--format", format, "--resume", path]
    path.write_bytes(run(*solve, *files[:2]).stdout[:-200] + bytes(padding))
    for skipped in (1, 3):
        done = run(*solve, *files)
        assert done.returncode == 0
        assert f"skipped {skipped} of 3" in done.stderr
        path.write_bytes(path.read_bytes() + done.stdout)
    assert [record["name"] for record in records(run("bce-parse", path).stdout)] == list("abc")
    report = run("bce-report", "--format", "csv", path)
    assert (report.returncode, len(report.stdout.splitlines())) == (2, 4)
    assert "cut short" in report.stderr


@formats
def test_a_file_of_padding_is_an_empty_run(tmp_path, format):
    (tmp_path / "run").write_bytes(bytes(5000))
    done = run("bce-solve", *PAPER, "--format", format, "--resume", tmp_path / "run", small(tmp_path, "a"))
    assert done.returncode == 0
    assert done.stdout
