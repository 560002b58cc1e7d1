"""What was released keeps working. Each folder here was written by the release that it is named for."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import msgpack
import pytest
import typer.main
from commands import EXAMPLES, PATIENCE, records, run

import bcetools

SOLVED = [EXAMPLES / name for name in ("random8.txt", "capacity12.txt", "figure4.vrp")]
TYPES = {"instance", "solution", "assignment", "verdict", "nogood", "cut"}

pytestmark = pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name
)
formats = pytest.mark.parametrize("suffix", ["jsonl", "msgpack"])


def interface(release):
    return json.loads((release / "interface.json").read_text())


@formats
def test_its_records_open_whole(release, suffix):
    types = set()
    for path in release.glob(f"*.{suffix}"):
        with path.open("rb") as file:
            stored = records(file.read()) if suffix == "jsonl" else list(msgpack.Unpacker(file))
        done = run("bce-parse", path)
        assert (done.returncode, done.stderr, records(done.stdout)) == (0, "", stored)
        assert run("bce-report", path).returncode == 0
        types |= {record["type"] for record in stored}
    assert types == TYPES


@formats
def test_its_run_is_resumed_checked_and_started_from(release, suffix):
    stored = release / f"run.{suffix}"
    done = run("bce-solve", "--resume", stored, *SOLVED)
    assert (done.returncode, done.stdout) == (0, b"")
    assert "skipped 3 of 3" in done.stderr
    assert run("bce-check", stored).returncode == 0
    started = records(run("bce-solve", "--initial", stored, stored).stdout)
    assert [record["routes_from"] for record in started] == ["initial"] * 3


@formats
def test_its_run_is_a_baseline(release, suffix):
    compare = ["bce-report", "--baseline", release / f"run.{suffix}", "--time-tolerance", "inf"]
    today = run("bce-solve", *SOLVED).stdout
    assert run(*compare, stdin=today).returncode == 0
    assert run(*compare, stdin=today.splitlines()[0]).returncode == 1


def test_its_flags_and_their_choices_are_taken(release):
    for tool, flags in interface(release)["flags"].items():
        command = typer.main.get_command(import_module(f"bcetools.cli.{tool.removeprefix('bce-')}").app)
        options = {name: one for one in command.params[1:] for name in (*one.opts, *one.secondary_opts)}
        for flag, choices in flags.items():
            assert options[flag].is_flag == (choices is None), flag
            assert set(choices or ()) <= set(getattr(options[flag].type, "choices", ())), flag


def test_its_names_of_features_and_tables_are_taken(release):
    names = interface(release)
    for flag in ("--enable", "--disable"):
        done = run("bce-solve", flag, ",".join(names["features"]), SOLVED[0])
        assert done.returncode == 0
    assert run("bce-report", "--table", ",".join(names["tables"]), stdin=done.stdout).returncode == 0


def test_its_public_names_stay_where_they_were(release):
    for name, module in interface(release)["modules"].items():
        assert getattr(import_module(module), name) is getattr(bcetools, name)


def test_its_program_runs(release):
    program = [sys.executable, "-P", release / "program.py", EXAMPLES / "wide20.txt"]
    done = subprocess.run(program, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stdout.splitlines()[-1:]) == (0, ["True"]), done.stderr
