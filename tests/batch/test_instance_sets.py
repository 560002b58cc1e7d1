import os
import signal
import subprocess

import psutil
import pytest
from commands import EXAMPLES, PATIENCE, command, records, run
from running import PAPER, SMALL, await_progress, endless, is_running, small, started, until


def names(output):
    return sorted(record["name"] for record in records(output))


def append(path, *arguments):
    with path.open("ab") as file:
        solver = command("bce-solve", *PAPER, "--resume", path, *arguments)
        return subprocess.run(solver, stdout=file, stderr=subprocess.PIPE, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("mode", [[], ["--jobs", 2]])
def test_a_bad_file_costs_only_itself(tmp_path, mode):
    (tmp_path / "bad.txt").write_text("nonsense")
    done = run("bce-solve", *PAPER, *mode, small(tmp_path, "a"), tmp_path / "bad.txt", small(tmp_path, "b"))
    assert (done.returncode, names(done.stdout)) == (2, ["a", "b"])
    assert "bad.txt" in done.stderr


def test_records_of_different_instances_do_not_interleave():
    files = [EXAMPLES / "wide20.txt", EXAMPLES / "capacity12.txt"]
    arguments = [*PAPER, "--emit", "nogoods", "--customers", 9, "--node-limit", 20, *files]

    def blocks(output):
        found = []
        for record in records(output):
            if record["type"] == "instance":
                found.append([])
            found[-1].append(record["name"] if record["type"] != "nogood" else record)
        return sorted(found, key=lambda block: block[0])

    alone = blocks(run("bce-solve", *arguments).stdout)
    assert [len(block) > 2 for block in alone] == [True, True]
    assert blocks(run("bce-solve", "--jobs", 2, *arguments).stdout) == alone


@pytest.mark.parametrize(
    ("number", "solved", "cause"),
    [
        (signal.SIGKILL, ["random8"], "killed by signal 9"),
        (signal.SIGTERM, ["endless", "random8"], "told to stop"),
    ],
)
def test_a_killed_worker_costs_only_its_instance(tmp_path, number, solved, cause):
    with started("-v", *PAPER, "--jobs", 1, endless(tmp_path), SMALL) as process:
        await_progress(process, "endless")
        (worker,) = psutil.Process(process.pid).children()
        worker.send_signal(number)
        output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, names(output)) == (2, solved)
    assert f"endless.txt: endless: its worker was {cause}" in errors.decode()


@pytest.mark.parametrize(("kill", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_an_interrupt_keeps_the_running_results_and_leaves_no_worker(tmp_path, kill, number):
    with started("-v", *PAPER, "--jobs", 2, *(endless(tmp_path, name) for name in "abc")) as process:
        await_progress(process, "a", "b")
        workers = psutil.Process(process.pid).children(recursive=True)
        kill(process.pid, number)
        output, errors = process.communicate(timeout=PATIENCE)
        assert [is_running(worker) for worker in workers] == [False, False]
    assert (process.returncode, names(output)) == (128 + number, ["a", "b"])
    assert b"Traceback" not in errors


def test_workers_end_when_the_command_is_killed(tmp_path):
    with started("-v", *PAPER, "--jobs", 1, endless(tmp_path)) as process:
        await_progress(process, "endless")
        (worker,) = psutil.Process(process.pid).children()
        process.kill()
        assert until(lambda: not is_running(worker))


def test_a_closed_pipe_ends_the_command_and_its_workers_quietly(tmp_path):
    with started(*PAPER, "--jobs", 2, endless(tmp_path), "-") as process:
        (worker,) = until(psutil.Process(process.pid).children)
        process.stdout.close()
        process.stdin.write(run("bce-parse", SMALL).stdout)
        process.stdin.flush()
        assert process.wait(PATIENCE) == 141
        assert not is_running(worker)
        assert [line for line in process.stderr if b"interpreted" not in line] == []


def test_resume_skips_only_the_same_data_and_settings_when_finished(tmp_path):
    a, b, c, d = (small(tmp_path, name) for name in "abcd")
    lines = run("bce-solve", *PAPER, a, b, c, d).stdout.splitlines(keepends=True)
    lines[1] = lines[1].replace(b'"seed":0', b'"seed":1')
    lines[2] = lines[2].replace(b'"stats":{', b'"stats":{"stopped":"interrupted",')
    lines[3] = lines[3].replace(b'"rounding":"dimacs"', b'"rounding":"round"')
    (tmp_path / "run").write_bytes(b"".join(lines))
    done = run("bce-solve", *PAPER, "--resume", tmp_path / "run", a, b, c, d)
    assert (done.returncode, names(done.stdout)) == (0, ["b", "c", "d"])
    assert "skipped 1 of 4" in done.stderr


@pytest.mark.parametrize(("format", "lost", "skipped"), [("json", 40, 1), ("json", 1, 2), ("msgpack", 40, 1)])
def test_appending_to_a_torn_run_gives_a_whole_one(tmp_path, format, lost, skipped):
    path, files = tmp_path / "run", [small(tmp_path, name) for name in "abc"]
    assert append(path, "--format", format, *files[:2]).returncode == 0
    path.write_bytes(path.read_bytes()[:-lost])
    assert f"skipped {skipped} of 3" in append(path, "--format", format, *files).stderr
    whole = run("bce-parse", path)
    assert (whole.returncode, names(whole.stdout)) == (0, ["a", "b", "c"])


def test_a_torn_run_that_is_only_read_is_left_alone_and_its_failures_still_count(tmp_path):
    torn = run("bce-solve", SMALL, "--capacity", 1).stdout + b'{"type":"solu'
    (tmp_path / "run").write_bytes(torn)
    done = run("bce-solve", SMALL, "--capacity", 1, "--resume", tmp_path / "run")
    assert (done.returncode, done.stdout) == (1, b"")
    assert (tmp_path / "run").read_bytes() == torn


def test_resume_appends_to_no_file_of_another_kind(tmp_path):
    path = small(tmp_path, "a")
    before = path.read_bytes()
    done = append(path, SMALL)
    assert (done.returncode, path.read_bytes()) == (2, before)
    assert "cannot append" in done.stderr
