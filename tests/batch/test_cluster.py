"""A real scheduler and two workers, on loopback."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from commands import PATIENCE, command, records, run
from running import PAPER, SMALL, endless, is_running, small, started, until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


@contextmanager
def launched(folder):
    """A scheduler's address, and a function that adds a worker, perhaps with another import path."""
    with ExitStack() as stack:

        def dask(*arguments, **options):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = subprocess.Popen(command("dask", *arguments, *LOOPBACK), cwd=folder, **quiet, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return psutil.Process(process.pid)

        def add_worker(path=""):
            count = len(client.nthreads())
            env = os.environ | {"PYTHONPATH": str(path)}
            worker = dask("worker", address, "--nthreads", 1, "--no-nanny", env=env)
            client.wait_for_workers(count + 1, timeout=PATIENCE)
            return worker

        file = folder / "scheduler.json"
        dask("scheduler", "--port", 0, "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        client = stack.enter_context(distributed.Client(address))
        yield address, add_worker


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, and the workers' processes."""
    with launched(tmp_path_factory.mktemp("cluster")) as (address, add_worker):
        yield address, [add_worker() for _ in range(2)]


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


def test_certificates_come_home(cluster, tmp_path):
    assert (
        run("bce-solve", "--scheduler", cluster[0], "--certificate", tmp_path / "proof", SMALL).returncode
        == 0
    )
    assert records(run("bce-verify", tmp_path / "proof").stdout)[0]["proves"] == "optimal"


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


def test_workers_without_our_version_are_named_and_get_no_jobs(tmp_path):
    (tmp_path / "old" / "bcetools-0.0.1.dist-info").mkdir(parents=True)
    (tmp_path / "old" / "bcetools-0.0.1.dist-info" / "METADATA").write_text(
        "Name: bcetools\nVersion: 0.0.1\n"
    )
    (tmp_path / "none").mkdir()
    (tmp_path / "none" / "sitecustomize.py").write_text(
        "import importlib.metadata as m, sys\n"
        "sys.modules['bcetools'], find = None, m.distribution\n"
        "m.distribution = lambda name: find(name.replace('bcetools', 'absent'))\n"
    )
    with launched(tmp_path) as (address, add_worker):
        add_worker(tmp_path / "old")
        add_worker(tmp_path / "none")
        done = run("bce-solve", *PAPER, "--scheduler", address, SMALL)
        assert (done.returncode, done.stdout) == (2, b"")
        assert "has bcetools 0.0.1" in done.stderr
        assert "lacks bcetools" in done.stderr
        add_worker()
        done = run("bce-solve", *PAPER, "--scheduler", address, SMALL, SMALL, SMALL)
        assert (done.returncode, len(records(done.stdout))) == (0, 3)


def test_the_last_workers_death_is_told_and_a_frozen_one_does_not_hold_up_ctrl_c(tmp_path):
    with launched(tmp_path) as (address, add_worker):
        worker = add_worker()
        with started(*PAPER, "--scheduler", address, endless(tmp_path)) as process:
            solves([worker], 1)
            worker.kill()
            assert b"its worker was lost" in process.stderr.readline()
            assert b"waiting for a worker" in process.stderr.readline()
            worker = add_worker()
            solves([worker], 1)
            worker.suspend()
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    assert b"does not answer" in errors
