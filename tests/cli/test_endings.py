"""Whatever happens around a command, its results get out and its exit code is true."""

import json
import os
import signal
import subprocess
import sys

import pytest
from commands import PATIENCE, command, records, run
from running import PAPER, SMALL, await_progress, endless

TOOLS = ["bce-parse", "bce-check", "bce-cuts", "bce-solve", "bce-report"]


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
@pytest.mark.parametrize(
    "arguments",
    [
        ["bce-solve", "-v", *PAPER, SMALL],
        ["bce-solve", "-v", "--jobs", 1, "--capacity", 1, SMALL],
        ["bce-parse", "absent.txt", SMALL],
        ["bce-check", "-v", SMALL, "--use", "0,3"],
        ["bce-cuts", "-v", SMALL, "--path", "3,8"],
        ["bce-report", "absent.jsonl"],
        ["bce-solve", "--no-such-flag"],
    ],
)
def test_standard_error_may_be_closed_or_full(arguments, redirection):
    usual = run(*arguments)
    assert usual.stderr
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", *command(*arguments)]
    done = subprocess.run(shell, stdout=subprocess.PIPE, timeout=PATIENCE)
    assert done.returncode == usual.returncode
    assert [one["type"] for one in records(done.stdout)] == [one["type"] for one in records(usual.stdout)]


@pytest.mark.parametrize(("middle", "table"), [("bce-check", "Verdicts"), ("bce-parse", "Results")])
def test_ctrl_c_on_a_pipeline_lets_the_result_through(tmp_path, middle, table):
    pipe = subprocess.PIPE
    solving = command("bce-solve", "-v", "--master", "arcs", SMALL, endless(tmp_path))
    with (
        subprocess.Popen(solving, stdout=pipe, stderr=pipe, process_group=0) as solver,
        subprocess.Popen(
            command(middle), stdin=solver.stdout, stdout=pipe, process_group=solver.pid
        ) as between,
    ):
        try:
            assert json.loads(between.stdout.readline())["name"] == "random8"
            await_progress(solver, "endless")
            while b"best -" in solver.stderr.readline():
                pass
            os.killpg(solver.pid, signal.SIGINT)
            rest = between.stdout.read()
            assert (solver.wait(PATIENCE), between.wait(PATIENCE)) == (130, 130)
        finally:
            solver.kill()
    report = run("bce-report", stdin=rest).stdout.decode()
    assert table in report
    assert "endless" in report


def with_import_hook(tool, module, action, *arguments):
    """Run a command that does `action` when it first imports `module`."""
    script = f"""
import os, sys
class Hook:
    def find_spec(self, name, *_):
        if name == {module!r}:
            {action}
sys.meta_path.insert(0, Hook())
from bcetools.cli import entry
entry.{tool.removeprefix("bce-")}()
"""
    program = [sys.executable, "-P", "-c", script, *map(str, arguments)]
    return subprocess.run(program, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("tool", TOOLS)
def test_ctrl_c_while_a_command_starts(tool):
    done = with_import_hook(tool, "typer", "os.kill(os.getpid(), 2)", "--help")
    assert (done.returncode, done.stderr) == (130, "")


@pytest.mark.parametrize("tool", ["bce-check", "bce-cuts"])
def test_running_out_of_memory_is_no_answer(tool):
    done = with_import_hook(tool, "numpy", "raise MemoryError", SMALL, "--path", "3,8")
    assert done.returncode == 2
    assert done.stderr.endswith(": out of memory\n")


@pytest.mark.parametrize(("tool", "flag"), [("bce-solve", "--node-limit"), ("bce-cuts", "--search-nodes")])
def test_a_count_beyond_64_bits(tool, flag):
    assert run(tool, flag, 10**22, SMALL).returncode == 2
    assert run(tool, flag, 2**63 - 1, SMALL).returncode == 0


@pytest.mark.parametrize(
    "huge",
    [{"objective": 1e308, "lower_bound": -1e308}, {"seconds": 1e308}, {"stats": {"history": [[1e308] * 3]}}],
)
def test_a_plot_of_huge_numbers_gives_no_traceback(tmp_path, huge):
    (solution,) = records(run("bce-solve", SMALL).stdout)
    plots = ["--plot-bounds", tmp_path / "bounds.png", "--plot-solved", tmp_path / "solved.png"]
    done = run("bce-report", *plots, stdin=json.dumps(solution | huge))
    assert b"random8" in done.stdout and done.returncode == 2 * bool(done.stderr)
    assert all(str(tmp_path) in line for line in done.stderr.splitlines())


def test_a_failed_plot_is_named_and_costs_no_other_output(tmp_path):
    (solution,) = records(run("bce-solve", SMALL).stdout)
    bad, good = tmp_path / "bounds.png", tmp_path / "solved.png"
    bad.symlink_to("/dev/full")
    done = run("bce-report", "--plot-bounds", bad, "--plot-solved", good, stdin=json.dumps(solution))
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert str(bad) in done.stderr
    assert b"random8" in done.stdout
    assert good.stat().st_size > 1000
