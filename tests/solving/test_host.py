"""As a library, the solver leaves its caller's process as it found it."""

import gc
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from commands import EXAMPLES, PATIENCE
from tiny import knotty

from bcetools import Settings, read, solve


def script(text):
    start = f"import bcetools\ninstance = bcetools.read({str(EXAMPLES / 'clustered50.txt')!r})\n"
    program = [sys.executable, "-P", "-c", start + text]
    return subprocess.run(program, capture_output=True, text=True, timeout=PATIENCE)


def test_threads_leave_the_warning_filters_alone():
    instance = read(EXAMPLES / "random25.txt")
    best = solve(instance).objective
    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        assert {solution.objective for solution in pool.map(solve, [instance] * 6)} == {best}
    assert warnings.filters == before


def test_the_callers_own_highs_model_may_have_threads():
    done = script("""
import highspy
for _ in range(2):
    print(bcetools.solve(instance).status)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addVar(0, 1)
    print(highs.run().name)
""")
    assert done.stdout.split() == ["optimal", "kOk"] * 2, done.stderr


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_daemon_thread_may_still_be_solving_at_exit(preset):
    done = script(f"""
import threading, time
started = threading.Event()
def work():
    monitor = bcetools.Monitor(on_progress=lambda progress: progress.nodes and started.set())
    while True:
        bcetools.solve(instance, bcetools.Settings(preset={preset!r}), monitor=monitor)
threading.Thread(target=work, daemon=True).start()
started.wait()
time.sleep(0.05)
""")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("master", [None, "arcs", "routes"])
def test_a_solve_leaves_nothing_for_the_collector(master):
    instances = [knotty(seed, 12) for seed in range(4)]
    solve(instances[0])
    gc.collect()
    gc.disable()
    try:
        for instance in instances:
            solve(instance, Settings(master=master, node_limit=5))
        assert gc.collect() == 0
    finally:
        gc.enable()
