"""A real scheduler and two workers, on loopback."""

import json
import signal
import subprocess
from contextlib import ExitStack

import psutil
import pytest
from commands import PATIENCE, command, records, run
from running import PAPER, SMALL, endless, is_running, small, started, until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, and the workers' processes."""
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def dask(*arguments):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = subprocess.Popen(command("dask", *arguments, *LOOPBACK), cwd=folder, **quiet)
            stack.enter_context(process)
            stack.callback(process.kill)
            return psutil.Process(process.pid)

        file = folder / "scheduler.json"
        dask("scheduler", "--port", 0, "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
        yield address, workers


def solves(workers, count):
    """The processes in which the workers solve, once there are so many."""
    return until(lambda: len(found := [c for w in workers for c in w.children()]) == count and found)


def test_piped_instances_give_what_they_give_here(cluster, tmp_path):
    stream = run("bce-parse", *(small(tmp_path, name) for name in "abc")).stdout
    here = json.loads(run("bce-solve", *PAPER, SMALL).stdout)
    done = run("bce-solve", *PAPER, "--scheduler", cluster[0], "--emit", "cuts", stdin=stream)
    assert done.returncode == 0, done.stderr
    ends = [record for record in records(done.stdout) if record["type"] != "cut"]
    assert [record["type"] for record in ends] == ["instance", "solution"] * 3
    assert [r["name"] for r in ends[::2]] == [r["name"] for r in ends[1::2]]
    assert {r["name"]: r["routes"] for r in ends[1::2]} == dict.fromkeys("abc", here["routes"])


def test_ctrl_c_brings_the_running_results_home(cluster, tmp_path):
    address, workers = cluster
    with started(*PAPER, "--scheduler", address, *(endless(tmp_path, name) for name in "abc")) as process:
        running = solves(workers, 2)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    assert {r["name"]: r["stats"]["stopped"] for r in records(output)} == dict.fromkeys("ab", "interrupted")
    assert not any(map(is_running, running))


def test_a_crashed_solve_costs_only_its_instance(cluster, tmp_path):
    address, workers = cluster
    with started(*PAPER, "--scheduler", address, "--jobs", 1, endless(tmp_path), SMALL) as process:
        solves(workers, 1)[0].kill()
        output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, [record["name"] for record in records(output)]) == (2, ["random8"])
    assert b"endless: its worker was killed" in errors


def test_solves_end_when_the_command_is_killed(cluster, tmp_path):
    address, workers = cluster
    with started(*PAPER, "--scheduler", address, endless(tmp_path)) as process:
        (solve,) = solves(workers, 1)
        process.kill()
    assert until(lambda: not is_running(solve))


def test_a_bad_address():
    done = run("bce-solve", "--scheduler", "nonsense://127.0.0.1", SMALL)
    assert done.returncode == 2
    assert "cannot reach the scheduler" in done.stderr
