import json
import os
import pty
import signal
import subprocess

import pytest
from commands import EXAMPLES, PATIENCE, command, records, run
from running import PAPER, SMALL, await_progress, endless, small, started

from bcetools.build import is_compiled


def test_flags_reach_the_settings_and_progress_stays_off_a_pipe():
    flags = "--branching fractional --no-strengthen --no-heuristic --seed 3 --dive-nodes 9 --gap 0.5"
    limits = "--master arcs --time-limit 100 --node-limit 900 --enable windows,objective --disable probing"
    done = run("bce-solve", SMALL, *PAPER, *flags.split(), *limits.split(), "--customers", 5, "--vehicles", 4)
    solution = json.loads(done.stdout)
    assert (
        solution["settings"].items()
        >= {
            **{"preset": "paper", "master": "arcs", "branching": "fractional", "strengthen": False},
            **{"heuristic": False, "enable": ["objective", "windows"], "disable": ["probing"]},
            **{"time_limit": 100, "node_limit": 900, "gap": 0.5, "seed": 3, "dive_nodes": 9},
        }.items()
    )
    assert (len(solution["instance"]["nodes"]), solution["stats"]["overridden"]) == (6, ["vehicles"])
    assert ["interpreted" in line for line in done.stderr.splitlines()] == ([] if is_compiled() else [True])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--enable", "magic"], "--enable takes windows,"),
        (["--enable", "probing", "--disable", "probing"], "probing is in both"),
        (["--emit", "routes"], "--emit takes nogoods, cuts"),
        (["--time-limit", "nan"], "the time limit must be"),
        (["--jobs", "0"], "--jobs"),
        (["--initial", SMALL], "holds no routes"),
    ],
)
def test_bad_usage(arguments, cause):
    done = run("bce-solve", SMALL, *arguments)
    assert (done.returncode, done.stdout) == (2, b"")
    assert cause in done.stderr


def test_no_routes_is_exit_code_1_and_input_without_an_instance_2():
    done = run("bce-solve", SMALL, "--capacity", 1)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")
    assert "random8 is infeasible: " in done.stderr
    done = run("bce-solve", stdin="Route #1: 1 2\n")
    assert (done.returncode, done.stderr) == (2, "bce-solve: the input holds no instance\n")


def test_initial_routes(tmp_path):
    first = run("bce-solve", *PAPER, SMALL, small(tmp_path, "other")).stdout
    (tmp_path / "run").write_bytes(first)
    (tmp_path / "bad.sol").write_text("Route #1: 1 2\n")
    done = run("bce-solve", *PAPER, "--initial", tmp_path / "run", small(tmp_path, "new"), SMALL)
    assert [record["routes_from"] == "initial" for record in records(done.stdout)] == [False, True]
    assert "new: --initial has no routes for it" in done.stderr
    done = run("bce-solve", "--initial", tmp_path / "bad.sol", SMALL)
    assert done.returncode == 2
    assert "random8: the initial routes do not work" in done.stderr


def test_emitted_records_lie_between_instance_and_solution_and_solve_once_again():
    output = run(
        "bce-solve", *PAPER, "--emit", "nogoods,cuts", "--customers", 7, EXAMPLES / "wide20.txt"
    ).stdout
    first, *between, last = records(output)
    assert (first["type"], last["type"]) == ("instance", "solution")
    assert {record["type"] for record in between} == {"nogood", "cut"}
    again = run("bce-solve", *PAPER, stdin=output + output.splitlines(keepends=True)[-1])
    assert [record["objective"] for record in records(again.stdout)] == [last["objective"]] * 2


@pytest.mark.parametrize("mode", [[], ["--jobs", 2]])
def test_a_result_comes_before_the_input_ends_and_a_signal_ends_the_wait(mode):
    with started(*PAPER, *mode) as process:
        process.stdin.write(run("bce-parse", SMALL).stdout)
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["status"] == "optimal"
        process.terminate()
        assert process.wait(PATIENCE) == 143


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_result_so_far_and_starts_nothing_more(tmp_path, number):
    with started("-v", *PAPER, endless(tmp_path), SMALL) as process:
        await_progress(process, "endless")
        process.send_signal(number)
        output, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 128 + number
    assert [(r["name"], r["stats"]["stopped"]) for r in records(output)] == [("endless", "interrupted")]
    assert b"(interrupted)" in errors


def test_a_terminal_gets_one_rewritten_line_without_the_names_control_codes(tmp_path):
    record = json.loads(run("bce-parse", endless(tmp_path)).stdout) | {"name": "a\x1b[2Jb"}
    ours, theirs = pty.openpty()
    solver = command("bce-solve", *PAPER, "--time-limit", 1)
    options = {"stdout": subprocess.PIPE, "stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    subprocess.run(solver, input=json.dumps(record).encode(), timeout=PATIENCE, **options)
    os.set_blocking(ours, False)
    shown = b""
    while not shown.endswith(b"(time limit)\r\n"):
        shown += os.read(ours, 2**16)
    os.close(ours)
    os.close(theirs)
    rewrites = shown.split(b"\r\n")[-2].split(b"\r\x1b[K")
    assert len(rewrites) >= 2
    assert all(b"  nodes " in line and b"\x1b" not in line for line in rewrites)
