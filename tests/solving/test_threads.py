"""One solve on several cores."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace as changed
from unittest.mock import patch

import psutil
import pytest
import rules
from commands import EXAMPLES, PATIENCE, records, run, start
from msgspec.structs import replace
from variants import EAGER, stopping_at

from bcetools import Monitor, Settings, read, solve
from bcetools.certifying.verdicts import verdict_on
from bcetools.core import workers
from bcetools.core.tuning import Branching, Reducing
from bcetools.solver import solve_tuned

pytestmark = pytest.mark.skipif(not workers.CAN_FORK, reason="several cores need Linux")

# Workers from the first moment, each for one node.
SHARING = changed(
    EAGER,
    heuristics=changed(EAGER.heuristics, first_shared=0.0, shared_run=0.001, share=0.1),
    branching=Branching(lent_work=1e-9),
    reducing=Reducing(first_shared=0.0),
)
BUSHY = Settings(threads=4, master="routes", disable=("subset-row-cuts", "capacity-cuts", "route-count-cuts"))


def knotty(name="wide20", customers=20, capacity=70):
    return read(EXAMPLES / f"{name}.txt", customers=customers, capacity=capacity, vehicles=30)


@pytest.fixture
def jobs():
    """The names of the jobs that are given to workers. None may outlive its solve."""
    names, original, others = [], workers.Workers.start, set(psutil.Process().children())

    def noting(self, job, *rank):
        if task := original(self, job, *rank):
            names.append(
                getattr(getattr(job, "func", None), "__name__", type(getattr(job, "func", job)).__name__)
            )
        return task

    with patch.object(workers.Workers, "start", noting):
        yield names
    assert set(psutil.Process().children()) <= others


@pytest.mark.parametrize("master", ["routes", "arcs"])
def test_four_cores_prove_the_same_optimum_and_repeat_themselves(jobs, master):
    instance = knotty() if master == "routes" else knotty("clustered50", 22, 90)
    one, other = (solve_tuned(instance, replace(BUSHY, master=master), SHARING) for _ in range(2))
    assert (one.status, one.objective) == ("optimal", solve(instance).objective)
    assert (one.routes, one.stats["nodes"], one.stats["work"]) == (
        other.routes,
        other.stats["nodes"],
        other.stats["work"],
    )
    assert {"_explore", "_run_in_worker"} <= set(jobs)
    assert len(set(jobs)) >= (4 if master == "routes" else 2), set(jobs)


def test_rules_and_fleets_against_brute_force(jobs):
    for seed in range(40):
        instance = rules.ruled(seed, 5)
        best = rules.Solutions(instance, best_only=True).optimum()
        assert solve_tuned(instance, replace(BUSHY, heuristic=seed % 2 == 0), SHARING).objective == (
            best and best[1]
        )
    assert "_explore" in jobs


@pytest.mark.parametrize("branching", ["strong", "cutset"])
@pytest.mark.parametrize("disable", [(), ("subset-row-cuts", "capacity-cuts")])
def test_a_certificate_holds_the_workers_parts(jobs, tmp_path, branching, disable):
    monitor = Monitor(on_certificate=(tmp_path / "proof").write_bytes)
    settings = Settings(threads=4, branching=branching, disable=disable)
    solution = solve_tuned(knotty(), settings, SHARING, monitor=monitor)
    with (tmp_path / "proof").open("rb") as file:
        verdict = verdict_on(file, 10**6, lambda claim: None, lambda line: None)
    assert (verdict.proves, verdict.objective) == ("optimal", solution.objective), verdict.explanation
    assert jobs


def test_the_bound_holds_at_any_stop(jobs):
    best = solve(knotty()).objective
    for stop in (2, 3, 5, 8):
        solution = solve_tuned(knotty(), replace(BUSHY, node_limit=stop, heuristic=False), SHARING)
        assert solution.lower_bound <= best
        assert solution.stats["nodes"] <= stop
        assert solve_tuned(knotty(), BUSHY, SHARING, monitor=stopping_at(150 * stop)).lower_bound <= best


def test_a_worker_that_dies_costs_only_its_work(jobs):
    original, notices = workers.Task._serve, []

    def dying(self, *arguments):
        if len(jobs) % 2:
            os.kill(os.getpid(), signal.SIGKILL)
        original(self, *arguments)

    with patch.object(workers.Task, "_serve", dying):
        solution = solve_tuned(knotty(), BUSHY, SHARING, monitor=Monitor(on_notice=notices.append))
    assert (solution.status, solution.objective) == ("optimal", solve(knotty()).objective)
    assert "lost" in notices[0]


def test_without_processes_it_says_so_and_uses_one_core():
    notices = []
    with patch("os.fork", side_effect=BlockingIOError(11, "Resource temporarily unavailable")):
        solution = solve_tuned(knotty("random25"), BUSHY, SHARING, monitor=Monitor(on_notice=notices.append))
    assert (solution.status, len(notices), "uses 1" in notices[0]) == ("optimal", 1, True)


def test_a_python_constraint_in_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import runpy, sys\nfrom bcetools import Settings, read, solve\n"
        "print('once', end=' ')\n"
        "apart = runpy.run_path(sys.argv[1])['Apart'](5, 15)\n"
        "instance = read(sys.argv[2], capacity=100, customers=25, vehicles=9)\n"
        "print(len({solve(instance, Settings(threads=n), constraints=[apart]).objective for n in (1, 3)}))\n"
    )
    arguments = [tmp_path / "script.py", EXAMPLES.parent / "side_constraint.py", EXAMPLES / "clustered50.txt"]
    assert subprocess.check_output([sys.executable, *arguments], timeout=PATIENCE) == b"once 1\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_a_signal(tmp_path, number):
    generator = [sys.executable, EXAMPLES.parent / "generate.py", "--customers", "150", "--windows", "wide"]
    (tmp_path / "large.txt").write_bytes(subprocess.check_output(generator))
    with start(
        "bce-solve", "--threads", 3, "--jobs", 1, "--time-limit", PATIENCE, tmp_path / "large.txt"
    ) as process:
        while len(family := psutil.Process(process.pid).children(recursive=True)) < 2:
            time.sleep(0.02)
        process.send_signal(number)
        output, _ = process.communicate(timeout=PATIENCE)
    assert number == signal.SIGKILL or records(output)[0]["stats"]["stopped"] == "interrupted"
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in psutil.wait_procs(family, timeout=2)[1])


def test_only_more_than_one_thread_is_recorded():
    settings = [
        records(run("bce-solve", "--threads", n, EXAMPLES / "random8.txt").stdout)[0]["settings"]
        for n in (1, 2)
    ]
    assert [one.get("threads") for one in settings] == [None, 2]


def test_workers_do_not_wait_for_the_threads_of_the_callers_highs():
    script = (
        "import highspy, sys; from bcetools import Settings, read, solve; "
        "h = highspy.Highs(); h.silent(); h.setOptionValue('threads', 4); h.addVar(0, 1); h.run(); "
        "instance = read(sys.argv[1], capacity=90, vehicles=30); "
        "print(solve(instance, Settings(threads=2, node_limit=3)).routes_from)"
    )
    command = [sys.executable, "-P", "-c", script, EXAMPLES / "mixed40.txt"]
    assert subprocess.check_output(command, timeout=PATIENCE) in (b"heuristic\n", b"search\n")
